//! Subcommands that are programs on `PATH`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Program;
use crate::Snapshot;
use crate::base::folder::names_in;
use crate::base::{process, text};

/// What finds and starts plug-ins. Only a program that takes them names [`OnPath`], so no other links its code.
pub(crate) trait Launcher: Sync {
    fn find(&self, name: &str, snapshot: &Snapshot) -> Option<PathBuf>;
    /// What follows `stem` in the names of programs, sorted.
    fn endings(&self, stem: &str, snapshot: &Snapshot) -> Vec<String>;
    fn exec(&self, plugin: &Plugin) -> !;
    fn output_in_time(&self, plugin: &Plugin) -> Option<String>;
}

/// A plug-in that is about to start.
pub(crate) struct Plugin {
    pub(crate) name: String,
    pub(crate) file: PathBuf,
    pub(crate) args: Vec<OsString>,
    /// The plug-in's variables and its working directory.
    pub(crate) snapshot: Snapshot,
    pub(crate) launcher: &'static dyn Launcher,
}

impl Plugin {
    pub(crate) fn command(&self) -> Command {
        let mut command = self.snapshot.command(&self.file);
        command.args(&self.args);
        command
    }
}

/// How the name of a program that can be started ends.
const ENDINGS: &[&str] = if cfg!(windows) { &[".exe", ".cmd", ".bat"] } else { &[""] };

pub(crate) struct OnPath;

impl Launcher for OnPath {
    fn find(&self, name: &str, snapshot: &Snapshot) -> Option<PathBuf> {
        snapshot.paths("PATH").iter().find_map(|folder| {
            let mut files = ENDINGS
                .iter()
                .map(|ending| snapshot.locate(&folder.join(format!("{name}{ending}"))));
            files.find(|file| is_executable(file))
        })
    }

    fn endings(&self, stem: &str, snapshot: &Snapshot) -> Vec<String> {
        let mut endings = Vec::new();
        for folder in snapshot.paths("PATH").iter().map(|folder| snapshot.locate(folder)) {
            for name in names_in(&folder) {
                let bare = |ending: &&str| name.strip_prefix(stem)?.strip_suffix(ending);
                let ending = ENDINGS.iter().find_map(bare);
                if let Some(ending) = ending
                    .filter(|ending| text::is_name(ending) && is_executable(&folder.join(&name)))
                {
                    endings.push(ending.to_owned());
                }
            }
        }
        text::distinct(endings)
    }

    fn exec(&self, plugin: &Plugin) -> ! {
        process::exec(plugin.command())
    }

    fn output_in_time(&self, plugin: &Plugin) -> Option<String> {
        process::output_in_time(plugin.command())
    }
}

impl Program {
    /// How the names of this command's plug-ins start: `app-`, or `app-group-` for a group's.
    /// `None` unless the command takes plug-ins.
    fn plugin_stem(&self, path: &[String]) -> Option<(&'static dyn Launcher, String)> {
        let launcher = self.notes(path)?.routing.plugins?;
        Some((launcher, format!("{}-{}", self.name, text::leading(path, "-"))))
    }

    /// The program behind the subcommand `name`.
    pub(crate) fn plugin(
        &self,
        path: &[String],
        name: &str,
        snapshot: &Snapshot,
    ) -> Option<Plugin> {
        let (launcher, stem) = self.plugin_stem(path).filter(|_| text::is_name(name))?;
        let file = launcher.find(&format!("{stem}{name}"), snapshot)?;
        Some(Plugin {
            name: name.to_owned(),
            file,
            args: Vec::new(),
            snapshot: snapshot.clone(),
            launcher,
        })
    }

    /// The plug-ins that no built-in command hides.
    pub(crate) fn plugins(&mut self, path: &[String], snapshot: &Snapshot) -> Vec<String> {
        let Some((launcher, stem)) = self.plugin_stem(path) else { return Vec::new() };
        let mut names = launcher.endings(&stem, snapshot);
        let added = if path.is_empty() { self.added_commands() } else { Vec::new() };
        names.retain(|name| !added.contains(&name.as_str()) && self.child(path, name).is_none());
        names
    }
}

pub(crate) fn is_executable(file: &Path) -> bool {
    #[cfg(unix)]
    let permitted =
        |metadata: &std::fs::Metadata| std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0;
    #[cfg(not(unix))]
    let permitted = |_: &std::fs::Metadata| true;
    file.metadata().is_ok_and(|metadata| metadata.is_file() && permitted(&metadata))
}

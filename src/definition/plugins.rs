//! Subcommands that are programs on `PATH`.

use std::path::{Path, PathBuf};

use super::Program;
use crate::Snapshot;

impl Program {
    /// `app-`, or `app-group-` for a group's plug-ins. `None` unless the command takes plug-ins.
    fn plugin_stem(&self, path: &[String]) -> Option<String> {
        let takes = self.notes(path)?.routing.plugins;
        takes
            .then(|| std::iter::once(&self.name).chain(path).flat_map(|name| [name, "-"]).collect())
    }

    /// The file behind the subcommand `name`.
    pub(crate) fn plugin(
        &self,
        path: &[String],
        name: &str,
        snapshot: &Snapshot,
    ) -> Option<PathBuf> {
        let stem = self.plugin_stem(path).filter(|_| is_name(name))?;
        on_path(&format!("{stem}{name}"), snapshot)
    }

    /// The plug-ins that no built-in command hides.
    pub(crate) fn plugins(&mut self, path: &[String], snapshot: &Snapshot) -> Vec<String> {
        let Some(stem) = self.plugin_stem(path) else { return Vec::new() };
        let files = snapshot
            .search_path()
            .filter_map(|dir| snapshot.locate(&dir).read_dir().ok())
            .flatten()
            .flatten();
        let names = files.filter_map(|file| {
            let name = file.file_name().into_string().ok()?;
            let name = name.strip_prefix(&stem)?.strip_suffix(std::env::consts::EXE_SUFFIX)?;
            (is_name(name) && is_executable(&file.path())).then(|| name.to_owned())
        });
        let names = crate::base::text::distinct(names);
        let added = if path.is_empty() { self.added_commands() } else { Vec::new() };
        names
            .into_iter()
            .filter(|name| !added.contains(&name.as_str()) && self.child(path, name).is_none())
            .collect()
    }
}

fn is_name(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
}

pub(crate) fn on_path(name: &str, snapshot: &Snapshot) -> Option<PathBuf> {
    let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    snapshot
        .search_path()
        .map(|dir| snapshot.locate(&dir.join(&file)))
        .find(|file| is_executable(file))
}

pub(crate) fn is_executable(file: &Path) -> bool {
    #[cfg(unix)]
    let permitted =
        |metadata: &std::fs::Metadata| std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0;
    #[cfg(not(unix))]
    let permitted = |_: &std::fs::Metadata| true;
    file.metadata().is_ok_and(|metadata| metadata.is_file() && permitted(&metadata))
}

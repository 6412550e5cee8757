//! Where config files are looked for.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::file::{tables_at, with_context};
use super::{glob, inline};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::{self, FileFormat, read};
use crate::sniff::Choice;
use crate::{Error, Snapshot};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// By `--config` or the variable. It must exist, and may be a pipe.
    Named,
    /// `--config KEY=VALUE`. Its path is that word.
    Inline,
    /// The default of the program's own `--config`.
    Default,
    Project,
    /// A `.env` file that the author has the program look for.
    Dotenv,
    User,
    System,
}

#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) role: Role,
    pub(crate) path: PathBuf,
    /// Something is there, or for a named file, should be.
    pub(crate) found: bool,
    /// A file of the program that started this one as a plug-in.
    pub(crate) hosted: bool,
    /// The user named it for this run. A host's files all count as named, but few of them are this.
    pub(crate) is_chosen: bool,
    /// The table of a shared file that holds the program's settings.
    pub(crate) table: Vec<String>,
    /// What the search has learnt of the file, unless it is a link.
    pub(crate) metadata: Option<Rc<Metadata>>,
}

impl Place {
    pub(crate) fn new(role: Role, path: PathBuf, found: bool) -> Self {
        Self {
            role,
            path,
            found,
            hosted: false,
            is_chosen: false,
            table: Vec::new(),
            metadata: None,
        }
    }

    /// A place that was looked at. `seen` is what is there, with no link followed.
    fn searched(role: Role, path: PathBuf, seen: Option<Metadata>) -> Self {
        let found = seen.is_some();
        Self {
            metadata: seen.filter(|seen| !seen.is_symlink()).map(Rc::new),
            ..Self::new(role, path, found)
        }
    }

    /// Whether it came with the working directory.
    pub(crate) fn is_untrusted(&self) -> bool {
        matches!(self.role, Role::Project | Role::Dotenv)
    }
}

/// The variable that names config files, and its value. The program's own option may have one of its own.
pub(crate) fn config_variable<'a>(
    program: &Program,
    path: &[String],
    snapshot: &'a Snapshot,
) -> Option<(String, &'a OsStr)> {
    let read = |name: String| snapshot.get(&name).map(|value| (name, value));
    let own = program.own_config_option(path).and_then(|(_, arg)| arg.get_env());
    let ours =
        || program.free_variable("config").filter(|_| program.has(crate::Addition::ConfigOption));
    own.and_then(|name| read(name.to_string_lossy().into_owned())).or_else(|| read(ours()?))
}

/// The files in such a variable, lowest first. They are separated as in `PATH`.
pub(crate) fn listed_files(value: &OsStr, snapshot: &Snapshot) -> Vec<PathBuf> {
    if snapshot.locate(Path::new(value)).exists() {
        return vec![value.into()];
    }
    std::env::split_paths(value).filter(|path| !path.as_os_str().is_empty()).collect()
}

/// Every place, highest first. `hosts` are those of the program that started this one as a plug-in.
pub(crate) fn find(
    program: &Program,
    path: &[String],
    choice: &Choice,
    hosts: Option<&[Place]>,
    snapshot: &Snapshot,
    diagnostics: &mut Diagnostics,
) -> Vec<Place> {
    let mut search = Search { program, snapshot, diagnostics, places: Vec::new() };
    let mut names_a_file = false;
    for word in choice.files.iter().rev().map(Path::new) {
        if inline::split(word, snapshot).is_some() {
            search
                .places
                .push(Place { is_chosen: true, ..Place::new(Role::Inline, word.to_owned(), true) });
        } else {
            search.named(word, hosts.is_some());
            names_a_file = true;
        }
    }
    if !names_a_file && let Some((_, value)) = config_variable(program, path, snapshot) {
        for file in listed_files(value, snapshot).iter().rev() {
            search.named(file, hosts.is_some());
            names_a_file = true;
        }
    }
    for place in hosts.unwrap_or_default() {
        if !choice.no_config || place.role == Role::Named {
            search.places.push(place.clone());
        }
    }
    if choice.no_config || !program.reads_files {
        return search.places;
    }
    if !names_a_file && let Some((_, arg)) = program.own_config_option(path) {
        for default in arg.get_default_values().iter().rev().filter(|file| !file.is_empty()) {
            if let Some(file) = snapshot.expand_home(Path::new(default)) {
                search.file(Role::Default, file);
            }
        }
    }
    let mut project_files: Vec<_> =
        program.project_tables.iter().map(|(name, table)| (name, &table[..])).collect();
    if let Some(name) = &program.project_file {
        project_files.insert(0, (name, &[]));
    }
    search.upward(Role::Project, &project_files);
    for name in &program.dotenv_files {
        search.upward(Role::Dotenv, &[(name, &[])]);
    }
    if let Some(folder) = user_folder(snapshot) {
        search.folder(Role::User, &folder.join(&program.name));
    }
    for file in program
        .user_files
        .iter()
        .filter(|file| !is_in_folder(file))
        .filter_map(|file| snapshot.expand_home(file))
    {
        search.pattern(Role::User, file);
    }
    for folder in system_folders(snapshot) {
        search.folder(Role::System, &folder.join(&program.name));
    }
    search.places
}

/// A file that the user has named, with a leading `~/` expanded.
pub(crate) fn expanded(name: &Path, snapshot: &Snapshot) -> Result<PathBuf, Error> {
    let lost = || Error::file(format_args!("cannot find {}: HOME is not set", text::path(name)));
    snapshot.expand_home(name).ok_or_else(lost)
}

pub(crate) fn user_folder(snapshot: &Snapshot) -> Option<PathBuf> {
    let standard = || {
        if cfg!(windows) {
            snapshot.folder("APPDATA")
        } else {
            snapshot.home().map(|home| home.join(".config"))
        }
    };
    snapshot.folder("XDG_CONFIG_HOME").or_else(standard)
}

fn system_folders(snapshot: &Snapshot) -> Vec<PathBuf> {
    let mut folders = snapshot.paths("XDG_CONFIG_DIRS");
    folders.retain(|folder| folder.is_absolute());
    if cfg!(windows) {
        folders.extend(snapshot.folder("PROGRAMDATA"));
    } else if snapshot.live {
        if snapshot.get("XDG_CONFIG_DIRS").is_none() {
            folders.push("/etc/xdg".into());
        }
        folders.push("/etc".into());
    }
    folders
}

/// Whether one of the author's user files is looked for in each config folder.
fn is_in_folder(file: &Path) -> bool {
    file.is_relative() && !file.starts_with("~")
}

struct Search<'a> {
    program: &'a Program,
    snapshot: &'a Snapshot,
    diagnostics: &'a mut Diagnostics,
    places: Vec<Place>,
}

impl Search<'_> {
    /// A dangling link counts, so that reading it can say what is wrong.
    #[inline(never)]
    fn look(&mut self, file: &Path) -> Option<Metadata> {
        let file = &self.snapshot.locate(file);
        let error = match file.symlink_metadata() {
            Ok(seen) => return Some(seen),
            Err(error) => error,
        };
        if !matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) {
            self.diagnostics
                .warn(|| Error::io("look in", file.parent().unwrap_or(file), &error).message());
        }
        None
    }

    /// A file that the user named for this run.
    fn named(&mut self, name: &Path, hosted: bool) {
        match expanded(name, self.snapshot) {
            Ok(file) => self.places.push(Place {
                hosted,
                is_chosen: true,
                ..Place::new(Role::Named, file, true)
            }),
            Err(error) => self.diagnostics.errors.push(error),
        }
    }

    #[inline(never)]
    fn file(&mut self, role: Role, file: PathBuf) {
        let seen = self.look(&file);
        self.places.push(Place::searched(role, file, seen));
    }

    fn folder(&mut self, role: Role, folder: &Path) {
        let is_there = self.look(folder).is_some();
        for name in ["config.toml", "config.conf"] {
            if is_there {
                self.file(role, folder.join(name));
            } else {
                self.places.push(Place::new(role, folder.join(name), false));
            }
        }
        if let [.., toml, conf] = &self.places[..]
            && toml.found
            && conf.found
        {
            let (toml, conf) = (text::path(&toml.path), text::path(&conf.path));
            self.diagnostics
                .errors
                .push(Error::file(format_args!("both {toml} and {conf} exist; keep one of them")));
        }
        for name in self.program.user_files.iter().filter(|name| is_in_folder(name)) {
            self.pattern(role, folder.join(name));
        }
    }

    /// Of the files that a glob names, the last is highest.
    fn pattern(&mut self, role: Role, path: PathBuf) {
        if !glob::is_pattern(&path, self.snapshot) {
            return self.file(role, path);
        }
        let matched = glob::expand(&path, self.snapshot);
        if matched.is_empty() {
            self.places.push(Place::new(role, path, false));
        }
        for file in matched.into_iter().rev() {
            self.places.push(Place::new(role, file, true));
        }
    }

    /// Finds the nearest of `files` from the working directory upward. Each comes with the table that it must have.
    fn upward(&mut self, role: Role, files: &[(&PathBuf, &[String])]) {
        let Some((first, first_table)) = files.first() else { return };
        let Some(dir) = &self.snapshot.dir else {
            if self.snapshot.live {
                self.diagnostics.warn(|| {
                    format!(
                        "the working directory is gone, so {} was not looked for",
                        text::path(first)
                    )
                });
            }
            return;
        };
        let place = |file, table: &[String], seen| Place {
            table: table.to_vec(),
            ..Place::searched(role, file, seen)
        };
        for folder in dir.ancestors() {
            for (name, table) in files {
                let file = folder.join(name);
                let Some(seen) = self.look(&file) else { continue };
                let is_folder = || seen.is_dir() || seen.is_symlink() && file.is_dir();
                // A folder called `.env` is usually Python's.
                if role == Role::Dotenv && is_folder() || !self.has_table(&file, table) {
                    continue;
                } else if is_ours(&file, &seen) {
                    return self.places.push(place(file, table, Some(seen)));
                }
                self.diagnostics
                    .warn(|| format!("{} is skipped: another user owns it", text::path(&file)));
            }
        }
        self.places.push(place(dir.join(first), first_table, None));
    }

    /// A file that is broken counts if it mentions the table, so that reading it can say what is wrong.
    fn has_table(&self, file: &Path, table: &[String]) -> bool {
        let Some(last) = table.last() else { return true };
        let text = file
            .is_file()
            .then(|| read::text(file, file).ok())
            .flatten()
            .map(|decoded| decoded.text);
        text.filter(|text| text.contains(last)).is_some_and(|text| {
            let parsed = with_context(self.program, table, |context| {
                formats::parse(&text, FileFormat::of(file), context)
            });
            let mentions = || {
                [table.join("."), format!("\"{last}\":"), format!("{last}:")]
                    .iter()
                    .any(|name| text.contains(name))
            };
            parsed.map_or_else(|_| mentions(), |document| !tables_at(&document, table).is_empty())
        })
    }
}

/// Whether we or root own the file, and the link to it if it is reached through one.
#[cfg(unix)]
fn is_ours(file: &Path, seen: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt as _;

    let is_foreign =
        |metadata: &Metadata| ![0, rustix::process::geteuid().as_raw()].contains(&metadata.uid());
    !(is_foreign(seen)
        || seen.is_symlink() && file.metadata().is_ok_and(|target| is_foreign(&target)))
}

#[cfg(not(unix))]
fn is_ours(_: &Path, _: &Metadata) -> bool {
    true
}

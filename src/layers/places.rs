//! Where config files are looked for.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::sniff::Choice;
use crate::{Error, Snapshot};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// By `--config` or the variable. It must exist, and may be a pipe.
    Named,
    /// The default of the program's own `--config`.
    Default,
    Project,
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
}

impl Place {
    pub(crate) fn new(role: Role, path: PathBuf, found: bool) -> Self {
        Self { role, path, found, hosted: false }
    }
}

/// The variable that names config files, and its value. The program's own option may have one of its own.
pub(crate) fn config_variable<'a>(
    program: &Program,
    path: &[String],
    snapshot: &'a Snapshot,
) -> Option<(String, &'a OsStr)> {
    let own = program
        .own_config_option(path)
        .and_then(|(_, arg)| arg.get_env())
        .map(|name| name.to_string_lossy().into_owned());
    let ours = program
        .has(crate::Addition::ConfigOption)
        .then(|| program.free_variable("config"))
        .flatten();
    own.into_iter().chain(ours).find_map(|name| Some((name.clone(), snapshot.get(name)?)))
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
    let mut named: Vec<PathBuf> = choice.files.iter().map(PathBuf::from).collect();
    if named.is_empty()
        && let Some((_, value)) = config_variable(program, path, snapshot)
    {
        named = listed_files(value, snapshot);
    }
    let mut places = Vec::new();
    for file in named.iter().rev() {
        match snapshot.expand_home(file) {
            Some(file) => places
                .push(Place { hosted: hosts.is_some(), ..Place::new(Role::Named, file, true) }),
            None => diagnostics
                .errors
                .push(Error::file(format!("cannot find {}: HOME is not set", text::path(file)))),
        }
    }
    places.extend(
        hosts
            .into_iter()
            .flatten()
            .cloned()
            .filter(|place| !choice.no_config || place.role == Role::Named),
    );
    if choice.no_config || !program.reads_files {
        return places;
    }
    let mut search = Search { snapshot, diagnostics, places };
    if named.is_empty()
        && let Some((_, arg)) = program.own_config_option(path)
    {
        for file in arg
            .get_default_values()
            .iter()
            .rev()
            .filter(|file| !file.is_empty())
            .filter_map(|file| snapshot.expand_home(Path::new(file)))
        {
            let found = search.exists(&file);
            search.places.push(Place::new(Role::Default, file, found));
        }
    }
    if let Some(name) = &program.project_file {
        search.project(name);
    }
    if let Some(folder) = user_folder(snapshot) {
        search.folder(Role::User, &folder.join(&program.name));
    }
    for folder in system_folders(snapshot) {
        search.folder(Role::System, &folder.join(&program.name));
    }
    search.places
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
    let listed = snapshot.get("XDG_CONFIG_DIRS");
    let mut folders: Vec<PathBuf> = listed
        .into_iter()
        .flat_map(std::env::split_paths)
        .filter(|folder| folder.is_absolute())
        .collect();
    if cfg!(windows) {
        folders.extend(snapshot.folder("PROGRAMDATA"));
    } else if snapshot.live {
        folders
            .extend(listed.is_none().then(|| "/etc/xdg".into()).into_iter().chain(["/etc".into()]));
    }
    folders
}

struct Search<'a> {
    snapshot: &'a Snapshot,
    diagnostics: &'a mut Diagnostics,
    places: Vec<Place>,
}

impl Search<'_> {
    /// A dangling link counts, so that reading it can say what is wrong.
    fn exists(&mut self, file: &Path) -> bool {
        let Err(error) = self.snapshot.locate(file).symlink_metadata() else { return true };
        if !matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) {
            self.diagnostics
                .warn(|| Error::io("look in", file.parent().unwrap_or(file), &error).message());
        }
        false
    }

    fn folder(&mut self, role: Role, folder: &Path) {
        let is_there = self.exists(folder);
        let [toml, conf] = ["config.toml", "config.conf"].map(|name| {
            let file = folder.join(name);
            let found = is_there && self.exists(&file);
            Place::new(role, file, found)
        });
        if toml.found && conf.found {
            let (toml, conf) = (text::path(&toml.path), text::path(&conf.path));
            self.diagnostics
                .errors
                .push(Error::file(format!("both {toml} and {conf} exist; keep one of them")));
        }
        self.places.extend([toml, conf]);
    }

    fn project(&mut self, name: &Path) {
        let Some(dir) = &self.snapshot.dir else {
            if self.snapshot.live {
                self.diagnostics.warn(|| {
                    format!(
                        "the working directory is gone, so {} was not looked for",
                        text::path(name)
                    )
                });
            }
            return;
        };
        for file in dir.ancestors().map(|folder| folder.join(name)) {
            if !self.exists(&file) {
                continue;
            }
            if is_ours(&file) {
                return self.places.push(Place::new(Role::Project, file, true));
            }
            self.diagnostics
                .warn(|| format!("{} is skipped: another user owns it", text::path(&file)));
        }
        self.places.push(Place::new(Role::Project, dir.join(name), false));
    }
}

/// Whether we or root own the file, and the link to it if it is reached through one.
#[cfg(unix)]
fn is_ours(file: &Path) -> bool {
    use std::os::unix::fs::MetadataExt as _;
    let owners = [file.symlink_metadata(), file.metadata()]
        .into_iter()
        .flatten()
        .map(|metadata| metadata.uid());
    owners.into_iter().all(|owner| owner == 0 || owner == rustix::process::geteuid().as_raw())
}

#[cfg(not(unix))]
fn is_ours(_: &Path) -> bool {
    true
}

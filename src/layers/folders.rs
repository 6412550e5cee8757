//! The folders that a place's pattern may start with.

use std::path::{Path, PathBuf};

use crate::Snapshot;
use crate::definition::place::leading_variable;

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

/// Where the system's own conventions put a user's settings.
pub(crate) fn native_folder(snapshot: &Snapshot) -> Option<PathBuf> {
    if cfg!(target_os = "macos") {
        snapshot.home().map(|home| home.join("Library/Application Support"))
    } else if cfg!(windows) {
        snapshot.folder("APPDATA")
    } else {
        user_folder(snapshot)
    }
}

fn system_folders(snapshot: &Snapshot) -> Vec<PathBuf> {
    let mut folders = snapshot.paths("XDG_CONFIG_DIRS");
    folders.retain(|folder| folder.is_absolute());
    if cfg!(windows) {
        folders.extend(snapshot.folder("PROGRAMDATA"));
    } else if snapshot.live {
        if folders.is_empty() {
            folders.push("/etc/xdg".into());
        }
        folders.push("/etc".into());
    }
    folders
}

/// The paths that `pattern` stands for, highest first. A relative one stays relative. There is none
/// if the pattern starts with something that is not set.
pub(super) fn expand(pattern: &str, snapshot: &Snapshot) -> Vec<PathBuf> {
    let (folders, rest) = match (leading_variable(pattern), pattern.split_once('/')) {
        (Some((name, rest)), _) => {
            let value = snapshot.get(name).and_then(|value| snapshot.expand_home(Path::new(value)));
            (Vec::from_iter(value.map(|path| snapshot.locate(&path))), rest)
        }
        (_, Some(("{config}", rest))) => (Vec::from_iter(user_folder(snapshot)), rest),
        (_, Some(("{native}", rest))) => (Vec::from_iter(native_folder(snapshot)), rest),
        (_, Some(("{system}", rest))) => (system_folders(snapshot), rest),
        _ => (Vec::from_iter(snapshot.expand_home(Path::new(pattern))), ""),
    };
    let below = |mut folder: PathBuf| {
        folder.extend(Path::new(rest).components());
        folder
    };
    folders.into_iter().map(below).collect()
}

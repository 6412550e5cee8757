//! Every source of settings below the command line, as layers of one kind.
//!
//! A [`Layer`] is a [`Store`] of values with a [`Trust`]. Layers stay unmerged, highest first, so
//! that a hidden value can be shown. A store only says what it holds; `merge` decides what counts.

pub(crate) mod alias;
mod custom;
mod dotenv;
pub(crate) mod file;
mod files;
mod glob;
pub(crate) mod host;
mod inline;
mod load;
mod part;
pub(crate) mod places;
pub(crate) mod repository;
pub(crate) mod variables;
pub(crate) mod wanted;

use std::rc::Rc;

pub(crate) use self::files::Pipes;
pub(crate) use self::load::{Loader, read_line};
pub(crate) use self::part::{FilePart, Reserved, strip};
use self::wanted::{Found, Wanted};
use crate::definition::Program;
use crate::definition::opt::Opt;
use crate::{Error, Precedence, Snapshot};

#[derive(Clone)]
pub(crate) struct Layer {
    pub(crate) store: Rc<dyn Store>,
    pub(crate) trust: Trust,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trust {
    /// The user, the system or the program chose what it holds.
    User,
    /// It came with the working directory, so someone else may have written it.
    Project,
}

/// What a layer holds. Each source of settings implements this in a file of its own.
pub(crate) trait Store {
    /// Adds each of its values for the wanted options and tables to `found`, with its origin.
    fn find(&self, wanted: &Wanted<'_>, found: &mut Found) -> Result<(), Error>;

    /// Where it would look for `opt`, most specific first, for `explain` to list as not set.
    fn places(&self, _program: &Program, _path: &[String], _opt: &Opt) -> Vec<String> {
        Vec::new()
    }

    /// The file that it stands for. Of the layers of one file, only one does.
    fn file(&self) -> Option<&file::File> {
        None
    }

    /// Itself, if it has sections.
    fn as_file(&self) -> Option<&FilePart> {
        None
    }
}

impl Layer {
    fn trusted(store: impl Store + 'static) -> Self {
        Self { store: Rc::new(store), trust: Trust::User }
    }
}

/// Everything below the command line that is the same for every command.
#[derive(Clone)]
pub(crate) struct Layers<'a> {
    /// Highest first.
    pub(crate) all: Vec<Layer>,
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) places: Vec<places::Place>,
    /// `None` unless the author or the user chose.
    pub(crate) precedence: Option<Precedence>,
    pub(crate) profile: Option<String>,
}

impl<'a> Layers<'a> {
    /// With only `all`, which may be none at all.
    pub(crate) fn of(all: Vec<Layer>, snapshot: &'a Snapshot) -> Self {
        Self { all, snapshot, places: Vec::new(), precedence: None, profile: None }
    }

    /// The layers that are files or parts of files, highest first.
    pub(crate) fn file_parts(&self) -> impl Iterator<Item = (&FilePart, Trust)> {
        self.all.iter().filter_map(|layer| Some((layer.store.as_file()?, layer.trust)))
    }

    /// One layer for each file that was read, highest first.
    pub(crate) fn each_file(&self) -> impl Iterator<Item = &FilePart> {
        self.file_parts().map(|(part, _)| part).filter(|part| part.is_whole())
    }

    /// Every file that was read, highest first.
    pub(crate) fn files(&self) -> impl Iterator<Item = &file::File> {
        self.all
            .iter()
            .filter_map(|layer| layer.store.file())
            .filter(|file| !file.location.as_os_str().is_empty())
    }

    /// The `config.*` files that lie in a searched folder and are not read. It lists those folders.
    pub(crate) fn unread_files(&self) -> Vec<std::path::PathBuf> {
        let mut folders: Vec<_> = self
            .places
            .iter()
            .filter(|place| {
                matches!(place.role, places::Role::User | places::Role::System)
                    && place.path.ends_with("config.toml")
            })
            .filter_map(|place| place.path.parent())
            .collect();
        folders.dedup();
        let is_unread = |file: &std::path::PathBuf| {
            let is_backup = file.extension().is_some_and(|ending| {
                ["bak", "orig", "old", "swp"].iter().any(|known| ending == *known)
                    || ending.to_string_lossy().ends_with('~')
            });
            !is_backup
                && self.places.iter().all(|place| place.path != *file)
                && self.files().all(|read| read.location != *file)
        };
        folders
            .into_iter()
            .flat_map(|folder| glob::expand(&folder.join("config.*"), self.snapshot))
            .filter(is_unread)
            .collect()
    }

    /// The layers of variables alone.
    pub(crate) fn variables(&self, program: &Program) -> Self {
        Self::of(variables::layers(program, self.snapshot), self.snapshot)
    }
}

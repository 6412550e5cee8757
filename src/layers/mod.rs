//! Every source of settings below the command line, as layers of one kind.
//!
//! `places` follows the program's `Place`s to `Location`s, the paths to look at. `files` reads
//! those that exist, and `load` puts the result in order with the variables and the program's own
//! sources.
//!
//! A [`Layer`] is a [`Store`] of values with a [`Trust`]. [`Layers`] keeps them unmerged, highest
//! first, so that a hidden value can be shown. A store only says what it holds for the `Wanted`
//! options; `merge` decides what counts.

pub(crate) mod alias;
mod custom;
mod dotenv;
pub(crate) mod file;
mod files;
pub(crate) mod folders;
mod glob;
pub(crate) mod host;
mod inline;
mod load;
mod location;
mod part;
pub(crate) mod places;
pub(crate) mod profile;
pub(crate) mod renamed;
pub(crate) mod repository;
pub(crate) mod variables;
pub(crate) mod wanted;

use std::rc::Rc;

pub(crate) use self::files::Pipes;
pub(crate) use self::load::{Loader, locations, read_line};
pub(crate) use self::part::{FilePart, Reserved, strip};
use self::places::Role;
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
    /// The user, the system or the program chose what the layer holds.
    User,
    /// The layer came with the working directory, so someone else may have written it.
    Project,
}

/// What a layer holds. Each source of settings implements this in a file of its own.
pub(crate) trait Store {
    /// Adds each of the store's values for the wanted options to `found`, with its origin.
    fn find(&self, wanted: &Wanted<'_>, found: &mut Found) -> Result<(), Error>;

    /// Shows `visit` each of the store's variables that has the program's prefix, or for which
    /// `is_named` holds.
    fn variables(
        &self,
        _program: &Program,
        _snapshot: &Snapshot,
        _is_named: &dyn Fn(&str) -> bool,
        _visit: variables::Visit<'_>,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// The text for one dotted key, if this is a store that must be asked key by key.
    fn ask(&self, _key: &str) -> Result<Option<(crate::Origin, String)>, Error> {
        Ok(None)
    }

    /// Where the store would look for `opt`, most specific first, for `explain` to list as not set.
    fn places(&self, _program: &Program, _path: &[String], _opt: &Opt) -> Vec<String> {
        Vec::new()
    }

    /// The file that the store stands for. Of the layers of one file, only one has it.
    fn file(&self) -> Option<&file::File> {
        None
    }

    /// The path of the file that would be here, if this layer only keeps its position.
    #[cfg(feature = "form")]
    fn vacancy(&self) -> Option<&std::path::Path> {
        None
    }

    /// The store as a part of a file, if it is one.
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
    /// Every layer, highest first.
    pub(crate) all: Vec<Layer>,
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) places: Vec<places::Location>,
    /// The files and folders that were looked for, whether or not they exist.
    pub(crate) watched: Vec<std::path::PathBuf>,
    /// The order of files and variables. `None` unless the author or the user chose one.
    pub(crate) precedence: Option<Precedence>,
    pub(crate) profile: Option<String>,
    /// Whether the user chose the profile, so that it is no mere default.
    pub(crate) is_profile_chosen: bool,
}

impl<'a> Layers<'a> {
    /// Only the layers in `all`, which may be none at all.
    pub(crate) fn of(all: Vec<Layer>, snapshot: &'a Snapshot) -> Self {
        Self {
            all,
            snapshot,
            places: Vec::new(),
            watched: Vec::new(),
            precedence: None,
            profile: None,
            is_profile_chosen: false,
        }
    }

    /// The names of the profiles in all the files. A name may come more than once.
    #[inline(never)]
    pub(crate) fn profiles(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for part in self.each_file() {
            names.append(&mut part.profiles());
        }
        names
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
        let (mut unread, mut last) = (Vec::new(), None);
        for place in &self.places {
            let is_in_folder = matches!(place.role, Role::User | Role::System)
                && place.path.ends_with("config.toml");
            if !is_in_folder || last.replace(&place.path) == Some(&place.path) {
                continue;
            }
            let pattern = place.path.with_file_name("config.*");
            for file in
                glob::Globs::default().expand(&pattern, None, self.snapshot).unwrap_or_default()
            {
                let ending = file.extension().unwrap_or_default().to_string_lossy();
                let is_backup =
                    matches!(&*ending, "bak" | "orig" | "old" | "swp") || ending.ends_with('~');
                let is_known = self.places.iter().any(|place| place.path == file)
                    || self.files().any(|read| read.location == file);
                if !is_backup && !is_known {
                    unread.push(file);
                }
            }
        }
        unread
    }

    /// The position among the layers of the file at `path`, or of its chosen profile's section. A file
    /// that is yet to be made has one too, while one of our commands is invoked.
    #[cfg(feature = "form")]
    pub(crate) fn position_of(&self, path: &std::path::Path, in_profile: bool) -> Option<usize> {
        let real =
            |path: &std::path::Path| crate::base::save::real_path(&self.snapshot.locate(path));
        let wanted = real(path);
        self.all.iter().position(|Layer { store, .. }| {
            let profile = store
                .as_file()
                .filter(|part| in_profile && part.is_profile)
                .map(|part| &*part.file);
            let location = profile.or(store.file()).map(|file| &*file.location).or(store.vacancy());
            location.is_some_and(|location| real(location) == wanted)
        })
    }

    /// The layers of the text that the program carries, alone.
    pub(crate) fn built_in(&self) -> Self {
        let is_carried = |layer: &&Layer| {
            let is_its = |file: &file::File| {
                self.places
                    .iter()
                    .any(|place| place.role == Role::Carried && place.path == file.label)
            };
            layer.store.file().is_some_and(|file| !file.regular && is_its(file))
        };
        Self::of(self.all.iter().filter(is_carried).cloned().collect(), self.snapshot)
    }

    /// The layers of variables alone.
    pub(crate) fn variables(&self, program: &Program) -> Self {
        Self::of(variables::layers(program, self.snapshot), self.snapshot)
    }
}

//! Every source of settings below the command line, as layers of one kind.
//!
//! `places` follows the program's `Place`s to `Location`s, the paths to look at. `files` reads
//! those that exist, and `load` puts the result in order with the variables and the program's own
//! sources.
//!
//! A [`Layer`] is its [`Contents`] with a [`Trust`]. [`Layers`] keeps them unmerged, highest first, so
//! that a hidden value can be shown. Which setting an entry is for, and whether it counts, is for
//! `merge` to say.

pub(crate) mod alias;
pub(crate) mod custom;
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

use std::rc::Rc;

pub(crate) use self::files::Pipes;
pub(crate) use self::load::{Loader, locations, read_line};
pub(crate) use self::part::{FilePart, Reserved, strip};
use self::places::Role;
use self::variables::{Variable, Variables};
use crate::definition::Program;
use crate::{Precedence, Snapshot, Source};

#[derive(Clone)]
pub(crate) struct Layer {
    pub(crate) contents: Contents,
    pub(crate) trust: Trust,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Trust {
    /// The user, the system or the program chose what the layer holds.
    #[default]
    User,
    /// The layer came with the working directory, so someone else may have written it.
    Project,
}

#[derive(Clone)]
pub(crate) enum Contents {
    /// A tree of keys.
    Keys(FilePart),
    Variables(Variables),
    /// The program's own source, which must be asked key by key.
    Source(Rc<dyn Source>),
    /// Nothing. The layer stands where a new file would, so that the form can tell what would hide it.
    #[cfg(feature = "form")]
    Vacancy(std::path::PathBuf),
}

impl Layer {
    fn trusted(contents: Contents) -> Self {
        Self { contents, trust: Trust::User }
    }

    pub(crate) fn keys(&self) -> Option<&FilePart> {
        if let Contents::Keys(part) = &self.contents { Some(part) } else { None }
    }

    /// The file that the layer stands for. Of the layers of one file, only one has it.
    pub(crate) fn file(&self) -> Option<&file::File> {
        match &self.contents {
            Contents::Keys(part) if part.is_whole() => Some(&part.file),
            Contents::Variables(Variables::InFile(file)) => Some(file),
            _ => None,
        }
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
        self.all.iter().filter_map(|layer| Some((layer.keys()?, layer.trust)))
    }

    /// One layer for each file that was read, highest first.
    pub(crate) fn each_file(&self) -> impl Iterator<Item = &FilePart> {
        self.file_parts().map(|(part, _)| part).filter(|part| part.is_whole())
    }

    /// Every file that was read, highest first.
    pub(crate) fn files(&self) -> impl Iterator<Item = &file::File> {
        self.all
            .iter()
            .filter_map(|layer| layer.file())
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
        self.all.iter().position(|layer| {
            let location = match &layer.contents {
                Contents::Keys(part) if in_profile && part.is_profile => Some(&part.file.location),
                Contents::Vacancy(path) => Some(path),
                _ => layer.file().map(|file| &file.location),
            };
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
            layer.file().is_some_and(|file| !file.regular && is_its(file))
        };
        Self::of(self.all.iter().filter(is_carried).cloned().collect(), self.snapshot)
    }

    /// Shows `visit` each variable of each layer that has the prefix.
    pub(crate) fn each_variable(&self, program: &Program, visit: &mut dyn FnMut(&Variable<'_>)) {
        for layer in &self.all {
            if let Contents::Variables(variables) = &layer.contents {
                let _ = variables.each((program, self.snapshot), &|_| false, &mut |variable| {
                    visit(variable);
                    Ok(())
                });
            }
        }
    }

    /// The layers of variables alone.
    pub(crate) fn variables(&self, program: &Program) -> Self {
        Self::of(variables::layers(program, self.snapshot), self.snapshot)
    }
}

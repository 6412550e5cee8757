//! Every source of settings below the command line, as layers of one kind.
//!
//! A [`Layer`] is a [`Store`] of values with a [`Trust`]. Layers stay unmerged, highest first, so
//! that a hidden value can be shown. A store only says what it holds; `merge` decides what counts.

pub(crate) mod alias;
mod custom;
pub(crate) mod file;
mod files;
pub(crate) mod host;
mod load;
mod part;
pub(crate) mod places;
pub(crate) mod repository;
mod variables;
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

    /// The layers of variables alone.
    pub(crate) fn variables(&self, program: &Program) -> Self {
        Self::of(variables::layers(program, self.snapshot), self.snapshot)
    }
}

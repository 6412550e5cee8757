//! The config files, found, read and put in order. They stay unmerged, so that a hidden value can be shown.

pub(crate) mod alias;
pub(crate) mod host;
mod load;
pub(crate) mod places;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use self::load::{Loader, Pipes};
use crate::base::text;
use crate::definition::Program;
use crate::formats::{Document, Entry, Section};
use crate::{Origin, Precedence, Snapshot};

pub(crate) struct File {
    /// As the user named it, or as it was found.
    pub(crate) label: PathBuf,
    pub(crate) location: PathBuf,
    /// False for a pipe, which has no folder for paths to be relative to.
    pub(crate) regular: bool,
    pub(crate) document: Document,
}

impl File {
    pub(crate) fn origin(&self, entry: &Entry) -> Origin {
        Origin::File {
            path: entry.spliced_from.as_deref().unwrap_or(&self.label).to_owned(),
            line: entry.line,
        }
    }

    /// The folder that a relative path in `entry` starts from.
    pub(crate) fn folder(&self, entry: &Entry, snapshot: &Snapshot) -> Option<PathBuf> {
        let file = entry
            .spliced_from
            .as_deref()
            .map_or_else(|| self.location.clone(), |file| snapshot.locate(file));
        file.parent().filter(|_| self.regular).map(Path::to_owned)
    }
}

/// A file, or the part of one below a profile's or a plug-in's section.
#[derive(Clone)]
pub(crate) struct FileLayer {
    pub(crate) file: Arc<File>,
    pub(crate) prefix: Vec<String>,
    /// From a project file, or included by one.
    pub(crate) project: bool,
    /// The top level of a host's file, of which a plug-in reads the keys it knows and judges none.
    pub(crate) foreign: bool,
    reserved: Reserved,
}

impl FileLayer {
    /// The sections that hold settings, each with its path inside this layer.
    pub(crate) fn sections(&self) -> impl Iterator<Item = (&[Arc<str>], &Section)> {
        self.file.document.sections.iter().filter_map(|section| {
            let path = self.reserved.below(&section.path, &self.prefix)?;
            let ours = self.prefix.is_empty() && self.reserved.is_ours(path);
            (!ours && (!self.foreign || path.is_empty())).then_some((path, section))
        })
    }

    /// The same file seen through another of its profiles.
    pub(crate) fn in_profile(&self, name: &str) -> Self {
        let prefix = ["profile", name]
            .into_iter()
            .map(str::to_owned)
            .chain(self.prefix.iter().cloned())
            .collect();
        Self { prefix, ..self.clone() }
    }

    pub(crate) fn is_profile(&self) -> bool {
        self.reserved.profile && self.prefix.first().is_some_and(|first| first == "profile")
    }

    /// The names of the profiles in the file.
    pub(crate) fn profiles(&self) -> impl Iterator<Item = &str> {
        let sections = self.file.document.sections.iter().filter(|_| self.reserved.profile);
        sections
            .filter_map(|section| strip(&section.path, &["profile"])?.first())
            .map(|name| &**name)
    }

    /// The entries of our top-level section `name`.
    fn entries_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Entry> {
        let sections = self
            .file
            .document
            .sections
            .iter()
            .filter(move |section| strip(&section.path, &[name]).is_some_and(<[_]>::is_empty));
        sections
            .filter(|section| self.reserved.is_ours(&section.path))
            .flat_map(|section| &section.entries)
    }
}

/// What follows `prefix` in `path`.
pub(crate) fn strip<'a, S: AsRef<str>, P: AsRef<str>>(
    path: &'a [S],
    prefix: &[P],
) -> Option<&'a [S]> {
    let (start, rest) = path.split_at_checked(prefix.len())?;
    start.iter().zip(prefix).all(|(a, b)| text::same(a.as_ref(), b.as_ref())).then_some(rest)
}

/// Which special section names are ours: those that name no command or table of the program.
#[derive(Clone, Copy)]
pub(crate) struct Reserved {
    pub(crate) include: bool,
    pub(crate) profile: bool,
    pub(crate) alias: bool,
    default: bool,
    global: bool,
}

impl Reserved {
    pub(crate) fn of(program: &Program) -> Self {
        let is_free = |name: &str| {
            !program.has_child(name)
                && !program.tables.iter().any(|table| text::same(&table.name, name))
        };
        Self {
            include: is_free("include"),
            profile: is_free("profile"),
            alias: is_free("alias"),
            default: is_free("default"),
            global: is_free("global"),
        }
    }

    /// A section's path below `prefix`, where `[DEFAULT]` and `[global]` are the top level.
    pub(crate) fn below<'a>(
        self,
        path: &'a [Arc<str>],
        prefix: &[String],
    ) -> Option<&'a [Arc<str>]> {
        let path = strip(path, prefix)?;
        let is_top_level = path.first().is_some_and(|first| {
            self.default && text::same(first, "default")
                || self.global && text::same(first, "global")
        });
        Some(if is_top_level { &path[1..] } else { path })
    }

    pub(crate) fn is_ours(self, path: &[Arc<str>]) -> bool {
        match path {
            [only] => {
                self.include && text::same(only, "include")
                    || self.alias && text::same(only, "alias")
            }
            [first, ..] => self.profile && text::same(first, "profile"),
            [] => false,
        }
    }
}

/// Everything below the command line that is the same for every command.
#[derive(Clone, Default)]
pub(crate) struct Layers {
    /// Highest first.
    pub(crate) files: Vec<FileLayer>,
    pub(crate) places: Vec<places::Place>,
    pub(crate) precedence: Precedence,
    pub(crate) precedence_is_chosen: bool,
    pub(crate) profile: Option<String>,
    pub(crate) host: Option<host::Host>,
}

impl Layers {
    /// One layer for each file that was read, highest first.
    pub(crate) fn each_file(&self) -> impl Iterator<Item = &FileLayer> {
        self.files.iter().filter(|layer| !layer.is_profile() && !layer.foreign)
    }
}

//! A config file that has been read.

use std::path::{Path, PathBuf};

use crate::formats::document::EntryId;
use crate::formats::{Document, Entry};
use crate::{Origin, Snapshot};

pub(crate) struct File {
    /// As the user named it, or as it was found.
    pub(crate) label: PathBuf,
    pub(crate) location: PathBuf,
    /// False for a pipe, which has no folder for paths to be relative to.
    pub(crate) regular: bool,
    pub(crate) document: Document,
    /// The tables that hold the program's settings: the top level, unless the file is shared.
    pub(crate) tops: Vec<EntryId>,
}

impl File {
    pub(crate) fn origin(&self, entry: Entry<'_>) -> Origin {
        Origin::File {
            path: entry.spliced_from().unwrap_or(&self.label).to_owned(),
            line: entry.line(),
        }
    }

    /// The folder that a relative path in `entry` starts from.
    pub(crate) fn folder(&self, entry: Entry<'_>, snapshot: &Snapshot) -> Option<PathBuf> {
        let file = entry
            .spliced_from()
            .map_or_else(|| self.location.clone(), |file| snapshot.locate(file));
        file.parent().filter(|_| self.regular).map(Path::to_owned)
    }
}

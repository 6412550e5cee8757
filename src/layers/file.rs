//! A config file that has been read.

use std::path::{Path, PathBuf};

use crate::base::text;
use crate::definition::{Program, arguments, name_of, names};
use crate::formats::document::EntryId;
use crate::formats::{Context, MOST_KEYS};
use crate::formats::{Document, Entry};
use crate::{Origin, Snapshot};

pub(crate) struct File {
    /// As the user named it, or as it was found.
    pub(crate) label: PathBuf,
    /// Empty for `--config KEY=VALUE`.
    pub(crate) location: PathBuf,
    /// False for a pipe, which has no folder for paths to be relative to.
    pub(crate) regular: bool,
    pub(crate) document: Document,
    /// The tables that hold the program's settings: the top level, unless the file is shared.
    pub(crate) tops: Vec<EntryId>,
}

impl File {
    pub(crate) fn origin(&self, entry: Entry<'_>) -> Origin {
        if self.location.as_os_str().is_empty() {
            return Origin::Source { name: self.label.to_string_lossy().into_owned() };
        }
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

/// The tables at `path`. In INI one can stand more than once.
pub(super) fn tables_at(document: &Document, path: &[String]) -> Vec<EntryId> {
    path.iter().fold(vec![document.top().id], |tables, name| {
        let children = tables.into_iter().flat_map(|id| document.entry(id).children());
        children
            .filter(|child| child.is_table() && child.key() == name)
            .map(|child| child.id)
            .collect()
    })
}

/// Calls `read` with what a reader must know of `program`. `table` is the program's in a shared file.
pub(crate) fn with_context<T>(
    program: &Program,
    table: &[String],
    read: impl FnOnce(Context<'_>) -> T,
) -> T {
    let owns_section = |name: &str| {
        let starts = |known: &str| {
            text::same(known.split(['-', '.', '_']).next().unwrap_or(known), name)
                || text::same(known, name)
        };
        match table.first() {
            Some(first) => first == name,
            None => {
                ["include", "profile", "alias", "default", "global"].into_iter().any(starts)
                    || program.children(&[]).iter().any(|child| text::same(child, name))
                    || program
                        .root()
                        .get_subcommands()
                        .flat_map(names)
                        .any(|alias| text::same(alias, name))
                    || arguments(program.root()).map(name_of).any(starts)
                    || program.tables.iter().any(|table| starts(&table.name))
            }
        }
    };
    read(Context {
        room: MOST_KEYS,
        owns_section: &owns_section,
        variable_stem: &program.variable(""),
    })
}

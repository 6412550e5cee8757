//! A config file that has been read.

use std::path::{Path, PathBuf};

use crate::base::text;
use crate::definition::key::Segment;
use crate::definition::{Program, arguments, is_called, name_of};
use crate::formats::document::EntryId;
use crate::formats::{Context, MOST_KEYS};
use crate::formats::{Document, Entry};
use crate::{Origin, Snapshot};

pub(crate) struct File {
    /// The file's path as the user named it, or as it was found.
    pub(crate) label: PathBuf,
    /// Where the file is. This is empty for `--config KEY=VALUE`.
    pub(crate) location: PathBuf,
    /// Whether this is a regular file. A pipe has no folder for paths to be relative to.
    pub(crate) regular: bool,
    pub(crate) document: std::sync::Arc<Document>,
    /// The tables that hold the program's settings: the top level, unless the file is shared.
    pub(crate) tops: Vec<EntryId>,
}

impl File {
    #[inline(never)]
    pub(crate) fn origin(&self, entry: Entry<'_>) -> Origin {
        match entry.spliced_from() {
            Some(path) => Origin::File { path: path.to_owned(), line: entry.line() },
            None => self.origin_at(entry.line()),
        }
    }

    pub(crate) fn origin_at(&self, line: usize) -> Origin {
        if self.location.as_os_str().is_empty() {
            return Origin::Source { name: self.label.to_string_lossy().into_owned() };
        }
        Origin::File { path: self.label.clone(), line }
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
    let mut tables = vec![document.top().id];
    for name in path {
        tables = document.tables_in(&tables, &|key| key == name);
    }
    tables
}

/// Calls `read` with what a reader must know of `program`. `table` is the program's in a shared file.
pub(crate) fn with_context<T>(
    program: &Program,
    table: &[String],
    read: impl FnOnce(Context<'_>) -> T,
) -> T {
    let flags = std::cell::LazyCell::new(|| program.flags());
    read(Context {
        room: MOST_KEYS,
        owns_section: &|name| {
            table.first().map_or_else(|| owns_section(program, name), |first| first == name)
        },
        variable_stem: &program.variable(""),
        owns_variable: &|name| program.has_own_variable(name),
        environment: Default::default(),
        takes_value: &|name| {
            let last = name.rsplit('.').next().filter(|_| !name.starts_with('-'));
            flags.get(last.unwrap_or(name)).copied()
        },
        has_variant: &|path, name| {
            let Some(mut path) = super::strip(path, table) else { return false };
            let reserved = super::Reserved::of(program);
            if path.len() > 2 && reserved.is_ours(path) {
                path = &path[2..];
            }
            let key = [reserved.without_top_level(path), &[name]].concat();
            let field = program.structs().and_then(|structs| structs.path_of(&key));
            field.is_some_and(|path| matches!(path.last(), Some(Segment::Variant(_))))
        },
    })
}

/// Whether a top-level section of this name could hold anything that `program` reads.
#[inline(never)]
fn owns_section(program: &Program, name: &str) -> bool {
    let root = program.root();
    let mut starts = vec!["include", "profile", "alias", "default", "global"];
    starts.extend(arguments(root).map(name_of));
    starts.extend(arguments(root).filter_map(|arg| crate::Setting::on(arg)?.key.as_deref()));
    let is_start = |known: &&str| {
        text::eq_option_name(known.split(['-', '.', '_']).next().unwrap_or(known), name)
            || text::eq_option_name(known, name)
    };
    starts.iter().any(is_start)
        || program.has_field(name)
        || program.children(&[]).iter().any(|child| text::eq_option_name(child, name))
        || root.get_subcommands().any(|child| is_called(child, name))
}

//! What one layer says about one setting, and how high that stands.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use crate::base::error::Diagnostics;
use crate::formats::document::{EntryId, Position, TOP};
use crate::formats::{Document, Entry, FileFormat, Kind, MOST_KEYS, Value};
use crate::layers::file::File;
use crate::layers::{FilePart, Trust};
use crate::merge::raw::Raw;
use crate::types::{Node, Sheet};
use crate::{Error, Origin};

/// Smaller is higher. Two values of the same priority are from the same section of one file, or
/// from variables that are equally specific.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Priority {
    /// The index of the value's layer.
    pub(crate) layer: usize,
    /// 1 for the invoked command's own section or variable, and 1 more for each level above.
    pub(crate) generality: usize,
    /// Orders variables that are equally general: those that the author named, and those for a
    /// field and for the table that holds it.
    pub(crate) rank: usize,
}

impl Priority {
    /// The priority of built-in values.
    pub(super) const LOWEST: Self = Self { layer: usize::MAX, generality: 0, rank: 0 };
}

/// What one layer says about an option, a field, or a table of fields.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) priority: Priority,
    pub(crate) raw: Raw,
    pub(crate) trust: Trust,
    /// Whether the value's key was the opposite flag's.
    pub(crate) inverted: bool,
    /// Why the value is ignored, if it is.
    pub(crate) barred: Option<Rc<str>>,
    source: Rc<SourceInfo>,
}

/// What a candidate has in common with those inside it.
struct SourceInfo {
    /// For a whole file the line is 0, since each entry has a line of its own.
    origin: Origin,
    kind: SourceKind,
    sheet: OnceCell<Arc<Sheet>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SourceKind {
    /// Keys and values as a file has them.
    Keys,
    /// Copies of a file's renamed keys, under their new names.
    Renamed,
    /// One text, under a key whose letter case is not known.
    Variable,
    /// The name of the file that holds a secret.
    SecretFile,
    /// What an option gives a field that it `sets`.
    Assigned,
    /// The resolved value of the option that shares this field's key.
    Joined,
}

impl Candidate {
    pub(crate) fn new(raw: Raw, origin: Origin, priority: Priority, trust: Trust) -> Self {
        let source = Rc::new(SourceInfo { origin, kind: SourceKind::Keys, sheet: OnceCell::new() });
        Self { priority, raw, trust, inverted: false, barred: None, source }
    }

    /// A value that is in no layer.
    pub(crate) fn loose(raw: Raw, inverted: bool) -> Self {
        Self { inverted, ..Self::new(raw, Origin::Argv, Priority::default(), Trust::User) }
    }

    /// The top level of a file. In INI that can stand more than once.
    pub(super) fn of_file(part: &FilePart, priority: Priority, trust: Trust) -> Vec<Self> {
        let kind = if part.is_copy { SourceKind::Renamed } else { SourceKind::Keys };
        let source =
            Rc::new(SourceInfo { origin: part.file.origin_at(0), kind, sheet: OnceCell::new() });
        let top = |id| {
            let (raw, source) = (Raw::Entry(part.file.clone(), id), source.clone());
            Self { priority, raw, trust, inverted: false, barred: None, source }
        };
        part.top_levels().into_iter().map(top).collect()
    }

    /// A table that has `value` at `path`, and nothing else. A source that is no file gets this small
    /// document, so that all candidates are taken apart in the same way.
    pub(super) fn of_value(
        path: &[String],
        value: &Value,
        (origin, kind): (Origin, SourceKind),
        priority: Priority,
    ) -> Result<Self, Error> {
        let format =
            if kind == SourceKind::Variable { FileFormat::Dotenv } else { FileFormat::Json };
        let mut document = Document::new(format, MOST_KEYS);
        let (key, tables) = path.split_last().map_or(("", path), |(key, tables)| (key, tables));
        let id = document
            .add_tables(TOP, tables, 1)
            .and_then(|table| document.add_value(table, key, value, &Position::default()))
            .map_err(|error| Error::value(format_args!("{origin}: {}", error.message)))?;
        let (label, location, tops) = Default::default();
        let file = File { label, location, regular: false, document: Arc::new(document), tops };
        let raw = Raw::Entry(Rc::new(file), if path.is_empty() { id } else { TOP });
        let source = Rc::new(SourceInfo { origin, kind, sheet: OnceCell::new() });
        Ok(Self { priority, raw, trust: Trust::User, inverted: false, barred: None, source })
    }

    /// A built-in `value` for the field at `path`. Of two such candidates, the one that comes first wins.
    pub(super) fn of_defaults(path: &[String], value: &Value) -> Result<Self, Error> {
        Self::of_value(path, value, (Origin::Default, SourceKind::Keys), Priority::LOWEST)
    }

    /// A new candidate of [`of_value`](Self::of_value) as one that stands in `file`, with its trust.
    /// A relative path then starts at that file's folder.
    pub(super) fn standing_in(
        mut self,
        file: Option<&File>,
        trust: Trust,
        is_secret: bool,
    ) -> Self {
        if let Raw::Entry(own, _) = &mut self.raw
            && let Some(own) = Rc::get_mut(own)
        {
            if let Some(file) = file {
                (own.location, own.regular) = (file.location.clone(), file.regular);
            }
            if let Some(document) = Arc::get_mut(&mut own.document).filter(|_| is_secret) {
                (1..=document.len()).for_each(|id| document.mark_secret(id as EntryId));
            }
        }
        Self { trust, ..self }
    }

    /// A candidate of the same source with another `value`, which is what its text turned out to hold.
    pub(super) fn with_value(&self, value: &Value) -> Result<Self, Error> {
        let kind = Some(self.source_kind()).filter(|kind| *kind != SourceKind::Variable);
        let new = Self::of_value(
            &[],
            value,
            (self.origin(), kind.unwrap_or(SourceKind::Keys)),
            self.priority,
        )?;
        let file = if let Raw::Entry(file, _) = &self.raw { Some(&**file) } else { None };
        Ok(Self {
            barred: self.barred.clone(),
            ..new.standing_in(file, self.trust, self.is_secret())
        })
    }

    pub(crate) fn entry(&self) -> Option<Entry<'_>> {
        if let Raw::Entry(file, id) = &self.raw { Some(file.document.entry(*id)) } else { None }
    }

    pub(super) fn kind(&self) -> Kind {
        self.entry().map_or(Kind::Whole, Entry::kind)
    }

    pub(super) fn is_table(&self) -> bool {
        self.kind() == Kind::Table
    }

    /// Whether this is a table whose keys are all indices, as that of `APP_UPSTREAMS__0__URL` is.
    pub(super) fn names_items(&self) -> bool {
        self.is_table() && self.entries().all(|entry| entry.key().parse::<usize>().is_ok())
    }

    /// The text of a scalar in a document.
    pub(super) fn text(&self) -> &str {
        self.entry().map_or("", Entry::text)
    }

    /// The members of a table, or the items of a list.
    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.entry().into_iter().flat_map(Entry::children)
    }

    /// The candidate of `entry`, which is inside this one.
    pub(super) fn inner(&self, entry: Entry<'_>) -> Self {
        let raw = match &self.raw {
            _ if self.source_kind() == SourceKind::SecretFile && !entry.is_table() => {
                Raw::SecretFile(entry.text().into())
            }
            Raw::Entry(file, _) => Raw::Entry(file.clone(), entry.id),
            other => other.clone(),
        };
        Self { raw, barred: self.barred.clone(), source: self.source.clone(), ..*self }
    }

    pub(super) fn source_kind(&self) -> SourceKind {
        self.source.kind
    }

    pub(crate) fn origin(&self) -> Origin {
        match (&self.source.origin, &self.raw) {
            (Origin::File { line: 0, .. }, Raw::Entry(file, id)) => {
                file.origin(file.document.entry(*id))
            }
            (origin, _) => origin.clone(),
        }
    }

    /// Whether the candidate counts, which it does unless it is barred.
    pub(super) fn counts(&self) -> bool {
        self.barred.is_none()
    }

    pub(super) fn is_default(&self) -> bool {
        self.source.origin == Origin::Default
    }

    pub(super) fn is_from_the_environment(&self) -> bool {
        matches!(self.source.origin, Origin::Env { .. })
    }

    pub(super) fn is_variable(&self) -> bool {
        matches!(self.source_kind(), SourceKind::Variable | SourceKind::SecretFile)
    }

    /// Whether `$NAME` in a path stands for a variable. It does in a config file, but a project must
    /// not learn the environment.
    pub(super) fn may_name_variables(&self) -> bool {
        self.trust == Trust::User && self.raw.format().is_some() && !self.raw.is_variable()
    }

    /// Whether the value is a secret by where its text came from.
    pub(super) fn is_secret(&self) -> bool {
        self.raw.is_secret()
    }

    /// Whether the value is a secret by its source, or is a table with such a member.
    pub(super) fn has_secret(&self) -> bool {
        self.is_secret() || self.entries().any(Entry::is_secret)
    }

    /// Where a node finds its text and its origin.
    pub(super) fn written(&self) -> Option<(Arc<Sheet>, EntryId)> {
        let Raw::Entry(file, id) = &self.raw else { return None };
        let new = || {
            Arc::new(Sheet { document: file.document.clone(), origin: self.source.origin.clone() })
        };
        Some((self.source.sheet.get_or_init(new).clone(), *id))
    }

    /// The value as it is written, for a type to read.
    pub(super) fn node(&self) -> Option<Node> {
        self.written().map(|(sheet, id)| Node::of_entry(&sheet, id))
    }

    /// Warns if the value is ignored. `name` is the name of its setting.
    pub(crate) fn warn_if_barred(&self, name: &str, diagnostics: &mut Diagnostics) {
        if let Some(reason) = &self.barred {
            diagnostics.warn(|| format!("{}: '{name}' is ignored: {reason}", self.origin()));
        }
    }
}

/// The highest of `candidates` that counts.
pub(super) fn highest(candidates: &[Candidate]) -> Option<&Candidate> {
    candidates.iter().find(|candidate| candidate.counts())
}

/// `candidates` in groups of one priority, lowest first.
pub(super) fn rising(candidates: &[Candidate]) -> impl Iterator<Item = &[Candidate]> {
    candidates.chunk_by(|a, b| a.priority == b.priority).rev()
}

//! What one source says of one place in the program's type.

use std::rc::Rc;
use std::sync::Arc;

use crate::formats::document::{EntryId, Position, TOP};
use crate::formats::{Document, Entry, FileFormat, Kind, MOST_KEYS, Value};
use crate::layers::file::File;
use crate::layers::wanted::Raw;
use crate::layers::{FilePart, Trust};
use crate::merge::candidate::{Candidate, Priority};
use crate::types::Sheet;
use crate::{Error, Origin};

/// One entry of a document. A source that is no file, such as a variable, is given a small document
/// of its own, so that all claims are taken apart in the same way.
#[derive(Clone)]
pub(super) struct Claim {
    pub(super) speaker: Rc<Speaker>,
    id: EntryId,
    /// Why the claim is ignored, if it is.
    pub(super) barred: Option<Rc<str>>,
}

/// What the claims of one document have in common.
pub(super) struct Speaker {
    file: Rc<File>,
    sheet: Arc<Sheet>,
    priority: Priority,
    pub(super) trust: Trust,
    pub(super) says: Says,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Says {
    /// Keys and values as a file has them.
    Keys,
    /// One text, under a key whose letter case is not known.
    Variable,
    /// The name of the file that holds a secret.
    SecretFile,
    /// What an option came to that is joined to the field.
    Outcome,
}

/// Where a claim comes from that is in no file.
#[derive(Clone)]
pub(super) struct Loose<'a> {
    pub(super) origin: Origin,
    pub(super) priority: Priority,
    pub(super) trust: Trust,
    pub(super) says: Says,
    /// The file whose folder a relative path starts at.
    pub(super) beside: Option<&'a File>,
}

impl Loose<'_> {
    pub(super) fn trusted(origin: Origin, priority: Priority, says: Says) -> Self {
        Self { origin, priority, trust: Trust::User, says, beside: None }
    }

    /// A claim on a table that has `value` at `path`, and nothing else.
    pub(super) fn claim(self, path: &[String], value: &Value) -> Result<Claim, Error> {
        let format =
            if self.says == Says::Variable { FileFormat::Dotenv } else { FileFormat::Json };
        let mut document = Document::new(format, MOST_KEYS);
        let (key, tables) = path.split_last().map_or(("", path), |(key, tables)| (key, tables));
        let id = document
            .add_tables(TOP, tables, 1)
            .and_then(|table| document.add_value(table, key, value, &Position::default()))
            .map_err(|error| Error::value(format_args!("{}: {}", self.origin, error.message)))?;
        let file = File {
            label: Default::default(),
            location: self.beside.map(|file| file.location.clone()).unwrap_or_default(),
            regular: self.beside.is_some_and(|file| file.regular),
            document: Arc::new(document),
            tops: Vec::new(),
        };
        let sheet = Arc::new(Sheet { document: file.document.clone(), origin: self.origin });
        let speaker = Speaker {
            file: Rc::new(file),
            sheet,
            priority: self.priority,
            trust: self.trust,
            says: self.says,
        };
        Ok(Claim {
            speaker: Rc::new(speaker),
            id: if path.is_empty() { id } else { TOP },
            barred: None,
        })
    }
}

impl Claim {
    /// The claims of a file on the top level. In INI that can stand more than once.
    pub(super) fn of_file(part: &FilePart, priority: Priority, trust: Trust) -> Vec<Self> {
        let file = part.file.clone();
        let sheet = Arc::new(Sheet { document: file.document.clone(), origin: file.origin_at(0) });
        let speaker = Rc::new(Speaker { file, sheet, priority, trust, says: Says::Keys });
        part.top_levels()
            .into_iter()
            .map(|id| Self { speaker: speaker.clone(), id, barred: None })
            .collect()
    }

    /// A built-in `value` for the field at `path`. Of two such claims, the one that comes first wins.
    pub(super) fn of_defaults(path: &[String], value: &Value) -> Result<Self, Error> {
        let lowest = Priority { layer: usize::MAX, ..Priority::default() };
        Loose::trusted(Origin::Default, lowest, Says::Keys).claim(path, value)
    }

    /// A claim of the same source with another `value`, which is what its text turned out to hold.
    pub(super) fn with_value(&self, value: &Value) -> Result<Self, Error> {
        let Speaker { file, priority, trust, .. } = &*self.speaker;
        let loose = Loose {
            origin: self.origin(),
            priority: *priority,
            trust: *trust,
            says: Says::Keys,
            beside: Some(file),
        };
        Ok(Self { barred: self.barred.clone(), ..loose.claim(&[], value)? })
    }

    pub(super) fn entry(&self) -> Entry<'_> {
        self.speaker.file.document.entry(self.id)
    }

    pub(super) fn kind(&self) -> Kind {
        self.entry().kind()
    }

    pub(super) fn is_table(&self) -> bool {
        self.kind() == Kind::Table
    }

    /// The claim of `entry`, which is inside this one.
    pub(super) fn inner(&self, entry: Entry<'_>) -> Self {
        Self { id: entry.id, ..self.clone() }
    }

    pub(super) fn origin(&self) -> Origin {
        self.speaker.sheet.origin(self.entry())
    }

    pub(super) fn priority(&self) -> Priority {
        self.speaker.priority
    }

    /// Whether the claim counts, which it does unless it is barred.
    pub(super) fn counts(&self) -> bool {
        self.barred.is_none()
    }

    pub(super) fn is_default(&self) -> bool {
        self.speaker.sheet.origin == Origin::Default
    }

    pub(super) fn is_from_the_environment(&self) -> bool {
        matches!(self.speaker.sheet.origin, Origin::Env { .. })
    }

    /// Where a node finds its text and its origin.
    pub(super) fn written(&self) -> (Arc<Sheet>, EntryId) {
        (self.speaker.sheet.clone(), self.id)
    }

    /// The claim as an option would hold it.
    pub(super) fn candidate(&self) -> Candidate {
        let raw = match self.speaker.says {
            Says::SecretFile => Raw::SecretFile(self.entry().text().into()),
            _ => Raw::Entry(self.speaker.file.clone(), self.id),
        };
        Candidate {
            priority: self.priority(),
            origin: self.origin(),
            raw,
            trust: self.speaker.trust,
            inverted: false,
            barred: self.barred.clone(),
        }
    }
}

/// The highest of `claims` that counts.
pub(super) fn highest(claims: &[Claim]) -> Option<&Claim> {
    claims.iter().find(|claim| claim.counts())
}

/// `claims` in groups of one priority, lowest first.
pub(super) fn rising(claims: &[Claim]) -> impl Iterator<Item = &[Claim]> {
    claims.chunk_by(|a, b| a.priority() == b.priority()).rev()
}

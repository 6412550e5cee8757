//! Settings as a tree that a type can read.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::scalar::{Reading, Written};
use crate::Origin;
use crate::formats::document::EntryId;
use crate::formats::{Document, Entry, Kind, Value};

/// A document, and where it came from.
pub(crate) struct Sheet {
    pub(crate) document: Arc<Document>,
    /// Where the document came from. For a whole file the line is 0, since each entry has a line of
    /// its own.
    pub(crate) origin: Origin,
}

impl Sheet {
    pub(crate) fn origin(&self, entry: Entry<'_>) -> Origin {
        match &self.origin {
            Origin::File { path, line: 0 } => Origin::File {
                path: entry.spliced_from().unwrap_or(path).to_owned(),
                line: entry.line(),
            },
            other => other.clone(),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Node {
    /// The node's key in its table, as the type spells it.
    pub(crate) name: Cow<'static, str>,
    pub(super) key: Key,
    pub(crate) content: Content,
    /// The entry that had the last word on the node.
    pub(crate) written: Option<(Arc<Sheet>, EntryId)>,
    /// The node's origin. Unless it was given, it is made from `written` when first asked for.
    origin: OnceLock<Box<Origin>>,
}

/// What the type is given for a node's key.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Key {
    Text,
    /// The name as a number, for a map that serde buffers and that refuses text.
    Number,
    Probe(Probe),
}

#[derive(Clone)]
pub(crate) enum Content {
    /// A value that is read straight from the node's entry. What is inside it gets nodes only when
    /// those are asked for, as they are for an error or an origin.
    Written(OnceLock<Box<[Node]>>),
    /// A scalar with its text, and the reading that has been chosen for it.
    Scalar(Kind, String, Option<Reading>),
    Table(Vec<Node>),
    List(Vec<Node>),
    /// A table that no layer has. It reads as `None`, or as an empty table or list.
    Absent,
    /// A table that is only part of a probe. Whatever the type makes of it is thrown away.
    Trial(Vec<Node>),
    Probe(Probe),
}

/// A key or a value that asks the type a question. The answer is a `Signal`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Probe {
    /// What do you want here? No type accepts this.
    Ask,
    /// A key that ends the reading of its table.
    Stop,
    /// A key that a struct ignores and a map refuses, or the name of no variant.
    Stranger,
    /// A value that the type meets only if it has accepted the one before.
    Sentinel,
    /// No key at all, for a map that reads each entry in one call.
    NoKey,
    /// Which field or variant has this name?
    Name(&'static str),
    /// Which field or variant has this number?
    Index(usize),
    /// A value for one of std's types. Any other type is refused.
    Sample,
}

impl Node {
    pub(crate) fn new(name: impl Into<Cow<'static, str>>, content: Content) -> Self {
        Self { name: name.into(), key: Key::Text, content, written: None, origin: OnceLock::new() }
    }

    pub(super) fn text(name: impl Into<Cow<'static, str>>, text: &str) -> Self {
        Self::new(name, Content::Scalar(Kind::Text, text.to_owned(), Some(Reading::Text)))
    }

    pub(super) fn probe(name: impl Into<Cow<'static, str>>, probe: Probe) -> Self {
        Self::new(name, Content::Probe(probe))
    }

    /// A member whose key is `probe`.
    pub(super) fn probe_key(probe: Probe) -> Self {
        Self { key: Key::Probe(probe), ..Self::probe("", Probe::Ask) }
    }

    pub(crate) fn table(members: Vec<Self>) -> Self {
        Self::new("", Content::Table(members))
    }

    /// The entry `id` of `sheet`, as it is written.
    pub(crate) fn of_entry(sheet: &Arc<Sheet>, id: EntryId) -> Self {
        let entry = sheet.document.entry(id);
        let content = match entry.kind() {
            Kind::Lines | Kind::Words => Self::untyped("", &entry.value()).content,
            _ => Content::Written(OnceLock::new()),
        };
        Self { written: Some((sheet.clone(), id)), ..Self::new("", content) }
    }

    /// `value` with no type to go by.
    pub(crate) fn untyped(name: &str, value: &Value) -> Self {
        let content = match value {
            Value::List(items) => {
                Content::List(items.iter().map(|item| Self::untyped("", item)).collect())
            }
            Value::Table(members) => Content::Table(
                members.iter().map(|(key, _, member)| Self::untyped(key, member)).collect(),
            ),
            Value::Null => Content::Scalar(Kind::Null, "null".to_owned(), None),
            scalar => Content::Scalar(scalar.kind(), scalar.text().unwrap_or_default(), None),
        };
        Self::new(name.to_owned(), content)
    }

    /// The node with `origin` for itself and for all inside it.
    pub(crate) fn set_by(mut self, origin: &Origin) -> Self {
        if let Content::Table(inside) | Content::List(inside) = &mut self.content {
            *inside = inside.drain(..).map(|node| node.set_by(origin)).collect();
        }
        self.placed_at(origin.clone())
    }

    pub(crate) fn named(self, name: Cow<'static, str>) -> Self {
        Self { name, ..self }
    }

    pub(crate) fn placed_at(self, origin: Origin) -> Self {
        Self { origin: Box::new(origin).into(), ..self }
    }

    pub(crate) fn origin(&self) -> &Origin {
        self.origin.get_or_init(|| {
            Box::new(match &self.written {
                Some((sheet, id)) => sheet.origin(sheet.document.entry(*id)),
                None => Origin::Default,
            })
        })
    }

    /// The entry that the node is read from, unless it has content of its own.
    pub(super) fn entry(&self) -> Option<Entry<'_>> {
        let (sheet, id) = self.written.as_ref()?;
        matches!(self.content, Content::Written(_)).then(|| sheet.document.entry(*id))
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.content, Content::List(_))
            || self.entry().is_some_and(|entry| entry.kind() == Kind::List)
    }

    pub(crate) fn is_table(&self) -> bool {
        matches!(self.content, Content::Table(_) | Content::Trial(_))
            || self.entry().is_some_and(Entry::is_table)
    }

    pub(crate) fn children(&self) -> &[Self] {
        match (&self.content, &self.written) {
            (Content::Table(inside) | Content::List(inside) | Content::Trial(inside), _) => inside,
            (Content::Written(inside), Some((sheet, id))) => inside.get_or_init(|| {
                let node = |entry: Entry<'_>| {
                    Self::of_entry(sheet, entry.id).named(entry.key().to_owned().into())
                };
                sheet.document.entry(*id).children().map(node).collect()
            }),
            _ => &[],
        }
    }

    /// The members or items, to be changed.
    pub(super) fn children_mut(&mut self) -> &mut [Self] {
        if self.entry().is_some_and(Entry::is_container) {
            let inside = self.children().to_vec();
            self.content =
                if self.is_list() { Content::List(inside) } else { Content::Table(inside) };
        }
        match &mut self.content {
            Content::Table(inside) | Content::List(inside) => inside,
            _ => &mut [],
        }
    }

    /// The last part of the key of the child number `position`.
    pub(crate) fn key_of(&self, position: usize) -> String {
        let name = &self.children()[position].name;
        // An item has a name only if it keeps its number while one before it is left out.
        if self.is_list() && name.is_empty() { position.to_string() } else { name.to_string() }
    }

    /// The member of this name, or the item of this number.
    pub(crate) fn child(&self, key: &str) -> Option<&Self> {
        if self.is_list() {
            return self.children().get(key.parse::<usize>().ok()?);
        }
        self.children().iter().find(|member| member.name == key)
    }

    pub(crate) fn scalar(&self) -> Option<Written<'_>> {
        match &self.content {
            Content::Scalar(kind, text, None) => Some(Written::loose(*kind, text)),
            Content::Scalar(kind, text, reading) => {
                Some(Written { kind: *kind, text, reading: *reading })
            }
            _ => self.entry().filter(|entry| !entry.is_container()).map(Written::of),
        }
    }

    /// Has the scalar given to the type in that way.
    pub(super) fn read_as(&mut self, reading: Reading) {
        if let Some(Written { kind, text, .. }) = self.scalar() {
            self.content = Content::Scalar(kind, text.to_owned(), Some(reading));
        }
    }
}

//! Settings as a tree that a type can read.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::fault::Fault;
use crate::Origin;
use crate::base::text;
use crate::formats::document::EntryId;
use crate::formats::{Document, Entry, Kind, Value, is_exact_number};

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

/// What a scalar is read as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scalar {
    Bool,
    Int,
    Float,
    Text,
}

impl Scalar {
    /// What a scalar that is written as `kind` and `text` is read as at `position`.
    pub(super) fn at(position: Option<&dyn Position>, kind: Kind, text: &str) -> Self {
        let guess = Self::guess(kind, text);
        position.map_or(guess, |position| position.scalar(guess))
    }

    /// With no type to go by, unquoted text is a number or a boolean only if it would print back the same.
    pub(super) fn guess(kind: Kind, text: &str) -> Self {
        let is_number = kind == Kind::Number || kind == Kind::Plain && is_exact_number(text);
        match kind {
            Kind::Bare => Self::Bool,
            Kind::Plain | Kind::Number if matches!(text, "true" | "false") => Self::Bool,
            _ if is_number && Value::decimal(text).parse::<i128>().is_ok() => Self::Int,
            _ if is_number => Self::Float,
            _ => Self::Text,
        }
    }
}

/// What the program's type says of the place where a node stands.
pub(crate) trait Position: Send + Sync {
    /// What a scalar that looks like `guess` is read as.
    fn scalar(&self, guess: Scalar) -> Scalar;
    /// Why the type refuses `node` here, whatever the other settings are.
    fn refusal(&self, node: &Node) -> Option<Fault>;
    fn has_member(&self, name: &str) -> bool;

    /// The members that a struct here must have, and that are no tables themselves.
    fn required_values(&self) -> &[String];

    /// An empty table for the member `name`, if that is a struct or an enum with a tag.
    fn empty_member(&self, name: &str) -> Option<Node>;

    /// The position of `entry`, which is right inside an exact table or list here.
    fn of_exact(&self, entry: Entry<'_>) -> Option<&dyn Position>;

    /// The members of an [unopened](Content::Unopened) table.
    fn open(&self, sheet: &Arc<Sheet>, table: Entry<'_>) -> Vec<Node>;
}

#[derive(Clone)]
pub(crate) struct Node {
    /// The node's key in its table, as the type spells it.
    pub(crate) name: Cow<'static, str>,
    pub(crate) content: Content,
    pub(crate) position: Option<Arc<dyn Position>>,
    /// The entry that had the last word on the node.
    pub(crate) written: Option<(Arc<Sheet>, EntryId)>,
    /// The node's origin. Unless it was given, it is made from `written` when first asked for.
    origin: OnceLock<Box<Origin>>,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// A scalar that is read straight from the node's entry.
    Written,
    Scalar(Kind, String),
    Table(Vec<Node>),
    /// A table that is read straight from its document. Its members get nodes only when they are
    /// asked for, as they are for an error or an origin.
    Unopened(OnceLock<Box<[Node]>>),
    List(Vec<Node>),
    /// A table that no layer has. It reads as `None`, or as an empty table or list.
    Absent,
    /// A value that no type accepts, with a number to know it by.
    Probe(usize),
    /// A member that ends the reading of its table.
    Stop,
}

impl Node {
    pub(crate) fn new(name: impl Into<Cow<'static, str>>, content: Content) -> Self {
        Self { name: name.into(), content, position: None, written: None, origin: OnceLock::new() }
    }

    pub(super) fn text(name: impl Into<Cow<'static, str>>, text: &str) -> Self {
        Self::new(name, Content::Scalar(Kind::Text, text.to_owned()))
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
            scalar => Content::Scalar(scalar.kind(), scalar.text().unwrap_or_default()),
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

    /// Gives the table that `steps` lead to an empty table as its member `name`, if the type wants
    /// a table there. Returns the new member's position.
    pub(crate) fn add_empty_table(&mut self, steps: &[usize], name: &str) -> Option<usize> {
        if matches!(self.content, Content::Absent | Content::Unopened(_)) {
            self.content = Content::Table(self.children().to_vec());
        }
        let (Content::Table(inside) | Content::List(inside)) = &mut self.content else {
            return None;
        };
        if let Some((step, rest)) = steps.split_first() {
            return inside.get_mut(*step)?.add_empty_table(rest, name);
        }
        inside.push(self.position.as_ref()?.empty_member(name)?);
        Some(inside.len() - 1)
    }

    /// Takes out the node that `steps` lead to. Only a lenient program does that, and its tables are
    /// all merged.
    pub(crate) fn remove(&mut self, steps: &[usize]) {
        match (&mut self.content, steps) {
            (Content::Table(inside) | Content::List(inside), [last]) => drop(inside.remove(*last)),
            (Content::Table(inside) | Content::List(inside), [step, rest @ ..]) => {
                inside[*step].remove(rest)
            }
            _ => {}
        }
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

    pub(crate) fn children(&self) -> &[Self] {
        match (&self.content, &self.position, &self.written) {
            (Content::Table(inside) | Content::List(inside), ..) => inside,
            (Content::Unopened(members), Some(position), Some((sheet, id))) => {
                members.get_or_init(|| position.open(sheet, sheet.document.entry(*id)).into())
            }
            _ => &[],
        }
    }

    /// The last part of the key of the child number `position`.
    pub(crate) fn key_of(&self, position: usize) -> String {
        match &self.content {
            Content::List(_) => position.to_string(),
            _ => self.children()[position].name.to_string(),
        }
    }

    /// The member of this name, or the item of this number.
    pub(crate) fn child(&self, key: &str) -> Option<&Self> {
        match &self.content {
            Content::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => self.children().iter().find(|member| member.name == key),
        }
    }

    /// How a scalar is written, and its text.
    pub(crate) fn scalar(&self) -> Option<(Kind, &str)> {
        match (&self.content, &self.written) {
            (Content::Scalar(kind, text), _) => Some((*kind, text)),
            (Content::Written, Some((sheet, id))) => {
                let entry = sheet.document.entry(*id);
                Some((entry.kind(), entry.text()))
            }
            _ => None,
        }
    }

    /// The node as a TOML file would hold it, where a [`Value::Number`] is anything without quotes.
    pub(crate) fn value(&self) -> Value {
        let Some((kind, text)) = self.scalar() else {
            let member = |member: &Self| (member.name.to_string(), 0, member.value());
            return match &self.content {
                Content::List(items) => Value::List(items.iter().map(Self::value).collect()),
                _ => Value::Table(self.children().iter().map(member).collect()),
            };
        };
        let digits =
            || if kind == Kind::Number { Value::decimal(text) } else { text.trim().into() };
        let unquoted = match (kind, Scalar::at(self.position.as_deref(), kind, text)) {
            (Kind::Null, _) => return Value::Null,
            (Kind::Empty, _) => return Value::Empty,
            (Kind::Bare, Scalar::Bool) => Some("true".to_owned()),
            (Kind::Bare, _) => return Value::Bare,
            (_, Scalar::Bool) => text::boolean(text).map(|on| on.to_string()),
            (_, Scalar::Int) => digits().parse::<i128>().ok().map(|whole| whole.to_string()),
            (_, Scalar::Float) if is_exact_number(&digits()) => Some(digits()),
            (_, Scalar::Float) => {
                digits().parse::<f64>().ok().map(|n| format!("{n:?}").to_lowercase())
            }
            (_, Scalar::Text) => None,
        };
        unquoted.map_or_else(|| Value::Text(text.to_owned()), Value::Number)
    }
}

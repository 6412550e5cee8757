//! The canonical key of a field: the way to it from the top level of a file.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::base::text;
use crate::formats::spell;

/// One step of a [`KeyPath`]. A name is the type's own, whichever spelling or alias a layer has used.
#[derive(Clone)]
pub(crate) enum Segment {
    Field(Cow<'static, str>),
    /// A variant of an externally tagged enum.
    Variant(Cow<'static, str>),
    /// The key of a map.
    Entry(Cow<'static, str>),
    Item(usize),
    /// These two stand for every entry and every item, in a mark or in a description of the type.
    AnyEntry,
    AnyItem,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct KeyPath(Vec<Segment>);

impl Segment {
    pub(crate) fn name(&self) -> Cow<'_, str> {
        match self {
            Self::Field(name) | Self::Variant(name) | Self::Entry(name) => Cow::Borrowed(name),
            Self::Item(index) => index.to_string().into(),
            Self::AnyEntry | Self::AnyItem => "*".into(),
        }
    }

    pub(crate) fn is_wildcard(&self) -> bool {
        matches!(self, Self::AnyEntry | Self::AnyItem)
    }
}

/// Two segments are the same step if a file would write them alike.
impl PartialEq for Segment {
    fn eq(&self, other: &Self) -> bool {
        self.is_wildcard() == other.is_wildcard() && self.name() == other.name()
    }
}

impl KeyPath {
    pub(crate) fn of(segments: &[Segment]) -> Self {
        Self(segments.to_vec())
    }

    pub(crate) fn of_fields(names: &[String]) -> Self {
        Self(names.iter().map(|name| Segment::Field(name.clone().into())).collect())
    }

    pub(crate) fn then(&self, segment: Segment) -> Self {
        Self([&self.0[..], &[segment]].concat())
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.iter().map(|segment| segment.name().into_owned()).collect()
    }

    /// Whether this stands for a field of every entry or item, and so is no setting itself.
    pub(crate) fn is_pattern(&self) -> bool {
        self.iter().any(Segment::is_wildcard)
    }

    /// The end of the variable that always sets the field: `DATABASE__POOL_SIZE`.
    pub(crate) fn variable_ending(&self) -> String {
        let part = |segment: &Segment| match segment {
            Segment::AnyEntry => "NAME".to_owned(),
            Segment::AnyItem => "N".to_owned(),
            _ => text::to_env_name(&text::split_camel_case(&segment.name())),
        };
        self.iter().map(part).collect::<Vec<_>>().join("__")
    }
}

impl Deref for KeyPath {
    type Target = Vec<Segment>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for KeyPath {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// The key as the user writes it, with quotes where a part needs them.
impl fmt::Display for KeyPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |own: &Segment| {
            if own.is_wildcard() { "*".to_owned() } else { spell::key(&own.name()) }
        };
        f.write_str(&self.iter().map(part).collect::<Vec<_>>().join("."))
    }
}

//! What a type reads: a node of the merged tree, or an entry that never left its document.

use std::ops::Range;

use super::node::{Content, Key, Node};
use super::scalar::Written;
use crate::formats::{Entry, Kind};

#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Node(&'a Node),
    /// An entry inside a [written](Content::Written) table or list.
    Entry(Entry<'a>),
}

/// The members of a table, or the items of a list, that are still to be read.
#[derive(Clone, Copy)]
pub(super) enum Unread<'a> {
    Nodes(&'a [Node]),
    /// The first of them.
    Entries(Entry<'a>),
}

impl<'a> Source<'a> {
    /// What a node holds. An entry is none of the kinds that only a merge or a probe makes.
    pub(super) fn content(self) -> Option<&'a Content> {
        match self {
            Self::Node(node) => Some(&node.content),
            Self::Entry(_) => None,
        }
    }

    pub(super) fn entry(self) -> Option<Entry<'a>> {
        match self {
            Self::Node(node) => node.entry(),
            Self::Entry(entry) => Some(entry),
        }
    }

    pub(super) fn key(self) -> (&'a str, Key) {
        match self {
            Self::Node(node) => (&node.name, node.key),
            Self::Entry(entry) => (entry.key(), Key::Text),
        }
    }

    pub(super) fn scalar(self) -> Option<Written<'a>> {
        match self {
            Self::Node(node) => node.scalar(),
            Self::Entry(entry) => (!entry.is_container()).then(|| Written::of(entry)),
        }
    }

    pub(super) fn is_table(self) -> bool {
        match self {
            Self::Node(node) => node.is_table(),
            Self::Entry(entry) => entry.is_table(),
        }
    }

    pub(super) fn is_list(self) -> bool {
        match self {
            Self::Node(node) => node.is_list(),
            Self::Entry(entry) => entry.kind() == Kind::List,
        }
    }

    /// Whether nothing is written here: no layer has the table, or a YAML key has nothing after it.
    pub(super) fn is_blank(self) -> bool {
        matches!(self.content(), Some(Content::Absent)) || self.entry().is_some_and(Entry::is_blank)
    }

    /// Where the value stands in its file.
    pub(super) fn span(self) -> Range<usize> {
        match self {
            Self::Node(Node { written: Some((sheet, id)), .. }) => sheet.document.entry(*id).span(),
            Self::Node(_) => 0..0,
            Self::Entry(entry) => entry.span(),
        }
    }

    /// The members or items, and how many they are.
    pub(super) fn inside(self) -> (Unread<'a>, usize) {
        match (self, self.entry()) {
            (_, Some(holder)) => (
                holder.children().next().map_or(Unread::Nodes(&[]), Unread::Entries),
                holder.count(),
            ),
            (Self::Node(node), _) => (Unread::Nodes(node.children()), node.children().len()),
            (Self::Entry(_), None) => (Unread::Nodes(&[]), 0),
        }
    }
}

impl<'a> Unread<'a> {
    pub(super) fn first(self) -> Option<Source<'a>> {
        match self {
            Self::Nodes(nodes) => nodes.first().map(Source::Node),
            Self::Entries(first) => Some(Source::Entry(first)),
        }
    }

    pub(super) fn without_first(self) -> Self {
        match self {
            Self::Nodes(nodes) => Self::Nodes(nodes.get(1..).unwrap_or_default()),
            Self::Entries(first) => first.next().map_or(Self::Nodes(&[]), Self::Entries),
        }
    }
}

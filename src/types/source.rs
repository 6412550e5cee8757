//! What a type reads: a node of the merged tree, or an entry that never left its document.

use super::node::{Content, Node, Position};
use crate::formats::{Entry, Kind};

#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Node(&'a Node),
    /// An entry inside an [unopened](Content::Unopened) table, and the position of what holds it.
    Entry(Entry<'a>, &'a dyn Position),
}

/// The members of a table, or the items of a list, that are still to be read.
#[derive(Clone, Copy)]
pub(super) enum Inside<'a> {
    Nodes(&'a [Node]),
    /// The first of them, and the position of what holds them.
    Entries(Entry<'a>, &'a dyn Position),
}

impl<'a> Source<'a> {
    /// What a node holds. An entry is none of the kinds that only a merge or a probe makes.
    pub(super) fn content(self) -> Option<&'a Content> {
        match self {
            Self::Node(node) => Some(&node.content),
            Self::Entry(..) => None,
        }
    }

    pub(super) fn name(self) -> &'a str {
        match self {
            Self::Node(node) => &node.name,
            Self::Entry(entry, _) => entry.key(),
        }
    }

    /// How a scalar is written, and its text.
    pub(super) fn scalar(self) -> Option<(Kind, &'a str)> {
        match self {
            Self::Node(node) => node.scalar(),
            Self::Entry(entry, _) => (!entry.is_container()).then(|| (entry.kind(), entry.text())),
        }
    }

    pub(super) fn is_table(self) -> bool {
        match self {
            Self::Node(node) => matches!(node.content, Content::Table(_) | Content::Unopened(_)),
            Self::Entry(entry, _) => entry.is_table(),
        }
    }

    pub(super) fn is_list(self) -> bool {
        match self {
            Self::Node(node) => matches!(node.content, Content::List(_)),
            Self::Entry(entry, _) => entry.kind() == Kind::List,
        }
    }

    pub(super) fn is_absent(self) -> bool {
        matches!(self.content(), Some(Content::Absent))
    }

    pub(super) fn position(self) -> Option<&'a dyn Position> {
        match self {
            Self::Node(node) => node.position.as_deref(),
            Self::Entry(entry, holder) => holder.of_exact(entry),
        }
    }

    /// The members or items, and how many they are.
    #[inline(never)]
    pub(super) fn inside(self) -> (Inside<'a>, usize) {
        let holder = match self {
            Self::Entry(entry, _) => entry,
            Self::Node(Node {
                content: Content::Unopened(_), written: Some((sheet, id)), ..
            }) => sheet.document.entry(*id),
            Self::Node(node) => return (Inside::Nodes(node.children()), node.children().len()),
        };
        match (holder.children().next(), self.position()) {
            (Some(first), Some(position)) => (Inside::Entries(first, position), holder.count()),
            _ => (Inside::Nodes(&[]), 0),
        }
    }
}

impl<'a> Inside<'a> {
    pub(super) fn first(self) -> Option<Source<'a>> {
        match self {
            Self::Nodes(nodes) => nodes.first().map(Source::Node),
            Self::Entries(first, holder) => Some(Source::Entry(first, holder)),
        }
    }

    pub(super) fn without_first(self) -> Self {
        match self {
            Self::Nodes(nodes) => Self::Nodes(nodes.get(1..).unwrap_or_default()),
            Self::Entries(first, holder) => {
                first.next().map_or(Self::Nodes(&[]), |next| Self::Entries(next, holder))
            }
        }
    }
}

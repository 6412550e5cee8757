//! The values that the user's layers have at a position. A probe reuses them where serde wants a
//! value before it will go on.

use std::sync::Arc;

use super::node::{Node, Sheet};
use crate::base::text;
use crate::formats::document::EntryId;
use crate::formats::{Entry, Kind};

#[derive(Clone)]
pub(crate) struct Example {
    sheet: Arc<Sheet>,
    id: EntryId,
}

impl Example {
    pub(super) fn new(sheet: &Arc<Sheet>, id: EntryId) -> Self {
        Self { sheet: sheet.clone(), id }
    }

    pub(super) fn entry(&self) -> Entry<'_> {
        self.sheet.document.entry(self.id)
    }

    pub(super) fn inside(&self) -> impl Iterator<Item = Self> {
        let values = self.entry().children().filter(|entry| entry.kind() != Kind::Null);
        values.map(|entry| Self { sheet: self.sheet.clone(), id: entry.id })
    }

    /// The member of this table that has exactly this key.
    pub(super) fn member(&self, key: &str) -> Option<Self> {
        let entry = self.entry().children().take(1000).find(|entry| entry.has_key(key))?;
        Some(Self { sheet: self.sheet.clone(), id: entry.id })
    }

    pub(super) fn node(&self) -> Node {
        Node::of_entry(&self.sheet, self.id).named(self.entry().key().to_owned().into())
    }
}

/// What `tables` have under a key that spells `name`.
pub(super) fn members(tables: &[Example], name: &str) -> Vec<Example> {
    let mut found = Vec::new();
    for table in tables {
        let is_it = |entry: &Entry<'_>| {
            text::eq_field_name(entry.key(), name) && entry.kind() != Kind::Null
        };
        let entries = table.entry().children().filter(is_it);
        found.extend(entries.map(|entry| Example { sheet: table.sheet.clone(), id: entry.id }));
    }
    found
}

/// The first of `examples`. A table also gets the keys that only the next few have, since several
/// layers may make it up between them.
pub(super) fn merged(examples: &[Example]) -> Option<Node> {
    let first = examples.first()?;
    let tables: Vec<Example> =
        examples.iter().take(16).take_while(|one| one.entry().is_table()).cloned().collect();
    if tables.len() < 2 {
        return Some(first.node());
    }
    let mut inside: Vec<Node> = Vec::new();
    for member in tables.iter().flat_map(Example::inside) {
        let key = member.entry().key();
        if inside.iter().all(|known| !text::eq_field_name(&known.name, key)) {
            inside.extend(merged(&members(&tables, key)));
        }
    }
    Some(Node::table(inside).named(first.node().name))
}

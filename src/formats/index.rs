//! Finding a key of a table while a document is being read, for formats in which a key stands once.

use std::collections::HashMap;
use std::hash::BuildHasher as _;

use super::document::{Document, Entry, EntryId};

/// A document with fewer keys than this is simply searched.
const FEW: usize = 64;

#[derive(Default)]
pub(super) struct KeyIndex {
    /// By the hash of table and key, or the next free number after it. It holds no text, to stay small.
    entries: Option<HashMap<u32, EntryId>>,
    /// How many of the document's entries are in it.
    count: EntryId,
}

impl KeyIndex {
    pub(super) fn find<'a>(
        &mut self,
        document: &'a Document,
        table: EntryId,
        key: &str,
    ) -> Option<Entry<'a>> {
        if document.len() < FEW {
            return document.entry(table).children().find(|child| child.key() == key);
        }
        let entries = self.entries.get_or_insert_default();
        while (self.count as usize) < document.len() {
            self.count += 1;
            let entry = document.entry(self.count);
            let Some(parent) = entry.parent().filter(|parent| parent.is_table()) else { continue };
            let mut number = entries.hasher().hash_one((parent.id, entry.key())) as u32;
            while entries.contains_key(&number) {
                number = number.wrapping_add(1);
            }
            entries.insert(number, entry.id);
        }
        let first = entries.hasher().hash_one((table, key)) as u32;
        let mut candidates = (0..)
            .map_while(|step| entries.get(&first.wrapping_add(step)))
            .map(|id| document.entry(*id));
        candidates.find(|entry| {
            entry.key() == key && entry.parent().is_some_and(|parent| parent.id == table)
        })
    }
}

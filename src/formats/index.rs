//! Finding a key of a table while a document is being read, for formats in which a key stands once.

use std::collections::HashMap;
use std::hash::BuildHasher as _;

use super::document::{Document, Entry, EntryId};

/// A table with no more keys than this is simply searched.
const FEW: usize = 12;

#[derive(Default)]
pub(super) struct KeyIndex {
    /// Each entry by the hash of its table and key, or by the next free number after that. The map
    /// holds no text, to stay small.
    entries: Option<HashMap<u32, EntryId>>,
    /// How many of the document's entries have been considered for the index.
    count: EntryId,
}

impl KeyIndex {
    pub(super) fn find<'a>(
        &mut self,
        document: &'a Document,
        table: EntryId,
        key: &str,
    ) -> Option<Entry<'a>> {
        let early = document.entry(table).children().take(FEW).find(|child| child.key() == key);
        if early.is_some() || document.entry(table).count() <= FEW {
            return early;
        }
        let entries = self.entries.get_or_insert_default();
        while (self.count as usize) < document.len() {
            self.count += 1;
            let entry = document.entry(self.count);
            let is_large_table = |parent: &Entry<'_>| parent.is_table() && parent.count() > FEW;
            let Some(parent) = entry.parent().filter(is_large_table) else { continue };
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

#[cfg(test)]
mod tests {
    use super::FEW;
    use crate::formats::{MOST_KEYS, toml};

    #[test]
    fn a_key_that_stands_twice_is_found_in_a_table_of_any_size() {
        for size in 1..3 * FEW {
            let text: String = (0..size).map(|n| format!("a.k{n} = 1\nb.k{n} = 1\n")).collect();
            assert_eq!(
                toml::parse(&text, MOST_KEYS).map(|document| document.len()),
                Ok(2 * size + 2)
            );
            for again in 0..size {
                let error = toml::parse(&format!("{text}a.k{again} = 2"), MOST_KEYS).err();
                assert_eq!(error.map(|error| error.line), Some(2 * size + 1));
            }
        }
    }
}

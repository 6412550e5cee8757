//! Finding a key of a table while a document is being read, for formats in which a key stands once.

use std::collections::HashMap;
use std::hash::{BuildHasher as _, BuildHasherDefault, Hasher, RandomState};

use super::document::{Document, Entry, EntryId};

/// A table with no more keys than this is simply searched.
const FEW: usize = 12;

#[derive(Default)]
pub(super) struct KeyIndex {
    /// Each entry by the hash of its table and key, or by the next free number after that. The map
    /// holds no text, to stay small.
    entries: NumberMap,
    /// Making this costs a system call, so it waits for the first large table.
    hasher: Option<RandomState>,
    /// The last key of each large table that is among `entries`.
    last_keys: NumberMap,
}

type NumberMap = HashMap<u32, EntryId, BuildHasherDefault<Spread>>;

/// Hashes a number that no file can choose freely, by spreading it over 64 bits.
#[derive(Default)]
struct Spread(u64);

impl Hasher for Spread {
    fn write_u32(&mut self, number: u32) {
        self.0 = number.into();
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |number, byte| number << 8 | u64::from(*byte));
    }

    fn finish(&self) -> u64 {
        self.0 << 32 | self.0
    }
}

impl KeyIndex {
    pub(super) fn find<'a>(
        &mut self,
        document: &'a Document,
        table: EntryId,
        key: &str,
    ) -> Option<Entry<'a>> {
        let holder = document.entry(table);
        if holder.count() <= FEW {
            return holder.children().find(|child| child.has_key(key));
        }
        let (entries, hasher) = (&mut self.entries, self.hasher.get_or_insert_default());
        let last_key = self.last_keys.get(&table).map(|id| document.entry(*id));
        let first_new = last_key.map_or(holder.children().next(), Entry::next);
        self.last_keys.insert(table, holder.last_child()?.id);
        for entry in std::iter::successors(first_new, |entry| entry.next()) {
            let mut number = hasher.hash_one((table, entry.key())) as u32;
            while entries.contains_key(&number) {
                number = number.wrapping_add(1);
            }
            entries.insert(number, entry.id);
        }
        let first = hasher.hash_one((table, key)) as u32;
        let mut candidates = (0..)
            .map_while(|step| entries.get(&first.wrapping_add(step)))
            .map(|id| document.entry(*id));
        candidates.find(|entry| {
            entry.has_key(key) && entry.parent().is_some_and(|parent| parent.id == table)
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

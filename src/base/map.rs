//! A map and a set whose keys are text.
//!
//! The standard map is compiled again for each type of value, at 5 to 10 KiB a time. Here it only
//! ever holds positions in a list, so a program holds one copy of it.

use std::collections::BTreeMap;
use std::mem;

/// A map from text to values, which is iterated in the order of its keys.
#[derive(Default)]
pub(crate) struct TextMap<V> {
    keys: TextSet,
    /// The values, in the order in which their keys were added.
    values: Vec<V>,
}

impl<V> TextMap<V> {
    pub(crate) fn keys(&self) -> &TextSet {
        &self.keys
    }

    pub(crate) fn get(&self, key: &str) -> Option<&V> {
        self.values.get(self.keys.number_of(key)?)
    }

    /// The value of `key`, which is the default if it is new.
    pub(crate) fn entry(&mut self, key: &str) -> &mut V
    where
        V: Default,
    {
        let number = self.keys.add(key);
        if number == self.values.len() {
            self.values.push(V::default());
        }
        &mut self.values[number]
    }

    pub(crate) fn into_pairs(mut self) -> impl Iterator<Item = (String, V)>
    where
        V: Default,
    {
        self.keys.0.into_iter().map(move |(key, number)| (key, mem::take(&mut self.values[number])))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &V)> {
        self.keys.0.iter().map(|(key, number)| (key.as_str(), &self.values[*number]))
    }
}

#[cfg(feature = "spec")]
impl<V: Default> FromIterator<(String, V)> for TextMap<V> {
    fn from_iter<I: IntoIterator<Item = (String, V)>>(pairs: I) -> Self {
        let mut map = Self::default();
        pairs.into_iter().for_each(|(key, value)| *map.entry(&key) = value);
        map
    }
}

/// A set of texts, which is iterated in alphabetical order. Each text is numbered by how many were
/// added before it.
#[derive(Default)]
pub(crate) struct TextSet(BTreeMap<String, usize>);

impl TextSet {
    /// Adds `text`, and says whether it is new.
    pub(crate) fn insert(&mut self, text: &str) -> bool {
        self.len() == self.add(text)
    }

    /// Adds `text` if it is new, and returns its number.
    #[inline(never)]
    pub(crate) fn add(&mut self, text: &str) -> usize {
        let count = self.len();
        *self.0.entry(text.to_owned()).or_insert(count)
    }

    #[inline(never)]
    fn number_of(&self, text: &str) -> Option<usize> {
        self.0.get(text).copied()
    }

    pub(crate) fn contains(&self, text: &str) -> bool {
        self.number_of(text).is_some()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(never)]
    pub(crate) fn any(&self, test: &dyn Fn(&str) -> bool) -> bool {
        self.0.keys().any(|text| test(text))
    }

    #[inline(never)]
    pub(crate) fn to_vec(&self) -> Vec<&str> {
        self.0.keys().map(String::as_str).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    proptest::proptest! {
        #[test]
        fn it_holds_what_the_standard_map_would(keys in proptest::collection::vec("[a-c]{0,2}", 0..30)) {
            let (mut ours, mut standard) = (super::TextMap::<Vec<usize>>::default(), BTreeMap::new());
            for (turn, key) in keys.iter().enumerate() {
                proptest::prop_assert_eq!(ours.get(key), standard.get(key.as_str()));
                ours.entry(key).push(turn);
                standard.entry(key.as_str()).or_insert_with(Vec::new).push(turn);
            }
            proptest::prop_assert!(ours.iter().eq(standard.iter().map(|(key, turns)| (*key, turns))));
        }
    }
}

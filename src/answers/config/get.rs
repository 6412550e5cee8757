//! `config get`, the one place where a secret is printed.

use super::Config;
use crate::Error;
use crate::merge::{Given, State};

impl Config<'_> {
    /// One line for each value, and nothing for a setting that has none.
    pub(super) fn get(&mut self, name: &str) -> Result<Vec<u8>, Error> {
        if let Some(key) = self.table_key(name) {
            return key.get().map(String::into_bytes);
        }
        let key = self.key(name)?;
        let mut values: Vec<_> = key
            .targets
            .iter()
            .map(|(path, slot)| self.show(path).state(slot.arg.get_id()).and_then(State::effective))
            .collect();
        values.dedup();
        let [value] = &values[..] else {
            let keys: Vec<String> = key.targets.iter().map(|(path, slot)| slot.key(path)).collect();
            return Err(Error::usage(format!(
                "'{}' differs from command to command; name one of: {}",
                key.slot().name,
                keys.join(", ")
            )));
        };
        let words = match value {
            Some(Given::Flag(on)) => Given::Flag(*on != key.inverted).words(),
            other => other.as_ref().map(Given::words).unwrap_or_default(),
        };
        Ok(words
            .iter()
            .flat_map(|word| [word.as_encoded_bytes(), b"\n"])
            .flatten()
            .copied()
            .collect())
    }
}

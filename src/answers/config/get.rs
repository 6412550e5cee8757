//! `config get`, the one place where a secret is printed.

use super::Config;
use crate::Error;
use crate::merge::{MergedOpt, OptValue};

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
            .map(|(path, opt)| {
                self.show(path).setting(opt.arg.get_id()).and_then(MergedOpt::effective)
            })
            .collect();
        values.dedup();
        let [value] = &values[..] else {
            let keys: Vec<String> = key.targets.iter().map(|(path, opt)| opt.key(path)).collect();
            return Err(Error::usage(format!(
                "'{}' differs from command to command; name one of: {}",
                key.opt().name,
                keys.join(", ")
            )));
        };
        let words = match value {
            Some(OptValue::Flag(on)) => OptValue::Flag(*on != key.inverted).words(),
            other => other.as_ref().map(OptValue::words).unwrap_or_default(),
        };
        Ok(words
            .iter()
            .flat_map(|word| [word.as_encoded_bytes(), b"\n"])
            .flatten()
            .copied()
            .collect())
    }
}

//! `config get`, the one place where a secret is printed.

use super::Config;
use crate::Error;
use crate::merge::{OptValue, unknown};

impl Config<'_> {
    /// What `get` prints: one line for each value, and nothing for a setting that has none. A
    /// script will use this text, so `get` fails wherever a run would.
    pub(super) fn get(&mut self, name: &str) -> Result<Vec<u8>, Error> {
        if self.program.choices.strict {
            unknown::on_path(self.program, self.layers, &[], self.diagnostics);
        }
        self.diagnostics.stop_on_errors()?;
        if let Some(key) = self.own_key(name) {
            return Ok(self.get_own(key).into_bytes());
        }
        let key = self.key(name)?.not_a_table()?;
        let mut values = Vec::new();
        for (path, opt) in &key.targets {
            let setting = self.setting(path, opt);
            if setting.is_faulty || !setting.invalid_values().is_empty() {
                self.diagnostics.stop_on_errors()?;
            }
            values.push(setting.effective());
        }
        values.dedup();
        let [value] = &values[..] else {
            let keys: Vec<String> = key.targets.iter().map(|(path, opt)| opt.key(path)).collect();
            return Err(Error::usage(format_args!(
                "'{}' differs from command to command; name one of: {}",
                key.opt().name,
                keys.join(", ")
            )));
        };
        let words = match value {
            Some(OptValue::Flag(on)) => OptValue::Flag(*on != key.inverted).exposed_words(),
            other => other.as_ref().map(OptValue::exposed_words).unwrap_or_default(),
        };
        let mut out = Vec::new();
        for word in &words {
            out.extend_from_slice(word.as_encoded_bytes());
            out.push(b'\n');
        }
        Ok(out)
    }
}

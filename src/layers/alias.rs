//! The `[alias]` section: a word that stands for other words.

use std::collections::BTreeMap;

use super::Layers;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::formats::Value;
use crate::{Error, Origin};

pub(crate) const MOST_EXPANSIONS: usize = 32;

pub(crate) struct Alias<'a> {
    pub(crate) origin: Origin,
    value: &'a Value,
}

impl Alias<'_> {
    /// Split as a shell would split it, though no shell is involved and nothing is expanded.
    pub(crate) fn words(&self) -> Result<Vec<String>, Error> {
        let words = match self.value {
            Value::List(items) => items.iter().map(Value::text).collect(),
            other => other.text().and_then(|text| shell_words::split(&text).ok()),
        };
        let invalid = || {
            Error::value(format!(
                "{}: an alias must be one or more words, with every quote closed",
                self.origin
            ))
        };
        words
            .filter(|words: &Vec<String>| !words.is_empty() && !words.concat().contains('\0'))
            .ok_or_else(invalid)
    }

    /// What it stands for, up to the first option: a value after that may be a secret.
    pub(crate) fn summary(&self) -> String {
        let words = self.words().unwrap_or_default();
        let shown = words
            .iter()
            .take_while(|word| !word.starts_with('-'))
            .take(3)
            .take_while(|word| word.chars().all(|c| c.is_alphanumeric() || c == '-'));
        let shown: Vec<&str> = shown.map(String::as_str).collect();
        let more = (shown.len() < words.len()).then_some("...");
        format!(
            "Alias for '{}', from {}",
            text::clip(&shown.into_iter().chain(more).collect::<Vec<_>>().join(" "), 60),
            self.origin
        )
    }
}

impl Layers {
    /// Each alias, from the highest file that has it. A project file has no say.
    pub(crate) fn aliases(&self) -> BTreeMap<&str, Alias<'_>> {
        let mut aliases = BTreeMap::new();
        for layer in self.each_file().filter(|layer| !layer.project && layer.prefix.is_empty()) {
            let entries: Vec<_> = layer.entries_of("alias").collect();
            for entry in entries.into_iter().rev() {
                aliases.entry(entry.key.as_str()).or_insert_with(|| Alias {
                    origin: layer.file.origin(entry),
                    value: &entry.value,
                });
            }
        }
        aliases
    }

    pub(crate) fn warn_of_project_aliases(&self, diagnostics: &mut Diagnostics) {
        for layer in self.each_file().filter(|layer| layer.project && layer.prefix.is_empty()) {
            if let Some(entry) = layer.entries_of("alias").next() {
                diagnostics.warn(|| {
                    format!(
                        "{}: aliases are not read from a project file",
                        layer.file.origin(entry)
                    )
                });
            }
        }
    }
}

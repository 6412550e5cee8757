//! The `[alias]` section: a word that stands for other words.

use super::file::File;
use super::{Layers, Trust};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::formats::{Entry, Value};
use crate::{Error, Origin};

pub(crate) const MOST_EXPANSIONS: usize = 32;

pub(crate) struct Alias<'a> {
    file: &'a File,
    entry: Entry<'a>,
}

impl<'a> Alias<'a> {
    pub(crate) fn name(&self) -> &'a str {
        self.entry.key()
    }

    pub(crate) fn origin(&self) -> Origin {
        self.file.origin(self.entry)
    }
    /// Split as a shell would split it, though no shell is involved and nothing is expanded.
    pub(crate) fn words(&self) -> Result<Vec<String>, Error> {
        let words = match &self.entry.value() {
            Value::List(items) => items.iter().map(Value::text).collect(),
            other => other.text().and_then(|text| shell_words::split(&text).ok()),
        };
        let invalid = || {
            Error::value(format!(
                "{}: an alias must be one or more words, with every quote closed",
                self.origin()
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
            self.origin()
        )
    }
}

impl Layers<'_> {
    fn aliases_with(&self, trust: Trust) -> impl Iterator<Item = impl Iterator<Item = Alias<'_>>> {
        let parts = self.file_parts().filter(move |(part, own)| part.is_whole() && *own == trust);
        parts.map(|(part, _)| {
            part.entries_of("alias").map(|entry| Alias { file: &part.file, entry })
        })
    }

    /// The alias `name`, from the highest file that has it. A project file has no say.
    pub(crate) fn alias(&self, name: &str) -> Option<Alias<'_>> {
        self.aliases_with(Trust::User)
            .find_map(|aliases| aliases.filter(|alias| alias.name() == name).last())
    }

    /// The aliases whose names start with `start`, sorted, and at most `most` of them.
    pub(crate) fn aliases(&self, start: &str, most: usize) -> Vec<Alias<'_>> {
        let mut found = std::collections::BTreeMap::new();
        for (file, aliases) in self.aliases_with(Trust::User).enumerate() {
            for alias in aliases.filter(|alias| alias.name().starts_with(start)) {
                let counts = found
                    .get(alias.name())
                    .map_or(found.len() < most, |(known_in, _)| *known_in == file);
                if counts {
                    found.insert(alias.name(), (file, alias));
                }
            }
        }
        found.into_values().map(|(_, alias)| alias).collect()
    }

    pub(crate) fn warn_of_project_aliases(&self, diagnostics: &mut Diagnostics) {
        for alias in self.aliases_with(Trust::Project).filter_map(|mut aliases| aliases.next()) {
            diagnostics
                .warn(|| format!("{}: aliases are not read from a project file", alias.origin()));
        }
    }
}

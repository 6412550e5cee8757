//! The `[alias]` section: a word that stands for other words.

use super::file::File;
use super::{Layers, Trust};
use crate::base::error::Diagnostics;
use crate::base::map::TextMap;
use crate::base::text;
use crate::definition::Program;
use crate::formats::{Entry, Value};
use crate::{Error, Origin};

pub(crate) const MOST_EXPANSIONS: usize = 32;

const MOST_WORDS: usize = 1000;

#[derive(Clone, Copy)]
pub(crate) struct Alias<'a> {
    file: &'a File,
    entry: Entry<'a>,
}

impl<'a> Alias<'a> {
    pub(crate) fn name(&self) -> &'a str {
        self.entry.key()
    }

    /// What the alias stands for, as one line.
    pub(crate) fn line(&self) -> String {
        self.entry
            .value()
            .text()
            .unwrap_or_else(|| shell_words::join(self.words().unwrap_or_default()))
    }

    pub(crate) fn origin(&self) -> Origin {
        self.file.origin(self.entry)
    }
    /// The alias's words, split as a shell would split them. No shell is involved, and nothing is
    /// expanded.
    pub(crate) fn words(&self) -> Result<Vec<String>, Error> {
        let words = match &self.entry.value() {
            Value::List(items) => items.iter().map(Value::text).collect(),
            // Splitting takes memory for each word, so they are counted first.
            other => other
                .text()
                .filter(|text| text.split_whitespace().nth(MOST_WORDS).is_none())
                .and_then(|text| shell_words::split(&text).ok()),
        };
        let invalid = || {
            Error::value(format_args!(
                "{}: an alias must be one or more words, with every quote closed, within the limit of {MOST_WORDS} words",
                self.origin()
            ))
        };
        words
            .filter(|words: &Vec<String>| {
                !words.is_empty() && words.len() <= MOST_WORDS && !words.concat().contains('\0')
            })
            .ok_or_else(invalid)
    }

    /// The commands that the alias stands for. Any other word of it may be a secret.
    pub(crate) fn commands(&self, program: &Program, aliases: &[Self]) -> String {
        let (words, mut path) = (self.words().unwrap_or_default(), Vec::new());
        for word in &words {
            let is_alias =
                || path.is_empty() && aliases.iter().take(200).any(|alias| alias.name() == word);
            let Some(name) =
                program.known_child(&path, word).or_else(|| is_alias().then(|| word.clone()))
            else {
                break;
            };
            path.push(name);
        }
        let shown = words[..path.len()].join(" ");
        let more = match path.len() {
            count if count == words.len() => "",
            0 => "...",
            _ => " ...",
        };
        text::clip(&(shown + more), 60)
    }

    pub(crate) fn summary(&self, program: &Program, aliases: &[Self]) -> String {
        format!("Alias for '{}', from {}", self.commands(program, aliases), self.origin())
    }
}

impl Layers<'_> {
    /// The aliases of each file that has this trust, the highest file's first.
    #[inline(never)]
    fn aliases_with(&self, trust: Trust) -> Vec<(&File, Vec<Entry<'_>>)> {
        let parts = self.file_parts().filter(|(part, own)| part.is_whole() && *own == trust);
        parts.map(|(part, _)| (&*part.file, part.entries_of("alias"))).collect()
    }

    /// The alias `name`, from the highest file that has it. A project file has no say.
    pub(crate) fn alias(&self, name: &str) -> Option<Alias<'_>> {
        self.aliases_with(Trust::User).iter().find_map(|(file, entries)| {
            Some(Alias { file, entry: *entries.iter().rfind(|entry| entry.key() == name)? })
        })
    }

    /// The aliases whose names start with `start`, sorted, and at most `most` of them.
    pub(crate) fn aliases(&self, start: &str, most: usize) -> Vec<Alias<'_>> {
        let mut found = TextMap::<Option<Alias<'_>>>::default();
        for (file, entries) in &self.aliases_with(Trust::User) {
            for entry in entries.iter().filter(|entry| entry.key().starts_with(start)) {
                let counts = match found.get(entry.key()) {
                    Some(Some(known)) => std::ptr::eq(known.file, *file),
                    _ => found.keys().len() < most,
                };
                if counts {
                    *found.entry(entry.key()) = Some(Alias { file, entry: *entry });
                }
            }
        }
        found.iter().filter_map(|(_, alias)| *alias).collect()
    }

    pub(crate) fn warn_of_project_aliases(&self, diagnostics: &mut Diagnostics) {
        for (file, entries) in &self.aliases_with(Trust::Project) {
            if let Some(first) = entries.first() {
                diagnostics.warn(|| {
                    format!("{}: aliases are not read from a project file", file.origin(*first))
                });
            }
        }
    }
}

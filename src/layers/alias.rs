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

    /// What it stands for, as one line.
    pub(crate) fn line(&self) -> String {
        self.entry
            .value()
            .text()
            .unwrap_or_else(|| shell_words::join(self.words().unwrap_or_default()))
    }

    pub(crate) fn origin(&self) -> Origin {
        self.file.origin(self.entry)
    }
    /// Split as a shell would split it, though no shell is involved and nothing is expanded.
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

    /// The commands that it stands for. Any other word may be a secret.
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
        let more = (path.len() < words.len()).then_some("...");
        text::clip(
            &words[..path.len()]
                .iter()
                .map(String::as_str)
                .chain(more)
                .collect::<Vec<_>>()
                .join(" "),
            60,
        )
    }

    pub(crate) fn summary(&self, program: &Program, aliases: &[Self]) -> String {
        format!("Alias for '{}', from {}", self.commands(program, aliases), self.origin())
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
        let mut found = TextMap::<Option<(usize, Alias<'_>)>>::default();
        for (file, aliases) in self.aliases_with(Trust::User).enumerate() {
            for alias in aliases.filter(|alias| alias.name().starts_with(start)) {
                let counts = match found.get(alias.name()) {
                    Some(Some((known_in, _))) => *known_in == file,
                    _ => found.keys().len() < most,
                };
                if counts {
                    *found.entry(alias.name()) = Some((file, alias));
                }
            }
        }
        found.iter().filter_map(|(_, known)| known.map(|(_, alias)| alias)).collect()
    }

    pub(crate) fn warn_of_project_aliases(&self, diagnostics: &mut Diagnostics) {
        for alias in self.aliases_with(Trust::Project).filter_map(|mut aliases| aliases.next()) {
            diagnostics
                .warn(|| format!("{}: aliases are not read from a project file", alias.origin()));
        }
    }
}

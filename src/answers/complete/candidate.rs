//! One thing that TAB offers, and its description.

use clap::builder::StyledStr;

use crate::Origin;
use crate::base::styled::{clipped, width};
use crate::base::text;
use crate::merge::MergedOpt;

#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    /// The whole word, unescaped.
    pub(crate) word: String,
    /// How many bytes at the start of the word a listing leaves out: `--opt=`, or the folders of a
    /// path.
    pub(crate) stem: usize,
    pub(crate) help: String,
    /// The effective value, masked and printable, and its origin unless it is the default.
    pub(crate) value: Option<(String, Option<String>)>,
    /// The other names that are offered for the same thing: an option's short one, or a command's
    /// aliases.
    pub(crate) also: Vec<String>,
    /// Whether more is to follow the word, so that the shell adds no space.
    pub(crate) open: bool,
    /// Whether the candidate is offered only when nothing else fits.
    pub(crate) obscure: bool,
    /// Whether the program's own completer chose the candidate, which then need not start with the
    /// typed word.
    pub(crate) is_chosen: bool,
}

impl Candidate {
    #[inline(never)]
    pub(crate) fn new(word: impl Into<String>, help: Option<&StyledStr>) -> Self {
        let help = help.map(ToString::to_string).unwrap_or_default();
        Self { word: word.into(), help: text::first_line(&help).to_owned(), ..Self::default() }
    }

    pub(crate) fn each(words: &[&str]) -> Vec<Self> {
        words.iter().map(|word| Self::new(*word, None)).collect()
    }

    pub(crate) fn showing(self, setting: Option<&MergedOpt>) -> Self {
        let shown = setting
            .map(MergedOpt::shown)
            .and_then(|setting| Some((setting, setting.noteworthy()?)));
        let value = shown.map(|(setting, (given, origin))| match origin {
            Origin::Default => (format!("default: {}", given.show(&setting.opt)), None),
            _ => (given.show(&setting.opt), Some(origin.short())),
        });
        Self { value, ..self }
    }

    pub(super) fn label(&self) -> String {
        let others: String = self.also.iter().map(|name| format!(", {name}")).collect();
        text::printable(&format!("{}{others}", self.word.get(self.stem..).unwrap_or(&self.word)))
    }

    pub(super) fn has_description(&self) -> bool {
        self.value.is_some() || !self.help.is_empty()
    }

    /// The description, in at most `room` columns. The value goes first, because a cut takes off
    /// the end.
    pub(crate) fn description(&self, room: usize) -> String {
        let value = match &self.value {
            None => return clipped(&text::printable(&self.help), room, "..."),
            Some((value, None)) => value.clone(),
            Some((value, Some(origin))) => Some(format!("{value} (from {origin})"))
                .filter(|full| width(full) <= room)
                .unwrap_or_else(|| format!("now {value}")),
        };
        let bar = if self.help.is_empty() { "" } else { " | " };
        clipped(&format!("{value}{bar}{}", text::printable(&self.help)), room, "...")
    }
}

/// Keeps the candidates that are `wanted`. This is `Vec::retain`, compiled only once.
#[inline(never)]
pub(super) fn keep(found: &mut Vec<Candidate>, wanted: &mut dyn FnMut(&Candidate) -> bool) {
    found.retain(wanted);
}

/// Puts `prefix` in front of each word.
#[inline(never)]
pub(crate) fn behind(prefix: &str, mut found: Vec<Candidate>) -> Vec<Candidate> {
    for candidate in &mut found {
        candidate.word.insert_str(0, prefix);
        candidate.stem += prefix.len();
    }
    found
}

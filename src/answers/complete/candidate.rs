//! One thing that TAB offers, and its description.

use clap::builder::StyledStr;

use crate::Origin;
use crate::base::text;
use crate::merge::MergedOpt;

#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    /// The whole word, unescaped.
    pub(crate) word: String,
    /// A listing leaves out this many bytes at its start: `--opt=`, or the folders of a path.
    pub(crate) stem: usize,
    pub(crate) help: String,
    /// The effective value, masked and printable, and its origin unless it is the default.
    pub(crate) value: Option<(String, Option<String>)>,
    /// The short name of a long option, if that is offered too.
    pub(crate) short: Option<char>,
    /// More is to follow, so no space does.
    pub(crate) open: bool,
    /// Offered only when nothing else fits.
    pub(crate) obscure: bool,
}

impl Candidate {
    pub(crate) fn new(word: impl Into<String>, help: Option<&StyledStr>) -> Self {
        let help = help.map(ToString::to_string).unwrap_or_default();
        Self {
            word: word.into(),
            help: help.lines().next().unwrap_or_default().to_owned(),
            ..Self::default()
        }
    }

    pub(super) fn each(words: &[&str]) -> Vec<Self> {
        words.iter().map(|word| Self::new(*word, None)).collect()
    }

    pub(crate) fn behind(self, prefix: &str) -> Self {
        Self { word: format!("{prefix}{}", self.word), stem: prefix.len() + self.stem, ..self }
    }

    pub(crate) fn showing(self, setting: Option<&MergedOpt>) -> Self {
        let shown = setting.and_then(|setting| Some((setting, setting.noteworthy()?)));
        let value = shown.map(|(setting, (given, origin))| match origin {
            Origin::Default => (format!("default: {}", given.show(&setting.opt)), None),
            _ => (given.show(&setting.opt), Some(origin.short())),
        });
        Self { value, ..self }
    }

    pub(super) fn label(&self) -> String {
        let short = self.short.map(|short| format!(", -{short}")).unwrap_or_default();
        text::printable(&format!("{}{short}", self.word.get(self.stem..).unwrap_or(&self.word)))
    }

    pub(super) fn has_description(&self) -> bool {
        self.value.is_some() || !self.help.is_empty()
    }

    /// The value goes first, since it is the end of a description that gets cut.
    pub(crate) fn description(&self, room: usize) -> String {
        let value = self.value.iter().map(|(value, origin)| {
            let Some(origin) = origin else { return value.clone() };
            Some(format!("{value} (from {origin})"))
                .filter(|full| full.chars().count() <= room)
                .unwrap_or_else(|| format!("now {value}"))
        });
        let parts: Vec<String> = value
            .chain(Some(text::printable(&self.help)).filter(|help| !help.is_empty()))
            .collect();
        text::clip(&parts.join(" | "), room)
    }
}

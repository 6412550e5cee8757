//! One thing that TAB offers, and its description.

use clap::builder::StyledStr;

use crate::Origin;
use crate::base::text;
use crate::merge::{MergedOpt, OptValue};

#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    /// The whole word, unescaped.
    pub(crate) word: String,
    /// A listing leaves out this many bytes at its start: `--opt=`, or the folders of a path.
    pub(crate) stem: usize,
    pub(crate) help: String,
    /// The effective value, masked and printable, and its origin unless it is the default.
    pub(crate) value: Option<(String, Option<String>)>,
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

    pub(crate) fn behind(self, prefix: &str) -> Self {
        Self { word: format!("{prefix}{}", self.word), stem: prefix.len() + self.stem, ..self }
    }

    pub(crate) fn showing(self, setting: Option<&MergedOpt>) -> Self {
        let shown = setting.and_then(|setting| {
            Some((
                setting,
                setting
                    .untyped()
                    .filter(|(given, _)| matches!(given, OptValue::Flag(_) | OptValue::Count(_)))
                    .or(setting.noteworthy())?,
            ))
        });
        Self {
            value: shown.map(|(setting, (given, origin))| {
                (given.show(&setting.opt), (origin != Origin::Default).then(|| origin.short()))
            }),
            ..self
        }
    }

    pub(super) fn label(&self) -> String {
        text::printable(self.word.get(self.stem..).unwrap_or(&self.word))
    }

    pub(super) fn has_description(&self) -> bool {
        self.value.is_some() || !self.help.is_empty()
    }

    /// The value goes first, since it is the end of a description that gets cut.
    pub(crate) fn description(&self, room: usize) -> String {
        let value = self.value.iter().map(|(value, origin)| {
            let full = origin.as_ref().map(|origin| format!("{value} (from {origin})"));
            full.filter(|full| full.chars().count() <= room).unwrap_or_else(|| value.clone())
        });
        let parts: Vec<String> = value
            .chain(Some(text::printable(&self.help)).filter(|help| !help.is_empty()))
            .collect();
        text::clip(&parts.join(" | "), room)
    }
}

//! What a line can get in place of values: help, TAB, a `config` command or a manual.
//!
//! Each of them ends in an [`Answer`], which is text to print. Each reads the same `Merged` as a
//! run does, which is why they agree with a run, and none does any of the program's work. `advice`
//! answers the author's `audit`, and `plugin` prepares the process of a plug-in.

pub(crate) mod advice;
pub(crate) mod complete;
pub(crate) mod config;
pub(crate) mod help;
#[cfg(feature = "man")]
pub(crate) mod manual;
pub(crate) mod plugin;

use crate::Error;

/// What a line gets in place of values.
pub(crate) enum Answer {
    Output(Vec<u8>),
    /// Help or the version, which clap prints in the program's colours.
    Clap(clap::Error),
}

impl Answer {
    pub(crate) fn text(text: String) -> Self {
        Self::Output(text.into_bytes())
    }

    /// Text that is painted in the styles of `command`.
    pub(crate) fn painted(text: String, command: &clap::Command) -> Self {
        Self::Clap(crate::base::styled::message(text, command, false))
    }
}

impl From<Answer> for Error {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Output(bytes) => Self::answer(bytes),
            Answer::Clap(error) => error.into(),
        }
    }
}

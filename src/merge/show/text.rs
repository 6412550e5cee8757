//! A value as one line of text.

use std::ffi::OsString;

use crate::Snapshot;
use crate::base::{secret, text};
use crate::definition::opt::{Kind, Opt, Shape};
use crate::formats::Value;
use crate::merge::OptValue;

impl OptValue {
    /// The value as it may be printed. Items that would be unclear are quoted.
    pub(crate) fn show(&self, opt: &Opt) -> String {
        if let Some(occurrences) = self.nested(opt).filter(|_| !opt.masks_configured()) {
            let one =
                |values: &Vec<OsString>| format!("[{}]", Self::once(values.clone()).show(opt));
            return occurrences.iter().map(one).collect::<Vec<_>>().join(" ");
        }
        let words = self.words();
        // Only the rows of its items know which parts of such a list are secret.
        if let Self::Data(Value::List(items)) = self
            && items.iter().any(Value::holds_table)
        {
            return format!("{} item{}", items.len(), if items.len() == 1 { "" } else { "s" });
        } else if matches!(self, Self::Data(Value::Table(members)) if !members.is_empty()) {
            return "a table".to_owned();
        } else if words.is_empty() {
            return if self.is_present() { "on" } else { "none" }.to_owned();
        } else if opt.masks_configured() {
            return secret::MASK.to_owned();
        }
        let show = |word: &OsString| {
            let text = secret::masked(&word.to_string_lossy());
            let unclear = text.is_empty()
                || text
                    .contains(|c: char| c.is_whitespace() || c == ',' && opt.shape == Shape::List);
            if unclear {
                format!("\"{}\"", text::printable(&text::backslashed(&text, "\"")))
            } else {
                text::printable(&text)
            }
        };
        words.iter().map(show).collect::<Vec<_>>().join(", ")
    }

    /// The value's words, or none if any of them holds a secret.
    pub(crate) fn public_words(&self, opt: &Opt) -> Vec<OsString> {
        if super::data::is_secret(opt, self) { Vec::new() } else { self.words() }
    }

    /// The value's words, secret or not, for the program or for `config get`.
    pub(crate) fn exposed_words(&self) -> Vec<OsString> {
        self.words()
    }

    pub(crate) fn has_line_break(&self) -> bool {
        self.words().iter().any(|word| word.as_encoded_bytes().contains(&b'\n'))
    }

    /// Whether the two come to the same words. No value is the same as one without words.
    pub(crate) fn has_words_of(&self, other: Option<&Self>) -> bool {
        self.words() == other.map(Self::words).unwrap_or_default()
    }

    /// Like [`show`](Self::show), with `~` for the home folder in a path.
    pub(crate) fn show_at_home(&self, opt: &Opt, snapshot: &Snapshot) -> String {
        let mut shortened = self.clone();
        match &mut shortened {
            _ if opt.kind != Kind::Path => {}
            Self::Values(all) => all
                .iter_mut()
                .flatten()
                .for_each(|path| *path = snapshot.shorten(path.as_ref()).into()),
            Self::Data(Value::Text(path)) => {
                *path = snapshot.shorten(path.as_ref()).to_string_lossy().into_owned()
            }
            _ => {}
        }
        shortened.show(opt)
    }
}

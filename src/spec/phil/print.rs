//! A merged result as PHIL that reads back to the same values.

use std::fmt::Write as _;
use std::path::Path;

use super::fetch::{Fetched, identity};
use super::master::{Parameter, Shape};
use super::types::Kind;
use crate::base::secret;
use crate::formats::phil::words::{Word, is_just, joined};

#[derive(Clone, Copy)]
pub(super) struct Printer<'a> {
    /// Only what differs from the master.
    pub(super) diff: bool,
    pub(super) hide_secrets: bool,
    pub(super) home: Option<&'a Path>,
}

impl Printer<'_> {
    pub(super) fn scope(
        self,
        parameters: &[Parameter],
        fetched: &[Fetched],
        depth: usize,
    ) -> String {
        parameters
            .iter()
            .zip(fetched)
            .map(|(parameter, fetched)| self.one(parameter, fetched, depth, false))
            .collect()
    }

    fn one(
        self,
        parameter: &Parameter,
        fetched: &Fetched,
        depth: usize,
        is_instance: bool,
    ) -> String {
        let (margin, name) = ("  ".repeat(depth), &parameter.name);
        match (fetched, &parameter.shape) {
            (Fetched::Many(instances), _) => {
                let shown = instances.iter().filter(|(_, in_master)| !(self.diff && *in_master));
                shown.map(|(instance, _)| self.one(parameter, instance, depth, true)).collect()
            }
            (Fetched::Scope(inner), Shape::Scope(members)) => {
                let body = self.scope(members, inner, depth + 1);
                if body.is_empty() {
                    body
                } else {
                    format!("{margin}{name} {{\n{body}{margin}}}\n")
                }
            }
            (Fetched::Words(words, place), Shape::Definition(of, default)) => {
                let is_default = || {
                    place.is_none()
                        || identity(parameter, fetched, self.home).ok()
                            == identity(
                                parameter,
                                &Fetched::Words(default.clone(), None),
                                self.home,
                            )
                            .ok()
                };
                if self.diff && !is_instance && !parameter.deprecated && is_default() {
                    return String::new();
                } else if self.hide_secrets
                    && !is_just(words, "none")
                    && secret::hides(joined(words).as_ref(), parameter.is_secret())
                {
                    return format!("{margin}#{name} is left out: it is a secret\n");
                }
                // An only option without its star would read back as selected.
                let unchosen = of.kind == Kind::Choice
                    && !is_just(words, "auto")
                    && matches!(&words[..], [only] if !only.text.starts_with('*'));
                let mut line = format!("{margin}{name} =");
                let none = [Word::bare("None")];
                let mut spans_lines = false;
                for word in if unchosen { &none[..] } else { words } {
                    // After a word that spans lines, a bare one would start a new statement.
                    let word = if spans_lines && word.is_bare() {
                        &Word::quoted(&word.text)
                    } else {
                        word
                    };
                    spans_lines |= word.text.contains('\n');
                    let _ = write!(line, " {}", word.protected());
                }
                line + "\n"
            }
            _ => String::new(),
        }
    }
}

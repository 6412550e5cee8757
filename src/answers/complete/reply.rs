//! Candidates in the form each script expects. A reply only ever appends to what was typed, escaped
//! for the quote that is open, so `~/` and `$HOME/` stay as they are and nothing new can be run.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use super::split::Quote;
use super::{Candidate, Request, Shell};
use crate::base::text;

impl Request {
    pub(crate) fn reply(&self, mut found: Vec<Candidate>) -> String {
        let mut seen = BTreeSet::new();
        found.retain(|candidate| {
            candidate.word.starts_with(self.cursor()) && seen.insert(candidate.word.clone())
        });
        // Neither the reply's lines nor an open quote can carry a control character.
        found.retain(|candidate| {
            !candidate.word.contains(text::is_unprintable)
                || self.shell != Shell::Fish && self.before.quote == Quote::None
        });
        if found.iter().any(|candidate| !candidate.obscure) {
            found.retain(|candidate| !candidate.obscure);
        }
        let mut out = String::from("underlay 1\n");
        match self.shell {
            Shell::Bash => self.bash(&found, &mut out),
            Shell::Zsh => self.zsh(&found, &mut out),
            Shell::Fish => {
                let room = self.room(&found);
                for candidate in &found {
                    let _ = writeln!(
                        out,
                        "{}{}\t{}",
                        self.before.last.literal,
                        self.rest(candidate),
                        candidate.description(room)
                    );
                }
            }
        }
        out
    }

    fn rest<'a>(&self, candidate: &'a Candidate) -> &'a str {
        &candidate.word[self.cursor().len()..]
    }

    /// What to append for `candidate`. A backslash that was typed last is the first of its own.
    fn addition(&self, candidate: &Candidate) -> String {
        let escaped =
            escaped(self.rest(candidate), self.before.quote, self.shell, self.cursor().is_empty());
        match escaped.strip_prefix('\\') {
            Some(rest) if self.before.dangling => rest.to_owned(),
            _ => escaped,
        }
    }

    /// The columns left for a description.
    fn room(&self, found: &[Candidate]) -> usize {
        let columns = self
            .field("columns")
            .parse::<usize>()
            .ok()
            .filter(|columns| *columns > 0)
            .unwrap_or(80);
        let widest = found
            .iter()
            .filter(|candidate| candidate.has_description())
            .map(|candidate| candidate.label().chars().count())
            .max();
        columns.saturating_sub(widest.unwrap_or(0) + 6).max(20)
    }

    /// Each of `names` with its candidate's description, aligned.
    fn rows(&self, found: &[Candidate], names: Vec<String>) -> Vec<String> {
        let room = self.room(found);
        let described =
            found.iter().zip(&names).filter(|(candidate, _)| candidate.has_description());
        let width = described.map(|(_, name)| name.chars().count()).max().unwrap_or(0).min(40);
        let row = |(candidate, name): (&Candidate, String)| {
            if candidate.has_description() {
                format!("{name:width$}  -- {}", candidate.description(room))
            } else {
                name
            }
        };
        found.iter().zip(names).map(row).collect()
    }

    /// readline inserts whatever it is given, so descriptions are added only when it is about to list
    /// (COMP_TYPE `?`), or to list and insert just what all entries start with (`!` and `@`).
    fn bash(&self, found: &[Candidate], out: &mut String) {
        let inserts = || {
            found
                .iter()
                .map(|candidate| format!("{}{}", self.field("word"), self.addition(candidate)))
                .collect()
        };
        let lines = match self.field("type") {
            "63" if found.len() > 1 => {
                self.rows(found, found.iter().map(Candidate::label).collect())
            }
            "33" | "64" if found.len() > 1 => self.rows(found, inserts()),
            _ => inserts(),
        };
        out.push_str(match self.before.quote {
            _ if found.iter().any(|candidate| candidate.open) => "open\n",
            Quote::None => "space\n",
            _ => "space-after-quote\n",
        });
        out.extend(lines.iter().flat_map(|line| [line, "\n"]));
    }

    fn zsh(&self, found: &[Candidate], out: &mut String) {
        out.push_str(if found.iter().any(Candidate::has_description) {
            "rows\n"
        } else {
            "columns\n"
        });
        for (candidate, row) in
            found.iter().zip(self.rows(found, found.iter().map(Candidate::label).collect()))
        {
            let _ = writeln!(
                out,
                "{}\t{}\t{row}",
                if candidate.open { "open" } else { "space" },
                self.addition(candidate)
            );
        }
    }
}

fn escaped(text: &str, quote: Quote, shell: Shell, starts_word: bool) -> String {
    let mut out = String::new();
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Quote::None, c) if text::is_unprintable(c) => {
                let bytes: String =
                    c.to_string().bytes().map(|byte| format!("\\x{byte:02x}")).collect();
                let _ = write!(out, "$'{bytes}'");
            }
            (Quote::None, '=') if at == 0 && starts_word => out.push_str("\\="),
            (Quote::None, c)
                if c.is_ascii_alphanumeric() || !c.is_ascii() || "-_./:,+@%=".contains(c) =>
            {
                out.push(c)
            }
            (Quote::Single, '\'') => out.push_str("'\\''"),
            // In bash's double quotes a backslash stops history expansion, but stays in the word.
            (Quote::Double, '!') if shell == Shell::Bash => out.push_str("\"\\!\""),
            (Quote::None, c)
            | (Quote::Double, c @ ('"' | '\\' | '$' | '`' | '!'))
            | (Quote::Escaping, c @ ('\'' | '\\')) => out.extend(['\\', c]),
            (_, c) => out.push(c),
        }
    }
    out
}

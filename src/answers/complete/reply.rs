//! Candidates in the form each script expects. A reply keeps as much of what was typed as it can, and
//! escapes the rest for the quote that is open, so `~/` and `$HOME/` stay as they are and nothing new can be run.

use std::fmt::Write as _;

use super::candidate::keep;
use super::split::Quote;
use super::{Candidate, Request, Shell};
use crate::base::json::Json;
use crate::base::map::TextSet;
use crate::base::{shell, styled, text};

/// A description that would get fewer columns is left out.
const LEAST_DESCRIPTION: usize = 8;

impl Request {
    pub(crate) fn reply(&self, mut found: Vec<Candidate>) -> String {
        let mut seen = TextSet::default();
        self.keep_matching(&mut found);
        // Neither the reply's lines nor an open quote can carry a control character.
        let carries_any =
            matches!(self.shell, Shell::Bash | Shell::Zsh) && self.before.quote == Quote::None;
        keep(&mut found, &mut |candidate| {
            let is_carried = carries_any || !candidate.word.contains(text::is_unprintable);
            is_carried && self.replaced(candidate).is_some() && seen.insert(&candidate.word)
        });
        if found.iter().any(|candidate| !candidate.obscure) {
            keep(&mut found, &mut |candidate| !candidate.obscure);
        }
        // In a list, a short option shares the row of its long one, and an alias that of its command.
        if matches!(self.shell, Shell::Zsh | Shell::Elvish | Shell::Pwsh)
            || self.field("type") == "63"
        {
            let mut shared = TextSet::default();
            found
                .iter()
                .flat_map(|candidate| &candidate.also)
                .for_each(|name| _ = shared.insert(name));
            keep(&mut found, &mut |candidate| !shared.contains(&candidate.word));
        }
        let mut out = String::from("underlay 1\n");
        match self.shell {
            Shell::Bash | Shell::Sh => self.bash(&found, &mut out),
            Shell::Zsh => self.zsh(&found, &mut out),
            Shell::Nushell => self.nushell(&found, &mut out),
            Shell::Elvish => self.elvish(&found, &mut out),
            Shell::Pwsh => self.powershell(&found, &mut out),
            Shell::Fish => {
                let room = self.room(&found);
                for candidate in &found {
                    let (old, new) = self.difference(candidate);
                    let kept = self.before.last.literal.strip_suffix(old).unwrap_or_default();
                    let _ = writeln!(out, "{kept}{new}\t{}", candidate.description(room));
                }
            }
        }
        out
    }

    /// The raw text before the cursor that `candidate` replaces, if the shell lets it be replaced.
    fn replaced(&self, candidate: &Candidate) -> Option<String> {
        let (old, _) = self.difference(candidate);
        let raw = match self.shell {
            Shell::Bash | Shell::Sh => self.readline_word(),
            Shell::Zsh => self.field("before"),
            Shell::Fish | Shell::Nushell | Shell::Elvish | Shell::Pwsh => &self.before.last.literal,
        };
        if raw.ends_with(old) {
            return Some(old.to_owned());
        }
        Some(escaped(old, self.before.quote, self.shell, false)).filter(|old| raw.ends_with(old))
    }

    /// The text that readline replaces. Behind `sudo`, bash-completion 2.11 names the line's last word instead.
    fn readline_word(&self) -> &str {
        let (before, word) = (self.field("before"), self.field("word"));
        let is_break = |c: char| " \t\n\"'@><=;|&(:".contains(c);
        let is_whole = |start: &str| start.ends_with(is_break) || word.starts_with(['@', '$']);
        if before.strip_suffix(word).is_some_and(is_whole) {
            return word;
        }
        let breaks: &[char] = match self.before.quote {
            Quote::None => &['=', ':'],
            Quote::Double => &['"'],
            _ => &['\''],
        };
        self.before.raw_last(before).rsplit(breaks).next().unwrap_or_default()
    }

    /// What to append for `candidate`. A backslash that was typed last is the first of its own.
    fn addition(&self, candidate: &Candidate) -> String {
        let (_, new) = self.difference(candidate);
        let escaped = escaped(new, self.before.quote, self.shell, new == candidate.word);
        match escaped.strip_prefix('\\') {
            Some(rest) if self.before.dangling => rest.to_owned(),
            _ => escaped,
        }
    }

    pub(super) fn columns(&self) -> usize {
        self.field("columns").parse().ok().filter(|columns| *columns > 0).unwrap_or(80)
    }

    /// The columns left for a description, in a shell that lays out the list itself.
    fn room(&self, found: &[Candidate]) -> usize {
        let described = found.iter().filter(|candidate| candidate.has_description());
        let widest = described.map(|candidate| styled::width(&candidate.label())).max();
        self.columns().saturating_sub(widest.unwrap_or(0) + 6).max(20)
    }

    /// Each candidate's `name` with as much of its description as fits on the line, aligned.
    fn rows(&self, found: &[Candidate], name: &dyn Fn(&Candidate) -> String) -> Vec<String> {
        let mut names: Vec<String> = found.iter().map(name).collect();
        let described =
            found.iter().zip(&names).filter(|(candidate, _)| candidate.has_description());
        let widths = described.map(|(_, name)| styled::width(name));
        let width = widths.filter(|width| *width <= self.columns() / 2).max().unwrap_or(0);
        for (candidate, name) in found.iter().zip(&mut names) {
            let room = self.columns().saturating_sub(width.max(styled::width(name)) + 6);
            if candidate.has_description() && room >= LEAST_DESCRIPTION {
                *name =
                    format!("{}  -- {}", styled::padded(name, width), candidate.description(room));
            }
        }
        names
    }

    /// readline inserts whatever it is given, so descriptions are added only when it is about to list
    /// (COMP_TYPE `?`), or to list and insert just what all entries start with (`!` and `@`).
    fn bash(&self, found: &[Candidate], out: &mut String) {
        let insert = |candidate: &Candidate| {
            let kept =
                self.readline_word().strip_suffix(&self.replaced(candidate).unwrap_or_default());
            format!("{}{}", kept.unwrap_or_default(), self.addition(candidate))
        };
        let lines = match self.field("type") {
            "63" if found.len() > 1 => self.rows(found, &Candidate::label),
            "33" | "64" if found.len() > 1 => self.rows(found, &insert),
            _ => found.iter().map(insert).collect(),
        };
        out.push_str(match self.before.quote {
            _ if found.iter().any(|candidate| candidate.open) => "open\n",
            Quote::None => "space\n",
            _ => "space-after-quote\n",
        });
        out.push_str(&text::leading(&lines, "\n"));
    }

    fn zsh(&self, found: &[Candidate], out: &mut String) {
        out.push_str(if found.iter().any(Candidate::has_description) {
            "rows\n"
        } else {
            "columns\n"
        });
        for (candidate, row) in found.iter().zip(&self.rows(found, &Candidate::label)) {
            let ending = if candidate.open { "open" } else { "space" };
            let replaced = self.replaced(candidate).filter(|old| !old.is_empty());
            let count = replaced.map(|old| format!("\t{}", text::length(&old))).unwrap_or_default();
            let _ = writeln!(out, "{ending}\t{}\t{row}{count}", self.addition(candidate));
        }
    }

    /// `word` in the shell's quotes. A quoted `~` is not expanded, so the home folder is spelt out.
    pub(super) fn quoted(&self, word: &str) -> String {
        let at_home = self.snapshot.expand_home(word.as_ref()).filter(|_| word.starts_with("~/"));
        shell::quoted(
            &at_home.map_or(word.into(), |path| path.to_string_lossy().into_owned()),
            self.shell,
        )
    }

    /// Elvish quotes each value itself.
    fn elvish(&self, found: &[Candidate], out: &mut String) {
        for (candidate, row) in found.iter().zip(&self.rows(found, &Candidate::label)) {
            let row = Json::OBJECT
                .with_text("value", &candidate.word)
                .with_text("display", row)
                .with_text("suffix", if candidate.open { "" } else { " " });
            let _ = writeln!(out, "{row}");
        }
    }

    fn nushell(&self, found: &[Candidate], out: &mut String) {
        let room = self.room(found);
        for candidate in found {
            let word = match &candidate.word {
                word if text::has_only_letters_or(word, "-_./:+@%=~") => word.clone(),
                word => self.quoted(word),
            };
            let value = word + if candidate.open { "" } else { " " };
            let row = Json::OBJECT
                .with_text("value", &value)
                .with_text("description", &candidate.description(room));
            let _ = writeln!(out, "{row}");
        }
    }
}

fn escaped(text: &str, quote: Quote, shell: Shell, starts_word: bool) -> String {
    let mut out = String::new();
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Quote::None, c) if text::is_unprintable(c) => {
                out.push_str("$'");
                for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                    let _ = write!(out, "\\x{byte:02x}");
                }
                out.push('\'');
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
            | (Quote::Escaping, c @ ('\'' | '\\')) => _ = write!(out, "\\{c}"),
            (_, c) => out.push(c),
        }
    }
    out
}

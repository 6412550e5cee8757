//! How a file writes its quotes, its `=` and its indentation, so that new text can do the same.

use super::Editor;
use crate::base::json::Quoted;
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value, spell};

impl Editor<'_> {
    /// `value` in the quotes of the text that starts at `like`. `None` if that has no quotes, or they cannot hold `value`.
    pub(super) fn quoted_like(&self, like: Option<usize>, value: &Value) -> Option<String> {
        let quote_at = |at: usize| {
            self.file.text[at..]
                .trim_start_matches([' ', '['])
                .chars()
                .next()
                .filter(|c| matches!(c, '"' | '\''))
        };
        // All text in TOML has quotes, so any of it shows the habit.
        let of_file = || {
            let quoted = self.document.keys().filter(|_| self.document.format == FileFormat::Toml);
            quoted.filter_map(|entry| quote_at(entry.span().start)).last()
        };
        let quote = like.and_then(quote_at).or_else(of_file).filter(|_| !value.holds_table())?;
        let written = spell::nested(value, &|text| {
            if quote == '"' { Quoted(text).to_string() } else { format!("'{text}'") }
        });
        // A backslash would be an escape in one format and not in another.
        let is_plain =
            !written.contains(text::is_unprintable) && (quote == '\'' || !written.contains('\\'));
        is_plain.then_some(written)
    }

    /// What stands between a key and its value in a TOML or INI file, such as ` = ` or `: `.
    pub(super) fn equals_sign(&self) -> String {
        let shows_it = |entry: &Entry<'_>| {
            !matches!(entry.kind(), Kind::Bare | Kind::Empty | Kind::Lines)
                && entry.key_at() < entry.span().start
        };
        let Some(last) = self.document.keys().filter(shows_it).last() else {
            return " = ".to_owned();
        };
        let before = &self.file.text[..last.span().start];
        let sign = before.trim_end();
        let space = |is_there: bool| if is_there { " " } else { "" };
        let has_space_before = sign.trim_end_matches(['=', ':']).ends_with([' ', '\t']);
        format!(
            "{}{}{}",
            space(has_space_before),
            if sign.ends_with(':') { ':' } else { '=' },
            space(sign.len() < before.len())
        )
    }

    /// How much further in the keys of a table stand than its own name. `None` if the file has no table with keys.
    pub(super) fn indentation(&self) -> Option<&str> {
        let inner = |key: Entry<'_>| {
            let table = key
                .parent()
                .filter(|table| table.parent().is_some() && table.line() < key.line())?;
            self.margin_at(key.key_at()).strip_prefix(self.margin_at(table.key_at()))
        };
        self.document.keys().filter(|key| key.span().end > 0).find_map(inner)
    }

    /// The indentation of the line that holds the offset `at`.
    pub(super) fn margin_at(&self, at: usize) -> &str {
        let line = &self.file.text[self.line_start(at)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    #[inline(never)]
    pub(super) fn newline(&self) -> &'static str {
        if self.file.text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r')) {
            "\r\n"
        } else {
            "\n"
        }
    }
}

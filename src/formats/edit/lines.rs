//! Edits of the formats that have no sections: flag files and `.env`.

use std::ops::Range;

use super::{Editor, Splice};
use crate::base::json::Json;
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value};

impl Editor<'_> {
    /// The ways to set a key, best first. `kept` is the entry that the key has now.
    pub(super) fn line_edits(
        &self,
        kept: Option<Entry<'_>>,
        section: &[String],
        key: &str,
        value: &Value,
    ) -> Vec<Vec<Splice>> {
        let (name, text) = (text::leading(section, ".") + key, &self.file.text);
        let is_flags = self.document.format == FileFormat::Flags;
        let is_one_value =
            !matches!(value, Value::List(_)) && *value != Value::Number("true".to_owned());

        let mut edits = Vec::new();
        if let Some(entry) =
            kept.filter(|entry| !is_flags || is_one_value && entry.kind() != Kind::Bare)
        {
            let (before, like) = (
                &text[..entry.span().start],
                Some(entry.span().start).filter(|_| !entry.span().is_empty()),
            );
            let spellings = if is_flags {
                self.flag_values(before, like, value)
            } else {
                self.variable_values(like, value)
            };
            edits.extend(spellings.into_iter().map(|written| vec![(entry.span(), written)]));
        }
        let statements =
            if is_flags { self.flags(&name, value) } else { self.assignments(&name, value) };
        for statement in statements {
            edits.push(vec![match kept {
                Some(entry) => (entry.key_at()..entry.span().end, statement),
                None => self.line_at(text.len(), &statement),
            }]);
        }
        edits
    }

    /// The ways to write the flag `name` with `value`, on as many lines as that needs.
    fn flags(&self, name: &str, value: &Value) -> Vec<String> {
        let items = match value {
            Value::List(items) if !items.is_empty() => &items[..],
            Value::Number(on) if on == "true" => return vec![format!("--{name}")],
            Value::List(_) => return vec![format!("--{name}=")],
            _ => std::slice::from_ref(value),
        };
        let last = self.document.keys().filter(|entry| entry.kind() != Kind::Bare).last();
        let is_spaced = last.is_some_and(|last| self.file.text[..last.span().start].ends_with(' '));
        let at_once = (self.context.takes_value)(name).map_or(1, |takes| takes.least.max(1));
        let start = format!("--{name}{}", if is_spaced || at_once > 1 { ' ' } else { '=' });

        // Each item takes the best spelling that reads back alone.
        let written = |item: &Value| {
            let mut spellings = self.flag_values(&start, None, item).into_iter();
            spellings
                .find(|written| at_once > 1 || self.reads_alone(&format!("{start}{written}"), item))
                .unwrap_or_default()
        };
        let line = |items: &[Value]| {
            format!("{start}{}", items.iter().map(written).collect::<Vec<_>>().join(" "))
        };
        vec![items.chunks(at_once).map(line).collect::<Vec<_>>().join(self.newline())]
    }

    fn reads_alone(&self, line: &str, value: &Value) -> bool {
        crate::formats::flags::parse(line, self.context).is_ok_and(|read| {
            read.warnings.is_empty() && matches!(&Vec::from_iter(read.keys())[..], [only] if only.value().text() == value.text())
        })
    }

    /// The ways to write one value of a flag after the text `before`.
    pub(super) fn flag_values(
        &self,
        before: &str,
        like: Option<usize>,
        value: &Value,
    ) -> Vec<String> {
        let text = value.text().unwrap_or_default();
        let mut spellings = Vec::from_iter(self.quoted_like(like, value));
        // After a space, the program's own reader would split or unquote anything but a plain word.
        let is_word = !text.contains(|c: char| c.is_whitespace() || "\"'\\#".contains(c));
        if !text.is_empty() && (is_word || !before.ends_with([' ', '\t'])) {
            spellings.push(text.clone());
        }
        spellings.extend([
            format!("\"{}\"", text::backslashed(&text, "\\\"")),
            format!("'{text}'"),
            format!("\"{text}\""),
        ]);
        spellings
    }

    fn assignments(&self, name: &str, value: &Value) -> Vec<String> {
        let is_exported = |last: Entry<'_>| {
            self.file.text[self.line_start(last.key_at())..last.key_at()].contains("export")
        };
        let export =
            if self.document.top().last_child().is_some_and(is_exported) { "export " } else { "" };
        self.variable_values(None, value)
            .iter()
            .map(|written| format!("{export}{name}={written}"))
            .collect()
    }

    /// The ways to write a variable's value. Other readers expand a `$` that is not in single quotes.
    fn variable_values(&self, like: Option<usize>, value: &Value) -> Vec<String> {
        let text = value.text().unwrap_or_else(|| json(value).to_string());
        let escaped = text::backslashed(&text, "\\\"$").replace('\n', "\\n").replace('\r', "\\r");
        let quote = like
            .and_then(|at| self.file.text[at..].chars().next())
            .filter(|c| matches!(c, '"' | '\''));
        let mut spellings = Vec::new();
        if quote.is_none() && text::has_only_letters_or(&text, "-_.,/:@+") {
            spellings.push(text.clone());
        }
        if quote != Some('"') && !text.contains(['\'', '\n', '\r']) {
            spellings.push(format!("'{text}'"));
        }
        spellings.push(format!("\"{escaped}\""));
        spellings
    }

    /// Takes flags out of their lines and clusters, and takes out each line that is left with no flag.
    pub(super) fn flag_removals(&self, entries: &[Entry<'_>]) -> Vec<Splice> {
        let text = &self.file.text;
        let is_in_word = |at: usize| text[at..].starts_with(|c: char| !c.is_whitespace());
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for entry in entries {
            let (start, value) = (entry.key_at(), entry.span());
            if self.next_line(start) <= value.start && !value.is_empty() {
                // The value has a line of its own, and comments may stand above that.
                ranges.extend([
                    start..start + text::first_line(&text[start..]).trim_end().len(),
                    value,
                ]);
                continue;
            }
            let keeps_dash = text[start..].starts_with('-') && is_in_word(value.end);
            match ranges.last_mut().filter(|last| {
                last.end <= start && text[last.end..start].trim_matches(' ').is_empty()
            }) {
                Some(last) if !keeps_dash => last.end = value.end,
                _ => ranges.push(start + usize::from(keeps_dash)..value.end),
            }
        }
        let widened = |mut range: Range<usize>| {
            let line = self.line_start(range.start)..self.next_line(range.end);
            if !is_in_word(range.end)
                && text[line.start..range.start].rsplit(' ').next() == Some("-")
            {
                range.start -= 1;
            }
            let (before, after) =
                (&text[line.start..range.start], text[range.end..line.end].trim_start());
            match (before.trim().is_empty(), after.is_empty() || after.starts_with('#')) {
                (true, true) => line,
                (true, false) => range.start..line.end - after.len(),
                _ if is_in_word(range.end) => range,
                _ => line.start + before.trim_end().len()..range.end,
            }
        };
        ranges.into_iter().map(|range| (widened(range), String::new())).collect()
    }
}

fn json(value: &Value) -> Json {
    match value {
        Value::List(items) => Json::List(items.iter().map(json).collect()),
        Value::Table(members) => {
            Json::Object(members.iter().map(|(key, _, value)| (key.clone(), json(value))).collect())
        }
        _ => Json::Text(value.text().unwrap_or_default()),
    }
}

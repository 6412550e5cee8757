//! Saying why an edit cannot be made.

use super::{Editor, Matcher};
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value, spell};

impl Editor<'_> {
    /// Why the edit cannot be made, as the rest of a sentence about the file. `value` is what was
    /// to be written at `path`, if anything was.
    pub(crate) fn refusal(
        &self,
        path: &[String],
        value: Option<&Value>,
        is_it: Matcher<'_>,
    ) -> String {
        let is_inherited = self.find(is_it).iter().any(|entry| entry.span().end == 0);
        if let Some(reason) = value.and_then(|value| {
            self.clash(path)
                .filter(|_| !self.takes_any_entry)
                .or_else(|| self.cannot_hold(value).map(str::to_owned))
        }) {
            reason
        } else if is_inherited {
            "takes that value from an alias, which other keys may share".to_owned()
        } else if self.has_reference(is_it) {
            "has a reference in that value, which would be lost".to_owned()
        } else {
            "cannot take this change without disturbing other lines".to_owned()
        }
    }

    /// Whether the setting's value in a `.env` file has a `$` that expands.
    pub(super) fn has_reference(&self, is_it: Matcher<'_>) -> bool {
        let dollars = |text: &str| text.matches('$').count();
        let expands =
            |entry: &Entry<'_>| dollars(&self.file.text[entry.span()]) > dollars(entry.text());
        self.document.format == FileFormat::Dotenv && self.find(is_it).last().is_some_and(expands)
    }

    /// The reason to refuse `path`, if it would make one name both a key and a section.
    fn clash(&self, path: &[String]) -> Option<String> {
        let (path, mut table) = ([self.table, path].concat(), self.document.top());
        for (depth, name) in path.iter().enumerate() {
            table = table
                .children()
                .filter(|child| {
                    text::eq_option_name(child.key(), name) && child.kind() != Kind::Null
                })
                .last()?;
            let (name, line) = (text::brief(&spell::dotted(&path[..=depth])), table.line());
            match (table.is_table() || table.is_list_of_tables(), depth + 1 == path.len()) {
                (true, true) => {
                    return Some(format!(
                        "has a section '{name}' on line {line}, so it cannot have a key of that name too"
                    ));
                }
                (false, false) => {
                    return Some(format!(
                        "has a key '{name}' on line {line}, so it cannot have a section of that name too"
                    ));
                }
                _ => {}
            }
        }
        None
    }

    fn cannot_hold(&self, value: &Value) -> Option<&'static str> {
        let (format, text) = (self.document.format, value.text().unwrap_or_default());
        let is_nested = |item: &Value| matches!(item, Value::List(_) | Value::Table(_));
        match value {
            Value::List(items) if format != FileFormat::Flags || !items.iter().any(is_nested) => {
                items.iter().find_map(|item| self.cannot_hold(item))
            }
            Value::List(_) | Value::Table(_) if format == FileFormat::Flags => {
                Some("is a flag file, which cannot hold a table or a list of lists")
            }
            Value::Null if !self.has_nested_tables() => Some("is in a format that has no null"),
            _ if format == FileFormat::Flags && text.contains(['\n', '\r']) => {
                Some("is a flag file, which cannot hold a line break in a value")
            }
            _ => self.file.encode(&text).is_none().then_some(
                "is not saved as UTF-8, and its encoding lacks a character of the value",
            ),
        }
    }
}

//! Finding the items of a list in a file's text, in whichever way the list is written.

use std::ops::Range;

use super::{Editor, Matcher, end_of};
use crate::base::json::Quoted;
use crate::formats::{Entry, FileFormat, Kind, Value};

/// A setting that is a list.
#[derive(Clone, Copy)]
pub(crate) struct List<'a> {
    /// The section that the list goes into if the file does not have it yet.
    pub(crate) section: &'a [String],
    pub(crate) key: &'a str,
    pub(crate) is_it: Matcher<'a>,
    /// What stands between two items in one text.
    pub(crate) delimiter: char,
    /// The items that the setting reads in a value of this format.
    pub(crate) items_in: &'a dyn Fn(&Value, FileFormat) -> Option<Vec<Value>>,
}

/// One key of a file that holds items of a list. A format in which keys add up may have several.
pub(super) struct Holder<'a> {
    pub(super) entry: Entry<'a>,
    pub(super) items: Vec<Item>,
}

pub(super) struct Item {
    pub(super) value: Value,
    /// Where the item is written. `None` if it has no text of its own, as when a reference stands
    /// for it.
    pub(super) span: Option<Range<usize>>,
}

impl<'a> Editor<'a> {
    /// The items that the file has for `list`.
    pub(crate) fn items(&self, list: List<'_>) -> Option<Vec<Value>> {
        Some(
            self.holders(list)?
                .into_iter()
                .flat_map(|holder| holder.items)
                .map(|item| item.value)
                .collect(),
        )
    }

    pub(super) fn holders(&self, list: List<'_>) -> Option<Vec<Holder<'a>>> {
        let (mut entries, format) = (self.find(list.is_it), self.document.format);
        if !format.lets_keys_add_up() {
            entries.drain(..entries.len().saturating_sub(1));
        }
        let holder = |entry: Entry<'a>| {
            let values = (list.items_in)(&entry.value(), format)?;
            let spans = match entry.kind() {
                Kind::List if format != FileFormat::Flags => entry
                    .children()
                    .map(|item| Some(item.span().start..end_of(item)).filter(|span| span.end > 0))
                    .collect(),
                _ if self.is_divisible(entry) => self.spans_in_text(entry, &values, list.delimiter),
                _ => vec![None; values.len()],
            };
            let items = values
                .iter()
                .zip(spans)
                .map(|(value, span)| Item { value: value.for_toml(), span });
            Some(Holder { entry, items: items.collect() })
        };
        entries.into_iter().map(holder).collect()
    }

    /// Whether `entry` is text that its format writes lists in.
    pub(super) fn is_divisible(&self, entry: Entry<'_>) -> bool {
        match self.document.format {
            FileFormat::Ini => matches!(entry.kind(), Kind::Plain | Kind::Lines),
            format => matches!(format, FileFormat::Dotenv | FileFormat::Flags),
        }
    }

    /// The text of a value that holds its items, without the quotes around all of it.
    pub(super) fn inside(&self, entry: Entry<'_>) -> Range<usize> {
        let span = entry.span();
        let is_quoted = self.document.format != FileFormat::Ini
            && span.len() > 1
            && self.file.text[span.clone()].starts_with(['"', '\'']);
        if is_quoted && self.file.text[span.clone()].ends_with(['"', '\'']) {
            span.start + 1..span.end - 1
        } else {
            span
        }
    }

    /// Where each of `values` is written. Each is looked for after the one before it.
    fn spans_in_text(
        &self,
        entry: Entry<'_>,
        values: &[Value],
        delimiter: char,
    ) -> Vec<Option<Range<usize>>> {
        let inside = self.inside(entry);
        let text = &self.file.text[..inside.end];
        let is_gap = |c: char| c.is_whitespace() || c == delimiter || c == ',';
        let start_from = |mut at: usize| loop {
            at = text.len() - text[at..].trim_start_matches(is_gap).len();
            if self.document.format != FileFormat::Ini
                || !text[at..].starts_with(['#', ';'])
                || at == inside.start
            {
                return at;
            }
            at = self.next_line(at).min(text.len());
        };
        let span_at = |start: usize, value: &str| {
            let spellings = [
                Quoted(value).to_string(),
                format!("\"{value}\""),
                format!("'{value}'"),
                value.to_owned(),
            ];
            let ends_item =
                |rest: &str| rest.is_empty() || rest.starts_with(|c| is_gap(c) || c == ']');
            let written = spellings.iter().find(|written| {
                text[start..].strip_prefix(written.as_str()).is_some_and(ends_item)
            })?;
            Some(start..start + written.len())
        };
        let mut at = inside.start;
        let mut span_of = |value: &Value| {
            let value = value.text()?;
            // A bracket or a reference may stand in between.
            let mut marks =
                text[at..].char_indices().take(500).filter(|(_, c)| *c == delimiter || *c == '[');
            let later = || {
                marks
                    .find_map(|(offset, c)| span_at(start_from(at + offset + c.len_utf8()), &value))
            };
            let span = span_at(start_from(at), &value).or_else(later)?;
            at = span.end;
            Some(span)
        };
        values.iter().map(&mut span_of).collect()
    }
}

/// Whether two items are the same.
pub(crate) fn is_same_item(a: &Value, b: &Value) -> bool {
    super::means(a, b) && matches!(a, Value::List(_)) == matches!(b, Value::List(_))
}

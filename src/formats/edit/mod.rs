//! Changing one key of a file and no other byte.
//!
//! An edit is a splice of the text. Each is proposed, then proved: the result is encoded, read
//! again, and must hold exactly the old entries and the new value. So no layout, however odd, can
//! make an edit change the meaning of another line.

mod lines;
#[cfg(any(feature = "yaml", feature = "json"))]
mod nested;
mod sections;

use std::ops::Range;

use super::decode::{Decoded, decode};
use super::{Context, Document, Entry, FileFormat, Kind, Value};
use crate::base::{sort, text};

/// A file, as it is and as it was parsed.
pub(crate) struct Editor<'a> {
    pub(crate) file: &'a Decoded,
    pub(crate) document: &'a Document,
    /// The format that the file's name settles, if any.
    pub(crate) named: Option<FileFormat>,
    pub(crate) context: Context<'a>,
    /// The table of a shared file that holds the program's settings. Every path starts there.
    pub(crate) table: &'a [String],
    /// The key to change is inside an item of a list.
    pub(crate) enters_lists: bool,
}

/// Says whether a section's path and a key spell the setting that is being changed.
pub(crate) type Matcher<'a> = &'a dyn Fn(&[&str], &str) -> bool;

impl Editor<'_> {
    /// The bytes of the file with `key` of `section` set to `value`. Other spellings of the key go.
    pub(crate) fn set(
        &self,
        section: &[String],
        key: &str,
        value: &Value,
        is_it: Matcher<'_>,
    ) -> Option<Vec<u8>> {
        let mut found = self.written(is_it);
        // The key of an opposite flag cannot keep its spelling, since the value would mean the reverse.
        let negative = |name: &str| text::fold(name).starts_with("no-");
        let kept = found
            .iter()
            .position(|entry| negative(entry.key()) == negative(key))
            .map(|at| found.remove(at));
        let removals = self.removals(&found);
        let section = [self.table, section].concat();
        let edits = match self.document.format {
            #[cfg(any(feature = "yaml", feature = "json"))]
            FileFormat::Yaml | FileFormat::Json => self.nested_edits(kept, &section, key, value),
            FileFormat::Flags | FileFormat::Dotenv => self.line_edits(kept, &section, key, value),
            _ => self.section_edits(kept, &section, key, value),
        };
        edits
            .iter()
            .find_map(|splices| self.proved([&removals[..], splices].concat(), is_it, Some(value)))
    }

    /// The bytes of the file without the setting.
    pub(crate) fn unset(&self, is_it: Matcher<'_>) -> Option<Vec<u8>> {
        self.proved(self.removals(&self.written(is_it)), is_it, None)
    }

    pub(crate) fn find(&self, is_it: Matcher<'_>) -> Vec<Entry<'_>> {
        self.keys(self.document).into_iter().filter(|entry| self.matches(*entry, is_it)).collect()
    }

    fn keys<'d>(&self, document: &'d Document) -> Vec<Entry<'d>> {
        if self.enters_lists {
            document.innermost_keys().collect()
        } else {
            document.keys().collect()
        }
    }

    /// Without the copies that a YAML alias makes, which have no text to change.
    fn written(&self, is_it: Matcher<'_>) -> Vec<Entry<'_>> {
        let mut found = self.find(is_it);
        found.retain(|entry| entry.span().end > 0);
        found
    }

    #[inline(never)]
    fn matches(&self, entry: Entry<'_>, is_it: Matcher<'_>) -> bool {
        let section = entry.section();
        section
            .split_at_checked(self.table.len())
            .is_some_and(|(table, inside)| table == self.table && is_it(inside, entry.key()))
    }

    #[inline(never)]
    fn removals(&self, entries: &[Entry<'_>]) -> Vec<Splice> {
        let mut splices = Vec::new();
        for entry in entries {
            match self.document.format {
                #[cfg(any(feature = "yaml", feature = "json"))]
                FileFormat::Yaml | FileFormat::Json => {
                    splices.append(&mut self.nested_removal(*entry))
                }
                FileFormat::Flags | FileFormat::Dotenv => {
                    splices.push((self.lines_of(*entry), String::new()))
                }
                _ => splices.push(self.section_removal(*entry)),
            }
        }
        splices
    }

    /// The keys of `document` that are the setting, and the others. A YAML mapping that loses its
    /// last key is null, which says nothing.
    #[inline(never)]
    fn divided<'d>(
        &self,
        document: &'d Document,
        is_it: Matcher<'_>,
    ) -> (Vec<Entry<'d>>, Vec<Entry<'d>>) {
        let keys = self.keys(document).into_iter().filter(|entry| entry.kind() != Kind::Null);
        keys.partition(|entry| self.matches(*entry, is_it))
    }

    fn proved(
        &self,
        mut splices: Vec<Splice>,
        is_it: Matcher<'_>,
        wanted: Option<&Value>,
    ) -> Option<Vec<u8>> {
        sort::by_key(&mut splices, |(range, _)| (range.start, range.end));
        let (mut text, mut from) = (String::new(), 0);
        for (range, new) in &splices {
            text.extend([&self.file.text[from..range.start.max(from)], new]);
            from = range.end.max(from);
        }
        text.push_str(&self.file.text[from..]);
        let bytes = self.file.encode(&text)?;
        let document =
            super::parse(&decode(bytes.clone()).ok()?.text, self.named, self.context).ok()?;
        // INI that has lost its one slip is TOML, and a file that has lost its last key is anything.
        let is_same_format = document.format == self.document.format
            || self.document.format == FileFormat::Ini && document.format == FileFormat::Toml
            || document.len() == 0;
        let ((new, others), (_, old)) =
            (self.divided(&document, is_it), self.divided(self.document, is_it));
        let is_same = |(a, b): (&Entry<'_>, &Entry<'_>)| {
            a.section() == b.section() && a.key() == b.key() && means(&a.value(), &b.value())
        };
        let unchanged = old.len() == others.len() && old.iter().zip(&others).all(is_same);
        let holds_value = match (&new[..], wanted) {
            ([entry], Some(wanted))
                if document.format == FileFormat::Dotenv && matches!(wanted, Value::List(_)) =>
            {
                means(&entry.value().of_variable(), wanted)
            }
            // One value that was written as a list would be refused by its option.
            ([entry], Some(wanted))
                if !matches!(wanted, Value::List(_)) && matches!(entry.value(), Value::List(_)) =>
            {
                false
            }
            ([entry], Some(wanted)) if means(&entry.value(), wanted) => true,
            ([_, ..], Some(wanted @ Value::List(_))) => {
                document.format == FileFormat::Flags
                    && means(&Value::List(new.iter().map(|entry| entry.value()).collect()), wanted)
            }
            (new, wanted) => new.is_empty() && wanted.is_none(),
        };
        (is_same_format
            && unchanged
            && holds_value
            && document.warnings.len() <= self.document.warnings.len())
        .then_some(bytes)
    }

    /// The whole lines that `entry` stands on.
    fn lines_of(&self, entry: Entry<'_>) -> Range<usize> {
        self.line_start(entry.key_at())..self.next_line(entry.span().end)
    }

    /// The indentation of the line of `entry`, and that of the lines inside its value: by default one `step` more.
    fn margins(&self, entry: Entry<'_>, step: &str) -> (String, String) {
        let margin_of = |line: &str| line[..line.len() - line.trim_start().len()].to_owned();
        let outer = margin_of(&self.file.text[self.line_start(entry.key_at())..entry.key_at()]);
        let inner = self.file.text[entry.span()]
            .lines()
            .skip(1)
            .map(margin_of)
            .find(|inner| inner.len() > outer.len());
        let inner = inner.unwrap_or_else(|| format!("{outer}{step}"));
        (outer, inner)
    }

    /// Inserts a whole line at `at`, which is the start of a line or the end of the text.
    #[inline(never)]
    fn line_at(&self, at: usize, line: &str) -> Splice {
        let unfinished = at > 0 && !self.file.text[..at].ends_with(['\n', '\r']);
        (
            at..at,
            format!("{}{line}{}", if unfinished { self.newline() } else { "" }, self.newline()),
        )
    }

    #[inline(never)]
    fn newline(&self) -> &'static str {
        if self.file.text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r')) {
            "\r\n"
        } else {
            "\n"
        }
    }

    #[inline(never)]
    fn line_start(&self, at: usize) -> usize {
        self.file.text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1)
    }

    #[inline(never)]
    fn next_line(&self, at: usize) -> usize {
        let text = &self.file.text;
        text[at..].find(['\n', '\r']).map_or(text.len(), |end| {
            at + end + if text[at + end..].starts_with("\r\n") { 2 } else { 1 }
        })
    }
}

type Splice = (Range<usize>, String);

/// Whether two values read the same, even if one is from TOML and the other from INI.
fn means(a: &Value, b: &Value) -> bool {
    let all =
        |a: &[Value], b: &[Value]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| means(a, b));
    match (a, b) {
        (Value::Table(a), Value::Table(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && means(&a.2, &b.2))
        }
        (Value::Bare, Value::Number(on)) => on == "true",
        (Value::List(items), other) | (other, Value::List(items)) => {
            other.items(',').is_ok_and(|others| all(items, &others))
        }
        _ => a == b || a.text().is_some_and(|text| Some(text) == b.text()),
    }
}

//! Changing one key of a file and no other byte.
//!
//! An [`Editor`] holds a file's text and its `Document`. An edit is a list of `Splice`s, each of
//! which replaces a part of the text. `tree` turns the change of a key at any depth into simple edits.
//! `sections`, `nested` and `lines` propose those for their formats, and `lists` for the items of a
//! list, best first.
//!
//! Each proposal is then proved: the result is encoded and read again, and must hold exactly the
//! old entries and the new value. So no layout, however odd, can make an edit change the meaning of
//! another line. If no proposal holds, `refusal` says why.

mod comments;
mod habits;
mod items;
mod lines;
mod lists;
#[cfg(any(feature = "yaml", feature = "json"))]
mod nested;
mod refusal;
mod sections;
mod tree;

use std::ops::Range;

pub(crate) use self::items::{List, is_same_item};
pub(crate) use self::tree::{Part, Target};
use super::decode::{Decoded, decode};
use super::{Context, Document, Entry, FileFormat, Kind, Value};
use crate::base::{sort, text};

/// A file, as it is and as it was parsed.
#[derive(Clone, Copy)]
pub(crate) struct Editor<'a> {
    pub(crate) file: &'a Decoded,
    pub(crate) document: &'a Document,
    /// The format that the file's name settles, if any.
    pub(crate) named: Option<FileFormat>,
    pub(crate) context: Context<'a>,
    /// The table of a shared file that holds the program's settings. Every path starts there.
    pub(crate) table: &'a [String],
    /// Whether the key to change may be a table or an item, or be inside an item. An option's is not.
    pub(crate) takes_any_entry: bool,
}

/// Says whether a section's path and a key spell the setting that is being changed.
pub(crate) type Matcher<'a> = &'a dyn Fn(&[&str], &str) -> bool;

impl<'a> Editor<'a> {
    /// The bytes of the file with `key` of `section` set to `value`. Other spellings of the key go.
    fn set(
        &self,
        section: &[String],
        key: &str,
        value: &Value,
        is_it: Matcher<'_>,
    ) -> Option<Vec<u8>> {
        let has_many_lines = match &self.written(is_it)[..] {
            [only] => self.next_line(only.key_at()) < end_of(*only),
            all => all.len() > 1 && self.document.format == FileFormat::Flags,
        };
        let by_items = match value {
            Value::List(items) if has_many_lines => {
                let items_in = &|value: &Value, _| value.items(',').ok();
                self.set_items(List { section, key, is_it, delimiter: ',', items_in }, items)
            }
            _ => None,
        };
        by_items.or_else(|| self.set_whole(section, key, value, is_it))
    }

    /// Sets a key as [`set`](Self::set) does, but writes a list anew and does not keep its items'
    /// lines.
    fn set_whole(
        &self,
        section: &[String],
        key: &str,
        value: &Value,
        is_it: Matcher<'_>,
    ) -> Option<Vec<u8>> {
        let found = self.written(is_it);
        // A key that YAML inherits is overridden in the mapping that inherits it.
        let inherited = self.find(is_it).into_iter().find(|entry| end_of(*entry) == 0);
        let (section, key) = match inherited {
            Some(entry) if !entry.key().is_empty() => (text::owned(&entry.section()), entry.key()),
            _ => ([self.table, section].concat(), key),
        };
        let edit = |kept: Option<Entry<'_>>| {
            let others: Vec<Entry<'_>> = found
                .iter()
                .filter(|entry| kept.is_none_or(|kept| kept.id != entry.id))
                .copied()
                .collect();
            let (removals, edits) = (
                self.removals(&others),
                match self.document.format {
                    #[cfg(any(feature = "yaml", feature = "json"))]
                    FileFormat::Yaml | FileFormat::Json => {
                        self.nested_edits(kept, &section, key, value)
                    }
                    FileFormat::Flags | FileFormat::Dotenv => {
                        self.line_edits(kept, &section, key, value)
                    }
                    _ => self.section_edits(kept, &section, key, value),
                },
            );
            edits.iter().find_map(|splices| {
                self.proved([&removals[..], splices].concat(), is_it, &|after| {
                    after.holds(is_it, value)
                })
            })
        };
        // The key of an opposite flag cannot keep its spelling, since the value would mean the reverse.
        let is_negative = |name: &str| text::fold(name).starts_with("no-");
        let kept = found
            .iter()
            .find(|entry| self.takes_any_entry || is_negative(entry.key()) == is_negative(key));
        kept.and_then(|kept| edit(Some(*kept))).or_else(|| edit(None))
    }

    /// The bytes of the file without the setting.
    pub(crate) fn unset(&self, is_it: Matcher<'_>) -> Option<Vec<u8>> {
        self.proved(self.removals(&self.written(is_it)), is_it, &|after| {
            after.own_values(is_it).is_empty()
        })
    }

    /// Gives `next` an editor of the file that an earlier edit has made.
    pub(crate) fn then<T>(
        &self,
        bytes: Vec<u8>,
        next: &dyn Fn(&Editor<'_>) -> Option<T>,
    ) -> Option<T> {
        let file = decode(bytes).ok()?;
        let document = super::parse(&file.text, self.named, self.context).ok()?;
        next(&Editor { file: &file, document: &document, ..*self })
    }

    pub(crate) fn find(&self, is_it: Matcher<'_>) -> Vec<Entry<'a>> {
        let mut found = Vec::new();
        self.walk(is_it, &mut |_, entry, is_match| found.extend(is_match.then_some(entry)));
        found
    }

    /// Shows `visit` each entry that `is_it` recognises and each value outside those, with its whole
    /// path, and says which of the two it is.
    fn walk(&self, is_it: Matcher<'_>, visit: &mut dyn FnMut(&[&str], Entry<'a>, bool)) {
        self.walk_below(self.document.top(), &[], is_it, visit);
    }

    fn walk_below(
        &self,
        holder: Entry<'a>,
        path: &[&str],
        is_it: Matcher<'_>,
        visit: &mut dyn FnMut(&[&str], Entry<'a>, bool),
    ) {
        let inside =
            path.split_at_checked(self.table.len()).filter(|(table, _)| *table == self.table);
        for (index, entry) in holder.children().enumerate() {
            let number = (holder.kind() == Kind::List).then(|| index.to_string());
            let key = number.as_deref().unwrap_or(entry.key());
            let is_holder = entry.is_table() || self.takes_any_entry && entry.kind() == Kind::List;
            let is_match = (self.takes_any_entry || !is_holder)
                && inside.is_some_and(|(_, section)| is_it(section, key));
            let whole = [path, &[key]].concat();
            if is_holder && !is_match {
                self.walk_below(entry, &whole, is_it, visit);
            } else {
                visit(&whole, entry, is_match);
            }
        }
    }

    /// The keys and indices that lead to `entry` from the table that holds the program's settings.
    fn path_of(&self, entry: Entry<'_>) -> Vec<String> {
        let (mut path, mut inner) = (Vec::new(), entry);
        while let Some(holder) = inner.parent() {
            let index = (holder.kind() == Kind::List)
                .then(|| holder.children().position(|item| item.id == inner.id));
            path.insert(
                0,
                index.flatten().map_or_else(|| inner.key().to_owned(), |index| index.to_string()),
            );
            inner = holder;
        }
        path.split_off(self.table.len().min(path.len()))
    }

    /// Whether the format writes a table inside the one that holds it, and not under a header.
    fn has_nested_tables(&self) -> bool {
        matches!(self.document.format, FileFormat::Yaml | FileFormat::Json)
    }

    /// Whether the file writes its variants as YAML tags.
    fn has_tags(&self) -> bool {
        fn has_tag(entry: Entry<'_>) -> bool {
            entry.is_tag() || entry.children().any(has_tag)
        }
        has_tag(self.document.top())
    }

    /// Whether the value of `entry` is one piece of text: a scalar, or a list or table in brackets.
    fn is_inline(&self, entry: Entry<'_>) -> bool {
        let written = &self.file.text[entry.span()];
        match self.document.format {
            _ if !entry.is_container() => true,
            FileFormat::Yaml => {
                let content = written.split_whitespace().find(|word| !word.starts_with(['&', '!']));
                content.is_some_and(|word| word.starts_with(['[', '{']))
            }
            FileFormat::Json => true,
            _ if entry.is_table() => written.starts_with('{'),
            _ => entry.children().next().is_none_or(|first| self.is_inline(first)),
        }
    }

    /// The setting's entries, without the copies that a YAML alias makes, which have no text to change.
    fn written(&self, is_it: Matcher<'_>) -> Vec<Entry<'a>> {
        let mut found = self.find(is_it);
        // A table that only its members' headers or dotted keys name has no text of its own either.
        found.retain(|entry| end_of(*entry) > 0);
        found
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
                FileFormat::Flags => return self.flag_removals(entries),
                FileFormat::Dotenv => splices.push(self.removal_of_lines(*entry)),
                _ => self.add_section_removals(*entry, &mut splices),
            }
        }
        splices
    }

    /// The entries of the setting that have a value. A YAML mapping that loses its last key is blank.
    fn own_values(&self, is_it: Matcher<'_>) -> Vec<Entry<'a>> {
        let mut found = self.find(is_it);
        found.retain(|entry| !entry.is_blank());
        found
    }

    /// Every value that is not the setting's, with its path.
    fn others(&self, is_it: Matcher<'_>) -> Vec<(String, Entry<'a>)> {
        let mut others = Vec::new();
        self.walk(is_it, &mut |path, entry, is_match| {
            others.extend(
                (!is_match && entry.kind() != Kind::Null).then(|| (path.join("\n"), entry)),
            );
        });
        others
    }

    /// The bytes of the file after `splices`, if that `is_right` and no other key or warning has changed.
    fn proved(
        &self,
        mut splices: Vec<Splice>,
        is_it: Matcher<'_>,
        is_right: &dyn Fn(&Editor<'_>) -> bool,
    ) -> Option<Vec<u8>> {
        sort::by_key(&mut splices, |(range, _)| (range.start, range.end));
        let (mut text, mut from) = (String::new(), 0);
        for (range, new) in &splices {
            text.extend([&self.file.text[from..range.start.max(from)], new]);
            from = range.end.max(from);
        }
        text.push_str(&self.file.text[from..]);
        let bytes = self.file.encode(&text)?;

        let is_proved = self.then(bytes.clone(), &|after| {
            // INI that has lost its one slip is TOML, and YAML that has lost its nesting is INI. A file with no keys is anything.
            let is_same_format = match (self.document.format, after.document.format) {
                (FileFormat::Ini, FileFormat::Toml) | (FileFormat::Yaml, FileFormat::Ini) => true,
                (before, now) => before == now || after.document.len() == 0,
            };
            let (old, new) = (self.others(is_it), after.others(is_it));
            let others_are_unchanged = old.len() == new.len()
                && old
                    .iter()
                    .zip(&new)
                    .all(|((a, old), (b, new))| a == b && means(&old.value(), &new.value()));
            let has_new_warning = after.document.warnings.len() > self.document.warnings.len();
            Some(is_same_format && others_are_unchanged && !has_new_warning && is_right(after))
        })?;
        is_proved.then_some(bytes)
    }

    /// Whether the file gives the setting `wanted`, and nothing else.
    fn holds(&self, is_it: Matcher<'_>, wanted: &Value) -> bool {
        let values: Vec<Value> = self.own_values(is_it).iter().map(|entry| entry.value()).collect();
        match (&values[..], wanted, self.document.format) {
            ([_, ..], Value::List(_), FileFormat::Flags) => {
                let items =
                    values.iter().map(|value| value.items(',').ok()).collect::<Option<Vec<_>>>();
                items.is_some_and(|items| means(&Value::List(items.concat()), wanted))
            }
            ([value], Value::List(_), FileFormat::Dotenv) => {
                means(&value.clone().of_variable(), wanted)
            }
            // One value that was written as a list would be refused by its option.
            ([Value::List(_)], _, _) if !matches!(wanted, Value::List(_)) => false,
            ([value], ..) => means(value, wanted),
            _ => false,
        }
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

/// A part of the file's text, and what takes its place.
type Splice = (Range<usize>, String);

/// Where `entry` ends. The span of a TOML table is only its header.
fn end_of(entry: Entry<'_>) -> usize {
    let inside = entry.children().filter(|_| entry.is_container());
    inside.map(end_of).fold(entry.span().end, usize::max)
}

/// Whether two values read the same, even if one is from TOML and the other from INI.
fn means(a: &Value, b: &Value) -> bool {
    let all =
        |a: &[Value], b: &[Value]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| means(a, b));
    match (a, b) {
        (Value::Table(a), Value::Table(b)) => {
            let has = |(key, _, value): &(String, usize, Value)| {
                b.iter().any(|own| own.0 == *key && means(value, &own.2))
            };
            a.len() == b.len() && a.iter().all(has)
        }
        // INI has a list or a table with tables in it as one text.
        (Value::Plain(text), other) | (other, Value::Plain(text)) if other.holds_table() => {
            super::inline::structure(text).is_some_and(|own| means(&own, other))
        }
        (Value::Bare, Value::Number(on)) => on == "true",
        (Value::List(_), Value::Table(_)) | (Value::Table(_), Value::List(_)) => false,
        (Value::List(items), other) | (other, Value::List(items)) => {
            other.items(',').is_ok_and(|others| all(items, &others))
        }
        _ => a == b || a.text().is_some_and(|text| Some(text) == b.text()),
    }
}

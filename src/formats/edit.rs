//! Changing one key of a file and no other byte.
//!
//! An edit is a splice of the text. Each is proposed, then proved: the result is encoded, read
//! again, and must hold exactly the old entries and the new value. So no layout, however odd, can
//! make an edit change the meaning of another line.

use std::ops::Range;

use super::decode::{Decoded, decode};
use super::{
    Document, Entry, FileFormat, Kind, MOST_KEYS, Section, Value, comments, ini, spell, toml,
};
use crate::base::text;

/// A file, as it is and as it was parsed.
pub(crate) struct Editor<'a> {
    pub(crate) file: &'a Decoded,
    pub(crate) document: &'a Document,
    /// The dialect that the file's name settles, if any.
    pub(crate) named: Option<FileFormat>,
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
        let mut found = self.find(is_it);
        // The key of an opposite flag cannot keep its spelling, since the value would mean the reverse.
        let negative = |name: &str| text::fold(name).starts_with("no-");
        let kept = found
            .iter()
            .position(|entry| negative(entry.key()) == negative(key))
            .map(|at| found.remove(at));
        let removals: Vec<Splice> = found.iter().map(|entry| self.removal(*entry)).collect();
        let commented = kept
            .map(|entry| self.with_comments(entry, value))
            .filter(|spellings| !spellings.is_empty());
        commented.unwrap_or_else(|| spell::choices(value, self.document.format)).iter().find_map(
            |written| {
                let proposals = match kept {
                    Some(entry) => vec![self.replacement(entry, written)],
                    None => self.insertions(section, key, written),
                };
                proposals.into_iter().find_map(|splice| {
                    self.proved(
                        removals.iter().cloned().chain([splice]).collect(),
                        is_it,
                        Some(value),
                    )
                })
            },
        )
    }

    /// The bytes of the file without the setting.
    pub(crate) fn unset(&self, is_it: Matcher<'_>) -> Option<Vec<u8>> {
        self.proved(
            self.find(is_it).iter().map(|entry| self.removal(*entry)).collect(),
            is_it,
            None,
        )
    }

    pub(crate) fn find(&self, is_it: Matcher<'_>) -> Vec<Entry<'_>> {
        self.document.keys().filter(|entry| is_it(&entry.section(), entry.key())).collect()
    }

    fn proved(
        &self,
        mut splices: Vec<Splice>,
        is_it: Matcher<'_>,
        wanted: Option<&Value>,
    ) -> Option<Vec<u8>> {
        splices.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut text, mut from) = (String::new(), 0);
        for (range, new) in &splices {
            text.extend([&self.file.text[from..range.start.max(from)], new]);
            from = range.end.max(from);
        }
        text.push_str(&self.file.text[from..]);
        let bytes = self.file.encode(&text)?;
        let document =
            super::parse(&decode(bytes.clone()).ok()?.text, self.named, MOST_KEYS).ok()?;
        if self.document.format == FileFormat::Toml && document.format != FileFormat::Toml {
            return None;
        }
        let is_changed = |entry: &Entry<'_>| is_it(&entry.section(), entry.key());
        let (new, others): (Vec<_>, Vec<_>) = document.keys().partition(is_changed);
        let old: Vec<_> = self.document.keys().filter(|entry| !is_changed(entry)).collect();
        let is_same = |(a, b): (&Entry<'_>, &Entry<'_>)| {
            a.section() == b.section() && a.key() == b.key() && means(&a.value(), &b.value())
        };
        let unchanged = old.len() == others.len() && old.iter().zip(&others).all(is_same);
        let holds_value = match (&new[..], wanted) {
            ([entry], Some(wanted)) => means(&entry.value(), wanted),
            (new, wanted) => new.is_empty() && wanted.is_none(),
        };
        (unchanged && holds_value && document.warnings.len() <= self.document.warnings.len())
            .then_some(bytes)
    }

    /// The ways to write `value` that keep the comments inside the value of `entry`. None if it has no comment.
    fn with_comments(&self, entry: Entry<'_>, value: &Value) -> Vec<String> {
        let (text, newline) = (&self.file.text, self.newline());
        let written = &text[entry.span()];
        let old = match (self.document.format, entry.kind()) {
            (FileFormat::Toml, Kind::List) if !written.starts_with("[[") => {
                toml::list_lines(entry, text)
            }
            (FileFormat::Ini, Kind::Lines | Kind::Plain) => ini::list_lines(written),
            _ => Vec::new(),
        };
        let margin_of = |line: &str| line[..line.len() - line.trim_start().len()].to_owned();
        let outer = margin_of(&text[self.line_start(entry.key_at())..entry.key_at()]);
        let inner = written.lines().skip(1).map(margin_of).find(|inner| inner.len() > outer.len());
        let inner = inner.unwrap_or_else(|| format!("{outer}    "));
        let items =
            if let Value::List(items) = value { &items[..] } else { std::slice::from_ref(value) };
        let block = |spell: &dyn Fn(&Value) -> String| {
            let lines = comments::lines_with(&old, items, spell)?;
            Some(lines.iter().map(|line| format!("{newline}{inner}{line}")).collect::<String>())
        };
        let plain = |item: &Value| item.text().unwrap_or_else(|| spell::portable(item));
        let one_a_line = [block(&plain), block(&spell::portable)]
            .into_iter()
            .flatten()
            .filter(|_| self.document.format == FileFormat::Ini);
        let array = block(&|item| format!("{},", spell::portable(item)))
            .map(|lines| format!("[{lines}{newline}{outer}]"));
        let below = comments::lines_with(&old, &[], &plain).map(|lines| {
            lines
                .iter()
                .fold(spell::portable(value), |all, line| format!("{all}{newline}{outer}{line}"))
        });
        one_a_line.chain(array).chain(below).collect()
    }

    fn replacement(&self, entry: Entry<'_>, written: &str) -> Splice {
        let after_separator = self.file.text[..entry.span().start].ends_with(['=', ':']);
        let lead = match entry.kind() {
            Kind::Bare => " = ",
            Kind::Empty | Kind::Lines if after_separator && !written.starts_with(['\r', '\n']) => {
                " "
            }
            _ => "",
        };
        (entry.span(), format!("{lead}{written}"))
    }

    fn removal(&self, entry: Entry<'_>) -> Splice {
        let text = &self.file.text;
        let start = self.line_start(entry.key_at());
        let (before, after) = (
            &text[start..entry.key_at()],
            text[entry.span().end..].trim_start_matches([' ', '\t']),
        );
        let inline = self.document.format == FileFormat::Toml
            && (before.contains(['{', ',']) || after.starts_with([',', '}']));
        let Some(member) =
            inline.then(|| before.rfind(['{', ',']).map_or(entry.key_at(), |at| start + at + 1))
        else {
            return (start..self.next_line(entry.span().end), String::new());
        };
        let range = match after.strip_prefix(',') {
            Some(rest) => member..text.len() - rest.len(),
            None => member - usize::from(text[..member].ends_with(','))..entry.span().end,
        };
        (range, String::new())
    }

    /// The places where a new key could go, best first.
    fn insertions(&self, path: &[String], key: &str, written: &str) -> Vec<Splice> {
        let (text, newline) = (&self.file.text, self.newline());
        let within = |depth: usize| {
            let leads_there = |start: &[&str]| {
                start.len() <= depth && start.iter().zip(path).all(|(a, b)| text::same(a, b))
            };
            let statement = format!(
                "{} = {written}",
                spell::dotted(&[&path[depth..], &[key.to_owned()]].concat())
            );
            let sections: Vec<Section<'_>> = self
                .document
                .top()
                .sections(leads_there)
                .filter(|section| section.path.len() == depth)
                .collect();
            sections
                .iter()
                .rev()
                .take(2)
                .flat_map(|section| self.additions(section, &statement))
                .collect::<Vec<_>>()
        };
        let mut places: Vec<Splice> = within(path.len());
        if !path.is_empty() {
            let gap = if text.trim().is_empty() || text.ends_with(&newline.repeat(2)) {
                ""
            } else {
                newline
            };
            places.push(self.line_at(
                text.len(),
                &format!("{gap}[{}]{newline}{} = {written}", spell::dotted(path), spell::key(key)),
            ));
        }
        places.extend((0..path.len()).rev().flat_map(within));
        places
    }

    fn additions(&self, section: &Section<'_>, statement: &str) -> Vec<Splice> {
        let text = &self.file.text;
        let is_header = |entry: &Entry<'_>| {
            text[entry.span().start..].starts_with("[[") && self.document.format != FileFormat::Ini
        };
        let last = section.table.values().filter(|entry| !is_header(entry)).last();
        match (last, section.table.opens_at()) {
            (Some(last), _) => {
                // The indentation, and the `serve.` of a dotted key, are copied from the line above.
                let margin = &text[self.line_start(last.key_at())..last.key_at()];
                let beside = (last.span().end..last.span().end, format!(", {statement}"));
                vec![
                    self.line_at(self.next_line(last.span().end), &format!("{margin}{statement}")),
                    beside,
                ]
            }
            (None, Some(at)) if text[at..].starts_with('{') => {
                [" ", ","].map(|end| (at + 1..at + 1, format!(" {statement}{end}"))).into()
            }
            (None, Some(at)) => {
                let next = self.next_line(at);
                // An indented line below must not become the continuation of the new one.
                let below = text[next..]
                    .lines()
                    .find(|line| {
                        !line.trim().is_empty() && !line.trim_start().starts_with(['#', ';'])
                    })
                    .unwrap_or_default();
                let margin = &below[..below.len() - below.trim_start().len()];
                vec![self.line_at(next, &format!("{margin}{statement}"))]
            }
            (None, None) if section.path.is_empty() => {
                let at = self.top_level_end();
                let margin: String =
                    text[at..].chars().take_while(|c| matches!(c, ' ' | '\t')).collect();
                vec![self.line_at(at, &format!("{margin}{statement}"))]
            }
            (None, None) => Vec::new(),
        }
    }

    /// Before the first statement and the comments that are attached to it.
    fn top_level_end(&self) -> usize {
        let (text, mut at, mut attached) = (&self.file.text, 0, None);
        while at < text.len() {
            let next = self.next_line(at);
            match text[at..next].trim().chars().next() {
                None => attached = None,
                Some('#' | ';') => attached = attached.or(Some(at)),
                Some(_) => return attached.filter(|start| *start > 0).unwrap_or(at),
            }
            at = next;
        }
        at
    }

    /// Inserts a whole line at `at`, which is the start of a line or the end of the text.
    fn line_at(&self, at: usize, line: &str) -> Splice {
        let unfinished = at > 0 && !self.file.text[..at].ends_with(['\n', '\r']);
        (
            at..at,
            format!("{}{line}{}", if unfinished { self.newline() } else { "" }, self.newline()),
        )
    }

    fn newline(&self) -> &'static str {
        if self.file.text.split_inclusive('\n').next().is_some_and(|line| line.ends_with("\r\n")) {
            "\r\n"
        } else {
            "\n"
        }
    }

    fn line_start(&self, at: usize) -> usize {
        self.file.text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1)
    }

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
        (Value::List(items), other) | (other, Value::List(items)) => {
            other.items(',').is_ok_and(|others| all(items, &others))
        }
        _ => a == b || a.text().is_some_and(|text| Some(text) == b.text()),
    }
}

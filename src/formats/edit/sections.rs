//! Edits of TOML and INI.

use super::{Editor, Splice};
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Section, Value, comments, ini, spell};

impl Editor<'_> {
    /// The ways to set a key, best first. `kept` is the entry that it has now.
    pub(super) fn section_edits(
        &self,
        kept: Option<Entry<'_>>,
        section: &[String],
        key: &str,
        value: &Value,
    ) -> Vec<Vec<Splice>> {
        let commented = kept
            .map(|entry| self.with_comments(entry, value))
            .filter(|spellings| !spellings.is_empty());
        let spellings = commented.unwrap_or_else(|| spell::choices(value, self.document.format));
        let mut edits = Vec::new();
        for written in &spellings {
            let places = match kept {
                Some(entry) => vec![self.replacement(entry, written)],
                None => self.insertions(section, key, written),
            };
            edits.extend(places.into_iter().map(|splice| vec![splice]));
        }
        edits
    }

    /// The ways to write `value` that keep the comments inside the value of `entry`. None if it has no comment.
    fn with_comments(&self, entry: Entry<'_>, value: &Value) -> Vec<String> {
        let (text, newline) = (&self.file.text, self.newline());
        let written = &text[entry.span()];
        let old = match (self.document.format, entry.kind()) {
            (FileFormat::Toml, Kind::List) if !written.starts_with("[[") => {
                comments::lines_of(entry, entry.span().end, text, &['#'])
            }
            (FileFormat::Ini, Kind::Lines | Kind::Plain) => ini::list_lines(written),
            _ => Vec::new(),
        };
        let (outer, inner) = self.margins(entry, "    ");
        let items =
            if let Value::List(items) = value { &items[..] } else { std::slice::from_ref(value) };
        let block = |items: &[Value], margin: &str, spell: &dyn Fn(&Value) -> String| {
            let before = format!("{newline}{margin}");
            comments::lines_with(&old, items, spell)
                .map(|lines| format!("{before}{}", lines.join(&before)))
        };
        let plain = |item: &Value| item.text().unwrap_or_else(|| spell::portable(item));
        let mut spellings = Vec::new();
        if self.document.format == FileFormat::Ini {
            spellings.extend(block(items, &inner, &plain));
            spellings.extend(block(items, &inner, &spell::portable));
        }
        if let Some(lines) = block(items, &inner, &|item| format!("{},", spell::portable(item))) {
            spellings.push(format!("[{lines}{newline}{outer}]"));
        }
        if let Some(below) = block(&[], &outer, &plain) {
            spellings.push(spell::portable(value) + &below);
        }
        spellings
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

    pub(super) fn section_removal(&self, entry: Entry<'_>) -> Splice {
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
        let mut places = self.within(path, path.len(), key, written);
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
        for depth in (0..path.len()).rev() {
            places.append(&mut self.within(path, depth, key, written));
        }
        places
    }

    /// The places in the last two sections that are `depth` levels down `path`. The rest of it goes into a dotted key.
    #[inline(never)]
    fn within(&self, path: &[String], depth: usize, key: &str, written: &str) -> Vec<Splice> {
        let leads_there = |start: &[&str]| {
            start.len() <= depth && start.iter().zip(path).all(|(a, b)| text::same(a, b))
        };
        let dot = if depth < path.len() { "." } else { "" };
        let statement =
            format!("{}{dot}{} = {written}", spell::dotted(&path[depth..]), spell::key(key));
        let mut all = self.document.top().sections(leads_there);
        all.enters_lists = self.enters_lists;
        let sections: Vec<Section<'_>> =
            all.filter(|section| section.path.len() == depth).collect();
        let mut places = Vec::new();
        for section in sections.iter().rev().take(2) {
            places.append(&mut self.additions(section, &statement));
        }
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
            (None, Some(at)) if text[at..].starts_with('{') => [" ", ","]
                .iter()
                .map(|end| (at + 1..at + 1, format!(" {statement}{end}")))
                .collect(),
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
                let margin =
                    &text[at..text.len() - text[at..].trim_start_matches([' ', '\t']).len()];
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
}

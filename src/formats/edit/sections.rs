//! Edits of TOML and INI.

use super::{Editor, Splice};
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Section, Value, spell};

impl Editor<'_> {
    /// The ways to set a key, best first. `kept` is the entry that the key has now.
    pub(super) fn section_edits(
        &self,
        kept: Option<Entry<'_>>,
        section: &[String],
        key: &str,
        value: &Value,
    ) -> Vec<Vec<Splice>> {
        let mut spellings = spell::choices(value, self.document.format);
        spellings.splice(..0, self.quoted_like(kept.map(|entry| entry.span().start), value));
        let mut edits = Vec::new();
        for written in &spellings {
            match kept {
                Some(entry) => edits.push(self.replacement(entry, written)),
                None => edits.extend(
                    self.insertions(section, key, written).into_iter().map(|splice| vec![splice]),
                ),
            }
        }
        edits
    }

    fn replacement(&self, entry: Entry<'_>, written: &str) -> Vec<Splice> {
        let after_separator = self.file.text[..entry.span().start].ends_with(['=', ':']);
        let lead = match entry.kind() {
            Kind::Bare => &self.equals_sign(),
            Kind::Empty | Kind::Lines if after_separator => " ",
            _ => "",
        };
        self.replacement_of_value(entry, format!("{lead}{written}"))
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
            return self.removal_of_lines(entry);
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
            let (margin, equals) = (self.indentation().unwrap_or_default(), self.equals_sign());
            places.push(self.line_at(
                text.len(),
                &format!(
                    "{gap}[{}]{newline}{margin}{}{equals}{written}",
                    spell::dotted(path),
                    spell::key(key)
                ),
            ));
        }
        for depth in (0..path.len()).rev() {
            places.append(&mut self.within(path, depth, key, written));
        }
        places
    }

    /// The places for a new key in the last two sections that are `depth` levels down `path`. The
    /// rest of the path goes into a dotted key.
    #[inline(never)]
    fn within(&self, path: &[String], depth: usize, key: &str, written: &str) -> Vec<Splice> {
        let leads_there = |start: &[&str], _: Entry<'_>| {
            start.len() <= depth && start.iter().zip(path).all(|(a, b)| text::same(a, b))
        };
        let dot = if depth < path.len() { "." } else { "" };
        let statement = format!(
            "{}{dot}{}{}{written}",
            spell::dotted(&path[depth..]),
            spell::key(key),
            self.equals_sign()
        );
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

    /// The offset for a new top-level key: before the first statement and the comments that are
    /// attached to it.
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

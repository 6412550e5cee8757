//! Edits of TOML and INI.

use super::{Editor, Splice, end_of};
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
        let mut edits =
            Vec::from_iter(self.new_table_array(section, key, value).filter(|_| kept.is_none()));
        for written in &spellings {
            match kept {
                Some(entry) if !self.is_inline(entry) => {}
                Some(entry) => edits.push(self.replacement(entry, written)),
                None => edits.extend(
                    self.insertions(section, key, written).into_iter().map(|splice| vec![splice]),
                ),
            }
        }
        edits
    }

    /// A new list of tables as TOML's `[[name]]` sections, after all that their holder has.
    fn new_table_array(&self, section: &[String], key: &str, value: &Value) -> Option<Vec<Splice>> {
        let Value::List(items) = value else { return None };
        let is_of_tables =
            !items.is_empty() && items.iter().all(|item| matches!(item, Value::Table(_)));
        (is_of_tables
            && self.document.format == FileFormat::Toml
            && self.named != Some(FileFormat::Ini))
        .then_some(())?;
        // A header names no item: it belongs to the last one above it.
        let (mut holder, mut names, mut at) =
            (Some(self.document.top()), Vec::new(), self.file.text.len());
        for name in section {
            let is_item = holder.is_some_and(|holder| holder.kind() == Kind::List);
            holder = holder.and_then(|holder| holder.children().find(|child| child.key() == name));
            match holder.filter(|_| is_item) {
                Some(item) => at = self.next_line(end_of(item)),
                None => names.push(name.clone()),
            }
        }
        names.push(key.to_owned());
        let tables = self.tables(&format!("[[{}]]", spell::dotted(&names)), items);
        Some(vec![self.line_at(at, if at == 0 { tables.trim_start() } else { &tables })])
    }

    /// Adds the splices that take out `entry`. A section goes line by line, so its comments stay.
    pub(super) fn add_section_removals(&self, entry: Entry<'_>, splices: &mut Vec<Splice>) {
        if self.is_inline(entry) {
            return splices.push(self.section_removal(entry));
        }
        if let Some(header) = entry.opens_at().filter(|_| entry.is_table()) {
            let (text, start, end) =
                (&self.file.text, self.line_start(header), self.next_line(entry.span().end));
            // The blank line that set the section off goes with it.
            let gap =
                self.line_start(text[..start].strip_suffix(self.newline()).map_or(start, str::len));
            let after = text[entry.span().end..end].trim_start_matches([' ', '\t']);
            let comment = if after.starts_with(self.comment_marks()) { after } else { "" };
            let has_gap = comment.is_empty() && text[gap..start].trim().is_empty();
            splices.push((if has_gap { gap } else { start }..end, comment.to_owned()));
        }
        entry.children().for_each(|child| self.add_section_removals(child, splices));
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

    fn section_removal(&self, entry: Entry<'_>) -> Splice {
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
            start.len() <= depth && start.iter().zip(path).all(|(a, b)| text::eq_option_name(a, b))
        };
        let dot = if depth < path.len() { "." } else { "" };
        let statement = format!(
            "{}{dot}{}{}{written}",
            spell::dotted(&path[depth..]),
            spell::key(key),
            self.equals_sign()
        );
        let mut all = self.document.top().sections(leads_there);
        all.enters_lists = self.takes_any_entry;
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
        let last = section.table.values().filter(|entry| self.is_inline(*entry)).last();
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

//! Edits of JSON and YAML, whose tables stand inside each other.

use super::{Editor, Splice};
use crate::base::json::Quoted;
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value, comments};

impl Editor<'_> {
    fn is_yaml(&self) -> bool {
        self.document.format == FileFormat::Yaml
    }

    /// Whether a list or table is written in brackets. All of JSON is.
    fn is_bracketed(&self, entry: Entry<'_>) -> bool {
        let written = &self.file.text[entry.span()];
        let content = written.split_whitespace().find(|word| !word.starts_with(['&', '!']));
        !self.is_yaml() || content.is_some_and(|word| word.starts_with(['[', '{']))
    }

    /// The ways to set a key, best first. `kept` is the entry that it has now.
    pub(super) fn nested_edits(
        &self,
        kept: Option<Entry<'_>>,
        section: &[String],
        key: &str,
        value: &Value,
    ) -> Vec<Vec<Splice>> {
        let plain = [true, false].into_iter().filter(|plain| self.is_yaml() || !plain);
        let edit = |plain: bool| match kept {
            Some(entry) => Some(vec![(
                entry.span().start..self.end_of(entry),
                self.replacement_of(entry, value, plain),
            )]),
            None => self.insertion(section, key, &spelt(value, plain)),
        };
        plain.filter_map(edit).collect()
    }

    /// Where a value ends. The comment beside the last item of a list without brackets is part of it.
    fn end_of(&self, entry: Entry<'_>) -> usize {
        let end = entry.span().end;
        if entry.kind() != Kind::List || self.is_bracketed(entry) {
            return end;
        }
        let rest = text::first_line(&self.file.text[end..]);
        if rest.trim_start().starts_with('#') { end + rest.len() } else { end }
    }

    /// A list that had an item a line keeps that form, and its comments.
    fn replacement_of(&self, entry: Entry<'_>, value: &Value, plain: bool) -> String {
        let (lead, newline) = (if self.is_yaml() { " " } else { "" }, self.newline());
        let (text, (outer, inner)) = (&self.file.text, self.margins(entry, "  "));
        let old = comments::lines_of(
            entry,
            self.end_of(entry),
            text,
            if self.is_yaml() { &['#'] } else { &['/'] },
        );
        let items =
            if let Value::List(items) = value { &items[..] } else { std::slice::from_ref(value) };
        let indented = |lines: Vec<String>| {
            lines.iter().map(|line| format!("{newline}{inner}{line}")).collect::<String>()
        };
        if entry.kind() != Kind::List {
            return format!("{lead}{}", spelt(value, plain));
        } else if !self.is_bracketed(entry) && !items.is_empty() {
            let item = |item: &Value| format!("- {}", spelt(item, plain));
            return indented(
                comments::lines_with(&old, items, &item)
                    .unwrap_or_else(|| items.iter().map(item).collect()),
            );
        }
        let is_last = |item: &Value| items.last().is_some_and(|last| std::ptr::eq(last, item));
        let item = |item: &Value| {
            format!("{}{}", spelt(item, plain), if is_last(item) { "" } else { "," })
        };
        match comments::lines_with(&old, items, &item) {
            Some(lines) => format!("{lead}[{}{newline}{outer}{lead}]", indented(lines)),
            None => format!("{lead}{}", spelt(value, plain)),
        }
    }

    /// Adds the key to the deepest table on its path that the file has.
    fn insertion(&self, section: &[String], key: &str, written: &str) -> Option<Vec<Splice>> {
        let (mut table, mut rest) = (self.document.top(), section);
        while let Some((name, below)) = rest.split_first() {
            let is_it = |child: &Entry<'_>| {
                (matches!(child.kind(), Kind::Table | Kind::Null)
                    || self.enters_lists && child.is_list_of_tables())
                    && text::same(child.key(), name)
                    && child.span().end > 0
            };
            let Some(child) = table.children().filter(is_it).last() else { break };
            (table, rest) = (child, below);
        }
        let (text, newline) = (&self.file.text, self.newline());
        let names: Vec<&str> = rest.iter().map(String::as_str).chain([key]).collect();
        let last = table.children().filter(|child| child.span().end > 0).last();
        let margin = last
            .map(|last| &text[self.line_start(last.key_at())..last.key_at()])
            .filter(|margin| margin.trim().is_empty());
        let inline = || {
            names.iter().rev().enumerate().fold(written.to_owned(), |inner, (depth, name)| {
                if depth == 0 {
                    format!("{}: {inner}", Quoted(name))
                } else {
                    format!("{}: {{{inner}}}", Quoted(name))
                }
            })
        };
        if !self.is_bracketed(table) {
            let deeper = || {
                if table.parent().is_some() {
                    format!("{}  ", self.margins(table, "").0)
                } else {
                    String::new()
                }
            };
            // The first key of an item stands behind the item's dash.
            let under_last =
                last.map(|last| " ".repeat(last.key_at() - self.line_start(last.key_at())));
            let margin = margin.map(str::to_owned).or(under_last).unwrap_or_else(deeper);
            let lines = names.iter().enumerate().map(|(depth, name)| {
                format!("{margin}{}{}:", "  ".repeat(depth), scalar(name, true))
            });
            let block = format!("{} {written}", lines.collect::<Vec<_>>().join(newline));
            let at =
                if table.span().end == 0 { text.len() } else { self.next_line(table.span().end) };
            let null = (table.kind() == Kind::Null).then(|| (table.span(), String::new()));
            return Some(null.into_iter().chain([self.line_at(at, &block)]).collect());
        }
        let Some(last) = last else {
            return Some(vec![match (table.kind(), table.span().end) {
                (Kind::Null, _) => (table.span(), format!("{{{}}}", inline())),
                (_, 0) => {
                    self.line_at(text.len(), &format!("{{{newline}  {}{newline}}}", inline()))
                }
                _ => {
                    let at = table.span().start + text[table.span()].find('{')? + 1;
                    (at..at, inline())
                }
            }]);
        };
        let end = last.span().end;
        let has_comma = text[end..].trim_start().starts_with(',');
        Some(match margin.filter(|_| self.next_line(end) < table.span().end) {
            Some(margin) if has_comma => {
                vec![self.line_at(self.next_line(end), &format!("{margin}{},", inline()))]
            }
            Some(margin) => vec![
                (end..end, ",".to_owned()),
                self.line_at(self.next_line(end), &format!("{margin}{}", inline())),
            ],
            None => vec![(end..end, format!(", {}", inline()))],
        })
    }

    pub(super) fn nested_removal(&self, entry: Entry<'_>) -> Vec<Splice> {
        let (text, end) = (&self.file.text, entry.span().end);
        let Some(table) = entry.parent().filter(|table| self.is_bracketed(*table)) else {
            return vec![(self.lines_of(entry), String::new())];
        };
        let comma_after = |at: usize| {
            text[at..].trim_start().strip_prefix(',').map(|rest| text.len() - rest.len() - 1)
        };
        let before = table.children().take_while(|child| child.id != entry.id).last();
        // The last member has no comma of its own, so the one before it goes.
        let earlier_comma = before
            .filter(|_| comma_after(end).is_none())
            .and_then(|before| comma_after(before.span().end));
        let end = comma_after(end).map_or(end, |comma| comma + 1);
        let is_alone = text[self.line_start(entry.key_at())..entry.key_at()].trim().is_empty()
            && text[end..self.next_line(end)].trim().is_empty();
        let range = match earlier_comma {
            _ if is_alone => self.line_start(entry.key_at())..self.next_line(end),
            Some(_) => text[..entry.key_at()].trim_end_matches(' ').len()..end,
            None => entry.key_at()..text.len() - text[end..].trim_start_matches(' ').len(),
        };
        earlier_comma
            .map(|comma| comma..comma + 1)
            .into_iter()
            .chain([range])
            .map(|range| (range, String::new()))
            .collect()
    }
}

/// `value` on one line. With `plain`, text that YAML cannot take for anything else has no quotes.
fn spelt(value: &Value, plain: bool) -> String {
    match value {
        // JSON is stricter than TOML about numbers.
        Value::Number(written) if written.starts_with('+') || written.ends_with(['f', 'n']) => {
            Quoted(written).to_string()
        }
        Value::Number(written) => written.clone(),
        Value::List(items) => format!(
            "[{}]",
            items.iter().map(|item| spelt(item, plain)).collect::<Vec<_>>().join(", ")
        ),
        Value::Table(members) => {
            let member = |(key, _, value): &(String, usize, Value)| {
                format!("{}: {}", scalar(key, plain), spelt(value, plain))
            };
            format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
        }
        other => scalar(&other.text().unwrap_or_default(), plain),
    }
}

fn scalar(text: &str, plain: bool) -> String {
    // Readers of YAML 1.1 take more words for booleans.
    let is_word = text.starts_with(char::is_alphabetic) && text::has_only_letters_or(text, "-_./");
    let is_special = text::boolean(text).is_some()
        || ["null", "y", "n"].iter().any(|word| text.eq_ignore_ascii_case(word));
    if plain && is_word && !is_special { text.to_owned() } else { Quoted(text).to_string() }
}

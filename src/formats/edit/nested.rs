//! Edits of JSON and YAML, whose tables stand inside each other.

use super::{Editor, Splice};
use crate::base::json::Quoted;
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value};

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

    /// The ways to set a key, best first. `kept` is the entry that the key has now.
    pub(super) fn nested_edits(
        &self,
        kept: Option<Entry<'_>>,
        section: &[String],
        key: &str,
        value: &Value,
    ) -> Vec<Vec<Splice>> {
        let mut spellings = self.nested_spellings(value);
        spellings.splice(
            ..0,
            self.quoted_like(kept.map(|entry| entry.span().start), value)
                .filter(|_| !matches!(value, Value::Number(_))),
        );
        let lead = if self.is_yaml() { " " } else { "" };
        let edit = |written: &String| match kept {
            Some(entry) => Some(self.replacement_of_value(entry, format!("{lead}{written}"))),
            None => self.insertion(section, key, written),
        };
        spellings.iter().filter_map(edit).collect()
    }

    /// The ways to write `value` on one line, best first.
    pub(super) fn nested_spellings(&self, value: &Value) -> Vec<String> {
        let plain = self.is_yaml().then(|| spelt(value, Quotes::WhereNeeded));
        plain.into_iter().chain([spelt(value, Quotes::Always)]).collect()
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
            let step = self.indentation().unwrap_or("  ");
            let deeper = || match table.parent() {
                Some(_) => format!("{}{step}", self.margin_at(table.key_at())),
                None => String::new(),
            };
            // The first key of an item stands behind the item's dash.
            let under_last =
                last.map(|last| " ".repeat(last.key_at() - self.line_start(last.key_at())));
            let of_merge_key = || {
                text[table.span()]
                    .rfind("<<")
                    .map(|at| self.margin_at(table.span().start + at).to_owned())
            };
            let margin = margin
                .map(str::to_owned)
                .or(under_last)
                .or_else(of_merge_key)
                .unwrap_or_else(deeper);
            let lines = names.iter().enumerate().map(|(depth, name)| {
                format!("{margin}{}{}:", step.repeat(depth), scalar(name, Quotes::WhereNeeded))
            });
            let block = format!("{} {written}", lines.collect::<Vec<_>>().join(newline));
            let at =
                if table.span().end == 0 { text.len() } else { self.next_line(table.span().end) };
            // A mapping that is only an alias must become one that merges it, to have a key of its own.
            let old = match text[table.span()].trim_start() {
                _ if table.kind() == Kind::Null => Some((table.span(), String::new())),
                alias if alias.starts_with('*') => {
                    Some((table.span(), format!("{newline}{margin}<<: {alias}")))
                }
                _ => None,
            };
            return Some(old.into_iter().chain([self.line_at(at, &block)]).collect());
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
            return vec![self.removal_of_lines(entry)];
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
        let removal = match earlier_comma {
            _ if is_alone => self.removal_of_lines(entry),
            Some(_) => (text[..entry.key_at()].trim_end_matches(' ').len()..end, String::new()),
            None => (
                entry.key_at()..text.len() - text[end..].trim_start_matches(' ').len(),
                String::new(),
            ),
        };
        earlier_comma
            .map(|comma| (comma..comma + 1, String::new()))
            .into_iter()
            .chain([removal])
            .collect()
    }
}

/// Which texts get quotes.
#[derive(Clone, Copy, PartialEq)]
enum Quotes {
    Always,
    /// Only a text that YAML could take for something else.
    WhereNeeded,
}

/// `value` on one line.
fn spelt(value: &Value, quotes: Quotes) -> String {
    match value {
        // JSON is stricter than TOML about numbers.
        Value::Number(written) if written.starts_with('+') || written.ends_with(['f', 'n']) => {
            Quoted(written).to_string()
        }
        Value::Number(written) => written.clone(),
        Value::List(items) => format!(
            "[{}]",
            items.iter().map(|item| spelt(item, quotes)).collect::<Vec<_>>().join(", ")
        ),
        Value::Table(members) => {
            let member = |(key, _, value): &(String, usize, Value)| {
                format!("{}: {}", scalar(key, quotes), spelt(value, quotes))
            };
            format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
        }
        other => scalar(&other.text().unwrap_or_default(), quotes),
    }
}

fn scalar(text: &str, quotes: Quotes) -> String {
    // Readers of YAML 1.1 take more words for booleans.
    let is_word = text.starts_with(char::is_alphabetic) && text::has_only_letters_or(text, "-_./");
    let is_special = text::boolean(text).is_some()
        || ["null", "y", "n"].iter().any(|word| text.eq_ignore_ascii_case(word));
    let needs_none = is_word && !is_special;
    if quotes == Quotes::WhereNeeded && needs_none {
        text.to_owned()
    } else {
        Quoted(text).to_string()
    }
}

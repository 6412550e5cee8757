//! Edits of JSON and YAML, whose tables stand inside each other.

use std::ops::Range;

use super::{Editor, Splice};
use crate::base::json::Quoted;
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value, spell};

impl Editor<'_> {
    fn is_yaml(&self) -> bool {
        self.document.format == FileFormat::Yaml
    }

    /// Whether a list or table is written in brackets. All of JSON is.
    fn is_bracketed(&self, entry: Entry<'_>) -> bool {
        !self.is_yaml() || entry.is_container() && self.is_inline(entry)
    }

    /// The ways to set a key, best first. `kept` is the entry that the key has now.
    pub(super) fn nested_edits(
        &self,
        kept: Option<Entry<'_>>,
        section: &[String],
        key: &str,
        value: &Value,
    ) -> Vec<Vec<Splice>> {
        let path: Vec<&str> = section.iter().map(String::as_str).chain([key]).collect();
        let mut spellings = self.nested_spellings(value, &path);
        let quoted = self.quoted_like(kept.map(|entry| entry.span().start), value);
        spellings.splice(..0, quoted.filter(|_| !matches!(value, Value::Number(_) | Value::Null)));
        let Some(entry) = kept else {
            let block = self.is_yaml().then(|| self.block(value, &path)).flatten();
            let lines =
                block.into_iter().chain(spellings.into_iter().map(|written| format!(" {written}")));
            return lines.filter_map(|written| self.insertion(section, key, &written)).collect();
        };
        let is_item = entry.parent().is_some_and(|holder| holder.kind() == Kind::List);
        let mut edits = Vec::new();
        if entry.is_tag() {
            // What a variant holds stands behind its tag.
            spellings
                .iter_mut()
                .for_each(|written| *written = format!("!{} {written}", entry.key()));
        } else if let Some(block) = self.block(value, &path).filter(|_| {
            self.is_yaml() && !is_item && !(entry.is_container() && self.is_inline(entry))
        }) {
            let margin = " ".repeat(entry.key_at() - self.line_start(entry.key_at()));
            edits.push(self.replacement_of_value(entry, self.indented(&block, &margin)));
        }
        let lead = if self.is_yaml() && !is_item { " " } else { "" };
        edits.extend(
            spellings
                .iter()
                .map(|written| self.replacement_of_value(entry, format!("{lead}{written}"))),
        );
        // The tag of an item stands before its span.
        if let Some(dash) = entry
            .parent()
            .filter(|_| is_item)
            .and_then(|list| self.dash_before(entry.span().start, list))
        {
            edits.extend(
                spellings
                    .iter()
                    .map(|written| vec![(dash + 1..entry.span().end, format!(" {written}"))]),
            );
        }
        edits
    }

    /// The ways to write `value`, which is for the key `path`, on one line, best first.
    pub(super) fn nested_spellings(&self, value: &Value, path: &[&str]) -> Vec<String> {
        let plain = self.is_yaml().then(|| self.spelt(value, path, Quotes::WhereNeeded));
        plain.into_iter().chain([self.spelt(value, path, Quotes::Always)]).collect()
    }

    /// The tag for the table `members` at `path`, and what it holds, if the file writes variants so.
    fn as_tag<'v>(
        &self,
        members: &'v [(String, usize, Value)],
        path: &[&str],
    ) -> Option<(&'v str, &'v Value)> {
        let [(name, _, held)] = members else { return None };
        (self.is_yaml() && (self.context.has_variant)(path, name) && self.has_tags())
            .then_some((name, held))
    }

    /// `value`, which is for the key `path`, on one line.
    fn spelt(&self, value: &Value, path: &[&str], quotes: Quotes) -> String {
        let below = |key: &str, value: &Value| self.spelt(value, &[path, &[key]].concat(), quotes);
        match value {
            // JSON is stricter than TOML about numbers.
            Value::Number(written) if written.starts_with('+') || written.ends_with(['f', 'n']) => {
                Quoted(written).to_string()
            }
            Value::Number(written) => written.clone(),
            Value::Null => "null".to_owned(),
            Value::List(items) => format!(
                "[{}]",
                items.iter().map(|item| below("0", item)).collect::<Vec<_>>().join(", ")
            ),
            Value::Table(members) => {
                if let Some((name, held)) = self.as_tag(members, path) {
                    return format!("!{name} {}", below(name, held));
                }
                let member = |(key, _, value): &(String, usize, Value)| {
                    format!("{}: {}", scalar(key, quotes), below(key, value))
                };
                format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
            }
            other => scalar(&other.text().unwrap_or_default(), quotes),
        }
    }

    /// What follows the colon of a YAML key with no indentation, if `value` has tables and so is
    /// best written as a block.
    fn block(&self, value: &Value, path: &[&str]) -> Option<String> {
        let step = self.indentation().filter(|step| !step.is_empty()).unwrap_or("  ");
        let after_colon = |key: &str, value: &Value| {
            let path = [path, &[key]].concat();
            self.block(value, &path)
                .unwrap_or_else(|| format!(" {}", self.spelt(value, &path, Quotes::WhereNeeded)))
        };
        let lines: String = match value {
            Value::Table(members) if !members.is_empty() => {
                if let Some((name, held)) = self.as_tag(members, path) {
                    return Some(format!(" !{name}{}", after_colon(name, held)));
                }
                let line = |(key, _, value): &(String, usize, Value)| {
                    format!("\n{}:{}", scalar(key, Quotes::WhereNeeded), after_colon(key, value))
                };
                members.iter().map(line).collect()
            }
            Value::List(items) if value.holds_table() => {
                items.iter().map(|item| format!("\n{}", self.block_item(item, path))).collect()
            }
            _ => return None,
        };
        Some(lines.replace('\n', &format!("\n{step}")))
    }

    /// An item of the YAML list at `path`, with its dash and no indentation.
    fn block_item(&self, item: &Value, path: &[&str]) -> String {
        let path = [path, &["0"]].concat();
        match self.block(item, &path) {
            Some(block) if block.starts_with('\n') => {
                let lines = block.trim_start();
                format!("- {}", lines.replace(&block[..block.len() - lines.len()], "\n  "))
            }
            Some(tagged) => format!("-{tagged}"),
            None => format!("- {}", self.spelt(item, &path, Quotes::WhereNeeded)),
        }
    }

    /// `block` with each line after its first at `margin`, and with the file's line endings.
    fn indented(&self, block: &str, margin: &str) -> String {
        block.replace('\n', &format!("{}{margin}", self.newline()))
    }

    /// Puts `new` below the `last` item of a YAML list with dashes, if they have tables.
    pub(super) fn block_items_below(
        &self,
        last: &Range<usize>,
        list: Entry<'_>,
        new: &[Value],
    ) -> Option<Vec<Splice>> {
        let dash =
            self.dash_before(last.start, list).filter(|_| new.iter().any(Value::holds_table))?;
        let (margin, path) =
            (" ".repeat(dash - self.line_start(dash)), [self.table, &self.path_of(list)].concat());
        let path: Vec<&str> = path.iter().map(String::as_str).collect();
        let lines =
            new.iter().map(|item| self.block_item(item, &path)).collect::<Vec<_>>().join("\n");
        Some(vec![self.line_at(
            self.next_line(last.end),
            &format!("{margin}{}", self.indented(&lines, &margin)),
        )])
    }

    /// Adds the key to the deepest table on its path that the file has. `written` is what follows its colon.
    fn insertion(&self, section: &[String], key: &str, written: &str) -> Option<Vec<Splice>> {
        let (mut table, mut rest) = (self.document.top(), section);
        while let Some((name, below)) = rest.split_first() {
            let is_holder = |child: &Entry<'_>| {
                (matches!(child.kind(), Kind::Table | Kind::Null)
                    || self.takes_any_entry && child.kind() == Kind::List)
                    && child.span().end > 0
            };
            let named = |is_it: &dyn Fn(&str) -> bool| {
                table.children().filter(is_holder).filter(|own| is_it(own.key())).last()
            };
            let child = match name.parse() {
                Ok(index) if table.kind() == Kind::List => {
                    table.children().nth(index).filter(is_holder)
                }
                // The keys of a map may differ only in their letter case.
                _ if self.takes_any_entry => named(&|key| key == name),
                _ => named(&|key| text::eq_option_name(key, name)),
            };
            let Some(child) = child else { break };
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
                    format!("{}:{inner}", Quoted(name))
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
            let written =
                self.indented(written, &format!("{margin}{}", step.repeat(names.len() - 1)));
            let block = lines.collect::<Vec<_>>().join(newline) + &written;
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
        if written.contains('\n') {
            return None;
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

    /// Takes a key out of a YAML block. The first key of an item leaves its place behind the dash to the next.
    fn block_removal(&self, entry: Entry<'_>) -> Splice {
        let (text, start) = (&self.file.text, entry.key_at());
        let (lines, comments) = self.removal_of_lines(entry);
        match entry.next().filter(|_| !text[lines.start..start].trim().is_empty()) {
            Some(next)
                if comments.is_empty()
                    && text[lines.end..next.key_at().max(lines.end)].trim().is_empty() =>
            {
                (start..next.key_at(), String::new())
            }
            Some(_) => (
                lines.start + text[lines.start..start].trim_end().len()..lines.end,
                format!("{}{comments}", self.newline()),
            ),
            None => (lines, comments),
        }
    }

    pub(super) fn nested_removal(&self, entry: Entry<'_>) -> Vec<Splice> {
        let (text, end) = (&self.file.text, entry.span().end);
        let Some(table) = entry.parent().filter(|table| self.is_bracketed(*table)) else {
            return vec![self.block_removal(entry)];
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

fn scalar(text: &str, quotes: Quotes) -> String {
    if quotes == Quotes::WhereNeeded { spell::yaml_text(text) } else { Quoted(text).to_string() }
}

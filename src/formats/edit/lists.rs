//! Adding items to a list and taking items out of it. The other items keep their bytes.

use std::ops::Range;

use super::items::{Holder, Item, List, is_same_item};
use super::{Editor, Splice, end_of};
use crate::base::json::Quoted;
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value, spell};

impl Editor<'_> {
    /// The bytes of the file with `new` at the end of the list.
    pub(crate) fn add(&self, list: List<'_>, new: &[Value]) -> Option<Vec<u8>> {
        let holders = self.holders(list)?;
        let wanted: Vec<Value> = holders
            .iter()
            .flat_map(|holder| &holder.items)
            .map(|item| &item.value)
            .chain(new)
            .cloned()
            .collect();
        let additions = holders
            .last()
            .map(|last| self.item_additions(last, holders.len() > 1, list.delimiter, new));
        let mut edits = additions.into_iter().flatten();
        edits
            .find_map(|splices| self.proved_list(splices, list, &wanted))
            .or_else(|| self.rewritten(list, wanted))
    }

    /// The bytes of the file without the items that `goes` picks, by their number and value.
    pub(crate) fn remove(
        &self,
        list: List<'_>,
        goes: &dyn Fn(usize, &Value) -> bool,
    ) -> Option<Vec<u8>> {
        let holders = self.holders(list)?;
        let (mut wanted, mut splices, mut emptied, mut numbers) =
            (Vec::new(), Some(Vec::new()), Vec::new(), 0..);
        for holder in &holders {
            let gone: Vec<bool> = holder
                .items
                .iter()
                .zip(&mut numbers)
                .map(|(item, number)| goes(number, &item.value))
                .collect();
            wanted.extend(
                holder
                    .items
                    .iter()
                    .zip(&gone)
                    .filter(|(_, gone)| !**gone)
                    .map(|(item, _)| item.value.clone()),
            );
            if holders.len() > 1 && !gone.is_empty() && !gone.contains(&false) {
                emptied.push(holder.entry);
            } else if let Some(more) = self.item_removals(holder, &gone, list.delimiter) {
                splices.iter_mut().for_each(|splices| splices.extend_from_slice(&more));
            } else {
                splices = None;
            }
        }
        // An empty list is not the same as none, so the key stays. Only brackets can say that by themselves.
        let has_brackets =
            |holder: &Holder<'_>| self.file.text[holder.entry.span()].trim_start().starts_with('[');
        let splices = splices
            .filter(|_| !wanted.is_empty() || matches!(&holders[..], [only] if has_brackets(only)));
        let in_place = splices.and_then(|splices| {
            self.proved_list([splices, self.removals(&emptied)].concat(), list, &wanted)
        });
        in_place.or_else(|| self.rewritten(list, wanted))
    }

    /// Sets the list to `new` by adding and removing, so that the items which stay keep their lines.
    pub(super) fn set_items(&self, list: List<'_>, new: &[Value]) -> Option<Vec<u8>> {
        let mut rest = new.iter().peekable();
        let stays: Vec<bool> = self
            .items(list)?
            .iter()
            .map(|old| rest.next_if(|new| is_same_item(old, new)).is_some())
            .collect();
        let remove = |editor: &Editor<'_>| {
            editor.remove(list, &|number, _| stays.get(number) == Some(&false))
        };
        match Vec::from_iter(rest.cloned()) {
            added if added.is_empty() => remove(self),
            added => self.then(self.add(list, &added)?, &remove),
        }
    }

    /// The bytes of the file with the list written anew, which is the last resort. `None` if that
    /// would spell out a reference of a `.env` file.
    fn rewritten(&self, list: List<'_>, items: Vec<Value>) -> Option<Vec<u8>> {
        let is_spelt_out = self.has_reference(list.is_it) && !items.is_empty();
        (!is_spelt_out)
            .then(|| self.set_whole(list.section, list.key, &Value::List(items), list.is_it))?
    }

    fn proved_list(
        &self,
        splices: Vec<Splice>,
        list: List<'_>,
        wanted: &[Value],
    ) -> Option<Vec<u8>> {
        self.proved(splices, list.is_it, &|after| {
            after.items(list).is_some_and(|items| {
                items.len() == wanted.len()
                    && items.iter().zip(wanted).all(|(a, b)| is_same_item(a, b))
            })
        })
    }

    /// The ways to put `new` after the items of `holder`, best first. The list `is_repeated` if it has other holders.
    fn item_additions(
        &self,
        holder: &Holder<'_>,
        is_repeated: bool,
        delimiter: char,
        new: &[Value],
    ) -> Vec<Vec<Splice>> {
        let (text, entry, format) = (&self.file.text, holder.entry, self.document.format);
        let last = holder.items.last().and_then(|item| item.span.clone());
        let up_to_value = &text[self.line_start(entry.key_at())..entry.span().start];
        let has_one_item_a_key = match format {
            FileFormat::Flags => !holder.items.is_empty(),
            _ => {
                format == FileFormat::Ini
                    && holder.items.len() == 1
                    && (is_repeated || entry.kind() == Kind::Whole)
            }
        };
        if has_one_item_a_key {
            let key = &text[entry.key_at()..entry.span().start];
            let is_shared = format == FileFormat::Flags
                && text[self.line_start(entry.key_at())..entry.key_at()].contains('-');
            let start = if is_shared { key } else { up_to_value };
            let lines = |items: Vec<String>| {
                items
                    .iter()
                    .map(|item| format!("{start}{item}"))
                    .collect::<Vec<_>>()
                    .join(self.newline())
            };
            let after = self.next_line(entry.span().end);
            let mut spellings = self.spellings(new, entry.span().start, start);
            // In INI only brackets keep a comma or outer space inside one item.
            let in_brackets = |item: &Value| format!("[{}]", spell::portable(item));
            spellings
                .extend((format == FileFormat::Ini).then(|| new.iter().map(in_brackets).collect()));
            return spellings
                .into_iter()
                .map(|items| vec![self.line_at(after, &lines(items))])
                .collect();
        } else if format == FileFormat::Toml && !self.is_inline(entry) {
            return vec![vec![
                self.line_at(self.next_line(end_of(entry)), &self.tables(&text[entry.span()], new)),
            ]];
        } else if entry.kind() != Kind::List && !self.is_divisible(entry) || entry.span().is_empty()
        {
            return Vec::new();
        }

        let delimiter = if text[self.inside(entry)].trim_start().starts_with('[')
            || entry.kind() == Kind::List
        {
            ','
        } else {
            delimiter
        };
        let like = last.as_ref().map_or(entry.span().end, |last| last.start);
        let mut edits = Vec::new();
        #[cfg(any(feature = "yaml", feature = "json"))]
        edits.extend(last.as_ref().and_then(|last| self.block_items_below(last, entry, new)));
        for items in self.spellings(new, like, "") {
            edits.extend(
                last.iter().flat_map(|last| self.on_lines_below(last, entry, delimiter, &items)),
            );
            edits.extend(self.beside(holder, delimiter, &items).map(|splice| vec![splice]));
        }
        edits
    }

    /// The ways to give each of `items` a line below the `last` item, if the list has its items on lines of their own.
    fn on_lines_below(
        &self,
        last: &Range<usize>,
        entry: Entry<'_>,
        delimiter: char,
        items: &[String],
    ) -> Vec<Vec<Splice>> {
        let text = &self.file.text;
        let (line, after) = (self.line_start(last.start), self.next_line(last.end));
        let ends_in_brackets =
            text[last.end..after.min(entry.span().end).max(last.end)].contains(']');
        if line <= entry.key_at() || ends_in_brackets {
            return Vec::new();
        }
        let dash = self.dash_before(last.start, entry);
        let margin = dash.map_or_else(
            || self.margin_at(last.start).to_owned(),
            |at| " ".repeat(at - self.line_start(at)),
        );
        let dash = dash.map_or("", |_| "- ");
        let joined = |between: &str, end: &str| {
            let lines: Vec<String> =
                items.iter().map(|item| format!("{margin}{dash}{item}")).collect();
            self.line_at(after, &(lines.join(&format!("{between}{}", self.newline())) + end))
        };
        let comma = &delimiter.to_string();
        let bare = vec![joined("", "")];
        let after_new_comma = vec![(last.end..last.end, comma.clone()), joined(comma, "")];
        let has_commas =
            text[entry.span().start..line].lines().any(|line| line.trim_end().ends_with(delimiter));
        match self.after_delimiter(last.end, delimiter) {
            _ if !dash.is_empty() => vec![bare],
            Some(_) => vec![vec![joined(comma, comma)]],
            None if has_commas || entry.kind() != Kind::Lines => vec![after_new_comma],
            None => vec![bare],
        }
    }

    /// Puts `items` on the line of the last item, or inside the brackets if there is none.
    fn beside(&self, holder: &Holder<'_>, delimiter: char, items: &[String]) -> Option<Splice> {
        let (text, inside) = (&self.file.text, self.inside(holder.entry));
        let gap = match &holder.items[..] {
            [.., Item { span: Some(a), .. }, Item { span: Some(b), .. }]
                if a.end + 1 >= b.start =>
            {
                ""
            }
            _ if self.document.format == FileFormat::Dotenv || delimiter == ' ' => "",
            _ => " ",
        };
        let separator = format!("{delimiter}{gap}");
        let (at, lead) = match holder.items.last() {
            Some(last) => (
                last.span
                    .as_ref()
                    .map(|span| span.end)
                    .or(self.is_divisible(holder.entry).then_some(inside.end))?,
                &*separator,
            ),
            None => (inside.start + text[inside].find('[')? + 1, ""),
        };
        Some((at..at, format!("{lead}{}", items.join(&separator))))
    }

    /// `items` as TOML's tables under copies of `header`.
    pub(super) fn tables(&self, header: &str, items: &[Value]) -> String {
        let (mut lines, equals) = (Vec::new(), self.equals_sign());
        for item in items {
            lines.extend([String::new(), header.to_owned()]);
            if let Value::Table(members) = item {
                lines.extend(members.iter().map(|(key, _, value)| {
                    format!("{}{equals}{}", spell::key(key), spell::portable(value))
                }));
            }
        }
        lines.join(self.newline())
    }

    /// The ways to spell `items`, best first. The text at `like` shows the habit, and `before` will stand in front of each.
    fn spellings(&self, items: &[Value], like: usize, before: &str) -> Vec<Vec<String>> {
        let format = self.document.format;
        let of_item = |item: &Value| {
            let text = item.text();
            let mut spellings = match format {
                FileFormat::Flags => return self.flag_values(before, Some(like), item),
                #[cfg(any(feature = "yaml", feature = "json"))]
                FileFormat::Yaml | FileFormat::Json => self.nested_spellings(item, &[]),
                FileFormat::Dotenv => {
                    // A shell that reads the file would act on anything but a plain word.
                    let is_quoted =
                        self.file.text[self.line_start(like)..like].contains(['"', '\'']);
                    let word =
                        text.clone().filter(|text| text::has_only_letters_or(text, "-_./:@+"));
                    word.into_iter()
                        .chain(text.filter(|_| is_quoted).map(|text| Quoted(&text).to_string()))
                        .collect()
                }
                _ => spell::choices(item, format),
            };
            spellings.splice(..0, self.quoted_like(Some(like), item));
            spellings
        };
        let all: Vec<Vec<String>> = items.iter().map(of_item).collect();
        let nth = |number: usize| {
            all.iter()
                .map(|spellings| spellings.get(number).or(spellings.last()).cloned())
                .collect()
        };
        (0..all.iter().map(Vec::len).max().unwrap_or(0)).filter_map(nth).collect()
    }

    /// Takes the items that are `gone` out of `holder`. `None` if one has no text of its own.
    fn item_removals(
        &self,
        holder: &Holder<'_>,
        gone: &[bool],
        delimiter: char,
    ) -> Option<Vec<Splice>> {
        let (text, entry) = (&self.file.text, holder.entry);
        if self.document.format == FileFormat::Toml && !self.is_inline(entry) {
            let tables: Vec<Entry<'_>> = entry
                .children()
                .zip(gone)
                .filter(|(_, gone)| **gone)
                .map(|(table, _)| table)
                .collect();
            return Some(self.removals(&tables));
        }
        let delimiter = if text[self.inside(entry)].trim_start().starts_with('[')
            || entry.kind() == Kind::List
        {
            ','
        } else {
            delimiter
        };
        // Neighbours on one line go together.
        let (mut runs, mut follows_one) = (Vec::<Range<usize>>::new(), false);
        for (item, is_gone) in holder.items.iter().zip(gone) {
            if *is_gone {
                let span = item.span.clone()?;
                match runs
                    .last_mut()
                    .filter(|run| follows_one && !text[run.end..span.start].contains(['\n', '\r']))
                {
                    Some(run) => run.end = span.end,
                    None => runs.push(span),
                }
            }
            follows_one = *is_gone;
        }
        let mut ranges: Vec<Range<usize>> =
            runs.iter().map(|run| self.with_punctuation(run.clone(), entry, delimiter)).collect();

        // JSON allows no comma after the last item.
        let last_kept = holder
            .items
            .iter()
            .zip(gone)
            .rfind(|(_, gone)| !**gone)
            .and_then(|(item, _)| item.span.as_ref());
        if let (Some(run), Some(kept), FileFormat::Json) =
            (runs.last(), last_kept, self.document.format)
            && follows_one
            && self.after_delimiter(run.end, delimiter).is_none()
        {
            ranges.extend(self.after_delimiter(kept.end, delimiter).map(|after| after - 1..after));
        }
        // The comments inside an item of several lines stay.
        let kept = |range: &Range<usize>| {
            let is_block = range.start == self.line_start(range.start)
                && self.next_line(range.start) < range.end;
            if is_block { self.comments_in(entry, range.clone()) } else { String::new() }
        };
        Some(ranges.into_iter().map(|range| (range.clone(), kept(&range))).collect())
    }

    /// The text that goes with the items at `run`: their comma or dash, and their line if nothing else is on it.
    fn with_punctuation(
        &self,
        run: Range<usize>,
        entry: Entry<'_>,
        delimiter: char,
    ) -> Range<usize> {
        let text = &self.file.text;
        let (start, comma) = (
            self.dash_before(run.start, entry).unwrap_or(run.start),
            self.after_delimiter(run.end, delimiter),
        );
        let end = comma.unwrap_or(run.end);
        let (before, after) = (
            text[..start].trim_end_matches([' ', '\t']),
            text[end..].trim_start_matches([' ', '\t']),
        );
        let (starts_line, ends_line) =
            (before.ends_with(['\n', '\r']), after.is_empty() || after.starts_with(['\n', '\r']));
        let has_comment = after.starts_with(self.comment_marks()) && !after.starts_with(delimiter);
        let has_item_after = comma.is_some() && !ends_line && !has_comment;
        if starts_line && ends_line {
            before.len()..self.next_line(end)
        } else if starts_line || has_item_after {
            start..text.len() - after.len()
        } else if comma.is_some() {
            before.len()..end
        } else {
            before.strip_suffix(delimiter).unwrap_or(before).len()..end
        }
    }

    /// The offset after the delimiter that follows `at` on its line, if one does.
    fn after_delimiter(&self, at: usize, delimiter: char) -> Option<usize> {
        let text = &self.file.text;
        let rest = text[at..]
            .strip_prefix(delimiter)
            .or_else(|| text[at..].trim_start_matches([' ', '\t']).strip_prefix(delimiter))?;
        Some(text.len() - rest.len())
    }

    /// The offset of the dash of the YAML item that starts at `at`, if `list` is written with dashes.
    pub(super) fn dash_before(&self, at: usize, list: Entry<'_>) -> Option<usize> {
        if self.document.format != FileFormat::Yaml || self.is_inline(list) {
            return None;
        }
        // A tag, an anchor, a comment or a line break may stand between the dash and the item.
        let mut end = at;
        while end > list.span().start {
            let start = self.line_start(end);
            let line = &self.file.text[start..end];
            let dashes = &line[..line.len() - line.trim_start_matches([' ', '-']).len()];
            if let Some(offset) = dashes.rfind('-') {
                return Some(start + offset);
            }
            end = start.checked_sub(1)?;
        }
        None
    }
}

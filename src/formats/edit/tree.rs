//! Setting and removing the entry at a key path, at any depth.
//!
//! The path is followed through the file as far as it goes. What is then left to do is one of the
//! simple edits: replace a value, add a key, add an item, or take one of those out.

use super::{Editor, List, Matcher};
use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value, inline};

/// One step of a key path.
#[derive(Clone)]
pub(crate) enum Part {
    Key(String),
    /// The key of a map, which has no other spelling.
    Entry(String),
    /// The one key of a table, which takes the place of any other.
    Variant(String),
    Item(usize),
}

/// The key to change.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// The path as it is written where the file does not have it yet.
    pub(crate) parts: &'a [Part],
    /// Says whether a section's path and a key spell the first so many of `parts`.
    pub(crate) is_at: &'a dyn Fn(usize, &[&str], &str) -> bool,
}

impl Target<'_> {
    /// Recognises the entries that spell the first `length` parts.
    pub(crate) fn up_to(self, length: usize) -> impl Fn(&[&str], &str) -> bool {
        move |section, key| (self.is_at)(length, section, key)
    }
}

impl Part {
    pub(crate) fn name(&self) -> String {
        match self {
            Self::Key(name) | Self::Entry(name) | Self::Variant(name) => name.clone(),
            Self::Item(index) => index.to_string(),
        }
    }
}

/// `old` with `new` at `parts`, or with nothing there. `None` if a list has no such item.
fn changed(old: Option<&Value>, parts: &[Part], new: Option<&Value>) -> Option<Value> {
    let Some((first, rest)) = parts.split_first() else { return new.cloned() };
    let is_removal = rest.is_empty() && new.is_none();
    if let Part::Item(index) = *first {
        let mut items = if let Some(Value::List(items)) = old { items.clone() } else { Vec::new() };
        let item = (!is_removal).then(|| changed(items.get(index), rest, new));
        let end = items.len().min(index + 1);
        (index <= items.len()).then_some(())?;
        items.splice(index..end, item.map_or(Some(None), |item| item.map(Some))?);
        return Some(Value::List(items));
    }
    let mut members =
        if let Some(Value::Table(members)) = old { members.clone() } else { Vec::new() };
    let name = first.name();
    members
        .retain(|(key, ..)| !matches!(first, Part::Variant(_)) || text::eq_field_name(key, &name));
    let is_it = |key: &str| {
        if matches!(first, Part::Entry(_)) { key == name } else { text::eq_option_name(key, &name) }
    };
    match members.iter().position(|(key, ..)| is_it(key)) {
        Some(position) if is_removal => drop(members.remove(position)),
        Some(position) => members[position].2 = changed(Some(&members[position].2), rest, new)?,
        None if new.is_some() => members.push((name, 0, changed(None, rest, new)?)),
        None => {}
    }
    Some(Value::Table(members))
}

fn is_same_path(wanted: &[String], section: &[&str], key: &str) -> bool {
    wanted.split_last().is_some_and(|(last, above)| last == key && above == section)
}

impl<'a> Editor<'a> {
    /// The entries that spell the first `length` parts of `target`.
    pub(crate) fn entries_at(&self, target: Target<'_>, length: usize) -> Vec<Entry<'a>> {
        self.find(&target.up_to(length))
    }

    /// The deepest entry on the way to `target`, and how many parts lead to it.
    fn deepest(&self, target: Target<'_>) -> Option<(Entry<'a>, usize)> {
        (1..=target.parts.len())
            .rev()
            .take(if self.takes_any_entry { usize::MAX } else { 1 })
            .find_map(|length| Some((self.entries_at(target, length).pop()?, length)))
    }

    /// The bytes of the file with `value` at `target`, in place of whatever was there.
    pub(crate) fn set_at(&self, target: Target<'_>, value: &Value) -> Option<Vec<u8>> {
        let (parts, names) =
            (target.parts, target.parts.iter().map(Part::name).collect::<Vec<_>>());
        if !self.takes_any_entry {
            let (key, section) = names.split_last()?;
            return self.set(section, key, value, &target.up_to(parts.len()));
        }
        let Some((holder, length)) = self.deepest(target) else {
            return self.insert(&[], parts, value);
        };
        let (rest, path) = (&parts[length..], self.path_of(holder));
        let whole = || {
            self.replace(
                holder,
                &changed(Some(&self.value_of(holder)), rest, Some(value))?,
                &target.up_to(length),
            )
        };
        match (rest.first(), holder.kind()) {
            (Some(Part::Item(index)), Kind::List) if *index == holder.count() => self.add(
                self.list_at(&path, &target.up_to(length))?,
                &[changed(None, &rest[1..], Some(value))?],
            ),
            // Another spelling of this variant would have been found, so any that is there is another.
            (Some(Part::Variant(_)), Kind::Table) => {
                self.replace(holder, &changed(None, rest, Some(value))?, &target.up_to(length))
            }
            // A list that an earlier release wrote has its indices for keys.
            (Some(first), Kind::Table) => {
                let rest = [&[Part::Key(first.name())], &rest[1..]].concat();
                self.insert(&path, &rest, value)
                    .or_else(|| self.is_on_one_line(holder).then(whole)?)
            }
            (Some(Part::Key(_) | Part::Entry(_)), Kind::Null) if !holder.is_tag() => {
                self.insert(&path, rest, value).or_else(whole)
            }
            _ => whole(),
        }
    }

    /// The bytes of the file without `target`. The tables around it that this leaves empty go too, up
    /// to the one that `least_length` parts lead to. `Some(None)` if the file does not have it.
    pub(crate) fn unset_at(
        &self,
        target: Target<'_>,
        least_length: usize,
    ) -> Option<Option<Vec<u8>>> {
        let Some((mut entry, mut length)) = self.deepest(target) else { return Some(None) };
        if length < target.parts.len() {
            // The rest of the path may be inside a list or a table that is written as one text.
            let old = self.value_of(entry);
            if entry.is_container() || old.text().is_some() || old == Value::Null {
                return Some(None);
            }
            let new = changed(Some(&old), &target.parts[length..], None).filter(|new| *new != old);
            return new.map_or(Some(None), |new| {
                self.replace(entry, &new, &target.up_to(length)).map(Some)
            });
        }
        let is_alone = |length: usize| {
            self.entries_at(target, length).iter().map(|own| own.count()).sum::<usize>() == 1
        };
        while let Some(table) = entry.parent().filter(|table| table.is_table())
            && (entry.is_tag()
                || self.takes_any_entry && length > least_length && is_alone(length - 1))
        {
            (entry, length) = (table, length - 1);
        }
        let Some(holder) = entry.parent().filter(|_| self.takes_any_entry && length > 1) else {
            return self.unset(&target.up_to(length)).map(Some);
        };
        let whole = || {
            let new =
                changed(Some(&holder.value().for_toml()), &target.parts[length - 1..length], None)?;
            self.replace(holder, &new, &target.up_to(length - 1))
        };
        let bytes = match target.parts[length - 1] {
            Part::Item(index) if holder.kind() == Kind::List => self.remove(
                self.list_at(&self.path_of(holder), &target.up_to(length - 1))?,
                &|number, _| number == index,
            ),
            // YAML would leave a null, which is no table.
            _ if holder.count() == 1
                && self.document.format == FileFormat::Yaml
                && !holder.is_tag() =>
            {
                whole()
            }
            _ => self
                .unset(&target.up_to(length))
                .or_else(|| self.is_on_one_line(holder).then(whole)?),
        };
        bytes.map(Some)
    }

    /// The value of `entry`. In a format with no types, a text may hold a whole list or table.
    fn value_of(&self, entry: Entry<'_>) -> Value {
        let is_untyped = entry.kind() == Kind::Plain && !entry.has_unique_keys();
        let structure = is_untyped.then(|| inline::structure(entry.text())).flatten();
        structure.unwrap_or_else(|| entry.value()).for_toml()
    }

    fn is_on_one_line(&self, entry: Entry<'_>) -> bool {
        !entry.span().is_empty()
            && self.is_inline(entry)
            && self.next_line(entry.span().start) >= entry.span().end
    }

    fn list_at<'l>(&self, path: &'l [String], is_it: Matcher<'l>) -> Option<List<'l>> {
        let (key, section) = path.split_last()?;
        Some(List {
            section,
            key,
            is_it,
            delimiter: ',',
            items_in: &|value, _| value.items(',').ok(),
        })
    }

    /// Adds `value` at `parts`, which the table at `path` does not have.
    fn insert(&self, path: &[String], parts: &[Part], value: &Value) -> Option<Vec<u8>> {
        let is_tagged = |part: &Part| matches!(part, Part::Variant(_)) && self.has_tags();
        let keys = parts
            .iter()
            .take_while(|part| !matches!(part, Part::Item(_)) && !is_tagged(part))
            .count();
        let path: Vec<String> =
            path.iter().cloned().chain(parts[..keys].iter().map(Part::name)).collect();
        let value = changed(None, &parts[keys..], Some(value))?;
        match &value {
            // TOML and INI give a table a section, or dotted keys.
            Value::Table(members) if !members.is_empty() && !self.has_nested_tables() => {
                self.set_members(&path, members)
            }
            _ => {
                let (key, section) = path.split_last()?;
                self.set(section, key, &value, &|section, key| is_same_path(&path, section, key))
            }
        }
    }

    /// Puts `value` in place of `entry`, which `is_it` recognises.
    fn replace(&self, entry: Entry<'_>, value: &Value, is_it: Matcher<'_>) -> Option<Vec<u8>> {
        let path = self.path_of(entry);
        let (key, section) = path.split_last()?;
        let is_block = entry.is_table() && !self.is_inline(entry) && entry.span().end > 0
            || entry.is_table() && !self.has_nested_tables() && entry.span().is_empty();
        let by_members = || {
            let Value::Table(members) = value else { return None };
            let is_gone = |section: &[&str], key: &str| {
                section == path && members.iter().all(|(name, ..)| name != key)
            };
            // The keys that stay keep their lines and their comments.
            let has_tag = entry.children().any(Entry::is_tag);
            let bytes = (is_block && !members.is_empty() && !has_tag)
                .then(|| self.set_members(&path, members))??;
            self.then(bytes, &|editor| editor.unset(&is_gone))
        };
        by_members().or_else(|| self.set(section, key, value, is_it))
    }

    /// Sets each of `members` in the table at `path`.
    fn set_members(&self, path: &[String], members: &[(String, usize, Value)]) -> Option<Vec<u8>> {
        let mut bytes = self.file.encode(&self.file.text)?;
        for (key, _, value) in members {
            let names = [path, std::slice::from_ref(key)].concat();
            let parts: Vec<Part> = names.iter().cloned().map(Part::Key).collect();
            let is_at = |length: usize, section: &[&str], key: &str| {
                is_same_path(&names[..length], section, key)
            };
            bytes = self.then(bytes, &|editor| {
                editor.set_at(Target { parts: &parts, is_at: &is_at }, value)
            })?;
        }
        Some(bytes)
    }
}

//! `config add` and `config remove`: one item of a list, in one file.

use clap::ArgMatches;

use super::address::Address;
use super::change::{self, Change, Edited};
use super::key::Key;
use super::own_keys::OwnKey;
use super::{Config, setting_in, texts_of};
use crate::base::{secret, text};
use crate::definition::joined;
use crate::definition::opt::{Kind, Opt, Shape};
use crate::formats::edit::{Editor, List, Part, Target, is_same_item};
use crate::formats::{FileFormat, Value, inline};
use crate::layers::places::Location;
use crate::layers::{Loader, Pipes};
use crate::merge::{MergedOpt, items_of};
use crate::{Error, Origin};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ListChange {
    Add,
    Remove,
}

impl Config<'_> {
    pub(super) fn change_list(
        &mut self,
        name: &str,
        change: ListChange,
        matches: &ArgMatches,
    ) -> Result<String, Error> {
        let (place, texts) = (self.chosen_file(matches)?, texts_of(matches)?);
        let changed = match self.own_key(name) {
            Some(key @ OwnKey::Include(name)) => {
                let list = List {
                    section: &["include".to_owned()],
                    key: name,
                    is_it: &|path, name| key.matches(path, name),
                    delimiter: ',',
                    items_in: &|value, _| value.items(',').ok(),
                };
                let items = self.included_paths(&texts, &place)?;
                (change == ListChange::Add || self.exists(&place))
                    && self.change(&place, None, &|editor| {
                        change_items(editor, list, change, &items)
                    })?
            }
            _ => self.change_option_list(name, change, &texts, &place)?,
        };
        let (name, file) = (text::brief(name), text::path(&place.path));
        Ok(match (change, changed) {
            (ListChange::Add, true) => format!("Added to {name} in {file}\n"),
            (ListChange::Add, false) => format!("{name} has that already in {file}\n"),
            (ListChange::Remove, true) => format!("Removed from {name} in {file}\n"),
            (ListChange::Remove, false) => format!("{name} does not have that in {file}\n"),
        })
    }

    fn change_option_list(
        &mut self,
        name: &str,
        change: ListChange,
        texts: &[&str],
        place: &Location,
    ) -> Result<bool, Error> {
        let key = self.key(name)?.not_a_table()?;
        // A field of no fixed type may become a list.
        let may_be_list = key.opt().as_field().is_some() && key.opt().kind == Kind::Other;
        let opt = &Opt {
            shape: if may_be_list { Shape::List } else { key.opt().shape },
            ..key.opt().clone()
        };
        if opt.shape != Shape::List {
            return Err(Error::usage(format_args!(
                "'{}' is not a list; use `set` or `unset`",
                opt.name
            )));
        }
        // An item that is invalid must still be removable.
        let items = match self.checked_word_for_word(opt, false, texts, place) {
            Ok((Value::List(items), _)) if change == ListChange::Add => items,
            Ok((Value::List(items), _)) if items.iter().any(Value::holds_table) => items,
            Err(error) if change == ListChange::Add => return Err(error),
            _ => {
                let typed = texts.iter().map(|text| Value::Text((*text).to_owned()));
                [typed.collect(), self.included_paths(texts, place).unwrap_or_default()].concat()
            }
        };
        let delimiter = opt.arg.get_value_delimiter().unwrap_or(',');
        let items_in = &|value: &Value, format| match value {
            Value::Plain(text) if opt.as_field().is_some() && text.contains('{') => {
                inline::structure(text).as_ref().unwrap_or(value).items(',').ok()
            }
            _ => items_of(opt, value, format == FileFormat::Dotenv).ok(),
        };
        let before = self.setting(&key.targets[0].0, key.opt());
        let edit = |editor: &Editor<'_>, target: Target<'_>| {
            let (names, length): (Vec<String>, _) =
                (target.parts.iter().map(Part::name).collect(), target.parts.len());
            let is_it = &target.up_to(length);
            let list = List {
                section: &names[..length - 1],
                key: &names[length - 1],
                is_it,
                delimiter,
                items_in,
            };
            match editor.entries_at(target, length).pop() {
                None if editor.takes_any_entry && change == ListChange::Add => {
                    change::set_at(editor, target, &Value::List(items.clone()))
                }
                Some(table) if editor.takes_any_entry && table.is_table() => {
                    Err("has that list as numbered sections, which `set` and `unset` can change"
                        .to_owned())
                }
                _ => change_items(editor, list, change, &items),
            }
        };
        let changed = (change == ListChange::Add || self.exists(place))
            && Address::new(self, &key, place).change(&edit)?;
        let is_set_now = changed || change == ListChange::Add;
        self.report(&key, place, if is_set_now { Change::Set } else { Change::Unset });
        if change == ListChange::Add && changed {
            self.warn_of_hidden_items(&before, &key, place);
        }
        if change == ListChange::Add
            && texts.iter().any(|text| secret::hides(text.as_ref(), opt.marks.secret))
        {
            self.warn_of_shared_secret(&opt.name, place);
        }
        Ok(changed)
    }

    /// Warns if the file's new list has taken the place of the items that `before` had from elsewhere.
    fn warn_of_hidden_items(&mut self, before: &MergedOpt, key: &Key, place: &Location) {
        let Some((_, origin)) =
            before.untyped().filter(|(given, _)| given.is_present() && !before.opt.marks.append)
        else {
            return;
        };
        let layers = Loader::new(Pipes::Skip).load(
            self.program,
            &[],
            self.choice,
            self.layers.snapshot,
            &mut Default::default(),
        );
        let now = setting_in(
            &layers,
            self.program,
            &key.targets[0].0,
            key.opt(),
            &mut Default::default(),
        );
        if !self.is_in(&origin, place) && self.is_in(&now.origin(), place) {
            let whose = if origin == Origin::Default {
                "the default".to_owned()
            } else {
                origin.to_string()
            };
            self.diagnostics.warn(|| format!("the new list hides the items that '{}' had from {whose}; add those too to keep them", before.opt.name));
        }
    }
}

fn change_items(
    editor: &Editor<'_>,
    list: List<'_>,
    change: ListChange,
    items: &[Value],
) -> Edited {
    let is_in_table = |path: &[&str], _: &str| {
        path.split_last().is_some_and(|(last, path)| (list.is_it)(path, last))
    };
    if editor.takes_any_entry || editor.find(&is_in_table).is_empty() {
        return in_list(editor, list, change, items);
    }
    items.iter().try_fold(None, |earlier, item| {
        change::after(editor, earlier, &|editor| in_table(editor, list, change, item))
    })
}

fn in_list(editor: &Editor<'_>, list: List<'_>, change: ListChange, items: &[Value]) -> Edited {
    let old =
        editor.items(list).ok_or("has a value there that is not a list; mend it with `set`")?;
    let is_among = |item: &Value, all: &[Value]| all.iter().any(|other| is_same_item(other, item));
    let mut new = items.to_vec();
    new.retain(|item| change == ListChange::Add && !is_among(item, &old));
    let bytes = match change {
        ListChange::Add if !new.is_empty() => editor.add(list, &new),
        ListChange::Remove if items.iter().any(|item| is_among(item, &old)) => {
            editor.remove(list, &|_, item| is_among(item, items))
        }
        _ => return Ok(None),
    };
    bytes.map(Some).ok_or_else(|| {
        editor.refusal(&joined(list.section, list.key), Some(&Value::List(new)), list.is_it)
    })
}

/// A list that the file has as a table of `KEY=VALUE` items stays one. To `remove`, a `KEY` alone stands for any value.
fn in_table(editor: &Editor<'_>, list: List<'_>, change: ListChange, item: &Value) -> Edited {
    let item = item.text().unwrap_or_default();
    let (name, value) =
        item.split_once('=').map_or((&*item, None), |(name, value)| (name, Some(value)));
    let is_its = |path: &[&str], key: &str| {
        key == name && path.split_last().is_some_and(|(last, path)| (list.is_it)(path, last))
    };
    let is_there = editor
        .find(&is_its)
        .iter()
        .any(|entry| value.is_none() || entry.value().text().as_deref() == value);
    let (table, value) =
        (joined(list.section, list.key), Value::Text(value.unwrap_or_default().to_owned()));
    let parts: Vec<Part> = joined(&table, name).into_iter().map(Part::Key).collect();
    let target = Target { parts: &parts, is_at: &|_, section, key| is_its(section, key) };
    match change {
        ListChange::Add if !is_there => change::set_at(editor, target, &value),
        ListChange::Remove if is_there => change::unset_at(editor, target, usize::MAX),
        _ => Ok(None),
    }
}

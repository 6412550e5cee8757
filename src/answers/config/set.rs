//! `config set` and `config unset`.

use std::path::Path;

use clap::ArgMatches;

use super::address::Address;
use super::change::{self, Change, Edited};
use super::key::Key;
use super::{Config, add_fields, setting_in, texts_of};
use crate::Error;
use crate::base::{secret, text};
use crate::definition::field::{Field, Holds};
use crate::definition::opt::{Access, Kind, Opt, Shape};
use crate::formats::edit::{Editor, Target};
use crate::formats::{self, Value, inline};
use crate::layers::places::{Location, Role};
use crate::merge::Raw;
use crate::merge::candidate::Candidate;
use crate::merge::data;
use crate::merge::names::prefixed;
use crate::merge::{Merged, OptValue, Reader, validate};

impl Config<'_> {
    pub(super) fn set(&mut self, name: &str, matches: &ArgMatches) -> Result<String, Error> {
        let place = self.chosen_file(matches)?;
        self.set_texts(name, &texts_of(matches)?, &place)
    }

    pub(crate) fn set_texts(
        &mut self,
        name: &str,
        texts: &[&str],
        place: &Location,
    ) -> Result<String, Error> {
        if let Some(key) = self.own_key(name) {
            return self.set_own(key, texts, place);
        }
        let mut key = self.key(name)?;
        if texts.iter().all(|text| inline::structure(text).is_none()) && !key.takes_scalar() {
            key = key.not_a_table()?;
        }
        let (mut values, mut unchecked) = (Vec::new(), Vec::new());
        for (_, opt) in &key.targets {
            let (value, note) = self.checked(opt, key.inverted, texts, place)?;
            values.push(value);
            unchecked.extend(note);
        }
        let address = Address::new(self, &key, place);
        address.change(&|editor, target| {
            let without_old = address.remove_old_names(editor)?;
            change::after(editor, without_old, &|editor| {
                self.set_in(editor, target, key.opt(), texts, &values[0])
            })
        })?;
        self.report(&key, place, Change::Set);
        if texts.iter().any(|text| secret::hides(text.as_ref(), key.opt().marks.secret)) {
            self.warn_of_shared_secret(&key.opt().name, place);
        }
        for note in &unchecked {
            self.diagnostics.warn(|| note.clone());
        }
        Ok(format!(
            "Set {} in {}\n",
            key.opt().key_at(&key.section, key.section.len()),
            text::path(&place.path)
        ))
    }

    /// Sets `target` to `value`, which was typed as `texts`.
    fn set_in(
        &self,
        editor: &Editor<'_>,
        target: Target<'_>,
        opt: &Opt,
        texts: &[&str],
        value: &Value,
    ) -> Edited {
        let length = target.parts.len();
        let Some(field) = opt.as_field().filter(|_| editor.takes_any_entry) else {
            let is_in_table = |section: &[&str], _: &str| {
                section
                    .split_last()
                    .is_some_and(|(last, above)| (target.is_at)(length, above, last))
            };
            if matches!(value, Value::List(_)) && !editor.find(&is_in_table).is_empty() {
                return Err(
                    "has that list as a section of its own, which `add` and `remove` can change"
                        .to_owned(),
                );
            }
            return change::set_at(editor, target, value);
        };
        let was_text = |old: formats::Entry<'_>| {
            matches!(old.kind(), formats::Kind::Text | formats::Kind::Whole | formats::Kind::Plain)
                && matches!(old.value().for_toml(), Value::Text(_))
        };
        if let ([text], Value::Number(_)) = (texts, value)
            && field.judge.is_open_value()
            && editor.entries_at(target, length).pop().is_some_and(was_text)
        {
            return change::set_at(editor, target, &Value::Text((*text).to_owned()));
        }
        // A key of another variant of an untagged enum takes the place of the keys that are there.
        let names = field.path.names();
        if let Some((name, above)) = names.split_last()
            && let Some(Value::Table(mut members)) =
                editor.entries_at(target, length - 1).pop().map(|table| table.value())
            && let Some(table) =
                self.program.field(&above.iter().map(String::as_str).collect::<Vec<_>>())
            && members.iter().all(|(key, ..)| !text::eq_field_name(key, name))
        {
            members.push((name.clone(), 0, value.clone()));
            if table
                .as_field()
                .is_some_and(|own| own.judge.mixes_variants(&Value::Table(members.clone())))
            {
                let alone = Value::Table(members.split_off(members.len() - 1));
                return change::set_at(
                    editor,
                    Target { parts: &target.parts[..length - 1], ..target },
                    &alone,
                );
            }
        }
        change::set_at(editor, target, value)
    }

    pub(super) fn unset(&mut self, name: &str, matches: &ArgMatches) -> Result<String, Error> {
        let place = self.chosen_file(matches)?;
        let removed = self.unset_key(name, &place)?;
        let (name, file) = (text::brief(name), text::path(&place.path));
        Ok(if removed {
            format!("Removed {name} from {file}\n")
        } else {
            format!("{name} was not set in {file}\n")
        })
    }

    /// Removes a key, and says whether it was there. A key that no setting has can be removed too,
    /// which is how a misspelt one is repaired.
    pub(crate) fn unset_key(&mut self, name: &str, place: &Location) -> Result<bool, Error> {
        if let Some(key) = self.own_key(name) {
            return self.remove(place, &|path, name| key.matches(path, name));
        }
        match self.key(name) {
            Ok(key) => {
                let address = Address::new(self, &key, place);
                let unset = |editor: &Editor<'_>, target: Target<'_>| {
                    let without_old = address.remove_old_names(editor)?;
                    change::after(editor, without_old, &|editor| {
                        change::unset_at(editor, target, address.outermost_removable())
                    })
                };
                let removed = self.exists(place) && address.change(&unset)?;
                self.report(&key, place, Change::Unset);
                Ok(removed)
            }
            Err(unknown) => {
                let literal = self.section_of(place, &[name.to_owned()]).join(".");
                let removed = self.remove(place, &|path, key| {
                    text::eq_option_name(&prefixed(path, key), &literal)
                })?;
                if removed { Ok(true) } else { Err(unknown) }
            }
        }
    }

    /// Reads the words as a file's value would be read, and returns what to write, with a note if
    /// the value could not be checked. To a list, one empty word means no items.
    pub(crate) fn checked(
        &mut self,
        opt: &Opt,
        inverted: bool,
        texts: &[&str],
        place: &Location,
    ) -> Result<(Value, Option<String>), Error> {
        let is_empty_list = opt.shape == Shape::List && texts == [""];
        self.checked_word_for_word(opt, inverted, if is_empty_list { &[] } else { texts }, place)
    }

    /// As [`checked`](Self::checked), where an empty word is an item like any other.
    pub(super) fn checked_word_for_word(
        &mut self,
        opt: &Opt,
        inverted: bool,
        texts: &[&str],
        place: &Location,
    ) -> Result<(Value, Option<String>), Error> {
        let is_untyped_field = opt
            .as_field()
            .is_some_and(|field| opt.kind == Kind::Other || field.holds != Holds::Value);
        let refusal = match opt.access {
            Access::Layered if opt.marks.trusted && !place.is_trusted => {
                Some("is never read from a project file")
            }
            Access::Layered if opt.marks.argv_only => Some("cannot be set in a config file"),
            Access::Layered if opt.chooses_profile => Some("cannot be set in a config file"),
            Access::Layered if texts.len() > 1 && opt.shape != Shape::List && !is_untyped_field => {
                Some("takes one value")
            }
            Access::Layered => None,
            _ => Some("cannot be set in a config file"),
        };
        if let Some(refusal) = refusal {
            return Err(Error::usage(format_args!("'{}' {refusal}", opt.name)));
        }
        let may_be_bare = opt.arg.get_num_args().is_some_and(|range| range.min_values() == 0);
        let is_switch =
            |item: &str| may_be_bare && matches!(item, "true" | "false") && texts.len() == 1;
        let mut items = Vec::new();
        for text in texts {
            for item in opt.arg.get_value_delimiter().map_or(vec![*text], |c| text::parts(text, c))
            {
                items.push(match opt.kind {
                    _ if is_switch(item) => Value::Plain(item.to_owned()),
                    Kind::Path if !opt.keeps_path(Path::new(item)) => {
                        Value::Text(self.path_for(item, place)?)
                    }
                    _ if opt.as_field().is_some() => {
                        let structure = inline::structure(item).filter(|_| {
                            is_untyped_field
                                || opt.shape == Shape::List
                                    && item.starts_with('[')
                                    && texts.len() == 1
                        });
                        structure.unwrap_or_else(|| Value::Plain(item.to_owned()))
                    }
                    _ if matches!(item, "true" | "false") && texts.len() == 1 => {
                        Value::Plain(item.to_owned())
                    }
                    _ => Value::Text(item.to_owned()),
                });
            }
        }
        let value = match (opt.shape, texts) {
            (Shape::List, [_]) if matches!(items[..], [Value::List(_)]) => items.swap_remove(0),
            (Shape::List, _) | (_, [_, _, ..]) => Value::List(items),
            _ => items.swap_remove(0),
        };
        let folder = self.layers.snapshot.locate(&place.path).parent().map(Path::to_owned);
        let candidate = Candidate::loose(Raw::Unsaved(value.clone(), folder), inverted);
        let read = Reader { opt, snapshot: self.layers.snapshot, diagnostics: self.diagnostics }
            .read(&[candidate])?;
        let Some((given, _)) = read else { return Ok((value, None)) };
        validate::check(opt, &given, None)?;
        if let (OptValue::Data(whole), true) = (&given, value.holds_table()) {
            return Ok((whole.clone(), None));
        }
        // What is written for a path is the relative one, not where it leads today.
        let written = data::exposed_for_file(opt, &given)
            .filter(|_| opt.kind != Kind::Path || texts.iter().any(|text| is_switch(text)));
        Ok((written.unwrap_or(value), validate::unchecked(opt, &given)))
    }

    /// The text to save for a typed path. A path is typed relative to the working directory, but
    /// read relative to the file.
    pub(super) fn path_for(&self, typed: &str, place: &Location) -> Result<String, Error> {
        let snapshot = self.layers.snapshot;
        let (file, path) = (snapshot.locate(&place.path), Path::new(typed));
        let starts_with_variable =
            snapshot.expand_variable(typed).is_ok_and(|expanded| expanded != path);
        let is_the_same_everywhere =
            path.is_absolute() || path.starts_with("~") || starts_with_variable;
        if is_the_same_everywhere || file.parent() == snapshot.dir.as_deref() {
            return Ok(typed.to_owned());
        }
        let path = snapshot.locate(path);
        let inside = file
            .parent()
            .filter(|_| place.role == Role::Project)
            .and_then(|folder| path.strip_prefix(folder).ok());
        let Some(saved) = inside.unwrap_or(&path).to_str() else {
            return Err(Error::usage(
                "the working directory's name is not UTF-8, so a config file cannot hold a path inside it",
            ));
        };
        // A project's file is shared with other systems, and Windows takes `/` too.
        Ok(if cfg!(windows) && inside.is_some() {
            saved.replace('\\', "/")
        } else {
            saved.to_owned()
        })
    }

    /// Warns after a change if a run would not get what the user now expects.
    pub(super) fn report(&mut self, key: &Key, place: &Location, change: Change) {
        let Some(layers) = self.reload_after(place, change) else { return };
        let was_set = change == Change::Set;
        for (path, opt) in &key.targets {
            let setting = setting_in(&layers, self.program, path, opt, self.diagnostics);
            if opt.field.is_some() {
                add_fields(
                    &mut Merged::untyped(self.program, &layers, path, self.diagnostics),
                    self.program,
                    &layers,
                    self.diagnostics,
                );
            }
            let name = opt.key_at(path, path.len());
            let ours = setting.groups().find(|group| {
                let priority = group[0].priority;
                let is_profile =
                    layers.all[priority.layer].keys().is_some_and(|part| part.is_profile);
                self.is_in(&group[0].origin(), place)
                    && (group[0].raw.is_variable()
                        || priority.generality == 1 + path.len() - key.section.len()
                            && is_profile != self.section_of(place, &[]).is_empty())
            });
            let is_used = |winner: &crate::merge::Winner| {
                ours.is_some_and(|group| {
                    winner.parts.iter().any(|(_, origin)| *origin == group[0].origin())
                })
            };
            match (&setting.winner, &setting.dropped) {
                _ if opt.as_field().is_some_and(Field::is_table) => {}
                (Some(winner), _) if !was_set => self.warn_still_set(&name, &winner.origin),
                (Some(winner), _) if !is_used(winner) => {
                    self.warn_hidden(&name, &winner.origin, &winner.given.show(opt))
                }
                (_, Some(reason)) if was_set => {
                    self.diagnostics.warn(|| format!("the new value of {name} is {reason}"))
                }
                _ => {}
            }
        }
    }
}

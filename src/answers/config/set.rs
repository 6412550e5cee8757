//! `config set` and `config unset`.

use std::path::Path;

use clap::{ArgMatches, Command};

use super::change::Change;
use super::key::Key;
use super::{Config, add_fields, setting_in, texts_of, value};
use crate::Error;
use crate::base::{secret, text};
use crate::definition::field::Field;
use crate::definition::opt::{Access, Kind, Opt, Shape};
use crate::formats::{FileFormat, Value, inline};
use crate::layers::places::{Location, Role};
use crate::layers::wanted::{Names, Raw, depth_on_path, prefixed};
use crate::layers::{Reserved, renamed};
use crate::merge::candidate::Candidate;
use crate::merge::{Merged, Reader, validate};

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
        let key = self.key(name)?.not_a_table()?;
        let (mut values, mut unchecked) = (Vec::new(), Vec::new());
        for (_, opt) in &key.targets {
            let (value, note) = self.checked(opt, key.inverted, texts, place)?;
            values.push(value);
            unchecked.extend(note);
        }
        let (section, written) = self.written_key(&key, place);
        let matcher = self.matcher(&key, place);
        let is_new = |path: &[&str], name: &str| {
            matcher(path, name) && self.new_key(place, path, name).is_none()
        };
        self.save(place, (&section, &written), &values[0], &is_new, key.is_in_item())?;
        if !self.program.choices.renamed.is_empty() {
            self.remove(place, &|path, name| matcher(path, name) && !is_new(path, name))?;
        }
        drop(matcher);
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

    /// The section and the name that `key` has in the file. In a `.env` file it is a variable.
    pub(super) fn written_key(&self, key: &Key, place: &Location) -> (Vec<String>, String) {
        if let Some(name) = self.variables_in(place, key).into_iter().next() {
            return (Vec::new(), name);
        }
        let mut section = [self.section_of(place, &key.section), key.opt().parts()].concat();
        let name = section.pop().unwrap_or_default();
        (section, name)
    }

    /// The variables that may stand for `key` at `place`, highest first. There are none unless
    /// `place` is a `.env` file.
    fn variables_in(&self, place: &Location, key: &Key) -> Vec<String> {
        let (opt, mut names) = (key.opt(), Vec::new());
        if FileFormat::of(&place.path) != Some(FileFormat::Dotenv) {
            return names;
        }
        // The author's own names are above every derived one, so setting another would change nothing.
        names.extend(opt.arg.get_env().map(|name| name.to_string_lossy().into_owned()));
        names.extend_from_slice(&opt.marks.variables);
        if opt.as_field().is_none() {
            names.push(self.program.variable(&opt.key_at(&key.section, key.section.len())));
        }
        if let Some(ending) = opt.keyed_field().map(|field| field.path.variable_ending()) {
            names.extend(
                [ending.clone(), ending.replace("__", "_")]
                    .map(|ending| self.program.variable("") + &ending),
            );
        }
        names
    }

    /// The key that has taken the place of `name` in the section `path` of a file, if that is an old one.
    fn new_key(&self, place: &Location, path: &[&str], name: &str) -> Option<Vec<String>> {
        let inside =
            [Reserved::of(self.program).below(path, &self.section_of(place, &[]))?, &[name]]
                .concat();
        Some(renamed::new_key(self.program, &inside)?.0)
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
                let removed = self.remove(place, &self.matcher(&key, place))?;
                self.report(&key, place, Change::Unset);
                Ok(removed)
            }
            Err(unknown) => {
                let literal = self.section_of(place, &[name.to_owned()]).join(".");
                let removed =
                    self.remove(place, &|path, key| text::same(&prefixed(path, key), &literal))?;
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
        let is_untyped_field = opt.as_field().is_some() && opt.kind == Kind::Other;
        let refusal = match opt.access {
            Access::Layered if opt.marks.trusted && !place.is_trusted => {
                Some("is never read from a project file")
            }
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
                        let structure = inline::structure(item).filter(|_| is_untyped_field);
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
        // What is written for a path is the relative one, not where it leads today.
        let written = value::written(opt, &given)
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

    /// Recognises the key in any of its spellings: by alias, as its opposite, or under a prefix table.
    #[inline(never)]
    pub(super) fn matcher<'a>(
        &'a self,
        key: &'a Key,
        place: &'a Location,
    ) -> impl Fn(&[&str], &str) -> bool + use<'a> {
        let variables = self.variables_in(place, key);
        let commands: Vec<&Command> = self.program.commands(&key.section);
        let (profile, reserved, children) = (
            self.section_of(place, &[]),
            Reserved::of(self.program),
            self.program.children(&key.section),
        );
        let names = Names::new(std::slice::from_ref(key.opt()));
        move |path, name| {
            if !variables.is_empty() {
                return variables.iter().any(|variable| variable == name);
            }
            let new = self.new_key(place, path, name);
            let new: Option<Vec<&str>> =
                new.as_ref().map(|new| new.iter().map(String::as_str).collect());
            let (name, path) = match (
                new.as_ref().and_then(|new| new.split_last()),
                reserved.below(path, &profile),
            ) {
                (Some((name, path)), _) => (*name, path),
                (None, Some(path)) => (name, path),
                (None, None) => return false,
            };
            let is_field = |field: &Field| {
                let own = self
                    .program
                    .choices
                    .structs
                    .as_ref()
                    .and_then(|structs| structs.path_of(&[path, &[name]].concat()));
                own.is_some_and(|own| {
                    own == field.path || field.is_table() && own.starts_with(&field.path)
                })
            };
            match key.opt().keyed_field() {
                Some(field) if !key.opt().is_option => return is_field(field),
                Some(field) if key.section.is_empty() && is_field(field) => return true,
                _ => {}
            }
            let (depth, ours) =
                (depth_on_path(path, &commands), profile.is_empty() && reserved.is_ours(path));
            let in_child = path
                .get(depth)
                .is_some_and(|part| children.iter().any(|child| text::same(child, part)));
            depth == key.section.len()
                && !ours
                && !in_child
                && !names.find(&prefixed(&path[depth..], name), 0).is_empty()
        }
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
                    layers.all[priority.layer].store.as_file().is_some_and(|part| part.is_profile);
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

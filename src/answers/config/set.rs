//! `config set` and `config unset`.

use std::path::Path;

use clap::{ArgMatches, Command};

use super::key::Key;
use super::{Config, texts_of, value};
use crate::Error;
use crate::base::{secret, text};
use crate::definition::opt::{Access, Kind, Opt, Shape};
use crate::formats::{FileFormat, Value};
use crate::layers::Reserved;
use crate::layers::places::{Place, Role};
use crate::layers::wanted::{Names, Raw, depth_on_path, prefixed};
use crate::merge::layer_value::LayerValue;
use crate::merge::{Reader, validate};

impl Config<'_> {
    pub(super) fn set(&mut self, name: &str, matches: &ArgMatches) -> Result<String, Error> {
        let place = self.chosen_file(matches)?;
        self.set_texts(name, &texts_of(matches)?, &place)
    }

    pub(crate) fn set_texts(
        &mut self,
        name: &str,
        texts: &[&str],
        place: &Place,
    ) -> Result<String, Error> {
        if let Some(key) = self.own_key(name) {
            return self.set_own(key, texts, place);
        } else if let Some(key) = self.table_key(name) {
            return self.set_in_table(&key, texts, place);
        }
        let key = self.key(name)?;
        let (mut values, mut unchecked) = (Vec::new(), Vec::new());
        for (_, opt) in &key.targets {
            let (value, note) = self.checked(opt, key.inverted, texts, place)?;
            values.push(value);
            unchecked.extend(note);
        }
        let (section, written) = self.written_key(&key, place);
        let is_in_table = |path: &[&str], _: &str| {
            key.opt().shape == Shape::List
                && path
                    .split_last()
                    .is_some_and(|(last, path)| self.matcher(&key, place)(path, last))
        };
        self.change(place, &self.matcher(&key, place), &|editor, is_it| {
            // A list that the file has as a table would stand twice.
            editor
                .set(&section, &written, &values[0], is_it)
                .filter(|_| editor.find(&is_in_table).is_empty())
                .map(Some)
        })?;
        self.report(&key, place, true);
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
    pub(super) fn written_key(&self, key: &Key, place: &Place) -> (Vec<String>, String) {
        if FileFormat::of(&place.path) == Some(FileFormat::Dotenv) {
            return (
                Vec::new(),
                self.program.variable(&key.opt().key_at(&key.section, key.section.len())),
            );
        }
        (self.section_of(&key.section), key.opt().name.clone())
    }

    pub(super) fn unset(&mut self, name: &str, matches: &ArgMatches) -> Result<String, Error> {
        let place = self.chosen_file(matches)?;
        let removed = match self.table_key(name) {
            Some(key) => self.unset_in_table(&key, &place)?,
            None => self.unset_option(name, &place)?,
        };
        let (name, file) = (text::brief(name), text::path(&place.path));
        Ok(if removed {
            format!("Removed {name} from {file}\n")
        } else {
            format!("{name} was not set in {file}\n")
        })
    }

    /// A key that no option has can be removed too, which is how a misspelt one is repaired.
    pub(crate) fn unset_option(&mut self, name: &str, place: &Place) -> Result<bool, Error> {
        if let Some(key) = self.own_key(name) {
            return self.remove(place, &|path, name| key.matches(path, name));
        }
        match self.key(name) {
            Ok(key) => {
                let removed = self.remove(place, &self.matcher(&key, place))?;
                self.report(&key, place, false);
                Ok(removed)
            }
            Err(unknown) => {
                let literal = self.section_of(&[name.to_owned()]).join(".");
                let removed =
                    self.remove(place, &|path, key| text::same(&prefixed(path, key), &literal))?;
                if removed { Ok(true) } else { Err(unknown) }
            }
        }
    }

    /// Reads the words as a file's value would be read, and returns what to write, with a note if
    /// the value could not be checked.
    pub(crate) fn checked(
        &mut self,
        opt: &Opt,
        inverted: bool,
        texts: &[&str],
        place: &Place,
    ) -> Result<(Value, Option<String>), Error> {
        let refusal = match opt.access {
            Access::Layered if opt.marks.trusted && place.role == Role::Project => {
                Some("is never read from a project file")
            }
            Access::Layered if texts.len() > 1 && opt.shape != Shape::List => {
                Some("takes one value")
            }
            Access::Layered => None,
            _ => Some("cannot be set in a config file"),
        };
        if let Some(refusal) = refusal {
            return Err(Error::usage(format_args!("'{}' {refusal}", opt.name)));
        }
        let mut items = Vec::new();
        for text in texts {
            for item in opt.arg.get_value_delimiter().map_or(vec![*text], |c| text::parts(text, c))
            {
                items.push(match opt.kind {
                    Kind::Path if !opt.keeps_path(Path::new(item)) => {
                        Value::Text(self.path_for(item, place))
                    }
                    _ if matches!(item, "true" | "false") && texts.len() == 1 => {
                        Value::Plain(item.to_owned())
                    }
                    _ => Value::Text(item.to_owned()),
                });
            }
        }
        let value = match (opt.shape, texts) {
            (Shape::List, [""]) => Value::List(Vec::new()),
            (Shape::List, _) => Value::List(items),
            _ => items.swap_remove(0),
        };
        let folder = self.layers.snapshot.locate(&place.path).parent().map(Path::to_owned);
        let layer_value = LayerValue::loose(Raw::Unsaved(value.clone(), folder), inverted);
        let read = Reader { opt, snapshot: self.layers.snapshot, diagnostics: self.diagnostics }
            .read(&[layer_value])?;
        let Some((given, _)) = read else { return Ok((value, None)) };
        validate::check(opt, &given, None)?;
        // What is written for a path is the relative one, not where it leads today.
        let written = value::written(opt, &given).filter(|_| opt.kind != Kind::Path);
        Ok((written.unwrap_or(value), validate::unchecked(opt, &given)))
    }

    /// A path is typed relative to the working directory, but read relative to the file.
    pub(super) fn path_for(&self, typed: &str, place: &Place) -> String {
        let snapshot = self.layers.snapshot;
        let (file, path) = (snapshot.locate(&place.path), Path::new(typed));
        if path.is_absolute()
            || path.starts_with("~")
            || snapshot.expand_variable(typed).is_ok_and(|expanded| expanded != path)
            || file.parent() == snapshot.dir.as_deref()
        {
            return typed.to_owned();
        }
        let path = snapshot.locate(path);
        let inside = file
            .parent()
            .filter(|_| place.role == Role::Project)
            .and_then(|folder| path.strip_prefix(folder).ok());
        match inside {
            // A project's file is shared with other systems, and Windows takes `/` too.
            Some(inside) if cfg!(windows) => inside.to_string_lossy().replace('\\', "/"),
            _ => inside.unwrap_or(&path).to_string_lossy().into_owned(),
        }
    }

    /// Recognises the key in any of its spellings: by alias, as its opposite, or under a prefix table.
    #[inline(never)]
    pub(super) fn matcher<'a>(
        &'a self,
        key: &'a Key,
        place: &Place,
    ) -> impl Fn(&[&str], &str) -> bool + use<'a> {
        let variable = (FileFormat::of(&place.path) == Some(FileFormat::Dotenv))
            .then(|| self.written_key(key, place).1);
        let commands: Vec<&Command> = self.program.commands(&key.section);
        let (profile, reserved, children) =
            (self.section_of(&[]), Reserved::of(self.program), self.program.children(&key.section));
        let names = Names::new(std::slice::from_ref(key.opt()));
        move |path, name| {
            if let Some(variable) = &variable {
                return name == variable;
            }
            let Some(path) = reserved.below(path, &profile) else { return false };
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

    /// Says so if a run would not get what the user now expects.
    pub(super) fn report(&mut self, key: &Key, place: &Place, was_set: bool) {
        let Some(layers) = self.reload_after(place, was_set) else { return };
        for (path, opt) in &key.targets {
            let merged = layers.show(self.program, path, self.diagnostics);
            let Some(setting) = merged.setting(opt.arg.get_id()) else { continue };
            let name = opt.key_at(path, path.len());
            let ours = setting.groups().find(|group| {
                let priority = group[0].priority;
                let is_profile =
                    layers.all[priority.layer].store.as_file().is_some_and(|part| part.is_profile);
                self.is_in(&group[0].origin, place)
                    && (group[0].raw.is_variable()
                        || priority.generality == 1 + path.len() - key.section.len()
                            && is_profile == self.choice.profile.is_some())
            });
            let is_used = |winner: &crate::merge::Winner| {
                ours.is_some_and(|group| {
                    winner.parts.iter().any(|(_, origin)| *origin == group[0].origin)
                })
            };
            match (&setting.winner, &setting.dropped) {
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

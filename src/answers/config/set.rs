//! `config set` and `config unset`.

use std::ffi::OsString;
use std::path::Path;

use clap::{ArgMatches, Command};

use super::key::Key;
use super::{Config, value};
use crate::Error;
use crate::base::{secret, text};
use crate::definition::opt::{Access, Kind, Opt, Shape};
use crate::definition::split_typed;
use crate::formats::Value;
use crate::layers::places::{Place, Role};
use crate::layers::wanted::{Names, Raw, depth_on_path, prefixed};
use crate::layers::{Reserved, strip};
use crate::merge::layer_value::LayerValue;
use crate::merge::{Reader, validate};

impl Config<'_> {
    pub(super) fn set(&mut self, name: &str, matches: &ArgMatches) -> Result<String, Error> {
        let place = self.chosen_file(matches)?;
        let words: Vec<OsString> =
            matches.get_many::<OsString>("value").into_iter().flatten().cloned().collect();
        let texts: Option<Vec<&str>> = words.iter().map(|word| word.to_str()).collect();
        let texts = texts
            .ok_or_else(|| Error::usage("a config file cannot hold a value that is not UTF-8"))?;
        if let Some(alias) =
            name.strip_prefix("alias.").filter(|_| Reserved::of(self.program).alias)
        {
            return self.set_alias(alias, &texts, &place);
        }
        if let Some(key) = self.table_key(name) {
            return self.set_in_table(&key, &texts, &place);
        }
        let key = self.key(name)?;
        let (mut values, mut unchecked) = (Vec::new(), Vec::new());
        for (_, opt) in &key.targets {
            let (value, note) = self.checked(opt, key.inverted, &texts, &place)?;
            values.push(value);
            unchecked.extend(note);
        }
        let section = self.section_of(&key.section);
        self.change(&place, &self.matcher(&key), |editor, is_it| {
            editor.set(&section, &key.opt().name, &values[0], is_it).map(Some)
        })?;
        self.report(&key, &place, true);
        if words.iter().any(|word| secret::hides(word, key.opt().marks.secret)) {
            self.warn_of_shared_secret(&key.opt().name, &place);
        }
        for note in unchecked {
            self.diagnostics.warn(|| note);
        }
        Ok(format!(
            "Set {} in {}\n",
            key.opt().key_at(&key.section, key.section.len()),
            text::path(&place.path)
        ))
    }

    fn set_alias(&mut self, name: &str, texts: &[&str], place: &Place) -> Result<String, Error> {
        let line = if let [line] = texts { (*line).to_owned() } else { shell_words::join(texts) };
        if place.role == Role::Project {
            return Err(Error::usage("aliases are not read from a project file"));
        } else if name.is_empty()
            || self.program.child(&[], name).is_some()
            || self.program.added_commands().contains(&name)
        {
            return Err(Error::usage(format!(
                "'{}' cannot be an alias: it is a command",
                text::brief(name)
            )));
        } else if !shell_words::split(&line).is_ok_and(|words| !words.is_empty()) {
            return Err(Error::usage(
                "an alias must be one or more words, with every quote closed",
            ));
        }
        let is_it = |path: &[&str], key: &str| {
            strip(path, &["alias"]).is_some_and(<[_]>::is_empty) && key == name
        };
        self.change(place, &is_it, |editor, is_it| {
            editor.set(&["alias".into()], name, &Value::Text(line), is_it).map(Some)
        })?;
        Ok(format!("Set alias.{} in {}\n", text::brief(name), text::path(&place.path)))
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
    fn unset_option(&mut self, name: &str, place: &Place) -> Result<bool, Error> {
        match self.key(name) {
            Ok(key) => {
                let removed = self.remove(place, &self.matcher(&key))?;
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
    fn checked(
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
            return Err(Error::usage(format!("'{}' {refusal}", opt.name)));
        }
        let items = texts
            .iter()
            .flat_map(|text| split_typed(text.as_ref(), opt.arg.get_value_delimiter()))
            .map(|item| item.to_string_lossy().into_owned());
        let mut items: Vec<Value> = items
            .map(|item| match opt.kind {
                Kind::Path if !opt.keeps_path(Path::new(&item)) => {
                    Value::Text(self.path_for(&item, place))
                }
                _ if matches!(&*item, "true" | "false") && texts.len() == 1 => Value::Plain(item),
                _ => Value::Text(item),
            })
            .collect();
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
    fn path_for(&self, typed: &str, place: &Place) -> String {
        let snapshot = self.layers.snapshot;
        let (file, path) = (snapshot.locate(&place.path), Path::new(typed));
        if path.is_absolute() || path.starts_with("~") || file.parent() == snapshot.dir.as_deref() {
            return typed.to_owned();
        }
        let path = snapshot.locate(path);
        let inside = file
            .parent()
            .filter(|_| place.role == Role::Project)
            .and_then(|folder| path.strip_prefix(folder).ok());
        inside.unwrap_or(&path).to_string_lossy().into_owned()
    }

    /// Recognises the key in any of its spellings: by alias, as its opposite, or under a prefix table.
    fn matcher<'a>(&'a self, key: &'a Key) -> impl Fn(&[&str], &str) -> bool {
        let commands: Vec<&Command> = self.program.commands(&key.section).collect();
        let (profile, reserved, children) =
            (self.section_of(&[]), Reserved::of(self.program), self.program.children(&key.section));
        let names = Names::new(std::slice::from_ref(key.opt()));
        move |path, name| {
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
    fn report(&mut self, key: &Key, place: &Place, was_set: bool) {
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
                    && priority.generality == 1 + path.len() - key.section.len()
                    && is_profile == self.choice.profile.is_some()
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

//! Where a key stands in the file that is to be changed, in any of its spellings.

use clap::Command;

use super::change::{self, Edited, Scope};
use super::key::Key;
use super::{Config, setting_in};
use crate::base::text;
use crate::definition::field::Field;
use crate::definition::key::{KeyPath, Segment};
use crate::formats::edit::{Editor, Part, Target};
use crate::formats::{FileFormat, Value};
use crate::layers::places::Location;
use crate::layers::{Reserved, renamed};
use crate::merge::OptValue;
use crate::merge::names::{Names, depth_on_path, prefixed};
use crate::{Error, Origin};

/// A key of one file.
pub(super) struct Address<'a> {
    config: &'a Config<'a>,
    key: &'a Key,
    place: &'a Location,
    /// The section of the chosen profile, if the key is to be in one.
    profile: Vec<String>,
    /// The variables that may stand for the key, highest first. Only a `.env` file has any.
    variables: Vec<String>,
    commands: Vec<&'a Command>,
    children: Vec<String>,
    names: Names<'a>,
}

impl<'a> Address<'a> {
    pub(super) fn new(config: &'a Config<'a>, key: &'a Key, place: &'a Location) -> Self {
        Self {
            config,
            key,
            place,
            profile: config.section_of(place, &[]),
            variables: variables_in(config, place, key),
            commands: config.program.commands(&key.section),
            children: config.program.children(&key.section),
            names: Names::new(std::slice::from_ref(key.opt())),
        }
    }

    /// Makes `edit` on the file, and says whether anything changed.
    pub(super) fn change(
        &self,
        edit: &dyn Fn(&Editor<'_>, Target<'_>) -> Edited,
    ) -> Result<bool, Error> {
        let commands: Vec<Vec<String>> =
            self.key.targets.iter().map(|(path, _)| path.clone()).collect();
        let scope = Scope { key: &self.key.opt().name, commands: &commands };
        self.config.change(self.place, Some(scope), &|editor| {
            let has_tables =
                !matches!(editor.document.format, FileFormat::Dotenv | FileFormat::Flags);
            let Some(field) = self.field().filter(|_| has_tables) else {
                let parts = self.flat_parts();
                return edit(
                    editor,
                    Target {
                        parts: &parts,
                        is_at: &|_, section, name| self.is_whole_key(section, name),
                    },
                );
            };
            let editor = Editor { takes_any_entry: true, ..*editor };
            let path = self.with_own_indices(&editor, &field.path)?;
            let parts = self.parts_of(&path);
            edit(
                &editor,
                Target {
                    parts: &parts,
                    is_at: &|length, section, name| self.is_at(&path, length, section, name),
                },
            )
        })
    }

    pub(super) fn field(&self) -> Option<&'a Field> {
        self.key.opt().as_field()
    }

    /// How many parts lead to the outermost table that may go when the key leaves it empty. An item
    /// and a variant mean something even then.
    pub(super) fn outermost_removable(&self) -> usize {
        let Some(field) = self.field() else { return usize::MAX };
        let is_kept = |length: &usize| {
            let table = KeyPath::of(&field.path[..*length]);
            matches!(table.last(), Some(Segment::Item(_) | Segment::Variant(_)))
                || self.is_required(&table)
        };
        self.profile.len() + 1 + (1..field.path.len()).rfind(is_kept).unwrap_or(0)
    }

    /// Whether the type must have the table at `path`, and takes it empty.
    fn is_required(&self, path: &KeyPath) -> bool {
        let Some((name, above)) = path.split_last() else { return false };
        self.config
            .program
            .structs()
            .is_some_and(|structs| structs.needs_empty_table(&KeyPath::of(above), &name.name()))
    }

    /// The key as an option's: its section and its name, or in a `.env` file its variable.
    fn flat_parts(&self) -> Vec<Part> {
        let names = match self.variables.first() {
            Some(name) => vec![name.clone()],
            None => [self.config.section_of(self.place, &self.key.section), self.key.opt().parts()]
                .concat(),
        };
        names.into_iter().map(Part::Key).collect()
    }

    fn parts_of(&self, path: &KeyPath) -> Vec<Part> {
        let part = |segment: &Segment| match segment {
            Segment::Item(index) => Part::Item(*index),
            Segment::Variant(name) => Part::Variant(name.to_string()),
            Segment::Entry(name) => Part::Entry(name.to_string()),
            other => Part::Key(other.name().into_owned()),
        };
        self.profile.iter().cloned().map(Part::Key).chain(path.iter().map(part)).collect()
    }

    /// `path` with each index of an effective list replaced by that of the file's own list.
    fn with_own_indices(&self, editor: &Editor<'_>, path: &KeyPath) -> Result<KeyPath, String> {
        let (Config { program, layers, .. }, mut own) = (self.config, path.clone());
        let is_read = layers.files().any(|file| self.config.is_at(&file.location, self.place))
            || !self.config.exists(self.place);
        for (depth, segment) in path.iter().enumerate() {
            let Segment::Item(index) = *segment else { continue };
            let (list, parts) = (KeyPath::of(&path[..depth]), self.parts_of(&own));
            let target = Target {
                parts: &parts,
                is_at: &|length, section, name| self.is_at(&own, length, section, name),
            };
            let written = editor.entries_at(target, self.profile.len() + depth).pop();
            let names = list.names();
            let opt = program.field(&names.iter().map(String::as_str).collect::<Vec<_>>());
            // A list that an earlier release wrote as a table has the effective indices for keys.
            let Some(opt) =
                opt.filter(|_| is_read && written.is_none_or(|entry| !entry.is_table()))
            else {
                continue;
            };
            let setting = setting_in(layers, program, &[], &opt, &mut Default::default());
            let built_in = setting.built_in.iter().map(|given| (given.clone(), Origin::Default));
            let shares = setting
                .winner
                .as_ref()
                .map_or_else(|| built_in.collect(), |winner| winner.parts.clone());
            let counted = |(given, origin): (OptValue, Origin)| {
                (
                    if let OptValue::Data(Value::List(items)) = given { items.len() } else { 0 },
                    origin,
                )
            };
            let shares: Vec<(usize, Origin)> = shares.into_iter().rev().map(counted).collect();
            own[depth] = Segment::Item(self.own_index(&list, index, &shares, opt.marks.append)?);
        }
        Ok(own)
    }

    /// The index in the file's own list of the effective item `index`. `shares` are the lengths and
    /// origins of the lists that make up the effective one, in its order.
    fn own_index(
        &self,
        list: &KeyPath,
        index: usize,
        shares: &[(usize, Origin)],
        appends: bool,
    ) -> Result<usize, String> {
        let is_own = |origin: &Origin| self.config.is_in(origin, self.place);
        let elsewhere = |origin| {
            format!("does not hold item {index} of '{list}'; that list comes from {origin}")
        };
        let mut start = 0;
        for (count, origin) in shares {
            if index < start + count {
                return if is_own(origin) { Ok(index - start) } else { Err(elsewhere(origin)) };
            }
            start += count;
        }
        match (shares.iter().find(|(_, origin)| is_own(origin)), shares.last()) {
            _ if index > start => Err(format!(
                "has no item {index} in '{list}'; the first is 0, and the next new one is {start}"
            )),
            (Some((count, _)), _) => Ok(*count),
            (None, Some((_, origin))) if start > 0 && !appends => Err(elsewhere(origin)),
            (None, _) => Ok(0),
        }
    }

    /// The key `name` of `section` from the top of the settings. `None` if it is outside them.
    fn inside<'k>(&self, section: &[&'k str], name: &'k str) -> Option<Vec<&'k str>> {
        Some([Reserved::of(self.config.program).below(section, &self.profile)?, &[name]].concat())
    }

    /// Whether the key `name` of `section` spells the first `length` parts of the field at `path`.
    fn is_at(&self, path: &KeyPath, length: usize, section: &[&str], name: &str) -> bool {
        let Some(length) = length.checked_sub(self.profile.len()).filter(|length| *length > 0)
        else {
            return false;
        };
        let is_near =
            (length..=length + 1).contains(&(1 + section.len()).saturating_sub(self.profile.len()));
        let Some(parts) = is_near
            .then(|| self.inside(section, name))
            .flatten()
            .filter(|parts| parts.len() == length)
        else {
            return false;
        };
        let is_same_item = |(part, segment): (&&str, &Segment)| {
            !matches!(segment, Segment::Item(_)) || *part == segment.name()
        };
        parts.iter().zip(path.iter()).all(is_same_item)
            && match self.config.program.structs().and_then(|structs| structs.path_of(&parts)) {
                Some(own) => own[..] == path[..length],
                None => parts
                    .iter()
                    .zip(path.iter())
                    .all(|(part, segment)| text::eq_option_name(part, &segment.name())),
            }
    }

    /// Whether the key `name` of `section` is this one: by an alias, as its opposite, or under a prefix table.
    fn is_whole_key(&self, section: &[&str], name: &str) -> bool {
        if !self.variables.is_empty() {
            return self.variables.iter().any(|variable| variable == name);
        }
        self.inside(section, name).is_some_and(|parts| self.is_spelt_by(&parts))
    }

    fn is_spelt_by(&self, parts: &[&str]) -> bool {
        let (program, opt) = (&*self.config.program, self.key.opt());
        let is_field = |field: &Field| {
            program
                .structs()
                .and_then(|structs| structs.path_of(parts))
                .is_some_and(|own| own == field.path)
        };
        let Some((name, path)) = parts.split_last() else { return false };
        match opt.keyed_field() {
            Some(field) if !opt.is_option => return is_field(field),
            Some(field) if self.key.section.is_empty() && is_field(field) => return true,
            _ => {}
        }
        let depth = depth_on_path(path, &self.commands);
        let is_ours = self.profile.is_empty() && Reserved::of(program).is_ours(path);
        let is_in_child = path.get(depth).is_some_and(|part| {
            self.children.iter().any(|child| text::eq_option_name(child, part))
        });
        depth == self.key.section.len()
            && !is_ours
            && !is_in_child
            && !self.names.find(&prefixed(&path[depth..], name), 0).is_empty()
    }

    /// Takes out the lines that have the key under a name that it no longer has.
    pub(super) fn remove_old_names(&self, editor: &Editor<'_>) -> Edited {
        let is_old = |_, section: &[&str], name: &str| {
            let new = self
                .inside(section, name)
                .and_then(|parts| renamed::new_key(self.config.program, &parts));
            new.is_some_and(|(new, _)| {
                self.is_spelt_by(&new.iter().map(String::as_str).collect::<Vec<_>>())
            })
        };
        if self.config.program.choices.renamed.is_empty() {
            return Ok(None);
        }
        let target = Target { parts: &[Part::Key(String::new())], is_at: &is_old };
        change::unset_at(&Editor { takes_any_entry: false, ..*editor }, target, usize::MAX)
    }
}

fn variables_in(config: &Config<'_>, place: &Location, key: &Key) -> Vec<String> {
    let (opt, program, mut names) = (key.opt(), &*config.program, Vec::new());
    if FileFormat::of(&place.path) != Some(FileFormat::Dotenv) {
        return names;
    }
    // The author's own names are above every derived one, so setting another would change nothing.
    names.extend(opt.arg.get_env().map(|name| name.to_string_lossy().into_owned()));
    names.extend_from_slice(&opt.marks.variables);
    if opt.is_option {
        names.push(program.variable(&opt.key_at(&key.section, key.section.len())));
    }
    if let Some(ending) = opt.keyed_field().map(|field| field.path.variable_ending()) {
        names.extend(
            [ending.clone(), ending.replace("__", "_")]
                .map(|ending| program.variable("") + &ending),
        );
    }
    names
}

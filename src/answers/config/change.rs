//! Changing a config file under its lock, and reading the layers again afterwards.

use std::path::Path;

use super::Config;
use crate::base::save::{Locked, Readers};
use crate::base::text;
use crate::definition::joined;
use crate::formats::decode::Decoded;
use crate::formats::edit::{Editor, Matcher};

use crate::formats::{self, FileFormat, Value, read};
use crate::layers::Layers;
use crate::layers::file::with_context;
use crate::layers::places::{Location, Role};
use crate::{Error, Origin};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ListChange {
    Add,
    Remove,
}

/// Gives a file's new bytes: `None` when it cannot make the change, and `Some(None)` when there is none to make.
type Edit<'a> = &'a dyn Fn(&Editor<'_>, Matcher<'_>) -> Option<Option<Vec<u8>>>;

impl<'a> Config<'a> {
    /// Adds `items` to the list that the file has under `key` of `section`, or takes them out of it.
    pub(super) fn change_items(
        &self,
        place: &Location,
        (section, key): (&[String], &str),
        is_it: Matcher<'_>,
        change: ListChange,
        items: &[Value],
        delimiter: char,
    ) -> Result<bool, Error> {
        if change == ListChange::Remove && !self.layers.snapshot.locate(&place.path).exists() {
            return Ok(false);
        }
        let is_among = |item: &Value, all: &[Value]| {
            all.iter().any(|other| {
                other.text() == item.text()
                    && (item.text().is_some()
                        || formats::spell::portable(other) == formats::spell::portable(item))
            })
        };
        let edit = |editor: &Editor<'_>, is_it: Matcher<'_>| {
            let (mut list, format) = (Vec::new(), editor.document.format);
            let found = editor.find(is_it);
            let first = if format.lets_keys_add_up() { 0 } else { found.len().saturating_sub(1) };
            for entry in &found[first..] {
                let value = if format == FileFormat::Dotenv {
                    entry.value().of_variable()
                } else {
                    entry.value()
                };
                list.extend(value.items(delimiter).ok()?.iter().map(Value::for_toml));
            }
            let before = list.len();
            match change {
                ListChange::Add => {
                    for item in items {
                        if !is_among(item, &list[..before]) {
                            list.push(item.clone());
                        }
                    }
                }
                ListChange::Remove => list.retain(|item| !is_among(item, items)),
            }
            if list.len() == before {
                Some(None)
            } else {
                editor.set(section, key, &Value::List(list), is_it).map(Some)
            }
        };
        // A list that the file has as a table of `KEY=VALUE` items stays one.
        let inside = joined(section, key);
        let is_member = |path: &[&str], _: &str| {
            path.split_last().is_some_and(|(last, path)| is_it(path, last))
        };
        let as_table = |editor: &Editor<'_>, is_it: Matcher<'_>| {
            if editor.find(&is_member).is_empty() {
                return edit(editor, is_it);
            }
            let item = items.first()?.text()?;
            let (name, value) = item.split_once('=').unwrap_or((&item, ""));
            let is_its = |path: &[&str], key: &str| is_member(path, key) && key == name;
            match change {
                ListChange::Add => editor
                    .set(&inside, name, &Value::Text(value.to_owned()), &is_its)
                    .filter(|_| items.len() == 1)
                    .map(Some),
                ListChange::Remove if editor.find(&is_its).is_empty() => Some(None),
                ListChange::Remove => editor.unset(&is_its).map(Some),
            }
        };
        self.change(place, is_it, &as_table)
    }
    /// A profile named on the line is the one to change. It has a section, unless the file is its own.
    pub(super) fn section_of(&self, place: &Location, commands: &[String]) -> Vec<String> {
        match self.choice.profile.as_ref().filter(|_| !place.is_profile) {
            Some(name) => [&text::owned(&["profile", &name.to_string_lossy()]), commands].concat(),
            None => commands.to_vec(),
        }
    }

    /// Edits the file under its lock, and says whether anything changed.
    pub(super) fn change(
        &self,
        place: &Location,
        is_it: Matcher<'_>,
        edit: Edit<'_>,
    ) -> Result<bool, Error> {
        let (label, named) = (&place.path, FileFormat::of(&place.path));
        let unwritable = match named {
            Some(FileFormat::Phil) => Some("PHIL"),
            Some(FileFormat::Yaml) if !cfg!(feature = "yaml") => Some("YAML"),
            Some(FileFormat::Json) if !cfg!(feature = "json") => Some("JSON"),
            _ => None,
        };
        if let Some(format) = unwritable {
            return Err(Error::file(format_args!(
                "{} is a {format} file, which in this program only `config edit` changes",
                text::path(label)
            )));
        }
        let locked =
            Locked::new(&self.layers.snapshot.locate(label), Readers::User, self.layers.snapshot)?;
        let file = if locked.target.exists() {
            read::text(&locked.target, label)?
        } else {
            Decoded::default()
        };
        let unreadable = |line_error: formats::LineError| {
            Error::file(format_args!(
                "{}\n\n  nothing was changed; mend the file first, with `config edit`",
                line_error.located(label)
            ))
        };
        let stuck = || {
            Error::file(format_args!(
                "this change would disturb other lines of {}, so nothing was changed; use `config edit`",
                text::path(label)
            ))
        };
        let bytes = with_context(self.program, &place.table, |context| {
            let document = formats::parse(&file.text, named, context).map_err(unreadable)?;
            edit(
                &Editor {
                    file: &file,
                    document: &document,
                    named,
                    context,
                    table: &place.table,
                    enters_lists: false,
                },
                is_it,
            )
            .ok_or_else(stuck)
        })?;
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > formats::MOST_BYTES) {
            return Err(Error::file(format_args!(
                "{} would grow past the size limit, so nothing was changed",
                text::path(label)
            )));
        }
        bytes.map(|bytes| locked.write(&bytes)).transpose().map(|written| written.is_some())
    }

    /// Says whether the key was there.
    pub(super) fn remove(&self, place: &Location, is_it: Matcher<'_>) -> Result<bool, Error> {
        let remove = |editor: &Editor<'_>, is_it: Matcher<'_>| {
            let editor = Editor { enters_lists: editor.find(is_it).is_empty(), ..*editor };
            if editor.find(is_it).is_empty() { Some(None) } else { editor.unset(is_it).map(Some) }
        };
        Ok(self.layers.snapshot.locate(&place.path).exists()
            && self.change(place, is_it, &remove)?)
    }

    /// The layers after a change. `None`, with a warning, if a key was set in a file that is not among them.
    pub(super) fn reload_after(&mut self, place: &Location, was_set: bool) -> Option<Layers<'a>> {
        let layers = self.reload(self.choice);
        if was_set && !layers.files().any(|file| self.is_at(&file.location, place)) {
            let file = text::path(&place.path);
            self.diagnostics
                .warn(|| format!("{file} is not among the files that a run from here reads"));
            return None;
        }
        Some(layers)
    }

    pub(super) fn warn_of_shared_secret(&mut self, name: &str, place: &Location) {
        let is_project_file =
            |other: &Location| other.role == Role::Project && self.is_at(&other.path, place);
        if place.role == Role::Project || self.layers.places.iter().any(is_project_file) {
            self.diagnostics.warn(|| format!("'{name}' holds a secret, and {} is shared with all who get the project; keep it out of version control, or use a variable", text::path(&place.path)));
        }
    }

    pub(super) fn warn_still_set(&mut self, name: &str, by: &Origin) {
        self.diagnostics.warn(|| format!("{name} is still set by {by}"));
    }

    pub(super) fn warn_hidden(&mut self, name: &str, by: &Origin, value: &str) {
        self.diagnostics.warn(|| format!("{by} still hides the new value: {name} is {value}"));
    }

    pub(super) fn is_in(&self, origin: &Origin, place: &Location) -> bool {
        matches!(origin, Origin::File { path, .. } if self.is_at(path, place))
    }

    fn is_at(&self, path: &Path, place: &Location) -> bool {
        let real = |path: &Path| self.layers.snapshot.locate(path).canonicalize().ok();
        real(path).is_some_and(|path| Some(path) == real(&place.path))
    }
}

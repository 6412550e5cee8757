//! Changing a config file under its lock, and reading the layers again afterwards.

use std::path::Path;

use super::Config;
use crate::base::save::{Locked, Readers};
use crate::base::text;
use crate::definition::joined;
use crate::formats::decode::Decoded;
use crate::formats::edit::{Editor, Matcher};

use crate::formats::{self, Context, Environment, FileFormat, Value, read};
use crate::layers::Layers;
use crate::layers::file::with_context;
use crate::layers::places::{Location, Role};
use crate::{Error, Origin};

/// What a verb has done to a key of a file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Set,
    Unset,
}

/// What an edit comes to: the file's new bytes, `None` if there is nothing to change, or why it cannot be made.
pub(super) type Edited = Result<Option<Vec<u8>>, String>;

impl<'a> Config<'a> {
    /// Sets the key that `is_it` recognises, or else adds `key` to `section`.
    pub(super) fn save(
        &self,
        place: &Location,
        (section, key): (&[String], &str),
        value: &Value,
        is_it: Matcher<'_>,
        enters_lists: bool,
    ) -> Result<bool, Error> {
        self.change(place, &|editor| {
            let editor = Editor { enters_lists, ..*editor };
            let is_in_table = |path: &[&str], _: &str| {
                path.split_last().is_some_and(|(last, path)| is_it(path, last))
            };
            if matches!(value, Value::List(_))
                && !enters_lists
                && !editor.find(&is_in_table).is_empty()
            {
                return Err(
                    "has that list as a section of its own, which `add` and `remove` can change"
                        .to_owned(),
                );
            }
            let bytes = editor.set(section, key, value, is_it);
            bytes.map(Some).ok_or_else(|| editor.refusal(&joined(section, key), Some(value), is_it))
        })
    }

    /// The section that holds the keys of `commands`. If the line names a profile, that is the
    /// profile's section, unless the whole file is that profile's.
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
        edit: &dyn Fn(&Editor<'_>) -> Edited,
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
        let refused = |reason: String| {
            Error::file(format_args!("{} {reason}, so nothing was changed", text::path(label)))
        };
        let environment = Environment {
            snapshot: Some(self.layers.snapshot),
            is_readable: place.role == Role::Named,
        };
        let bytes = with_context(self.program, &place.table, |context| {
            let context = Context { environment, ..context };
            let document = formats::parse(&file.text, named, context).map_err(unreadable)?;
            edit(&Editor {
                file: &file,
                document: &document,
                named,
                context,
                table: &place.table,
                enters_lists: false,
            })
            .map_err(refused)
        })?;
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > formats::MOST_BYTES) {
            return Err(Error::file(format_args!(
                "{} would grow past the size limit, so nothing was changed",
                text::path(label)
            )));
        }
        bytes.map(|bytes| locked.write(&bytes)).transpose().map(|written| written.is_some())
    }

    /// Removes the key that `is_it` recognises, and says whether the key was there.
    pub(super) fn remove(&self, place: &Location, is_it: Matcher<'_>) -> Result<bool, Error> {
        let remove = |editor: &Editor<'_>| {
            let editor = Editor { enters_lists: editor.find(is_it).is_empty(), ..*editor };
            if editor.find(is_it).is_empty() {
                return Ok(None);
            }
            editor.unset(is_it).map(Some).ok_or_else(|| editor.refusal(&[], None, is_it))
        };
        Ok(self.layers.snapshot.locate(&place.path).exists() && self.change(place, &remove)?)
    }

    /// The layers after a change. `None`, with a warning, if a key was set in a file that is not among them.
    pub(super) fn reload_after(&mut self, place: &Location, change: Change) -> Option<Layers<'a>> {
        let layers = self.reload(self.choice);
        if change == Change::Set && !layers.files().any(|file| self.is_at(&file.location, place)) {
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

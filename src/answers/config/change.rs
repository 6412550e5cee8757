//! Changing a config file under its lock, and reading the layers again afterwards.

use std::path::Path;

use super::Config;
use crate::base::save::{Locked, Readers};
use crate::base::text;
use crate::formats::decode::Decoded;
use crate::formats::edit::{Editor, Matcher};
use crate::formats::{self, FileFormat, read};
use crate::layers::Layers;
use crate::layers::places::{Place, Role};
use crate::{Error, Origin};

impl<'a> Config<'a> {
    /// A profile named on the line is the one to change.
    pub(super) fn section_of(&self, commands: &[String]) -> Vec<String> {
        let profile = self
            .choice
            .profile
            .iter()
            .flat_map(|name| ["profile".to_owned(), name.to_string_lossy().into_owned()]);
        profile.chain(commands.iter().cloned()).collect()
    }

    /// Edits the file under its lock, and says whether anything changed. `edit` gives `None` when it
    /// cannot make the change, and `Some(None)` when there is none to make.
    pub(super) fn change(
        &self,
        place: &Place,
        is_it: Matcher<'_>,
        edit: impl FnOnce(&Editor<'_>, Matcher<'_>) -> Option<Option<Vec<u8>>>,
    ) -> Result<bool, Error> {
        let (label, named) = (&place.path, FileFormat::of(&place.path));
        if named == Some(FileFormat::Phil) {
            return Err(Error::file(format!(
                "{} is a PHIL file, which only `config edit` changes",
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
            Error::file(format!(
                "{}\n\n  nothing was changed; mend the file first, with `config edit`",
                line_error.located(label)
            ))
        };
        let document = formats::parse(&file.text, named, formats::MOST_KEYS).map_err(unreadable)?;
        let stuck = || {
            Error::file(format!(
                "this change would disturb other lines of {}, so nothing was changed; use `config edit`",
                text::path(label)
            ))
        };
        let bytes =
            edit(&Editor { file: &file, document: &document, named }, is_it).ok_or_else(stuck)?;
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > formats::MOST_BYTES) {
            return Err(Error::file(format!(
                "{} would grow past the size limit, so nothing was changed",
                text::path(label)
            )));
        }
        bytes.map(|bytes| locked.write(&bytes)).transpose().map(|written| written.is_some())
    }

    /// Says whether the key was there.
    pub(super) fn remove(&self, place: &Place, is_it: Matcher<'_>) -> Result<bool, Error> {
        let remove = |editor: &Editor<'_>, is_it: Matcher<'_>| {
            if editor.find(is_it).is_empty() { Some(None) } else { editor.unset(is_it).map(Some) }
        };
        Ok(self.layers.snapshot.locate(&place.path).exists()
            && self.change(place, is_it, remove)?)
    }

    /// The layers after a change. `None`, with a warning, if a key was set in a file that is not among them.
    pub(super) fn reload_after(&mut self, place: &Place, was_set: bool) -> Option<Layers<'a>> {
        let layers = self.reload(self.choice);
        if was_set && !layers.each_file().any(|layer| self.is_at(&layer.file.location, place)) {
            let file = text::path(&place.path);
            self.diagnostics
                .warn(|| format!("{file} is not among the files that a run from here reads"));
            return None;
        }
        Some(layers)
    }

    pub(super) fn warn_of_shared_secret(&mut self, name: &str, place: &Place) {
        let is_project_file =
            |other: &Place| other.role == Role::Project && self.is_at(&other.path, place);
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

    pub(super) fn is_in(&self, origin: &Origin, place: &Place) -> bool {
        matches!(origin, Origin::File { path, .. } if self.is_at(path, place))
    }

    fn is_at(&self, path: &Path, place: &Place) -> bool {
        let real = |path: &Path| self.layers.snapshot.locate(path).canonicalize().ok();
        real(path) == real(&place.path)
    }
}

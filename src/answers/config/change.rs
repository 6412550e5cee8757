//! Changing a config file under its lock, and reading the layers again afterwards.

use std::path::Path;

use super::Config;
use crate::base::error::Diagnostics;
use crate::base::save::Locked;
use crate::base::text;
use crate::formats::decode::{Decoded, decode};
use crate::formats::edit::{Editor, Matcher, Part, Target};
use crate::formats::{self, Context, Environment, FileFormat, Value, read};
use crate::layers::file::with_context;
use crate::layers::places::{Location, Role};
use crate::layers::{Layers, Loader, Pipes};
use crate::merge::{Extent, Merged};
use crate::sniff::Choice;
use crate::{Error, Origin};

/// What a verb has done to a key of a file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Set,
    Unset,
}

/// What an edit comes to: the file's new bytes, `None` if there is nothing to change, or why it cannot be made.
pub(super) type Edited = Result<Option<Vec<u8>>, String>;

/// The dotted key that an edit is for, and the commands whose runs it could break.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) key: &'a str,
    pub(super) commands: &'a [Vec<String>],
}

/// Sets `target` in the file of `editor`.
pub(super) fn set_at(editor: &Editor<'_>, target: Target<'_>, value: &Value) -> Edited {
    let names: Vec<String> = target.parts.iter().map(Part::name).collect();
    let is_it = target.up_to(names.len());
    editor
        .set_at(target, value)
        .map(Some)
        .ok_or_else(|| editor.refusal(&names, Some(value), &is_it))
}

/// Removes `target` from the file of `editor`, as [`Editor::unset_at`] does.
pub(super) fn unset_at(editor: &Editor<'_>, target: Target<'_>, least_length: usize) -> Edited {
    let is_it = target.up_to(target.parts.len());
    editor.unset_at(target, least_length).ok_or_else(|| editor.refusal(&[], None, &is_it))
}

/// Makes `next` on the file as `earlier` has left it.
pub(super) fn after(
    editor: &Editor<'_>,
    earlier: Option<Vec<u8>>,
    next: &dyn Fn(&Editor<'_>) -> Edited,
) -> Edited {
    let Some(bytes) = earlier else { return next(editor) };
    Ok(editor
        .then(bytes.clone(), &|editor| Some(next(editor)))
        .transpose()?
        .flatten()
        .or(Some(bytes)))
}

impl<'a> Config<'a> {
    /// Sets a key that is no setting's: the one that `is_it` recognises, or else a new one at `path`.
    pub(super) fn save(
        &self,
        place: &Location,
        path: &[&str],
        value: &Value,
        is_it: Matcher<'_>,
    ) -> Result<bool, Error> {
        let parts: Vec<Part> = path.iter().map(|name| Part::Key((*name).to_owned())).collect();
        let target = Target { parts: &parts, is_at: &|_, section, key| is_it(section, key) };
        self.change(place, None, &|editor| set_at(editor, target, value))
    }

    /// Removes the key that `is_it` recognises, which is no setting's, and says whether it was there.
    pub(super) fn remove(&self, place: &Location, is_it: Matcher<'_>) -> Result<bool, Error> {
        let remove = |editor: &Editor<'_>| {
            let editor = Editor { takes_any_entry: editor.find(is_it).is_empty(), ..*editor };
            if editor.find(is_it).is_empty() {
                return Ok(None);
            }
            editor.unset(is_it).map(Some).ok_or_else(|| editor.refusal(&[], None, is_it))
        };
        Ok(self.exists(place) && self.change(place, None, &remove)?)
    }

    pub(super) fn exists(&self, place: &Location) -> bool {
        self.layers.snapshot.locate(&place.path).exists()
    }

    /// The section that holds the keys of `commands`. If the user has chosen a profile, that is the
    /// profile's section, unless the whole file is that profile's.
    pub(super) fn section_of(&self, place: &Location, commands: &[String]) -> Vec<String> {
        match self.chosen_profile().filter(|_| !place.is_profile) {
            Some(name) => [&text::owned(&["profile", &name]), commands].concat(),
            None => commands.to_vec(),
        }
    }

    /// Edits the file under its lock, and says whether anything changed. An edit after which a run
    /// in its `scope` would fail is refused.
    pub(super) fn change(
        &self,
        place: &Location,
        scope: Option<Scope<'_>>,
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
        let locked = Locked::new(
            &self.layers.snapshot.locate(label),
            place.readers(),
            self.layers.snapshot,
        )?;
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
            let editor = Editor {
                file: &file,
                document: &document,
                named,
                context,
                table: &place.table,
                takes_any_entry: false,
            };
            edit(&editor).map_err(refused)
        })?;
        let Some(bytes) = bytes else { return Ok(false) };
        if bytes.len() > formats::MOST_BYTES {
            return Err(refused("would grow past the size limit".to_owned()));
        }
        if let (Some(scope), Ok(new)) = (scope, decode(bytes.clone())) {
            self.refuse_new_faults(place, scope, &file.text, &new.text)?;
        }
        locked.write(&bytes).map(|()| true)
    }

    /// An error if a run would fail with the `new` text of the file for a reason that it did not have
    /// with the `old`. A required field that is still to be set is no such reason.
    fn refuse_new_faults(
        &self,
        place: &Location,
        scope: Scope<'_>,
        old: &str,
        new: &str,
    ) -> Result<(), Error> {
        let mut faults = self.faults_with(place, scope, new);
        faults.retain(|fault| !fault.is_about_missing());
        if faults.is_empty() {
            return Ok(());
        }
        // The lines of a fault move with the edit, so its place is left out of the comparison.
        let gist = |fault: &Error| match (fault.key(), fault.origin()) {
            (Some(_), Some(origin)) => fault.message().replacen(&origin.to_string(), "", 1),
            _ => fault.message().replace(|c: char| c.is_ascii_digit(), ""),
        };
        let before: Vec<String> = self.faults_with(place, scope, old).iter().map(gist).collect();
        // Mending one fault may bring another to light that the edit has no part in.
        let is_near = |key: &str| key.starts_with(scope.key) || scope.key.starts_with(key);
        faults.retain(|fault| {
            !before.contains(&gist(fault)) && (before.is_empty() || fault.key().is_none_or(is_near))
        });
        let Some(error) = Error::all(faults) else { return Ok(()) };
        let message =
            format!("{}\n\n  a run would then fail, so nothing was changed", error.message());
        Err(Error::value(message).at(error.key().unwrap_or(scope.key), error.origin()))
    }

    /// What would stop a run if the file at `place` had `text`.
    fn faults_with(&self, place: &Location, scope: Scope<'_>, text: &str) -> Vec<Error> {
        let (program, snapshot, mut diagnostics) =
            (&*self.program, self.layers.snapshot, Diagnostics::default());
        let load = |choice: &Choice| {
            let mut loader =
                Loader::new(Pipes::Skip).with_unsaved(snapshot.locate(&place.path), text);
            loader.load(program, &[], choice, snapshot, &mut Diagnostics::default())
        };
        let mut layers = load(self.choice);
        if !layers.files().any(|file| file.location == snapshot.locate(&place.path)) {
            let files = [&self.choice.files[..], &[place.path.clone().into()]].concat();
            layers = load(&Choice { files, ..self.choice.clone() });
        }
        for path in scope.commands {
            let merged = Merged::untyped(program, &layers, path, &mut diagnostics);
            let fields = merged.fields(program, &layers, Extent::Help, &mut diagnostics);
            diagnostics.errors.extend(fields.filled.iter().flat_map(|filled| filled.faults()));
        }
        diagnostics.errors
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

    pub(super) fn is_at(&self, path: &Path, place: &Location) -> bool {
        let real = |path: &Path| self.layers.snapshot.locate(path).canonicalize().ok();
        real(path).is_some_and(|path| Some(path) == real(&place.path))
    }
}

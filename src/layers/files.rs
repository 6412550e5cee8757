//! Reading the config files, with their includes and the chosen profile.

use std::path::Path;
use std::rc::Rc;

use super::dotenv::Dotenv;
use super::file::{File, tables_at, with_context};
use super::host::Host;
use super::part::{FilePart, Reserved};
use super::places::{Place, Role};
use super::repository::Repository;
use super::{Layer, Store, Trust, glob, inline};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::read::{self, Identity};
use crate::formats::{
    self, Context, Document, Entry, FileFormat, MOST_BYTES_IN_ALL, MOST_INCLUDES, MOST_KEYS, Value,
};
use crate::{Error, Snapshot};

/// What to do with a named file that is a pipe or a device.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pipes {
    Read,
    /// TAB must neither wait for one nor drain it.
    Skip,
}

/// The files that have been read.
pub(super) struct Reads {
    pipes: Pipes,
    files: Vec<(Identity, Rc<File>)>,
    /// The size of their text.
    bytes: usize,
}

impl Reads {
    pub(super) fn new(pipes: Pipes) -> Self {
        Self { pipes, files: Vec::new(), bytes: 0 }
    }

    /// The layers of the files that were found at `places`.
    pub(super) fn layers(
        &mut self,
        program: &Program,
        places: &[Place],
        profile: Option<&str>,
        snapshot: &Snapshot,
        diagnostics: &mut Diagnostics,
    ) -> FileLayers {
        let mut stack = Stack {
            program,
            reads: self,
            snapshot,
            diagnostics,
            reserved: Reserved::of(program),
            host: Host::of(program, snapshot),
            profile,
            added: Vec::new(),
            seen: Vec::new(),
            open: Vec::new(),
            includes: 0,
            repository: None,
        };
        for place in places.iter().filter(|place| place.found) {
            stack.repository =
                place.is_untrusted().then(|| Repository::of(&snapshot.locate(&place.path)));
            let pair = (place.role == Role::Inline).then(|| inline::split(&place.path, snapshot));
            let added = match pair.flatten() {
                Some((key, value)) => {
                    inline::file(key, value).map(|file| stack.push(place, Rc::new(file)))
                }
                None => stack.add(place, &place.path),
            };
            stack.diagnostics.errors.extend(added.err());
        }
        let mut layers = FileLayers::default();
        for Added { layer, place, .. } in stack.added {
            match place.role {
                Role::Dotenv => layers.dotenv.push(layer),
                _ if place.is_chosen => layers.named.push(layer),
                _ => layers.found.push(layer),
            }
        }
        layers
    }
}

/// Each highest first.
#[derive(Default)]
pub(super) struct FileLayers {
    pub(super) named: Vec<Layer>,
    pub(super) found: Vec<Layer>,
    pub(super) dotenv: Vec<Layer>,
}

struct Added<'a> {
    layer: Layer,
    file: Rc<File>,
    place: &'a Place,
}

struct Stack<'a> {
    program: &'a Program,
    reads: &'a mut Reads,
    snapshot: &'a Snapshot,
    diagnostics: &'a mut Diagnostics,
    reserved: Reserved,
    host: Option<Host>,
    profile: Option<&'a str>,
    added: Vec<Added<'a>>,
    seen: Vec<(Identity, Rc<File>)>,
    /// The files whose includes are being read.
    open: Vec<Identity>,
    includes: usize,
    /// Set while a project file and its includes are being read.
    repository: Option<Repository>,
}

impl<'a> Stack<'a> {
    /// Adds the file `label`, which is `place`'s own or one that it includes, then what that includes.
    fn add(&mut self, place: &'a Place, label: &Path) -> Result<(), Error> {
        let location = self.snapshot.locate(label);
        if let Some(repository) =
            self.repository.as_ref().filter(|repository| !repository.holds(&location))
        {
            self.diagnostics.warn(|| format!("{}, so it is skipped", repository.excludes(label)));
            return Ok(());
        }
        let is_the_place = self.open.is_empty();
        let metadata = match place.metadata.as_deref().filter(|_| is_the_place) {
            Some(known) => known.clone(),
            None => location.metadata().map_err(|error| read::failure(error, &location, label))?,
        };
        // The XDG specification has a program pass over a system file that its user may not read.
        let is_denied =
            |error: std::io::Error| error.kind() == std::io::ErrorKind::PermissionDenied;
        if place.role == Role::System
            && metadata.is_file()
            && std::fs::File::open(&location).is_err_and(is_denied)
        {
            self.diagnostics
                .warn(|| format!("{} is skipped: you may not read it", text::path(label)));
            return Ok(());
        }
        let identity = Identity::of(&location, &metadata);
        if self.open.contains(&identity) {
            return Err(Error::file(format_args!(
                "{} includes itself, directly or through other files",
                text::path(label)
            )));
        }
        if let Some((_, file)) = self.seen.iter().find(|(seen, _)| *seen == identity) {
            // The user's own file keeps its trust and its place, even if a project file got to it first.
            let count = self.added.len();
            self.added.retain(|added| {
                !(Rc::ptr_eq(&added.file, file)
                    && added.place.is_untrusted()
                    && !place.is_untrusted())
            });
            if self.added.len() == count {
                return Ok(());
            }
        }
        let may_be_a_pipe =
            place.role == Role::Named && is_the_place && self.reads.pipes == Pipes::Read;
        if !(metadata.is_file() || metadata.is_dir() || may_be_a_pipe) {
            let is_null = location.canonicalize().is_ok_and(|real| real == Path::new("/dev/null"));
            let irregular = || {
                Error::file(format_args!(
                    "cannot read {}: it is not a regular file",
                    text::path(label)
                ))
            };
            return if is_null { Ok(()) } else { Err(irregular()) };
        }
        let file = self.file(
            &identity,
            &location,
            label,
            &metadata,
            Some(place).filter(|_| is_the_place),
        )?;
        self.seen.push((identity.clone(), file.clone()));
        for warning in &file.document.warnings {
            self.diagnostics.warn(|| warning.located(label));
        }
        self.open.push(identity);
        self.push(place, file);
        self.open.pop();
        Ok(())
    }

    /// Adds the layers of a file that has been read, then those of the files that it includes.
    fn push(&mut self, place: &'a Place, file: Rc<File>) {
        let trust = if place.is_untrusted() { Trust::Project } else { Trust::User };
        let added = |store: Rc<dyn Store>| Added {
            layer: Layer { store, trust },
            file: file.clone(),
            place,
        };
        if file.document.format == FileFormat::Dotenv {
            let dotenv = Dotenv(file.clone());
            dotenv.warn_of_choices(self.program, self.diagnostics);
            return self.added.push(added(Rc::new(dotenv)));
        }
        let whole = FilePart::whole(file.clone(), self.reserved);
        let profile = self.profile.filter(|_| self.reserved.profile);
        let spellings = profile.map(|name| whole.spellings_of(name)).unwrap_or_default();
        if let [used, others @ ..] = &spellings[..]
            && let Some(other) = others.iter().find(|other| *other != used)
        {
            self.diagnostics.warn(|| {
                format!(
                    "{}: the profiles '{}' and '{}' are nearly the same; only the first is used",
                    text::path(&file.label),
                    text::brief(used),
                    text::brief(other)
                )
            });
        }
        let mut add = |part: FilePart| {
            let host = self.host.as_ref().filter(|_| place.hosted);
            let own = host.map_or_else(|| part.clone(), |host| part.below(&host.section));
            let renamed = own.renamed(self.program, self.diagnostics);
            for part in [Some(own), renamed, host.map(|_| part.as_foreign())].into_iter().flatten()
            {
                self.added.push(added(Rc::new(part)));
            }
        };
        if let Some(name) = profile {
            add(whole.in_profile(name));
        }
        add(whole.clone());
        // A later include is higher than an earlier one.
        for entry in whole.entries_of("include").iter().take(MOST_INCLUDES + 1).rev() {
            self.include(place, &file, *entry);
        }
    }

    /// `place` is the file's own, unless it is included.
    fn file(
        &mut self,
        identity: &Identity,
        location: &Path,
        label: &Path,
        metadata: &std::fs::Metadata,
        place: Option<&Place>,
    ) -> Result<Rc<File>, Error> {
        if let Some((_, file)) = self.reads.files.iter().find(|(read, _)| read == identity) {
            return Ok(file.clone());
        }
        let too_much = || {
            Error::file(format_args!(
                "cannot read {}: the config files together are larger than the limit of {} MiB",
                text::path(label),
                MOST_BYTES_IN_ALL >> 20
            ))
        };
        if self.reads.bytes > MOST_BYTES_IN_ALL {
            return Err(too_much());
        }
        let decoded = read::text_of_size(location, label, metadata.len())?;
        self.reads.bytes += decoded.text.len();
        if self.reads.bytes > MOST_BYTES_IN_ALL {
            return Err(too_much());
        }
        let table = place.map_or(&[][..], |place| &place.table);
        let format = if place.is_some_and(|place| place.role == Role::Dotenv) {
            Some(FileFormat::Dotenv)
        } else {
            FileFormat::of(location)
        };
        let mut document = self.parse(&decoded.text, format, table, label)?;
        // What YAML's aliases expand to counts too.
        self.reads.bytes += document.bytes().saturating_sub(decoded.text.len());
        let tops = tables_at(&document, table);
        if !table.is_empty() {
            // The rest of a shared file is not ours to judge.
            let mut ours = Vec::new();
            for top in &tops {
                for section in document.entry(*top).sections(|_| true) {
                    ours.extend(section.table.values().map(Entry::line));
                }
            }
            document.warnings.retain(|warning| ours.contains(&warning.line));
        }
        document.warnings.extend(decoded.guess());
        // `/dev/stdin` can be a regular file, but `/dev` is not its folder.
        let regular = metadata.is_file()
            && !["/dev/stdin", "/dev/fd", "/proc"]
                .iter()
                .any(|special| location.starts_with(special));
        let file = Rc::new(File {
            label: label.to_owned(),
            location: location.to_owned(),
            regular,
            tops,
            document: document.into(),
        });
        self.reads.files.push((identity.clone(), file.clone()));
        Ok(file)
    }

    fn parse(
        &self,
        text: &str,
        format: Option<FileFormat>,
        table: &[String],
        label: &Path,
    ) -> Result<Document, Error> {
        let room =
            MOST_KEYS - self.reads.files.iter().map(|(_, file)| file.document.len()).sum::<usize>();
        match format {
            #[cfg(feature = "phil")]
            Some(FileFormat::Phil) => {
                // Through PHIL's `$NAME`, a project could copy any variable into a setting.
                let blind = self
                    .repository
                    .as_ref()
                    .map(|_| Snapshot { vars: Vec::new(), ..self.snapshot.clone() });
                let may_include = |file: &Path| {
                    self.repository.as_ref().is_none_or(|repository| repository.holds(file))
                };
                formats::phil::config::document(
                    text,
                    label,
                    blind.as_ref().unwrap_or(self.snapshot),
                    &may_include,
                    room,
                )
            }
            format => with_context(self.program, table, |context| {
                formats::parse(text, format, Context { room, ..context })
            })
            .map_err(|error| Error::file(error.located(label))),
        }
    }

    /// Adds the files that one key of `[include]` names.
    fn include(&mut self, place: &'a Place, file: &File, entry: Entry<'_>) {
        let (at, is_optional) = (file.origin(entry), text::same(entry.key(), "optional"));
        if !is_optional && !text::same(entry.key(), "path") {
            return self.diagnostics.warn(|| {
                format!(
                    "{at}: unknown key '{}' in [include]; did you mean 'path' or 'optional'?",
                    text::brief(entry.key())
                )
            });
        }
        let items = entry.value().items(',').and_then(|items| {
            if items.iter().all(|item| item.text().is_some()) {
                Ok(items)
            } else {
                Err("a path is text")
            }
        });
        let items = match items {
            Ok(items) => items,
            Err(cause) => {
                return self
                    .diagnostics
                    .errors
                    .push(Error::value(format_args!("{at}: cannot include: {cause}")));
            }
        };
        for name in items.iter().rev().filter_map(Value::text) {
            if self.includes > MOST_INCLUDES {
                return;
            } else if let Err(error) = self.include_named(place, file, &name, is_optional) {
                self.diagnostics
                    .errors
                    .push(Error::file(format_args!("{at}: {}", error.message())));
            }
        }
    }

    fn include_named(
        &mut self,
        place: &'a Place,
        file: &File,
        name: &str,
        is_optional: bool,
    ) -> Result<(), Error> {
        self.count_include()?;
        let lost =
            |cause: &str| Error::file(format_args!("cannot find {}: {cause}", text::brief(name)));
        let path = match if place.is_untrusted() {
            Ok(name.into())
        } else {
            self.snapshot.expand_variable(name)
        } {
            Err(_) if is_optional => return Ok(()),
            path => self
                .snapshot
                .expand_home(&path.map_err(|cause| lost(&cause))?)
                .ok_or_else(|| lost("HOME is not set"))?,
        };
        let label =
            file.label.parent().filter(|_| file.regular).unwrap_or(Path::new("")).join(path);
        let location = self.snapshot.locate(&label);
        // Whether something outside the project exists is not for a project file to find out.
        if self.repository.as_ref().is_some_and(|repository| !repository.holds(&location))
            || location.symlink_metadata().is_ok()
        {
            return self.add(place, &label);
        } else if !glob::is_pattern(&label, self.snapshot) {
            let tip =
                "\n\n  tip: name a file that may be missing with `optional` in place of `path`";
            return if is_optional {
                Ok(())
            } else {
                self.add(place, &label).map_err(|error| Error::file(error.message() + tip))
            };
        }
        for matched in glob::expand(&label, self.snapshot)
            .iter()
            .rev()
            .filter(|matched| self.snapshot.locate(matched) != file.location)
        {
            self.count_include()?;
            self.add(place, matched)?;
        }
        Ok(())
    }

    fn count_include(&mut self) -> Result<(), Error> {
        self.includes += 1;
        if self.includes > MOST_INCLUDES {
            Err(Error::file(format_args!(
                "more than the limit of {MOST_INCLUDES} files are included"
            )))
        } else {
            Ok(())
        }
    }
}

//! Reading the config files, with their includes and the chosen profile.

use std::path::Path;
use std::rc::Rc;

use super::file::File;
use super::host::Host;
use super::part::{FilePart, Reserved};
use super::places::{Place, Role};
use super::repository::Repository;
use super::{Layer, Trust};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::read::{self, Identity};
use crate::formats::{
    self, Document, Entry, FileFormat, MOST_BYTES_IN_ALL, MOST_INCLUDES, MOST_KEYS,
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

    /// The layers of the files that were found at `places`, highest first.
    pub(super) fn layers(
        &mut self,
        program: &Program,
        places: &[Place],
        profile: Option<&str>,
        snapshot: &Snapshot,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Layer> {
        let mut stack = Stack {
            reads: self,
            snapshot,
            diagnostics,
            reserved: Reserved::of(program),
            host: Host::of(program, snapshot),
            profile,
            parts: Vec::new(),
            seen: Vec::new(),
            open: Vec::new(),
            includes: 0,
            repository: None,
        };
        for place in places.iter().filter(|place| place.found) {
            stack.repository = (place.role == Role::Project)
                .then(|| Repository::of(&snapshot.locate(&place.path)));
            if let Err(error) = stack.add(place, &place.path) {
                stack.diagnostics.errors.push(error);
            }
        }
        stack.parts.into_iter().map(|(part, trust)| Layer { store: Rc::new(part), trust }).collect()
    }
}

struct Stack<'a> {
    reads: &'a mut Reads,
    snapshot: &'a Snapshot,
    diagnostics: &'a mut Diagnostics,
    reserved: Reserved,
    host: Option<Host>,
    profile: Option<&'a str>,
    parts: Vec<(FilePart, Trust)>,
    seen: Vec<(Identity, Rc<File>)>,
    /// The files whose includes are being read.
    open: Vec<Identity>,
    includes: usize,
    /// Set while a project file and its includes are being read.
    repository: Option<Repository>,
}

impl Stack<'_> {
    /// Adds the file `label`, which is `place`'s own or one that it includes, then what that includes.
    fn add(&mut self, place: &Place, label: &Path) -> Result<(), Error> {
        let location = self.snapshot.locate(label);
        if let Some(repository) =
            self.repository.as_ref().filter(|repository| !repository.holds(&location))
        {
            self.diagnostics.warn(|| format!("{}, so it is skipped", repository.excludes(label)));
            return Ok(());
        }
        // The XDG specification has a program pass over a system file that its user may not read.
        let is_denied =
            |error: std::io::Error| error.kind() == std::io::ErrorKind::PermissionDenied;
        if place.role == Role::System
            && location.is_file()
            && std::fs::File::open(&location).is_err_and(is_denied)
        {
            self.diagnostics
                .warn(|| format!("{} is skipped: you may not read it", text::path(label)));
            return Ok(());
        }
        let metadata = location
            .metadata()
            .map_err(|error| Error::io("read", label, &read::explained(error, &location)))?;
        let identity = Identity::of(&location, &metadata);
        let trust = if place.role == Role::Project { Trust::Project } else { Trust::User };
        if self.open.contains(&identity) {
            return Err(Error::file(format!(
                "{} includes itself, directly or through other files",
                text::path(label)
            )));
        }
        if let Some((_, file)) = self.seen.iter().find(|(seen, _)| *seen == identity) {
            // The user's own file keeps its trust and its place, even if a project file got to it first.
            let count = self.parts.len();
            self.parts.retain(|(part, earlier)| {
                !(Rc::ptr_eq(&part.file, file)
                    && (*earlier, trust) == (Trust::Project, Trust::User))
            });
            if self.parts.len() == count {
                return Ok(());
            }
        }
        let may_be_a_pipe =
            place.role == Role::Named && self.open.is_empty() && self.reads.pipes == Pipes::Read;
        if !(metadata.is_file() || metadata.is_dir() || may_be_a_pipe) {
            let is_null = location.canonicalize().is_ok_and(|real| real == Path::new("/dev/null"));
            let irregular = || {
                Error::file(format!("cannot read {}: it is not a regular file", text::path(label)))
            };
            return if is_null { Ok(()) } else { Err(irregular()) };
        }
        let file = self.file(&identity, &location, label, metadata.is_file())?;
        self.seen.push((identity.clone(), file.clone()));
        for warning in &file.document.warnings {
            self.diagnostics.warn(|| warning.located(label));
        }
        let whole = FilePart::whole(file, self.reserved);
        let profile =
            self.profile.filter(|_| self.reserved.profile).map(|name| whole.in_profile(name));
        for part in profile.iter().chain([&whole]) {
            let views = match self.host.as_ref().filter(|_| place.hosted) {
                Some(host) => vec![part.below(&host.section), part.as_foreign()],
                None => vec![part.clone()],
            };
            self.parts.extend(views.into_iter().map(|view| (view, trust)));
        }
        self.open.push(identity);
        // A later include is higher than an earlier one.
        for entry in whole
            .entries_of("include")
            .take(MOST_INCLUDES + 1)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            self.include(place, &whole.file, entry);
        }
        self.open.pop();
        Ok(())
    }

    fn file(
        &mut self,
        identity: &Identity,
        location: &Path,
        label: &Path,
        regular: bool,
    ) -> Result<Rc<File>, Error> {
        if let Some((_, file)) = self.reads.files.iter().find(|(read, _)| read == identity) {
            return Ok(file.clone());
        }
        let too_much = || {
            Error::file(format!(
                "cannot read {}: the config files together are larger than the limit of {} MiB",
                text::path(label),
                MOST_BYTES_IN_ALL >> 20
            ))
        };
        if self.reads.bytes > MOST_BYTES_IN_ALL {
            return Err(too_much());
        }
        let decoded = read::text(location, label)?;
        self.reads.bytes += decoded.text.len();
        if self.reads.bytes > MOST_BYTES_IN_ALL {
            return Err(too_much());
        }
        let mut document = self.parse(&decoded.text, location, label)?;
        document.warnings.extend(decoded.guess());
        // `/dev/stdin` can be a regular file, but `/dev` is not its folder.
        let regular = regular
            && !["/dev/stdin", "/dev/fd", "/proc"]
                .iter()
                .any(|special| location.starts_with(special));
        let file = Rc::new(File {
            label: label.to_owned(),
            location: location.to_owned(),
            regular,
            tops: vec![document.top().id],
            document,
        });
        self.reads.files.push((identity.clone(), file.clone()));
        Ok(file)
    }

    /// Parses a file's text, in the format that its name or its content says.
    fn parse(&self, text: &str, location: &Path, label: &Path) -> Result<Document, Error> {
        let room =
            MOST_KEYS - self.reads.files.iter().map(|(_, file)| file.document.len()).sum::<usize>();
        match FileFormat::of(location) {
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
            format => formats::parse(text, format, room)
                .map_err(|error| Error::file(error.located(label))),
        }
    }

    /// Adds the files that one key of `[include]` names.
    fn include(&mut self, place: &Place, file: &File, entry: Entry<'_>) {
        let at = file.origin(entry);
        if !text::same(entry.key(), "path") {
            return self.diagnostics.warn(|| {
                format!(
                    "{at}: unknown key '{}' in [include]; did you mean 'path'?",
                    text::brief(entry.key())
                )
            });
        }
        let names = entry.value().items(',').and_then(|items| {
            items.iter().map(|item| item.text().ok_or("a path is text")).collect()
        });
        let names: Vec<String> = names.unwrap_or_else(|cause| {
            self.diagnostics.errors.push(Error::value(format!("{at}: cannot include: {cause}")));
            Vec::new()
        });
        for name in names.iter().rev() {
            if self.includes > MOST_INCLUDES {
                return;
            }
            self.includes += 1;
            let folder = file.label.parent().filter(|_| file.regular).unwrap_or(Path::new(""));
            let result = match self.snapshot.expand_home(Path::new(name)) {
                _ if self.includes > MOST_INCLUDES => Err(Error::file(format!(
                    "more than the limit of {MOST_INCLUDES} files are included"
                ))),
                Some(name) => self.add(place, &folder.join(name)),
                None => {
                    Err(Error::file(format!("cannot find {}: HOME is not set", text::brief(name))))
                }
            };
            self.diagnostics.errors.extend(
                result.err().map(|error| Error::file(format!("{at}: {}", error.message()))),
            );
        }
    }
}

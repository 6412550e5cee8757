//! Reading the config files, with their includes and the chosen profile.

mod includes;
mod secrets;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::file::{File, tables_at, with_context};
use super::host::Host;
use super::part::{FilePart, Reserved};
use super::places::{Location, Role};
use super::repository::{Repository, is_ours};
use super::variables::{self, Variables};
use super::{Contents, Layer, Trust, glob, inline};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::read::{self, Identity};
use crate::formats::{
    self, Context, Document, Entry, Environment, FileFormat, MOST_BYTES_IN_ALL, MOST_KEYS,
};
use crate::{Error, Snapshot};

/// What to do with a named file that is a pipe or a device.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pipes {
    /// Read the pipes that the user named.
    Read,
    /// Also read a `.env` file that is a named pipe, as only a run does.
    ReadAll,
    /// Read no pipe, since TAB must neither wait for one nor drain it.
    Skip,
}

/// The files that have been read.
pub(super) struct Reads {
    pub(super) pipes: Pipes,
    /// Each file with the way that it was reached. A file is read again if it is reached another
    /// way, since its folder, its format and its trust all depend on the way.
    files: Vec<(Way, Rc<File>)>,
    /// The size of the text of all the files.
    bytes: usize,
    /// A file that is about to be saved, and its new text.
    pub(super) unsaved: Option<(PathBuf, String)>,
}

/// How a file was reached.
#[derive(PartialEq)]
struct Way {
    location: PathBuf,
    table: Vec<String>,
    is_trusted: bool,
}

impl Reads {
    pub(super) fn new(pipes: Pipes) -> Self {
        Self { pipes, files: Vec::new(), bytes: 0, unsaved: None }
    }

    /// Counts the `bytes` of the file `label` toward the limit on all files.
    fn count(&mut self, bytes: usize, label: &Path) -> Result<(), Error> {
        self.bytes += bytes;
        if self.bytes <= MOST_BYTES_IN_ALL {
            return Ok(());
        }
        Err(Error::file(format_args!(
            "cannot read {}: the config files together are larger than the limit of {} MiB",
            text::path(label),
            MOST_BYTES_IN_ALL >> 20
        )))
    }

    /// The layers of the files that were found at `places`.
    pub(super) fn layers(
        &mut self,
        program: &Program,
        places: &[Location],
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
            globs: glob::Globs::default(),
            watched: Vec::new(),
        };
        for place in places {
            #[cfg(feature = "form")]
            if program.is_added_name("config")
                || program.is_added_name(crate::definition::added::CONFIGURE)
            {
                stack.keep_position(place);
            }
            if !place.is_found() {
                continue;
            }
            stack.repository = (!place.is_trusted)
                .then(|| Repository::of(&snapshot.locate(&place.path), snapshot));
            let pair = (place.role == Role::Inline).then(|| inline::split(&place.path, snapshot));
            let added = match pair.flatten() {
                Some((key, value)) => {
                    inline::file(key, value).map(|file| stack.push(place, Rc::new(file)))
                }
                None if place.role == Role::Carried => {
                    stack.add_text(place, &place.text, &place.path, None)
                }
                None if place.role == Role::Secrets => stack.add_secrets(place),
                None => stack.add(place, &place.path),
            };
            stack.diagnostics.errors.extend(added.err());
        }
        let watched = [stack.watched, stack.globs.folders].concat();
        let mut layers = FileLayers { watched, ..FileLayers::default() };
        for Added { layer, place, .. } in stack.added {
            match place.role {
                Role::Dotenv => layers.dotenv.push(layer),
                Role::Carried => layers.carried.push(layer),
                _ => {
                    layers.files.push(layer);
                    layers.named_count =
                        if place.is_chosen { layers.files.len() } else { layers.named_count };
                }
            }
        }
        layers
    }
}

#[cfg(unix)]
fn is_own_pipe(metadata: &std::fs::Metadata) -> bool {
    use std::os::unix::fs::{FileTypeExt as _, MetadataExt as _};
    metadata.file_type().is_fifo() && metadata.uid() == rustix::process::geteuid().as_raw()
}

#[cfg(not(unix))]
fn is_own_pipe(_: &std::fs::Metadata) -> bool {
    false
}

/// The layers that the files make. Each list has the highest first.
#[derive(Default)]
pub(super) struct FileLayers {
    pub(super) files: Vec<Layer>,
    /// How many of `files` there are down to the last that the user named.
    pub(super) named_count: usize,
    pub(super) carried: Vec<Layer>,
    pub(super) dotenv: Vec<Layer>,
    /// The paths that includes name or list.
    pub(super) watched: Vec<PathBuf>,
}

struct Added<'a> {
    layer: Layer,
    file: Option<Rc<File>>,
    place: &'a Location,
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
    /// Each file that has been added, with the table that was read of it.
    seen: Vec<(Identity, &'a [String], Rc<File>)>,
    globs: glob::Globs,
    /// The files that are named as includes, whether or not they exist.
    watched: Vec<PathBuf>,
    /// The files whose includes are being read.
    open: Vec<Identity>,
    includes: usize,
    /// The repository to stay inside, while a project file and its includes are being read.
    repository: Option<Repository>,
}

impl<'a> Stack<'a> {
    /// Adds the file `label`, which is `place`'s own or one that it includes, then what that includes.
    fn add(&mut self, place: &'a Location, label: &Path) -> Result<(), Error> {
        let location = self.snapshot.locate(label);
        if self.leaves_repository(&location, label) {
            return Ok(());
        }
        let is_the_place = self.open.is_empty();
        if let Some((_, text)) = self.reads.unsaved.take_if(|(unsaved, _)| *unsaved == location) {
            return self.add_text(place, &text, label, Some(location));
        }
        let metadata = match place.metadata.as_deref().filter(|_| is_the_place) {
            Some(known) => known.clone(),
            None => location.metadata().map_err(|error| read::failure(error, &location, label))?,
        };
        if !is_the_place
            && !place.is_trusted
            && !location.symlink_metadata().is_ok_and(|seen| is_ours(&location, &seen))
        {
            self.diagnostics
                .warn(|| format!("{} is skipped: another user owns it", text::path(label)));
            return Ok(());
        }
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
        let table = if is_the_place { &place.table[..] } else { &[] };
        if let Some((.., file)) =
            self.seen.iter().rfind(|(seen, of, _)| *seen == identity && *of == table)
        {
            // The user's own file keeps its trust and its place, even if a project file got to it first.
            let count = self.added.len();
            self.added.retain(|added| {
                let is_same_file = added.file.as_ref().is_some_and(|other| Rc::ptr_eq(other, file));
                !(is_same_file && !added.place.is_trusted && place.is_trusted)
            });
            if self.added.len() == count {
                return Ok(());
            }
        }
        // Password managers serve a `.env` file through a named pipe.
        let is_served = place.role == Role::Dotenv && is_own_pipe(&metadata);
        if is_served && self.reads.pipes != Pipes::ReadAll {
            return Ok(());
        }
        let may_be_a_pipe = is_the_place
            && (is_served || place.role == Role::Named && self.reads.pipes != Pipes::Skip);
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
        let way = Way { location, table: table.to_vec(), is_trusted: place.is_trusted };
        let file = self.file(way, label, &metadata, Some(place).filter(|_| is_the_place))?;
        self.seen.push((identity.clone(), table, file.clone()));
        for warning in &file.document.warnings {
            self.diagnostics.warn(|| warning.located(label));
        }
        self.open.push(identity);
        self.push(place, file);
        self.open.pop();
        Ok(())
    }

    /// Whether a project's file at `location` leads outside the project. It is then skipped with a warning.
    fn leaves_repository(&mut self, location: &Path, label: &Path) -> bool {
        let left = self.repository.as_ref().filter(|repository| !repository.holds(location));
        if let Some(repository) = left {
            self.diagnostics.warn(|| format!("{}, so it is skipped", repository.excludes(label)));
        }
        left.is_some()
    }

    #[cfg(feature = "form")]
    fn keep_position(&mut self, place: &'a Location) {
        if !place.is_found() {
            self.added.push(Added {
                layer: Layer::trusted(Contents::Vacancy(place.path.clone())),
                file: None,
                place,
            });
        }
    }

    /// Adds a file whose text is at hand. Text that the program carries has no `location`.
    fn add_text(
        &mut self,
        place: &'a Location,
        text: &str,
        label: &Path,
        location: Option<PathBuf>,
    ) -> Result<(), Error> {
        let format = if place.role == Role::Dotenv {
            Some(FileFormat::Dotenv)
        } else {
            FileFormat::of(label)
        };
        let readable = Some(self.snapshot).filter(|_| place.role == Role::Named);
        let table = if label == place.path { &place.table[..] } else { &[] };
        let mut document = self.parse(text, format, table, label, readable)?;
        if location.is_some() {
            self.expand(&mut document, table, label)?;
        }
        let file = File {
            label: label.to_owned(),
            regular: location.is_some(),
            location: location.unwrap_or_else(|| label.to_owned()),
            tops: tables_at(&document, table),
            document: document.into(),
        };
        self.push(place, Rc::new(file));
        Ok(())
    }

    /// Adds the layers of a file that has been read, then those of the files that it includes.
    fn push(&mut self, place: &'a Location, file: Rc<File>) {
        let trust = if place.is_trusted { Trust::User } else { Trust::Project };
        let added =
            |contents| Added { layer: Layer { contents, trust }, file: Some(file.clone()), place };
        if file.document.format == FileFormat::Dotenv {
            variables::warn_of_choices(&file, self.program, self.diagnostics);
            return self.added.push(added(Contents::Variables(Variables::InFile(file.clone()))));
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
                self.added.push(added(Contents::Keys(part)));
            }
        };
        if let Some(name) = profile {
            add(whole.in_profile(name));
        }
        add(whole.clone());
        self.add_includes(place, &whole);
    }

    /// `place` is the file's own, unless it is included.
    fn file(
        &mut self,
        way: Way,
        label: &Path,
        metadata: &std::fs::Metadata,
        place: Option<&Location>,
    ) -> Result<Rc<File>, Error> {
        if let Some((_, file)) = self.reads.files.iter().find(|(read, _)| *read == way) {
            return Ok(file.clone());
        }
        let location = &way.location;
        self.reads.count(0, label)?;
        let decoded = read::text_of_size(location, label, metadata.len())?;
        self.reads.count(decoded.text.len(), label)?;
        let table = place.map_or(&[][..], |place| &place.table);
        let format = if place.is_some_and(|place| place.role == Role::Dotenv) {
            Some(FileFormat::Dotenv)
        } else {
            FileFormat::of(location)
        };
        let mut document = {
            let is_named = place.is_some_and(|place| place.role == Role::Named);
            self.parse(
                &decoded.text,
                format,
                table,
                label,
                Some(self.snapshot).filter(|_| is_named),
            )?
        };
        // What YAML's aliases expand to counts too.
        self.reads.bytes += document.bytes().saturating_sub(decoded.text.len());
        let tops = tables_at(&document, table);
        if !table.is_empty() {
            // The rest of a shared file is not ours to judge.
            let mut ours = Vec::new();
            for top in &tops {
                for section in document.entry(*top).sections(|_, _| true) {
                    ours.extend(section.table.values().map(Entry::line));
                }
            }
            document.warnings.retain(|warning| ours.contains(&warning.line));
        }
        document.warnings.extend(decoded.guess());
        self.expand(&mut document, table, label)?;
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
        self.reads.files.push((way, file.clone()));
        Ok(file)
    }

    /// Expands `${NAME}` in the settings of a file that is not a project's, if the program asks for that.
    fn expand(&self, document: &mut Document, table: &[String], label: &Path) -> Result<(), Error> {
        let has_own_syntax = matches!(document.format, FileFormat::Dotenv | FileFormat::Phil);
        let is_wanted = self.repository.is_none() && !has_own_syntax;
        let Some(expand) = self.program.choices.expand.filter(|_| is_wanted) else { return Ok(()) };
        let tops = tables_at(document, table);
        let mut settings = Vec::new();
        for entry in tops.into_iter().flat_map(|top| document.entry(top).children()) {
            if entry.is_table() && self.reserved.is_ours(&[entry.key(), ""]) {
                // A profile that is not chosen may need variables that this machine lacks.
                let is_chosen = |own: &Entry<'_>| {
                    self.profile.is_some_and(|name| text::eq_option_name(name, own.key()))
                };
                settings.extend(entry.children().filter(is_chosen).map(|own| own.id));
            } else if !(entry.is_table() && self.reserved.is_ours(&[entry.key()])) {
                settings.push(entry.id);
            }
        }
        expand(document, settings, self.snapshot).map_err(|error| Error::file(error.located(label)))
    }

    /// Parses a file's text. A `.env` file may read the variables of `readable`.
    fn parse(
        &self,
        text: &str,
        format: Option<FileFormat>,
        table: &[String],
        label: &Path,
        readable: Option<&Snapshot>,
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
                formats::parse(
                    text,
                    format,
                    Context {
                        room,
                        environment: Environment {
                            snapshot: Some(self.snapshot),
                            is_readable: readable.is_some(),
                        },
                        ..context
                    },
                )
            })
            .map_err(|error| Error::file(error.located(label))),
        }
    }
}

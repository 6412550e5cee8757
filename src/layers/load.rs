//! Reading the files, with their includes and the chosen profile.

use std::path::Path;
use std::sync::Arc;

use super::host::Host;
use super::places::{self, Place, Role};
use super::{File, FileLayer, Layers, Reserved};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::decode::Decoded;
use crate::formats::read::{self, Identity};
use crate::formats::{self, Document, FileFormat, MOST_INCLUDES};
use crate::sniff::Choice;
use crate::{Error, Precedence, Snapshot};

/// What to do with a named file that is a pipe or a device.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pipes {
    Read,
    /// TAB must neither wait for one nor drain it.
    Skip,
}

/// Remembers what it has read, since an alias can change the files to load and a pipe reads only once.
pub(crate) struct Loader {
    pipes: Pipes,
    read: Vec<(Identity, Arc<File>)>,
}

impl Loader {
    pub(crate) fn new(pipes: Pipes) -> Self {
        Self { pipes, read: Vec::new() }
    }

    /// The layers for the open command at `path`. A file that cannot be read is reported and left out.
    pub(crate) fn load(
        &mut self,
        program: &Program,
        path: &[String],
        choice: &Choice,
        snapshot: &Snapshot,
        diagnostics: &mut Diagnostics,
    ) -> Layers {
        let host = Host::of(program, snapshot);
        let places = places::find(program, path, choice, host.as_ref(), snapshot, diagnostics);
        self.load_places(program, places, choice, snapshot, diagnostics)
    }

    pub(crate) fn load_places(
        &mut self,
        program: &Program,
        places: Vec<Place>,
        choice: &Choice,
        snapshot: &Snapshot,
        diagnostics: &mut Diagnostics,
    ) -> Layers {
        let host = Host::of(program, snapshot);
        let variable = |name: &str| {
            let hosts = host.iter().map(|host| format!("{}_{}", host.prefix, text::shout(name)));
            program
                .free_variable(name)
                .into_iter()
                .chain(hosts)
                .find_map(|name| Some((snapshot.get(&name)?.to_string_lossy().into_owned(), name)))
        };
        let typed_profile = choice
            .profile
            .as_ref()
            .map(|name| (name.to_string_lossy().into_owned(), "--config-profile".to_owned()));
        let profile = typed_profile.or_else(|| {
            variable("config-profile").filter(|_| {
                program.added_options(&[]).contains(&crate::definition::added::AddedOption::Profile)
            })
        });
        let precedence = variable("config-precedence").and_then(|(value, name)| {
            let invalid = || {
                Error::value(format!(
                    "{name}: invalid value '{}'\n  [possible values: file-first, env-first]",
                    text::brief(&value)
                ))
            };
            Precedence::named(value.trim()).ok_or_else(|| diagnostics.errors.push(invalid())).ok()
        });
        let layers = Layers {
            precedence: precedence.or(program.precedence).unwrap_or_default(),
            precedence_is_chosen: precedence.or(program.precedence).is_some(),
            profile: profile.clone().map(|(name, _)| name),
            host,
            ..Layers::default()
        };

        let mut stack = Stack {
            loader: self,
            snapshot,
            diagnostics,
            reserved: Reserved::of(program),
            layers,
            seen: Vec::new(),
            open: Vec::new(),
            includes: 0,
        };
        for place in places.iter().filter(|place| place.found) {
            if let Err(error) = stack.add(place, &place.path) {
                stack.diagnostics.errors.push(error);
            }
        }
        let Stack { mut layers, .. } = stack;
        layers.places = places;
        if let Some((name, by)) = profile.filter(|_| diagnostics.errors.is_empty()) {
            diagnostics.errors.extend(unknown_profile(&layers, &name, &by));
        }
        layers
    }
}

fn unknown_profile(layers: &Layers, name: &str, by: &str) -> Option<Error> {
    let known = || layers.each_file().flat_map(FileLayer::profiles);
    if known().any(|known| text::same(known, name)) {
        return None;
    }
    let list = crate::base::order::distinct(known().map(str::to_owned)).join(", ");
    let list = if list.is_empty() {
        "no config file has a [profile.NAME] section".into()
    } else {
        format!("the profiles are: {}", text::brief(&list))
    };
    Some(Error::value(format!("{by}: unknown profile '{}'; {list}", text::brief(name))))
}

/// Parses a file's text, in the dialect that its name or its content says.
#[cfg_attr(not(feature = "phil"), expect(unused_variables))]
fn parse(
    decoded: &Decoded,
    location: &Path,
    label: &Path,
    snapshot: &Snapshot,
) -> Result<Document, Error> {
    let format = FileFormat::of(location);
    let mut document = match format {
        #[cfg(feature = "phil")]
        Some(FileFormat::Phil) => {
            crate::formats::phil::config::document(&decoded.text, label, snapshot)?
        }
        _ => formats::parse(&decoded.text, format)
            .map_err(|line_error| Error::file(line_error.located(label)))?,
    };

    document.warnings.extend(decoded.guess());
    Ok(document)
}

struct Stack<'a> {
    loader: &'a mut Loader,
    snapshot: &'a Snapshot,
    diagnostics: &'a mut Diagnostics,
    reserved: Reserved,
    layers: Layers,
    seen: Vec<(Identity, Arc<File>)>,
    /// The files whose includes are being read.
    open: Vec<Identity>,
    includes: usize,
}

impl Stack<'_> {
    /// Adds the file `label`, which is `place`'s own or one that it includes, then what that includes.
    fn add(&mut self, place: &Place, label: &Path) -> Result<(), Error> {
        let location = self.snapshot.locate(label);
        let metadata = location
            .metadata()
            .map_err(|error| Error::io("read", label, &read::explained(error, &location)))?;
        let identity = Identity::of(&location, &metadata);
        let project = place.role == Role::Project;
        if self.open.contains(&identity) {
            return Err(Error::file(format!(
                "{} includes itself, directly or through other files",
                text::path(label)
            )));
        }
        if let Some((_, file)) = self.seen.iter().find(|(seen, _)| *seen == identity) {
            // The user's own file stays trusted even if a project file got to it first.
            self.layers
                .files
                .iter_mut()
                .filter(|layer| Arc::ptr_eq(&layer.file, file))
                .for_each(|layer| layer.project &= project);
            return Ok(());
        }
        let may_be_a_pipe =
            place.role == Role::Named && self.open.is_empty() && self.loader.pipes == Pipes::Read;
        if !(metadata.is_file() || metadata.is_dir() || may_be_a_pipe) {
            let is_null = location.canonicalize().is_ok_and(|real| real == Path::new("/dev/null"));
            return if is_null {
                Ok(())
            } else {
                Err(Error::file(format!(
                    "cannot read {}: it is not a regular file",
                    text::path(label)
                )))
            };
        }
        let file = self.file(&identity, &location, label, metadata.is_file(), project)?;
        self.seen.push((identity.clone(), file.clone()));
        for warning in &file.document.warnings {
            self.diagnostics.warn(|| warning.located(label));
        }
        let whole = FileLayer {
            file,
            prefix: Vec::new(),
            project,
            foreign: false,
            reserved: self.reserved,
        };
        let views = match self.layers.host.as_ref().filter(|_| place.hosted) {
            Some(host) => vec![
                FileLayer { prefix: host.section.clone(), ..whole.clone() },
                FileLayer { foreign: true, ..whole.clone() },
            ],
            None => vec![whole.clone()],
        };
        let profile = self.layers.profile.as_ref().filter(|_| self.reserved.profile);
        self.layers.files.extend(
            profile.into_iter().flat_map(|name| views.iter().map(|view| view.in_profile(name))),
        );
        self.layers.files.extend(views);
        self.open.push(identity);
        self.include(place, &whole);
        self.open.pop();
        Ok(())
    }

    fn file(
        &mut self,
        identity: &Identity,
        location: &Path,
        label: &Path,
        regular: bool,
        project: bool,
    ) -> Result<Arc<File>, Error> {
        if let Some((_, file)) = self.loader.read.iter().find(|(read, _)| read == identity) {
            return Ok(file.clone());
        }
        // Through PHIL's `$NAME`, a project could copy any variable into a setting.
        let blind = project.then(|| Snapshot { vars: Vec::new(), ..self.snapshot.clone() });
        let document = parse(
            &read::text(location, label)?,
            location,
            label,
            blind.as_ref().unwrap_or(self.snapshot),
        )?;
        // `/dev/stdin` can be a regular file, but `/dev` is not its folder.
        let regular = regular
            && !["/dev/stdin", "/dev/fd", "/proc"]
                .iter()
                .any(|special| location.starts_with(special));
        let file = Arc::new(File {
            label: label.to_owned(),
            location: location.to_owned(),
            regular,
            document,
        });
        self.loader.read.push((identity.clone(), file.clone()));
        Ok(file)
    }

    /// Adds what `layer` includes. A later include is higher than an earlier one.
    fn include(&mut self, place: &Place, layer: &FileLayer) {
        let file = &layer.file;
        let entries: Vec<_> = layer.entries_of("include").collect();
        for entry in entries.into_iter().rev() {
            let at = file.origin(entry);
            if !text::same(&entry.key, "path") {
                self.diagnostics.warn(|| {
                    format!(
                        "{at}: unknown key '{}' in [include]; did you mean 'path'?",
                        text::brief(&entry.key)
                    )
                });
                continue;
            }
            let names = entry.value.items(',').and_then(|items| {
                items.iter().map(|item| item.text().ok_or("a path is text")).collect()
            });
            let names: Vec<String> = names.unwrap_or_else(|cause| {
                self.diagnostics
                    .errors
                    .push(Error::value(format!("{at}: cannot include: {cause}")));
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
                    None => Err(Error::file(format!(
                        "cannot find {}: HOME is not set",
                        text::brief(name)
                    ))),
                };
                self.diagnostics.errors.extend(
                    result.err().map(|error| Error::file(format!("{at}: {}", error.message()))),
                );
            }
        }
    }
}

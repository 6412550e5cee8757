//! Putting the layers in order.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use super::alias::MOST_EXPANSIONS;
use super::files::{FileLayers, Pipes, Reads};
use super::host::Host;
use super::{FilePart, Layer, Layers, custom, places, profile, renamed, variables};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;

use crate::formats::document::EntryId;
use crate::sniff::{self, Ask, Choice, Extent, Line};
use crate::types::Sheet;
use crate::{Error, Origin, Precedence, Rank, Snapshot};

/// Loads the layers. It remembers the files that it has read, since an alias can change the files
/// to load and a pipe reads only once.
pub(crate) struct Loader(Reads);

impl Loader {
    pub(crate) fn new(pipes: Pipes) -> Self {
        Self(Reads::new(pipes))
    }

    /// A loader that reads the file at `location` as if it had `text`.
    pub(crate) fn with_unsaved(mut self, location: PathBuf, text: &str) -> Self {
        self.0.unsaved = Some((location, text.to_owned()));
        self
    }

    /// The layers for the open command at `path`. A file that cannot be read is reported and left out.
    pub(crate) fn load<'a>(
        &mut self,
        program: &Program,
        path: &[String],
        choice: &Choice,
        snapshot: &'a Snapshot,
        diagnostics: &mut Diagnostics,
    ) -> Layers<'a> {
        let host = Host::of(program, snapshot);
        let variable = |name: &str| choosing_variable(program, host.as_ref(), snapshot, name);
        let profile = profile::chosen(program, path, choice, snapshot, &variable);
        let search = places::Search {
            program,
            path,
            choice,
            snapshot,
            profile: profile.as_ref().and_then(profile::Profile::for_paths),
            hosts: host.as_ref().map(|host| &*host.places),
            is_thorough: false,
        };
        let (mut places, mut looked_at) = search.run_and_watch(diagnostics);
        if let Some((unsaved, _)) = &self.0.unsaved {
            let own = places.iter_mut().filter(|place| snapshot.locate(&place.path) == *unsaved);
            own.for_each(|place| place.state = places::State::Found);
        }
        let chosen = variable("config-precedence").and_then(|(value, name)| {
            precedence(&value, &name).map_err(|error| diagnostics.errors.push(error)).ok()
        });
        let precedence = chosen.or(program.choices.precedence);

        let profile_name = profile.as_ref().map(|profile| profile.name.clone());
        let errors_before = diagnostics.errors.len();
        let FileLayers { files, named_count, dotenv, carried, mut watched } =
            self.0.layers(program, &places, profile_name.as_deref(), snapshot, diagnostics);
        if program.choices.lenient {
            diagnostics.forgive(errors_before);
        }
        let (named, found) = files.split_at(named_count);
        let variables = variables::layers(program, snapshot);
        let custom = |rank| custom::layers(program, rank);
        let (highest, middle, lowest) =
            (custom(Rank::Highest), custom(Rank::Middle), custom(Rank::Lowest));
        // Every source of settings, highest first.
        let all: [&[Layer]; 7] = match precedence.unwrap_or_default() {
            Precedence::FileFirst => {
                [&highest, named, found, &middle, &variables, &dotenv, &lowest]
            }
            Precedence::EnvFirst => [&highest, &variables, &dotenv, &middle, named, found, &lowest],
            Precedence::NamedFirst => {
                [&highest, named, &variables, &dotenv, &middle, found, &lowest]
            }
        };
        looked_at.append(&mut watched);
        let layers = Layers {
            watched: looked_at,
            all: [all.concat(), carried].concat(),
            snapshot,
            places,
            precedence,
            profile: profile_name,
            is_profile_chosen: profile.as_ref().is_some_and(|profile| profile.by.is_some()),
        };
        warn_of_old_variables(program, &layers, diagnostics);
        if let Some(structs) = &program.choices.structs {
            structs.learn_from(top_levels(&layers), &variable_values(program, &layers));
        }
        if let Some(profile) = profile.as_ref().filter(|_| diagnostics.errors.is_empty()) {
            diagnostics.errors.extend(profile.unknown(&layers, &search));
        }
        layers
    }
}

/// The value and the name of one of the variables that choose the layers: the program's, or else its host's.
fn choosing_variable(
    program: &Program,
    host: Option<&Host>,
    snapshot: &Snapshot,
    key: &str,
) -> Option<(String, String)> {
    let read = |name: String| Some((snapshot.get(&name)?.to_string_lossy().into_owned(), name));
    let of_host = || read(format!("{}_{}", host?.prefix, text::to_env_name(key)));
    program.free_variable(key).and_then(read).or_else(of_host)
}

/// Where the command line of `snapshot` would look for files. None of them is loaded.
pub(crate) fn locations(
    program: &mut Program,
    snapshot: &Snapshot,
    diagnostics: &mut Diagnostics,
) -> Result<Vec<places::Location>, Error> {
    let line = sniff::walk(program, &snapshot.args, snapshot, Extent::All)?;
    program.choose_places(&|program| line.typed(program, snapshot));
    let (program, path, choice) = (&*program, &line.route.path[..], &line.choice);
    let variable = |name: &str| choosing_variable(program, None, snapshot, name);
    let chosen = profile::chosen(program, path, choice, snapshot, &variable);
    let profile = chosen.as_ref().and_then(profile::Profile::for_paths);
    let search = places::Search {
        program,
        path,
        choice,
        snapshot,
        profile,
        hosts: None,
        is_thorough: false,
    };
    Ok(search.run(diagnostics))
}

/// The top-level tables of the files and of their profiles.
fn top_levels(layers: &Layers<'_>) -> Vec<(Arc<Sheet>, EntryId)> {
    let sheet = |document| Arc::new(Sheet { document, origin: Origin::Default });
    let mut tops = Vec::new();
    for (part, _) in layers.file_parts().filter(|(part, _)| !part.foreign) {
        let profiles = if part.is_whole() { part.each_profile() } else { Vec::new() };
        let (sheet, parts) =
            (sheet(part.file.document.clone()), [part].into_iter().chain(&profiles));
        tops.extend(parts.flat_map(FilePart::top_levels).map(|id| (sheet.clone(), id)));
    }
    tops
}

/// The ending and the text of each variable that may be for a field.
fn variable_values(program: &Program, layers: &Layers<'_>) -> Vec<(String, String)> {
    let mut found = Vec::new();
    layers.each_variable(program, &mut |variable| {
        found.extend(variable.ending.clone().zip(variable.value.to_str().map(str::to_owned)));
    });
    found
}

/// Warns of each variable of `layers` that is derived from an old key.
fn warn_of_old_variables(program: &Program, layers: &Layers<'_>, diagnostics: &mut Diagnostics) {
    if program.choices.renamed.is_empty() {
        return;
    }
    let stem = program.variable("");
    layers.each_variable(program, &mut |old| {
        let is_read = !old.value.is_empty() && !program.choices.reserves(old.name);
        let ending = old.name.strip_prefix(&stem).filter(|_| is_read);
        if let Some(new) = ending.and_then(|ending| renamed::variable(program, ending)) {
            diagnostics
                .warn(|| format!("{} is now called {stem}{}", old.label(), text::brief(&new)));
        }
    });
}

fn precedence(value: &str, variable: &str) -> Result<Precedence, Error> {
    let invalid = || {
        Error::value(format_args!(
            "{variable}: invalid value '{}'\n  [possible values: file-first, env-first, named-first]",
            text::brief(value)
        ))
    };
    Precedence::named(value.trim()).ok_or_else(invalid)
}

/// Pass 1, and the layers that it chooses. The line chooses the files and the files define the
/// aliases, so the two take turns until no alias is left in the line.
pub(crate) fn read_line<'a>(
    program: &mut Program,
    mut words: Vec<OsString>,
    pipes: Pipes,
    snapshot: &'a Snapshot,
    diagnostics: &mut Diagnostics,
) -> Result<(Line, Layers<'a>), Error> {
    let mut loader = Loader::new(pipes);
    let mut expansions = 0;
    loop {
        let mut line = sniff::walk(program, &words, snapshot, Extent::All)?;
        line.edited |= expansions > 0;
        program.choose_places(&|program| line.typed(program, snapshot));
        *diagnostics = Diagnostics::default();
        let is_run = matches!(line.ask, Ask::Run) && !program.is_added(&line.route.path);
        if pipes == Pipes::Read {
            loader.0.pipes = if is_run { Pipes::ReadAll } else { Pipes::Read };
        }
        let needs_no_files = matches!(line.ask, Ask::Version) && line.stray.is_none();
        let layers = if needs_no_files {
            Layers::of(Vec::new(), snapshot)
        } else {
            loader.load(program, &line.route.path, &line.choice, snapshot, diagnostics)
        };
        let Some((at, alias)) =
            line.stray.and_then(|at| Some((at, layers.alias(words[at].to_str()?)?)))
        else {
            return Ok((Line { words, ..line }, layers));
        };
        expansions += 1;
        if expansions > MOST_EXPANSIONS {
            let name = text::brief(&words[at].to_string_lossy());
            return Err(Error::value(format_args!(
                "{}: the alias '{name}' goes past the limit of {MOST_EXPANSIONS} expansions; does it lead back to itself?",
                alias.origin()
            )));
        }
        let mut expanded = alias.words()?;
        if line.at.helping {
            expanded = commands_among(program, &expanded);
        }
        let expanded: Vec<OsString> = expanded.iter().map(OsString::from).collect();
        words = [&words[..at], &expanded, &words[at + 1..]].concat();
    }
}

/// The words of an alias that name its command. The first may be another alias.
fn commands_among(program: &mut Program, words: &[String]) -> Vec<String> {
    let mut path = Vec::new();
    for word in words {
        match program.child(&path, word) {
            Some(name) => path.push(name),
            None if path.is_empty() && !word.starts_with('-') => return vec![word.clone()],
            None => {}
        }
        if program.open(&path).is_err() {
            break;
        }
    }
    path
}

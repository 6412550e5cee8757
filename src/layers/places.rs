//! The search for config files: from the program's places to the locations that they come to.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::file::{tables_at, with_context};
use super::glob::{self, Globs};
pub(crate) use super::location::{Location, Role, State};
use super::repository::{Repository, is_ours};
use super::{folders, inline};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::definition::place::{Kind, Place, Rules};
use crate::formats::{self, FileFormat, read};
use crate::sniff::Choice;
use crate::{Error, Snapshot};

/// The variable that names config files, and its value. The program's own option may have one of its own.
pub(crate) fn config_variable<'a>(
    program: &Program,
    path: &[String],
    snapshot: &'a Snapshot,
) -> Option<(String, &'a OsStr)> {
    let read = |name: String| snapshot.get(&name).map(|value| (name, value));
    let own = program.own_config_option(path).and_then(|(_, arg)| arg.get_env());
    let ours =
        || program.free_variable("config").filter(|_| program.has(crate::Addition::ConfigOption));
    own.and_then(|name| read(name.to_string_lossy().into_owned())).or_else(|| read(ours()?))
}

/// The files in such a variable, lowest first. They are separated as in `PATH`.
pub(crate) fn listed_files(value: &OsStr, snapshot: &Snapshot) -> Vec<PathBuf> {
    if snapshot.locate(Path::new(value)).exists() {
        return vec![value.into()];
    }
    std::env::split_paths(value).filter(|path| !path.as_os_str().is_empty()).collect()
}

/// A file that the user has named, with a leading `~/` expanded.
pub(crate) fn expanded(name: &Path, snapshot: &Snapshot) -> Result<PathBuf, Error> {
    let lost = || Error::file(format_args!("cannot find {}: HOME is not set", text::path(name)));
    snapshot.expand_home(name).ok_or_else(lost)
}

/// Whether the name of a profile may stand in a path: it leads to no other folder, and is no pattern.
pub(crate) fn is_name_of_file(profile: &str) -> bool {
    !profile.is_empty()
        && !profile.contains(['/', '\\', ':', '*', '?', '$', '~'])
        && !profile.starts_with('.')
}

/// What a search goes by.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub(crate) program: &'a Program,
    /// The invoked commands.
    pub(crate) path: &'a [String],
    pub(crate) choice: &'a Choice,
    pub(crate) profile: Option<&'a str>,
    /// The files of the program that started this one as a plug-in.
    pub(crate) hosts: Option<&'a [Location]>,
    pub(crate) snapshot: &'a Snapshot,
    /// Whether the search also looks at the places that an earlier one hides.
    pub(crate) is_thorough: bool,
}

impl Search<'_> {
    /// Every location, highest first.
    pub(crate) fn run(&self, diagnostics: &mut Diagnostics) -> Vec<Location> {
        self.run_and_watch(diagnostics).0
    }

    /// Every location, highest first, and every path that the search has looked at.
    pub(super) fn run_and_watch(
        &self,
        diagnostics: &mut Diagnostics,
    ) -> (Vec<Location>, Vec<PathBuf>) {
        let (globs, found, looked_at) = Default::default();
        let mut searcher = Searcher { search: self, diagnostics, globs, found, looked_at };
        for word in self.choice.files.iter().rev().map(Path::new) {
            if inline::split(word, self.snapshot).is_some() {
                searcher.found.push(Location {
                    is_chosen: true,
                    ..Location::new(Role::Inline, word.to_owned())
                });
            }
        }
        for place in &self.program.places() {
            searcher.place(place, &Rules::default(), None);
        }
        searcher.looked_at.append(&mut searcher.globs.folders);
        (searcher.found, searcher.looked_at)
    }

    /// The table that a named `file` is read at, if the program's places know it as a shared file.
    pub(crate) fn table_of(&self, file: &Path) -> Vec<String> {
        let (tables, file) = (self.program.tables_of(file), self.snapshot.locate(file));
        let own = tables.iter().find(|table| has_table(self.program, &file, table));
        own.or(tables.first()).cloned().unwrap_or_default()
    }
}

/// Which folders of an upward search count.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Nearest,
    All,
}

struct Searcher<'a> {
    search: &'a Search<'a>,
    diagnostics: &'a mut Diagnostics,
    globs: Globs,
    found: Vec<Location>,
    looked_at: Vec<PathBuf>,
}

impl Searcher<'_> {
    /// Adds the locations of `place`, and says whether one has a file. `outer` are the rules of the
    /// places around it. A relative path starts at `folder`, or else at the working directory.
    fn place(&mut self, place: &Place, outer: &Rules, folder: Option<&Path>) -> bool {
        let Search { program, choice, snapshot, .. } = *self.search;
        let own = &place.rules;
        let rules = &Rules {
            table: if own.table.is_empty() { outer.table.clone() } else { own.table.clone() },
            is_trusted: own.is_trusted || outer.is_trusted,
            is_optional: own.is_optional || outer.is_optional,
            is_dotenv: own.is_dotenv || outer.is_dotenv,
            is_standard: own.is_standard || outer.is_standard,
            until: own.until.clone().or_else(|| outer.until.clone()),
        };
        let (start, is_switched_off) =
            (self.found.len(), choice.no_config || !program.choices.reads_files);
        match &place.kind {
            Kind::Named => self.named(rules),
            Kind::Text(name, text) => {
                let carried = Location::new(Role::Carried, name.into());
                self.found.push(Location {
                    text: text.clone(),
                    table: rules.table.clone(),
                    ..carried
                });
            }
            Kind::First(places) => self.first(places, rules, folder),
            Kind::All(places) => {
                places.iter().for_each(|place| _ = self.place(place, rules, folder))
            }
            _ if is_switched_off => {}
            Kind::Upward(places) => self.upward(places, rules, Reach::Nearest),
            Kind::Ancestors(places) => self.upward(places, rules, Reach::All),
            Kind::Secrets(pattern) => self.secrets(pattern, rules, folder),
            Kind::At(pattern) => self.pattern(pattern, rules, folder),
            Kind::Path(path) => self.file(self.location(path, Role::User, rules, folder)),
            Kind::Glob(path) => {
                if let Some(path) = snapshot.expand_home(path) {
                    self.glob(self.location(&path, Role::User, rules, folder));
                }
            }
            Kind::Folder(pattern, names) => {
                for folder in folders::expand(pattern, snapshot) {
                    self.folder(&folder, role_of(pattern), names, rules);
                }
            }
            Kind::Standard => {}
        }
        let looked_at = &self.found[start..];
        let has_file = looked_at.iter().any(Location::is_found);
        // No one folder of an upward search need have a file, so the search answers for those inside it.
        let mut is_required = place.is_required;
        if matches!(place.kind, Kind::Upward(_) | Kind::Ancestors(_)) {
            place.walk(&[], &mut |inside, _| is_required |= inside.is_required);
        }
        let must_have_file = is_required && !is_switched_off && folder.is_none();
        if must_have_file && !has_file {
            let paths: Vec<String> =
                looked_at.iter().map(|location| text::path(&location.path)).collect();
            let message =
                format!("a config file is required, and there is none at {}", paths.join(" or "));
            self.diagnostics.errors.push(Error::file(message));
        }
        has_file
    }

    fn first(&mut self, places: &[Place], rules: &Rules, folder: Option<&Path>) {
        let (start, mut rest) = (self.found.len(), places.iter());
        if !rest.any(|place| self.place(place, rules, folder)) {
            return;
        }
        let before_the_file =
            self.found[start..].iter_mut().take_while(|location| !location.is_found());
        for location in before_the_file
            .filter(|location| matches!(location.state, State::Missing | State::NoTable))
        {
            location.state = State::WouldHide;
        }
        if self.search.is_thorough {
            let (start, errors) = (self.found.len(), self.diagnostics.errors.len());
            rest.for_each(|place| _ = self.place(place, rules, folder));
            self.diagnostics.errors.truncate(errors);
            for location in self.found[start..].iter_mut().filter(|location| location.is_found()) {
                location.state = State::Hidden;
            }
        }
    }

    /// Adds the locations of an upward search. If no folder has one of `places`, they are the
    /// locations in the first folder.
    fn upward(&mut self, places: &[Place], rules: &Rules, reach: Reach) {
        let snapshot = self.search.snapshot;
        let Some(first_folder) = snapshot.search_start() else {
            let name = places.first().and_then(Place::written).filter(|_| snapshot.live);
            if let Some(name) = name {
                self.diagnostics.warn(|| {
                    format!(
                        "the working directory is gone, so {} was not looked for",
                        text::path(name)
                    )
                });
            }
            return;
        };
        let (start, mut nearest) = (self.found.len(), None);
        for folder in first_folder.ancestors() {
            let before = self.found.len();
            self.first(places, rules, Some(folder));
            if !self.found[before..].iter().any(Location::is_found) {
                nearest.get_or_insert(self.found.split_off(before));
            } else if reach == Reach::Nearest {
                return;
            }
            if rules.until.as_ref().is_some_and(|last| snapshot.locate(last) == folder) {
                break;
            }
        }
        if self.found.len() == start {
            self.found.extend(nearest.into_iter().flatten());
        }
    }

    fn secrets(&mut self, pattern: &str, rules: &Rules, folder: Option<&Path>) {
        let Search { profile, snapshot, .. } = *self.search;
        let named = profile.map_or(pattern.into(), |name| pattern.replace("{profile}", name));
        let paths = folders::expand(&named, snapshot);
        if paths.is_empty() {
            let unset = Location::new(Role::Secrets, pattern.into());
            self.found.push(Location { state: State::Unset, ..unset });
        }
        for path in paths {
            let location = self.location(&path, Role::User, rules, folder);
            self.file(Location { role: Role::Secrets, table: Vec::new(), ..location });
        }
    }

    /// The files that the user named for this run, or else the default of the program's own option.
    fn named(&mut self, rules: &Rules) {
        let Search { program, path, choice, hosts, snapshot, .. } = *self.search;
        let mut names: Vec<PathBuf> = choice.files.iter().map(PathBuf::from).collect();
        names.retain(|word| inline::split(word, snapshot).is_none());
        if let (Some((_, value)), []) = (config_variable(program, path, snapshot), &names[..]) {
            names = listed_files(value, snapshot);
        }
        for name in names.iter().rev() {
            match expanded(name, snapshot) {
                Ok(file) => {
                    let is_skipped = rules.is_optional && self.look(&file).is_none();
                    self.looked_at.push(snapshot.locate(&file));
                    self.found.push(Location {
                        state: if is_skipped { State::Missing } else { State::Found },
                        hosted: hosts.is_some(),
                        is_chosen: true,
                        table: self.search.table_of(&file),
                        ..Location::new(Role::Named, file)
                    });
                }
                Err(error) => self.diagnostics.errors.push(error),
            }
        }
        let of_host = hosts.unwrap_or_default().iter();
        self.found.extend(
            of_host.filter(|location| !choice.no_config || location.role == Role::Named).cloned(),
        );
        if let Some((_, arg)) = program.own_config_option(path)
            && names.is_empty()
            && !choice.no_config
            && program.choices.reads_files
        {
            for default in arg.get_default_values().iter().rev().filter(|file| !file.is_empty()) {
                if let Some(file) = snapshot.expand_home(Path::new(default)) {
                    self.file(Location::new(Role::Default, file));
                }
            }
        }
    }

    fn pattern(&mut self, pattern: &str, rules: &Rules, folder: Option<&Path>) {
        let Search { profile, snapshot, .. } = *self.search;
        let is_profile = pattern.contains("{profile}");
        let paths = match profile {
            Some(name) => folders::expand(&pattern.replace("{profile}", name), snapshot),
            None if is_profile => Vec::new(),
            None => folders::expand(pattern, snapshot),
        };
        if paths.is_empty() {
            self.found.push(Location {
                state: State::Unset,
                ..Location::new(role_of(pattern), pattern.into())
            });
        }
        for path in paths {
            self.glob(Location {
                is_profile,
                ..self.location(&path, role_of(pattern), rules, folder)
            });
        }
    }

    /// `path` as a location that has not been looked at. `role` is the one that it has if it is absolute.
    fn location(&self, path: &Path, role: Role, rules: &Rules, folder: Option<&Path>) -> Location {
        let is_dotenv = rules.is_dotenv
            || !rules.is_standard && FileFormat::of(path) == Some(FileFormat::Dotenv);
        let role = match role {
            _ if is_dotenv => Role::Dotenv,
            _ if path.is_relative() => Role::Project,
            role => role,
        };
        let whole = folder.map_or_else(|| path.to_owned(), |folder| folder.join(path));
        let is_trusted = rules.is_trusted || !path.is_relative();
        let (is_optional, table) = (rules.is_optional, rules.table.clone());
        Location { is_trusted, is_optional, table, ..Location::new(role, whole) }
    }

    fn folder(&mut self, folder: &Path, role: Role, names: &[PathBuf], rules: &Rules) {
        let is_there = self.look(folder).is_some();
        for name in ["config.toml", "config.conf"] {
            let location = self.location(&folder.join(name), role, rules, None);
            if is_there {
                self.file(location)
            } else {
                self.looked_at.push(self.search.snapshot.locate(&location.path));
                self.found.push(Location { state: State::Missing, ..location })
            }
        }
        if let [.., toml, conf] = &self.found[..]
            && toml.is_found()
            && conf.is_found()
        {
            let (toml, conf) = (text::path(&toml.path), text::path(&conf.path));
            self.diagnostics
                .errors
                .push(Error::file(format_args!("both {toml} and {conf} exist; keep one of them")));
        }
        for name in names {
            self.glob(self.location(&folder.join(name), role, rules, None));
        }
    }

    /// Adds the files that a glob names, of which the last is highest.
    fn glob(&mut self, location: Location) {
        let snapshot = self.search.snapshot;
        if !glob::is_pattern(&location.path, snapshot) {
            return self.file(location);
        }
        let is_plain = |part: &Component<'_>| !glob::has_wildcard(part.as_ref());
        let start: PathBuf = location.path.components().take_while(is_plain).collect();
        let repository = (!location.is_trusted)
            .then(|| Repository::of(&snapshot.locate(&start.join("*")), snapshot));
        let matched = self.globs.expand(&location.path, repository.as_ref(), snapshot);
        let matched =
            matched.map_err(|error| self.diagnostics.errors.push(error)).unwrap_or_default();
        for path in matched.iter().rev() {
            self.file(Location { path: path.clone(), ..location.clone() });
        }
        if matched.is_empty() {
            self.found.push(Location { state: State::Unset, ..location });
        }
    }

    /// Looks at what is at `location`.
    fn file(&mut self, location: Location) {
        let (file, seen) = (self.search.snapshot.locate(&location.path), self.look(&location.path));
        let state = match &seen {
            None => State::Missing,
            // A folder called `.env` is usually Python's.
            Some(_) if location.role == Role::Dotenv && file.is_dir() => State::Missing,
            Some(_) if !has_table(self.search.program, &file, &location.table) => State::NoTable,
            Some(seen) if !location.is_trusted && !is_ours(&file, seen) => {
                self.diagnostics
                    .warn(|| format!("{} is skipped: another user owns it", text::path(&file)));
                State::Foreign
            }
            Some(_) => State::Found,
        };
        let metadata = seen.filter(|seen| !seen.is_symlink()).map(Rc::new);
        self.found.push(Location { state, metadata, ..location });
    }

    /// What is at `file`, with no link followed. A dangling link counts, so that reading it can say
    /// what is wrong.
    #[inline(never)]
    fn look(&mut self, file: &Path) -> Option<Metadata> {
        let file = &self.search.snapshot.locate(file);
        self.looked_at.push(file.clone());
        let error = match file.symlink_metadata() {
            Ok(seen) => return Some(seen),
            Err(error) => error,
        };
        if !matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) {
            self.diagnostics
                .warn(|| Error::io("look in", file.parent().unwrap_or(file), &error).message());
        }
        None
    }
}

fn role_of(pattern: &str) -> Role {
    if pattern.starts_with("{system}") { Role::System } else { Role::User }
}

/// Whether a shared file has the program's table. A broken file counts if it mentions the table, so
/// that reading it can say what is wrong.
fn has_table(program: &Program, file: &Path, table: &[String]) -> bool {
    let Some(last) = table.last() else { return true };
    let Some(bytes) = file.is_file().then(|| read::bytes_of(file).ok()).flatten() else {
        return false;
    };
    let decoded = formats::decode::decode(bytes.clone()).map(|decoded| decoded.text);
    let text =
        decoded.clone().unwrap_or_else(|_| String::from_utf8_lossy(&bytes).replace('\0', ""));
    let mentions = || {
        [table.join("."), format!("\"{last}\":"), format!("{last}:")]
            .iter()
            .any(|name| text.contains(name))
    };
    text.contains(last) && {
        let parsed = decoded.and_then(|text| {
            with_context(program, table, |context| {
                formats::parse(&text, FileFormat::of(file), context)
            })
        });
        parsed.map_or_else(|_| mentions(), |document| !tables_at(&document, table).is_empty())
    }
}

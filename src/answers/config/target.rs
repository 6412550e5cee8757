//! Choosing the file that `set`, `unset`, `add`, `remove`, `edit` and the form change.

use std::path::Path;

use clap::ArgMatches;

use super::Config;
use crate::Error;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::layers::Trust;
use crate::layers::host::Host;
use crate::layers::places::{self, Location, Role, Search, State};
use crate::layers::repository::Repository;
use crate::sniff::Choice;

impl Config<'_> {
    fn search<'s>(&'s self, choice: &'s Choice) -> Search<'s> {
        let (program, snapshot, profile) =
            (&*self.program, self.layers.snapshot, self.layers.profile.as_deref());
        let profile = profile.filter(|name| places::is_name_of_file(name));
        Search { program, path: &[], choice, profile, hosts: None, snapshot, is_thorough: true }
    }

    /// The profiles that have a file at a place with `{profile}` in it.
    pub(crate) fn profiles_with_files(&self) -> Vec<String> {
        text::distinct(crate::layers::profile::names_of_files(&self.search(self.choice)))
    }

    /// The profile that the user has chosen, on the line or with the variable of the program's own option.
    pub(super) fn chosen_profile(&self) -> Option<String> {
        let typed = self.choice.profile.as_ref().map(|name| name.to_string_lossy().into_owned());
        typed.or_else(|| {
            self.layers.profile.clone().filter(|_| {
                self.layers.is_profile_chosen && self.program.choices.profile_option.is_some()
            })
        })
    }

    /// Every location, with those that an earlier one hides.
    pub(super) fn whole_search(&self, choice: &Choice) -> Vec<Location> {
        let host = Host::of(self.program, self.layers.snapshot);
        Search { hosts: host.as_ref().map(|host| &*host.places), ..self.search(choice) }
            .run(&mut Diagnostics::default())
    }

    /// The file of `--file`, of `--project`, of `--system`, or else the user's.
    pub(super) fn chosen_file(&self, matches: &ArgMatches) -> Result<Location, Error> {
        if let Some(file) =
            matches.get_raw("file").and_then(|mut files| files.next()).map(Path::new)
        {
            let file = places::expanded(file, self.layers.snapshot)?;
            // In a shared file, the settings are in our table of it.
            return Ok(Location {
                table: self.search(self.choice).table_of(&file),
                ..Location::new(Role::Named, file)
            });
        }
        if matches.get_flag("system") {
            return self.system_file();
        }
        self.file_of(if matches.get_flag("project") { Trust::Project } else { Trust::User })
    }

    /// The highest file of the system that exists, or else a new one in the last folder, which is `/etc`.
    fn system_file(&self) -> Result<Location, Error> {
        let choice = Choice { no_config: false, ..self.choice.clone() };
        let mut all = self.search(&choice).run(&mut Diagnostics::default());
        all.retain(|location| location.role == Role::System && location.state != State::Unset);
        let last_folder = all.last().map(|location| location.path.parent());
        let is_there =
            |location: &&Location| location.is_found() || location.state == State::Hidden;
        let new = || all.iter().find(|location| Some(location.path.parent()) == last_folder);
        let none = || {
            Error::usage("this program reads no file of the system; `config path` shows its places")
        };
        all.iter().find(is_there).or_else(new).cloned().ok_or_else(none)
    }

    /// The highest file with this trust that exists, or else the first that can be made without hiding another.
    pub(super) fn file_of(&self, trust: Trust) -> Result<Location, Error> {
        let (snapshot, has_own_places) =
            (self.layers.snapshot, self.program.choices.search.own.is_some());
        let choice = Choice { no_config: false, ..self.choice.clone() };
        let mut all = self.search(&choice).run(&mut Diagnostics::default());
        let wants_profile =
            self.chosen_profile().is_some() && all.iter().any(|location| location.is_profile);
        all.retain(|location| {
            let is_saved_in = match location.role {
                Role::User | Role::Project => true,
                Role::Named => has_own_places && !wants_profile,
                _ => false,
            };
            is_saved_in
                && location.is_trusted == (trust == Trust::User)
                && location.is_profile == wants_profile
        });
        if let [a, b, ..] = &all[..]
            && a.is_found()
            && b.is_found()
            && b.path == a.path.with_file_name("config.conf")
        {
            let (a, b) = (text::path(&a.path), text::path(&b.path));
            return Err(Error::file(format_args!(
                "both {a} and {b} exist; choose one with --file"
            )));
        }
        let can_be_made =
            |location: &&Location| matches!(location.state, State::Missing | State::NoTable);
        let Some(location) = all
            .iter()
            .find(|location| location.is_found() || location.state == State::Hidden)
            .or_else(|| all.iter().find(can_be_made))
        else {
            return Err(self.no_file(trust, &all));
        };
        let file = snapshot.locate(&location.path);
        match (trust == Trust::Project)
            .then(|| Repository::of(&file, snapshot))
            .filter(|repository| !repository.holds(&file))
        {
            Some(repository) => Err(Error::file(format_args!(
                "{}, so nothing was changed",
                repository.excludes(&file)
            ))),
            None => Ok(location.clone()),
        }
    }

    /// Why none of `locations` can be written.
    fn no_file(&self, trust: Trust, locations: &[Location]) -> Error {
        let search = &self.program.choices.search;
        match (locations.iter().find(|location| location.state == State::WouldHide), trust) {
            (Some(new), _) => Error::file(format_args!(
                "a new {} would hide the file that is read now; `config path` shows that, and --file names it",
                text::path(&new.path)
            )),
            (_, Trust::Project)
                if self.layers.snapshot.dir.is_none() && !search.project.is_empty() =>
            {
                Error::file("the working directory is gone; name a file with --file")
            }
            (_, Trust::Project) if locations.is_empty() => {
                Error::usage("this program reads no project file")
            }
            (_, Trust::User) if search.own.is_none() => Error::file(
                "neither HOME nor XDG_CONFIG_HOME is set, so there is no user's file; name one with --file",
            ),
            _ => Error::usage(
                "there is no such file to save in; `config path` shows the places, and --project or --file chooses another",
            ),
        }
    }
}

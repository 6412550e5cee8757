//! Choosing where settings come from.

use std::path::PathBuf;

use super::Underlay;
use crate::{Place, Rank, Source, Typed};

/// # Where settings come from
impl Underlay {
    /// Looks for config files in these places, highest first, and not in the standard ones. See [`Place`].
    ///
    /// ```
    /// use underlay::{Place, Snapshot, Underlay};
    ///
    /// let resolved = Underlay::new(clap::Command::new("app").arg(clap::arg!(--width <N>)))
    ///     .places([Place::first(["~/.app.toml", "{config}/app.toml"]), Place::text("defaults.toml", "width = 80")])
    ///     .try_resolve(&Snapshot::new(["app"]))?;
    /// assert_eq!(resolved.origin("width").unwrap().to_string(), "defaults.toml:1");
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn places(mut self, places: impl IntoIterator<Item = impl Into<Place>>) -> Self {
        for place in places.into_iter().map(Into::into) {
            self.program.reserve_variables_of(&place);
            self.program.choices.search.own.get_or_insert_default().push(place);
        }
        self.program.choices.search.own.get_or_insert_default();
        self
    }

    /// Like [`places`](Self::places), where the places depend on the command line. `make` is called
    /// for a run, help, TAB and `config` alike, and for a manual with nothing typed.
    ///
    /// ```
    /// use clap::{Command, arg};
    /// use underlay::{Place, Snapshot, Typed, Underlay};
    ///
    /// let underlay = Underlay::new(Command::new("app").args([arg!(--isolated), arg!(--width <N>)]));
    /// let places = |typed: &Typed| (!typed.has("isolated")).then(|| Place::text("a.toml", "width = 80"));
    /// let resolved = underlay.places_with(places).try_resolve(&Snapshot::new(["app", "--isolated"]))?;
    /// assert_eq!(resolved.matches().get_one::<String>("width"), None);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn places_with<P>(mut self, make: impl Fn(&Typed) -> P + 'static) -> Self
    where
        P: IntoIterator<Item: Into<Place>>,
    {
        let make = move |typed: &Typed| make(typed).into_iter().map(Into::into).collect();
        let search = &mut self.program.choices.search;
        let own = search.own.get_or_insert_default();
        search.of_line.push((own.len(), std::rc::Rc::new(make)));
        own.push(Place::all(None::<Place>));
        self
    }

    /// Has the program's option of this long name or id choose the profile, with its variable and
    /// its default, in place of `--config-profile`. A chosen profile that no file and no section has
    /// is an error, but the option's default need not exist.
    ///
    /// ```
    /// use underlay::{Place, Snapshot, Underlay};
    ///
    /// let command = clap::Command::new("app").arg(clap::arg!(--stage <NAME>).default_value("local"));
    /// let underlay = Underlay::new(command).profile_option("stage").places(["config/{profile}.toml"]);
    /// let error = underlay.try_resolve(&Snapshot::new(["app", "--stage", "prod"])).unwrap_err();
    /// assert!(error.to_string().contains("unknown profile 'prod'"));
    /// ```
    pub fn profile_option(mut self, name: impl Into<String>) -> Self {
        self.program.choices.profile_option = Some(name.into());
        self
    }

    /// Also reads the nearest file of this name, from the working directory upward. Each call adds a
    /// name, and in one folder the earlier name wins.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join(".app.toml"), "width = 72")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
    ///     .project_file("app.toml")
    ///     .project_file(".app.toml")
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "72");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn project_file(mut self, name: impl Into<PathBuf>) -> Self {
        let project = &mut self.program.choices.search.project;
        // A file of the program's own comes before a table in a shared one.
        project.insert(
            project.partition_point(|place| place.rules.table.is_empty()),
            Place::path(name),
        );
        self
    }

    /// Also takes the dotted `table` of a shared file, such as `tool.app` of `pyproject.toml`, for
    /// the project file. The nearest file that has its table counts, and the rest of it is never judged.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("pyproject.toml"), "[tool.app]\nwidth = 72")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
    ///     .project_table("pyproject.toml", "tool.app")
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "72");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn project_table(mut self, file: impl Into<PathBuf>, table: impl Into<String>) -> Self {
        self.program.choices.search.project.push(Place::path(file).table(table.into()));
        self
    }

    /// Also reads this name or glob in each user and system folder, or this `~/` path. It is below
    /// `config.toml`, and below the files that were added before it.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join(".apprc"), "--width=72")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
    ///     .user_file("~/.apprc")
    ///     .try_resolve(&Snapshot::new(["app"]).var("HOME", dir.path()).var("USERPROFILE", dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "72");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn user_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.program.choices.search.user_files.push(path.into());
        self
    }

    /// Also reads variables from the nearest `.env` file of this name. It is below the real
    /// variables, and trusted as little as a project file. The process's environment is not changed.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join(".env"), "APP_WIDTH=72")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
    ///     .dotenv(".env")
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "72");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn dotenv(mut self, name: impl Into<PathBuf>) -> Self {
        self.program.choices.search.dotenv_files.push(name.into());
        self
    }

    /// Makes the top-level `key`, such as `extends`, an include. Its value is a path or a list of
    /// paths, and the file's own keys are above theirs.
    pub fn include_key(mut self, key: impl Into<String>) -> Self {
        self.program.choices.include_key = Some(key.into());
        self
    }

    /// Expands `${NAME}` inside the values of the user's, the system's and named files, and never in a
    /// project's. Docker Compose's forms such as `${NAME:-other}` work, and `$${` stands for `${`. A
    /// name that is not set and has no default is an error.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("a.toml"), "url = 'pg://${HOST}/${DB:-main}'")?;
    ///
    /// let line = Snapshot::new(["app", "--config", "a.toml"]).dir(dir.path()).var("HOST", "db");
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--url <URL>))).expand_variables().try_resolve(&line)?;
    /// assert_eq!(resolved.matches().get_one::<String>("url").unwrap(), "pg://db/main");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn expand_variables(mut self) -> Self {
        self.program.choices.expand = Some(crate::formats::references::expand_values);
        self
    }

    /// Adds a layer of the program's own.
    pub fn source(mut self, rank: Rank, source: impl Source + 'static) -> Self {
        self.program.choices.sources.push((rank, std::rc::Rc::new(source)));
        self
    }
}

//! The two ways in: one changed line, or a builder.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use serde_core::Serialize;
use serde_core::de::DeserializeOwned;

use crate::answers::{complete, config};
use crate::base::error::print_warnings;
use crate::definition::Program;
use crate::definition::added::Grammars;
use crate::definition::setting::serialized;
use crate::layers::Pipes;
use crate::merge::Fields;
use crate::merge::rules::{self, Faults};
use crate::types::Type;
use crate::{
    Addition, Error, Place, Precedence, Rank, Resolved, Setting, Snapshot, Source, Tree, Typed,
    pipeline,
};

/// `parse`, with config files and variables under the command line. Every [`clap::Parser`] has it.
///
/// ```
/// use underlay::Layered;
///
/// #[derive(clap::Parser)]
/// #[command(name = "app")]
/// struct Cli {
///     #[arg(long, default_value_t = 8080)]
///     port: u16,
/// }
///
/// assert_eq!(Cli::parse_layered_from(["app", "--config", "port=81"]).port, 81);
/// ```
pub trait Layered: clap::Parser {
    /// Like [`Parser::parse`](clap::Parser::parse): prints and exits on help or an error.
    fn parse_layered() -> Self {
        Self::parse_layered_from(std::env::args_os())
    }

    /// Like [`Parser::parse_from`](clap::Parser::parse_from): layers a command line of the
    /// program's own making, with its name first.
    fn parse_layered_from(args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Underlay::new(Self::command())
            .resolve_from(args)
            .parse()
            .unwrap_or_else(|error| error.exit())
    }

    /// Like [`parse_layered`](Self::parse_layered), and also fills the program's settings struct
    /// from the same files and variables. See [`Underlay::settings`].
    ///
    /// ```
    /// use underlay::Layered;
    ///
    /// #[derive(clap::Parser)]
    /// #[command(name = "app")]
    /// struct Cli {}
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Settings {
    ///     threads: Option<u8>,
    /// }
    ///
    /// let (cli, settings) = Cli::parse_with_settings::<Settings>();
    /// ```
    fn parse_with_settings<T: DeserializeOwned>() -> (Self, T) {
        let resolved = Underlay::new(Self::command()).settings::<T>().resolve();
        let both = resolved.parse().and_then(|cli| Ok((cli, resolved.settings()?)));
        both.unwrap_or_else(|error| error.exit())
    }

    /// Reads only `snapshot` and the files it leads to, and prints nothing. For the warnings, use
    /// [`Underlay::try_resolve`].
    fn try_parse_layered(snapshot: &Snapshot) -> Result<Self, Error> {
        Underlay::new(Self::command()).try_resolve(snapshot)?.parse()
    }

    /// Like [`try_parse_layered`](Self::try_parse_layered), and also fills the program's settings struct.
    fn try_parse_with_settings<T: DeserializeOwned>(
        snapshot: &Snapshot,
    ) -> Result<(Self, T), Error> {
        let resolved = Underlay::new(Self::command()).settings::<T>().try_resolve(snapshot)?;
        Ok((resolved.parse()?, resolved.settings()?))
    }
}

impl<T: clap::Parser> Layered for T {}

/// The resolver for one program, with the author's choices.
///
/// ```
/// use clap::{Command, arg};
/// use underlay::{Precedence, Setting, Snapshot, Underlay};
///
/// let command = Command::new("app").args([arg!(--region <NAME>), arg!(--force)]);
/// let resolved = Underlay::new(command)
///     .precedence(Precedence::EnvFirst)
///     .setting("force", Setting::new().argv_only())
///     .try_resolve(&Snapshot::new(["app"]).var("APP_REGION", "eu").var("APP_FORCE", "yes"))?;
///
/// assert_eq!(resolved.matches().get_one::<String>("region").unwrap(), "eu");
/// assert_eq!(resolved.origin("region").unwrap().to_string(), "APP_REGION");
/// assert!(!resolved.matches().get_flag("force"));
/// # Ok::<(), underlay::Error>(())
/// ```
#[must_use]
pub struct Underlay {
    pub(crate) program: Program,
    answers: pipeline::Answers,
}

impl Underlay {
    /// Starts from a [`clap::Command`], or a [`Tree`] of them. Its name names the config folders.
    pub fn new(command: impl Into<Tree>) -> Self {
        Self::bare(command).config_command().completions()
    }

    /// Like [`new`](Self::new), with the layers and help only. The code of our commands and of TAB
    /// stays out of the program unless it calls [`config_command`](Self::config_command) or
    /// [`completions`](Self::completions).
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let command = || Command::new("app").arg(arg!(--port <PORT>));
    /// let line = Snapshot::new(["app", "--print-config"]);
    /// let status = |underlay: Underlay| underlay.try_resolve(&line).unwrap_err().exit_code();
    /// assert_eq!(status(Underlay::bare(command())), 2);
    /// assert_eq!(status(Underlay::bare(command()).config_command()), 0);
    /// ```
    pub fn bare(command: impl Into<Tree>) -> Self {
        Self {
            program: Program::new(command.into(), Grammars::default()),
            answers: Default::default(),
        }
    }

    /// Adds `config`, `--configure` and `--print-config` to a [`bare`](Self::bare) program.
    pub fn config_command(mut self) -> Self {
        self.program.grammars.config.get_or_insert(config::grammar::command);
        self.answers.config = Some(config::ANSWERS);
        self
    }

    /// Adds TAB and the `completions` command to a [`bare`](Self::bare) program.
    pub fn completions(mut self) -> Self {
        self.program.grammars.completions = Some(complete::script::grammar);
        self.answers.completion = Some(complete::ANSWERS);
        self
    }

    /// Adds `config form`, a full-screen form of the settings. If the user ends it by running the
    /// line that it made, that line's values are what the program gets.
    #[cfg(feature = "form")]
    pub fn form(mut self) -> Self {
        self.program.grammars.config = Some(config::grammar::with_form);
        self.answers.form = Some(config::form::answer);
        self.config_command()
    }

    /// Sets the `APP` of `APP_PORT`. By default it is the command's name in upper case, with `_` for `-`.
    /// If `prefix` ends in `__`, help spells a field's variable as `APP__PORT`.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let resolved = Underlay::new(Command::new("my-tool").arg(arg!(--port <PORT>)))
    ///     .env_prefix("MT")
    ///     .try_resolve(&Snapshot::new(["my-tool"]).var("MT_PORT", "81"))?;
    /// assert_eq!(resolved.origin("port").unwrap().to_string(), "MT_PORT");
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn env_prefix(mut self, prefix: impl Into<String>) -> Self {
        let prefix = prefix.into();
        self.program.choices.prefix = prefix.trim_end_matches('_').to_owned();
        self.program.choices.shows_double_joint = prefix.ends_with("__");
        self
    }

    /// Says which of the files and the environment wins.
    pub fn precedence(mut self, precedence: Precedence) -> Self {
        self.program.choices.precedence = Some(precedence);
        self
    }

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

    /// Makes a broken file or a wrong configured value a warning, and leaves it out. `config check`
    /// still fails. A run then gives each configured value to its option's parser twice.
    ///
    /// ```
    /// use underlay::{Snapshot, Underlay};
    ///
    /// let command = clap::Command::new("app").arg(clap::arg!(--width <N>).value_parser(clap::value_parser!(u8)));
    /// let resolved = Underlay::new(command).lenient().try_resolve(&Snapshot::new(["app"]).var("APP_WIDTH", "wide"))?;
    /// assert_eq!((resolved.matches().get_one::<u8>("width"), resolved.warnings().len()), (None, 1));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn lenient(mut self) -> Self {
        self.program.choices.lenient = true;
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

    /// Makes an unknown key or section an error, not a warning.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let underlay = Underlay::new(Command::new("app").arg(arg!(--width <N>))).strict();
    /// let error = underlay.try_resolve(&Snapshot::new(["app", "--config", "widht=72"])).unwrap_err();
    /// assert!(error.to_string().contains("did you mean 'width'?"));
    /// ```
    pub fn strict(mut self) -> Self {
        self.program.choices.strict = true;
        self
    }

    /// Names config files with the program's option of this long name or id, in place of `--config`.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("my.toml"), "width = 72")?;
    ///
    /// let command = Command::new("app").args([arg!(--settings <FILE>), arg!(--width <N>)]);
    /// let line = Snapshot::new(["app", "--settings", "my.toml"]).dir(dir.path());
    /// let resolved = Underlay::new(command).config_option("settings").try_resolve(&line)?;
    /// assert_eq!(resolved.origin("width").unwrap().to_string(), "my.toml:1");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn config_option(mut self, name: impl Into<String>) -> Self {
        self.program.choices.config_option = Some(name.into());
        self
    }

    /// Leaves out one of the added options or commands.
    pub fn without(mut self, addition: Addition) -> Self {
        self.program.choices.without.push(addition);
        self
    }

    /// Marks the option with the dotted `key`, such as `deploy.force`. As in a config file, a
    /// shorter key reaches further: `token` marks every `--token`.
    ///
    /// The key of a field marks that field and all below it. `*` stands for any key of a map and
    /// any item of a list: `servers.*.token`.
    ///
    /// In a debug build, a key that reaches nothing is an error when its command is invoked.
    pub fn setting(mut self, key: impl Into<String>, setting: Setting) -> Self {
        self.program.tree.notes.marks.push((key.into(), setting));
        self
    }

    /// Layers only the options with these dotted keys. Every other is as on plain clap, its own `env` included.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let command = Command::new("app").args([arg!(--color), arg!(--delete)]);
    /// let line = Snapshot::new(["app"]).var("APP_COLOR", "yes").var("APP_DELETE", "yes");
    /// let matches = Underlay::new(command).only(["color"]).try_resolve(&line)?.into_matches();
    /// assert!(matches.get_flag("color") && !matches.get_flag("delete"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn only(mut self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.program.choices.only_listed = true;
        keys.into_iter().fold(self, |underlay, key| {
            underlay.setting(key, Setting { listed: true, ..Setting::new() })
        })
    }

    /// Names variables that the program reads for a purpose of its own. They are never read, shown
    /// or called unknown. A `*` stands for any text, so `APP_*` turns the derived variables off.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--log <FILE>)))
    ///     .reserve_variables(["APP_LOG"])
    ///     .try_resolve(&Snapshot::new(["app"]).var("APP_LOG", "debug"))?;
    /// assert_eq!(resolved.matches().get_one::<String>("log"), None);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn reserve_variables(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.program.choices.reserved_variables.extend(names.into_iter().map(Into::into));
        self
    }

    /// Lists what the author should decide before users get config files, each with the line that
    /// settles it. Like clap's `debug_assert`, it is meant for a test.
    ///
    /// ```
    /// use clap::{Command, arg};
    /// use underlay::{Setting, Underlay};
    ///
    /// let underlay = || Underlay::new(Command::new("app").arg(arg!(--force)));
    /// assert!(underlay().audit()[0].contains(r#".setting("force", Setting::new().argv_only())"#));
    /// assert!(underlay().setting("force", Setting::new().argv_only()).audit().is_empty());
    /// ```
    #[must_use]
    pub fn audit(mut self) -> Vec<String> {
        self.program.choose_places(&|_| Typed::default());
        crate::answers::advice::all(&mut self.program)
    }

    /// One manual page in roff for the whole program: its commands and options with their built-in
    /// defaults, then ENVIRONMENT and FILES. No config file or variable is read.
    #[cfg(feature = "man")]
    pub fn man_page(mut self) -> Result<String, Error> {
        crate::answers::manual::of(&mut self.program).map(|manual| manual.roff())
    }

    /// The manual in Markdown: a reference of the commands, keys, variables and files.
    #[cfg(feature = "man")]
    pub fn markdown(mut self) -> Result<String, Error> {
        crate::answers::manual::of(&mut self.program).map(|manual| manual.markdown())
    }

    /// The script that `completions SHELL` prints, for a program with a `--completions` of its own.
    /// `shell` is a name such as `"bash"`, or clap_complete's `Shell`.
    ///
    /// ```
    /// let script = underlay::Underlay::new(clap::Command::new("app")).completion_script("zsh")?;
    /// assert!(script.starts_with("#compdef app"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn completion_script(mut self, shell: impl fmt::Display) -> Result<String, Error> {
        crate::answers::complete::script::for_shell(&mut self.program, &shell.to_string())
    }

    /// Declares that the top level of each file is a `T`, beside the options and the commands'
    /// sections. [`Resolved::settings`] then reads it. Its fields are settings as options are: they
    /// have variables, marks and origins, and the `config` commands know them.
    ///
    /// ```
    /// use underlay::{Snapshot, Underlay};
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Settings {
    ///     database: Database,
    /// }
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Database {
    ///     pool_size: u32,
    /// }
    ///
    /// let line = Snapshot::new(["app"]).var("APP_DATABASE__POOL_SIZE", "7");
    /// let resolved = Underlay::new(clap::Command::new("app")).settings::<Settings>().try_resolve(&line)?;
    /// assert_eq!(resolved.settings::<Settings>()?.database.pool_size, 7);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn settings<T: DeserializeOwned>(self) -> Self {
        self.table::<T>("")
    }

    /// Like [`settings`](Self::settings), and shows the type's doc comments, defaults and choices
    /// in help, TAB and the `config` commands. Only `Deserialize` decides what a value may be.
    ///
    /// ```
    /// use underlay::{Snapshot, Underlay};
    ///
    /// #[derive(serde::Deserialize, schemars::JsonSchema)]
    /// struct Settings {
    ///     /// Connections to keep
    ///     pool_size: u32,
    /// }
    ///
    /// let underlay = Underlay::new(clap::Command::new("app")).described_settings::<Settings>();
    /// let help = underlay.try_resolve(&Snapshot::new(["app", "--help"])).unwrap_err();
    /// assert!(help.to_string().contains("Connections to keep"));
    /// ```
    #[cfg(feature = "schemars")]
    pub fn described_settings<T: DeserializeOwned + schemars::JsonSchema>(mut self) -> Self {
        let of = Type::of::<T>(Some(crate::types::described::of::<T>()));
        Fields::declare(&mut self.program, |declared| declared.add("", of));
        self
    }

    /// Declares that the table with the dotted `name` is a `T`, for [`Resolved::table`] to read.
    /// It is in every other
    /// way what [`settings`](Self::settings) declares at the top level.
    ///
    /// ```
    /// use std::collections::BTreeMap;
    /// use underlay::{Snapshot, Underlay};
    ///
    /// type Ports = BTreeMap<String, u16>;
    /// let line = Snapshot::new(["app", "--config", "ports.web=80"]);
    /// let resolved = Underlay::new(clap::Command::new("app")).table::<Ports>("ports").try_resolve(&line)?;
    /// assert_eq!(resolved.table::<Ports>("ports")?["web"], 80);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn table<T: DeserializeOwned>(mut self, name: impl Into<String>) -> Self {
        Fields::declare(&mut self.program, |declared| {
            declared.add(&name.into(), Type::of::<T>(None))
        });
        self
    }

    /// Makes `value` the lowest layer of the fields, so that a file which sets one key of a
    /// table keeps the defaults of the others. Its origin is `default`. A later call is above an earlier one.
    ///
    /// ```
    /// use std::collections::BTreeMap;
    /// use underlay::{Snapshot, Underlay};
    ///
    /// #[derive(serde::Deserialize, serde::Serialize)]
    /// struct Settings {
    ///     colors: BTreeMap<String, String>,
    /// }
    ///
    /// let defaults = Settings { colors: [("error".into(), "red".into())].into() };
    /// let resolved = Underlay::new(clap::Command::new("app"))
    ///     .settings::<Settings>()
    ///     .defaults(&defaults)
    ///     .try_resolve(&Snapshot::new(["app", "--config", "colors.hint=blue"]))?;
    /// assert_eq!(resolved.settings::<Settings>()?.colors.len(), 2);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn defaults(mut self, value: &(impl Serialize + ?Sized)) -> Self {
        let value = serialized(value);
        Fields::declare(&mut self.program, |declared| declared.defaults.push(value));
        self
    }

    /// Goes on reading the dotted key `old` and its variable as `new`, with a warning that names the
    /// place and the new key. `config set` replaces the old line.
    ///
    /// ```
    /// use clap::{Command, arg};
    /// use underlay::{Snapshot, Underlay};
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--threads <N>)))
    ///     .renamed("jobs", "threads")
    ///     .try_resolve(&Snapshot::new(["app"]).var("APP_JOBS", "4"))?;
    /// assert_eq!(resolved.matches().get_one::<String>("threads").unwrap(), "4");
    /// assert_eq!(resolved.warnings(), ["APP_JOBS is now called APP_THREADS"]);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn renamed(mut self, old: impl Into<String>, new: impl Into<String>) -> Self {
        self.program.choices.renamed.push((old.into(), new.into()));
        self
    }

    /// Names dotted keys that the program no longer reads. A run ignores them and their variables in
    /// silence, `config check` mentions them and passes, and `config set` refuses them.
    ///
    /// ```
    /// # use underlay::{Snapshot, Underlay};
    /// let underlay = Underlay::new(clap::Command::new("app")).strict().retired(["colours"]);
    /// assert!(underlay.try_resolve(&Snapshot::new(["app", "--config", "colours=1"]))?.warnings().is_empty());
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn retired(mut self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.program.choices.retired.extend(keys.into_iter().map(Into::into));
        self
    }

    /// Leaves every option as on plain clap, and joins none to a field by its name, unless it is
    /// marked [`sets`](Setting::sets) or the like, [`key`](Setting::key) or [`layered`](Setting::layered).
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let underlay = Underlay::new(Command::new("app").arg(arg!(--delete))).plain_options();
    /// assert!(!underlay.try_resolve(&Snapshot::new(["app"]).var("APP_DELETE", "1"))?.matches().get_flag("delete"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn plain_options(mut self) -> Self {
        self.program.choices.has_plain_options = true;
        self
    }

    /// Adds a rule of the program's own for its settings struct. [`Resolved::settings`], `config check`,
    /// `config set` and the form run it; help and TAB do not.
    ///
    /// ```
    /// # use underlay::{Faults, Snapshot, Underlay};
    /// #[derive(Debug, serde::Deserialize)]
    /// struct Settings {
    ///     min: u8,
    ///     max: u8,
    /// }
    ///
    /// let rule = |settings: &Settings, faults: &mut Faults| {
    ///     if settings.min > settings.max {
    ///         faults.add("min", "must not be above max");
    ///     }
    /// };
    /// let underlay = Underlay::new(clap::Command::new("app")).settings::<Settings>().validate(rule);
    /// let resolved = underlay.try_resolve(&Snapshot::new(["app"]).var("APP_MIN", "2").var("APP_MAX", "1"))?;
    /// let error = resolved.settings::<Settings>().unwrap_err();
    /// assert!(error.to_string().contains("APP_MIN: 'min' must not be above max"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn validate<T: DeserializeOwned>(
        mut self,
        rule: impl Fn(&T, &mut Faults) + Send + Sync + 'static,
    ) -> Self {
        Fields::declare(&mut self.program, |declared| declared.rules.push(rules::rule(rule)));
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

    /// Makes the top-level `key`, such as `extends`, an include. Its value is a path or a list of
    /// paths, and the file's own keys are above theirs.
    pub fn include_key(mut self, key: impl Into<String>) -> Self {
        self.program.choices.include_key = Some(key.into());
        self
    }

    /// What `config init` prints, for a package to install. No config file or variable is read.
    ///
    /// ```
    /// let command = clap::Command::new("app").arg(clap::arg!(--width <N>).default_value("80"));
    /// assert!(underlay::Underlay::new(command).template()?.contains("#width = 80"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn template(mut self) -> Result<String, Error> {
        config::packaged(&mut self.program, config::Packaged::Template)
    }

    /// What `config schema` prints, for a package to install. No config file or variable is read.
    pub fn schema(mut self) -> Result<String, Error> {
        config::packaged(&mut self.program, config::Packaged::Schema)
    }

    /// Adds a layer of the program's own.
    pub fn source(mut self, rank: Rank, source: impl Source + 'static) -> Self {
        self.program.choices.sources.push((rank, std::rc::Rc::new(source)));
        self
    }

    /// Resolves the process's own command line and prints any warnings. Like clap, it prints and
    /// exits when the line is answered or wrong.
    pub fn resolve(self) -> Resolved {
        self.resolve_or_exit(&Snapshot::capture())
    }

    /// Like [`resolve`](Self::resolve), for a command line of the program's own making, with its name first.
    pub fn resolve_from(self, args: impl IntoIterator<Item = impl Into<OsString>>) -> Resolved {
        self.resolve_or_exit(&Snapshot::capture().args(args))
    }

    fn resolve_or_exit(self, snapshot: &Snapshot) -> Resolved {
        let mut resolved = self.try_resolve(snapshot).unwrap_or_else(|error| error.exit());
        // Freeing a large definition takes longer than all the layering, so it stays until the process ends.
        static DEFINITION: OnceLock<Arc<clap::Command>> = OnceLock::new();
        let _ = DEFINITION.set(resolved.definition.clone());
        print_warnings(resolved.warnings(), Some(&resolved.definition));
        resolved.warnings_are_printed = true;
        if let Some(plugin) = &resolved.plugin {
            plugin.launcher.exec(plugin);
        }
        resolved
    }

    /// Resolves `snapshot`, and neither prints nor exits. A line such as `config set` still does its work.
    pub fn try_resolve(self, snapshot: &Snapshot) -> Result<Resolved, Error> {
        self.resolve_with(Pipes::Read, snapshot)
    }

    pub(crate) fn resolve_with(self, pipes: Pipes, snapshot: &Snapshot) -> Result<Resolved, Error> {
        pipeline::run(self.program, self.answers, pipes, snapshot)
    }
}

impl fmt::Debug for Underlay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Underlay")
            .field("name", &self.program.name)
            .field("prefix", &self.program.choices.prefix)
            .finish_non_exhaustive()
    }
}

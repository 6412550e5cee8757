//! The two ways in: one changed line, or a builder.

pub(crate) mod layered;
mod packaging;
mod places;
mod structs;

use std::ffi::OsString;
use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::answers::{complete, config};
use crate::base::error::print_warnings;
use crate::definition::Program;
use crate::definition::added::Grammars;
use crate::layers::Pipes;
use crate::{Addition, Error, Precedence, Resolved, Setting, Snapshot, Tree, pipeline};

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

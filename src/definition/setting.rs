//! What an author can say about one option beyond what clap holds.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use clap::{Arg, ArgMatches};
use serde_core::Serialize;

use super::assignment::{Assigned, Assignment, Serialized};
use super::mark::{Mark, marks};
use crate::types::ser::value_of;

/// Puts a [`Setting`] beside its option, in a derive attribute or in the builder.
///
/// ```
/// use underlay::{Layered, Marked, Setting, Snapshot};
///
/// #[derive(clap::Parser)]
/// #[command(name = "app")]
/// struct Cli {
///     #[arg(long, underlay = Setting::new().argv_only())]
///     force: bool,
/// }
///
/// assert!(!Cli::try_parse_layered(&Snapshot::new(["app"]).var("APP_FORCE", "1"))?.force);
/// # Ok::<(), underlay::Error>(())
/// ```
pub trait Marked {
    /// Adds the marks of `setting` to those that the option has.
    #[must_use]
    fn underlay(self, setting: Setting) -> Self;
}

#[derive(Clone, Debug)]
struct Marks(Setting);

impl clap::builder::ArgExt for Marks {}

impl Marked for Arg {
    fn underlay(self, setting: Setting) -> Self {
        let mut marks = Setting::on(&self).cloned().unwrap_or_default();
        marks.absorb(&setting);
        self.add(Marks(marks))
    }
}

marks! {
    /// Marks on one option or field, given to [`Marked::underlay`] or [`Underlay::setting`](crate::Underlay::setting).
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Setting, Snapshot, Underlay};
    /// let underlay = Underlay::new(Command::new("app").arg(arg!(--pin <PIN>)))
    ///     .setting("pin", Setting::new().secret().trusted());
    /// let help = underlay.try_resolve(&Snapshot::new(["app", "-h"]).var("APP_PIN", "1234")).unwrap_err();
    /// assert!(help.to_string().contains("[default: ***, from APP_PIN]"));
    /// ```
    #[derive(Clone, Debug, Default)]
    #[must_use]
    pub struct Setting {
        secret: bool,
        argv_only: bool,
        trusted: bool,
        append: bool,
        expert: bool,
        once: bool,
        layered: bool,
        no_variable: bool,
        public: bool,
        verbatim: bool,
        pure: bool,
        path: bool,
        key: Option<String>,
        sets: Vec<Assignment>,
        /// The variables that the author has chosen, highest first.
        variables: Vec<String>,
        /// Whether the option is among the keys of [`Underlay::only`](crate::Underlay::only).
        listed: bool,
        /// The option's own `env` is read as a derived variable is, and never left for clap to read.
        /// So an empty one is unset, and a flag's must be a boolean.
        layers_own_variable: bool,
        /// The option's values are one flat list, whatever occurrences they came in, and an empty list
        /// is the same as none.
        flat_list: bool,
        /// Errors about the option may say more than plain clap's, even when nothing is configured.
        fuller_errors: bool,
        deprecated: Option<String>,
        /// A spec's `min` and `max`, for the schema. A clap parser does not tell its range.
        bounds: [Option<String>; 2],
        /// A spec's `min-values` and `max-values`: more values may follow an attached one, which clap does not allow.
        open_ended: bool,
        /// A spec's `attached`: `-c2` gives the value, where clap would ask for `-c=2`.
        attached: bool,
        /// A spec's `pattern`, for the schema and the manual.
        pattern: Option<String>,
        /// A spec's `map`: JSON has its `KEY=VALUE` items as an object.
        map: bool,
    }
}

pub(crate) fn serialized(value: &(impl Serialize + ?Sized)) -> Serialized {
    value_of(value).map_err(|error| error.to_string())
}

impl Setting {
    /// No marks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Masks the value wherever it is printed, `config get` aside.
    pub fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    /// Takes the value from the command line only. For options like `--yes`.
    pub fn argv_only(self) -> Self {
        Self { argv_only: true, ..self }
    }

    /// Never takes the value from a project file, nor from what one includes.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Setting, Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("app.toml"), "pager = 'rm'")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--pager <COMMAND>)))
    ///     .project_file("app.toml")
    ///     .setting("pager", Setting::new().trusted())
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("pager"), None);
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn trusted(self) -> Self {
        Self { trusted: true, ..self }
    }

    /// Joins the lists of all layers, lowest first. Without it the highest layer's list stands alone.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Setting, Snapshot, Underlay};
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--tag <TAG> ...)))
    ///     .setting("tag", Setting::new().append())
    ///     .try_resolve(&Snapshot::new(["app", "--tag", "c"]).var("APP_TAG", "a,b"))?;
    /// let tags: Vec<&String> = resolved.matches().get_many("tag").unwrap().collect();
    /// assert_eq!(tags, ["a", "b", "c"]);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn append(self) -> Self {
        Self { append: true, ..self }
    }

    /// Shows the option in `--help` but not in `-h`, and in `config list` only with `--all`.
    pub fn expert(self) -> Self {
        Self { expert: true, ..self }
    }

    /// Makes it an error to type the option twice.
    pub fn once(self) -> Self {
        Self { once: true, ..self }
    }

    /// Lets files and variables set a positional argument, under its id. On an option, which they
    /// can set anyway, it tells [`Underlay::audit`](crate::Underlay::audit) that this is meant.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Setting, Snapshot, Underlay};
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(<remote>)))
    ///     .setting("remote", Setting::new().layered())
    ///     .try_resolve(&Snapshot::new(["app"]).var("APP_REMOTE", "origin"))?;
    /// assert_eq!(resolved.matches().get_one::<String>("remote").unwrap(), "origin");
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn layered(self) -> Self {
        Self { layered: true, ..self }
    }

    /// Warns whenever the option is given a value, adding `advice` unless that is empty.
    pub fn deprecated(self, advice: impl Into<String>) -> Self {
        Self { deprecated: Some(advice.into()), ..self }
    }

    /// Derives no variable from the option's name. Its own clap `env` is still read.
    pub fn no_variable(self) -> Self {
        Self { no_variable: true, ..self }
    }

    /// Shows the value, though its name or clap's `hide_env_values` suggests a secret.
    pub fn public(self) -> Self {
        Self { public: true, ..self }
    }

    /// Takes configured text as it stands: it is not split into items, nor made relative to its file.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Setting, Snapshot, Underlay};
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--header <LINE> ...)))
    ///     .setting("header", Setting::new().verbatim())
    ///     .try_resolve(&Snapshot::new(["app"]).var("APP_HEADER", "Accept: a, b"))?;
    /// assert_eq!(resolved.matches().get_one::<String>("header").unwrap(), "Accept: a, b");
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn verbatim(self) -> Self {
        Self { verbatim: true, ..self }
    }

    /// Says that the option's value parser only looks at its text, so help, TAB and `config` may run it.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Setting, Snapshot, Underlay};
    /// let host = arg!(--host <IP>).value_parser(clap::value_parser!(std::net::IpAddr));
    /// let underlay = Underlay::new(Command::new("app").arg(host)).setting("host", Setting::new().pure());
    /// let line = Snapshot::new(["app", "--configure", "check"]).var("APP_HOST", "nowhere");
    /// assert!(underlay.try_resolve(&line).unwrap_err().to_string().contains("invalid value 'nowhere'"));
    /// ```
    pub fn pure(self) -> Self {
        Self { pure: true, ..self }
    }

    /// Gives an option this dotted key in files and variables, in place of its name. The command
    /// line does not change.
    ///
    /// ```
    /// use clap::{Command, arg};
    /// use underlay::{Marked, Setting, Snapshot, Underlay};
    ///
    /// let long = arg!(--long).underlay(Setting::new().key("display.full-paths"));
    /// let line = Snapshot::new(["app"]).var("APP_DISPLAY_FULL_PATHS", "true");
    /// assert!(Underlay::new(Command::new("app").arg(long)).try_resolve(&line)?.matches().get_flag("long"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn key(self, key: impl Into<String>) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    /// Has an option set the field with this dotted key. The option itself stays as on plain clap,
    /// with no key or variable of its own. What is typed for it is the field's highest layer, its
    /// own `env` ranks with the variables, and its clap default is the field's default.
    ///
    /// ```
    /// use clap::{Command, arg};
    /// use underlay::{Marked, Setting, Snapshot, Underlay};
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Settings {
    ///     threads: u8,
    /// }
    ///
    /// let command = Command::new("app").arg(arg!(-j <N>).underlay(Setting::new().sets("threads")));
    /// let resolved = Underlay::new(command).settings::<Settings>().try_resolve(&Snapshot::new(["app", "-j4"]))?;
    /// assert_eq!(resolved.settings::<Settings>()?.threads, 4);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn sets(self, key: impl Into<String>) -> Self {
        self.assigning(key.into(), Assigned::Own)
    }

    /// Has an option, when it is given, set the field with this dotted key to `value`. `None`
    /// clears the field. It is in every other way like [`sets`](Self::sets).
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Marked, Setting, Snapshot, Underlay};
    /// #[derive(serde::Deserialize)]
    /// struct Settings {
    ///     publish: bool,
    /// }
    ///
    /// let flag = arg!(--"no-publish").underlay(Setting::new().sets_to("publish", false));
    /// let line = Snapshot::new(["app", "--no-publish"]).var("APP_PUBLISH", "true");
    /// let resolved = Underlay::new(Command::new("app").arg(flag)).settings::<Settings>().try_resolve(&line)?;
    /// assert!(!resolved.settings::<Settings>()?.publish);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn sets_to(self, key: impl Into<String>, value: impl Serialize) -> Self {
        self.assigning(key.into(), Assigned::Constant(serialized(&value)))
    }

    /// Has an option, when it is given, set the field with this dotted key to what `make` returns.
    /// `make` runs once, in a run only, on the matches of the option's command. A table merges by
    /// key, and `None` clears the field.
    ///
    /// ```
    /// # use clap::{ArgMatches, Command, arg};
    /// # use underlay::{Marked, Setting, Snapshot, Underlay};
    /// #[derive(serde::Deserialize)]
    /// struct Settings {
    ///     level: u8,
    /// }
    ///
    /// let level = |matches: &ArgMatches| 10 * matches.get_count("verbose");
    /// let flag = arg!(-v --verbose ...).underlay(Setting::new().sets_with("level", level));
    /// let underlay = Underlay::new(Command::new("app").arg(flag)).settings::<Settings>();
    /// assert_eq!(underlay.try_resolve(&Snapshot::new(["app", "-vv"]))?.settings::<Settings>()?.level, 20);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn sets_with<T: Serialize>(
        self,
        key: impl Into<String>,
        make: impl Fn(&ArgMatches) -> T + Send + Sync + 'static,
    ) -> Self {
        let make = Box::new(move |matches: &ArgMatches| serialized(&make(matches)));
        self.assigning(key.into(), Assigned::Computed(Arc::new(AssertUnwindSafe(make))))
    }

    fn assigning(mut self, key: String, value: Assigned) -> Self {
        self.sets.absorb(&vec![Assignment { key, value }]);
        self
    }

    /// Also reads the setting from the variable with this whole name, which is above the derived ones.
    ///
    /// ```
    /// use clap::{Command, arg};
    /// use underlay::{Setting, Snapshot, Underlay};
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--port <PORT>)))
    ///     .setting("port", Setting::new().variable("PORT"))
    ///     .try_resolve(&Snapshot::new(["app"]).var("PORT", "80").var("APP_PORT", "81"))?;
    /// assert_eq!(resolved.origin("port").unwrap().to_string(), "PORT");
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn variable(mut self, name: impl Into<String>) -> Self {
        self.variables.push(name.into());
        self
    }

    /// Says that the value is a path: a relative one starts at the folder of the file that set it,
    /// and `~/` expands. An option that makes a `PathBuf` needs no such mark, but a field does.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Setting, Snapshot, Underlay};
    /// #[derive(serde::Deserialize)]
    /// struct Settings {
    ///     cache: std::path::PathBuf,
    /// }
    ///
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("app.toml"), "cache = 'tmp'")?;
    ///
    /// let resolved = Underlay::new(Command::new("app"))
    ///     .settings::<Settings>()
    ///     .setting("cache", Setting::new().path())
    ///     .project_file("app.toml")
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.settings::<Settings>()?.cache, dir.path().join("tmp"));
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn path(self) -> Self {
        Self { path: true, ..self }
    }

    /// Whether `name` is one of the author's variables, or names the file of one.
    pub(crate) fn has_variable(&self, name: &str) -> bool {
        self.variables.iter().any(|own| own == name || name.strip_suffix("_FILE") == Some(own))
    }

    /// The marks that stand beside `arg`.
    pub(crate) fn on(arg: &Arg) -> Option<&Self> {
        arg.get::<Marks>().map(|marks| &marks.0)
    }
}

//! Declaring the program's own serde types.

use serde_core::Serialize;
use serde_core::de::DeserializeOwned;

use super::Underlay;
use crate::definition::setting::serialized;
use crate::merge::Fields;
use crate::merge::rules::{self, Faults};
use crate::types::Type;

/// # A struct of settings
impl Underlay {
    /// Declares that the top level of each file is a `T`, beside the options and the commands'
    /// sections. [`Resolved::settings`](crate::Resolved::settings) then reads it. Its fields are settings as options are: they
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

    /// Declares that the table with the dotted `name` is a `T`, for [`Resolved::table`](crate::Resolved::table) to read.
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

    /// Leaves every option as on plain clap, and joins none to a field by its name, unless it is
    /// marked [`sets`](crate::Setting::sets) or the like, [`key`](crate::Setting::key) or [`layered`](crate::Setting::layered).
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

    /// Adds a rule of the program's own for its settings struct. [`Resolved::settings`](crate::Resolved::settings), `config check`,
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
}

//! Layers that a program brings itself, and the order of all layers.

/// Any error that a program's own code returns to this crate.
///
/// ```
/// let error: underlay::BoxError = "the keyring is locked".into();
/// assert_eq!(error.to_string(), "the keyring is locked");
/// ```
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// A layer of the program's own, such as a keyring or a database.
///
/// Its text is read like a variable's: lists split at commas, and each value goes through the
/// option's parser. It is asked about the options of the invoked commands only, and in a run only
/// about those that no higher layer sets. Help and TAB ask too, so it should neither prompt nor block.
///
/// ```
/// use underlay::{BoxError, Rank, Snapshot, Source, Underlay};
///
/// struct Keyring;
///
/// impl Source for Keyring {
///     fn get(&self, key: &str) -> Result<Option<String>, BoxError> {
///         Ok((key == "token").then(|| "t0ps3cret".into()))
///     }
///     fn origin(&self, key: &str) -> String {
///         format!("keyring entry {key}")
///     }
/// }
///
/// let command = clap::Command::new("app").arg(clap::arg!(--token <TOKEN>));
/// let resolved = Underlay::new(command).source(Rank::Lowest, Keyring).try_resolve(&Snapshot::new(["app"]))?;
/// assert_eq!(resolved.origin("token").unwrap().to_string(), "keyring entry token");
/// # Ok::<(), underlay::Error>(())
/// ```
pub trait Source {
    /// The value for a dotted key. Keys are tried most specific first: `db.migrate.steps`,
    /// `db.steps`, `steps`.
    fn get(&self, key: &str) -> Result<Option<String>, BoxError>;

    /// What help and errors say the value of `key` came from.
    fn origin(&self, key: &str) -> String;
}

/// Where a [`Source`] stands among the layers. Within a rank, the source added last wins.
///
/// ```
/// # use clap::{Command, arg};
/// # use underlay::{BoxError, Rank, Snapshot, Source, Underlay};
/// struct Policy;
///
/// impl Source for Policy {
///     fn get(&self, key: &str) -> Result<Option<String>, BoxError> {
///         Ok((key == "region").then(|| "eu".into()))
///     }
///     fn origin(&self, _: &str) -> String {
///         "company policy".into()
///     }
/// }
///
/// let resolved = Underlay::new(Command::new("app").arg(arg!(--region <NAME>)))
///     .source(Rank::Highest, Policy)
///     .try_resolve(&Snapshot::new(["app"]).var("APP_REGION", "us"))?;
/// assert_eq!(resolved.origin("region").unwrap().to_string(), "company policy");
/// # Ok::<(), underlay::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rank {
    /// Below the command line only.
    Highest,
    /// Between the config files and the environment, whichever of them is higher.
    Middle,
    /// Above the built-in defaults only.
    Lowest,
}

/// Which of the config files and the environment wins. Whoever runs the program can choose too,
/// with `APP_CONFIG_PRECEDENCE=env-first`, `file-first` or `named-first`.
///
/// ```
/// # use clap::{Command, arg};
/// # use underlay::{Precedence, Snapshot, Underlay};
/// let dir = tempfile::tempdir()?;
/// std::fs::write(dir.path().join("app.toml"), "width = 72")?;
///
/// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
///     .project_file("app.toml")
///     .precedence(Precedence::EnvFirst)
///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()).var("APP_WIDTH", "80"))?;
/// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "80");
/// # Ok::<(), underlay::BoxError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precedence {
    /// Command line, config files, environment, built-in default.
    #[default]
    FileFirst,
    /// Command line, environment, config files, built-in default.
    EnvFirst,
    /// Command line, the files named for this run, environment, the files that were found, built-in
    /// default. This is cargo's order.
    NamedFirst,
}

impl Precedence {
    pub(crate) fn named(name: &str) -> Option<Self> {
        match &*crate::base::text::fold(name) {
            "file-first" => Some(Self::FileFirst),
            "env-first" => Some(Self::EnvFirst),
            "named-first" => Some(Self::NamedFirst),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::FileFirst => "file-first",
            Self::EnvFirst => "env-first",
            Self::NamedFirst => "named-first",
        }
    }
}

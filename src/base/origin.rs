//! Where a value came from.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::base::json::Json;
use crate::base::snapshot::Snapshot;
use crate::base::text;

/// Where a value came from. It displays as help shows it: `example.conf:7`, `APP_PORT`.
///
/// ```
/// # use clap::{Command, arg};
/// # use underlay::{Origin, Snapshot, Underlay};
/// let command = Command::new("app").args([arg!(--host <HOST>), arg!(--port <PORT>)]);
/// let line = Snapshot::new(["app", "--host", "a"]).var("APP_PORT", "81");
/// let resolved = Underlay::new(command).try_resolve(&line)?;
/// assert_eq!(resolved.origin("host"), Some(&Origin::Argv));
/// assert!(matches!(resolved.origin("port"), Some(Origin::Env { name, .. }) if name == "APP_PORT"));
/// # Ok::<(), underlay::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The command line.
    Argv,
    /// A config file.
    #[non_exhaustive]
    File {
        /// The file, as the user named it or as it was found.
        path: PathBuf,
        /// The line of the key, counting from 1.
        line: usize,
    },
    /// An environment variable.
    #[non_exhaustive]
    Env {
        /// The variable's name.
        name: String,
    },
    /// One of the program's own [`Source`](crate::Source)s.
    #[non_exhaustive]
    Source {
        /// What [`Source::origin`](crate::Source::origin) said.
        name: String,
    },
    /// The built-in default, or no value at all.
    Default,
}

impl Origin {
    /// Whether the value was typed on the command line, for an option or as `--config KEY=VALUE`.
    pub(crate) fn is_typed(&self) -> bool {
        matches!(self, Self::Source { name } if name.starts_with("--config "))
            || *self == Self::Argv
    }

    pub(crate) fn to_json(&self) -> Json {
        let kind = |kind: &str| Json::OBJECT.with_text("kind", kind);
        match self {
            Self::Argv => kind("argv"),
            Self::File { path, line } => kind("file")
                .with_text("path", &path.to_string_lossy())
                .with("line", Json::Number(line.to_string())),
            Self::Env { name } => kind("env").with_text("name", name),
            Self::Source { name } => kind("source").with_text("name", name),
            Self::Default => kind("default"),
        }
    }

    /// The origin as text, without a file's line number.
    pub(crate) fn place(&self) -> String {
        if let Self::File { path, .. } = self { text::path(path) } else { self.to_string() }
    }

    pub(crate) fn line(&self) -> Option<usize> {
        if let Self::File { line, .. } = self { Some(*line) } else { None }
    }

    /// The origin as text, with `~` for the home folder.
    pub(crate) fn at_home(&self, snapshot: &Snapshot) -> String {
        match self {
            Self::File { path, line } => format!("{}:{line}", text::path(&snapshot.shorten(path))),
            _ => self.to_string(),
        }
    }

    /// The origin as text, with a file's folders left out, for where room is short.
    pub(crate) fn short(&self) -> String {
        match self {
            Self::File { path, line } => {
                format!("{}:{line}", text::path(path.file_name().map_or(path, Path::new)))
            }
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Argv => f.write_str("the command line"),
            Self::File { path, line } => write!(f, "{}:{line}", text::path(path)),
            Self::Env { name } | Self::Source { name } => f.write_str(&text::printable(name)),
            Self::Default => f.write_str("default"),
        }
    }
}

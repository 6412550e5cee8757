//! The parts of a process that resolving reads.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::io::IsTerminal as _;
use std::path::{Path, PathBuf};

use super::text;

/// A command line, environment and working directory to resolve against.
///
/// With one built by hand, a test depends on nothing in the process and changes nothing in it.
///
/// ```
/// let snapshot = underlay::Snapshot::new(["app", "serve"]).var("APP_PORT", "81").dir("fixtures");
/// ```
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) args: Vec<OsString>,
    pub(crate) vars: Vec<(OsString, OsString)>,
    pub(crate) dir: Option<PathBuf>,
    /// Where the upward search starts, if not at `dir`.
    pub(crate) search_from: Option<PathBuf>,
    /// Whether this is the real process, so that the machine's own files and terminal count.
    pub(crate) live: bool,
}

impl Snapshot {
    /// The running process.
    pub fn capture() -> Self {
        Self {
            args: std::env::args_os().collect(),
            vars: std::env::vars_os().collect(),
            dir: std::env::current_dir().ok(),
            search_from: None,
            live: true,
        }
    }

    /// A command line, the program's name first, with no variables. It does not read `/etc`.
    pub fn new(args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self { args: Vec::new(), vars: Vec::new(), dir: None, search_from: None, live: false }
            .args(args)
    }

    /// Replaces the command line, the program's name first.
    #[must_use]
    pub fn args(mut self, args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.args = args.into_iter().map(Into::into).collect();
        self
    }

    /// Sets a variable.
    #[must_use]
    pub fn var(mut self, name: impl Into<OsString>, value: impl Into<OsString>) -> Self {
        self.set(name.into(), value.into());
        self
    }

    #[inline(never)]
    pub(crate) fn set(&mut self, name: OsString, value: OsString) {
        self.vars.retain(|(known, _)| {
            *known != name && !(cfg!(windows) && known.eq_ignore_ascii_case(&name))
        });
        self.vars.push((name, value));
    }

    /// Sets the folder that relative config paths and the search for a project file start from.
    #[must_use]
    pub fn dir(mut self, dir: impl Into<PathBuf>) -> Self {
        let dir = dir.into();
        self.dir = Some(std::path::absolute(&dir).unwrap_or(dir));
        self
    }

    /// Starts the upward search for config files at `folder`, for a tool that looks beside each
    /// file that it works on. Paths on the command line still start at the working directory.
    ///
    /// ```
    /// use underlay::{Snapshot, Underlay};
    ///
    /// let dir = tempfile::tempdir()?;
    /// std::fs::create_dir(dir.path().join("docs"))?;
    /// std::fs::write(dir.path().join("docs/fmt.toml"), "width = 72")?;
    ///
    /// let command = clap::Command::new("fmt").arg(clap::arg!(--width <N>));
    /// let line = Snapshot::new(["fmt"]).dir(dir.path()).search_from("docs");
    /// let resolved = Underlay::new(command).project_file("fmt.toml").try_resolve(&line)?;
    /// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "72");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    #[must_use]
    pub fn search_from(self, folder: impl Into<PathBuf>) -> Self {
        Self { search_from: Some(folder.into()), ..self }
    }

    /// The folder at `path`, or else the folder that a file at `path` is in.
    pub(crate) fn folder_of(&self, path: &Path) -> PathBuf {
        let mut folder = self.locate(path);
        if !folder.is_dir() {
            folder.pop();
        }
        folder
    }

    /// The first folder of the upward search.
    pub(crate) fn search_start(&self) -> Option<PathBuf> {
        let Some(folder) = &self.search_from else { return self.dir.clone() };
        let folder = self.locate(folder);
        // The folders above `a/../b` do not include `a`.
        let goes_up = folder.components().any(|part| part == std::path::Component::ParentDir);
        Some(if goes_up { folder.canonicalize().unwrap_or(folder) } else { folder })
    }

    /// A variable's value. Empty means unset.
    pub(crate) fn get(&self, name: impl AsRef<OsStr>) -> Option<&OsStr> {
        self.get_even_empty(name.as_ref()).filter(|value| !value.is_empty())
    }

    #[inline(never)]
    pub(crate) fn get_even_empty(&self, name: &OsStr) -> Option<&OsStr> {
        let matches = |known: &OsStr| {
            if cfg!(windows) { known.eq_ignore_ascii_case(name) } else { known == name }
        };
        self.vars.iter().find(|(known, _)| matches(known)).map(|(_, value)| &**value)
    }

    /// `name` as it is compared. On Windows its letter case does not matter.
    pub(crate) fn variable_name(name: &OsStr) -> std::borrow::Cow<'_, str> {
        let name = name.to_str().unwrap_or_default();
        if cfg!(windows) { name.to_ascii_uppercase().into() } else { name.into() }
    }

    /// A variable that names a folder. The XDG specification has relative ones ignored.
    pub(crate) fn folder(&self, name: &str) -> Option<PathBuf> {
        self.get(name).map(PathBuf::from).filter(|path| path.is_absolute())
    }

    #[inline(never)]
    pub(crate) fn home(&self) -> Option<&Path> {
        self.get("HOME")
            .or_else(|| self.get("USERPROFILE").filter(|_| cfg!(windows)))
            .map(Path::new)
    }

    /// Expands a leading `~/`. `None` if there is one and no home folder to put in its place.
    #[inline(never)]
    pub(crate) fn expand_home(&self, path: &Path) -> Option<PathBuf> {
        match path.strip_prefix("~") {
            Ok(rest) if rest.as_os_str().is_empty() => self.home().map(Path::to_owned),
            Ok(rest) => self.home().map(|home| home.join(rest)),
            Err(_) => Some(path.to_owned()),
        }
    }

    /// Expands a leading `$NAME/` or `${NAME}/`. The error says which variable is not set.
    pub(crate) fn expand_variable(&self, path: &str) -> Result<PathBuf, String> {
        let is_name = |name: &&str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
                && text::is_ascii_word(name)
        };
        let Some((first, rest)) =
            path.strip_prefix('$').and_then(|path| path.split_once(std::path::is_separator))
        else {
            return Ok(path.into());
        };
        let name =
            Some(first.strip_prefix('{').and_then(|name| name.strip_suffix('}')).unwrap_or(first))
                .filter(is_name);
        let Some(name) = name else { return Ok(path.into()) };
        let value = self.get(name).ok_or_else(|| format!("{name} is not set"))?;
        Ok(Path::new(value).join(rest.trim_start_matches(std::path::is_separator)))
    }

    /// Where `path` is, seen from the working directory.
    #[inline(never)]
    pub(crate) fn locate(&self, path: &Path) -> PathBuf {
        let Some(dir) = &self.dir else { return path.to_owned() };
        let joined = dir.join(path);
        let mut tidy = PathBuf::with_capacity(joined.as_os_str().len());
        tidy.extend(joined.components());
        tidy
    }

    /// `path` with `~` for the home folder.
    pub(crate) fn shorten(&self, path: &Path) -> PathBuf {
        let home = self.home().filter(|home| home.parent().is_some());
        home.and_then(|home| path.strip_prefix(home).ok())
            .map_or_else(|| path.to_owned(), |rest| Path::new("~").join(rest))
    }

    /// The terminal's width, or else `COLUMNS`.
    pub(crate) fn columns(&self) -> Option<usize> {
        #[cfg(unix)]
        if self.live {
            let size = rustix::termios::tcgetwinsize(std::io::stdout())
                .or_else(|_| rustix::termios::tcgetwinsize(std::io::stderr()));
            if let Some(size) = size.ok().filter(|size| size.ws_col > 0) {
                return Some(size.ws_col.into());
            }
        }
        self.get("COLUMNS")?.to_str()?.parse().ok().filter(|columns| *columns > 0)
    }

    /// The width that a listing must fit. One that goes into a pipe has each row on one line.
    pub(crate) fn listing_columns(&self) -> Option<usize> {
        self.columns().filter(|_| !self.live || std::io::stdout().is_terminal())
    }

    /// The name of the user's shell, such as `zsh`.
    pub(crate) fn login_shell(&self) -> Option<&str> {
        Path::new(self.get("SHELL")?).file_stem()?.to_str()
    }

    pub(crate) fn stderr_is_terminal(&self) -> bool {
        self.live && std::io::stderr().is_terminal()
    }

    /// A command that would start with this environment and directory.
    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> std::process::Command {
        let mut command = std::process::Command::new(program);
        command.env_clear().envs(self.vars.iter().map(|(name, value)| (name, value)));
        if let Some(dir) = self.dir.as_ref().filter(|_| !self.live) {
            command.current_dir(dir);
        }
        command
    }

    /// The paths in a variable such as `PATH`.
    #[inline(never)]
    pub(crate) fn paths(&self, name: &str) -> Vec<PathBuf> {
        let all = std::env::split_paths(self.get(name).unwrap_or_default());
        all.filter(|path| !path.as_os_str().is_empty()).collect()
    }
}

impl fmt::Debug for Snapshot {
    /// Shows neither the arguments nor the variables, which may hold secrets.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("dir", &self.dir).finish_non_exhaustive()
    }
}

//! `Spec`: resolving a script's command line, and handing the result over.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;
use std::rc::Rc;
use std::sync::Arc;

use super::naming::{completer, name_of};
use super::shell;
use super::toml::check;
use super::toml::command::Header;
use super::toml::node::{Node, Run, Shared};
use super::values::Values;
use crate::answers::advice::{self, Finding};
use crate::answers::complete;
use crate::base::error::print_warnings;
use crate::base::json::Json;
use crate::base::shell::Shell;
use crate::base::{process, text};
use crate::definition::tree::reset;
use crate::{Error, ErrorKind, Snapshot, Underlay};

/// A program described in a file: TOML, a script with a `# /// underlay` block, or a PHIL master.
///
/// ```
/// use underlay::{Format, Snapshot, Spec};
///
/// let spec = Spec::new("examples/app.toml");
/// let json = spec.parse(&Snapshot::new(["app", "lux"]).var("APP_FOO", "hi"), Format::Json)?.0;
/// assert!(json.contains(r#""foo": "hi""#));
/// # Ok::<(), underlay::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spec {
    pub(super) path: PathBuf,
    call: Option<String>,
}

/// The language that [`Spec::parse`] answers in.
///
/// ```
/// use underlay::{Format, Snapshot, Spec};
///
/// let line = Snapshot::new(["app", "lux", "--foo", "hi"]);
/// let (code, _warnings) = Spec::new("examples/app.toml").parse(&line, Format::Bash)?;
/// assert!(code.contains("opt_foo='hi'"));
/// # Ok::<(), underlay::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One JSON object.
    Json,
    /// Code for bash to evaluate.
    Bash,
    /// Code for zsh to evaluate.
    Zsh,
    /// Code for fish to evaluate.
    Fish,
    /// Code for any POSIX shell to evaluate.
    Sh,
}

impl Format {
    fn shell(self) -> Option<Shell> {
        match self {
            Self::Json => None,
            Self::Bash => Some(Shell::Bash),
            Self::Zsh => Some(Shell::Zsh),
            Self::Fish => Some(Shell::Fish),
            Self::Sh => Some(Shell::Sh),
        }
    }

    /// The code that stops a script after [`Spec::parse`] has failed with `error`. For JSON it is empty.
    pub fn stop(self, error: &Error) -> String {
        self.shell().map(|shell| shell::exit(error.exit_code(), shell)).unwrap_or_default()
    }
}

/// What a command line comes to.
pub(crate) enum Ending {
    /// With the `run` of the command, then that of each link of the chain.
    Values(Values, Vec<Option<Run>>),
    Plugin(Command),
}

impl Spec {
    /// The spec in the file at `path`. It is read by each method, and only as far as that needs.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), call: None }
    }

    /// Makes the shell code of [`parse`](Self::parse) end by calling the command's function:
    /// `cmd_db_migrate` for the prefix `cmd`.
    ///
    /// ```
    /// use underlay::{Format, Snapshot, Spec};
    ///
    /// let spec = Spec::new("examples/app.toml").call("cmd");
    /// let (code, _warnings) = spec.parse(&Snapshot::new(["app", "db", "migrate"]), Format::Bash)?;
    /// assert!(code.contains("cmd_db_migrate"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    #[must_use]
    pub fn call(self, prefix: impl Into<String>) -> Self {
        Self { call: Some(prefix.into()), ..self }
    }

    #[cfg(feature = "phil")]
    fn master(&self) -> Option<crate::spec::phil::program::Program<'_>> {
        (crate::formats::FileFormat::of(&self.path) == Some(crate::formats::FileFormat::Phil))
            .then(|| crate::spec::phil::program::Program(&self.path))
    }

    fn open(&self, snapshot: &Snapshot, shortcut: bool) -> Result<(Header, Node), Error> {
        let shared = Shared {
            snapshot: Arc::new(snapshot.clone()),
            shortcut,
            runs: Default::default(),
            deprecated: Default::default(),
            mounted: Default::default(),
        };
        Node::open(&self.path, Rc::new(shared))
    }

    /// With everything but the commands.
    fn underlay(
        &self,
        header: &Header,
        tree: impl FnOnce(clap::Command) -> Result<crate::Tree, Error>,
    ) -> Result<Underlay, Error> {
        let name = header.name.clone().unwrap_or_else(|| name_of(&self.path));
        let command = clap::Command::new(name.clone())
            .bin_name(name)
            .version(reset(header.version.clone().map(Into::into)));
        let mut underlay = Underlay::new(tree(command)?);
        #[cfg(feature = "form")]
        {
            underlay = underlay.form();
        }
        underlay.program.choices.precedence = header.precedence;
        // A spec has no completer to run, and no plain clap program whose errors it must keep.
        underlay.program.choices.restarts_for_completer = false;
        underlay.program.choices.reads_bare_fractions = true;
        underlay.program.choices.advises_on_dashed_values = true;
        underlay = header
            .project_tables
            .iter()
            .fold(underlay, |underlay, (file, table)| underlay.project_table(file, table));
        underlay = header.user_files.iter().fold(underlay, Underlay::user_file);
        underlay = header.dotenv.iter().fold(underlay, Underlay::dotenv);
        if let Some(prefix) = &header.env_prefix {
            underlay = underlay.env_prefix(prefix);
        }
        underlay = header.project_file.iter().fold(underlay, Underlay::project_file);
        underlay.program.choices.strict = header.strict;
        Ok(underlay)
    }

    /// Examines the whole spec, and those it mounts. The error lists every mistake with its line.
    pub fn check(&self, snapshot: &Snapshot) -> Result<(), Error> {
        #[cfg(feature = "phil")]
        if let Some(master) = self.master() {
            return master.check(snapshot);
        }
        let (header, node) = self.open(snapshot, false)?;
        let named = self.underlay(&header, |command| Ok(command.into()))?;
        Error::all(check::Checker::check(&node, &named.program)).map_or(Ok(()), Err)
    }

    /// Lists what the author should decide, as [`Underlay::audit`] does. Each finding has its place
    /// in the spec, and the line that settles it.
    ///
    /// ```
    /// use underlay::{Snapshot, Spec};
    ///
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("rm.toml"), "options.force = { type = 'bool' }")?;
    /// let findings = Spec::new("rm.toml").audit(&Snapshot::new(["rm"]).dir(dir.path()))?;
    /// assert!(findings[0].starts_with("rm.toml:1: --force") && findings[0].contains("argv-only = true"));
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn audit(&self, snapshot: &Snapshot) -> Result<Vec<String>, Error> {
        #[cfg(feature = "phil")]
        if self.master().is_some() {
            return Ok(Vec::new());
        }
        let (header, root) = self.open(snapshot, false)?;
        let mut underlay = self.underlay(&header, |command| root.clone().tree(command))?;
        let mut lines = Vec::new();
        for Finding { path, name, text, mark, or_else: (other, meaning) } in
            advice::findings(&mut underlay.program)?
        {
            let node = path.iter().try_fold(root.clone(), |node, command| node.child(command))?;
            let at = node
                .def
                .options
                .iter()
                .find(|option| option.name == name)
                .map_or(0, |option| option.at);
            let place = format!("{}:{}", text::path(&node.file.label), node.file.line(at));
            lines.push(format!(
                "{place}: {text}\n  {} = true  # or {other} = true {meaning}",
                mark.replace('_', "-")
            ));
        }
        Ok(lines)
    }

    /// The program's manual, as [`Underlay::man_page`] gives it.
    #[cfg(feature = "man")]
    pub fn man_page(&self, snapshot: &Snapshot) -> Result<String, Error> {
        self.documented(snapshot)?.man_page()
    }

    /// The manual in Markdown, as [`Underlay::markdown`] gives it.
    #[cfg(feature = "man")]
    pub fn markdown(&self, snapshot: &Snapshot) -> Result<String, Error> {
        self.documented(snapshot)?.markdown()
    }

    #[cfg(feature = "man")]
    fn documented(&self, snapshot: &Snapshot) -> Result<Underlay, Error> {
        #[cfg(feature = "phil")]
        if let Some(master) = self.master() {
            return master.underlay(snapshot);
        }
        // With no home folder, a default keeps its `~`.
        let (header, node) =
            self.open(&snapshot.clone().var("HOME", "").var("USERPROFILE", ""), false)?;
        self.underlay(&header, |command| node.tree(command))
    }

    pub(super) fn resolve(
        &self,
        snapshot: &Snapshot,
        shortcut: bool,
    ) -> Result<(Ending, Vec<String>), Error> {
        #[cfg(feature = "phil")]
        if let Some(master) = self.master() {
            return master
                .resolve(snapshot)
                .map(|(values, warnings)| (Ending::Values(values, Vec::new()), warnings));
        }
        let (header, node) = self.open(snapshot, shortcut)?;
        let (shared, warning) = (node.shared.clone(), node.file.warning.clone());
        let mut underlay = self.underlay(&header, |command| node.tree(command))?;
        underlay.program.choices.completer = completer(&self.path, snapshot);
        let mut resolved = underlay.try_resolve(snapshot)?;
        let mut warnings: Vec<String> =
            warning.into_iter().chain(resolved.warnings().iter().cloned()).collect();
        for (path, advice) in shared.deprecated.borrow().iter() {
            if std::iter::once(&resolved)
                .chain(resolved.chain())
                .any(|link| link.command().starts_with(path))
            {
                let name = if path.is_empty() {
                    "this program".to_owned()
                } else {
                    format!("the command '{}'", path.join(" "))
                };
                let colon = if advice.is_empty() { "" } else { ": " };
                warnings.push(text::printable(&format!("{name} is deprecated{colon}{advice}")));
            }
        }
        if let Some(plugin) = resolved.take_plugin() {
            return Ok((Ending::Plugin(plugin), warnings));
        }
        let runs = shared.runs.borrow();
        let commands = std::iter::once(&resolved)
            .chain(resolved.chain())
            .map(|link| runs.get(link.command()).cloned())
            .collect();
        Ok((Ending::Values(Values::of(&resolved), commands), warnings))
    }

    /// Resolves `snapshot` and returns the result in `format`, then the warnings. A line that is
    /// answered, such as `--help`, is a result too: it makes the script print the answer and stop.
    pub fn parse(
        &self,
        snapshot: &Snapshot,
        format: Format,
    ) -> Result<(String, Vec<String>), Error> {
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
                && name != "_"
                && text::is_ascii_word(name)
        };
        match self.call.as_deref() {
            Some(_) if format == Format::Json => {
                Err(Error::usage("only a shell can call a function; name one with --as"))
            }
            Some(prefix) if !is_name(prefix) => Err(Error::usage(
                "the prefix to call must be letters, digits and '_', and start with no digit",
            )),
            call => rendered(self.resolve(snapshot, true), snapshot, format, call),
        }
    }

    /// Resolves `snapshot` and replaces this process with the command's `run`. Without one it prints
    /// the settings and exits, as it does after help or an error.
    pub fn run(&self, snapshot: &Snapshot) -> ! {
        #[cfg(feature = "phil")]
        if let Some(master) = self.master() {
            master.print(snapshot).exit();
        }
        let (ending, warnings) = match self.resolve(snapshot, true) {
            Err(error) if error.kind() != ErrorKind::Answered && complete::is_request(snapshot) => {
                Error::answer("").exit()
            }
            result => result.unwrap_or_else(|error| error.exit()),
        };
        print_warnings(&warnings, None);
        match ending {
            Ending::Values(values, runs) => super::run::start(&values, runs, snapshot),
            Ending::Plugin(plugin) => process::exec(plugin),
        }
    }
}

pub(super) fn rendered(
    result: Result<(Ending, Vec<String>), Error>,
    snapshot: &Snapshot,
    format: Format,
    call: Option<&str>,
) -> Result<(String, Vec<String>), Error> {
    let line = |json: Json| format!("{json}\n");
    let not_text = || Error::value("the output is not valid UTF-8, which JSON cannot carry");
    match (result, format.shell()) {
        (Ok((Ending::Values(values, _), warnings)), None) => Ok((line(values.json()?), warnings)),
        (Ok((Ending::Values(values, _), warnings)), Some(shell)) => {
            Ok((shell::result(&values, shell, call, snapshot)?, warnings))
        }
        (Ok((Ending::Plugin(plugin), warnings)), shell) => {
            let words: Vec<&OsStr> =
                std::iter::once(plugin.get_program()).chain(plugin.get_args()).collect();
            let changed = plugin
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?)))
                .filter(|(name, value)| snapshot.get(name).unwrap_or_default() != *value);
            let Some(shell) = shell else {
                let variables: Option<Vec<_>> = changed
                    .map(|(name, value)| Some((name.to_str()?, Json::text(value.to_str()?))))
                    .collect();
                let words: Option<Vec<&str>> = words.iter().map(|word| word.to_str()).collect();
                let plugin = [
                    ("argv", Json::texts(words.ok_or_else(not_text)?)),
                    ("env", Json::object(variables.ok_or_else(not_text)?)),
                ];
                return Ok((line(Json::object([("plugin", Json::object(plugin))])), warnings));
            };
            Ok((shell::exec(changed, &words, shell), warnings))
        }
        (Err(error), _) if error.kind() != ErrorKind::Answered => Err(error),
        (Err(answer), None) => {
            let output = String::from_utf8(answer.to_bytes()).map_err(|_| not_text())?;
            Ok((
                line(Json::object([("done", Json::Bool(true)), ("output", Json::Text(output))])),
                answer.warnings().to_vec(),
            ))
        }
        (Err(answer), Some(shell)) => {
            Ok((shell::answer(&answer, shell, snapshot), answer.warnings().to_vec()))
        }
    }
}

//! Why a command line did not end in values: it was answered, or something is wrong.

use std::fmt;
use std::io::{self, Write as _};

use super::map::TextSet;
use super::origin::Origin;
use super::styled;

/// A command line that was answered (help, `config list`, TAB) or refused.
///
/// Like [`clap::Error`], it knows what to print and which status to exit with. Secrets are masked
/// in all of it, the answer to `config get` aside.
///
/// ```
/// # use clap::{Command, arg};
/// # use underlay::{Snapshot, Underlay};
/// let port = arg!(--port <PORT>).value_parser(clap::value_parser!(u16));
/// let line = Snapshot::new(["app"]).var("APP_PORT", "http");
/// let error = Underlay::new(Command::new("app").arg(port)).try_resolve(&line).unwrap_err();
/// assert!(error.to_string().starts_with("error: APP_PORT: invalid value 'http'"));
/// assert_eq!(error.exit_code(), 2);
/// ```
pub struct Error(Box<Inner>);

struct Inner {
    kind: ErrorKind,
    body: Body,
    warnings: Vec<String>,
    /// The command whose colours the warnings get.
    palette: Option<Box<clap::Command>>,
    key: Option<String>,
    origin: Option<Origin>,
    /// Whether all that is wrong is that a required setting has no value yet.
    is_about_missing: bool,
}

enum Body {
    Clap(clap::Error),
    Message(String),
    Output(Vec<u8>),
}

/// The broad cause of an [`Error`].
///
/// ```
/// # use clap::{Command, arg};
/// # use underlay::{ErrorKind, Snapshot, Underlay};
/// let kind_of = |line: &[&str]| {
///     Underlay::new(Command::new("app")).try_resolve(&Snapshot::new(line)).unwrap_err().kind()
/// };
/// assert_eq!(kind_of(&["app", "--help"]), ErrorKind::Answered);
/// assert_eq!(kind_of(&["app", "--what"]), ErrorKind::Usage);
/// assert_eq!(kind_of(&["app", "--config", "missing.toml"]), ErrorKind::File);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Nothing is wrong: the line asked for help, the version, completion or a `config` command.
    Answered,
    /// The command line is wrong or incomplete.
    Usage,
    /// A file cannot be read, parsed or written, or a [`Source`](crate::Source) failed.
    File,
    /// A key or value in a file, variable or source is wrong.
    Value,
    /// The program's own definition is wrong.
    Definition,
    /// The user ended the form with Ctrl-C. There is nothing to print.
    Interrupted,
}

impl Error {
    #[cold]
    #[inline(never)]
    fn with(kind: ErrorKind, body: Body) -> Self {
        Self(Box::new(Inner {
            kind,
            body,
            warnings: Vec::new(),
            palette: None,
            key: None,
            origin: None,
            is_about_missing: false,
        }))
    }

    /// An error with this message, which must be printable already.
    #[cold]
    #[inline(never)]
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self::with(kind, Body::Message(message.to_string()))
    }

    pub(crate) fn usage(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn file(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::File, message)
    }

    pub(crate) fn value(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Value, message)
    }

    /// A failure to `verb` the file at `path`.
    pub(crate) fn io(verb: &str, path: &std::path::Path, error: &io::Error) -> Self {
        Self::file(format!(
            "cannot {verb} {}: {}",
            super::secret::show(path.as_os_str(), false),
            crate::base::text::cause(error)
        ))
    }

    pub(crate) fn answer(output: impl Into<Vec<u8>>) -> Self {
        Self::with(ErrorKind::Answered, Body::Output(output.into()))
    }

    #[cfg(feature = "form")]
    pub(crate) fn interrupted() -> Self {
        Self::with(ErrorKind::Interrupted, Body::Output(Vec::new()))
    }

    /// Notes the setting that the error is about, and where its value came from.
    pub(crate) fn at(mut self, key: &str, origin: Option<&Origin>) -> Self {
        (self.0.key, self.0.origin) = (Some(key.to_owned()), origin.cloned());
        self
    }

    pub(crate) fn about_missing(mut self) -> Self {
        self.0.is_about_missing = true;
        self
    }

    pub(crate) fn is_about_missing(&self) -> bool {
        self.0.is_about_missing
    }

    /// A copy of an error that is only a message.
    pub(crate) fn duplicate(&self) -> Self {
        let mut copy = Self::new(self.kind(), self.message());
        (copy.0.key, copy.0.origin) = (self.0.key.clone(), self.0.origin.clone());
        copy
    }

    /// The dotted key of the setting whose value is wrong or missing. Of several, it is the first.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let port = arg!(--port <PORT>).value_parser(clap::value_parser!(u16));
    /// let line = Snapshot::new(["app"]).var("APP_PORT", "http");
    /// let error = Underlay::new(Command::new("app").arg(port)).try_resolve(&line).unwrap_err();
    /// assert_eq!(error.key(), Some("port"));
    /// assert_eq!(error.origin().unwrap().to_string(), "APP_PORT");
    /// ```
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// Where the wrong value of [`key`](Self::key) came from.
    pub fn origin(&self) -> Option<&Origin> {
        self.0.origin.as_ref()
    }

    /// Adds a tip to an error about the command line.
    pub(crate) fn with_tip(mut self, tip: &str) -> Self {
        use clap::error::{ContextKind, ContextValue};
        match &mut self.0.body {
            _ if self.0.kind != ErrorKind::Usage => {}
            Body::Clap(error) => {
                let mut tips = vec![tip.to_owned().into()];
                if let Some(ContextValue::StyledStrs(others)) = error.get(ContextKind::Suggested) {
                    tips.extend_from_slice(others);
                }
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips));
            }
            Body::Message(message) => message.extend(["\n\n  tip: ", tip]),
            Body::Output(_) => {}
        }
        self
    }

    /// One error that reports all of `errors`, if there are any.
    pub(crate) fn all(mut errors: Vec<Self>) -> Option<Self> {
        if errors.len() < 2 {
            return errors.pop();
        }
        let mut seen = TextSet::default();
        let messages: Vec<String> =
            errors.iter().map(Self::message).filter(|text| seen.insert(text)).collect();
        let mut all = errors[0].duplicate();
        all.0.body = Body::Message(messages.join("\nerror: "));
        Some(all)
    }

    /// The text, without the leading `error: `.
    pub(crate) fn message(&self) -> String {
        let text = self.to_string();
        text.strip_prefix("error: ").unwrap_or(&text).trim_end().to_owned()
    }

    pub(crate) fn with_warnings(mut self, mut warnings: Vec<String>) -> Self {
        warnings.append(&mut self.0.warnings);
        self.0.warnings = warnings;
        self
    }

    /// Like [`with_warnings`](Self::with_warnings), in the colours of `command`. A warning that the
    /// error repeats is left out.
    pub(crate) fn with_warnings_of(
        mut self,
        mut warnings: Vec<String>,
        command: &clap::Command,
    ) -> Self {
        if self.kind() != ErrorKind::Answered {
            let message = self.message();
            warnings.retain(|warning| !message.contains(warning.as_str()));
        }
        self.0.palette = (!warnings.is_empty()).then(|| Box::new(command.clone()));
        self.with_warnings(warnings)
    }

    /// The text with its colours, if it has any.
    #[cfg(feature = "spec")]
    pub(crate) fn in_colour(&self) -> Option<String> {
        let Body::Clap(error) = &self.0.body else { return None };
        Some(styled::ansi(&error.render())).filter(|text| text.contains('\x1b'))
    }

    /// Takes on the colours of `command`.
    pub(crate) fn styled(mut self, command: &clap::Command) -> Self {
        if let Body::Message(message) = &self.0.body {
            let raw =
                clap::Error::raw(clap::error::ErrorKind::InvalidValue, format!("{message}\n"));
            self.0.body = Body::Clap(raw.with_cmd(command));
        }
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The status to exit with: 0 for an answered line, 130 after Ctrl-C, and 2 otherwise.
    pub fn exit_code(&self) -> i32 {
        match self.kind() {
            ErrorKind::Answered => 0,
            ErrorKind::Interrupted => 130,
            _ => 2,
        }
    }

    /// What was noticed on the way, such as an unknown key.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The text without colours. Unlike `to_string`, it keeps the bytes of a value that is not UTF-8.
    pub fn to_bytes(&self) -> Vec<u8> {
        match &self.0.body {
            Body::Output(bytes) => bytes.clone(),
            _ => self.to_string().into_bytes(),
        }
    }

    /// Converts this to a clap error, for a program that handles those. An answer has the kind
    /// `DisplayHelp`, and ends in one newline. The warnings go to stderr now, since a clap error
    /// cannot hold them.
    pub fn into_clap(self) -> clap::Error {
        use clap::error::ErrorKind;
        print_warnings(self.warnings(), self.0.palette.as_deref());
        match self.0.body {
            Body::Clap(error) => error,
            Body::Message(message) => {
                clap::Error::raw(ErrorKind::InvalidValue, format!("{message}\n"))
            }
            Body::Output(bytes) => styled::message(
                String::from_utf8_lossy(&bytes).into_owned(),
                &clap::Command::new(""),
                false,
            ),
        }
    }

    /// Prints the warnings to stderr, then an answer to stdout or an error to stderr.
    pub fn print(&self) -> io::Result<()> {
        print_warnings(self.warnings(), self.0.palette.as_deref());
        match &self.0.body {
            Body::Clap(error) => error.print(),
            Body::Message(_) => write!(io::stderr(), "{self}"),
            Body::Output(bytes) => {
                io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
            }
        }
    }

    /// Prints, then exits with [`exit_code`](Self::exit_code). A closed pipe is no failure; an
    /// answer that could not be written for another reason is.
    pub fn exit(&self) -> ! {
        match self.print() {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                let _ = writeln!(
                    io::stderr(),
                    "error: cannot write the output: {}",
                    crate::base::text::cause(&error)
                );
                std::process::exit(2)
            }
            _ => std::process::exit(self.exit_code()),
        }
    }
}

/// Prints in the colours of `command`, or in clap's own.
pub(crate) fn print_warnings(warnings: &[String], command: Option<&clap::Command>) {
    if warnings.is_empty() {
        return;
    }
    let standard = clap::Command::new("");
    let command = command.unwrap_or(&standard);
    let label = styled::painted("warning:", command.get_styles().get_invalid());
    let text = format!("{label} {}\n", warnings.join(&format!("\n{label} ")));
    let _ = styled::message(text, command, true).print();
}

impl From<clap::Error> for Error {
    fn from(error: clap::Error) -> Self {
        Self::with(
            if error.use_stderr() { ErrorKind::Usage } else { ErrorKind::Answered },
            Body::Clap(error),
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.body {
            Body::Clap(error) => error.render().fmt(f),
            Body::Message(message) => writeln!(f, "error: {message}"),
            Body::Output(bytes) => String::from_utf8_lossy(bytes).fmt(f),
        }
    }
}

impl fmt::Debug for Error {
    /// Leaves out an answer's text, which for `config get` may be a secret.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Error");
        out.field("kind", &self.kind());
        if !matches!(self.0.body, Body::Output(_)) {
            out.field("message", &self.message());
        }
        out.field("warnings", &self.0.warnings).finish()
    }
}

impl std::error::Error for Error {}

/// What the stages of the pipeline found wrong. They carry on, because help, TAB and `config`
/// show what they can; a run stops if there is any error.
#[derive(Default)]
pub(crate) struct Diagnostics {
    pub(crate) errors: Vec<Error>,
    warnings: Vec<String>,
    unshown: usize,
    /// Whether a stage stopped looking, so that there are more warnings than were counted.
    pub(crate) is_cut_short: bool,
}

impl Diagnostics {
    const MOST_WARNINGS: usize = 20;

    /// Adds a warning. `message` is not called once the warnings are too many to show.
    pub(crate) fn warn(&mut self, message: impl FnOnce() -> String) {
        if self.warnings.len() >= Self::MOST_WARNINGS {
            self.unshown += 1;
        } else {
            self.add_warning(message());
        }
    }

    #[cold]
    #[inline(never)]
    fn add_warning(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }

    /// Makes a warning of each error after the first `count`, unless it is about what was typed.
    pub(crate) fn forgive(&mut self, count: usize) {
        for error in self.errors.split_off(count) {
            if error.origin().is_some_and(Origin::is_typed) {
                self.errors.push(error);
            } else {
                self.warn(|| error.message());
            }
        }
    }

    pub(crate) fn stop_on_errors(&mut self) -> Result<(), Error> {
        match Error::all(std::mem::take(&mut self.errors)) {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    /// The warnings, followed by the errors that stopped nothing.
    pub(crate) fn into_warnings(mut self) -> Vec<String> {
        for error in std::mem::take(&mut self.errors) {
            self.warn(|| error.message());
        }
        if self.unshown > 0 {
            let at_least = if self.is_cut_short { "at least " } else { "" };
            self.warnings.push(format!("{at_least}{} more warnings are not shown", self.unshown));
        }
        self.warnings
    }
}

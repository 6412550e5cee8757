//! What an author or a packager asks of the definition, with no command line.

use std::fmt;

use super::Underlay;
use crate::answers::config;
use crate::{Error, Typed};

/// # For authors and packagers
impl Underlay {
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
        self.program.choose_places(&|_| Typed::NOTHING);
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

    /// What `config init` prints, for a package to install. No config file or variable is read.
    ///
    /// ```
    /// let command = clap::Command::new("app").arg(clap::arg!(--width <N>));
    /// assert!(underlay::Underlay::new(command).template()?.contains("width"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn template(mut self) -> Result<String, Error> {
        config::packaged(&mut self.program, config::Packaged::Template)
    }

    /// What `config schema` prints, for a package to install. No config file or variable is read.
    pub fn schema(mut self) -> Result<String, Error> {
        config::packaged(&mut self.program, config::Packaged::Schema)
    }
}

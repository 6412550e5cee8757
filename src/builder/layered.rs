//! The one changed line.

use std::ffi::OsString;

use serde_core::de::DeserializeOwned;

use super::Underlay;
use crate::{Error, Snapshot};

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

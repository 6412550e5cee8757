//! Config files, environment variables, truthful help and TAB completion for any [clap] program.
//!
//! Change `Cli::parse()` to [`Cli::parse_layered()`](Layered::parse_layered). An option that is not
//! typed then takes its value from a config file, else from a variable, else from its built-in
//! default, and `--help` and TAB say which.
//!
//! ```
//! use clap::Parser;
//! use underlay::{Layered, Snapshot};
//!
//! #[derive(Parser)]
//! #[command(name = "app")]
//! struct Cli {
//!     /// Port to listen on
//!     #[arg(long, default_value_t = 8080)]
//!     port: u16,
//!     #[arg(long)]
//!     host: String,
//! }
//!
//! // A program calls `Cli::parse_layered()`. A test hands over a snapshot instead.
//! let dir = tempfile::tempdir()?;
//! std::fs::write(dir.path().join("my.conf"), "port = 9000")?;
//! let line = Snapshot::new(["app", "--config", "my.conf"]).dir(dir.path()).var("APP_HOST", "example.org");
//!
//! let cli = Cli::try_parse_layered(&line)?;
//! assert_eq!((cli.port, cli.host.as_str()), (9000, "example.org"));
//!
//! let help = Cli::try_parse_layered(&line.args(["app", "--help", "--config", "my.conf"])).err().unwrap();
//! assert!(help.to_string().contains("[default: 9000, from my.conf:1] [env: APP_PORT]"));
//! # Ok::<(), underlay::BoxError>(())
//! ```
//!
//! [`Underlay`] is the same with choices: precedence, a project file, [`Setting`] marks, tables and
//! [`Source`]s of your own. [`Tree`] and [`Handlers`] are for large programs that need routing.

// What a user of the library sees.
mod builder;
mod error;
mod origin;
mod resolved;
mod setting;
mod snapshot;
mod source;

// The pipeline: `sniff` walks the line through `program`; `layers` reads `formats`; `resolve` picks
// the winners; `parse` hands them to clap.
mod formats;
mod layers;
mod parse;
mod pipeline;
mod program;
mod resolve;
mod sniff;

// Shared by all.
mod json;
mod order;
mod process;
mod save;
mod secret;
mod text;

// The answers that a line can get in place of values.
mod advice;
mod complete;
mod config;
mod help;

// For the programs that ask for them.
mod handlers;
mod table;

// Other ways to define a program, and other things to make from one.
#[cfg(feature = "man")]
mod man;
#[cfg(feature = "ns-xml")]
pub mod ns_xml;
#[cfg(feature = "phil")]
pub mod phil;
#[cfg(feature = "spec")]
mod spec;

#[cfg(all(any(fuzzing, test), feature = "phil"))]
#[doc(hidden)]
pub mod fuzzing;

pub use builder::{Layered, Underlay};
pub use error::{Error, ErrorKind};
pub use handlers::{Handlers, Outcome};
pub use origin::Origin;
pub use program::added::Addition;
pub use program::tree::Tree;
pub use resolved::Resolved;
pub use setting::{Marked, Setting};
pub use snapshot::Snapshot;
pub use source::{BoxError, Precedence, Rank, Source};
#[cfg(feature = "spec")]
pub use spec::{Format, Spec};

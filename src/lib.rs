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

// In the order of their imports: each module uses only those above it. docs/architecture.md has the map.
mod base;

mod formats;

mod types;

mod definition;

mod sniff;

mod layers;

mod merge;

mod parse;

mod answers;

mod resolved;

mod pipeline;

mod builder;

mod handlers;

mod spec;

#[cfg(all(any(fuzzing, test), feature = "cli"))]
#[doc(hidden)]
pub mod fuzzing;

pub use base::error::{Error, ErrorKind};
pub use base::origin::Origin;
pub use base::snapshot::Snapshot;
pub use builder::{Layered, Underlay};
pub use definition::added::Addition;
pub use definition::place::Place;
pub use definition::setting::{Marked, Setting};
pub use definition::source::{BoxError, Precedence, Rank, Source};
pub use definition::tree::Tree;
pub use handlers::{Handlers, Outcome};
pub use resolved::Resolved;
#[cfg(feature = "ns-xml")]
pub use spec::ns_xml;
#[cfg(feature = "phil")]
pub use spec::phil;
#[cfg(feature = "spec")]
pub use spec::script::{Format, Spec};

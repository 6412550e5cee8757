//! Config files, environment variables, truthful help and TAB completion for any [clap] program.
//!
//! - For options alone, change `Cli::parse()` to [`Cli::parse_layered()`](Layered::parse_layered).
//! - For a serde struct of settings too, call [`Layered::parse_with_settings`].
//! - To make choices, build an [`Underlay`]. It takes [`Place`]s to look for files, [`Setting`] marks
//!   and [`Source`]s of your own, and gives a [`Resolved`].
//! - For default, chained, lazy and plug-in commands, see [`Tree`] and [`Handlers`].
//!
//! This page is a [tutorial](#tutorial), followed by [recipes](#recipes) for the usual jobs. The
//! rest of the manual is in the crate's `docs/` folder.
//!
#![doc = include_str!("../docs/tutorial.md")]
//!
#![doc = include_str!("../docs/recipes.md")]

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

mod listing;

mod pipeline;

mod builder;

mod per_folder;

mod handlers;

mod spec;

#[cfg(all(any(fuzzing, test), feature = "cli"))]
#[doc(hidden)]
pub mod fuzzing;

pub use base::error::{Error, ErrorKind};
pub use base::origin::Origin;
pub use base::snapshot::Snapshot;
pub use builder::Underlay;
pub use builder::layered::Layered;
pub use definition::added::Addition;
pub use definition::place::Place;
pub use definition::setting::{Marked, Setting};
pub use definition::source::{BoxError, Precedence, Rank, Source};
pub use definition::tree::Tree;
pub use definition::typed::Typed;
pub use handlers::{Handlers, Outcome};
pub use listing::Row;
pub use merge::rules::Faults;
pub use per_folder::PerFolder;
pub use resolved::Resolved;
#[cfg(feature = "ns-xml")]
pub use spec::ns_xml;
#[cfg(feature = "phil")]
pub use spec::phil;
#[cfg(feature = "spec")]
pub use spec::script::{Format, Spec};

/// Has `cargo test` run the Rust in each of these pages.
#[cfg(doctest)]
macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!($path)]
        struct $name;
    )*};
}

#[cfg(doctest)]
pages! {
    Readme: "../README.md",
    Adopting: "../docs/adopting.md",
    Library: "../docs/library.md",
    Places: "../docs/places.md",
    Routing: "../docs/routing.md",
    Settings: "../docs/settings.md",
}

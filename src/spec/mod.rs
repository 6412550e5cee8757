//! Programs described by a file, and the importers of other such files: what the `underlay` binary
//! is made of. docs/spec.md has the format.
//!
//! A `Spec` (in `script`) is a TOML file that describes a program. `toml` turns it into clap commands
//! with marks, so that it goes through the same stages as a Rust program. `values` collects what a
//! line came to, and `shell` and `run` hand that to a script. `ns_xml` converts another format to a
//! spec, and `phil` reads PHIL masters, which have a grammar of their own.

#[cfg(feature = "spec")]
mod naming;
#[cfg(feature = "ns-xml")]
pub mod ns_xml;
#[cfg(feature = "phil")]
pub mod phil;
#[cfg(feature = "spec")]
mod run;
#[cfg(feature = "spec")]
pub(crate) mod script;
#[cfg(feature = "spec")]
mod shell;
#[cfg(all(test, feature = "spec"))]
mod tests;
#[cfg(feature = "spec")]
mod toml;
#[cfg(feature = "spec")]
mod values;

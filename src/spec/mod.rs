//! Programs described by a file, and the importers of other such files: what the `underlay` binary
//! is made of. docs/spec.md has the format.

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

//! The product, used as its users use it: through the public API, the binary and real shells.
//! What needs a Unix shell, a terminal or links is marked `cfg(unix)`. `.ci/windows` runs the rest under Wine.
#![cfg_attr(not(unix), allow(unused, reason = "some helpers serve only the tests for Unix"))]

mod adoption;
mod agreement;
mod as_typed;
mod audit;
mod binary;
mod config;
mod edit_lines;
mod editing;
mod exact;
mod fields;
mod files;
#[cfg(unix)]
mod form;
mod generate;
mod guards;
mod habits;
mod help;
mod imports;
mod layers;
mod limits;
mod manual;
mod merge_laws;
mod nested_edits;
mod ns_xml;
mod operated;
mod over_fields;
mod own_tools;
mod phil;
mod places;
mod polish;
mod relations;
mod routing;
#[cfg(unix)]
mod saving;
#[cfg(unix)]
mod scripts;
mod secrets;
mod serde_laws;
mod serde_types;
mod shapes;
#[cfg(unix)]
mod shells;
#[cfg(unix)]
mod snapshots;
mod sources;
mod spec_keys;
mod support;
mod tab;
mod tables;
#[cfg(unix)]
mod terminal;
mod trust;

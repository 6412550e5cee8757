//! Reading a spec's TOML into a definition.

pub(super) mod build;
pub(super) mod check;
pub(super) mod command;
mod fields;
mod file;
pub(super) mod node;
mod option;
pub(super) mod outline;
mod rules;
mod scan;
pub(super) mod syntax;
pub(super) mod types;

const MOST_FAULTS: usize = 200;

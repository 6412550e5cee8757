//! Reading a spec's TOML into a definition.
//!
//! A run reads only the commands that it invokes. `outline` finds where each command's text is, and
//! `node` loads one when it is needed. `command` and `option` read its tables, and `build` makes
//! a clap command of them. `check` loads every command, for `underlay check`.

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

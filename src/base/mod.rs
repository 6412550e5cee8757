//! What every stage shares. Nothing here knows of a definition, a layer or a command line.
//!
//! A `Snapshot` is all that is read of the process: its arguments, variables and directory. An
//! `Origin` says where a value came from. An `Error` ends a line, and `Diagnostics` collects errors
//! and warnings while a stage goes on. `text` compares names and makes users' text safe to print,
//! `secret` masks it, and `save` replaces a file without ever losing it. The rest are small tools.

mod attributes;
pub(crate) mod columns;
pub(crate) mod editor;
pub(crate) mod error;
pub(crate) mod folder;
pub(crate) mod json;
pub(crate) mod map;
pub(crate) mod origin;
pub(crate) mod process;
pub(crate) mod save;
pub(crate) mod secret;
pub(crate) mod shell;
#[cfg(unix)]
pub(crate) mod signals;
pub(crate) mod snapshot;
pub(crate) mod sort;
pub(crate) mod styled;
pub(crate) mod text;

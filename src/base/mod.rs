//! The ground floor: what every stage shares. Nothing here knows of a definition, a layer or a line.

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

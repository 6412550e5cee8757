//! The syntax of PHIL, for config files and for the masters of `spec::phil`.

pub(crate) mod config;
pub(crate) mod expand;
pub(crate) mod syntax;
pub(crate) mod words;

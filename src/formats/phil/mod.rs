//! The syntax of PHIL, for config files and for the masters of `spec::phil`.
//!
//! `words` splits the text, and `syntax` builds scopes and definitions of those words. `expand`
//! follows includes and `$variables`. `config` turns the result into a `Document`, like any other
//! config file's.

pub(crate) mod config;
pub(crate) mod expand;
pub(crate) mod syntax;
pub(crate) mod words;

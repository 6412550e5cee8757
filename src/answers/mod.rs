//! What a line can get in place of values. Each answer reads the same merge as a run, and none
//! does any of the program's work.

pub(crate) mod advice;
pub(crate) mod complete;
pub(crate) mod config;
pub(crate) mod help;
#[cfg(feature = "man")]
pub(crate) mod manual;

//! Step 4, deliver: a value in the form that clap or serde takes it.

pub(crate) mod tree;
pub(crate) mod validate;
pub(super) mod words;

//! What the command line holds, for a program whose places depend on it.

use std::ffi::{OsStr, OsString};
use std::fmt;

/// The options that a command line gives, before any config file is read. See
/// [`Underlay::places_with`](crate::Underlay::places_with).
///
/// An option counts if it is typed, or if its own clap `env` is set. Its default does not count.
pub struct Typed {
    /// The id of each option and its first value, in rising order of priority.
    pub(crate) given: Vec<(clap::Id, Option<OsString>)>,
}

impl Typed {
    /// What a line with no options gives.
    pub(crate) const NOTHING: Self = Self { given: Vec::new() };

    /// Whether the argument with this id is given.
    #[must_use]
    pub fn has(&self, id: &str) -> bool {
        self.given.iter().any(|(own, _)| own == id)
    }

    /// The value of the argument with this id, as it was typed. If it is given twice, the last counts.
    #[must_use]
    pub fn value(&self, id: &str) -> Option<&OsStr> {
        self.given.iter().rfind(|(own, _)| own == id)?.1.as_deref()
    }
}

impl fmt::Debug for Typed {
    /// Shows ids and no values, since any of those may be secret.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.given.iter().map(|(id, _)| id)).finish()
    }
}

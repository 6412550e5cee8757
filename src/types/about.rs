//! What an author has written about a type, which is only ever shown.

use crate::formats::Value;

/// What the author has written about a type, beyond what serde needs.
pub(crate) trait Describe: Send + Sync {
    fn about(&self, path: &[Described<'_>]) -> About;
}

/// One step on the way to a position that is to be described.
#[cfg_attr(not(feature = "schemars"), expect(dead_code))]
pub(crate) enum Described<'a> {
    Member(&'a str),
    Entry,
    Item,
    /// The name of a tag, and that of the variant that it chooses.
    Tagged(&'a str, &'a str),
}

#[derive(Default)]
pub(crate) struct About {
    pub(crate) help: String,
    pub(crate) default: Option<Value>,
    pub(crate) members: Vec<String>,
    /// Each choice with its help.
    pub(crate) choices: Vec<(String, String)>,
    /// The least and the greatest number.
    pub(crate) bounds: [Option<String>; 2],
}

//! Settings that are not options: a table of the config files, read into the program's own type.

mod de;
mod keys;
mod leaf;
mod node;
mod questions;

use std::sync::Arc;

use serde_core::de::DeserializeOwned;

pub(crate) use self::keys::Key;
use self::keys::Keys;
pub(crate) use self::leaf::{Leaf, typed};
#[cfg(feature = "phil")]
pub(crate) use self::node::Content;
pub(crate) use self::node::Node;
#[cfg(feature = "yaml")]
pub(crate) use self::node::is_exact_number;
use super::Value;
use crate::Error;

/// A table as the program declares it.
pub(crate) struct Declared {
    pub(crate) name: String,
    /// Makes the table of a name from its keys, the lowest layer's first.
    pub(crate) filled: fn(String, Secrecy, Vec<Key>) -> Arc<dyn Table>,
}

impl Declared {
    pub(crate) fn new<T: DeserializeOwned>(name: String) -> Self {
        let filled = |name, secrecy, keys| -> Arc<dyn Table> {
            let judge = |node: Node, name: &str, secret| node.read::<T>(name, secret).err();
            Arc::new(Keys::new(name, secrecy, keys, judge))
        };
        Self { name, filled }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Secrecy {
    /// The author marked the whole table.
    All,
    /// Each key is secret if its name says so.
    ByName,
}

/// A declared table with its keys. Only [`Declared::new`] names the code behind this, so a program
/// with no table does not link it. Each path starts with the table's own name.
pub(crate) trait Table: Send + Sync {
    fn name(&self) -> &str;

    fn secrecy(&self) -> Secrecy;

    /// All layers as one tree.
    fn merged(&self) -> Node;

    /// Every key of the merged table.
    fn leaves(&self) -> Vec<Leaf>;

    /// The keys of each layer, highest first.
    fn leaves_by_layer(&self) -> Vec<Leaf>;

    /// Every fault that the program would meet. A table that no file has is merely unset.
    fn faults(&self) -> Vec<Error>;

    /// Why the key at `path` cannot have `value`. Other keys that are still missing are no reason.
    fn refusal(&self, path: &[String], value: &Value) -> Option<Error>;

    /// The error for a key that the type has no field for, if it says so.
    fn unknown(&self, path: &[String]) -> Option<Error>;

    /// A struct's field has many spellings, and a map's key only one.
    fn is_same_key(&self, a: &[String], b: &[String]) -> bool;
}

impl dyn Table {
    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T, Error> {
        Ok(self.merged().read(self.name(), self.secrecy() == Secrecy::All)?)
    }
}

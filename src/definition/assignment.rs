//! What an option gives a field when it is typed.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use clap::ArgMatches;

use crate::formats::Value;

/// A value of the program's, or why it could not be serialized.
pub(crate) type Serialized = Result<Value, String>;

/// One `sets`, `sets_to` or `sets_with` mark.
#[derive(Clone)]
pub(crate) struct Assignment {
    /// The dotted key of the field.
    pub(crate) key: String,
    pub(crate) value: Assigned,
}

/// A function of the program's. A panic in it leaves nothing of ours half changed, and `Setting` must
/// stay as unwind safe as it was released.
pub(crate) type Compute = AssertUnwindSafe<Box<dyn Fn(&ArgMatches) -> Serialized + Send + Sync>>;

#[derive(Clone)]
pub(crate) enum Assigned {
    /// The option's own value.
    Own,
    Constant(Serialized),
    Computed(Arc<Compute>),
}

impl fmt::Debug for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Assignment").field("key", &self.key).finish_non_exhaustive()
    }
}

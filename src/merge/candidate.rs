//! What one layer says about one setting, and how high that stands.

use crate::Origin;
use crate::base::error::Diagnostics;
use crate::layers::Trust;
use crate::layers::wanted::Raw;

/// Smaller is higher. Two values of the same priority are from the same section of one file, or
/// from variables that are equally specific.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Priority {
    /// The index of the value's layer.
    pub(crate) layer: usize,
    /// 1 for the invoked command's own section or variable, and 1 more for each level above.
    pub(crate) generality: usize,
    /// Orders variables that are equally general: those that the author named, and those for a
    /// field and for the table that holds it.
    pub(crate) rank: usize,
}

/// What one layer says about one setting.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) priority: Priority,
    pub(crate) origin: Origin,
    pub(crate) raw: Raw,
    pub(crate) trust: Trust,
    /// Whether the value's key was the opposite flag's.
    pub(crate) inverted: bool,
    /// Why the value is ignored, if it is.
    pub(crate) barred: Option<std::rc::Rc<str>>,
}

impl Candidate {
    /// Warns if the value is ignored. `name` is the name of its setting.
    pub(crate) fn warn_if_barred(&self, name: &str, diagnostics: &mut Diagnostics) {
        if let Some(reason) = &self.barred {
            diagnostics.warn(|| format!("{}: '{name}' is ignored: {reason}", self.origin));
        }
    }

    /// A value that is in no layer.
    pub(crate) fn loose(raw: Raw, inverted: bool) -> Self {
        Self {
            priority: Priority::default(),
            origin: Origin::Argv,
            raw,
            trust: Trust::User,
            inverted,
            barred: None,
        }
    }
}

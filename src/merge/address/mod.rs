//! Step 1, address: which setting each entry of each layer is for, and which entries are for none.

pub(super) mod line;
pub(super) mod members;
pub(super) mod options;
pub(super) mod strays;
pub(crate) mod unknown;
pub(crate) mod unknown_variables;
pub(super) mod variables;

//! Step 1, address: which setting each entry of each layer is for, and which entries are for none.

pub(super) mod field_variables;
pub(super) mod line;
pub(super) mod members;
pub(crate) mod names;
mod option_variables;
pub(super) mod options;
mod sections;
pub(super) mod strays;
pub(crate) mod unknown;
pub(crate) mod unknown_variables;
mod variables;
pub(super) mod wanted;

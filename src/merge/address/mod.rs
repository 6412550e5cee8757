//! Step 1, address: which setting each entry of each layer is for, and which entries are for none.

pub(super) mod options;
pub(crate) mod unknown;

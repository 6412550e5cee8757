//! Step 5, show: values as people see them, with their secrets masked.
//!
//! The text of an [`OptValue`](super::OptValue) is private to `merge`. It leaves through this folder:
//! masked, or withheld if it is a secret, or through a function whose name starts with `exposed`.

pub(crate) mod data;
mod defaults;
pub(super) mod mask;
pub(super) mod row;
mod text;

//! Step 5, show: values as people see them, with their secrets masked.

mod defaults;
pub(super) mod mask;
pub(super) mod row;
mod text;

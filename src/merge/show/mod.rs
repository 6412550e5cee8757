//! Step 5, show: values as people see them, with their secrets masked.

mod defaults;
mod text;

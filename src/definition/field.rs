//! What a setting knows of its place in one of the program's serde types.
//!
//! A field of such a type is an `Opt` like any option, with a [`Field`] beside it. An option that
//! shares its key with a field has one too.

use std::sync::Arc;

use super::key::KeyPath;
use crate::formats::Value;

/// What the type says of a value for one field.
pub(crate) trait Judge: Send + Sync {
    /// `value` as a TOML file would hold it for this field: `"8"` becomes a number if the field is one.
    fn typed(&self, value: &Value) -> Value;

    /// Why the field cannot have `value`.
    fn refusal(&self, value: &Value) -> Option<Refusal>;

    /// Whether a key with nothing after its `=` gives the field a value, such as `None`.
    fn takes_empty(&self) -> bool;

    /// Whether a section with no keys would change nothing here.
    fn ignores_empty_section(&self) -> bool;

    /// Whether the type surely takes nothing but what the setting's kind and shape say.
    fn is_certain(&self) -> bool;

    /// Whether the field takes any value, as far as can be told.
    fn is_open_value(&self) -> bool;

    /// Whether the keys of `table` are those of several variants of an untagged enum, so that the
    /// type would read only some of them.
    fn mixes_variants(&self, table: &Value) -> bool;

    /// Whether the field is known to be an `Option`, or may be one.
    fn may_be_null(&self) -> bool;
}

pub(crate) struct Refusal {
    pub(crate) cause: String,
    /// Whether the cause is in the type's own words, which may quote the value.
    pub(crate) may_quote: bool,
    /// The key of what is refused inside the value, if it is not the whole.
    pub(crate) inside: KeyPath,
}

#[derive(Clone)]
pub(crate) struct Field {
    /// The field's key from the top level of a file, as the type spells it.
    pub(crate) path: KeyPath,
    pub(crate) holds: Holds,
    pub(crate) within: Within,
    pub(crate) judge: Arc<dyn Judge>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Holds {
    /// The field holds a scalar, or a list of scalars.
    Value,
    /// The field holds other fields. It is open if it may have keys that have no row.
    Table { is_open: bool },
    /// The field holds items that have rows of their own. `masked` is the whole list with its
    /// secrets masked.
    Items { masked: Value },
}

/// What a field is inside of. Each kind includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub(crate) enum Within {
    Structs,
    /// One variant of an enum, so the field exists only while that is chosen.
    Variant,
    /// An entry of a map, so there may be any number like it.
    Entry,
    /// An item of a list.
    Item,
}

impl Field {
    pub(crate) fn is_table(&self) -> bool {
        matches!(self.holds, Holds::Table { .. })
    }
}

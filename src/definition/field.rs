//! What a setting knows of its place in one of the program's serde types.
//!
//! A field of such a type is an `Opt` like any option, with a [`Field`] beside it. An option has
//! one too if it shares its key with a field, or if it is marked `sets`.

use std::sync::Arc;

use crate::base::text;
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
}

pub(crate) struct Refusal {
    pub(crate) cause: String,
    /// Whether the cause is in the type's own words, which may quote the value.
    pub(crate) may_quote: bool,
}

#[derive(Clone)]
pub(crate) struct Field {
    /// The field's key from the top level of a file, as the type spells it.
    pub(crate) path: Vec<String>,
    pub(crate) tie: Tie,
    pub(crate) holds: Holds,
    pub(crate) within: Within,
    pub(crate) judge: Arc<dyn Judge>,
}

/// How a setting is tied to its field.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tie {
    /// The setting is the field, and no option.
    Itself,
    /// The setting is an option with the same key, so the two are one.
    Joined,
    /// The setting is an option that only gives the field what is typed for it.
    Sets,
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

/// In the path of a field that is only described, these stand for any key of a map and any item of a list.
pub(crate) const ANY_KEY: &str = "\0key";
pub(crate) const ANY_ITEM: &str = "\0item";

/// Whether a part of a field's path stands for every entry or item.
pub(crate) fn is_wildcard(part: &str) -> bool {
    part == ANY_KEY || part == ANY_ITEM
}

/// The end of the variable that always sets the field at `path`: `DATABASE__POOL_SIZE`.
pub(crate) fn variable_ending(path: &[impl AsRef<str>]) -> String {
    let part = |part: &str| match part {
        ANY_KEY => "NAME".to_owned(),
        ANY_ITEM => "N".to_owned(),
        _ => text::shout(&text::split_camel_case(part)),
    };
    path.iter().map(|name| part(name.as_ref())).collect::<Vec<_>>().join("__")
}

impl Field {
    /// Whether this stands for a field of every entry or item, and so is no setting itself.
    pub(crate) fn is_pattern(&self) -> bool {
        self.path.iter().any(|part| is_wildcard(part))
    }

    pub(crate) fn is_table(&self) -> bool {
        matches!(self.holds, Holds::Table { .. })
    }
}

//! What the stages may ask about the program's serde types.
//!
//! Only the calls that declare a type name the code behind [`Structs`], so a program with no type
//! does not link it.

use std::any::Any;
use std::sync::Arc;

use super::Program;
use super::key::KeyPath;
use super::opt::Opt;
use crate::formats::document::EntryId;
use crate::formats::{Entry, Section};
use crate::types::Sheet;

/// The types that a program has declared: its settings struct, and its tables.
pub(crate) trait Structs: Any {
    /// Whether a top-level key of this name is a field, or starts the name of a table.
    fn owns(&self, name: &str) -> bool;

    /// Whether a top-level key of this name starts the name of a declared table.
    fn is_table(&self, name: &str) -> bool;

    /// The names for which [`owns`](Self::owns) holds, as far as they can be listed.
    fn top_level_names(&self) -> Vec<String>;

    /// The field at a key that is given part by part.
    fn at(&self, program: &Program, parts: &[&str]) -> Option<Opt>;

    /// The type's own spelling of a key, if it names a field.
    fn path_of(&self, parts: &[&str]) -> Option<KeyPath>;

    /// Whether the key of a mark, in which `*` stands for any key or item, names a field.
    fn is_marked_by(&self, key: &str) -> bool;

    /// The field that an option's key names too, as `database-url` names `database.url`.
    fn sharing(&self, program: &Program, key: &str) -> Option<Opt>;

    /// Whether the table at `path` must have its member `name`, and that is a table which may be empty.
    fn needs_empty_table(&self, path: &KeyPath, name: &str) -> bool;

    /// Whether a key that is no field may stand at the top level, as it may in a map.
    fn is_open(&self) -> bool;

    /// Whether some field has the variable whose name ends in `ending` after the prefix.
    fn has_variable(&self, ending: &str) -> bool;

    /// Whether a top-level `table` is seen at a glance to hold nothing but fields.
    fn has_only_fields(&self, table: Entry<'_>) -> bool;

    /// The keys of `section` that no field has. `None` if the section is in none of the types.
    fn strays<'a>(&self, section: &Section<'a>) -> Option<Vec<Stray<'a>>>;

    /// The dotted keys of the program's `defaults` that no field has.
    fn unread_defaults(&self) -> Vec<String>;

    /// Gives the types the top-level tables of the files, and the ending and text of each variable. Some need a value of the user's before
    /// they can be asked about.
    fn learn_from(&self, tops: Vec<(Arc<Sheet>, EntryId)>, variables: &[(String, String)]);
}

/// A key or a section that no field has.
pub(crate) struct Stray<'a> {
    pub(crate) entry: Entry<'a>,
    /// The fields that the table around it does have.
    pub(crate) names: Vec<String>,
    /// Whether the table around the key has `deny_unknown_fields`.
    pub(crate) is_denied: bool,
}

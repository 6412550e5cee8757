//! What the stages may ask about the program's serde types.
//!
//! Only the calls that declare a type name the code behind [`Structs`], so a program with no type
//! does not link it.

use std::any::Any;
use std::sync::Arc;

use super::Program;
use super::opt::Opt;
use crate::formats::{Document, Entry, Section};

/// The types that a program has declared: its settings struct, and its tables.
pub(crate) trait Structs: Any {
    /// Whether a top-level key of this name is a field, or starts the name of a table.
    fn owns(&self, name: &str) -> bool;

    /// The names for which [`owns`](Self::owns) holds, as far as they can be listed.
    fn top_level_names(&self) -> Vec<String>;

    /// The field at a key that is given part by part. `*` stands for any key or item.
    fn at(&self, program: &Program, parts: &[&str]) -> Option<Opt>;

    /// The type's own spelling of a key, if it names a field.
    fn path_of(&self, parts: &[&str]) -> Option<Vec<String>>;

    /// The field that an option's key names too, as `database-url` names `database.url`.
    fn sharing(&self, program: &Program, key: &str) -> Option<Opt>;

    /// Whether a top-level `table` is seen at a glance to hold nothing but fields.
    fn has_only_fields(&self, table: Entry<'_>) -> bool;

    /// The keys of `section` that no field has. `None` if the section is in none of the types.
    fn strays<'a>(&self, section: &Section<'a>) -> Option<Vec<Stray<'a>>>;

    /// Gives the types the user's own values, which some need before they can be asked about.
    fn learn_from(&self, documents: Vec<Arc<Document>>);
}

/// A key or a section that no field has.
pub(crate) struct Stray<'a> {
    pub(crate) entry: Entry<'a>,
    /// The fields that the table around it does have.
    pub(crate) names: Vec<String>,
    /// Whether the table around the key has `deny_unknown_fields`.
    pub(crate) is_denied: bool,
}

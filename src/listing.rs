//! The settings of a run as rows, for a program's log.

use std::ffi::OsStr;
use std::fmt;

use crate::base::{secret, text};
use crate::definition::opt::{Access, Opt};
use crate::formats::{Value, spell};
use crate::merge::OptValue;
use crate::types::Content;
use crate::{Origin, Resolved};

/// One setting of a run, from [`Resolved::list`]. It is displayed as `key = value (origin)`.
#[derive(Clone, Debug)]
pub struct Row {
    key: String,
    value: String,
    origin: Origin,
}

impl Row {
    /// The dotted key.
    #[must_use]
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The value as one printable line, with `***` for a secret.
    #[must_use]
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Where the value came from.
    #[must_use]
    pub fn origin(&self) -> &Origin {
        &self.origin
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {} ({})", self.key, self.value, self.origin)
    }
}

impl Resolved {
    /// A row for each layered option of the invoked commands that has a value, and for each value that
    /// the program's types are given. A field that is left to its serde default has no row.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Underlay};
    /// let command = Command::new("app").args([arg!(--port <PORT>), arg!(--password <TEXT>)]);
    /// let line = Snapshot::new(["app"]).var("APP_PORT", "81").var("APP_PASSWORD", "pw");
    /// let rows = Underlay::new(command).try_resolve(&line)?.list();
    /// assert_eq!(rows[0].to_string(), "port = 81 (APP_PORT)");
    /// assert_eq!(rows[1].value(), "***");
    /// # Ok::<(), underlay::Error>(())
    /// ```
    #[must_use]
    pub fn list(&self) -> Vec<Row> {
        let options = self.settings.iter().filter_map(|(opt, origin)| self.row_of(opt, origin));
        let mut rows: Vec<Row> = options.collect();
        let Some(trees) = self.fields.as_ref().map(|fields| fields.trees()) else { return rows };
        for tree in trees.all.iter().filter(|tree| !matches!(tree.node.content, Content::Absent)) {
            tree.each_value(&trees.marks, &mut |path, node, value, is_secret| {
                let value = match value.text() {
                    Some(text) if value != Value::Null => {
                        secret::show(OsStr::new(&*text), is_secret)
                    }
                    _ if value == Value::Null => "none".to_owned(),
                    _ => spell::portable(&value),
                };
                let (key, origin) = (text::printable(&path.to_string()), node.origin().clone());
                rows.extend((!key.is_empty()).then_some(Row { key, value, origin }));
            });
        }
        rows
    }

    /// An option that gives its value to a field has that field's row.
    fn row_of(&self, opt: &Opt, origin: &Origin) -> Option<Row> {
        let is_listed = opt.access == Access::Layered && opt.fields().next().is_none();
        let matches = is_listed.then(|| self.matches_at(opt.reach))?;
        let occurrences = matches.try_get_raw_occurrences(opt.arg.get_id().as_str()).ok()??;
        let values = occurrences.map(|values| values.map(OsStr::to_owned).collect()).collect();
        let (key, value) = (opt.key(&self.path), OptValue::Values(values).show(opt));
        Some(Row { key, value, origin: origin.clone() })
    }
}

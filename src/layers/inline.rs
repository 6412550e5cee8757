//! `--config KEY=VALUE` as a layer: a file of one key.

use std::path::PathBuf;

use super::file::File;
use crate::formats::document::{Position, TOP};
use crate::formats::{Document, FileFormat, MOST_KEYS, Value, list, toml};
use crate::{Error, Snapshot};

/// The key and the value, unless `word` is or could be the name of a file.
pub(super) fn split<'a>(
    word: &'a std::path::Path,
    snapshot: &Snapshot,
) -> Option<(&'a str, &'a str)> {
    let (key, value) = word.to_str()?.split_once('=')?;
    let is_key = key.starts_with(|c: char| c.is_alphanumeric() || c == '"')
        && (key.contains('"') || !key.contains(['/', '\\']));
    (is_key && snapshot.locate(word).symlink_metadata().is_err())
        .then(|| (key.trim(), value.trim_start()))
}

/// The file that holds this one key. As in cargo, the value may be TOML, and anything else is text.
pub(super) fn file(key: &str, value: &str) -> Result<File, Error> {
    let label = PathBuf::from(format!("--config {key}"));
    let invalid =
        |cause: &str| Error::usage(format_args!("{}: {cause}", crate::base::text::path(&label)));
    let mut path = list::split(key, '.').map_err(invalid)?;
    let name = path.pop().unwrap_or_default();
    let as_toml =
        toml::kind_of(value).and_then(|_| toml::parse(&format!("a = {value}"), MOST_KEYS).ok());
    let value =
        as_toml.and_then(|document| Some(document.top().last_child()?.value())).unwrap_or_else(
            || if value.is_empty() { Value::Empty } else { Value::Plain(value.to_owned()) },
        );
    let mut document = Document::new(FileFormat::Ini, MOST_KEYS);
    let added = document
        .add_tables(TOP, &path, 1)
        .and_then(|table| document.add_value(table, &name, &value, &Position::default()));
    added.map_err(|error| invalid(&error.message))?;
    Ok(File {
        label,
        location: PathBuf::new(),
        regular: false,
        tops: vec![TOP],
        document: document.into(),
    })
}

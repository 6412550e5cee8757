//! What a spec's program is called, and what its completion script calls.

use std::ffi::OsString;

use crate::Snapshot;
use crate::base::text;

/// The name of a program whose spec gives none.
pub(crate) fn name_of(path: &std::path::Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name: String =
        stem.chars().map(|c| if text::is_letter_or(c, "-_.+") { c } else { '-' }).collect();
    Some(name.trim_start_matches(['-', '.', '+']))
        .filter(|name| !name.is_empty())
        .unwrap_or("program")
        .to_owned()
}

/// TAB asks `underlay`, not the script, whose first lines may do work of their own.
pub(crate) fn completer(spec: &std::path::Path, snapshot: &Snapshot) -> Vec<OsString> {
    vec!["underlay".into(), "run".into(), snapshot.locate(spec).into()]
}

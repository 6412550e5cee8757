//! Listing a folder.

use std::path::Path;

/// The names in `folder` that are UTF-8, in no order. The list is empty if the folder cannot be
/// read.
#[inline(never)]
pub(crate) fn names_in(folder: &Path) -> Vec<String> {
    let mut names = Vec::new();
    let Ok(entries) = folder.read_dir() else { return names };
    for entry in entries {
        if let Ok(Ok(name)) = entry.map(|entry| entry.file_name().into_string()) {
            names.push(name);
        }
    }
    names
}

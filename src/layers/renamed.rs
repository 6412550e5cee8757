//! Keys that the program has renamed. What a layer has under an old key is read as if it had the new one.

use std::rc::Rc;
use std::sync::Arc;

use super::file::File;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::document::{Position, TOP};
use crate::formats::{Document, Entry, MOST_KEYS};

/// The key that has taken the place of the one at `path`, or of a table that holds it, and how many
/// parts of `path` the old name has. As with any key, a command's section may stand in front.
pub(crate) fn new_key(program: &Program, path: &[&str]) -> Option<(Vec<String>, usize)> {
    program.choices.renamed.iter().find_map(|(old, new)| {
        let mut ranges =
            (0..path.len()).flat_map(|start| (start + 1..=path.len()).map(move |end| start..end));
        let range = ranges.find(|range| text::same(&path[range.clone()].join("."), old))?;
        if range.start > 0 && !program.has_child(path[0]) {
            return None;
        }
        Some((text::owned(&[&path[..range.start], &text::parts(new, '.')].concat()), range.end))
    })
}

/// The new `ending` of a variable that is derived from an old key.
pub(crate) fn variable(program: &Program, ending: &str) -> Option<String> {
    program.choices.renamed.iter().find_map(|(old, new)| {
        let spelt = |key: &str, joint: &str| text::shout(&key.replace('.', joint));
        let rest = ending
            .strip_prefix(&spelt(old, "__"))
            .or_else(|| ending.strip_prefix(&spelt(old, "_")))?;
        let is_field = program.has_field(text::parts(new, '.')[0]);
        let is_whole_key = rest.is_empty() || rest == "_FILE" || rest.starts_with("__");
        is_whole_key.then(|| spelt(new, if is_field { "__" } else { "_" }) + rest)
    })
}

/// A file that has, under their new names, the old keys in the tables `tops` of `file`.
pub(super) fn copy(
    program: &Program,
    file: &File,
    tops: &[Entry<'_>],
    diagnostics: &mut Diagnostics,
) -> Option<Rc<File>> {
    let mut document = Document::new(file.document.format, MOST_KEYS);
    for section in tops
        .iter()
        .filter(|_| !program.choices.renamed.is_empty())
        .flat_map(|top| top.sections(|_, _| true))
    {
        for entry in section.table.values() {
            let path = [&section.path[..], &[entry.key()]].concat();
            let Some((mut new, length)) = new_key(program, &path) else { continue };
            diagnostics.warn(|| {
                let old = text::brief(&path[..length].join("."));
                format!(
                    "{}: '{old}' is now called '{}'",
                    file.origin(entry),
                    text::brief(&new.join("."))
                )
            });
            new.extend(text::owned(&path[length..]));
            let (key, position) =
                (new.pop()?, Position { line: entry.line(), ..Position::default() });
            let added = document
                .add_tables(TOP, &new, entry.line())
                .and_then(|table| document.add_value(table, &key, &entry.value(), &position));
            diagnostics
                .errors
                .extend(added.err().map(|error| crate::Error::file(error.located(&file.label))));
        }
    }
    let (label, location) = (file.label.clone(), file.location.clone());
    let copy = File {
        label,
        location,
        regular: file.regular,
        document: Arc::new(document),
        tops: vec![TOP],
    };
    (copy.document.len() > 0).then(|| Rc::new(copy))
}

/// Warns of each variable of `layers` that is derived from an old key.
pub(super) fn warn_of_variables(
    program: &Program,
    layers: &super::Layers<'_>,
    diagnostics: &mut Diagnostics,
) {
    let stem = program.variable("");
    for layer in layers.all.iter().filter(|_| !program.choices.renamed.is_empty()) {
        let _ = layer.store.variables(program, layers.snapshot, &|_| false, &mut |old| {
            let ending = old
                .name
                .strip_prefix(&stem)
                .filter(|_| !old.value.is_empty() && !program.choices.reserves(old.name));
            if let Some(new) = ending.and_then(|ending| variable(program, ending)) {
                diagnostics
                    .warn(|| format!("{} is now called {stem}{}", old.label(), text::brief(&new)));
            }
            Ok(())
        });
    }
}

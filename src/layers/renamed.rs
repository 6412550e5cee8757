//! Keys that the program has renamed or retired. What a layer has under an old key is read as if it had the new one.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::file::File;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::definition::field::Field;
use crate::formats::Entry;
use crate::formats::document::{Position, TOP};

/// A chain of new names that is longer than this leads back to itself.
const MOST_RENAMES: usize = 32;

pub(crate) fn has_old_keys(program: &Program) -> bool {
    !program.choices.renamed.is_empty() || !program.choices.retired.is_empty()
}

/// The parts of `path` that spell the dotted key `old`. As with any key, a command's section may
/// stand in front.
fn range_of(program: &Program, path: &[&str], old: &str) -> Option<Range<usize>> {
    let mut ranges =
        (0..path.len()).flat_map(|start| (start + 1..=path.len()).map(move |end| start..end));
    ranges
        .find(|range| text::eq_option_name(&path[range.clone()].join("."), old))
        .filter(|range| range.start == 0 || program.has_child(path[0]))
}

/// Whether the value of `old` has moved into a table of that name, as from `db` to `db.url`.
fn has_become_table(old: &str, new: &str) -> bool {
    new.get(..=old.len())
        .is_some_and(|start| start.ends_with('.') && text::eq_option_name(&start[..old.len()], old))
}

/// The key that the value at `path` has today, if that is another, and how many parts of `path`
/// its first old name has.
pub(crate) fn new_key(program: &Program, path: &[&str]) -> Option<(Vec<String>, usize)> {
    let (mut key, mut old_length) = (text::owned(path), None);
    for _ in 0..MOST_RENAMES {
        let parts: Vec<&str> = key.iter().map(String::as_str).collect();
        let renamed = program.choices.renamed.iter().find_map(|(old, new)| {
            let range = range_of(program, &parts, old)
                .filter(|own| own.end == parts.len() || !has_become_table(old, new))?;
            Some((
                text::owned(
                    &[&parts[..range.start], &text::parts(new, '.'), &parts[range.end..]].concat(),
                ),
                range.end,
            ))
        });
        let Some((new, length)) = renamed.filter(|(new, _)| *new != key) else { break };
        (key, old_length) = (new, old_length.or(Some(length)));
    }
    Some((key, old_length?))
}

/// The retired key that `path` is, or is inside.
pub(crate) fn retired_key<'a>(program: &'a Program, path: &[&str]) -> Option<&'a str> {
    program
        .choices
        .retired
        .iter()
        .map(String::as_str)
        .find(|old| range_of(program, path, old).is_some())
}

/// Whether what stands at `path` is not read under that key.
pub(crate) fn is_old(program: &Program, path: &[&str], is_table: bool) -> bool {
    let is_renamed = |(old, new): &(String, String)| {
        range_of(program, path, old)
            .is_some_and(|own| !has_become_table(old, new) || own.end == path.len() && !is_table)
    };
    program.choices.renamed.iter().any(is_renamed) || retired_key(program, path).is_some()
}

/// Whether `entry` at `path` is old, or is a table that holds nothing but old keys.
pub(crate) fn is_all_old(program: &Program, path: &[&str], entry: Entry<'_>) -> bool {
    let is_member_old = |own: Entry<'_>| is_all_old(program, &[path, &[own.key()]].concat(), own);
    let has_members = entry.is_table() && entry.last_child().is_some();
    has_old_keys(program)
        && (is_old(program, path, entry.is_table())
            || has_members && entry.children().all(is_member_old))
}

/// What follows the dotted `key` in the `ending` of a variable, in either spelling of that key.
fn after_key<'a>(ending: &'a str, key: &str) -> Option<&'a str> {
    let spelt = |joint: &str| text::to_env_name(&key.replace('.', joint));
    ending.strip_prefix(&spelt("__")).or_else(|| ending.strip_prefix(&spelt("_")))
}

pub(crate) fn is_retired_variable(program: &Program, ending: &str) -> bool {
    let mut rests = program.choices.retired.iter().filter_map(|key| after_key(ending, key));
    rests.any(|rest| rest.is_empty() || rest.starts_with("__"))
}

/// The new `ending` of a variable that is derived from an old key.
pub(crate) fn variable(program: &Program, ending: &str) -> Option<String> {
    let once = |ending: &String| {
        program.choices.renamed.iter().find_map(|(old, new)| {
            let (rest, parts) = (after_key(ending, old)?, text::parts(new, '.'));
            let is_table = || {
                program.field(&parts).is_some_and(|opt| opt.as_field().is_some_and(Field::is_table))
            };
            let has_own_field = || program.has_field(&ending.to_lowercase());
            let rest = match rest.strip_prefix('_') {
                _ if matches!(rest, "" | "_FILE") => rest.to_owned(),
                _ if has_become_table(old, new) => return None,
                Some(inside) if inside.starts_with('_') => rest.to_owned(),
                Some(inside) if is_table() && !has_own_field() => format!("__{inside}"),
                _ => return None,
            };
            let joint = if program.has_field(parts[0]) { "__" } else { "_" };
            Some(text::to_env_name(&new.replace('.', joint)) + &rest).filter(|new| new != ending)
        })
    };
    std::iter::successors(Some(ending.to_owned()), once).skip(1).take(MOST_RENAMES).last()
}

/// A file that has, under their new names, the old keys in the tables `tops` of `file`.
pub(super) fn copy(
    program: &Program,
    file: &File,
    tops: &[Entry<'_>],
    diagnostics: &mut Diagnostics,
) -> Option<Rc<File>> {
    let mut document = file.document.for_copies();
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
                    text::brief(
                        &new[..new.len().saturating_sub(path.len() - length).max(1)].join(".")
                    )
                )
            });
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

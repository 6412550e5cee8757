//! Finding the keys of a file that no field has, under any variant.

use std::sync::Arc;

use crate::base::text;
use crate::definition::structs::Stray;
use crate::formats::{Entry, Kind, Section};
use crate::layers::strip;
use crate::merge::candidate::Candidate;
use crate::merge::declared::{Declared, Root};
use crate::types::{Form, Shape};

/// The keys of `section` that no field has. `None` if the section is in none of the types.
pub(in crate::merge) fn of<'a>(
    declared: &Declared,
    section: &Section<'a>,
) -> Option<Vec<Stray<'a>>> {
    let (path, mut strays) = (&section.path[..], Vec::new());
    let mut inside =
        declared.roots.iter().filter_map(|root| Some((root, strip(path, &root.name)?)));
    let leads_to_table = declared.roots.iter().any(|root| strip(&root.name, path).is_some());
    let mut shapes = Vec::new();
    if let Some((root, below)) = inside.next() {
        shapes.push(root.shape());
        for (depth, key) in below.iter().enumerate() {
            let tables = std::iter::successors(Some(section.table), |table| table.parent());
            let table = tables.take(below.len() - depth).last()?;
            let next = children(&shapes, key, table);
            if next.is_empty() && depth + root.name.len() > 0 {
                return Some(vec![stray(&shapes, table)]);
            }
            shapes = next;
        }
    }
    if shapes.is_empty() && !leads_to_table {
        return None;
    }
    for entry in section.table.values() {
        // `[[servers]]` is a key that holds a list, and it may be a declared table.
        let table = declared.roots.iter().find(
            |root| matches!(strip(&root.name, path), Some([last]) if text::eq_option_name(last, entry.key())),
        );
        match table {
            Some(root) => look_inside(&[root.shape()], entry, &mut strays),
            None => look_at(&shapes, entry, &mut strays),
        }
    }
    Some(strays)
}

/// Whether a top-level `table` is exactly as the one type that it belongs to has it.
pub(in crate::merge) fn has_none(declared: &Declared, table: Entry<'_>) -> bool {
    let may_own = |root: &&Root| {
        root.name.first().is_none_or(|first| text::eq_option_name(first, table.key()))
    };
    let mut owners = declared.roots.iter().filter(may_own);
    let shape = match (owners.next(), owners.next()) {
        (Some(root), None) if root.name.len() == 1 => Some(root.shape()),
        (Some(root), None) if root.name.is_empty() => root
            .shape()
            .child_at(table)
            .filter(|(_, is_field)| *is_field)
            .map(|(member, _)| member.shape),
        _ => None,
    };
    shape.is_some_and(|shape| shape.exact_amount(table).is_some())
}

/// The keys of the program's `defaults` that no field has.
pub(in crate::merge) fn in_defaults(declared: &Declared) -> Vec<String> {
    let mut keys = Vec::new();
    for defaults in declared
        .defaults
        .iter()
        .flatten()
        .filter_map(|value| Candidate::of_defaults(&[], value).ok())
    {
        let sections = defaults.entry().into_iter().flat_map(|top| top.sections(|_, _| true));
        for section in sections {
            let entries = match of(declared, &section) {
                Some(strays) => strays.into_iter().map(|stray| stray.entry).collect(),
                None => vec![section.table],
            };
            keys.extend(
                entries
                    .iter()
                    .map(|entry| [&entry.section()[1..], &[entry.key()]].concat().join(".")),
            );
        }
    }
    text::distinct(keys)
}

/// What `key`, under which `entry` stands, may lead to from any of `shapes`.
fn children(shapes: &[Arc<Shape>], key: &str, entry: Entry<'_>) -> Vec<Arc<Shape>> {
    let mut found = Vec::new();
    for shape in shapes {
        // Where the type wants no table at all, reading it gives a better error than ours.
        let takes_no_table = matches!(shape.form(), Form::Scalar(_) | Form::List(_) | Form::Unit);
        match shape.child_at(entry) {
            Some((_, true)) if shape.tag().is_some() => {
                found.extend(shape.named(key).into_iter().map(|member| member.shape))
            }
            Some((member, _)) => found.push(member.shape),
            None => found.extend(takes_no_table.then(Shape::any)),
        }
    }
    found
}

fn look_at<'a>(shapes: &[Arc<Shape>], entry: Entry<'a>, strays: &mut Vec<Stray<'a>>) {
    let below = children(shapes, entry.key(), entry);
    if below.is_empty() {
        strays.push(stray(shapes, entry));
    } else {
        look_inside(&below, entry, strays);
    }
}

fn look_inside<'a>(shapes: &[Arc<Shape>], entry: Entry<'a>, strays: &mut Vec<Stray<'a>>) {
    match entry.kind() {
        _ if shapes
            .iter()
            .all(|shape| entry.is_container() && matches!(shape.form(), Form::Any)) => {}
        Kind::Table => entry.children().for_each(|member| look_at(shapes, member, strays)),
        Kind::List => {
            let items: Vec<Arc<Shape>> = shapes.iter().filter_map(|shape| shape.item()).collect();
            for item in entry.children().filter(|_| !items.is_empty()) {
                look_inside(&items, item, strays);
            }
        }
        _ => {}
    }
}

fn stray<'a>(shapes: &[Arc<Shape>], entry: Entry<'a>) -> Stray<'a> {
    let members = shapes.iter().flat_map(|shape| shape.members());
    Stray {
        entry,
        names: members.map(|member| member.name.into_owned()).collect(),
        is_denied: matches!(shapes, [only] if matches!(only.form(), Form::Table(table) if table.denies)),
    }
}

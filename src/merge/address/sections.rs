//! Which option each key in the sections of a file is for.

use super::names::{depth_on_path, prefixed};
use super::wanted::{Found, Target};
use crate::base::text;
use crate::definition::is_called;
use crate::formats::{Entry, Section};
use crate::layers::FilePart;
use crate::merge::raw::Raw;
use crate::{Addition, Error};

pub(super) fn find(part: &FilePart, found: &mut Found<'_>) -> Result<(), Error> {
    let wanted = found.wanted;
    if wanted.opts().is_empty() {
        return Ok(());
    }
    let mut commands: Vec<&clap::Command> = wanted.program.commands(wanted.path);
    if !wanted.program.has(Addition::Sections) {
        commands.truncate(1);
    }
    let may_hold_some = |table: Entry<'_>| {
        let first = table.key();
        commands.get(1).is_some_and(|command| is_called(command, first))
            || wanted.names.any_under(first)
            || wanted.names.list(first, 0).is_some()
    };
    let mut last_list = None;
    part.for_each_section(&may_hold_some, &mut |Section { path, table }| {
        let (table, depth) = (*table, depth_on_path(path, &commands));
        let prefix = &path[depth..];
        let is_command = |part: &str| {
            wanted
                .program
                .children(&wanted.path[..depth])
                .iter()
                .any(|child| text::eq_option_name(child, part))
        };
        let Some(first) = prefix.first() else {
            return find_keys(part, table, prefix, depth, found);
        };
        let is_prefix = || {
            table
                .values()
                .any(|entry| !wanted.names.find(&prefixed(prefix, entry.key()), depth).is_empty())
        };
        // The table of a list option may be one that only leads to this one.
        let list = (1..=prefix.len()).find_map(|length| {
            Some((length, wanted.names.list(&prefix[..length].join("-"), depth)?))
        });
        match list {
            _ if list.is_none() && !wanted.names.any_under(first) || is_command(first) => {}
            Some((length, list)) if !is_prefix() => {
                let whole = std::iter::successors(Some(table), |table| table.parent())
                    .nth(prefix.len() - length)
                    .unwrap_or(table);
                if last_list.replace(whole.id) != Some(whole.id) {
                    add(part, whole, Target::at_depth(list, depth), found)?;
                }
            }
            _ => find_keys(part, table, prefix, depth, found)?,
        }
        Ok(())
    })
}

fn find_keys(
    part: &FilePart,
    table: Entry<'_>,
    prefix: &[&str],
    depth: usize,
    found: &mut Found<'_>,
) -> Result<(), Error> {
    for entry in table.values() {
        for option in found.wanted.names.find(&prefixed(prefix, entry.key()), depth) {
            add(part, entry, Target::at_depth(option, depth), found)?;
        }
    }
    Ok(())
}

fn add(
    part: &FilePart,
    entry: Entry<'_>,
    target: Target,
    found: &mut Found<'_>,
) -> Result<(), Error> {
    found.add(target, part.file.origin(entry), Raw::Entry(part.file.clone(), entry.id))
}

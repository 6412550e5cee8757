//! What each flag of the whole program takes, which the reader of a flag file must know.

use clap::{Arg, Command};

use super::tree::Notes;
use super::{Program, arguments};
use crate::base::map::TextMap;
use crate::base::text;
use crate::formats::Takes;

impl Program {
    /// What each flag takes, by long name, and by short name with its dash. Where commands differ,
    /// the first one counts. The result does not depend on which commands are open, so a run and
    /// `config` read a file alike.
    pub(crate) fn flags(&self) -> TextMap<Takes> {
        let mut flags = TextMap::default();
        add_flags(self.root(), Some(&self.tree.notes), &mut flags);
        for opposite in flags.keys().to_vec().into_iter().map(text::opposite).collect::<Vec<_>>() {
            flags.entry(&opposite);
        }
        flags
    }
}

fn add_flags(command: &Command, notes: Option<&Notes>, flags: &mut TextMap<Takes>) {
    for arg in arguments(command) {
        let longs = arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default());
        let shorts =
            arg.get_short().into_iter().chain(arg.get_all_short_aliases().unwrap_or_default());
        for name in longs.map(str::to_owned).chain(shorts.map(|short| format!("-{short}"))) {
            if flags.get(&name).is_none() {
                *flags.entry(&name) = takes(arg);
            }
        }
    }
    if let Some(catalog) = notes.and_then(|notes| notes.catalog.as_ref()) {
        for child in catalog.names().filter_map(|name| catalog.load(name).ok()) {
            add_flags(&child.command, Some(&child.notes), flags);
        }
        return;
    }
    for child in command.get_subcommands() {
        add_flags(child, notes.and_then(|notes| notes.children.get(child.get_name())), flags);
    }
}

fn takes(arg: &Arg) -> Takes {
    let (least, most) = match arg.get_num_args() {
        Some(range) => (range.min_values(), range.max_values()),
        // clap fills in the count only when it builds the command.
        None => {
            let names = arg.get_value_names().map_or(1, <[_]>::len);
            let count = if arg.get_action().takes_values() { names } else { 0 };
            (count, count)
        }
    };
    Takes { least, most, allows_hyphens: arg.is_allow_hyphen_values_set() }
}

//! Finding an argument of a command at once, where clap would go through all of them.

use std::rc::Rc;

use clap::{Arg, Command, Id};

use super::{Program, arguments, name_of};
use crate::base::map::{TextMap, TextSet};

/// The names of one command's arguments.
#[derive(Default)]
pub(crate) struct Index {
    positions: TextMap<usize>,
    /// The long names, with their aliases.
    longs: TextSet,
    /// The names that differ from another only in letter case, in lower case.
    twins: TextSet,
}

impl Index {
    fn of(command: &Command) -> Self {
        let mut index = Self::default();
        for (position, arg) in command.get_arguments().enumerate() {
            *index.positions.entry(arg.get_id().as_str()) = position;
            for long in arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default())
            {
                index.longs.insert(long);
            }
        }
        let names = || arguments(command).map(name_of);
        if names().any(|name| name.contains(|c: char| c.is_ascii_uppercase())) {
            let mut first_spellings = TextMap::<Option<&str>>::default();
            for name in names() {
                let lower = name.to_ascii_lowercase();
                if *first_spellings.entry(&lower).get_or_insert(name) != name {
                    index.twins.insert(&lower);
                }
            }
        }
        index
    }

    pub(crate) fn has_long(&self, name: &str) -> bool {
        self.longs.contains(name)
    }

    /// Whether another argument's name differs from that of `arg` only in letter case, as `-x` and `-X` do.
    pub(crate) fn has_case_twin(&self, arg: &Arg) -> bool {
        self.twins.len() > 0 && self.twins.contains(&name_of(arg).to_ascii_lowercase())
    }
}

impl Program {
    /// The index of the command at `path`. It is kept once that command is open, and so has all its arguments.
    pub(crate) fn index(&self, path: &[String]) -> Rc<Index> {
        let make = || Rc::new(Index::of(self.command(path)));
        self.notes(path)
            .filter(|notes| notes.opened)
            .map_or_else(make, |notes| notes.index.get_or_init(make).clone())
    }

    /// The argument `id` of the command at `path`, with its position among that command's arguments.
    pub(crate) fn argument(&self, path: &[String], id: &Id) -> Option<(usize, &Arg)> {
        let position = *self.index(path).positions.get(id.as_str())?;
        Some((position, self.command(path).get_arguments().nth(position)?))
    }
}

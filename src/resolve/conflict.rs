//! Settling conflicts between layers, which clap would report as the user's mistake.

use clap::Command;

use super::State;
use crate::program::reflect::{self, Rivals};
use crate::program::{Program, find};
use crate::{Error, Origin};

/// The relations among the settings that have a value.
pub(super) struct Conflicts<'a> {
    states: &'a [State],
    /// For each of them and each level it is on, the ids it excludes there.
    excludes: Vec<Vec<(usize, String)>>,
}

impl<'a> Conflicts<'a> {
    pub(super) fn new(program: &Program, path: &[String], states: &'a [State]) -> Self {
        let commands: Vec<&Command> = program.commands(path).collect();
        let of = |state: &State| {
            let levels = (state.slot.home..=state.slot.reach)
                .filter(|_| state.is_typed_on() || state.is_picked_on());
            let ids = |level: usize| {
                let Rivals { conflicts, overrides } = rivals_in(commands[level], &state.slot.arg);
                conflicts.into_iter().chain(overrides)
            };
            levels.flat_map(|level| ids(level).map(move |id| (level, id))).collect()
        };
        Self { states, excludes: states.iter().map(of).collect() }
    }

    fn between(&self, a: usize, b: usize) -> bool {
        let one_way = |a: usize, b: usize| {
            let (slot, other) = (&self.states[a].slot, &self.states[b].slot);
            let names = |(level, id): &(usize, String)| {
                (other.home..=other.reach).contains(level) && other.arg.get_id() == id
            };
            let meet = slot.home <= other.reach && other.home <= slot.reach;
            meet && (slot.arg.is_exclusive_set()
                || slot.is_paired_with(other)
                || self.excludes[a].iter().any(names))
        };
        a != b && (one_way(a, b) || one_way(b, a))
    }

    /// The settings whose configured value must yield, each with the reason, and the conflicts that
    /// nothing settles. `untyped` is treated as if it had not been typed.
    pub(super) fn settle(&self, untyped: Option<usize>) -> (Vec<(usize, String)>, Vec<Error>) {
        let is_typed =
            |index: usize| !self.states[index].typed.is_empty() && untyped != Some(index);
        let indices = 0..self.states.len();
        let mut standing: Vec<_> = indices
            .clone()
            .filter(|index| is_typed(*index) && self.states[*index].is_typed_on())
            .map(|index| (index, None))
            .collect();
        let mut picks: Vec<_> = indices
            .filter(|index| !is_typed(*index) && self.states[*index].is_picked_on())
            .filter_map(|index| Some((index, self.states[index].pick.as_ref()?)))
            .collect();
        crate::order::by_key(&mut picks, |(_, pick)| pick.standing);
        let (mut dropped, mut errors) = (Vec::new(), Vec::new());
        for (index, pick) in picks {
            let Some((rival, rivals_pick)) =
                standing.iter().find(|(other, _)| self.between(index, *other)).copied()
            else {
                standing.push((index, Some(pick)));
                continue;
            };
            let (name, rival) = (&self.states[index].slot.name, &self.states[rival].slot.name);
            let origin = rivals_pick.map_or(&Origin::Argv, |pick| &pick.origin);
            if rivals_pick.is_some_and(|other| other.standing == pick.standing) {
                errors.push(Error::value(format!(
                    "{}: '{name}' cannot be used with '{rival}', set by {origin}",
                    pick.origin
                )));
            }
            dropped.push((index, format!("it conflicts with '{rival}' from {origin}")));
        }
        (dropped, errors)
    }
}

/// The rivals of `arg` in `command`, with those that it has through groups. It may be among them itself.
pub(crate) fn rivals_in(command: &Command, arg: &clap::Arg) -> Rivals {
    let Rivals { mut conflicts, overrides } =
        reflect::rivals(find(command, arg.get_id().as_str()).unwrap_or(arg));
    for group in command.get_groups().filter(|group| group.get_args().any(|id| id == arg.get_id()))
    {
        if !group.clone().is_multiple() {
            conflicts.extend(group.get_args().map(ToString::to_string));
        }
        conflicts.extend(reflect::group_conflicts(group));
    }
    let members = |id: String| match command.get_groups().find(|group| *group.get_id() == id) {
        Some(group) => group.get_args().map(ToString::to_string).collect(),
        None => vec![id],
    };
    Rivals { conflicts: conflicts.into_iter().flat_map(members).collect(), overrides }
}

//! Settling the relations between options, which clap would report as the user's mistake: a
//! configured value yields in a conflict, and waits for a flag that it requires.

use std::fmt;

use clap::Id;

use super::{Purpose, Resolution, State};
use crate::definition::Program;
use crate::definition::probe::{Present, Relations, Together};
use crate::definition::slot::{Access, Shape};
use crate::{Error, Origin};

/// Why a configured value is not used.
#[derive(Clone)]
pub(crate) enum Dropped {
    /// The text is a clause, such as "it conflicts with 'json' from the command line".
    Because(String),
    /// It requires this option, which is absent.
    WaitingFor(String),
}

impl fmt::Display for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Because(reason) => write!(f, "dropped: {reason}"),
            Self::WaitingFor(option) => write!(f, "waiting for {option}"),
        }
    }
}

impl Resolution {
    /// Drops the values that must yield or wait, and returns the conflicts that nothing settles.
    pub(super) fn settle(&mut self, program: &Program, purpose: Purpose) -> Vec<Error> {
        if !self.states.iter().any(State::has_winner_on) {
            return Vec::new();
        }
        let mut levels = Levels { program, path: self.path.clone(), made: Vec::new() };
        levels.made.resize_with(self.path.len() + 1, || None);
        let shows_typed = purpose == Purpose::Show
            && self.states.iter().any(|state| !state.typed.is_empty() && state.has_winner_on());
        if !shows_typed && levels.accept(&self.states) {
            return Vec::new();
        }
        levels.note_requirements(&mut self.states);
        self.wait();
        let (mut dropped, errors) = levels.conflicts(&self.states, None);
        for (index, state) in self.states.iter().enumerate().filter(|_| shows_typed) {
            if !state.typed.is_empty() && state.has_winner_on() && !state.slot.marks.append {
                dropped.extend(
                    levels
                        .conflicts(&self.states, Some(index))
                        .0
                        .into_iter()
                        .find(|(other, _)| *other == index),
                );
            }
        }
        for (index, reason) in dropped {
            self.states[index].dropped.get_or_insert(Dropped::Because(reason));
        }
        self.wait();
        errors
    }

    /// Has each value wait that requires an absent flag, until none is left that does.
    fn wait(&mut self) {
        let awaited = |states: &[State], state: &State| {
            let is_mode = |other: &State| {
                matches!(other.slot.shape, Shape::Flag | Shape::Count)
                    || other.slot.access == Access::ArgvOnly
            };
            let is_awaited =
                |index: &usize| is_mode(&states[*index]) && !states[*index].is_on_the_line();
            let any = state.requires.iter().find(|any| any.iter().all(is_awaited))?;
            Some(
                any.iter()
                    .map(|index| states[*index].slot.spelling())
                    .collect::<Vec<_>>()
                    .join(" or "),
            )
        };
        let may_wait = |state: &State| {
            state.typed.is_empty() && state.has_winner_on() && state.plain_variable().is_none()
        };
        while let Some((index, option)) = self
            .states
            .iter()
            .enumerate()
            .filter(|(_, state)| may_wait(state))
            .find_map(|(index, state)| Some((index, awaited(&self.states, state)?)))
        {
            self.states[index].dropped = Some(Dropped::WaitingFor(option));
        }
    }
}

/// The relations of each command on the path, probed when first needed.
struct Levels<'a> {
    program: &'a Program,
    path: Vec<String>,
    made: Vec<Option<Relations>>,
}

impl Levels<'_> {
    fn at(&mut self, level: usize) -> &mut Relations {
        self.made[level]
            .get_or_insert_with(|| Relations::of(self.program.command(&self.path[..level])))
    }

    /// The usual case, which takes one probe a level: nothing conflicts and nothing is missing.
    fn accept(&mut self, states: &[State]) -> bool {
        let present: Vec<&State> = states.iter().filter(|state| state.is_on_the_line()).collect();
        let has_own_opposite = |state: &&State| {
            state.slot.name.starts_with("no-")
                && present.iter().any(|other| state.slot.is_paired_with(&other.slot))
        };
        // clap checks each level before it shares the typed global options among them.
        let is_shared_late =
            |state: &&State| state.typed_at.is_some() && state.slot.home < state.slot.reach;
        let (path_length, any_is_paired) = (self.path.len(), present.iter().any(has_own_opposite));
        !any_is_paired
            && (0..=path_length).all(|level| {
                let here: Vec<&State> =
                    present.iter().copied().filter(|state| state.slot.is_on(level)).collect();
                let own: Vec<Present<'_>> = here
                    .iter()
                    .filter(|state| !is_shared_late(state))
                    .map(|state| state.present())
                    .collect();
                let all = || here.iter().map(|state| state.present()).collect::<Vec<_>>();
                !here.iter().any(|state| state.has_winner_on())
                    || self.at(level).accepts(&own)
                        && (own.len() == here.len() || self.at(level).accepts(&all()))
            })
    }

    fn note_requirements(&mut self, states: &mut [State]) {
        for index in 0..states.len() {
            let (state, level) = (&states[index], states[index].slot.reach);
            let is_negated = level < self.path.len()
                && self.program.command(&self.path[..level]).is_subcommand_negates_reqs_set();
            if !state.has_winner_on() || is_negated {
                continue;
            }
            let position = |id: &Id| {
                states
                    .iter()
                    .position(|other| other.slot.is_on(level) && other.slot.arg.get_id() == id)
            };
            let required = self.at(level).required_by(state.present());
            let required =
                required.iter().map(|any| any.iter().filter_map(position).collect::<Vec<_>>());
            states[index].requires = required.filter(|any| !any.is_empty()).collect();
        }
    }

    /// Whether clap would keep all of `group`, on each level that has the first of them.
    fn are_kept(&mut self, group: &[&State]) -> bool {
        let slot = &group[0].slot;
        !group.iter().any(|other| slot.meets(&other.slot) && slot.is_paired_with(&other.slot))
            && (slot.home..=slot.reach).all(|level| {
                let ids: Vec<&Id> = group
                    .iter()
                    .filter(|state| state.slot.is_on(level))
                    .map(|state| state.slot.arg.get_id())
                    .collect();
                ids.len() < 2 || self.at(level).together(&ids) == Together::Kept
            })
    }

    /// The settings whose configured value must yield, each with the reason, and the conflicts that
    /// nothing settles. `untyped` is treated as if it had not been typed.
    fn conflicts(
        &mut self,
        states: &[State],
        untyped: Option<usize>,
    ) -> (Vec<(usize, String)>, Vec<Error>) {
        let is_typed = |index: usize| !states[index].typed.is_empty() && untyped != Some(index);
        let mut kept: Vec<usize> = (0..states.len())
            .filter(|index| is_typed(*index) && states[*index].is_typed_on())
            .collect();
        let mut winners: Vec<_> = (0..states.len())
            .filter(|index| !is_typed(*index) && states[*index].has_winner_on())
            .filter_map(|index| Some((index, states[index].configured()?)))
            .collect();
        // To clap a flag's own variable is present even when it is false, but that displaces nothing.
        crate::base::order::by_key(&mut winners, |(_, pick)| {
            (!pick.given.is_present(), pick.standing)
        });
        let (mut dropped, mut errors) = (Vec::new(), Vec::new());
        for (index, pick) in winners {
            let state = &states[index];
            // Among what plain clap reads, clap is the judge.
            let is_plain =
                |other: usize| is_typed(other) || states[other].plain_variable().is_some();
            let others: Vec<usize> = kept
                .iter()
                .copied()
                .filter(|other| !(is_plain(index) && is_plain(*other)))
                .collect();
            let all: Vec<&State> =
                std::iter::once(state).chain(others.iter().map(|other| &states[*other])).collect();
            let rival = (!self.are_kept(&all))
                .then(|| others.iter().find(|other| !self.are_kept(&[state, &states[**other]])));
            let Some(&rival) = rival.flatten() else {
                kept.push(index);
                continue;
            };
            let rivals_pick = states[rival].configured().filter(|_| !is_typed(rival));
            let (name, rival) = (&state.slot.name, &states[rival].slot.name);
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

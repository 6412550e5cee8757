//! Writing configured values as command-line words.
//!
//! Each value is attached to its option (`--name=value`), so it can start with a dash, and no word
//! after it is swallowed. Where that is not enough, the option's definition is changed for the
//! length of the parse:
//!
//! - several values at once are joined by NUL, which becomes the delimiter;
//! - a positional gets a twin with its id, in one of the command's spare options;
//! - "off" and the empty list replace a built-in default that says otherwise.

use std::ffi::{OsStr, OsString};

use clap::{Arg, ArgAction, Id};
use clap_lex::OsStrExt as _;

use crate::program::{Program, SEPARATOR, arguments, find, spelling, takes_values};
use crate::resolve::{Given, Resolution, State};
use crate::sniff::{Route, Token};

pub(crate) struct Injection {
    /// Without the typed words that `words` says again.
    pub(crate) route: Route,
    /// For each level.
    pub(crate) words: Vec<Vec<OsString>>,
    /// A level, the index of an argument there, and what takes its place.
    changes: Vec<(usize, usize, Arg)>,
}

impl Injection {
    /// With `spread`, typed global options are repeated on the levels where they were not typed.
    pub(crate) fn plan(
        program: &Program,
        resolution: &Resolution,
        route: &Route,
        spread: bool,
    ) -> Self {
        let mut injection = Self::nothing(program, route);
        for state in &resolution.states {
            injection.add(program, state, spread);
        }
        injection
    }

    /// Only stops clap from reading variables, which it did when the program defined them, and from
    /// counting the separator against an `exclusive` option.
    pub(crate) fn nothing(program: &Program, route: &Route) -> Self {
        let mut changes = Vec::new();
        for (level, command) in program.commands(&route.path).enumerate() {
            let is_separated =
                || route.levels[level].tokens.iter().any(|token| token.word == Token::separator());
            for (index, arg) in command.get_arguments().enumerate() {
                if arg.is_exclusive_set() && is_separated() {
                    let others =
                        arguments(command).map(Arg::get_id).filter(|id| *id != arg.get_id());
                    changes.push((
                        level,
                        index,
                        arg.clone().env(None).exclusive(false).conflicts_with_all(others),
                    ));
                } else if arg.get_env().is_some() {
                    changes.push((level, index, arg.clone().env(None)));
                }
            }
        }
        Self { route: route.clone(), words: vec![Vec::new(); route.levels.len()], changes }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.iter().all(Vec::is_empty)
    }

    /// Changes the definitions, and returns what changes them back.
    pub(crate) fn apply(mut self, program: &mut Program) -> Self {
        for level in 0..self.route.levels.len() {
            let mut changes: Vec<_> =
                self.changes.iter_mut().filter(|(at, ..)| *at == level).collect();
            if changes.is_empty() {
                continue;
            }
            let mut index = 0;
            // `mut_args` keeps the order, which a built command's table of names depends on.
            program.change(&self.route.path[..level], |command| {
                command.mut_args(|mut arg| {
                    if let Some((_, _, change)) =
                        changes.iter_mut().rfind(|(_, at, _)| *at == index)
                    {
                        std::mem::swap(&mut arg, change);
                    }
                    index += 1;
                    arg
                })
            });
        }
        self
    }

    fn add(&mut self, program: &Program, state: &State, spread: bool) {
        let slot = &state.slot;
        let Some(given) = state.explicit() else { return };
        let levels = slot.home..=slot.reach;
        let appends =
            state.configured().filter(|pick| slot.marks.append && pick.given.is_present());
        let accumulates = appends.is_some()
            && matches!(slot.arg.get_action(), ArgAction::Append)
            && !overrides_itself(&slot.arg);
        match (state.typed_at, appends) {
            _ if !given.is_present() => {
                levels.for_each(|level| self.switch_off(program, level, state, &given))
            }
            (None, _) => levels.for_each(|level| self.write(program, level, state, &given)),
            (Some(level), Some(pick))
                if accumulates
                    && (slot.arg.is_positional() || is_simple(&slot.arg, &pick.given)) =>
            {
                self.write(program, level, state, &pick.given);
            }
            // Too few or too many typed values are left for clap to report.
            (Some(level), Some(_))
                if state.typed.iter().all(|typed| fits(&slot.arg, typed.values.len())) =>
            {
                self.route.levels[level].erase(slot.arg.get_id());
                self.write(program, level, state, &given);
            }
            (Some(_), _) if spread => {
                let untyped: Vec<_> = levels
                    .filter(|level| {
                        self.route.levels[*level]
                            .typed
                            .iter()
                            .all(|typed| typed.id != *slot.arg.get_id())
                    })
                    .collect();
                untyped.into_iter().for_each(|level| self.write(program, level, state, &given));
            }
            (Some(_), _) => {}
        }
    }

    fn change(&mut self, program: &Program, level: usize, id: &Id, new: Arg) {
        let index = program
            .command(&self.route.path[..level])
            .get_arguments()
            .position(|arg| arg.get_id() == id);
        self.changes.extend(index.map(|index| (level, index, new.env(None))));
    }

    fn switch_off(&mut self, program: &Program, level: usize, state: &State, given: &Given) {
        let Some(arg) =
            find(program.command(&self.route.path[..level]), state.slot.arg.get_id().as_str())
        else {
            return;
        };
        let off = match arg.get_action() {
            ArgAction::SetFalse => vec!["true".into()],
            ArgAction::SetTrue | ArgAction::Count => given.words(),
            _ => Vec::new(),
        };
        if !arg.get_default_values().iter().eq(off.iter()) {
            self.change(program, level, arg.get_id(), arg.clone().default_values(off));
        }
    }

    fn write(&mut self, program: &Program, level: usize, state: &State, given: &Given) {
        let command = program.command(&self.route.path[..level]);
        let Some(arg) = find(command, state.slot.arg.get_id().as_str()) else { return };
        if command.is_args_conflicts_with_subcommands_set() && level < self.route.path.len() {
            if level == state.slot.reach {
                self.change(
                    program,
                    level,
                    arg.get_id(),
                    arg.clone().default_values(given.words()),
                );
            }
            return;
        }
        let joined;
        let given = match given {
            // Each occurrence would replace the one before.
            Given::Values(occurrences) if occurrences.len() > 1 && overrides_itself(arg) => {
                joined = Given::Values(vec![occurrences.concat()]);
                &joined
            }
            _ => given,
        };
        let mut changed = (!is_simple(arg, given)).then(|| {
            let range = arg.get_num_args().unwrap_or_default();
            arg.clone()
                .value_delimiter('\0')
                .num_args(range.min_values().min(1)..=range.max_values())
        });
        let (mut place, mut name) = (arg.get_id(), spelling(arg));
        if arg.is_positional() {
            let is_free = |(index, spare): &(usize, &Arg)| {
                spare
                    .get_id()
                    .as_str()
                    .strip_prefix(SEPARATOR)
                    .is_some_and(|number| !number.is_empty())
                    && !self.changes.iter().any(|(at, taken, _)| (*at, *taken) == (level, *index))
            };
            let Some((_, spare)) = command.get_arguments().enumerate().find(is_free) else {
                // A deferred command's positionals were not known when its spares were counted.
                return self.change(
                    program,
                    level,
                    arg.get_id(),
                    arg.clone().required(false).default_values(given.words()),
                );
            };
            (place, name) = (spare.get_id(), spelling(spare));
            changed = Some(
                changed
                    .unwrap_or_else(|| arg.clone())
                    .index(None)
                    .long(spare.get_id().to_string())
                    .required(false)
                    .last(false)
                    .hide(true),
            );
        }
        if let Some(changed) = changed {
            self.change(program, level, place, changed);
        }
        let attached = |values: &[OsString]| {
            [OsString::from(&name), values.join(OsStr::new("\0"))].join(OsStr::new("="))
        };
        let words = &mut self.words[level];
        match given {
            Given::Flag(_) if takes_values(arg) => {
                words.push(attached(&[matches!(arg.get_action(), ArgAction::SetTrue)
                    .to_string()
                    .into()]))
            }
            Given::Flag(_) => words.push(name.into()),
            Given::Count(count) => {
                words.extend(std::iter::repeat_n(name.into(), usize::from(*count)))
            }
            Given::Values(occurrences) => {
                for values in occurrences {
                    match values[..] {
                        [] if arg.is_require_equals_set() => words.push(name.clone().into()),
                        [] => words.extend([name.clone().into(), Token::separator()]),
                        _ => words.push(attached(values)),
                    }
                }
            }
        }
    }
}

/// Whether the option takes `given` as it is defined, one attached value at a time.
fn is_simple(arg: &Arg, given: &Given) -> bool {
    let Given::Values(occurrences) = given else { return true };
    let splits = |value: &OsString| {
        arg.get_value_delimiter()
            .is_some_and(|delimiter| value.contains(delimiter.encode_utf8(&mut [0; 4])))
    };
    occurrences
        .iter()
        .all(|values| values.len() <= 1 && fits(arg, values.len()) && !values.iter().any(splits))
}

fn fits(arg: &Arg, count: usize) -> bool {
    arg.get_num_args()
        .is_none_or(|range| (range.min_values()..=range.max_values()).contains(&count))
}

fn overrides_itself(arg: &Arg) -> bool {
    crate::program::reflect::rivals(arg).overrides.iter().any(|id| arg.get_id() == id)
}

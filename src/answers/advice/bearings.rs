//! Finding which options require another or change its default, in few probes.
//!
//! One probe for each option would take too long for a large program. So a probe has a tenth of the
//! options present at once, and only a group that has some effect is divided further.

use std::ffi::OsString;

use clap::builder::Resettable::Reset;
use clap::{Arg, Command, Id};

use crate::base::map::TextMap;
use crate::definition::probe::{Present, Relations};
use crate::definition::{arguments, choices, is_flag, is_setting, spelling};

/// By the id of an option, the spelling of another option that bears on it.
pub(super) type Causes = TextMap<String>;

/// A probe is given the options that are present and some others. It returns those of the others
/// that the present ones affect.
type Probe<'a> = dyn FnMut(&[Present<'_>], &[Id]) -> Vec<Id> + 'a;

/// The options of `command` that another one requires.
pub(super) fn requirements(command: &Command) -> Causes {
    let mut relations = without_conflicts(command, &|_| false);
    let required_anyway = relations.missing(&[]);
    causes(command, &mut |present, others| {
        let mut missing = relations.missing(present);
        missing.retain(|any| !required_anyway.contains(any));
        missing.concat().into_iter().filter(|id| others.contains(id)).collect()
    })
}

/// The options of `command` whose default another one changes.
pub(super) fn conditional_defaults(command: &Command) -> Causes {
    let mut relations = without_conflicts(command, &|arg| !is_flag(arg));
    let (alone, mut usual) = (relations.implied(&[]), TextMap::<Vec<OsString>>::default());
    for id in arguments(command).map(Arg::get_id) {
        *usual.entry(id.as_str()) = alone.value_of(id);
    }
    causes(command, &mut |present, others| {
        let implied = relations.implied(present);
        let is_changed = |id: &&Id| usual.get(id.as_str()) != Some(&implied.value_of(id));
        others.iter().filter(is_changed).cloned().collect()
    })
}

/// A copy of `command` in which any options can be present together. Each default slows clap down,
/// so only the options that `keeps_default` picks have theirs.
fn without_conflicts(command: &Command, keeps_default: &dyn Fn(&Arg) -> bool) -> Relations {
    let peaceful = |arg: &Arg| {
        let copy = arg.clone().conflicts_with(Reset).overrides_with(Reset).exclusive(false);
        if keeps_default(arg) { copy } else { copy.default_value(None) }
    };
    let groups =
        command.get_groups().map(|group| group.clone().multiple(true).conflicts_with(Reset));
    Relations::among(groups.collect(), arguments(command).map(peaceful).collect())
}

fn causes(command: &Command, probe: &mut Probe<'_>) -> Causes {
    let args: Vec<&Arg> = arguments(command).filter(|arg| is_setting(arg)).collect();
    let mut causes = Causes::default();
    // Each probe has the options whose position has one digit in one place. Any two positions
    // differ in some place, so some probe has the one option present and the other absent.
    for place in (0..).map(|power| 10_usize.pow(power)).take_while(|place| *place < args.len()) {
        for digit in 0..10 {
            let (mut present, mut absent) = (Vec::new(), Vec::new());
            for (position, arg) in args.iter().enumerate() {
                if position / place % 10 == digit {
                    present.push(*arg);
                } else if causes.get(arg.get_id().as_str()).is_none() {
                    absent.push(arg.get_id().clone());
                }
            }
            narrow_down(&present, absent, probe, &mut causes);
        }
    }
    causes
}

/// Finds, for each of `others` that `suspects` affect, one suspect that does so alone.
fn narrow_down(suspects: &[&Arg], mut others: Vec<Id>, probe: &mut Probe<'_>, causes: &mut Causes) {
    others.retain(|id| causes.get(id.as_str()).is_none());
    if suspects.is_empty() || others.is_empty() {
        return;
    }
    let present: Vec<Present<'_>> = suspects.iter().map(|arg| with_every_choice(arg)).collect();
    let affected = probe(&present, &others);
    if let [cause] = suspects {
        affected.iter().for_each(|id| *causes.entry(id.as_str()) = spelling(cause));
    } else {
        let (first, second) = suspects.split_at(suspects.len() / 2);
        narrow_down(first, affected.clone(), probe, causes);
        narrow_down(second, affected, probe, causes);
    }
}

fn with_every_choice(arg: &Arg) -> Present<'_> {
    let values = if is_flag(arg) { Vec::new() } else { choices(arg) };
    (arg.get_id(), values.into_iter().map(Into::into).collect())
}

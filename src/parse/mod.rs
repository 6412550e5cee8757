//! Pass 2: clap parses the line, with the configured values written into it.
//!
//! That is how a configured value comes to act as if typed. As a `default_value` it would satisfy
//! no `required`, trigger no `requires` and fill no optional flattened struct.
//!
//! A value parser may open a file or read standard input, so only [`matches`] runs one that is not
//! known to be harmless, and it parses once. Everything else is a [`rehearse`] on a copy.

pub(crate) mod errors;
mod plan;

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

pub(crate) use self::errors::Refusal;
pub(crate) use self::plan::Plan;
use crate::Snapshot;
use crate::definition::{Program, SEPARATOR, change_at, probe};
use crate::merge::Merged;
use crate::sniff::Route;

/// Parses the line for a run. `root` is left as the plan redefines it.
pub(crate) fn matches(
    root: &mut Command,
    plan: &Plan,
    merged: &Merged,
) -> Result<ArgMatches, Refusal> {
    let opt_of = |written: &plan::Written| &merged.settings[written.setting].opt;
    if plan.written.iter().any(|written| !opt_of(written).has_harmless_parser()) {
        rehearse(root.clone(), plan, merged).map_err(Refusal::Line)?;
    }
    let mut matches = plan.parse(root).map_err(Refusal::Run)?;
    // With `ignore_errors`, clap stops at a bad value without a word, and loses the rest of the line.
    let was_cut_short = |written: &&plan::Written| {
        let (opt, id) = (opt_of(written), opt_of(written).arg.get_id().as_str());
        levels(&matches).nth(opt.reach).is_some_and(|matches| {
            let count = matches.try_get_raw(id).ok().flatten().map(|values| values.len());
            count.is_some_and(|count| count < written.count)
                && matches.value_source(id) == Some(ValueSource::CommandLine)
        })
    };
    if let Some(written) = plan.written.iter().find(was_cut_short) {
        return Err(Refusal::Ignored(written.setting));
    }
    let _ = matches.try_clear_id(SEPARATOR);
    Ok(matches)
}

/// Parses the line with only the harmless parsers, to see what clap says to it.
pub(crate) fn rehearse(mut root: Command, plan: &Plan, merged: &Merged) -> Result<(), clap::Error> {
    plan.redefine(&mut root);
    rehearse_redefined(root, plan, merged)
}

/// The same, for a `root` that the plan has redefined already.
pub(crate) fn rehearse_redefined(
    mut root: Command,
    plan: &Plan,
    merged: &Merged,
) -> Result<(), clap::Error> {
    for level in 0..=plan.path.len() {
        let here =
            merged.settings.iter().map(|setting| &setting.opt).filter(|opt| opt.is_on(level));
        let risky: Vec<_> =
            here.filter(|opt| !opt.has_harmless_parser()).map(|opt| opt.arg.get_id()).collect();
        change_at(&mut root, &plan.path[..level], |command| {
            probe::without_parsers(command, |arg| risky.contains(&arg.get_id()))
        });
    }
    root.try_get_matches_from_mut(plan.words.clone()).map(drop)
}

/// The matches of the program, then of each invoked command.
pub(crate) fn levels(matches: &ArgMatches) -> impl Iterator<Item = &ArgMatches> {
    std::iter::successors(Some(matches), |matches| matches.subcommand().map(|(_, below)| below))
}

/// Parses the words of one of our own commands, apart from the program's. `command` is a copy of it.
pub(crate) fn added(
    program: &Program,
    command: Command,
    route: &Route,
    snapshot: &Snapshot,
) -> Result<ArgMatches, clap::Error> {
    let name =
        format!("{} {}", program_name(program, snapshot), program.added_spelling(&route.path[0]));
    let words = route.levels[1..].iter().flat_map(|level| level.words()).cloned();
    command
        .bin_name(name)
        .try_get_matches_from(std::iter::once(OsString::new()).chain(words).collect::<Vec<_>>())
}

/// The name that the user calls the program by.
pub(crate) fn program_name(program: &Program, snapshot: &Snapshot) -> String {
    let called = snapshot
        .args
        .first()
        .filter(|_| !program.root().is_no_binary_name_set())
        .and_then(|word| std::path::Path::new(word).file_name()?.to_str());
    program.root().get_bin_name().or(called).unwrap_or(&program.name).to_owned()
}

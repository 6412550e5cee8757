//! Pass 2: clap parses the line, with the configured values written into it.
//!
//! That is how a configured value comes to act as if typed. As a `default_value` it would satisfy
//! no `required`, trigger no `requires` and fill no optional flattened struct. A [`Plan`] is the
//! new line, with the changes that the options need to accept it. A [`Refusal`] is clap's error,
//! which `errors` traces back to the layer at fault.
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
use crate::base::error::Diagnostics;
use crate::definition::in_place::descend;
use crate::definition::{Program, SEPARATOR, probe};
use crate::merge::Raw;
use crate::merge::{Merged, MergedOpt};
use crate::sniff::{Line, Route};

/// Parses the line for a run. `root` is left as the plan redefines it.
pub(crate) fn matches(
    root: &mut Command,
    plan: &Plan,
    merged: &Merged,
) -> Result<ArgMatches, Refusal> {
    let opt_of = |written: &plan::Written| &merged.settings[written.setting].opt;
    if plan.written.iter().any(|written| written.risky.is_some()) {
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

/// Rehearses as [`rehearse`] does, for a `root` that the plan has redefined already.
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
        let command = descend(&mut root, &plan.path[..level]);
        probe::drop_parsers(command, &|arg| risky.contains(&arg.get_id()));
    }
    root.try_get_matches_from_mut(plan.words.clone()).map(drop)
}

/// Whether plain clap would print help because nothing was given. A layer must not change that,
/// unless the user named it on the line or plain clap would have read it too.
pub(crate) fn prints_help(
    program: &Program,
    merged: &Merged,
    route: &Route,
    snapshot: &Snapshot,
) -> bool {
    let (Some(level), command) = (route.levels.last(), program.command(&route.path)) else {
        return false;
    };
    let has_own_variable =
        |setting: &MergedOpt| setting.groups().any(|group| matches!(group[0].raw, Raw::Own(_)));
    let is_named_on_line = |setting: &MergedOpt| {
        setting.is_present() && level.touched && !command.is_subcommand_required_set()
    };
    let is_bare = command.is_arg_required_else_help_set()
        && level.tokens.is_empty()
        && !merged
            .innermost()
            .any(|setting| has_own_variable(setting) || is_named_on_line(setting));
    // With `ignore_errors`, clap prints no help for a bare line.
    is_bare
        && rehearse(program.root().clone(), &Plan::as_typed(program, route, None, snapshot), merged)
            .is_err()
}

/// The error for a line that is wrong whatever the layers say. It speaks only of what was typed.
/// With no layer in play, the run's own parse gives that error.
pub(crate) fn refusal_as_typed(
    program: &mut Program,
    line: &Line,
    route: &Route,
    merged: &Merged,
    snapshot: &Snapshot,
    diagnostics: &Diagnostics,
) -> Option<(Refusal, Plan)> {
    let command = program.command(&route.path);
    let lacks_command =
        command.is_subcommand_required_set() && !command.is_allow_external_subcommands_set();
    if !line.broken && !lacks_command {
        return None;
    }
    program.list(&route.path);
    let plan = (merged.is_layered || !diagnostics.errors.is_empty())
        .then(|| Plan::as_typed(program, route, line.untouched(), snapshot))?;
    let error = rehearse(program.root().clone(), &plan, merged).err()?;
    Some((Refusal::Line(error), plan))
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
    let mut words = vec![OsString::new()];
    for level in &route.levels[1..] {
        words.append(&mut level.words());
    }
    command.bin_name(name).try_get_matches_from_mut(words)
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

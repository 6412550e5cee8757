//! `underlay run`: starting a command's `run` with its values.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::io::Write as _;
use std::process::Command;

use super::shell;
use super::toml::build::command_of;
use super::toml::node::Run;
use super::values::{Row, Values};
use crate::base::process;
use crate::{Error, Snapshot};

/// Linux takes 128 KiB in one variable, and Windows 32,767 characters.
const MOST_PASSED_BYTES: usize = 30_000;

const TOO_LONG: &str =
    "\n\n  tip: with `pass-args = true` in the spec, the command gets its positionals as arguments";

/// `runs` has that of the command, then that of each link of its chain.
pub(super) fn start(values: &Values, mut runs: Vec<Option<Run>>, snapshot: &Snapshot) -> ! {
    // The links of a chain run one by one if any has a `run`; else the group gets all of them.
    let own = runs.drain(..runs.len().min(1)).flatten().next();
    let mut steps: Vec<(&Values, Option<Run>)> = values.chain.iter().zip(runs).collect();
    if steps.iter().all(|(_, run)| run.is_none()) {
        steps = vec![(values, own)];
    }
    let last = steps.len() - 1;
    for (index, (values, run)) in steps.into_iter().enumerate() {
        let advice = if run.as_ref().is_some_and(|(def, _)| def.pass_args) { "" } else { TOO_LONG };
        match run.and_then(|run| command(&run, values, snapshot)) {
            Some(command) if index == last => process::exec_or_advise(command, advice),
            Some(command) => process::run_or_exit(command, advice),
            None if index == last => Error::answer(values.table()).exit(),
            None => _ = Error::answer(values.table()).print(),
        }
    }
    std::process::exit(0)
}

fn command((def, file): &Run, values: &Values, snapshot: &Snapshot) -> Option<Command> {
    let mut command =
        command_of(&def.run.as_ref()?.value, &file.folder(), &file.location, snapshot);
    let mut values = Cow::Borrowed(values);
    if def.pass_args {
        command.args(values.positionals());
        let size = |row: &Row| row.words.iter().map(|word| word.len() + 4).sum::<usize>();
        values.to_mut().rows.retain(|row| row.position.is_none() || size(row) <= MOST_PASSED_BYTES);
    }
    for name in shell::stale(snapshot) {
        command.env_remove(name);
    }
    command.envs(
        values
            .variables()
            .into_iter()
            .map(|variable| (variable.name, variable.words.join(OsStr::new("\n")))),
    );
    match values.json() {
        Ok(json) => _ = command.env("UNDERLAY_RESULT", json.to_string()),
        Err(error) => {
            _ = writeln!(
                std::io::stderr(),
                "warning: {}; UNDERLAY_RESULT is not set",
                error.message()
            )
        }
    }
    Some(command)
}

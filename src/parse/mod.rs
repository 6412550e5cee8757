//! Pass 2: clap parses the line, with the configured values written into it.
//!
//! That is how a configured value comes to act as if typed. As a `default_value` it would satisfy
//! no `required`, trigger no `requires` and fill no optional flattened struct.

pub(crate) mod errors;
mod inject;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{ArgMatches, Command};

pub(crate) use self::inject::Injection;
use crate::program::Program;
use crate::resolve::Resolution;
use crate::sniff::Route;
use crate::{Error, Snapshot};

/// The line for clap: at each level the words of `before`, then what is left of the typed ones.
pub(crate) fn words(
    program: &Program,
    route: &Route,
    before: &[Vec<OsString>],
    snapshot: &Snapshot,
) -> Vec<OsString> {
    let mut words: Vec<OsString> = Vec::new();
    if !program.root().is_no_binary_name_set() {
        words.push(snapshot.args.first().cloned().unwrap_or_else(|| program.name.clone().into()));
    }
    for (index, level) in route.levels.iter().enumerate() {
        words.extend(before.get(index).into_iter().flatten().cloned());
        words.extend(level.tokens.iter().map(|token| token.word.clone()));
    }
    words
}

/// Parses `route`. `typed` is the line as it was typed, if pass 1 changed nothing in it.
pub(crate) fn matches(
    program: &mut Program,
    resolution: &Resolution,
    route: &Route,
    typed: Option<&[OsString]>,
    snapshot: &Snapshot,
) -> Result<ArgMatches, Error> {
    let mut attempt = |spread: bool| {
        let injection = Injection::plan(program, resolution, route, spread);
        let untouched = typed.filter(|_| injection.is_empty());
        let line = untouched.map_or_else(
            || words(program, &injection.route, &injection.words, snapshot),
            <[_]>::to_vec,
        );
        let injected = !injection.is_empty();
        let original = injection.apply(program);
        let result = program.tree.command.try_get_matches_from_mut(line);
        original.apply(program);
        (result, injected)
    };
    let result = match attempt(false) {
        // clap checks each level before it shares global options among them, so a configured value
        // may miss the typed global that it requires.
        (Err(error), true) if error.kind() == ErrorKind::MissingRequiredArgument => {
            attempt(true).0.map_err(|_| error)
        }
        (result, _) => result,
    };
    result.map_err(|error| {
        Error::all(resolution.invalid_values(|_| true))
            .unwrap_or_else(|| errors::reworded(error, program, resolution))
    })
}

/// Parses the words of one of our own commands, apart from the program's.
pub(crate) fn added(
    program: &Program,
    route: &Route,
    snapshot: &Snapshot,
) -> Result<ArgMatches, clap::Error> {
    let dashes = if program.has_commands() { "" } else { "--" };
    let name = format!("{} {dashes}{}", program_name(program, snapshot), route.path[0]);
    let command: Command = program.command(&route.path[..1]).clone().bin_name(name);
    let words =
        route.levels[1..].iter().flat_map(|level| &level.tokens).map(|token| token.word.clone());
    command.try_get_matches_from(std::iter::once(OsString::new()).chain(words))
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

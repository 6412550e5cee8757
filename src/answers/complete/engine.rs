//! The only file that uses clap_complete's unstable API.

use std::ffi::OsStr;

use clap::{Arg, Command};
use clap_complete::engine::{
    ArgValueCandidates, ArgValueCompleter, CompletionCandidate, SubcommandCandidates,
};

use super::Candidate;

/// What the program's own completer offers for the value number `index` of `arg`, if it has one.
pub(super) fn values(arg: &Arg, index: usize, typed: &str) -> Option<Vec<Candidate>> {
    let completed = arg
        .get::<ArgValueCompleter>()
        .map(|completer| completer.complete_at(index, OsStr::new(typed)));
    let chosen =
        |candidate| Candidate { is_chosen: arg.get::<Unfiltered>().is_none(), ..candidate };
    let completed =
        completed.map(|candidates| converted(candidates).into_iter().map(chosen).collect());
    completed.or_else(|| Some(converted(arg.get::<ArgValueCandidates>()?.candidates())))
}

/// Marks a completer that offers all its words, whatever is typed.
#[derive(Clone, Debug)]
struct Unfiltered;

impl clap::builder::ArgExt for Unfiltered {}

pub(super) fn has_completer(arg: &Arg) -> bool {
    arg.get::<ArgValueCompleter>().is_some() || arg.get::<ArgValueCandidates>().is_some()
}

/// The external subcommands that the program names.
pub(super) fn subcommands(command: &Command) -> Vec<Candidate> {
    command
        .get::<SubcommandCandidates>()
        .map(SubcommandCandidates::candidates)
        .map(converted)
        .unwrap_or_default()
}

fn converted(candidates: Vec<CompletionCandidate>) -> Vec<Candidate> {
    let one = |candidate: CompletionCandidate| {
        let word = candidate.get_value().to_str()?;
        Some(Candidate {
            open: word.ends_with('/'),
            obscure: candidate.is_hide_set(),
            ..Candidate::new(word, candidate.get_help())
        })
    };
    candidates.into_iter().filter_map(one).collect()
}

/// Gives `arg` a completer that returns words and their descriptions for what is typed.
#[cfg(feature = "spec")]
pub(crate) fn with_completer(
    arg: Arg,
    complete: impl Fn(&OsStr) -> Vec<(String, String)> + Send + Sync + 'static,
) -> Arg {
    let described =
        |(word, help): (String, String)| CompletionCandidate::new(word).help(Some(help.into()));
    arg.add(Unfiltered).add(ArgValueCompleter::new(move |typed: &OsStr| {
        complete(typed).into_iter().map(described).collect()
    }))
}

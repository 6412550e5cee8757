//! TAB for a master.

use clap::ValueHint;

use super::help::{Effective, OPTIONS, choices, summary};
use super::line::Line;
use super::master::{Leaf, Shape, leaves};
use super::types::Kind;
use super::{Master, argument};
use crate::answers::complete::candidate::behind;
use crate::answers::complete::values::files;
use crate::answers::complete::{Candidate, Request};
use crate::base::error::Diagnostics;
use crate::base::secret;
use crate::{Origin, Snapshot};

pub(super) fn reply(master: &Master, name: &str, snapshot: &Snapshot) -> Option<String> {
    let request = Request::read(snapshot)?;
    if let Some(reply) = request.shells_own() {
        return Some(reply);
    }
    let (snapshot, word) = (&request.snapshot, request.cursor());
    let others: Vec<_> = request.words[1..].iter().chain(&request.after).cloned().collect();
    let merged = Line::read(master, name, &others, false, snapshot).lenient(master).ok()?;
    let (effective, leaves) = (Effective::new(&merged), leaves(&master.parameters));
    let dashes = if word.starts_with('-') { "--" } else { "" };
    let found = match word.split_once('=') {
        _ if request.words.last().is_some_and(|last| last == "--completions") => {
            Candidate::each(&["bash", "zsh", "fish"])
        }
        Some((name, typed)) => {
            let leaf =
                argument::find(&leaves, name.trim_start_matches('-'), &mut Diagnostics::default())
                    .ok()?;
            behind(&format!("{name}="), values(leaf, &effective, typed, snapshot))
        }
        None => {
            let mut found = names(&leaves, &effective, dashes, word);
            if dashes.is_empty() {
                found.extend(
                    files(word, ValueHint::FilePath, snapshot)
                        .into_iter()
                        .filter(|file| file.word.ends_with(".phil") || !word.is_empty()),
                );
            } else {
                found.extend(
                    OPTIONS.map(|(option, help)| Candidate::new(option, Some(&help.into()))),
                );
            }
            found
        }
    };
    Some(request.reply(found))
}

/// Full paths; where none fits, the last parts of a path that mean the same.
fn names(
    leaves: &[Leaf<'_>],
    effective: &Effective<'_>,
    dashes: &str,
    word: &str,
) -> Vec<Candidate> {
    let (mut found, typed) = (Vec::new(), word.trim_start_matches('-'));
    for parameter in
        leaves.iter().map(|leaf| leaf.parameter).filter(|parameter| !parameter.deprecated)
    {
        let path = parameter.path.as_str();
        let mut tails =
            std::iter::once(path).chain(path.match_indices('.').map(|(at, _)| &path[at + 1..]));
        let means_it = |tail: &str| {
            tail == path
                || argument::find(leaves, tail, &mut Diagnostics::default())
                    .is_ok_and(|leaf| leaf.parameter.path == path)
        };
        if let Some(tail) = tails.find(|tail| tail.starts_with(typed) && means_it(tail)) {
            let (value, origin) = effective.shown(parameter);
            let value = Some((value, (origin != Origin::Default).then(|| origin.short())));
            found.push(Candidate {
                word: format!("{dashes}{tail}="),
                help: summary(parameter),
                value,
                open: true,
                ..Candidate::default()
            });
        }
    }
    found
}

fn values(
    leaf: &Leaf<'_>,
    effective: &Effective<'_>,
    typed: &str,
    snapshot: &Snapshot,
) -> Vec<Candidate> {
    let parameter = leaf.parameter;
    let Shape::Definition(of, _) = &parameter.shape else { return Vec::new() };
    let (instances, origin) = effective.of(parameter);
    let current = instances
        .last()
        .map(|words| words.iter().map(|word| word.protected()).collect::<Vec<_>>().join(" "));
    let current = current.filter(|current| {
        !secret::hides(current.as_ref(), parameter.is_secret())
            && (current != "None" || of.kind != Kind::Path)
    });
    let label = if origin == Origin::Default {
        "default".to_owned()
    } else {
        format!("current, from {}", origin.short())
    };
    let mut found: Vec<Candidate> = current
        .into_iter()
        .map(|word| Candidate { word, value: Some((label.clone(), None)), ..Candidate::default() })
        .collect();
    let earlier = &typed[..typed.rfind('+').filter(|_| of.multi).map_or(0, |at| at + 1)];
    let mut listed = if of.kind == Kind::Bool { vec!["True", "False"] } else { choices(parameter) };
    listed.retain(|choice| !earlier.split('+').any(|chosen| chosen == *choice));
    found.extend(behind(earlier, Candidate::each(&listed)));
    if of.kind == Kind::Path {
        found.extend(files(typed, ValueHint::AnyPath, snapshot));
    }
    found
}

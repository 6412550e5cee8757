//! Candidates for the KEY, VALUE and COMMAND of the `config` verbs.

use super::{Candidate, values};
use crate::answers::config::Config;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::opt::{Access, Shape};
use crate::definition::{Program, joined, summary};
use crate::layers::Layers;
use crate::sniff::{Choice, Line};

/// The candidates for the arguments of a `config` subcommand that depend on the program.
pub(super) fn of_config(
    program: &mut Program,
    line: &Line,
    word: &str,
    layers: &Layers<'_>,
) -> Option<Vec<Candidate>> {
    let [_, command] = &line.route.path[..] else { return None };
    let mut typed = Vec::new();
    for occurrence in &line.route.levels.last()?.typed {
        if matches!(occurrence.id.as_str(), "key" | "command") {
            typed.extend(occurrence.values.iter().filter_map(|value| value.to_str()));
        }
    }
    let mut config = Config {
        program,
        layers,
        choice: &Choice::default(),
        diagnostics: &mut Diagnostics::default(),
    };
    match (&**command, &typed[..]) {
        ("get" | "explain" | "set" | "unset" | "add" | "remove", []) => keys(&mut config, word),
        ("set" | "add" | "remove", [key]) => {
            let (path, opt) = config.key(key).ok()?.targets.swap_remove(0);
            if opt.shape == Shape::Flag {
                return Some(Candidate::each(&["true", "false"]));
            }
            Some(values::of(
                &opt.arg,
                Some(&config.setting(&path, &opt)),
                0,
                word,
                false,
                layers.snapshot,
            ))
        }
        ("list", commands) => {
            let path = config.commands_in(commands).ok()?;
            config.program.list(&path);
            let about = |name: &str| config.program.command(&joined(&path, name)).get_about();
            Some(
                config
                    .program
                    .children(&path)
                    .iter()
                    .map(|name| Candidate::new(&**name, about(name)))
                    .collect(),
            )
        }
        _ => None,
    }
}

/// The keys at and below the section that `word` starts with.
fn keys(config: &mut Config<'_>, word: &str) -> Option<Vec<Candidate>> {
    let parts = text::parts(word, '.');
    let section = config.commands_in(&parts[..parts.len() - 1]).ok()?;
    let mut found = Vec::new();
    for merged in &config.show_all(&section).ok()? {
        for setting in merged.innermost() {
            let (opt, depth) = (&setting.opt, merged.path.len());
            let is_table = opt.as_field().is_some_and(|field| field.is_table());
            if opt.access == Access::Layered && !opt.arg.is_hide_set() && !is_table {
                let help = summary(&opt.arg);
                let candidate = Candidate::new(opt.key_at(&merged.path, depth), help);
                found.push(Candidate {
                    obscure: opt.home < depth,
                    ..candidate.showing(Some(setting))
                });
            }
        }
    }
    Some(found)
}

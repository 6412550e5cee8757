//! Candidates for the KEY, VALUE and COMMAND of the `config` verbs.

use super::{Candidate, values};
use crate::answers::config::{Config, help_of};
use crate::base::error::Diagnostics;
use crate::definition::opt::{Access, Shape};
use crate::definition::{Program, joined};
use crate::layers::Layers;
use crate::merge::Merged;
use crate::sniff::{Choice, Line};

/// The candidates for the arguments of a `config` subcommand that depend on the program.
pub(super) fn of_config(
    program: &mut Program,
    line: &Line,
    word: &str,
    layers: &Layers<'_>,
) -> Option<Vec<Candidate>> {
    let [_, command] = &line.route.path[..] else { return None };
    let typed = line
        .route
        .levels
        .last()?
        .typed
        .iter()
        .filter(|typed| matches!(typed.id.as_str(), "key" | "command"));
    let typed: Vec<&str> =
        typed.flat_map(|typed| &typed.values).filter_map(|value| value.to_str()).collect();
    let mut config = Config {
        program,
        layers,
        choice: &Choice::default(),
        diagnostics: &mut Diagnostics::default(),
    };
    match (&**command, &typed[..]) {
        ("get" | "explain" | "set" | "unset" | "add" | "remove", []) => {
            let parts: Vec<&str> = word.split('.').collect();
            let section = config.commands_in(&parts[..parts.len() - 1]).ok()?;
            let candidates = |all: &Merged| {
                let shown = all.innermost().filter(|setting| {
                    setting.opt.access == Access::Layered && !setting.opt.arg.is_hide_set()
                });
                let candidate = |setting| {
                    Candidate::new("", Some(&help_of(setting).into())).showing(Some(setting))
                };
                let keyed = shown.map(|setting| Candidate {
                    word: setting.opt.key_at(&all.path, all.path.len()),
                    obscure: setting.opt.home < all.path.len(),
                    ..candidate(setting)
                });
                keyed.collect::<Vec<_>>()
            };
            let leaves = config.tables().into_iter().flat_map(|table| table.leaves());
            let leaves = leaves.filter(|leaf| !leaf.is_section()).map(|leaf| Candidate {
                value: Some((leaf.show(), Some(leaf.origin.short()))),
                ..Candidate::new(leaf.key(), None)
            });
            Some(
                config.show_all(&section).ok()?.iter().flat_map(candidates).chain(leaves).collect(),
            )
        }
        ("set" | "add" | "remove", [key]) => {
            let (path, opt) = config.key(key).ok()?.targets.swap_remove(0);
            if opt.shape == Shape::Flag {
                return Some(Candidate::each(&["true", "false"]));
            }
            Some(values::of(
                &opt.arg,
                config.show(&path).setting(opt.arg.get_id()),
                0,
                word,
                false,
                layers.snapshot,
            ))
        }
        ("list", commands) => {
            let path = config.commands_in(commands).ok()?;
            config.program.list(&path);
            let names = config.program.children(&path).into_iter();
            Some(
                names
                    .map(|name| {
                        Candidate::new(
                            &name,
                            config.program.command(&joined(&path, &name)).get_about(),
                        )
                    })
                    .collect(),
            )
        }
        _ => None,
    }
}

//! A dotted KEY on the command line: finding it, and completing it.

use super::{Config, declared, help_of};
use crate::Error;
use crate::answers::complete::{self, Candidate};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::opt::{self, Access, Opt, Shape};
use crate::definition::{Program, joined};
use crate::merge::layer_value::Names;
use crate::merge::{Ground, Merged};
use crate::sniff::{Choice, Line};

pub(super) struct Key {
    pub(super) section: Vec<String>,
    /// The options it sets, each with its command. In a parent's section there can be several.
    pub(super) targets: Vec<(Vec<String>, Opt)>,
    /// It is the name of the flag's opposite.
    pub(super) inverted: bool,
}

impl Key {
    pub(super) fn opt(&self) -> &Opt {
        &self.targets[0].1
    }
}

impl Config<'_> {
    /// Follows and opens the commands that `parts` start with.
    pub(super) fn commands_in(&mut self, parts: &[&str]) -> Result<Vec<String>, Error> {
        let mut path = Vec::new();
        while let Some(name) =
            parts.get(path.len()).and_then(|part| self.program.child_for_key(&path, part))
        {
            path.push(name);
            self.program.open(&path)?;
        }
        Ok(path)
    }

    pub(super) fn key(&mut self, key: &str) -> Result<Key, Error> {
        let parts: Vec<&str> = key.split('.').collect();
        let section = self.commands_in(&parts[..parts.len() - 1])?;
        let name = parts[section.len()..].join(".");
        let at = |program: &Program, path: &[String]| {
            let opts = opt::opts(program, path);
            let mut found = Names::new(&opts).find(&name, path.len());
            found.retain(|(index, _)| path == section || opts[*index].home == path.len());
            found
                .first()
                .map(|(index, inverted)| ((path.to_vec(), opts[*index].clone()), *inverted))
        };
        let mut found: Vec<_> = at(self.program, &section).into_iter().collect();
        if found.is_empty() {
            found = self
                .program
                .open_all(&section)?
                .iter()
                .filter_map(|path| at(self.program, path))
                .collect();
        }
        match found.first() {
            Some((_, inverted)) => Ok(Key {
                section,
                inverted: *inverted,
                targets: found.into_iter().map(|(target, _)| target).collect(),
            }),
            None => {
                let keys: Vec<String> = self
                    .built_in()?
                    .iter()
                    .flat_map(|all| declared(all).map(|setting| setting.opt.key(&all.path)))
                    .collect();
                // A long section in common makes any two keys look alike, so the last parts are compared first.
                let start = section.iter().flat_map(|name| [name, "."]).collect::<String>();
                let near =
                    text::nearest(&name, keys.iter().filter_map(|key| key.strip_prefix(&start)))
                        .map(|near| format!("{start}{near}"));
                let by_name = || {
                    text::nearest(&name, keys.iter().filter_map(|key| key.rsplit('.').next()))
                        .and_then(|near| keys.iter().find(|key| key.ends_with(&format!(".{near}"))))
                };
                let near =
                    near.or_else(|| by_name().or_else(|| text::nearest(key, &keys)).cloned());
                let shown = key.split('=').next().unwrap_or_default();
                Err(Error::usage(format!(
                    "unknown key '{}'{}",
                    text::brief(shown),
                    near.map(|near| format!("; did you mean '{near}'?")).unwrap_or_default()
                )))
            }
        }
    }
}

/// The candidates for the arguments of a `config` subcommand that depend on the program.
pub(crate) fn complete(
    program: &mut Program,
    line: &Line,
    word: &str,
    ground: Ground<'_>,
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
        ground,
        choice: &Choice::default(),
        diagnostics: &mut Diagnostics::default(),
    };
    match (&**command, &typed[..]) {
        ("get" | "explain" | "set" | "unset", []) => {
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
        ("set", [key]) => {
            let (path, opt) = config.key(key).ok()?.targets.swap_remove(0);
            if opt.shape == Shape::Flag {
                return Some(["true", "false"].map(|word| Candidate::new(word, None)).into());
            }
            Some(complete::values::of(
                &opt.arg,
                config.show(&path).setting(opt.arg.get_id()),
                0,
                word,
                false,
                ground.snapshot,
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

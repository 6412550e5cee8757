//! The variables of options: `APP_DB_MIGRATE_DRY_RUN`, and clap's own `env`.

use super::variables::{self, Holds, Named, Settings};
use super::wanted::{Found, Target, Wanted};
use crate::base::text;
use crate::definition::opt::Access;
use crate::layers::places;
use crate::layers::variables::{Variable, Variables, is_service_link};
use crate::merge::deliver::words;
use crate::merge::raw::Raw;
use crate::{Error, Origin};

struct Options<'a> {
    wanted: &'a Wanted<'a>,
    named: Vec<Named<Key>>,
    /// For each depth on the path, what stands between the prefix and an option's name: `DB_MIGRATE_`.
    commands: Vec<(usize, String)>,
}

#[derive(Clone)]
struct Key {
    target: Target,
    /// Whether the variable is named for an alias or the opposite, and so may be someone else's.
    is_doubtful: bool,
}

pub(super) fn find(variables: &Variables, found: &mut Found<'_>) -> Result<(), Error> {
    find_own(variables, found)?;
    let wanted @ Wanted { program, snapshot, .. } = found.wanted;
    variables::address(
        &Options::new(wanted, variables),
        variables,
        (program, snapshot),
        &mut |variable, targets| {
            for (Key { target, is_doubtful }, holds) in targets {
                let raw = match variable.entry {
                    _ if holds == Holds::FileName => Raw::SecretFile(variable.value.into()),
                    _ if is_doubtful
                        && !words::suits(
                            &wanted.opts()[target.index],
                            variable.value,
                            snapshot,
                        ) =>
                    {
                        continue;
                    }
                    Some((file, id)) => Raw::Entry(file.clone(), id),
                    None => Raw::Text(variable.value.to_owned()),
                };
                found.add(target, variable.origin.clone(), raw)?;
            }
            Ok(())
        },
    )
}

/// Finds each option's own `env`, which is read by clap's rules, and the variable that names the config files.
fn find_own(variables: &Variables, found: &mut Found<'_>) -> Result<(), Error> {
    let wanted @ Wanted { program, snapshot, path, .. } = found.wanted;
    for (index, opt) in wanted.opts().iter().enumerate() {
        let target = Target::of_named_variable(index, 0);
        match (variables, opt.arg.get_env()) {
            (Variables::Environment, _) if opt.access == Access::ConfigOption => {
                if let Some((name, value)) = places::config_variable(program, path, snapshot) {
                    let files = Raw::ConfigFiles(places::listed_files(value, snapshot));
                    found.add(target, Origin::Env { name }, files)?;
                }
            }
            (Variables::Environment, Some(name)) => {
                let value = snapshot
                    .get_even_empty(name)
                    .filter(|value| !value.is_empty() || opt.reads_empty_variable());
                let name = name.to_string_lossy();
                if let Some(value) = value.filter(|_| !is_service_link(&name, snapshot)) {
                    found.add(
                        target,
                        Origin::Env { name: name.into_owned() },
                        Raw::Own(value.to_owned()),
                    )?;
                }
            }
            (Variables::InFile(file), Some(name)) if opt.access != Access::ConfigOption => {
                for entry in file.document.top().values().filter(|entry| name == entry.key()) {
                    found.add(target, file.origin(entry), Raw::Entry(file.clone(), entry.id))?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

impl<'a> Options<'a> {
    fn new(wanted: &'a Wanted<'a>, variables: &Variables) -> Self {
        let mut named = Vec::new();
        for (index, opt) in
            wanted.opts().iter().enumerate().filter(|(_, opt)| opt.access == Access::Layered)
        {
            for (name, rank) in opt.marks.variables.iter().zip(1..) {
                named.push((
                    name.clone(),
                    Key { target: Target::of_named_variable(index, rank), is_doubtful: false },
                ));
            }
        }
        let (program, length) = (wanted.program, wanted.program.variable("").len());
        let deepest = if matches!(variables, Variables::OfHost(_)) { 0 } else { wanted.path.len() };
        // A cargo plug-in's one command adds nothing to the name.
        let depths = (0..=deepest).filter(|depth| *depth != 1 || program.cargo_command.is_none());
        let commands = |depth: usize| {
            program.variable(&text::leading(&wanted.path[..depth], ".")).split_off(length)
        };
        Self { wanted, named, commands: depths.map(|depth| (depth, commands(depth))).collect() }
    }
}

impl Settings for Options<'_> {
    type Key = Key;

    fn named(&self) -> &[Named<Key>] {
        &self.named
    }

    fn spelt(&self, _: &Variable<'_>, ending: &str) -> Result<Vec<Key>, Error> {
        let mut keys = Vec::new();
        for (depth, commands) in &self.commands {
            let Some(name) = ending.strip_prefix(commands.as_str()) else { continue };
            for option in self.wanted.names.find(name, *depth) {
                let is_doubtful = !text::eq_option_name(name, &self.wanted.opts()[option.0].name);
                keys.push(Key { target: Target::at_depth(option, *depth), is_doubtful });
            }
        }
        Ok(keys)
    }

    fn is_any_name(&self, _: &Key) -> bool {
        false
    }

    fn is_secret(&self, key: &Key) -> bool {
        self.wanted.opts()[key.target.index].marks.secret
    }

    fn reads_derived(&self, key: &Key, variable: &Variable<'_>) -> bool {
        let opt = &self.wanted.opts()[key.target.index];
        opt.access != Access::ConfigOption
            && !opt.marks.no_variable
            && !opt.marks.has_variable(variable.name)
            && opt.arg.get_env().is_none_or(|own| own != variable.name)
    }
}

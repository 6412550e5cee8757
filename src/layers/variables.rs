//! The environment as a layer.

use std::ffi::OsStr;

use super::host::Host;
use super::wanted::{Found, Raw, Wanted};
use super::{Layer, Store, places};
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{Access, Opt};
use crate::{Addition, Error, Origin, Snapshot};

/// The program's own variables.
struct Variables;

/// The variables of the program that started this one as a plug-in, by their prefix.
struct HostVariables(String);

pub(super) fn layers(program: &Program, snapshot: &Snapshot) -> Vec<Layer> {
    let hosts = Host::of(program, snapshot).map(|host| Layer::trusted(HostVariables(host.prefix)));
    std::iter::once(Layer::trusted(Variables)).chain(hosts).collect()
}

impl Store for Variables {
    fn find(&self, wanted: &Wanted<'_>, found: &mut Found) -> Result<(), Error> {
        let (program, snapshot) = (wanted.program, wanted.snapshot);
        for (index, opt) in wanted.opts().iter().enumerate() {
            if opt.access == Access::ConfigOption {
                if let Some((name, value)) = places::config_variable(program, wanted.path, snapshot)
                {
                    found.own_variable(
                        index,
                        Origin::Env { name },
                        Raw::ConfigFiles(places::listed_files(value, snapshot)),
                    )?;
                }
            } else if let Some(name) = opt.arg.get_env()
                && let Some(value) = snapshot.get_even_empty(name)
                && (!value.is_empty() || opt.reads_empty_variable())
            {
                found.own_variable(
                    index,
                    Origin::Env { name: name.to_string_lossy().into_owned() },
                    Raw::Own(value.to_owned()),
                )?;
            }
        }
        in_environment(&stems(wanted), wanted, found)
    }

    fn places(&self, program: &Program, path: &[String], opt: &Opt) -> Vec<String> {
        let first = opt
            .variable(program, path)
            .filter(|_| opt.arg.get_env().is_some() || opt.access != Access::Layered);
        let derived =
            opt.variables(program, path).into_iter().filter(|name| Some(name) != first.as_ref());
        first.iter().cloned().chain(derived).collect()
    }
}

impl Store for HostVariables {
    fn find(&self, wanted: &Wanted<'_>, found: &mut Found) -> Result<(), Error> {
        in_environment(&[(0, format!("{}_", self.0))], wanted, found)
    }
}

/// What the name of a variable starts with, for each depth on the path.
pub(super) fn stems(wanted: &Wanted<'_>) -> Vec<(usize, String)> {
    let stem = |depth: usize| {
        wanted
            .program
            .variable(&wanted.path[..depth].iter().flat_map(|name| [name, "."]).collect::<String>())
    };
    // A cargo plug-in's one command adds nothing to the name.
    let depths = (0..=wanted.path.len())
        .filter(|depth| *depth != 1 || wanted.program.cargo_command.is_none());
    depths.map(|depth| (depth, stem(depth))).collect()
}

fn in_environment(
    stems: &[(usize, String)],
    wanted: &Wanted<'_>,
    found: &mut Found,
) -> Result<(), Error> {
    for (name, value) in &wanted.snapshot.vars {
        if let Some(name) = name.to_str() {
            derived(
                (name, value),
                &|| Origin::Env { name: name.to_owned() },
                stems,
                wanted,
                found,
            )?;
        }
    }
    Ok(())
}

/// Gives one variable to each option that its name is derived from.
pub(super) fn derived(
    (name, value): (&str, &OsStr),
    origin: &dyn Fn() -> Origin,
    stems: &[(usize, String)],
    wanted: &Wanted<'_>,
    found: &mut Found,
) -> Result<(), Error> {
    let program = wanted.program;
    for (depth, stem) in stems {
        let Some(rest) = name.strip_prefix(stem.as_str()).filter(|rest| text::shout(rest) == *rest)
        else {
            continue;
        };
        let names_files = program.has(Addition::ConfigOption) && name == program.variable("config");
        if value.is_empty() || names_files || program.reserves(name) {
            break;
        }
        for (index, inverted) in wanted.names.find(rest, *depth) {
            let opt = &wanted.opts()[index];
            let is_derived = opt.access != Access::ConfigOption
                && !opt.marks.no_variable
                && opt.arg.get_env().is_none_or(|own| own != name);
            let raw = if text::same(rest, &opt.name) { Raw::Text } else { Raw::Doubtful };
            if is_derived {
                found.option((index, inverted), *depth, origin(), raw(value.to_owned()))?;
            }
        }
    }
    Ok(())
}

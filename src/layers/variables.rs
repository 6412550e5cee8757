//! The environment as a layer.

use std::ffi::OsStr;

use super::host::Host;
use super::wanted::{Found, Raw, Target, Wanted};
use super::{Layer, Store, places};
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{Access, Opt};
use crate::formats::MOST_LEVELS;
use crate::{Addition, Error, Origin, Snapshot};

/// The keys of the variables that choose the layers, and set no option.
pub(crate) const CHOICES: [&str; 3] = ["config", "config-profile", "config-precedence"];

/// The program's own variables.
struct Variables;

/// The variables of the program that started this one as a plug-in, by their prefix.
struct HostVariables(String);

pub(super) fn layers(program: &Program, snapshot: &Snapshot) -> Vec<Layer> {
    let mut layers = vec![Layer::trusted(Variables)];
    if let Some(host) = Host::of(program, snapshot) {
        layers.push(Layer::trusted(HostVariables(host.prefix)));
    }
    layers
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
        let mut names = opt.variables(program, path);
        let has_own = opt.arg.get_env().is_some() || opt.access != Access::Layered;
        if has_own && let Some(own) = opt.variable(program, path) {
            names.retain(|name| *name != own);
            names.insert(0, own);
        }
        names
    }
}

impl Store for HostVariables {
    fn find(&self, wanted: &Wanted<'_>, found: &mut Found) -> Result<(), Error> {
        in_environment(&[(0, format!("{}_", self.0))], wanted, found)
    }
}

/// What the name of a variable starts with, for each depth on the path.
pub(super) fn stems(wanted: &Wanted<'_>) -> Vec<(usize, String)> {
    let stem = |depth: usize| wanted.program.variable(&text::leading(&wanted.path[..depth], "."));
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
        let name = Snapshot::variable_name(name);
        let name = &*name;
        if !stems.iter().any(|(_, stem)| name.starts_with(stem)) {
            continue;
        }
        let (origin, raw) = (|| Origin::Env { name: name.to_owned() }, || Raw::Text(value.clone()));
        let variable = Variable { name, value, origin: &origin, raw: &raw };
        variable.offer(stems, wanted, found)?;
        variable.offer_secret_file(stems, wanted, found)?;
    }
    Ok(())
}

/// One variable, of the environment or of a `.env` file.
pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    pub(super) value: &'a OsStr,
    pub(super) origin: &'a dyn Fn() -> Origin,
    pub(super) raw: &'a dyn Fn() -> Raw,
}

impl Variable<'_> {
    /// What follows each stem that its name starts with, and that stem's depth.
    #[inline(never)]
    fn endings(&self, stems: &[(usize, String)], program: &Program) -> Vec<(usize, &str)> {
        let mut endings = Vec::new();
        for (depth, stem) in stems {
            let Some(rest) = self.name.strip_prefix(stem.as_str()) else { continue };
            let names_files =
                program.has(Addition::ConfigOption) && self.name == program.variable("config");
            let is_free = !names_files && !program.reserves(self.name);
            if is_free && !self.value.is_empty() && text::shout(rest) == rest {
                endings.push((*depth, rest));
            }
        }
        endings
    }

    /// Gives it to each option that its name is derived from, or to a table.
    pub(super) fn offer(
        &self,
        stems: &[(usize, String)],
        wanted: &Wanted<'_>,
        found: &mut Found,
    ) -> Result<(), Error> {
        for (depth, rest) in self.endings(stems, wanted.program) {
            for (index, inverted) in wanted.names.find(rest, depth) {
                let opt = &wanted.opts()[index];
                if opt.access != Access::ConfigOption
                    && !opt.marks.no_variable
                    && opt.arg.get_env().is_none_or(|own| own != self.name)
                {
                    let raw = if text::same(rest, &opt.name) {
                        (self.raw)()
                    } else {
                        Raw::Doubtful(self.value.to_owned())
                    };
                    found.option((index, inverted), depth, (self.origin)(), raw)?;
                }
            }
            for (index, table) in wanted.tables.iter().enumerate() {
                if let Some(path) = table_path(&table.name, rest) {
                    found.add(Target::Table { index, path }, (self.origin)(), (self.raw)())?;
                }
            }
        }
        Ok(())
    }

    /// `APP_TOKEN_FILE` names a file that holds the secret `APP_TOKEN`, unless an option has that name.
    fn offer_secret_file(
        &self,
        stems: &[(usize, String)],
        wanted: &Wanted<'_>,
        found: &mut Found,
    ) -> Result<(), Error> {
        let Some(direct) = self.name.strip_suffix("_FILE") else { return Ok(()) };
        for (depth, rest) in self
            .endings(stems, wanted.program)
            .into_iter()
            .filter(|(depth, rest)| wanted.names.find(rest, *depth).is_empty())
        {
            let options = wanted.names.find(rest.strip_suffix("_FILE").unwrap_or_default(), depth);
            for option in options.into_iter().filter(|(index, _)| {
                wanted.opts()[*index].marks.secret && !wanted.opts()[*index].marks.no_variable
            }) {
                if wanted.snapshot.get(direct).is_some() {
                    return Err(Error::value(format_args!(
                        "both {direct} and {} are set; unset one of them",
                        self.name
                    )));
                }
                found.option(option, depth, (self.origin)(), Raw::SecretFile(self.value.into()))?;
            }
        }
        Ok(())
    }
}

/// The keys inside the table `name` that the end of a variable's name spells: `SERVERS__ALPHA__HOST`.
pub(crate) fn table_path(name: &str, ending: &str) -> Option<Vec<String>> {
    let after = |name: &str| ending.strip_prefix(&text::shout(name))?.strip_prefix("__");
    let keys = after(name).or_else(|| after(&name.replace('.', "__")))?;
    let path: Vec<String> = keys.splitn(MOST_LEVELS, "__").map(str::to_lowercase).collect();
    (!path.iter().any(String::is_empty)).then_some(path)
}

//! The environment as a layer, and how a variable of any layer finds its option.

use std::ffi::OsStr;

use super::host::Host;
use super::wanted::{Found, Raw, Wanted};
use super::{Layer, Store, places, renamed};
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{Access, Opt};
use crate::{Addition, Error, Origin, Snapshot};

/// The keys of the variables that choose the layers, and set no option.
pub(crate) const CHOICES: [&str; 3] = ["config", "config-profile", "config-precedence"];

/// The program's own variables.
struct Variables;

/// The variables of the program that started this one as a plug-in, by their prefix.
struct HostVariables(String);

/// One variable, of the environment or of a `.env` file.
pub(crate) struct Variable<'a> {
    pub(crate) name: &'a str,
    /// What follows the program's prefix, with an old key's name replaced by the new one's. `None`
    /// if no setting may derive this variable: it is reserved or empty, or has another prefix.
    pub(crate) ending: Option<String>,
    pub(crate) value: &'a OsStr,
    pub(crate) origin: Origin,
    pub(crate) raw: Raw,
}

/// A function that is shown each variable of a layer.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&Variable<'_>) -> Result<(), Error>;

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
                    let files = Raw::ConfigFiles(places::listed_files(value, snapshot));
                    found.own_variable(index, 0, Origin::Env { name }, files)?;
                }
            } else if let Some(name) = opt.arg.get_env()
                && let Some(value) = snapshot.get_even_empty(name)
                && (!value.is_empty() || opt.reads_empty_variable())
                && !is_service_link(&name.to_string_lossy(), snapshot)
            {
                let origin = Origin::Env { name: name.to_string_lossy().into_owned() };
                found.own_variable(index, 0, origin, Raw::Own(value.to_owned()))?;
            }
        }
        offer_all(self, &commands_in_names(wanted), wanted, found)
    }

    fn variables(
        &self,
        program: &Program,
        snapshot: &Snapshot,
        is_named: &dyn Fn(&str) -> bool,
        visit: Visit<'_>,
    ) -> Result<(), Error> {
        in_environment(&program.variable(""), program, snapshot, is_named, visit)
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
        offer_all(self, &[(0, String::new())], wanted, found)
    }

    fn variables(
        &self,
        program: &Program,
        snapshot: &Snapshot,
        _: &dyn Fn(&str) -> bool,
        visit: Visit<'_>,
    ) -> Result<(), Error> {
        in_environment(&format!("{}_", self.0), program, snapshot, &|_| false, visit)
    }
}

/// For each depth on the path, what stands between the prefix and an option's name: `DB_MIGRATE_`.
pub(super) fn commands_in_names(wanted: &Wanted<'_>) -> Vec<(usize, String)> {
    let (program, length) = (wanted.program, wanted.program.variable("").len());
    let commands = |depth: usize| {
        program.variable(&text::leading(&wanted.path[..depth], ".")).split_off(length)
    };
    // A cargo plug-in's one command adds nothing to the name.
    let depths =
        (0..=wanted.path.len()).filter(|depth| *depth != 1 || program.cargo_command.is_none());
    depths.map(|depth| (depth, commands(depth))).collect()
}

/// Gives each variable of `store` to the options that it sets.
pub(super) fn offer_all(
    store: &dyn Store,
    commands: &[(usize, String)],
    wanted: &Wanted<'_>,
    found: &mut Found,
) -> Result<(), Error> {
    let mut naming: Vec<(usize, &Opt)> = wanted.opts().iter().enumerate().collect();
    naming.retain(|(_, opt)| opt.access == Access::Layered && !opt.marks.variables.is_empty());
    let is_named = |name: &str| naming.iter().any(|(_, opt)| opt.marks.has_variable(name));
    store.variables(wanted.program, wanted.snapshot, &is_named, &mut |variable| {
        for (index, opt) in &naming {
            variable.offer_as_named(*index, opt, wanted.snapshot, found)?;
        }
        for (depth, commands) in commands {
            if let Some(name) =
                variable.ending.as_ref().and_then(|ending| ending.strip_prefix(commands.as_str()))
            {
                variable.offer_as_derived(name, *depth, wanted, found)?;
            }
        }
        Ok(())
    })
}

fn in_environment(
    stem: &str,
    program: &Program,
    snapshot: &Snapshot,
    is_named: &dyn Fn(&str) -> bool,
    visit: Visit<'_>,
) -> Result<(), Error> {
    for (name, value) in &snapshot.vars {
        let name = &*Snapshot::variable_name(name);
        if (name.starts_with(stem) || is_named(name)) && !is_service_link(name, snapshot) {
            let ending = ending(name, value, stem, program, &|other| snapshot.get(other).is_some());
            let origin = Origin::Env { name: name.to_owned() };
            visit(&Variable { name, ending, value, origin, raw: Raw::Text(value.clone()) })?;
        }
    }
    Ok(())
}

/// The [`ending`](Variable::ending) of a variable. `is_set` says whether its layer has another.
pub(super) fn ending(
    name: &str,
    value: &OsStr,
    stem: &str,
    program: &Program,
    is_set: &dyn Fn(&str) -> bool,
) -> Option<String> {
    let rest = name.strip_prefix(stem)?;
    let names_files = program.has(Addition::ConfigOption) && name == program.variable("config");
    let has_another_use = names_files || program.choices.reserves(name);
    if has_another_use
        || renamed::is_retired_variable(program, rest)
        || value.is_empty()
        || text::shout(rest) != rest
    {
        return None;
    }
    match renamed::variable(program, rest) {
        Some(new)
            if [new.clone(), new.replace("__", "_")]
                .iter()
                .any(|new| is_set(&format!("{stem}{new}"))) =>
        {
            None
        }
        new => new.or_else(|| Some(rest.to_owned())),
    }
}

/// Whether Kubernetes has set `name` to describe a service. For a service `app` it sets
/// `APP_PORT=tcp://10.0.0.1:80`, `APP_SERVICE_HOST`, `APP_SERVICE_PORT` and `APP_PORT_80_TCP…`. The
/// pod may set an `APP_PORT` of its own in place of the first.
pub(crate) fn is_service_link(name: &str, snapshot: &Snapshot) -> bool {
    let is_address = |name: String| {
        let value = snapshot.get(name).and_then(OsStr::to_str).unwrap_or_default();
        matches!(value.split_once("://"), Some(("tcp" | "udp" | "sctp", _)))
    };
    let is_service = |service: &str, rest: &str| {
        let has_numbered_link = || {
            let port = snapshot
                .get(format!("{service}_SERVICE_PORT"))
                .unwrap_or_default()
                .to_string_lossy();
            ["TCP", "UDP", "SCTP"]
                .iter()
                .any(|protocol| is_address(format!("{service}_PORT_{port}_{protocol}")))
        };
        snapshot.get(format!("{service}_SERVICE_HOST")).is_some()
            && (is_address(format!("{service}_PORT")) || rest != "PORT" && has_numbered_link())
    };
    name.match_indices('_').any(|(at, _)| {
        let rest = &name[at + 1..];
        let is_numbered = rest
            .strip_prefix("PORT_")
            .is_some_and(|port| port.starts_with(|c: char| c.is_ascii_digit()));
        let is_link = matches!(rest, "PORT" | "SERVICE_HOST")
            || rest.starts_with("SERVICE_PORT")
            || is_numbered;
        is_link && is_service(&name[..at], rest)
    })
}

/// An error if the secret `direct` is set beside the variable that names its file.
pub(crate) fn both_are_set(direct: &str, of_file: &str, snapshot: &Snapshot) -> Result<(), Error> {
    match snapshot.get(direct) {
        Some(_) => Err(Error::value(format_args!(
            "both {direct} and {of_file} are set; unset one of them"
        ))),
        None => Ok(()),
    }
}

impl Variable<'_> {
    /// `APP_TOKEN` for `APP_TOKEN_FILE`. Only a real variable may name the file of a secret.
    pub(crate) fn secret_file_of(&self) -> Option<&str> {
        self.name.strip_suffix("_FILE").filter(|_| matches!(self.origin, Origin::Env { .. }))
    }

    /// The variable's name, after its file and line if it has those.
    pub(crate) fn label(&self) -> String {
        match &self.origin {
            Origin::Env { .. } => text::brief(self.name),
            origin => format!("{origin}: {}", text::brief(self.name)),
        }
    }

    /// The message for a variable that nothing reads. `known` are those that start with `stem` and are read.
    pub(crate) fn unknown(&self, stem: &str, known: &[impl AsRef<str>]) -> String {
        let endings = known.iter().filter_map(|known| known.as_ref().strip_prefix(stem));
        let near = text::nearest(self.name.strip_prefix(stem).unwrap_or(self.name), endings);
        let advice = near.map(|near| format!("; did you mean '{stem}{near}'?")).unwrap_or_default();
        format!("{}: unknown variable{advice}", self.label())
    }

    /// Gives the variable to the option number `index`, if the author chose this variable for that
    /// option.
    fn offer_as_named(
        &self,
        index: usize,
        opt: &Opt,
        snapshot: &Snapshot,
        found: &mut Found,
    ) -> Result<(), Error> {
        for (number, name) in
            opt.marks.variables.iter().enumerate().filter(|_| !self.value.is_empty())
        {
            let raw = match self.secret_file_of() {
                _ if name == self.name => self.raw.clone(),
                Some(direct) if direct == name && opt.marks.secret => {
                    self.as_secret_file(direct, snapshot)?
                }
                _ => continue,
            };
            found.own_variable(index, 1 + number, self.origin.clone(), raw)?;
        }
        Ok(())
    }

    /// Gives the variable to each option that is called `name` in the section `depth` levels down.
    /// `APP_TOKEN_FILE` names a file that holds the secret `APP_TOKEN`, unless an option has that
    /// name.
    fn offer_as_derived(
        &self,
        name: &str,
        depth: usize,
        wanted: &Wanted<'_>,
        found: &mut Found,
    ) -> Result<(), Error> {
        let is_derived = |opt: &Opt| {
            opt.access != Access::ConfigOption
                && !opt.marks.no_variable
                && !opt.marks.has_variable(self.name)
                && opt.arg.get_env().is_none_or(|own| own != self.name)
        };
        let options = wanted.names.find(name, depth);
        for option in options.iter().filter(|(index, _)| is_derived(&wanted.opts()[*index])) {
            let is_own_name = text::same(name, &wanted.opts()[option.0].name);
            let raw =
                if is_own_name { self.raw.clone() } else { Raw::Doubtful(self.value.to_owned()) };
            found.option(*option, depth, self.origin.clone(), raw)?;
        }
        if let (Some(direct), Some(name), []) =
            (self.secret_file_of(), name.strip_suffix("_FILE"), &options[..])
        {
            for option in wanted.names.find(name, depth) {
                let opt = &wanted.opts()[option.0];
                if opt.marks.secret && is_derived(opt) {
                    found.option(
                        option,
                        depth,
                        self.origin.clone(),
                        self.as_secret_file(direct, wanted.snapshot)?,
                    )?;
                }
            }
        }
        Ok(())
    }

    fn as_secret_file(&self, direct: &str, snapshot: &Snapshot) -> Result<Raw, Error> {
        both_are_set(direct, self.name, snapshot).map(|()| Raw::SecretFile(self.value.into()))
    }
}

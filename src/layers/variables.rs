//! The variables of the environment and of `.env` files. The process's own are never changed.

use std::ffi::OsStr;
use std::rc::Rc;

use super::file::File;
use super::host::Host;
use super::{Contents, Layer, renamed};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::document::EntryId;
use crate::{Addition, Error, Origin, Snapshot};

/// The keys of the variables that choose the layers, and set no option.
pub(crate) const CHOICES: [&str; 3] = ["config", "config-profile", "config-precedence"];

/// Where the variables of a layer are.
#[derive(Clone)]
pub(crate) enum Variables {
    Environment,
    /// In the environment, with the prefix of the program that started this one as a plug-in.
    OfHost(String),
    /// In a `.env` file, or in a folder of secrets.
    InFile(Rc<File>),
}

/// One variable, of the environment or of a `.env` file.
pub(crate) struct Variable<'a> {
    pub(crate) name: &'a str,
    /// What follows the program's prefix, with an old key's name replaced by the new one's. `None`
    /// if no setting may derive this variable: it is reserved or empty, or has another prefix.
    pub(crate) ending: Option<String>,
    pub(crate) value: &'a OsStr,
    pub(crate) origin: Origin,
    /// The entry that has the variable, if it is in a file.
    pub(crate) entry: Option<(&'a Rc<File>, EntryId)>,
}

pub(super) fn layers(program: &Program, snapshot: &Snapshot) -> Vec<Layer> {
    let of_host = Host::of(program, snapshot).map(|host| Variables::OfHost(host.prefix));
    let all = [Some(Variables::Environment), of_host].into_iter().flatten();
    all.map(|variables| Layer::trusted(Contents::Variables(variables))).collect()
}

impl Variables {
    /// Shows `visit` each variable that has the prefix, or for which `is_named` holds.
    pub(crate) fn each(
        &self,
        (program, snapshot): (&Program, &Snapshot),
        is_named: &dyn Fn(&str) -> bool,
        visit: &mut dyn FnMut(&Variable<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (stem, reads_named) = match self {
            Self::OfHost(prefix) => (format!("{prefix}_"), false),
            _ => (program.variable(""), true),
        };
        let is_wanted = |name: &str| name.starts_with(&stem) || reads_named && is_named(name);
        if let Self::InFile(file) = self {
            let entries = || file.document.top().values();
            let is_set = |other: &str| entries().take(10_000).any(|entry| entry.key() == other);
            for entry in entries().filter(|entry| is_wanted(entry.key())) {
                let (name, value, origin) =
                    (entry.key(), entry.text().as_ref(), file.origin(entry));
                let ending = ending(name, value, &stem, program, &is_set);
                visit(&Variable { name, ending, value, origin, entry: Some((file, entry.id)) })?;
            }
            return Ok(());
        }
        for (name, value) in &snapshot.vars {
            let name = &*Snapshot::variable_name(name);
            if is_wanted(name) && !is_service_link(name, snapshot) {
                let ending =
                    ending(name, value, &stem, program, &|other| snapshot.get(other).is_some());
                let origin = Origin::Env { name: name.to_owned() };
                visit(&Variable { name, ending, value, origin, entry: None })?;
            }
        }
        Ok(())
    }
}

/// Warns of a variable in a `.env` file that would choose the layers. They are chosen before the
/// file is read, so it has no say.
pub(super) fn warn_of_choices(file: &File, program: &Program, diagnostics: &mut Diagnostics) {
    let ours = CHOICES.map(|name| program.free_variable(name));
    for entry in file.document.top().values() {
        if ours.iter().flatten().any(|name| name == entry.key()) {
            let cause = "a .env file cannot choose files, a profile or the precedence";
            diagnostics
                .warn(|| format!("{}: {} is ignored: {cause}", file.origin(entry), entry.key()));
        }
    }
}

/// The [`ending`](Variable::ending) of a variable. `is_set` says whether its layer has another.
fn ending(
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
        || text::to_env_name(rest) != rest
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

impl Variable<'_> {
    /// Whether the value is a secret by where its text came from.
    pub(crate) fn is_secret(&self) -> bool {
        self.entry.is_some_and(|(file, id)| file.document.entry(id).is_secret())
    }

    /// The variable's name, after its file and line if it has those.
    pub(crate) fn label(&self) -> String {
        match &self.origin {
            Origin::Env { .. } => text::brief(self.name),
            origin => format!("{origin}: {}", text::brief(self.name)),
        }
    }
}

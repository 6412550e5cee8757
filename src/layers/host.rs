//! What a program hands to its plug-in through the environment, and how the plug-in reads it.
//!
//! Host and plug-in may be built with different releases, so these variables keep their meaning.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Layers;
use super::places::{Place, Role};
use crate::Snapshot;
use crate::definition::Program;

/// The program that the other variables are meant for. Any other, further down, ignores them.
const PLUGIN: &str = "UNDERLAY_PLUGIN";
const SECTION: &str = "UNDERLAY_PLUGIN_SECTION";
const PREFIX: &str = "UNDERLAY_PLUGIN_PREFIX";
/// Every file that the host found, highest first; and the one among them that is a project file.
const FILES: &str = "UNDERLAY_PLUGIN_FILES";
const PROJECT: &str = "UNDERLAY_PLUGIN_PROJECT";

/// The program that started this one as a plug-in.
#[derive(Clone)]
pub(crate) struct Host {
    /// The section of the host's files that is ours.
    pub(crate) section: Vec<String>,
    pub(crate) prefix: String,
    pub(crate) places: Vec<Place>,
}

impl Host {
    pub(crate) fn of(program: &Program, snapshot: &Snapshot) -> Option<Self> {
        snapshot.get(PLUGIN).filter(|name| **name == *program.name)?;
        let place = |file: PathBuf| {
            let role = if snapshot.get(PROJECT) == Some(file.as_os_str()) {
                Role::Project
            } else {
                Role::Named
            };
            Place { hosted: true, ..Place::new(role, file, true) }
        };
        Some(Self {
            section: snapshot.get(SECTION)?.to_str()?.split(' ').map(str::to_owned).collect(),
            prefix: snapshot.get(PREFIX)?.to_str()?.to_owned(),
            places: snapshot
                .get(FILES)
                .into_iter()
                .flat_map(std::env::split_paths)
                .map(place)
                .collect(),
        })
    }
}

/// The command that runs the plug-in `file`, which is the subcommand at `path`.
pub(crate) fn plugin_command(
    program: &Program,
    path: &[String],
    file: &Path,
    layers: &Layers<'_>,
) -> Result<Command, crate::Error> {
    let snapshot = layers.snapshot;
    // A pipe has been read by now, and holds nothing more.
    let places = || {
        let is_plain_file = |place: &&Place| {
            place.table.is_empty()
                && place.role != Role::Dotenv
                && snapshot.locate(&place.path).is_file()
        };
        layers.places.iter().filter(|place| place.found).filter(is_plain_file)
    };
    let join = |places: &mut dyn Iterator<Item = &Place>| {
        let unlistable = |_| {
            crate::Error::file(
                "a plug-in cannot be given a config file whose path holds the separator of PATH",
            )
        };
        std::env::join_paths(places.map(|place| snapshot.locate(&place.path))).map_err(unlistable)
    };
    let mut command = snapshot.command(file);
    command
        .env(PLUGIN, format!("{}-{}", program.name, path.join("-")))
        .env(SECTION, path.join(" "))
        .env(PREFIX, &program.prefix)
        .env(FILES, join(&mut places())?)
        .env(PROJECT, join(&mut places().filter(|place| place.role == Role::Project))?);
    let chosen = join(
        &mut places().rev().filter(|place| matches!(place.role, Role::Named | Role::Default)),
    )?;
    let settings = [
        ("config", chosen),
        ("config-profile", layers.profile.clone().unwrap_or_default().into()),
        ("config-precedence", OsString::from(layers.precedence.unwrap_or_default().name())),
    ];
    for (name, value) in settings.into_iter().filter(|(_, value)| !value.is_empty()) {
        command.env(program.variable(name), value);
    }
    Ok(command)
}

//! What a program hands to its plug-in through the environment, and how the plug-in reads it.
//!
//! Host and plug-in may be built with different releases, so these variables keep their meaning.

use std::ffi::OsString;
use std::path::PathBuf;

use super::Layers;
use super::places::{Location, Role};
use crate::definition::Program;
use crate::definition::plugins::Plugin;
use crate::{Error, Snapshot};

/// The program that the other variables are meant for. Any other, further down, ignores them.
const PLUGIN: &str = "UNDERLAY_PLUGIN";
const SECTION: &str = "UNDERLAY_PLUGIN_SECTION";
const PREFIX: &str = "UNDERLAY_PLUGIN_PREFIX";
/// The variables that list every file that the host found, highest first, and the one among them
/// that is a project file.
const FILES: &str = "UNDERLAY_PLUGIN_FILES";
const PROJECT: &str = "UNDERLAY_PLUGIN_PROJECT";

/// The program that started this one as a plug-in.
#[derive(Clone)]
pub(crate) struct Host {
    /// The section of the host's files that is ours.
    pub(crate) section: Vec<String>,
    pub(crate) prefix: String,
    pub(crate) places: Vec<Location>,
}

impl Host {
    pub(crate) fn of(program: &Program, snapshot: &Snapshot) -> Option<Self> {
        snapshot.get(PLUGIN).filter(|name| **name == *program.name)?;
        let mut places = Vec::new();
        for file in snapshot.paths(FILES) {
            let is_project = snapshot.paths(PROJECT).contains(&file);
            let role = if is_project { Role::Project } else { Role::Named };
            places.push(Location { hosted: true, ..Location::new(role, file) });
        }
        Some(Self {
            section: snapshot.get(SECTION)?.to_str()?.split(' ').map(str::to_owned).collect(),
            prefix: snapshot.get(PREFIX)?.to_str()?.to_owned(),
            places,
        })
    }
}

/// Sets the variables that tell `plugin`, which is the subcommand at `path`, of its host's layers.
pub(crate) fn hand_over(
    program: &Program,
    path: &[String],
    plugin: &mut Plugin,
    layers: &Layers<'_>,
) -> Result<(), Error> {
    let (mut files, mut project, mut chosen) = (Vec::new(), Vec::new(), Vec::new());
    for place in &layers.places {
        let file = layers.snapshot.locate(&place.path);
        let is_whole_config_file =
            place.table.is_empty() && !matches!(place.role, Role::Dotenv | Role::Carried);
        // A pipe has been read by now, and holds nothing more.
        if !place.is_found() || !is_whole_config_file || !file.is_file() {
            continue;
        }
        match place.role {
            _ if !place.is_trusted => project.push(file.clone()),
            Role::Named | Role::Default => chosen.insert(0, file.clone()),
            _ => {}
        }
        files.push(file);
    }
    let mut set = |name: &str, value: OsString| plugin.snapshot.set(name.into(), value);
    set(PLUGIN, format!("{}-{}", program.name, path.join("-")).into());
    set(SECTION, path.join(" ").into());
    set(PREFIX, (&program.choices.prefix).into());
    // A plug-in of an earlier release knows of one project file, and would trust any other.
    files.retain(|file| !project.iter().skip(1).any(|later| later == file));
    project.truncate(1);
    set(PROJECT, listed(&project)?);
    set(FILES, listed(&files)?);
    if !chosen.is_empty() {
        set(&program.variable("config"), listed(&chosen)?);
    }
    if let Some(profile) = layers.profile.as_ref().filter(|profile| !profile.is_empty()) {
        set(&program.variable("config-profile"), profile.into());
    }
    set(
        &program.variable("config-precedence"),
        layers.precedence.unwrap_or_default().name().into(),
    );
    Ok(())
}

#[inline(never)]
fn listed(files: &[PathBuf]) -> Result<OsString, Error> {
    std::env::join_paths(files).map_err(|_| {
        Error::file(
            "a plug-in cannot be given a config file whose path holds the separator of PATH",
        )
    })
}

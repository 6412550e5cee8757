//! The process to start for a line that names a plug-in.

use std::ffi::OsStr;

use crate::Error;
use crate::base::error::Diagnostics;
use crate::definition::plugins::Plugin;
use crate::definition::{Program, joined};
use crate::layers::{Layers, host};
use crate::merge::{Merged, Purpose};
use crate::sniff::Route;

/// Gives `plugin` its variables, and returns its path. The options typed before its name reach it
/// as the variables that would set them.
pub(crate) fn prepare(
    program: &Program,
    route: &Route,
    plugin: &mut Plugin,
    layers: &Layers<'_>,
) -> Result<Vec<String>, Error> {
    let path = joined(&route.path, &plugin.name);
    host::hand_over(program, &path, plugin, layers)?;
    let merged = Merged::of(program, layers, route, &[], Purpose::Run, &mut Diagnostics::default());
    for setting in &merged.settings {
        if let Some(typed) = setting.typed_value() {
            let name = program.variable(&setting.opt.key(&route.path));
            plugin.snapshot.set(name.into(), typed.exposed_words().join(OsStr::new("\n")));
        }
    }
    Ok(path)
}

//! The process to start for a line that names a plug-in.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use crate::Error;
use crate::base::error::Diagnostics;
use crate::definition::{Program, joined};
use crate::layers::{Layers, host};
use crate::merge::Purpose;
use crate::sniff::Route;

/// The plug-in's path and its process, without its arguments. The options typed before its name
/// reach it as the variables that would set them.
pub(crate) fn command(
    program: &Program,
    route: &Route,
    name: &str,
    file: &Path,
    layers: &Layers<'_>,
) -> Result<(Vec<String>, Command), Error> {
    let path = joined(&route.path, name);
    let mut command = host::plugin_command(program, &path, file, layers)?;
    for setting in
        layers.merge(program, route, &[], Purpose::Run, &mut Diagnostics::default()).settings
    {
        if let Some(typed) = setting.typed_value() {
            command.env(
                program.variable(&setting.opt.key(&route.path)),
                typed.words().join(OsStr::new("\n")),
            );
        }
    }
    Ok((path, command))
}

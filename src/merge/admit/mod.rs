//! Step 2, admit: which candidates a setting's marks rule out.

use crate::definition::opt::{Access, Opt};
use crate::layers::Trust;
use crate::layers::wanted::Raw;

/// Why a project file's value for a `trusted` setting is ignored.
pub(crate) const NOT_FROM_A_PROJECT: &str = "it is never read from a project file";

pub(super) fn barred(opt: &Opt, trust: Trust, raw: &Raw) -> Option<std::rc::Rc<str>> {
    let reason = match opt.access {
        Access::ArgvOnly => Some("it can only be given on the command line"),
        Access::ConfigOption if !matches!(raw, Raw::ConfigFiles(_)) => {
            Some("a config file cannot choose the config files; use [include]")
        }
        _ if opt.chooses_profile && raw.format().is_some() => {
            Some("a file cannot choose the profile")
        }
        _ => (opt.marks.trusted && trust == Trust::Project).then_some(NOT_FROM_A_PROJECT),
    };
    reason.map(Into::into)
}

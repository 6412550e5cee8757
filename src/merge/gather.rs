//! Asking every layer about the options. This is the one place that ranks an option's value, and that
//! bars one which its layer may not set.

use super::layer_value::{LayerValue, Priority};
use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::definition::opt::{Access, Opt};
use crate::layers::wanted::{Found, Raw, Room, Target, Wanted};
use crate::layers::{Layers, Trust};

/// Why a project file's value for a `trusted` setting is ignored.
pub(crate) const NOT_FROM_A_PROJECT: &str = "it is never read from a project file";

/// The values of each wanted option, highest first. `settled` is as in [`Found`].
pub(crate) fn gather(
    layers: &Layers<'_>,
    wanted: &Wanted<'_>,
    settled: Vec<Option<bool>>,
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<LayerValue>> {
    let mut gathered = vec![Vec::new(); wanted.opts().len()];
    let mut found = Found { values: Vec::new(), room: Room::default(), settled };
    for (number, layer) in layers.all.iter().enumerate() {
        let settled_above = found.settled.clone();
        diagnostics.errors.extend(layer.store.find(wanted, &mut found).err());
        for (Target { index, inverted, depth, rank }, origin, raw) in found.values.drain(..) {
            let opt = &wanted.opts()[index];
            if matches!(&raw, Raw::Doubtful(text) if !super::reader::suits(opt, text, layers.snapshot))
            {
                continue;
            }
            let barred = barred(opt, layer.trust, &raw);
            // An untrusted value may yet be barred, and a lower layer's is then needed.
            if barred.is_some() || layer.trust == Trust::Project || wanted.program.choices.lenient {
                found.settled[index] = settled_above[index];
            }
            let generality = depth.map_or(0, |depth| 1 + wanted.path.len() - depth);
            let priority = Priority { layer: number, generality, rank };
            gathered[index].push(LayerValue {
                trust: layer.trust,
                priority,
                origin,
                raw,
                inverted,
                barred,
            });
        }
    }
    for values in &mut gathered {
        sort::by_key(values, |value| value.priority);
    }
    gathered
}

fn barred(opt: &Opt, trust: Trust, raw: &Raw) -> Option<std::rc::Rc<str>> {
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

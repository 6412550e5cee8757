//! Asking every layer about the options, and ranking the answers.

use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::layers::wanted::{Found, Raw, Room, Target, Wanted};
use crate::layers::{Layers, Trust};
use crate::merge::admit;
use crate::merge::candidate::{Candidate, Priority};

/// The values of each wanted option, highest first. `settled` is as in [`Found`].
pub(crate) fn gather(
    layers: &Layers<'_>,
    wanted: &Wanted<'_>,
    settled: Vec<Option<bool>>,
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<Candidate>> {
    let mut gathered = vec![Vec::new(); wanted.opts().len()];
    let mut found = Found { values: Vec::new(), room: Room::default(), settled };
    for (number, layer) in layers.all.iter().enumerate() {
        let settled_above = found.settled.clone();
        diagnostics.errors.extend(layer.store.find(wanted, &mut found).err());
        for (Target { index, inverted, depth, rank }, origin, raw) in found.values.drain(..) {
            let opt = &wanted.opts()[index];
            if matches!(&raw, Raw::Doubtful(text) if !crate::merge::deliver::words::suits(opt, text, layers.snapshot))
            {
                continue;
            }
            let barred = admit::barred(opt, layer.trust, &raw);
            // An untrusted value may yet be barred, and a lower layer's is then needed.
            if barred.is_some() || layer.trust == Trust::Project || wanted.program.choices.lenient {
                found.settled[index] = settled_above[index];
            }
            let generality = depth.map_or(0, |depth| 1 + wanted.path.len() - depth);
            let priority = Priority { layer: number, generality, rank };
            gathered[index].push(Candidate {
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

//! Asking every layer about the options, and ranking the answers.

use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::definition::opt::Opt;
use crate::formats::Kind;
use crate::layers::wanted::{Found, Raw, Room, Target, Wanted};
use crate::layers::{Layers, Trust};
use crate::merge::Request;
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
            let generality = depth.map_or(0, |depth| 1 + wanted.path.len() - depth);
            let priority = Priority { layer: number, generality, rank };
            let mut candidate = Candidate::new(raw, origin, priority, layer.trust);
            (candidate.inverted, candidate.barred) =
                (inverted, admit::reason_for_option(opt, &candidate));
            // An untrusted value may yet be barred, and a lower layer's is then needed.
            if !candidate.counts()
                || layer.trust == Trust::Project
                || wanted.program.choices.lenient
            {
                found.settled[index] = settled_above[index];
            }
            gathered[index].push(candidate);
        }
    }
    for values in &mut gathered {
        sort::by_key(values, |value| value.priority);
    }
    gathered
}

/// Adds the candidates of the field that `opt` is joined to, to the option's `own`.
pub(crate) fn join(request: &Request<'_>, opt: &Opt, own: &mut Vec<Candidate>) {
    let Some(field) = opt.keyed_field() else { return };
    let row = Request { focus: &field.path, ..*request }.row(&mut Diagnostics::default());
    let (own_count, mut cleared_at) = (own.len(), None);
    for candidate in row.map(|row| row.candidates).unwrap_or_default() {
        if candidate.counts() && candidate.kind() == Kind::Null {
            cleared_at = cleared_at.or(Some(candidate.priority));
        }
        let origin = candidate.origin();
        match own[..own_count].iter_mut().find(|own| own.origin() == origin) {
            Some(own) => {
                own.priority.rank = if own.priority.generality > 0 {
                    candidate.priority.rank
                } else {
                    own.priority.rank
                };
                own.barred = own.barred.take().or(candidate.barred);
            }
            None => own.push(candidate),
        }
    }
    sort::by_key(own, |candidate| candidate.priority);
    // A null that the field takes clears the one setting that the two are.
    own.retain(|candidate| cleared_at.is_none_or(|null| candidate.priority <= null));
}

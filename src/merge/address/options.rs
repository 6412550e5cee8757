//! Asking every layer about the options, and ranking the answers.

use super::wanted::{Found, Need, Target, Wanted};
use super::{option_variables, sections};
use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::definition::opt::{Access, Opt};
use crate::formats::Kind;
use crate::layers::{Contents, Layers, Trust, custom};
use crate::merge::Request;
use crate::merge::candidate::Candidate;
use crate::merge::raw::Raw;
use crate::{Error, Source};

/// The candidates for each wanted option, highest first.
pub(in crate::merge) fn gather(
    layers: &Layers<'_>,
    wanted: &Wanted<'_>,
    needs: Vec<Need>,
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<Candidate>> {
    let (candidates, room) = (vec![Vec::new(); needs.len()], Default::default());
    let mut found = Found { wanted, layer: (0, Trust::default()), needs, candidates, room };
    for (number, layer) in layers.all.iter().enumerate() {
        found.layer = (number, layer.trust);
        let outcome = match &layer.contents {
            Contents::Keys(part) => sections::find(part, &mut found),
            Contents::Variables(variables) => option_variables::find(variables, &mut found),
            Contents::Source(source) => ask(&**source, &mut found),
            #[cfg(feature = "form")]
            Contents::Vacancy(_) => Ok(()),
        };
        diagnostics.errors.extend(outcome.err());
    }
    for candidates in &mut found.candidates {
        sort::by_key(candidates, |candidate| candidate.priority);
    }
    found.candidates
}

/// Asks `source` about each option. Asking may be slow, so it stops when the option needs nothing more.
fn ask(source: &dyn Source, found: &mut Found<'_>) -> Result<(), Error> {
    let wanted = found.wanted;
    for (index, opt) in
        wanted.opts().iter().enumerate().filter(|(_, opt)| opt.access == Access::Layered)
    {
        for depth in (0..=opt.reach).rev() {
            if found.needs[index] != Need::Nothing
                && let Some((origin, text)) = custom::ask(source, &opt.key_at(wanted.path, depth))?
            {
                found.add(
                    Target::at_depth((index, false), depth),
                    origin,
                    Raw::Text(text.into()),
                )?;
            }
        }
    }
    Ok(())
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

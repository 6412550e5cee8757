//! `name=value` on a command line, where a name may be any part of a parameter's path.

use super::master::Leaf;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::formats::phil::expand::Expander;
use crate::formats::phil::syntax::{Body, Object, Place};
use crate::{Error, Snapshot};

/// The assignments in `text`, under their full paths.
pub(super) fn assignments(
    leaves: &[Leaf<'_>],
    text: &str,
    snapshot: &Snapshot,
    diagnostics: &mut Diagnostics,
) -> Result<Vec<Object>, Error> {
    let mut out = Vec::new();
    for statement in Expander::new(snapshot, true).text(text, &Place::Argv)? {
        // What one pair of braces holds stays together, as one instance of a multiple scope.
        let mut together = Vec::new();
        for (name, object) in definitions(statement, "") {
            match find(leaves, &name, diagnostics) {
                Ok(leaf) => graft(
                    &mut together,
                    Object::dotted(&leaf.parameter.path, object.place, Vec::new(), object.body),
                ),
                Err(_) if object.is_variable => {}
                Err(error) => return Err(error),
            }
        }
        out.append(&mut together);
    }
    Ok(out)
}

fn definitions(object: Object, scope: &str) -> Vec<(String, Object)> {
    let path = format!("{scope}{}", object.name);
    match object.body {
        Body::Scope(inner) => {
            inner.into_iter().flat_map(|member| definitions(member, &format!("{path}."))).collect()
        }
        _ => vec![(path, object)],
    }
}

fn graft(objects: &mut Vec<Object>, object: Object) {
    match (
        objects.iter_mut().find(|known| known.name == object.name).map(|known| &mut known.body),
        object.body,
    ) {
        (Some(Body::Scope(known)), Body::Scope(inner)) => {
            inner.into_iter().for_each(|member| graft(known, member))
        }
        (_, body) => objects.push(Object { body, ..object }),
    }
}

/// The parameter that `name` means: its whole path, else its last parts, else its end, else any part of it.
pub(super) fn find<'a, 'p>(
    leaves: &'a [Leaf<'p>],
    name: &str,
    diagnostics: &mut Diagnostics,
) -> Result<&'a Leaf<'p>, Error> {
    let ends_with = |path: &str| {
        path.strip_suffix(name)
            .map(|before| if before.is_empty() { 5 } else { 3 + u8::from(before.ends_with('.')) })
    };
    let rank = |leaf: &Leaf<'_>| {
        let parameter = leaf.parameter;
        let aliased = parameter.alias.as_ref().map(|alias| {
            format!("{}{alias}", &parameter.path[..parameter.path.len() - parameter.name.len()])
        });
        let own = ends_with(&parameter.path).or(parameter.path.contains(name).then_some(2));
        own.or_else(|| ends_with(&aliased?).filter(|rank| *rank > 3).map(|_| 1))
    };
    let Some(best) = leaves.iter().filter_map(rank).max() else {
        let near = text::nearest(
            name.rsplit('.').next().unwrap_or(name),
            leaves.iter().map(|leaf| &leaf.parameter.name),
        );
        let near = near
            .and_then(|near| leaves.iter().find(|leaf| leaf.parameter.name == *near))
            .map(|leaf| format!("; did you mean '{}'?", leaf.parameter.path));
        return Err(Error::usage(format_args!(
            "unknown parameter '{}'{}",
            text::brief(name),
            near.unwrap_or_default()
        )));
    };
    let tied: Vec<&Leaf<'_>> = leaves.iter().filter(|leaf| rank(leaf) == Some(best)).collect();
    let lowest = tied.iter().map(|leaf| leaf.nearest_level).min();
    match tied.iter().filter(|leaf| Some(leaf.nearest_level) == lowest).collect::<Vec<_>>()[..] {
        [leaf] => {
            if tied.len() > 1 {
                diagnostics.warn(|| format!("'{name}' fits several parameters; '{}' is taken, since it has the lowest expert level", leaf.parameter.path));
            }
            Ok(leaf)
        }
        _ => {
            let paths: Vec<&str> =
                tied.iter().take(20).map(|leaf| leaf.parameter.path.as_str()).collect();
            Err(Error::usage(format_args!(
                "the parameter '{name}' is ambiguous\n\n  it could be: {}{}",
                paths.join(", "),
                if tied.len() > 20 { ", ..." } else { "" }
            )))
        }
    }
}

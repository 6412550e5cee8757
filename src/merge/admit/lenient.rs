//! What a lenient program leaves out of its types: the entries at fault, and nothing else.
//!
//! The layers are merged, the type names what it refuses, and they are merged again without that.
//! So a lower layer's value takes the place of a wrong one.

use std::collections::HashMap;
use std::rc::Rc;

use crate::Origin;
use crate::base::text;
use crate::definition::key::KeyPath;
use crate::merge::candidate::Candidate;
use crate::merge::deliver::tree::{Tree, Trees};
use crate::types::{Cause, Culprit, Node, Verdict};

/// Each round takes out a layer's share of some value, so a few are enough for any real settings.
const MOST_ROUNDS: usize = 64;

/// By key and origin, why each entry is left out.
#[derive(Default)]
pub(crate) struct Excluded(HashMap<String, Vec<(Origin, Rc<str>)>>);

impl Excluded {
    /// The entries without which the type takes the tree that `build` merges.
    pub(crate) fn find(trees: &Trees, build: &dyn Fn(&Self) -> Tree) -> Self {
        let mut excluded = Self::default();
        for _ in 0..MOST_ROUNDS {
            let mut tree = build(&excluded);
            let mut has_grown = false;
            for culprit in tree.start.shape.repair(&mut tree.node) {
                let Some((path, origin)) = blamed(&tree, &culprit) else { continue };
                let message = trees
                    .errors_of(&tree, &culprit)
                    .first()
                    .map(crate::Error::message)
                    .unwrap_or_default();
                let reason = text::first_line(&message);
                let known = excluded.0.entry(path.to_string()).or_default();
                if known.iter().all(|(other, _)| *other != origin) {
                    let reason = reason.strip_prefix(&format!("{origin}: ")).unwrap_or(reason);
                    known.push((origin, reason.into()));
                    has_grown = true;
                }
            }
            if !has_grown {
                break;
            }
        }
        excluded
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Bars those of `candidates` for the field at `path` that are left out.
    pub(crate) fn bar(&self, path: &KeyPath, candidates: &mut [Candidate]) {
        let Some(excluded) = (!self.is_empty()).then(|| self.0.get(&path.to_string())).flatten()
        else {
            return;
        };
        for candidate in candidates.iter_mut().filter(|candidate| candidate.counts()) {
            let own = candidate.origin();
            candidate.barred =
                excluded.iter().find(|(origin, _)| *origin == own).map(|(_, why)| why.clone());
        }
    }
}

/// The key and the origin of the entry to leave out for `culprit`. What was typed is never left out.
fn blamed(tree: &Tree, culprit: &Culprit) -> Option<(KeyPath, Origin)> {
    let mut steps = culprit.steps.clone();
    let (_, node, _) = tree.follow(&steps);
    match culprit.fault.cause {
        // A table that lacks a field goes whole, or else the nearest above it that can be done without.
        Cause::Missing(_) => {
            while is_required(tree, &steps)? {
                steps.pop();
            }
        }
        _ if node.is_table() && !culprit.is_key => steps.extend(faulty_member(node, culprit)),
        // A list of scalars is one value, and so is a scalar that stands for a list.
        _ => {
            while let Some((_, above)) = steps.split_last()
                && let (_, list, shape) = tree.follow(above)
                && list.is_list()
                && (!shape.needs_tables() || is_written_as_scalar(list))
            {
                steps.pop();
            }
        }
    }
    let (path, node, _) = tree.follow(&steps);
    let origin = node.origin().clone();
    (!steps.is_empty() && !origin.is_typed() && origin != Origin::Default).then_some((path, origin))
}

fn is_written_as_scalar(node: &Node) -> bool {
    node.written.as_ref().is_some_and(|(sheet, id)| !sheet.document.entry(*id).is_container())
}

/// Whether the node at `steps` is a field that its struct must have. `None` for the whole tree.
fn is_required(tree: &Tree, steps: &[usize]) -> Option<bool> {
    let (last, above) = steps.split_last()?;
    let (_, table, shape) = tree.follow(above);
    Some(shape.required().contains(&&*table.children()[*last].name))
}

/// The member of `table` without which the type takes it. Those of its highest layer are tried first.
fn faulty_member(table: &Node, culprit: &Culprit) -> Option<usize> {
    let members = table.children();
    let mut positions: Vec<usize> = (0..members.len().min(64)).collect();
    positions.sort_by_key(|position| members[*position].origin().place() != table.origin().place());
    positions.into_iter().find(|position| {
        let mut others = members.to_vec();
        others.remove(*position);
        matches!(culprit.shape.judge(&Node::table(others)), Verdict::Accepted)
    })
}

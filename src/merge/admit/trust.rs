//! What a project file may not do: every `trusted` setting must be what it would be with no such file.
//!
//! A candidate for the setting itself is barred by its marks. The rules here are for the candidates
//! that could change it indirectly, through a table above it, a variant, or a relation between options.

use std::rc::Rc;

use crate::definition::key::Segment;
use crate::definition::opt::Opt;
use crate::formats::Kind;
use crate::layers::Trust;
use crate::merge::candidate::Candidate;
use crate::merge::marks::Marks;
use crate::merge::{Merged, MergedOpt};

pub(super) const WOULD_REPLACE: &str =
    "it is from a project file, and would replace a trusted setting";

pub(super) fn is_projects(candidate: &Candidate) -> bool {
    candidate.trust == Trust::Project
}

/// Whether nothing that is found later can bar `candidate`, so that it may hide the lower layers unread.
pub(in crate::merge) fn is_final(candidate: &Candidate) -> bool {
    candidate.counts() && !is_projects(candidate)
}

/// The rules for one position of a struct. They restrict a project only if a trusted field is below it.
#[derive(Clone, Copy)]
pub(in crate::merge) struct Guard {
    is_active: bool,
}

impl Guard {
    pub(in crate::merge) fn at(marks: &Marks, path: &[Segment]) -> Self {
        Self { is_active: marks.any_below(path, |marks| marks.trusted) }
    }

    /// Whether the first of `candidates` is a project's that would take the place of the user's. A
    /// table merges with a lower table or changes items of a list, and anything else replaces.
    pub(super) fn is_replaced_by(self, candidates: &[Candidate]) -> bool {
        let top = &candidates[0];
        let merges_with =
            |lower: &Candidate| lower.is_table() || lower.kind() == Kind::List && top.names_items();
        self.is_active
            && is_projects(top)
            && !(top.is_table()
                && candidates.iter().find(|own| is_final(own)).is_none_or(merges_with))
    }

    /// Takes out and returns each candidate of a project that names another variant than the user's.
    pub(in crate::merge) fn keep_variant<V: PartialEq>(
        self,
        candidates: &mut Vec<Candidate>,
        variant_of: &dyn Fn(&Candidate) -> Option<V>,
    ) -> Vec<Candidate> {
        let users = candidates
            .iter()
            .filter(|own| self.is_active && !is_projects(own))
            .find_map(variant_of);
        let Some(users) = users else { return Vec::new() };
        take_out(candidates, &|own| variant_of(own).is_some_and(|own| own != users))
    }

    /// The same for an enum without a tag. `count_merged` says how many tables, from the highest down,
    /// mean one variant. A project's tables go if they change how many of the user's do.
    pub(in crate::merge) fn keep_untagged_variant(
        self,
        candidates: &mut Vec<Candidate>,
        count_merged: &dyn Fn(&[Candidate]) -> usize,
    ) -> Vec<Candidate> {
        if !self.is_active || !candidates.iter().any(is_projects) {
            return Vec::new();
        }
        let users: Vec<Candidate> =
            candidates.iter().filter(|own| !is_projects(own)).cloned().collect();
        let kept =
            candidates[..count_merged(candidates)].iter().filter(|own| !is_projects(own)).count();
        if kept == count_merged(&users) { Vec::new() } else { take_out(candidates, &|_| true) }
    }

    /// Whether `table` makes its table exist though none of its members counts. If they were all barred,
    /// the table might lack a required field.
    pub(in crate::merge) fn allows_empty(self, table: &Candidate) -> bool {
        table.counts()
            && !(self.is_active && is_projects(table) && table.entries().next().is_some())
    }

    /// Whether the member with these candidates must come after those that only a project has. A type
    /// may read two keys as one, and then keeps the later.
    pub(in crate::merge) fn goes_last(self, candidates: &[Candidate]) -> bool {
        self.is_active && !candidates.iter().all(is_projects)
    }
}

fn take_out(
    candidates: &mut Vec<Candidate>,
    replaces: &dyn Fn(&Candidate) -> bool,
) -> Vec<Candidate> {
    let mut taken: Vec<Candidate> =
        candidates.extract_if(.., |own| is_projects(own) && replaces(own)).collect();
    for candidate in &mut taken {
        candidate.barred.get_or_insert(WOULD_REPLACE.into());
    }
    taken
}

/// Bars each value of a project that would change a trusted option, whichever way: by a conflict, a
/// requirement, a conditional default, or a chain of those. It compares what `merge` makes of the
/// options' `values`, so no kind of relation can be forgotten.
pub(in crate::merge) fn protect_options(
    opts: &[Opt],
    values: &mut [Vec<Candidate>],
    merge: &dyn Fn(Vec<Vec<Candidate>>) -> Merged,
) {
    let is_untrusted = |value: &Candidate| value.counts() && is_projects(value);
    let suspects: Vec<usize> =
        (0..opts.len()).filter(|index| values[*index].iter().any(is_untrusted)).collect();
    if suspects.is_empty() || !opts.iter().any(|opt| opt.marks.trusted) {
        return;
    }
    let outcome = |values: &[Vec<Candidate>], admitted: &[usize]| {
        let mut values = values.to_vec();
        for index in suspects.iter().filter(|index| admitted.binary_search(index).is_err()) {
            values[*index].retain(|value| !is_untrusted(value));
        }
        merge(values)
    };
    let without = outcome(values, &[]);
    let changed = |now: &Merged| {
        let differs = |(now, before): &(&MergedOpt, &MergedOpt)| {
            now.opt.marks.trusted
                && (now.origin() != before.origin() || now.effective() != before.effective())
        };
        now.settings.iter().zip(&without.settings).find(differs).map(|(_, before)| &before.opt.name)
    };
    // Most values change nothing, so many are tried at once, and divided only if that fails.
    let (mut admitted, mut pending) = (Vec::new(), vec![&suspects[..]]);
    while let Some(tried) = pending.pop() {
        let Some(name) = changed(&outcome(values, &[&admitted, tried].concat())) else {
            admitted.extend_from_slice(tried);
            continue;
        };
        let [index] = *tried else {
            let (first, second) = tried.split_at(tried.len() / 2);
            pending.extend([second, first]);
            continue;
        };
        let reason: Rc<str> =
            format!("it is from a project file, and would change the trusted setting '{name}'")
                .into();
        for value in values[index].iter_mut().filter(|value| is_untrusted(value)) {
            value.barred = Some(reason.clone());
        }
    }
}

//! Enums. The layers merge only while they mean the same variant; a higher layer's other variant replaces them.

use std::sync::Arc;

use super::tree::Builder;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::formats::{Entry, Kind};
use crate::merge::candidate::{Candidate, highest, rising};
use crate::merge::{Extent, Request};
use crate::types::{Enum, Member, Node, Shape, Tagging};

/// The most members of an untagged enum's table that are tested for being read.
const MOST_TESTED: usize = 64;

/// The variant that a table names.
#[derive(Clone, Copy, PartialEq)]
enum Named {
    /// The table leaves that to the lower layers.
    Nothing,
    Variant(usize),
    /// The value is no table, or names a variant that the enum does not have.
    Other,
}

/// Each variant that `table` names. There is more than one only by mistake.
fn named_by(choice: &Enum, table: &Candidate) -> Vec<Named> {
    let named = |name: &str| choice.variant(name).map_or(Named::Other, Named::Variant);
    match &choice.tagging {
        _ if !table.is_table() => vec![Named::Other],
        Tagging::External => {
            // An empty section beside another is what an older `config unset` left behind.
            let is_full = |own: &Entry<'_>| {
                own.is_tag() || !own.is_blank() && (!own.is_table() || own.count() > 0)
            };
            let has_full = table.entries().any(|own| is_full(&own));
            let keys = table.entries().filter(|own| is_full(own) || !has_full && !own.is_blank());
            keys.map(|own| named(own.key())).filter(|own| *own != Named::Other).collect()
        }
        Tagging::Internal { tag, .. } => {
            let is_tag = |own: &Entry<'_>| {
                own.kind() != Kind::Null && text::eq_field_name(own.key(), &tag.name)
            };
            table.entries().filter(is_tag).last().map(|own| named(own.text())).into_iter().collect()
        }
    }
}

impl Builder<'_> {
    /// Builds an enum with a tag, whose highest candidate is a table if it has any.
    pub(super) fn variant(
        &mut self,
        shape: &Arc<Shape>,
        choice: &Enum,
        mut candidates: Vec<Candidate>,
    ) -> Option<Node> {
        if let Some(tag) = shape.tag() {
            self.ask_sources(Some(&tag.name), &mut candidates);
        }
        let barred = self
            .guard()
            .keep_variant(&mut candidates, &|own| named_by(choice, own).first().copied());
        self.warn_of_barred(&barred);

        // Going up, each layer either agrees with those below it or replaces them.
        let (mut named, mut lowest) = (Named::Nothing, None);
        for group in rising(&candidates) {
            let own = self.named_by_layer(choice, group);
            if own != Named::Nothing
                && named != Named::Nothing
                && (own != named || own == Named::Other)
            {
                lowest = Some(group[0].priority);
            }
            named = if own == Named::Nothing { named } else { own };
        }
        let is_replaced = |own: &Candidate| lowest.is_some_and(|lowest| own.priority > lowest);
        if !matches!(choice.tagging, Tagging::Internal { is_flattened: true, .. }) {
            let replaced =
                candidates.split_off(candidates.partition_point(|own| !is_replaced(own)));
            if let Some(top) = highest(&candidates) {
                self.hide(&replaced, top);
            }
        }

        let Named::Variant(index) = named else {
            return self.table(shape, candidates, &|_, _| true);
        };
        let variant = &choice.variants[index];
        let Some(tag) = shape.tag() else {
            return self.table(shape, candidates, &|_, name| name == variant.name);
        };
        for candidate in candidates.iter().filter(|own| !is_replaced(own)) {
            self.warn_of_other_variants_keys(shape, variant, candidate);
        }
        // The struct that an enum is flattened into has fields that are no variant's own.
        let is_shared = |name: &str| {
            name != tag.name && choice.variants.iter().all(|any| any.shape.child(name).is_some())
        };
        self.table(&variant.shape, candidates, &|own, name| !is_replaced(own) || is_shared(name))
    }

    /// The variant that the candidates of one priority name. Two among them are an error.
    fn named_by_layer(&mut self, choice: &Enum, group: &[Candidate]) -> Named {
        let mut first = Named::Nothing;
        for candidate in group.iter().filter(|own| own.counts()) {
            for own in named_by(choice, candidate) {
                match (first, own) {
                    (Named::Nothing, _) => first = own,
                    (Named::Variant(one), Named::Variant(other)) if one != other => {
                        let (key, one, other) =
                            (self.key(), &choice.variants[one].name, &choice.variants[other].name);
                        self.fail(
                            candidate,
                            format_args!(
                                "'{key}' cannot be both '{one}' and '{other}'; keep one of them"
                            ),
                        );
                    }
                    _ => {}
                }
            }
        }
        first
    }

    /// serde ignores a key that only another variant has, and no other check finds fault with it.
    fn warn_of_other_variants_keys(
        &mut self,
        shape: &Arc<Shape>,
        variant: &Member,
        table: &Candidate,
    ) {
        for entry in table.entries().filter(|_| !table.is_default()) {
            let is_tag = shape.tag().is_some_and(|tag| text::eq_field_name(&tag.name, entry.key()));
            if !is_tag
                && variant.shape.child(entry.key()).is_none()
                && shape.first_named(entry.key()).is_some()
            {
                let (origin, name, key) =
                    (table.inner(entry).origin(), text::brief(entry.key()), self.key());
                self.diagnostics.warn(|| {
                    format!(
                        "{origin}: '{name}' is ignored: '{key}' is '{}', which has no such key",
                        variant.name
                    )
                });
            }
        }
    }

    /// Builds an untagged enum whose highest candidate is a table, if it has any. Only the type knows
    /// its variants, so it is given the merged layers, and says whether it reads them all.
    pub(super) fn untagged(
        &mut self,
        shape: &Arc<Shape>,
        mut candidates: Vec<Candidate>,
    ) -> Option<Node> {
        self.keep_tables(&mut candidates);
        let barred = self
            .guard()
            .keep_untagged_variant(&mut candidates, &|tables| self.count_to_merge(shape, tables));
        self.warn_of_barred(&barred);
        let replaced = candidates.split_off(self.count_to_merge(shape, &candidates));
        if let Some(top) = highest(&candidates) {
            self.hide(&replaced, top);
        }
        self.table(shape, candidates, &|_, _| true)
    }

    /// How many of the tables `candidates`, from the highest down, mean one variant.
    fn count_to_merge(&self, shape: &Arc<Shape>, candidates: &[Candidate]) -> usize {
        let is_end = |count: &usize| {
            candidates
                .get(*count)
                .is_none_or(|next| next.priority != candidates[count - 1].priority)
        };
        let mut ends: Vec<usize> = (1..=candidates.len()).filter(is_end).collect();
        if ends.len() < 2 {
            return candidates.len();
        }
        // A flood of variables for one table must not cost a reading each.
        ends.drain(..ends.len().saturating_sub(MOST_TESTED));
        let mut fallback = None;
        for count in ends.into_iter().rev() {
            let Some(unread) = self.unread_members(shape, &candidates[..count]) else { continue };
            let is_of_top = |name: &String| {
                candidates[0].entries().any(|own| text::eq_field_name(own.key(), name))
            };
            if unread.is_empty() {
                return count;
            } else if !unread.iter().any(is_of_top) {
                fallback = fallback.or(Some(count));
            }
        }
        fallback.unwrap_or(candidates.len())
    }

    /// The known members that the type leaves unread when `candidates` are merged. `None` if it refuses them.
    fn unread_members(&self, shape: &Arc<Shape>, candidates: &[Candidate]) -> Option<Vec<String>> {
        let (request, mut quiet) =
            (Request { extent: Extent::Run, focus: &[], ..*self.request }, Diagnostics::default());
        let mut trial = Builder::new(&request, self.marks, self.excluded, &mut quiet);
        (trial.path, trial.within) = (self.path.clone(), self.within);
        let mut node = trial.table(shape, candidates.to_vec(), &|_, _| true)?;
        shape
            .repair(&mut node)
            .is_empty()
            .then(|| unread(shape, &node).map(|own| own.name.to_string()).collect())
    }

    /// Warns of each member of the merged `table` that is lost because the type has taken the table
    /// for a variant without it. One file alone is read as serde reads it.
    pub(super) fn warn_of_unread_members(
        &mut self,
        shape: &Arc<Shape>,
        table: &Node,
        candidates: &[Candidate],
    ) {
        let is_merged = candidates.len() > 1 || candidates.iter().any(Candidate::is_variable);
        if !is_merged || !self.request.focus.is_empty() || !shape.has_alternatives() {
            return;
        }
        let mut table = table.clone();
        if shape.repair(&mut table).is_empty() {
            for member in
                unread(shape, &table).filter(|own| *own.origin() != crate::Origin::Default)
            {
                let (origin, name, key) = (member.origin(), text::brief(&member.name), self.key());
                let subject =
                    if key.is_empty() { "the settings".to_owned() } else { format!("'{key}'") };
                self.diagnostics.warn(|| format!("{origin}: '{name}' is ignored: beside the other keys of {subject}, nothing reads it"));
            }
        }
    }
}

/// The members of `table` that some variant may have, and that the one which takes it does not read.
fn unread<'a>(shape: &'a Shape, table: &'a Node) -> impl Iterator<Item = &'a Node> {
    let members = table.children().iter().enumerate().take(MOST_TESTED);
    members.filter(|(position, _)| shape.leaves_unread(table, *position)).map(|(_, own)| own)
}

//! Enums. The layers merge only while they mean the same variant; a higher layer's other variant replaces them.

use std::sync::Arc;

use super::build::{Builder, WOULD_REPLACE_TRUSTED};
use super::claim::{Claim, rising};
use crate::Error;
use crate::base::text;
use crate::formats::{Entry, Kind};
use crate::layers::Trust;
use crate::types::{Enum, Member, Node, Shape, Tagging};

/// The variants that some claims may mean, by index. `None` if they leave that to the lower layers.
type Meant = Option<Vec<usize>>;

fn meant_by(choice: &Enum, entry: Entry<'_>) -> Meant {
    let members = || entry.children().filter(|member| member.kind() != Kind::Null);
    match &choice.tagging {
        _ if !entry.is_table() => Some(Vec::new()),
        Tagging::External => {
            // An empty section beside another is what `config unset` leaves behind.
            let is_full = |member: &Entry<'_>| !member.is_table() || member.last_child().is_some();
            let has_full = members().any(|member| is_full(&member));
            let mut named = members()
                .filter(|member| !has_full || is_full(member))
                .filter_map(|member| choice.variant(member.key()));
            let first = named.next()?;
            Some(if named.all(|other| other == first) { vec![first] } else { Vec::new() })
        }
        Tagging::Internal { tag, .. } => {
            let name = members().filter(|member| text::alike(member.key(), &tag.name)).last()?;
            Some(choice.variant(name.text()).into_iter().collect())
        }
        Tagging::Untagged => {
            let knows = |variant: &Member, key: &str| variant.shape.child(key).is_some();
            let is_known = |member: &Entry<'_>| {
                choice.variants.iter().any(|variant| knows(variant, member.key()))
            };
            let fits = |index: &usize| {
                let variant = &choice.variants[*index];
                variant.shape.takes_table()
                    && members().filter(is_known).all(|member| knows(variant, member.key()))
            };
            Some((0..choice.variants.len()).filter(fits).collect())
        }
    }
}

fn in_common(a: &Meant, b: &Meant) -> Meant {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.iter().copied().filter(|index| b.contains(index)).collect()),
        _ => a.clone().or_else(|| b.clone()),
    }
}

impl Builder<'_> {
    /// Builds an enum whose highest claim, if it has any, is a table.
    pub(super) fn variant(
        &mut self,
        shape: &Arc<Shape>,
        choice: &Enum,
        mut claims: Vec<Claim>,
    ) -> Option<Node> {
        if let Tagging::Internal { tag, .. } = &choice.tagging {
            self.ask_sources(Some(&tag.name), &mut claims);
        }
        if self.marks.guards_below(&self.path) {
            self.bar_other_variants(choice, &mut claims);
        }
        // Going up, each layer either agrees with those below it or replaces them.
        let (mut meant, mut lowest): (Meant, _) = (None, None);
        for group in rising(&claims) {
            let own = self.meant_by_layer(choice, group);
            meant = in_common(&meant, &own);
            if own.is_some() && meant.as_ref().is_some_and(Vec::is_empty) {
                (meant, lowest) = (own, Some(group[0].priority()));
            }
        }
        let is_replaced = |claim: &Claim| lowest.is_some_and(|lowest| claim.priority() > lowest);
        let is_flattened = matches!(choice.tagging, Tagging::Internal { is_flattened: true, .. });
        claims.retain(|claim| is_flattened || !is_replaced(claim));

        let Some([index]) = meant.as_deref() else {
            return self.table(shape, claims, &|_, _| true);
        };
        let variant = &choice.variants[*index];
        match &choice.tagging {
            Tagging::External => self.table(shape, claims, &|_, name| name == variant.name),
            Tagging::Untagged => self.node(&variant.shape, claims),
            Tagging::Internal { tag, .. } => {
                claims
                    .iter()
                    .filter(|claim| !is_replaced(claim))
                    .for_each(|claim| self.warn_of_other_variants_keys(shape, variant, claim));
                // The struct that an enum is flattened into has fields that are no variant's own.
                let is_shared = |name: &str| {
                    name != tag.name
                        && choice.variants.iter().all(|any| any.shape.child(name).is_some())
                };
                self.table(&variant.shape, claims, &|claim, name| {
                    !is_replaced(claim) || is_shared(name)
                })
            }
        }
    }

    /// What the claims of one priority mean. Two variants among them are an error.
    fn meant_by_layer(&mut self, choice: &Enum, group: &[Claim]) -> Meant {
        let (mut meant, mut names) = (None, Vec::new());
        for claim in group.iter().filter(|claim| claim.counts()) {
            let own = meant_by(choice, claim.entry());
            let named: Vec<usize> = match choice.tagging {
                Tagging::External if own == Some(Vec::new()) => claim
                    .entry()
                    .children()
                    .filter_map(|member| choice.variant(member.key()))
                    .collect(),
                _ => own.iter().flatten().copied().collect(),
            };
            names.extend(named.into_iter().map(|index| (&choice.variants[index].name, claim)));
            meant = in_common(&meant, &own);
        }
        if let Some((first, _)) = names.first()
            && let Some((other, claim)) = names.iter().find(|(other, _)| other != first)
        {
            self.fail(Error::value(format_args!(
                "{}: '{}' cannot be both '{first}' and '{other}'; keep one of them",
                claim.origin(),
                self.key()
            )));
        }
        meant
    }

    /// Bars a project's claim that would take the place of the user's variant, and so of a trusted field.
    fn bar_other_variants(&mut self, choice: &Enum, claims: &mut Vec<Claim>) {
        let is_untrusted = |claim: &Claim| claim.speaker.trust == Trust::Project;
        let trusted = claims
            .iter()
            .filter(|claim| !is_untrusted(claim))
            .find_map(|claim| meant_by(choice, claim.entry()));
        let differs = |claim: &Claim| {
            trusted.is_some()
                && in_common(&trusted, &meant_by(choice, claim.entry()))
                    .is_some_and(|common| common.is_empty())
        };
        for mut claim in claims.extract_if(.., |claim| is_untrusted(claim) && differs(claim)) {
            claim.barred = Some(WOULD_REPLACE_TRUSTED.into());
            claim.candidate().warn_if_barred(&self.key(), self.diagnostics);
        }
    }

    /// serde passes over a key that only another variant has, and no other check finds fault with it.
    fn warn_of_other_variants_keys(&mut self, shape: &Arc<Shape>, variant: &Member, claim: &Claim) {
        for entry in claim.entry().children().filter(|_| !claim.is_default()) {
            if variant.shape.child(entry.key()).is_none()
                && shape.first_named(entry.key()).is_some()
            {
                let (origin, name, key) =
                    (claim.inner(entry).origin(), text::brief(entry.key()), self.key());
                self.diagnostics.warn(|| {
                    format!(
                        "{origin}: '{name}' is ignored: '{key}' is '{}', which has no such key",
                        variant.name
                    )
                });
            }
        }
    }
}

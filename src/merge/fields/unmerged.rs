//! The tables that a run hands to the type as they stand in their file.

use std::sync::Arc;

use super::build::{Builder, changes_value};
use super::claim::Claim;
use crate::definition::field::Tie;
use crate::merge::MergedOpt;
use crate::types::{Node, Shape};

impl Builder<'_> {
    /// The node of a table that a run need not merge: one file alone has it, exactly as the type
    /// does, and no mark, source or option has a say in it.
    pub(super) fn unmerged(&mut self, shape: &Arc<Shape>, claims: &[Claim]) -> Option<Node> {
        let [only] = claims else { return None };

        let is_all_wanted = self.path.len() >= self.request.focus.len().max(1);
        let is_table = only.is_table() && only.counts();
        if !(is_table && self.may_skip_rows() && is_all_wanted) || self.has_others_say() {
            return None;
        }
        let amount = shape.exact_amount(only.entry())?;
        // Past the limit, the merge finds the value to blame.
        let fits = self.room.try_to_take(amount.values, amount.bytes);
        fits.then(|| shape.exact_node(&only.written().0, only.entry()))
    }

    /// Whether a source, a mark or a joined option may change a value at or below the current position.
    fn has_others_say(&self) -> bool {
        let is_joined_below = |setting: &MergedOpt| {
            setting.opt.field.as_ref().is_some_and(|field| {
                field.tie == Tie::Joined
                    && field.path.get(..self.path.len()).is_some_and(|start| *start == *self.path)
            })
        };
        self.has_sources
            || self.marks.any_near(&self.path, |marks| marks.trusted || changes_value(marks))
            || self.request.merged.settings.iter().any(is_joined_below)
    }
}

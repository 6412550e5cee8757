//! Lists whose items have fields of their own, and claims on one item by its index.

use std::sync::Arc;

use super::build::{Builder, Extent, placed};
use super::claim::{Claim, highest};
use crate::Error;
use crate::base::sort;
use crate::definition::field::{ANY_ITEM, Holds, Within};
use crate::formats::{Entry, Kind, Value};
use crate::types::{Content, Form, Member, Node, Shape};

fn holds_tables(entry: Entry<'_>) -> bool {
    entry.kind() == Kind::List && entry.children().any(|item| item.is_table() || holds_tables(item))
}

/// Whether a claim is a table whose keys are all indices, as the claim of `APP_UPSTREAMS__0__URL`
/// is.
fn names_items(claim: &Claim) -> bool {
    claim.is_table() && claim.entry().children().all(|entry| entry.key().parse::<usize>().is_ok())
}

impl Builder<'_> {
    /// Whether the current position is a list that is built item by item, and not as one value.
    pub(super) fn has_items(&self, shape: &Arc<Shape>, claims: &[Claim]) -> bool {
        let counting = || claims.iter().filter(|claim| claim.counts());
        let is_item_wanted = self.request.focus.len() > self.path.len();
        let is_patched = highest(claims).is_some_and(names_items);
        match (shape.form(), counting().find(|claim| !names_items(claim))) {
            (Form::Scalar(_) | Form::Unit | Form::Table(_), _) => false,
            (Form::List(_), Some(other))
                if other.is_table() || other.kind() == Kind::Empty && !is_patched =>
            {
                false
            }
            (Form::List(item), _)
                if item.needs_tables() && !item.takes_scalar() || is_patched || is_item_wanted =>
            {
                true
            }
            (_, Some(list)) => {
                holds_tables(list.entry())
                    || list.kind() == Kind::List && (is_patched || is_item_wanted)
            }
            (_, None) => false,
        }
    }

    /// Builds a list item by item. The highest list stands alone, unless the field is `append`. A
    /// higher claim on a single item changes that item.
    pub(super) fn list(&mut self, shape: &Arc<Shape>, claims: Vec<Claim>) -> Option<Node> {
        let item = shape.item().unwrap_or_else(Shape::any);
        let whole: Vec<Claim> = claims.iter().filter(|claim| !claim.is_table()).cloned().collect();
        let row = (!self.is_plain(shape, &whole)).then(|| {
            let opt = self.opt(shape, Holds::Items { masked: Value::Null });
            let row = self.row(opt, &whole);
            self.rows.push(row);
            self.rows.len() - 1
        });

        let mut nodes = Vec::new();
        for (index, claims) in self.items(&claims).into_iter().enumerate() {
            let null = placed(Content::Scalar(Kind::Null, String::new()), &item, claims.first());
            let member = Member { name: index.to_string().into(), shape: item.clone() };
            nodes.push(self.child(member, Within::Item, claims).unwrap_or(null));
        }
        if self.request.extent == Extent::Describe {
            self.child(Member { name: ANY_ITEM.into(), shape: item }, Within::Item, Vec::new());
        }

        let top = highest(&claims)?;
        let node = placed(Content::List(nodes), shape, Some(top));
        if let Some(row) = row.filter(|_| self.shows_all()) {
            let value = node.value();
            let masked = self.marks.masked(&mut self.owned_path(), &value);
            if let Some(field) = &mut self.rows[row].opt.field {
                Arc::make_mut(field).holds = Holds::Items { masked };
            }
            self.rows[row].take_value(value, top);
        }
        Some(node)
    }

    /// The claims on each item, highest first.
    fn items(&mut self, claims: &[Claim]) -> Vec<Vec<Claim>> {
        let appends = self.marks.any(&self.path, |marks| marks.append);
        let (mut lists, mut patches) = (Vec::new(), Vec::new());
        for claim in claims {
            if names_items(claim) {
                let indexed = |entry: Entry<'_>| {
                    Some((entry.key().parse::<usize>().ok()?, claim.inner(entry)))
                };
                patches.extend(claim.entry().children().filter_map(indexed));
            } else if claim.counts() && (lists.is_empty() || !claim.is_default()) {
                lists.push(claim);
                if !appends {
                    break;
                }
            }
        }
        let mut items: Vec<Vec<Claim>> = Vec::new();
        for claim in lists.into_iter().rev() {
            let split =
                || claim.with_value(&Value::List(claim.entry().value().items(',').ok()?)).ok();
            if let Some(list) =
                if claim.kind() == Kind::List { Some(claim.clone()) } else { split() }
            {
                items.extend(list.entry().children().map(|entry| vec![list.inner(entry)]));
            }
        }
        sort::by_key(&mut patches, |(index, _)| *index);
        for (index, claim) in patches {
            if index == items.len() && claim.counts() {
                items.push(Vec::new());
            }
            let count = items.len();
            match items.get_mut(index) {
                Some(claims) => claims.insert(
                    claims.partition_point(|other| other.priority() <= claim.priority()),
                    claim,
                ),
                None if claim.counts() => self.fail(Error::value(format_args!(
                    "{}: '{}' has no item {index}; the first is 0, and the next new one is {count}",
                    claim.origin(),
                    self.key()
                ))),
                None => claim.candidate().warn_if_barred(&self.key(), self.diagnostics),
            }
        }
        items
    }
}

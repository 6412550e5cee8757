//! Lists whose items have fields of their own, and candidates for one item by its index.

use std::sync::Arc;

use super::tree::{Builder, placed};
use crate::base::sort;
use crate::definition::field::{Holds, Within};
use crate::definition::key::Segment;
use crate::formats::{Entry, Kind, Value};
use crate::merge::Extent;
use crate::merge::candidate::{Candidate, highest};
use crate::merge::show::mask;
use crate::types::{Content, Form, Node, Shape};

fn holds_tables(entry: Entry<'_>) -> bool {
    entry.kind() == Kind::List && entry.children().any(|item| item.is_table() || holds_tables(item))
}

impl Builder<'_> {
    /// Whether the current position is a list that is built item by item, and not as one value.
    pub(super) fn has_items(&self, shape: &Arc<Shape>, candidates: &[Candidate]) -> bool {
        let counting = || candidates.iter().filter(|own| own.counts());
        let is_patched = highest(candidates).is_some_and(Candidate::names_items)
            || counting().any(|own| own.is_variable() && own.names_items());
        let is_item_wanted = self.request.focus.len() > self.path.len()
            || self.marks.any_below(&self.path, |marks| marks.path || marks.deprecated.is_some());
        match (shape.form(), counting().find(|own| !own.names_items())) {
            (Form::Scalar(_) | Form::Unit | Form::Table(_), _) => false,
            (_, Some(other)) if other.is_table() => false,
            (Form::List(_), Some(other))
                if matches!(other.kind(), Kind::Empty | Kind::Null) && !is_patched =>
            {
                false
            }
            (Form::List(item), _)
                if item.needs_tables() && !item.takes_scalar() || is_patched || is_item_wanted =>
            {
                true
            }
            (_, Some(list)) => {
                list.entry().is_some_and(holds_tables)
                    || list.kind() == Kind::List && (is_patched || is_item_wanted)
            }
            (_, None) => false,
        }
    }

    /// Builds a list item by item. The highest list stands alone, unless the field is `append`. A
    /// higher candidate for a single item changes that item, and a lower variable fills what it lacks.
    pub(super) fn list(&mut self, shape: &Arc<Shape>, candidates: Vec<Candidate>) -> Option<Node> {
        let item = shape.item().unwrap_or_else(Shape::any);
        let whole: Vec<Candidate> =
            candidates.iter().filter(|own| !own.is_table()).cloned().collect();
        let row = (!self.is_plain(shape, &whole)).then(|| {
            let opt = self.opt(shape, Holds::Items { masked: Value::Null });
            let row = self.row(opt, &whole);
            self.rows.push(row);
            self.rows.len() - 1
        });

        let mut nodes = Vec::new();
        for (index, own) in self.items(&candidates).into_iter().enumerate() {
            // An item that is null stays in its place, and one that is barred is left out.
            let null =
                highest(&own).filter(|top| top.kind() == Kind::Null).and_then(Candidate::node);
            nodes.extend(self.child((Segment::Item(index), Within::Item), &item, own).or(null));
        }
        if self.request.extent == Extent::Describe && !shape.is_recursion() {
            self.child((Segment::AnyItem, Within::Item), &item, Vec::new());
        }

        let top = highest(&candidates)?;
        let node = placed(Content::List(nodes), Some(top));
        if let Some(row) = row.filter(|_| self.shows_all() && self.request.extent != Extent::Help) {
            let masked = mask::value(&node, shape, &mut self.path.clone(), self.marks);
            if let Some(field) = &mut self.rows[row].opt.field {
                Arc::make_mut(field).holds = Holds::Items { masked };
            }
            self.rows[row].take_value(shape.value_of(&node), top);
        }
        Some(node)
    }

    /// The candidates for each item, highest first.
    fn items(&mut self, candidates: &[Candidate]) -> Vec<Vec<Candidate>> {
        let appends = self.marks.any(&self.path, |marks| marks.append);
        let (mut lists, mut patches) = (Vec::<&Candidate>::new(), Vec::new());
        for candidate in candidates {
            let is_hidden = !lists.is_empty() && !appends;
            if candidate.names_items() && (!is_hidden || candidate.is_variable()) {
                let indexed = |entry: Entry<'_>| {
                    Some((entry.key().parse::<usize>().ok()?, candidate.inner(entry), is_hidden))
                };
                patches.extend(candidate.entries().filter_map(indexed));
            } else if candidate.counts()
                && !is_hidden
                && (lists.is_empty() || !candidate.is_default())
            {
                lists.push(candidate);
            }
        }
        let mut items: Vec<Vec<Candidate>> = Vec::new();
        for candidate in lists.iter().rev() {
            let split = || {
                candidate.with_value(&Value::List(candidate.entry()?.value().items(',').ok()?)).ok()
            };
            if let Some(list) =
                if candidate.kind() == Kind::List { Some((*candidate).clone()) } else { split() }
            {
                items.extend(list.entries().map(|entry| vec![list.inner(entry)]));
            }
        }
        sort::by_key(&mut patches, |(index, ..)| *index);
        for (index, candidate, is_below_list) in patches {
            if index == items.len() && candidate.counts() && !is_below_list {
                items.push(Vec::new());
            }
            let (count, key) = (items.len(), self.key());
            match (items.get_mut(index), lists.first()) {
                (Some(own), _) => own.insert(own.partition_point(|other| other.priority <= candidate.priority), candidate),
                _ if !candidate.counts() => candidate.warn_if_barred(&key, self.diagnostics),
                (None, Some(list)) if is_below_list => self.hide(&[candidate], list),
                (None, _) => self.fail(
                    &candidate,
                    format_args!("'{key}' has no item {index}; the first is 0, and the next new one is {count}"),
                ),
            }
        }
        items
    }
}

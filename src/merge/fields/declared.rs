//! The types that a program has declared, and the field that a key or a name leads to in them.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::base::text;
use crate::definition::field::{ANY_ITEM, ANY_KEY, Within};
use crate::formats::{Document, MOST_LEVELS, Value};
use crate::layers::strip;
use crate::types::{Form, Member, Shape, Type};

#[derive(Default)]
pub(crate) struct Declared {
    /// The tables, then the settings struct, which must not take their keys for its own.
    pub(super) roots: Vec<Root>,
    /// The values given to `Underlay::defaults`, or why one could not be serialized.
    pub(crate) defaults: Vec<Result<Value, String>>,
}

/// The settings struct, or one table.
pub(super) struct Root {
    /// The parts of a table's name. The settings struct has none.
    pub(super) name: Vec<String>,
    pub(super) of: Arc<Type>,
    shape: RefCell<Arc<Shape>>,
}

/// A field, and the way to it from the top level of a file.
#[derive(Clone)]
pub(super) struct Reached {
    pub(super) path: Vec<String>,
    pub(super) shape: Arc<Shape>,
    pub(super) within: Within,
}

/// Which `_` of a variable's name may stand between two fields.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joints {
    /// Only `__` parts two fields.
    Double,
    /// Any `_` may part two fields, before and after the type's own names.
    Any,
}

impl Root {
    pub(super) fn shape(&self) -> Arc<Shape> {
        self.shape.borrow().clone()
    }

    fn start(&self) -> Reached {
        Reached { path: self.name.clone(), shape: self.shape(), within: Within::Structs }
    }
}

impl Declared {
    /// Declares the table with the dotted `name`, or with an empty one the settings struct.
    pub(crate) fn add(&mut self, name: &str, of: Arc<Type>) {
        let name: Vec<String> =
            name.split('.').filter(|part| !part.is_empty()).map(str::to_owned).collect();
        self.roots.retain(|root| root.name != name);
        let position = self.roots.iter().take_while(|root| !root.name.is_empty()).count();
        self.roots.insert(position, Root { name, shape: Shape::of(&of).into(), of });
    }

    pub(super) fn owns(&self, name: &str) -> bool {
        self.roots.iter().any(|root| match root.name.first() {
            Some(first) => text::same(first, name),
            None => !root.shape().named(name).is_empty(),
        })
    }

    /// The field at a key that is given part by part. `*` stands for any key or item.
    pub(super) fn at(&self, parts: &[&str]) -> Option<Reached> {
        let in_root = |root: &Root| root.start().follow(strip(parts, &root.name)?);
        self.roots.iter().filter(|_| !parts.is_empty()).find_map(in_root)
    }

    /// The fields that `name` spells, which is written as the end of a variable's name. There is
    /// more than one only if single `_`s leave that open. `in_tables` is the rule for declared tables.
    pub(super) fn spelt(&self, name: &str, in_tables: Joints) -> Vec<Reached> {
        let in_root = |root: &Root| {
            if root.name.is_empty() {
                return root.start().spelt(name, Joints::Any);
            }
            let after = |joint: &str| name.strip_prefix(&text::shout(&root.name.join(joint)));
            let Some(rest) = after("__").or_else(|| after("_")) else { return Vec::new() };
            let single = || rest.strip_prefix('_').filter(|_| in_tables == Joints::Any);
            match rest.strip_prefix("__").or_else(single) {
                Some(inside) => root.start().spelt(inside, in_tables),
                None => rest.is_empty().then(|| root.start()).into_iter().collect(),
            }
        };
        // Each `_` is tried as a joint, so the work grows with the square of the length.
        let roots = self.roots.iter().filter(|_| name.len() < 1024);
        roots.map(in_root).find(|found| !found.is_empty()).unwrap_or_default()
    }

    pub(super) fn learn_from(&self, documents: &[Arc<Document>]) {
        for root in &self.roots {
            if let Ok(mut examples) = root.of.examples.lock() {
                *examples = documents.to_vec();
            }
            if root.of.lacked_example.swap(false, Ordering::Relaxed) {
                root.shape.replace(Shape::of(&root.of));
            }
        }
    }
}

impl Reached {
    fn then(&self, member: Member, within: Within) -> Self {
        let own = match self.shape.form() {
            Form::List(_) => Within::Item,
            Form::Enum(_) => within.max(Within::Variant),
            _ => within,
        };
        let path = crate::definition::joined(&self.path, &member.name);
        Self { path, shape: member.shape, within: self.within.max(own) }
    }

    /// The members that `key` names by the type's own names, under any variant.
    fn members(&self, key: &str) -> Vec<Self> {
        self.shape.named(key).into_iter().map(|member| self.then(member, Within::Structs)).collect()
    }

    /// The entry of a map that `key` names.
    fn entry(&self, key: &str) -> Option<Self> {
        let member = Member { name: Cow::Owned(key.to_owned()), shape: self.shape.rest()? };
        Some(self.then(member, Within::Entry))
    }

    fn follow(self, parts: &[&str]) -> Option<Self> {
        let Some((first, rest)) = parts.split_first() else { return Some(self) };
        let next = match (*first, self.shape.item()) {
            _ if self.path.len() > MOST_LEVELS => Vec::new(),
            ("*", Some(shape)) => {
                vec![self.then(Member { name: ANY_ITEM.into(), shape }, Within::Item)]
            }
            ("*", None) => self.entry(ANY_KEY).into_iter().collect(),
            _ => Some(self.members(first))
                .filter(|members| !members.is_empty())
                .unwrap_or_else(|| self.entry(first).into_iter().collect()),
        };
        next.into_iter().find_map(|next| next.follow(rest))
    }

    /// The fields below this one that `name` spells. A member that has all the words up to the next
    /// `__` comes before any that has fewer, and the key of a map comes last.
    fn spelt(&self, name: &str, joints: Joints) -> Vec<Self> {
        let (head, tail) =
            name.split_once("__").map_or((name, None), |(head, tail)| (head, Some(tail)));
        let below = |starts: Vec<Self>, rest: Option<&str>| -> Vec<Self> {
            let go_on = |start: Self| match rest {
                Some(rest) => start.spelt(rest, joints),
                None => vec![start],
            };
            starts.into_iter().flat_map(go_on).collect()
        };
        if head.is_empty() || self.path.len() >= MOST_LEVELS {
            return Vec::new();
        }
        let head = head.to_lowercase();
        let mut found = below(self.members(&head), tail);
        if found.is_empty() && joints == Joints::Any {
            for (at, _) in name.match_indices('_').take(head.matches('_').count()) {
                found.append(&mut below(
                    self.members(&name[..at].to_lowercase()),
                    Some(&name[at + 1..]),
                ));
            }
        }
        if found.is_empty() {
            found = below(self.entry(&head).into_iter().collect(), tail);
        }
        found.dedup_by(|a, b| a.path == b.path);
        found
    }
}

//! The types that a program has declared, and the field that a key or a name leads to in them.

use std::cell::RefCell;
use std::sync::Arc;

use super::rules::Rule;
use crate::Origin;
use crate::base::text;
use crate::definition::assignment::Serialized;
use crate::definition::field::Within;
use crate::definition::key::{KeyPath, Segment};
use crate::formats::document::{EntryId, Position, TOP};
use crate::formats::{Document, FileFormat, MOST_KEYS, MOST_LEVELS, Value, inline};
use crate::layers::strip;
use crate::types::{Enum, Form, Member, Shape, Sheet, Tagging, Type};

#[derive(Default)]
pub(crate) struct Declared {
    /// The tables, then the settings struct, which must not take their keys for its own.
    pub(super) roots: Vec<Root>,
    /// The values given to `Underlay::defaults`.
    pub(crate) defaults: Vec<Serialized>,
    /// The functions given to `Underlay::validate`.
    pub(crate) rules: Vec<Rule>,
}

/// The settings struct, or one table.
pub(super) struct Root {
    /// The parts of a table's name. The settings struct has none.
    pub(super) name: Vec<String>,
    of: Arc<Type>,
    shape: RefCell<Arc<Shape>>,
}

/// A field, and the way to it from the top level of a file.
#[derive(Clone)]
pub(super) struct Reached {
    pub(super) path: KeyPath,
    pub(super) shape: Arc<Shape>,
    pub(super) within: Within,
}

/// How the name of a variable or an option is matched with the fields.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    /// Whether any `_` may part two fields. Otherwise only `__` does.
    pub(super) has_single_joints: bool,
    /// Whether the type's description is searched for names too, which takes long.
    pub(super) is_thorough: bool,
}

impl Root {
    pub(super) fn shape(&self) -> Arc<Shape> {
        self.shape.borrow().clone()
    }

    pub(super) fn start(&self) -> Reached {
        Reached {
            path: KeyPath::of_fields(&self.name),
            shape: self.shape(),
            within: Within::Structs,
        }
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
            Some(first) => text::eq_option_name(first, name),
            None => root.shape().has_field(name),
        })
    }

    /// The field at a key that is given part by part.
    pub(super) fn at(&self, parts: &[&str]) -> Option<Reached> {
        self.follow(parts, false)
    }

    /// The fields that the key of a mark names. `*` stands for any key or item.
    pub(super) fn pattern(&self, key: &str) -> Option<Reached> {
        self.follow(&text::parts(key, '.'), true)
    }

    fn follow(&self, parts: &[&str], is_pattern: bool) -> Option<Reached> {
        let in_root = |root: &Root| root.start().follow(strip(parts, &root.name)?, is_pattern);
        self.roots.iter().filter(|_| !parts.is_empty()).find_map(in_root)
    }

    /// The fields that `name` spells, which is written as the end of a variable's name. There is
    /// more than one only if single `_`s leave that open. Those always count in the settings struct.
    pub(super) fn spelt(&self, name: &str, spelling: Spelling) -> Vec<Reached> {
        let in_root = |root: &Root| {
            if root.name.is_empty() {
                return root.start().spelt(name, Spelling { has_single_joints: true, ..spelling });
            }
            let after = |joint: &str| name.strip_prefix(&text::to_env_name(&root.name.join(joint)));
            let Some(rest) = after("__").or_else(|| after("_")) else { return Vec::new() };
            let single = || rest.strip_prefix('_').filter(|_| spelling.has_single_joints);
            match rest.strip_prefix("__").or_else(single) {
                Some(inside) => root.start().spelt(inside, spelling),
                None => rest.is_empty().then(|| root.start()).into_iter().collect(),
            }
        };
        // Each `_` is tried as a joint, so the work grows with the square of the length.
        let roots = self.roots.iter().filter(|_| name.len() < 1024);
        roots.map(in_root).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// Gives the types the tables `tops` and the `variables`, by their endings, as examples.
    pub(super) fn learn_from(
        &self,
        tops: &[(Arc<Sheet>, EntryId)],
        variables: &[(String, String)],
    ) {
        let learn = |path_of: &dyn Fn(&str) -> Vec<String>| {
            let tops = [tops, &[table_of(variables, path_of)]].concat();
            for root in self.roots.iter().filter(|root| root.of.learn_from(&tops, &root.name)) {
                root.shape.replace(Shape::of(&root.of));
            }
        };
        let as_written =
            |ending: &str| ending.to_lowercase().split("__").map(str::to_owned).collect();
        learn(&as_written);
        // Only the types know which single `_` parts two fields. If they cannot tell for every
        // variable, those that they can place may be the examples that they lack.
        let spelling = Spelling { has_single_joints: false, is_thorough: false };
        let addressed =
            |ending: &str| self.spelt(ending, spelling).pop().map(|field| field.path.names());
        if !variables.is_empty() {
            variables.iter().take(64).for_each(|(ending, _)| _ = addressed(ending));
            if self.roots.iter().any(|root| root.of.has_lacked_example()) {
                learn(&|ending| addressed(ending).unwrap_or_else(|| as_written(ending)));
            }
        }
    }
}

/// A table that has the text of each of `variables` at the path of its ending.
fn table_of(
    variables: &[(String, String)],
    path_of: &dyn Fn(&str) -> Vec<String>,
) -> (Arc<Sheet>, EntryId) {
    let mut document = Document::new(FileFormat::Dotenv, MOST_KEYS);
    for (ending, text) in variables {
        let (mut path, value) = (
            path_of(ending),
            inline::structure(text).unwrap_or_else(|| Value::Plain(text.clone())),
        );
        let key = path.pop().unwrap_or_default();
        // A value past the limits is no example, and is reported where it is used.
        let _ = document
            .add_tables(TOP, &path, 1)
            .and_then(|table| document.add_value(table, &key, &value, &Position::default()));
    }
    (Arc::new(Sheet { document: Arc::new(document), origin: Origin::Default }), TOP)
}

/// The step from `shape` to the member `name` that it has by one of the type's own names, and what
/// that member is inside of.
pub(super) fn step_to(shape: &Shape, member: &Member) -> (Segment, Within) {
    let name = member.name.clone();
    match (shape.form(), name.parse()) {
        (_, Ok(index)) if shape.item().is_some() => (Segment::Item(index), Within::Item),
        (Form::Enum(Enum { tagging: Tagging::External, .. }), _) => {
            (Segment::Variant(name), Within::Variant)
        }
        (Form::Enum(_) | Form::Union(_), _) => (Segment::Field(name), Within::Variant),
        _ => (Segment::Field(name), Within::Structs),
    }
}

impl Reached {
    fn then(&self, (segment, within): (Segment, Within), shape: Arc<Shape>) -> Self {
        Self { path: self.path.then(segment), shape, within: self.within.max(within) }
    }

    fn member(&self, member: Member) -> Self {
        self.then(step_to(&self.shape, &member), member.shape)
    }

    /// The members that `key` names by the type's own names, under any variant.
    fn members(&self, key: &str) -> Vec<Self> {
        self.shape.named(key).into_iter().map(|member| self.member(member)).collect()
    }

    /// The entry of a map that `key` names.
    fn entry(&self, key: &str) -> Option<Self> {
        let Member { name, shape } = self.shape.entry(key)?;
        Some(self.then((Segment::Entry(name), Within::Entry), shape))
    }

    fn follow(self, parts: &[&str], is_pattern: bool) -> Option<Self> {
        let Some((first, rest)) = parts.split_first() else { return Some(self) };
        let mut next = match (*first, self.shape.item()) {
            _ if self.path.len() > MOST_LEVELS => Vec::new(),
            ("*", Some(item)) if is_pattern => {
                vec![self.then((Segment::AnyItem, Within::Item), item)]
            }
            ("*", None) if is_pattern => {
                let entry = |rest| self.then((Segment::AnyEntry, Within::Entry), rest);
                self.shape.rest().map(entry).into_iter().collect()
            }
            _ => Some(self.members(first))
                .filter(|members| !members.is_empty())
                .unwrap_or_else(|| self.entry(first).into_iter().collect()),
        };
        // Where aliases cannot be told from variants, the marks of each hold for all.
        if is_pattern
            && matches!(self.shape.form(), Form::Enum(choice) if choice.has_unknown_aliases)
        {
            next.iter_mut()
                .flat_map(|one| one.path.last_mut())
                .for_each(|last| *last = Segment::AnyEntry);
        }
        next.into_iter().find_map(|next| next.follow(rest, is_pattern))
    }

    /// The fields below this one that `name` spells. A member that has all the words up to the next
    /// `__` comes before any that has fewer, and the key of a map comes last.
    fn spelt(&self, name: &str, spelling: Spelling) -> Vec<Self> {
        let (head, tail) =
            name.split_once("__").map_or((name, None), |(head, tail)| (head, Some(tail)));
        let below = |starts: Vec<Self>, rest: Option<&str>| -> Vec<Self> {
            let go_on = |start: Self| match rest {
                Some(rest) => start.spelt(rest, spelling),
                None => vec![start],
            };
            starts.into_iter().flat_map(go_on).collect()
        };
        if head.is_empty() || self.path.len() >= MOST_LEVELS {
            return Vec::new();
        }
        let members = |key: &str| {
            let mut found = self.members(key);
            if found.is_empty() && spelling.is_thorough {
                let described = self
                    .shape
                    .about()
                    .members
                    .into_iter()
                    .find(|name| text::eq_field_name(name, key));
                found = described.map(|name| self.members(&name)).unwrap_or_default();
            }
            found
        };
        let head = head.to_lowercase();
        let mut found = below(members(&head), tail);
        if found.is_empty() && spelling.has_single_joints {
            for (at, _) in name.match_indices('_').take(head.matches('_').count()) {
                found
                    .append(&mut below(members(&name[..at].to_lowercase()), Some(&name[at + 1..])));
            }
        }
        if found.is_empty() {
            found = below(self.entry(&head).into_iter().collect(), tail);
        }
        found.dedup_by(|a, b| a.path == b.path);
        found
    }
}

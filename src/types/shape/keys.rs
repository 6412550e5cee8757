//! What a key leads to from one position of a type.

use std::sync::Arc;

use super::open::Effort;
use super::{Enum, Form, Keys, Member, Shape, Table, Tagging, position_among};
use crate::base::text;
use crate::formats::Entry;
use crate::types::node::Node;
use crate::types::path::Verdict;

impl Shape {
    /// The fields and variants that `key` may name here, under any variant.
    fn fields(&self, key: &str, effort: Effort) -> Vec<Member> {
        match self.form() {
            Form::Enum(choice @ Enum { tagging: Tagging::External, variants, .. }) => {
                let exact = || position_among(variants, key, effort);
                let index = if effort == Effort::Exact { exact() } else { choice.variant(key) };
                index.map(|index| variants[index].clone()).into_iter().collect()
            }
            Form::Enum(Enum { tagging: Tagging::Internal { tag, .. }, variants, .. }) => {
                if position_among(std::slice::from_ref(tag), key, effort).is_some() {
                    return vec![tag.clone()];
                }
                variants.iter().flat_map(|variant| variant.shape.fields(key, effort)).collect()
            }
            _ if self.tag.as_ref().is_some_and(|tag| text::eq_field_name(&tag.name, key)) => {
                Vec::from_iter(self.tag.clone())
            }
            _ => self.table().and_then(|table| table.field(key, effort)).into_iter().collect(),
        }
    }

    /// What `key` may name here by the type's own names, under any variant.
    pub(crate) fn named(&self, key: &str) -> Vec<Member> {
        match (self.item(), key.parse::<usize>()) {
            (Some(shape), Ok(index)) => vec![Member { name: index.to_string().into(), shape }],
            _ => self.fields(key, Effort::Cuts),
        }
    }

    /// The first of [`named`](Self::named).
    pub(crate) fn first_named(&self, key: &str) -> Option<Member> {
        self.named(key).into_iter().next()
    }

    /// Whether a field here has the words of `name`. This asks the type less than `named` does.
    pub(crate) fn has_field(&self, name: &str) -> bool {
        !self.fields(name, Effort::Words).is_empty()
    }

    /// The entry of a map that `key` names. Where the type's keys cannot be learnt, any key is one.
    pub(crate) fn entry(&self, key: &str) -> Option<Member> {
        let open = || Some(Member { name: key.to_owned().into(), shape: Self::any() });
        match (self.form(), self.table().map(|table| &table.keys)) {
            (Form::Any, _) => open(),
            (_, Some(Keys::Map(kind, rest))) => {
                Some(Member { name: kind.canonical(key), shape: rest.clone() })
            }
            (_, Some(Keys::Open(keys))) => keys.entry(key),
            _ => self.likely_variants().find_map(|variant| variant.shape.entry(key)),
        }
    }

    /// The variants of a tagged enum that some layer chooses, or all of them if none does.
    fn likely_variants(&self) -> impl Iterator<Item = &Member> {
        let variants = match self.form() {
            Form::Enum(Enum { tagging: Tagging::Internal { .. }, variants, .. }) => &variants[..],
            _ => &[],
        };
        let is_used = |variant: &&Member| {
            variant.shape.path.as_ref().is_some_and(|path| !path.examples().is_empty())
        };
        let has_used = variants.iter().any(|variant| is_used(&variant));
        variants.iter().filter(move |variant| !has_used || is_used(variant))
    }

    /// What `key` leads to: one of the type's own members, or else an entry of a map.
    pub(crate) fn child(&self, key: &str) -> Option<Member> {
        self.first_named(key).or_else(|| self.entry(key))
    }

    /// What a member of a file's table leads to, and whether that is a field. In a format with types
    /// the key is read as written first: another spelling of a field is a map's, if the map takes it.
    pub(crate) fn child_at(&self, written: Entry<'_>) -> Option<(Member, bool)> {
        let key = written.key();
        let field = |effort| self.fields(key, effort).into_iter().next().map(|field| (field, true));
        let is_taken = |entry: &Member| {
            self.table().is_some_and(|table| !table.is_open())
                || matches!(
                    entry.shape.judge(&Node::untyped("", &written.value())),
                    Verdict::Accepted
                )
        };
        let as_written = || {
            let is_map = written.has_unique_keys() && self.table().is_some_and(Table::is_map);
            is_map.then(|| self.entry(key).filter(is_taken)).flatten().map(|entry| (entry, false))
        };
        let item = || self.first_named(key).map(|item| (item, true));
        field(Effort::Exact)
            .or_else(as_written)
            .or_else(item)
            .or_else(|| Some((self.entry(key)?, false)))
    }

    /// The members that are known by name.
    pub(crate) fn members(&self) -> Vec<Member> {
        let mut all = Vec::from_iter(self.tag.clone());
        match (self.form(), self.table()) {
            (_, Some(Table { keys: Keys::Open(keys), .. })) => {
                let mut seen = crate::base::map::TextSet::default();
                all.iter().for_each(|tag| _ = seen.insert(&tag.name));
                for name in [self.about().members, keys.likely_names()].concat() {
                    let found = self.fields(&name, Effort::Exact);
                    all.extend(found.into_iter().filter(|member| seen.insert(&member.name)));
                }
            }
            (_, Some(table)) => all.extend_from_slice(&table.fields),
            (Form::Enum(Enum { tagging: Tagging::Internal { tag, .. }, variants, .. }), _) => {
                all.push(tag.clone());
                all.extend(variants.iter().flat_map(|variant| variant.shape.members()));
            }
            (Form::Enum(Enum { variants, .. }), _) => all = variants.clone(),
            _ => {}
        }
        all
    }

    /// What stands here under a key of the user's own choosing, if there may be one.
    pub(crate) fn rest(&self) -> Option<Arc<Self>> {
        match (self.form(), self.table().map(|table| &table.keys)) {
            (Form::Any, _) => Some(Self::any()),
            (_, Some(Keys::Map(_, rest))) => Some(rest.clone()),
            (_, Some(Keys::Open(keys))) => keys.rest(),
            _ => self.likely_variants().find_map(|variant| variant.shape.rest()),
        }
    }

    /// The shape of the variant that a table's tag names, or else this shape. `tag_of` gives the
    /// text of the table's member with some name.
    pub(crate) fn variant_of<'a>(
        self: &'a Arc<Self>,
        tag_of: &dyn Fn(&str) -> Option<String>,
    ) -> &'a Arc<Self> {
        let Form::Enum(choice @ Enum { tagging: Tagging::Internal { tag, .. }, .. }) = self.form()
        else {
            return self;
        };
        let index = tag_of(&tag.name).and_then(|name| choice.variant(&name));
        index.map_or(self, |index| &choice.variants[index].shape)
    }

    /// The shape of the variant that the tag in the table `node` names, or else this shape.
    pub(crate) fn variant_in<'a>(self: &'a Arc<Self>, node: &Node) -> &'a Arc<Self> {
        self.variant_of(&|tag| Some(node.child(tag)?.scalar()?.text.to_owned()))
    }

    /// The shape of `child`, which is inside `node`. `None` if the type does not read it.
    pub(crate) fn known_shape_of(self: &Arc<Self>, node: &Node, child: &Node) -> Option<Arc<Self>> {
        if node.is_list() {
            return self.item().or_else(|| matches!(self.form(), Form::Any).then(Self::any));
        }
        let (variant, key) = (self.variant_in(node), &child.name);
        let field = variant.fields(key, Effort::Exact).into_iter().next();
        field
            .or_else(|| variant.entry(key))
            .or_else(|| variant.first_named(key))
            .map(|member| member.shape)
    }

    pub(crate) fn shape_of(self: &Arc<Self>, node: &Node, child: &Node) -> Arc<Self> {
        self.known_shape_of(node, child).unwrap_or_else(Self::any)
    }

    /// Whether the table `node` has the field `name` under none of its names.
    pub(crate) fn lacks(&self, node: &Node, name: &str) -> bool {
        self.first_named(name)
            .is_some_and(|field| field.names().all(|name| node.child(name).is_none()))
    }
}

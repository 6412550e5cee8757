//! Tables that a file has exactly as the type spells them.
//!
//! Most of a large file is like that: each key is a field's own name, and each value is of the
//! field's kind. Such a table has no unknown key and needs no respelling. If no other layer speaks
//! of it, it needs no merge either, and the type reads it from the document.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::node::{Content, Node, Sheet};
use super::shape::{Form, Shape};
use crate::base::text;
use crate::formats::{Entry, Kind};

/// How many values an entry holds, and how many bytes they have. A list of scalars is one value.
#[derive(Default)]
pub(crate) struct Amount {
    pub(crate) values: usize,
    pub(crate) bytes: usize,
}

impl Shape {
    /// What is inside `table`, if all of it is exactly as the type has it here.
    pub(crate) fn exact_amount(&self, table: Entry<'_>) -> Option<Amount> {
        let mut amount = Amount::default();
        let is_exact =
            table.is_table() && table.has_unique_keys() && self.is_exact(table, &mut amount);
        is_exact.then_some(amount)
    }

    /// Whether `entry` is exactly as the type has it here. What is inside it is added to `amount`.
    fn is_exact(&self, entry: Entry<'_>, amount: &mut Amount) -> bool {
        match (entry.kind(), self.form()) {
            (Kind::Table, Form::Table(table)) if !table.is_open() => {
                amount.values += entry.count();
                entry.children().all(|inner| {
                    let member = self.exact_member(inner);
                    member.is_some_and(|(_, shape)| shape.is_exact(inner, amount))
                })
            }
            (Kind::List, Form::List(item)) if matches!(item.form(), Form::Table(_)) => {
                amount.values += entry.count();
                entry.children().all(|inner| item.is_exact(inner, amount))
            }
            (Kind::List, Form::List(item)) => entry
                .children()
                .all(|inner| !inner.is_container() && item.is_exact(inner, &mut Amount::default())),
            (Kind::Text | Kind::Plain | Kind::Whole | Kind::Number, form) => {
                let text = entry.text();
                amount.bytes += text.len();
                match form {
                    Form::Scalar(_) => !text::is_mangled_path(text),
                    _ => self.choice(text) == Some(text),
                }
            }
            _ => false,
        }
    }

    /// The node of an exact `entry`, whose tables stay in their document until they are read.
    pub(crate) fn exact_node(self: &Arc<Self>, sheet: &Arc<Sheet>, entry: Entry<'_>) -> Node {
        let content = match (entry.kind(), self.form()) {
            (Kind::Table, _) => Content::Unopened(OnceLock::new()),
            (Kind::List, Form::List(item)) => {
                Content::List(entry.children().map(|inner| item.exact_node(sheet, inner)).collect())
            }
            _ => Content::Written,
        };
        let mut node = Node::new("", content);
        node.position = Some(self.clone());
        node.written = Some((sheet.clone(), entry.id));
        node
    }

    /// The nodes of the members of an exact `table`.
    pub(super) fn exact_members(&self, sheet: &Arc<Sheet>, table: Entry<'_>) -> Vec<Node> {
        let mut members = Vec::with_capacity(table.count());
        for entry in table.children() {
            let Some((name, shape)) = self.exact_member(entry) else { continue };
            let mut member = shape.exact_node(sheet, entry);
            member.name = name.cloned().unwrap_or_else(|| entry.key().to_owned().into());
            members.push(member);
        }
        members
    }

    /// The name and the shape of the field that has exactly the key of `entry`. An entry of a map
    /// and an item of a list have a shape, and no name.
    pub(super) fn exact_member(
        &self,
        entry: Entry<'_>,
    ) -> Option<(Option<&Cow<'static, str>>, &Arc<Self>)> {
        match self.form() {
            Form::List(item) => Some((None, item)),
            Form::Table(map) if map.listed.is_empty() => Some((None, map.rest.as_ref()?)),
            Form::Table(table) => {
                let member = table.listed.iter().find(|member| entry.has_key(&member.name))?;
                Some((Some(&member.name), &member.shape))
            }
            _ => None,
        }
    }
}

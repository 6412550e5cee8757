//! Values that a type accepts. serde reads a flattened field only once it has the required fields
//! before it, so those need a value before the flattened one can be asked about.

use std::sync::atomic::Ordering;

use super::fault::Cause;
use super::node::{Content, Node};
use super::shape::{Enum, Form, Member, Shape, Tagging, Way};
use crate::base::text;
use crate::formats::{Kind, Value};

/// Texts that suit most scalars: any number, text or boolean, then the usual types of a service.
const MADE_UP: [&str; 5] = ["1", "127.0.0.1:1", "127.0.0.1", "http://a/", "1s"];

/// A required field that leads back to its own enum has no value, so the search must end somewhere.
const MOST_STEPS: usize = 16;

impl Member {
    /// A node that the type accepts for this member. The user's own value is tried before a made-up one.
    pub(super) fn sample(&self) -> Option<Node> {
        let way = self.shape.way.as_ref().filter(|way| way.steps.len() < MOST_STEPS)?;
        let is_accepted = |node: &Node| way.refusal(node).is_none();
        let null = Node::new(self.name.clone(), Content::Scalar(Kind::Null, String::new()));
        if is_accepted(&null) {
            return Some(null);
        }
        let whole = self.shape.structure(way).map(|content| Node::new(self.name.clone(), content));
        let found = whole.filter(is_accepted).or_else(|| {
            let mut values = examples(way, &self.name);
            values.extend(MADE_UP.map(|text| Value::Plain(text.to_owned())));
            values.iter().map(|value| self.shape.node(self.name.clone(), value)).find(is_accepted)
        });
        way.of.lacked_example.fetch_or(found.is_none(), Ordering::Relaxed);
        found
    }
}

impl Shape {
    /// The least that a list, a table or an enum holds. `None` for a scalar.
    pub(super) fn structure(&self, way: &Way) -> Option<Content> {
        match self.form() {
            Form::List(_) => Some(Content::List(Vec::new())),
            Form::Table(table) if table.is_open() => Some(table.beside.around(Vec::new()).content),
            Form::Table(_) => {
                let mut members: Vec<Node> = Vec::new();
                while let Some(Cause::Missing(name)) =
                    way.hear(Node::new("", Content::Table(members.clone()))).cause()
                    && members.iter().all(|member| member.name != *name)
                    && let Some(member) = self.member(name)
                {
                    members.push(member.sample()?);
                }
                Some(Content::Table(members))
            }
            Form::Enum(Enum { tagging: Tagging::External, variants }) => {
                match self.choices().first() {
                    Some(name) => Some(Content::Scalar(Kind::Text, (*name).to_owned())),
                    None => Some(Content::Table(vec![variants.first()?.sample()?])),
                }
            }
            Form::Enum(Enum { variants, .. }) => {
                let first = &variants.first()?.shape;
                first.structure(first.way.as_ref()?)
            }
            _ => None,
        }
    }
}

/// The first few values that the user's files and variables have under a key that ends as `name` does.
fn examples(way: &Way, name: &str) -> Vec<Value> {
    let Ok(documents) = way.of.examples.lock() else { return Vec::new() };
    let name = text::squash(name);
    let keys = documents.iter().flat_map(|document| document.keys());
    keys.filter(|entry| text::squash(entry.key()).ends_with(&name))
        .take(8)
        .map(|entry| entry.value())
        .collect()
}

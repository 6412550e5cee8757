//! A table of settings as a tree.

use std::collections::BTreeMap;

use crate::Origin;
use crate::formats::Value;

/// A key of the merged table.
#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) origin: Option<Origin>,
    /// The layer that had the last word on it; larger is higher.
    pub(crate) layer: usize,
    pub(crate) content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// More than one if an INI file repeats the key.
    Values(Vec<Value>),
    Table(BTreeMap<String, Node>),
    List(Vec<Node>),
}

impl Node {
    #[cfg(feature = "phil")]
    pub(crate) fn new(origin: Origin, content: Content) -> Self {
        Self { origin: Some(origin), layer: 0, content }
    }

    pub(crate) fn table() -> Self {
        Self { origin: None, layer: 0, content: Content::Table(BTreeMap::new()) }
    }

    pub(crate) fn open(&mut self, layer: usize, origin: &Origin) -> &mut Self {
        if self.layer != layer {
            (self.layer, self.origin) = (layer, Some(origin.clone()));
        }
        self
    }

    /// A table in a higher layer replaces a plain value.
    pub(crate) fn child(&mut self, key: &str) -> &mut Self {
        if !matches!(self.content, Content::Table(_)) {
            self.content = Content::Table(BTreeMap::new());
        }
        match &mut self.content {
            Content::Table(members) => members.entry(key.to_owned()).or_insert_with(Self::table),
            _ => unreachable!("it was made a table above"),
        }
    }

    pub(crate) fn set(&mut self, layer: usize, origin: Origin, value: &Value, repeats: bool) {
        match &mut self.content {
            Content::Values(values) if repeats && self.layer == layer => values.push(value.clone()),
            content => *content = Content::Values(vec![value.clone()]),
        }
        (self.layer, self.origin) = (layer, Some(origin));
    }

    /// An item of this node's list.
    pub(crate) fn item(&self, value: Value) -> Self {
        let at = |line: usize| match &self.origin {
            Some(Origin::File { path, .. }) => Some(Origin::File { path: path.clone(), line }),
            other => other.clone(),
        };
        let Value::Table(members) = value else {
            return Self {
                origin: self.origin.clone(),
                layer: self.layer,
                content: Content::Values(vec![value]),
            };
        };
        let origin =
            members.iter().map(|(_, line, _)| *line).min().map_or_else(|| self.origin.clone(), at);
        let member =
            |(key, line, value)| (key, Self { origin: at(line), ..Self::table() }.item(value));
        Self {
            origin,
            layer: self.layer,
            content: Content::Table(members.into_iter().map(member).collect()),
        }
    }
}

/// Whether unquoted text is a number that would print back the same, as `007` and `1.10` would not.
pub(crate) fn is_exact_number(text: &str) -> bool {
    text.parse::<i64>().is_ok_and(|n| n.to_string() == text)
        || text.parse::<f64>().is_ok_and(|n| n.is_finite() && format!("{n:?}") == text)
}

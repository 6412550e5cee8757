//! What each layer says about a table, and merging that key by key.

use super::Secrecy;
use super::de::TableError;
use super::node::Node;
use crate::Origin;
use crate::base::text;
use crate::formats::Value;

/// Reads a node, with its name and whether it is secret, into the program's type.
type Judge = fn(Node, &str, bool) -> Option<TableError>;

pub(super) struct Keys {
    pub(super) name: String,
    pub(super) secrecy: Secrecy,
    pub(super) judge: Judge,
    /// The lowest layer's first.
    pub(super) all: Vec<Key>,
}

/// What one layer says about one key.
pub(crate) struct Key {
    /// Larger is higher.
    pub(crate) layer: usize,
    pub(crate) path: Vec<String>,
    pub(crate) origin: Origin,
    /// `None` for a section.
    pub(crate) value: Option<Value>,
    /// Whether it adds to the same key earlier in its layer.
    pub(crate) repeats: bool,
    pub(crate) is_variable: bool,
}

impl Keys {
    pub(super) fn new(name: String, secrecy: Secrecy, mut all: Vec<Key>, judge: Judge) -> Self {
        let variables: Vec<usize> =
            (0..all.len()).filter(|at| all[*at].is_variable).take(1000).collect();
        for index in variables {
            respell(&mut all, index);
        }
        Self { name, secrecy, judge, all }
    }
}

/// A variable's name has no letter case and no dash, so it takes the spelling that a file has.
fn respell(keys: &mut [Key], index: usize) {
    let own = &keys[index].path;
    let shared =
        |other: &Key| other.path.iter().zip(own).take_while(|(a, b)| text::same(a, b)).count();
    let in_files = keys.iter().filter(|other| !other.is_variable);
    let longest =
        in_files.map(|other| &other.path[..shared(other)]).max_by_key(|start| start.len());
    if let Some(start) = longest {
        keys[index].path = [start, &own[start.len()..]].concat();
    }
}

pub(super) fn merged(keys: &[Key]) -> Node {
    let mut root = Node::table();
    for Key { layer, path, origin, value, repeats, .. } in keys {
        let node = path.iter().fold(&mut root, |node, part| node.open(*layer, origin).child(part));
        match value {
            Some(value) => node.set(*layer, origin.clone(), value, *repeats),
            None => _ = node.open(*layer, origin),
        }
    }
    root
}

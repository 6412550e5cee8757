//! Settings that are not options: a table of the config files, read into the program's own type.

mod de;
mod leaf;
mod probe;

use std::collections::BTreeMap;

use serde_core::de::DeserializeOwned;

pub(crate) use self::leaf::{Leaf, typed};
use crate::formats::{Dialect, Value};
use crate::layers::{FileLayer, Layers, strip};
use crate::program::Program;
use crate::{Error, Origin, text};

/// Reads a node, with its name and whether it is secret, into the program's type.
type Judge = fn(Node, &str, bool) -> Option<de::Fault>;

/// A table as the program declares it.
pub(crate) struct Declared {
    pub(crate) name: String,
    judge: Judge,
}

impl Declared {
    pub(crate) fn new<T: DeserializeOwned>(name: String) -> Self {
        Self { name, judge: |node, name, secret| node.read::<T>(name, secret).err() }
    }
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) name: String,
    judge: Judge,
    secret: bool,
    /// Highest first.
    layers: Vec<FileLayer>,
}

/// A key of the merged table.
#[derive(Clone)]
pub(crate) struct Node {
    origin: Option<Origin>,
    /// The layer that had the last word on it; larger is higher.
    layer: usize,
    content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// More than one if an INI file repeats the key.
    Values(Vec<Value>),
    Table(BTreeMap<String, Node>),
    #[cfg_attr(not(feature = "phil"), expect(dead_code))]
    List(Vec<Node>),
}

impl Table {
    pub(crate) fn all(program: &Program, layers: &Layers) -> Vec<Self> {
        let one = |Declared { name, judge }: &Declared| {
            let marks = program.table_marks(name);
            let is_read = |layer: &&FileLayer| !(layer.foreign || marks.trusted && layer.project);
            let layers = layers.files.iter().filter(is_read).cloned().collect();
            Self { name: name.clone(), judge: *judge, secret: marks.secret, layers }
        };
        program.tables.iter().map(one).collect()
    }

    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T, Error> {
        Ok(self.merged().read(&self.name, self.secret)?)
    }

    fn merged(&self) -> Node {
        let name: Vec<&str> = self.name.split('.').collect();
        let mut root = Node::table();
        for (index, layer) in self.layers.iter().rev().enumerate() {
            let (file, rank) = (&layer.file, index + 1);
            let repeats = file.document.dialect == Dialect::Ini;
            for (path, section) in layer.sections() {
                if let Some(inside) = strip(path, &name) {
                    let origin = Origin::File { path: file.label.clone(), line: section.line };
                    let table = inside
                        .iter()
                        .fold(&mut root, |node, part| node.open(rank, &origin).child(part))
                        .open(rank, &origin);
                    for entry in &section.entries {
                        table.child(&entry.key).set(
                            rank,
                            file.origin(entry),
                            &entry.value,
                            repeats,
                        );
                    }
                } else if let Some((last, parents)) = name.split_last()
                    && strip(path, parents).is_some_and(<[_]>::is_empty)
                {
                    // `[[servers]]` is a key that holds a list.
                    for entry in section.entries.iter().filter(|entry| text::same(&entry.key, last))
                    {
                        root.set(rank, file.origin(entry), &entry.value, repeats);
                    }
                }
            }
        }
        root
    }
}

impl Node {
    #[cfg(feature = "phil")]
    pub(crate) fn new(origin: Origin, content: Content) -> Self {
        Self { origin: Some(origin), layer: 0, content }
    }

    fn table() -> Self {
        Self { origin: None, layer: 0, content: Content::Table(BTreeMap::new()) }
    }

    fn open(&mut self, layer: usize, origin: &Origin) -> &mut Self {
        if self.layer != layer {
            (self.layer, self.origin) = (layer, Some(origin.clone()));
        }
        self
    }

    /// A table in a higher layer replaces a plain value.
    fn child(&mut self, key: &str) -> &mut Self {
        if !matches!(self.content, Content::Table(_)) {
            self.content = Content::Table(BTreeMap::new());
        }
        match &mut self.content {
            Content::Table(members) => members.entry(key.to_owned()).or_insert_with(Self::table),
            _ => unreachable!("it was made a table above"),
        }
    }

    fn set(&mut self, layer: usize, origin: Origin, value: &Value, repeats: bool) {
        match &mut self.content {
            Content::Values(values) if repeats && self.layer == layer => values.push(value.clone()),
            content => *content = Content::Values(vec![value.clone()]),
        }
        (self.layer, self.origin) = (layer, Some(origin));
    }

    /// An item of this node's list.
    fn item(&self, value: Value) -> Self {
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

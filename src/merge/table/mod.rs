//! Settings that are not options: a table of the config files, read into the program's own type.

mod leaf;
mod questions;

use serde_core::de::DeserializeOwned;

pub(crate) use self::leaf::{Leaf, typed};
use super::gather::gather;
use super::layer_value::LayerValue;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::formats::table::{Declared, Judge, Node};
use crate::formats::{FileFormat, Value};
use crate::layers::Layers;
use crate::layers::wanted::{Names, Raw, Wanted};
use crate::{Error, Origin};

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) name: String,
    judge: Judge,
    secret: bool,
    /// The lowest layer's first.
    keys: Vec<Key>,
}

/// What one layer says about one key.
#[derive(Clone)]
struct Key {
    /// Larger is higher.
    layer: usize,
    path: Vec<String>,
    origin: Origin,
    /// `None` for a section.
    value: Option<Value>,
    /// Whether it adds to the same key earlier in its layer.
    repeats: bool,
}

impl Key {
    fn new(layers: &Layers<'_>, path: Vec<String>, found: LayerValue) -> Self {
        let value = match &found.raw {
            Raw::Entry(file, id) => Some(file.document.entry(*id))
                .filter(|entry| !entry.is_table())
                .map(|entry| entry.value()),
            Raw::Text(text) => Some(Value::Plain(text.to_string_lossy().into_owned())),
            _ => None,
        };
        let value = if found.raw.is_variable() { value.map(Value::of_variable) } else { value };
        let repeats = found.raw.format() == Some(FileFormat::Ini);
        Self {
            layer: layers.all.len() - found.priority.layer,
            path,
            origin: found.origin,
            value,
            repeats,
        }
    }
}

impl Table {
    pub(crate) fn all(
        program: &Program,
        layers: &Layers<'_>,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Self> {
        if program.tables.is_empty() {
            return Vec::new();
        }
        let wanted = Wanted {
            program,
            snapshot: layers.snapshot,
            path: &[],
            names: Names::new(&[]),
            tables: &program.tables,
        };
        let gathered = gather(layers, &wanted, Vec::new(), diagnostics).tables;
        let one = |(Declared { name, judge }, mut values): (
            &Declared,
            Vec<(Vec<String>, LayerValue)>,
        )| {
            let mut barred: Vec<&LayerValue> = values
                .iter()
                .map(|(_, value)| value)
                .filter(|value| value.barred.is_some())
                .collect();
            barred.dedup_by_key(|value| value.priority);
            for LayerValue { origin, barred, .. } in barred {
                diagnostics.warn(|| {
                    format!(
                        "{origin}: '{name}' is ignored: {}",
                        barred.as_deref().unwrap_or_default()
                    )
                });
            }
            values.retain(|(_, value)| value.barred.is_none());
            let by_layer =
                values.chunk_by(|(_, a), (_, b)| a.priority == b.priority).rev().flatten();
            let (mut keys, mut from_variables) = (Vec::new(), Vec::new());
            for (path, value) in by_layer {
                let key = Key::new(layers, path.clone(), value.clone());
                from_variables.extend(
                    (value.raw.is_variable() && key.value != Some(Value::Null))
                        .then_some(keys.len()),
                );
                keys.extend(Some(key).filter(|key| key.value != Some(Value::Null)));
            }
            from_variables
                .iter()
                .take(1000)
                .for_each(|index| respell(&mut keys, *index, &from_variables));
            Self {
                name: name.clone(),
                judge: *judge,
                secret: program.table_marks(name).secret,
                keys,
            }
        };
        program.tables.iter().zip(gathered).map(one).collect()
    }

    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T, Error> {
        Ok(self.merged().read(&self.name, self.secret)?)
    }

    fn merged(&self) -> Node {
        merged(&self.keys)
    }
}

/// A variable's name has no letter case and no dash, so it takes the spelling that a file has.
fn respell(keys: &mut [Key], index: usize, from_variables: &[usize]) {
    let own = keys[index].path.clone();
    let shared =
        |other: &Key| other.path.iter().zip(&own).take_while(|(a, b)| text::same(a, b)).count();
    let in_files =
        keys.iter().enumerate().filter(|(other, _)| from_variables.binary_search(other).is_err());
    if let Some(spelt) = in_files
        .map(|(_, other)| &other.path[..shared(other)])
        .max_by_key(|start| start.len())
        .map(<[_]>::to_vec)
    {
        keys[index].path.splice(..spelt.len(), spelt);
    }
}

fn merged(keys: &[Key]) -> Node {
    let mut root = Node::table();
    for Key { layer, path, origin, value, repeats } in keys {
        let node = path.iter().fold(&mut root, |node, part| node.open(*layer, origin).child(part));
        match value {
            Some(value) => node.set(*layer, origin.clone(), value, *repeats),
            None => _ = node.open(*layer, origin),
        }
    }
    root
}

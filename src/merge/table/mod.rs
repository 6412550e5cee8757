//! Settings that are not options: a table of the config files, read into the program's own type.

mod leaf;
mod questions;

use serde_core::de::DeserializeOwned;

pub(crate) use self::leaf::{Leaf, typed};
use crate::base::text;
use crate::definition::Program;
use crate::formats::FileFormat;
use crate::formats::table::{Declared, Judge, Node};
use crate::layers::{FileLayer, Layers, strip};
use crate::{Error, Origin};

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) name: String,
    judge: Judge,
    secret: bool,
    /// Highest first.
    layers: Vec<FileLayer>,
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
            let repeats = file.document.format == FileFormat::Ini;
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

//! From the layers' values to each declared table.

use std::sync::Arc;

use super::gather::gather;
use super::layer_value::LayerValue;
use crate::base::error::Diagnostics;
use crate::definition::Program;
use crate::formats::table::{Key, Secrecy, Table};
use crate::formats::{FileFormat, Value};
use crate::layers::Layers;
use crate::layers::wanted::{Names, Raw, Wanted};

impl Layers<'_> {
    pub(crate) fn tables(
        &self,
        program: &Program,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Arc<dyn Table>> {
        let mut tables = Vec::new();
        if program.tables.is_empty() {
            return tables;
        }
        let wanted = Wanted {
            program,
            snapshot: self.snapshot,
            path: &[],
            names: Names::new(&[]),
            tables: &program.tables,
        };
        let gathered = gather(self, &wanted, Vec::new(), diagnostics).tables;
        for (declared, values) in program.tables.iter().zip(&gathered) {
            let name = &declared.name;
            let secrecy =
                if program.table_marks(name).secret { Secrecy::All } else { Secrecy::ByName };
            let layers = || values.chunk_by(|(_, a), (_, b)| a.priority == b.priority);
            for (_, LayerValue { origin, barred, .. }) in layers().map(|layer| &layer[0]) {
                if let Some(reason) = barred {
                    diagnostics.warn(|| format!("{origin}: '{name}' is ignored: {reason}"));
                }
            }
            let mut keys = Vec::new();
            for layer in layers().rev() {
                keys.extend(layer.iter().filter_map(|(path, value)| self.key(path, value)));
            }
            tables.push((declared.filled)(name.clone(), secrecy, keys));
        }
        tables
    }

    /// `None` for a value that is barred or null.
    fn key(&self, path: &[String], found: &LayerValue) -> Option<Key> {
        let value = match &found.raw {
            _ if found.barred.is_some() => return None,
            Raw::Entry(file, id) => Some(file.document.entry(*id))
                .filter(|entry| !entry.is_table())
                .map(|entry| entry.value()),
            Raw::Text(text) => Some(Value::Plain(text.to_string_lossy().into_owned())),
            _ => None,
        };
        let is_variable = found.raw.is_variable();
        (!matches!(value, Some(Value::Null))).then(|| Key {
            layer: self.all.len() - found.priority.layer,
            path: path.to_vec(),
            origin: found.origin.clone(),
            value: if is_variable { value.map(Value::of_variable) } else { value },
            repeats: found.raw.format() == Some(FileFormat::Ini),
            is_variable,
        })
    }
}

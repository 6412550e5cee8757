//! Asking every layer, for options and tables alike. This is the one place that ranks a value, and
//! that bars one which its layer may not set.

use super::layer_value::{LayerValue, Priority};
use crate::Setting;
use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::definition::opt::Access;
use crate::layers::wanted::{Found, Raw, Target, Wanted};
use crate::layers::{Layers, Trust};

/// Highest first.
pub(crate) struct Gathered {
    /// For each wanted option.
    pub(crate) options: Vec<Vec<LayerValue>>,
    /// For each wanted table, with the path of each key inside it.
    pub(crate) tables: Vec<Vec<(Vec<String>, LayerValue)>>,
}

/// `settled` is as in [`Found`].
pub(crate) fn gather(
    layers: &Layers<'_>,
    wanted: &Wanted<'_>,
    settled: Vec<Option<bool>>,
    diagnostics: &mut Diagnostics,
) -> Gathered {
    let mut gathered = Gathered {
        options: vec![Vec::new(); wanted.opts().len()],
        tables: vec![Vec::new(); wanted.tables.len()],
    };
    let table_marks: Vec<Setting> =
        wanted.tables.iter().map(|table| wanted.program.table_marks(&table.name)).collect();
    let mut found = Found { values: Vec::new(), count: 0, bytes: 0, settled };
    for (number, layer) in layers.all.iter().enumerate() {
        let settled_above = found.settled.clone();
        diagnostics.errors.extend(layer.store.find(wanted, &mut found).err());
        for (target, origin, raw) in found.values.drain(..) {
            let priority = |generality| Priority { layer: number, generality };
            match target {
                Target::Option { index, inverted, depth } => {
                    let opt = &wanted.opts()[index];
                    if matches!(&raw, Raw::Doubtful(text) if !super::reader::suits(opt, text, layers.snapshot))
                    {
                        continue;
                    }
                    let barred = barred(opt.access, &opt.marks, layer.trust, &raw);
                    // An untrusted value may yet be barred, and a lower layer's is then needed.
                    if barred.is_some() || layer.trust == Trust::Project {
                        found.settled[index] = settled_above[index];
                    }
                    let priority = priority(depth.map_or(0, |depth| 1 + wanted.path.len() - depth));
                    gathered.options[index].push(LayerValue {
                        trust: layer.trust,
                        priority,
                        origin,
                        raw,
                        inverted,
                        barred,
                    });
                }
                Target::Table { index, path } => {
                    let barred = barred(Access::Layered, &table_marks[index], layer.trust, &raw);
                    gathered.tables[index].push((
                        path,
                        LayerValue {
                            trust: layer.trust,
                            priority: priority(0),
                            origin,
                            raw,
                            inverted: false,
                            barred,
                        },
                    ));
                }
            }
        }
    }
    for values in &mut gathered.options {
        sort::by_key(values, |value| value.priority);
    }
    gathered
}

fn barred(access: Access, marks: &Setting, trust: Trust, raw: &Raw) -> Option<std::rc::Rc<str>> {
    let reason = match access {
        Access::ArgvOnly => Some("it can only be given on the command line"),
        Access::ConfigOption if !matches!(raw, Raw::ConfigFiles(_)) => {
            Some("a config file cannot choose the config files; use [include]")
        }
        _ => (marks.trusted && trust == Trust::Project)
            .then_some("it is never read from a project file"),
    };
    reason.map(Into::into)
}

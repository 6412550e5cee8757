//! Collecting the values of the files, the environment and the sources.

use clap::Command;

use super::layer_value::{Band, LayerValue, Names, Priority, Raw, depth_on_path, prefixed};
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{Access, Opt};
use crate::formats::Value;
use crate::layers::{FileLayer, Layers, places};
use crate::{Error, Origin, Precedence, Rank, Snapshot};

pub(super) struct Gatherer<'a> {
    pub(super) program: &'a Program,
    pub(super) path: &'a [String],
    pub(super) layers: &'a Layers,
    pub(super) snapshot: &'a Snapshot,
}

impl Gatherer<'_> {
    /// The values of the files and the environment for each option, highest first.
    pub(super) fn gather(&self, opts: &[Opt]) -> Vec<Vec<LayerValue>> {
        let mut layer_values = vec![Vec::new(); opts.len()];
        let names = Names::new(opts);
        let (files, environment) = match self.layers.precedence {
            Precedence::FileFirst => (Band::Upper, Band::Lower),
            Precedence::EnvFirst => (Band::Lower, Band::Upper),
        };
        for (index, layer) in self.layers.files.iter().enumerate() {
            self.file(layer, (files, index), &names, &mut layer_values);
        }
        self.variables(environment, &names, &mut layer_values);
        layer_values.iter_mut().for_each(|layer_values| {
            crate::base::order::by_key(layer_values, |layer_value| layer_value.priority)
        });
        layer_values
    }

    fn priority(&self, layer: (Band, usize), depth: usize) -> Priority {
        Priority { layer, generality: 1 + self.path.len() - depth }
    }

    fn file(
        &self,
        layer: &FileLayer,
        rank: (Band, usize),
        names: &Names<'_>,
        layer_values: &mut [Vec<LayerValue>],
    ) {
        let commands: Vec<&Command> = self.program.commands(self.path).collect();
        for (parts, section) in layer.sections() {
            let depth = depth_on_path(parts, &commands);
            let prefix = &parts[depth..];
            let is_command = |part: &str| {
                self.program
                    .children(&self.path[..depth])
                    .iter()
                    .any(|child| text::same(child, part))
            };
            if prefix.first().is_some_and(|first| !names.any_under(first) || is_command(first)) {
                continue;
            }
            for entry in &section.entries {
                for (index, inverted) in names.find(&prefixed(prefix, &entry.key), depth) {
                    let opt = &names.opts[index];
                    let barred = match opt.access {
                        Access::ArgvOnly => Some(ARGV_ONLY),
                        Access::ConfigOption => {
                            Some("a config file cannot choose the config files; use [include]")
                        }
                        _ => (opt.marks.trusted && layer.project)
                            .then_some("it is never read from a project file"),
                    };
                    let raw = Raw::File {
                        value: entry.value.clone(),
                        folder: layer.file.folder(entry, self.snapshot),
                        format: layer.file.document.format,
                    };
                    layer_values[index].push(LayerValue {
                        priority: self.priority(rank, depth),
                        origin: layer.file.origin(entry),
                        raw,
                        inverted,
                        barred,
                    });
                }
            }
        }
    }

    fn variables(&self, band: Band, names: &Names<'_>, layer_values: &mut [Vec<LayerValue>]) {
        let mut layer_value = |index: usize, priority, name: &str, raw, inverted| {
            let barred = (names.opts[index].access == Access::ArgvOnly).then_some(ARGV_ONLY);
            layer_values[index].push(LayerValue {
                priority,
                origin: Origin::Env { name: name.to_owned() },
                raw,
                inverted,
                barred,
            });
        };
        let own = Priority { layer: (band, 0), generality: 0 };
        for (index, opt) in names.opts.iter().enumerate() {
            if opt.access == Access::ConfigOption {
                if let Some((name, value)) =
                    places::config_variable(self.program, self.path, self.snapshot)
                {
                    layer_value(
                        index,
                        own,
                        &name,
                        Raw::ConfigFiles(places::listed_files(value, self.snapshot)),
                        false,
                    );
                }
            } else if let Some(name) = opt.arg.get_env()
                && let Some(value) = self.snapshot.get_even_empty(name)
                && !(value.is_empty() && (opt.marks.from_spec || opt.access == Access::ArgvOnly))
            {
                layer_value(index, own, &name.to_string_lossy(), Raw::Own(value.to_owned()), false);
            }
        }
        let stems = (0..=self.path.len()).map(|depth| {
            (
                0,
                depth,
                self.program.variable(&format!(
                    "{}{}",
                    self.path[..depth].join("."),
                    if depth == 0 { "" } else { "." }
                )),
            )
        });
        // A cargo plug-in's one command adds nothing to a variable's name.
        let stems: Vec<_> = stems
            .filter(|(_, depth, _)| *depth != 1 || self.program.cargo_command.is_none())
            .chain(self.layers.host.iter().map(|host| (1, 0, format!("{}_", host.prefix))))
            .collect();
        for (name, value) in self.snapshot.vars.iter().filter(|(_, value)| !value.is_empty()) {
            let Some(name) = name.to_str().filter(|name| !self.program.reserves(name)) else {
                continue;
            };
            for (rank, depth, stem) in &stems {
                let Some(rest) =
                    name.strip_prefix(stem.as_str()).filter(|rest| text::shout(rest) == *rest)
                else {
                    continue;
                };
                for (index, inverted) in names.find(rest, *depth) {
                    let opt = &names.opts[index];
                    let is_derived = opt.access != Access::ConfigOption
                        && !opt.marks.no_variable
                        && opt.arg.get_env().is_none_or(|own| own != name)
                        && !is_ours(self.program, name);
                    // Under an opposite's or an alias's name, an invalid value is someone else's variable.
                    let is_meant = || {
                        text::same(rest, &opt.name)
                            || super::reader::suits(opt, value, self.snapshot)
                    };
                    if is_derived && is_meant() {
                        layer_value(
                            index,
                            self.priority((band, *rank), *depth),
                            name,
                            Raw::Text(value.clone()),
                            inverted,
                        );
                    }
                }
            }
        }
    }

    /// Adds what the program's own sources say. With `all` false, none is asked once a higher layer has spoken.
    pub(super) fn ask_sources(
        &self,
        opt: &Opt,
        layer_values: &mut Vec<LayerValue>,
        all: bool,
    ) -> Result<(), Error> {
        let band = |rank: Rank| match rank {
            Rank::Highest => Band::HighSources,
            Rank::Middle => Band::MiddleSources,
            Rank::Lowest => Band::LowSources,
        };
        let sources =
            self.program.sources.iter().rev().enumerate().filter(|_| opt.access == Access::Layered);
        let mut sources: Vec<_> =
            sources.map(|(index, (rank, source))| ((band(*rank), index), source)).collect();
        crate::base::order::by_key(&mut sources, |(layer, _)| *layer);
        for (layer, source) in sources {
            for depth in (0..=opt.reach).rev() {
                let priority = self.priority(layer, depth);
                if !all
                    && layer_values.iter().any(|layer_value| {
                        layer_value.priority < priority
                            && layer_value.barred.is_none()
                            && !matches!(layer_value.raw, Raw::File { value: Value::Empty, .. })
                    })
                {
                    return Ok(());
                }
                let key = opt.key_at(self.path, depth);
                let failed = |error| {
                    Error::file(text::printable(&crate::base::secret::mask_urls(&format!(
                        "cannot read {}: {error}",
                        source.origin(&key)
                    ))))
                };
                if let Some(value) = source.get(&key).map_err(failed)? {
                    let layer_value = LayerValue {
                        priority,
                        origin: Origin::Source { name: source.origin(&key) },
                        raw: Raw::Text(value.into()),
                        inverted: false,
                        barred: None,
                    };
                    layer_values.insert(
                        layer_values.partition_point(|known| known.priority <= priority),
                        layer_value,
                    );
                }
            }
        }
        Ok(())
    }
}

const ARGV_ONLY: &str = "it can only be given on the command line";

/// Whether `name` is the variable that names config files, which is no flag's opposite.
fn is_ours(program: &Program, name: &str) -> bool {
    program.has(crate::Addition::ConfigOption) && name == program.variable("config")
}

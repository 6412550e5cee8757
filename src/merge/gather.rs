//! Collecting the offers of the files, the environment and the sources.

use clap::Command;

use super::offer::{Band, Names, Offer, Raw, Standing, depth_on_path, prefixed};
use crate::base::text;
use crate::definition::Program;
use crate::definition::slot::{Access, Slot};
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
    /// The offers of the files and the environment for each slot, highest first.
    pub(super) fn gather(&self, slots: &[Slot]) -> Vec<Vec<Offer>> {
        let mut offers = vec![Vec::new(); slots.len()];
        let names = Names::new(slots);
        let (files, environment) = match self.layers.precedence {
            Precedence::FileFirst => (Band::Upper, Band::Lower),
            Precedence::EnvFirst => (Band::Lower, Band::Upper),
        };
        for (index, layer) in self.layers.files.iter().enumerate() {
            self.file(layer, (files, index), &names, &mut offers);
        }
        self.variables(environment, &names, &mut offers);
        offers
            .iter_mut()
            .for_each(|offers| crate::base::order::by_key(offers, |offer| offer.standing));
        offers
    }

    fn standing(&self, layer: (Band, usize), depth: usize) -> Standing {
        Standing { layer, generality: 1 + self.path.len() - depth }
    }

    fn file(
        &self,
        layer: &FileLayer,
        rank: (Band, usize),
        names: &Names<'_>,
        offers: &mut [Vec<Offer>],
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
                    let slot = &names.slots[index];
                    let barred = match slot.access {
                        Access::ArgvOnly => Some(ARGV_ONLY),
                        Access::ConfigOption => {
                            Some("a config file cannot choose the config files; use [include]")
                        }
                        _ => (slot.marks.trusted && layer.project)
                            .then_some("it is never read from a project file"),
                    };
                    let raw = Raw::File {
                        value: entry.value.clone(),
                        folder: layer.file.folder(entry, self.snapshot),
                        dialect: layer.file.document.dialect,
                    };
                    offers[index].push(Offer {
                        standing: self.standing(rank, depth),
                        origin: layer.file.origin(entry),
                        raw,
                        inverted,
                        barred,
                    });
                }
            }
        }
    }

    fn variables(&self, band: Band, names: &Names<'_>, offers: &mut [Vec<Offer>]) {
        let mut offer = |index: usize, standing, name: &str, raw, inverted| {
            let barred = (names.slots[index].access == Access::ArgvOnly).then_some(ARGV_ONLY);
            offers[index].push(Offer {
                standing,
                origin: Origin::Env { name: name.to_owned() },
                raw,
                inverted,
                barred,
            });
        };
        let own = Standing { layer: (band, 0), generality: 0 };
        for (index, slot) in names.slots.iter().enumerate() {
            if slot.access == Access::ConfigOption {
                if let Some((name, value)) =
                    places::config_variable(self.program, self.path, self.snapshot)
                {
                    offer(
                        index,
                        own,
                        &name,
                        Raw::ConfigFiles(places::listed_files(value, self.snapshot)),
                        false,
                    );
                }
            } else if let Some(name) = slot.arg.get_env()
                && let Some(value) = self.snapshot.get_even_empty(name)
                && !(value.is_empty() && (slot.marks.from_spec || slot.access == Access::ArgvOnly))
            {
                offer(index, own, &name.to_string_lossy(), Raw::Own(value.to_owned()), false);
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
                    let slot = &names.slots[index];
                    let is_derived = slot.access != Access::ConfigOption
                        && !slot.marks.no_variable
                        && slot.arg.get_env().is_none_or(|own| own != name)
                        && !is_ours(self.program, name);
                    // Under an opposite's or an alias's name, an invalid value is someone else's variable.
                    let is_meant = || {
                        text::same(rest, &slot.name)
                            || super::reader::suits(slot, value, self.snapshot)
                    };
                    if is_derived && is_meant() {
                        offer(
                            index,
                            self.standing((band, *rank), *depth),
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
        slot: &Slot,
        offers: &mut Vec<Offer>,
        all: bool,
    ) -> Result<(), Error> {
        let band = |rank: Rank| match rank {
            Rank::Highest => Band::HighSources,
            Rank::Middle => Band::MiddleSources,
            Rank::Lowest => Band::LowSources,
        };
        let sources = self
            .program
            .sources
            .iter()
            .rev()
            .enumerate()
            .filter(|_| slot.access == Access::Layered);
        let mut sources: Vec<_> =
            sources.map(|(index, (rank, source))| ((band(*rank), index), source)).collect();
        crate::base::order::by_key(&mut sources, |(layer, _)| *layer);
        for (layer, source) in sources {
            for depth in (0..=slot.reach).rev() {
                let standing = self.standing(layer, depth);
                if !all
                    && offers.iter().any(|offer| {
                        offer.standing < standing
                            && offer.barred.is_none()
                            && !matches!(offer.raw, Raw::File { value: Value::Empty, .. })
                    })
                {
                    return Ok(());
                }
                let key = slot.key_at(self.path, depth);
                let failed = |error| {
                    Error::file(text::printable(&crate::base::secret::mask_urls(&format!(
                        "cannot read {}: {error}",
                        source.origin(&key)
                    ))))
                };
                if let Some(value) = source.get(&key).map_err(failed)? {
                    let offer = Offer {
                        standing,
                        origin: Origin::Source { name: source.origin(&key) },
                        raw: Raw::Text(value.into()),
                        inverted: false,
                        barred: None,
                    };
                    offers
                        .insert(offers.partition_point(|known| known.standing <= standing), offer);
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

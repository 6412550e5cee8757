//! What each layer has to say about each setting, before anything is chosen.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Command;

use crate::Origin;
use crate::base::text;
use crate::definition::names;
use crate::definition::opt::{Access, Opt, Shape};
use crate::formats::{FileFormat, Value};
use crate::layers::Layers;

/// Smaller is higher. Two values of the same priority are from the same section of one file, or
/// from variables that are equally specific.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Priority {
    pub(crate) layer: (Band, usize),
    /// How many levels above the invoked command its section or variable is.
    pub(super) generality: usize,
}

/// The order of the variants is the precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Band {
    HighSources,
    /// The files or the environment, as [`Precedence`] has it.
    Upper,
    MiddleSources,
    Lower,
    LowSources,
}

#[derive(Clone)]
pub(crate) struct LayerValue {
    pub(crate) priority: Priority,
    pub(crate) origin: Origin,
    pub(crate) raw: Raw,
    /// Its key was the opposite flag's.
    pub(crate) inverted: bool,
    /// Why it is ignored.
    pub(crate) barred: Option<&'static str>,
}

impl LayerValue {
    /// What a file in `folder` would offer if it held `value`.
    pub(crate) fn unsaved(value: Value, folder: Option<&std::path::Path>, inverted: bool) -> Self {
        let raw = Raw::File { value, folder: folder.map(Into::into), format: FileFormat::Ini };
        Self {
            priority: Priority { layer: (Band::Upper, 0), generality: 0 },
            origin: Origin::Argv,
            raw,
            inverted,
            barred: None,
        }
    }

    /// Whether a file's offer is from the section `above` levels above the command, in a profile or not.
    pub(crate) fn is_at(&self, layers: &Layers, above: usize, profile: bool) -> bool {
        self.priority.generality == above + 1
            && layers
                .files
                .get(self.priority.layer.1)
                .is_some_and(|layer| layer.is_profile() == profile)
    }
}

#[derive(Clone)]
pub(crate) enum Raw {
    File {
        value: Value,
        folder: Option<PathBuf>,
        format: FileFormat,
    },
    /// From one of our variables, or a source.
    Text(OsString),
    /// From the option's own `env`, which keeps clap's way of reading.
    Own(OsString),
    ConfigFiles(Vec<PathBuf>),
}

/// Finds the settings that a key or the end of a variable's name could mean.
pub(crate) struct Names<'a> {
    pub(super) opts: &'a [Opt],
    by_name: BTreeMap<String, Vec<usize>>,
    /// Some name has several words, so a table could be its prefix.
    has_prefixes: bool,
}

impl<'a> Names<'a> {
    pub(crate) fn new(opts: &'a [Opt]) -> Self {
        let mut by_name = BTreeMap::<String, Vec<usize>>::new();
        for (index, opt) in
            opts.iter().enumerate().filter(|(_, opt)| opt.access != Access::OwnVariable)
        {
            for name in opt.names() {
                by_name.entry(text::fold(name).into_owned()).or_default().push(index);
            }
        }
        Self { opts, has_prefixes: by_name.keys().any(|name| name.contains('-')), by_name }
    }

    /// Whether a table called `prefix` could hold one of the settings.
    pub(super) fn any_under(&self, prefix: &str) -> bool {
        self.has_prefixes && self.by_name.keys().any(|name| is_under(name, prefix))
    }

    /// Each setting that `name` sets in the section `depth` levels down, and whether as its opposite.
    pub(crate) fn find(&self, name: &str, depth: usize) -> Vec<(usize, bool)> {
        let within = |name: &str| {
            self.by_name
                .get(name)
                .into_iter()
                .flatten()
                .copied()
                .filter(move |index| self.opts[*index].reach >= depth)
        };
        let (written, name) = (name, text::fold(name));
        let has_its_case = |index: &usize, written: &str| {
            let opt = &self.opts[*index];
            !opt.exact_case
                || opt.name == written.replace('_', "-")
                || opt.name == written
                || !text::same(&opt.name, written)
        };
        let is_flag = |index: &usize| self.opts[*index].shape == Shape::Flag;
        let mut found: Vec<_> = within(&name)
            .filter(|index| has_its_case(index, written))
            .map(|index| (index, false))
            .collect();
        if found.iter().all(|(index, _)| is_flag(index)) {
            let positive = written.get(3..).unwrap_or_default();
            let flags = within(&text::opposite(&name))
                .filter(|index| is_flag(index) && has_its_case(index, positive));
            found.extend(flags.map(|index| (index, true)));
        }
        found.dedup();
        found
    }
}

/// How many leading parts of a section's name are the commands on the path.
pub(crate) fn depth_on_path(parts: &[Arc<str>], commands: &[&Command]) -> usize {
    parts
        .iter()
        .zip(&commands[1..])
        .take_while(|(part, command)| names_command(part, command))
        .count()
}

fn names_command(part: &str, command: &Command) -> bool {
    names(command).any(|name| text::same(part, name))
}

/// The option name that a key spells, with the tables that name no command as its prefix.
pub(crate) fn prefixed(prefix: &[Arc<str>], key: &str) -> String {
    prefix.iter().flat_map(|part| [part, "-"]).chain([key]).collect()
}

/// Whether `name` is `prefix`, a separator and more, so that a table of that name could hold it.
pub(crate) fn is_under(name: &str, prefix: &str) -> bool {
    name.split_at_checked(prefix.len())
        .is_some_and(|(start, rest)| rest.starts_with(['-', '_', '.']) && text::same(start, prefix))
}

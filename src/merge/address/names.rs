//! Which options a key, or the end of a variable's name, could mean.

use std::borrow::Cow;

use clap::Command;

use crate::base::map::TextMap;
use crate::base::text;
use crate::definition::opt::{Access, Opt, Shape};
use crate::definition::{has_short, is_called};

/// Finds the settings that a key or the end of a variable's name could mean.
pub(crate) struct Names<'a> {
    pub(super) opts: &'a [Opt],
    by_name: TextMap<Vec<usize>>,
    /// Whether some name has several words, so that a table could be its prefix.
    has_prefixes: bool,
    /// Whether some name starts with `no-`.
    has_negatives: bool,
}

impl<'a> Names<'a> {
    pub(crate) fn new(opts: &'a [Opt]) -> Self {
        let mut by_name = TextMap::<Vec<usize>>::default();
        for (index, opt) in opts.iter().enumerate() {
            if opt.access != Access::OwnVariable {
                opt.names().iter().for_each(|name| by_name.entry(&text::fold(name)).push(index));
            }
        }
        let has_negatives = by_name.keys().any(&|name| name.starts_with("no-"));
        let has_prefixes = by_name.keys().any(&|name| name.contains('-'));
        Self { opts, by_name, has_prefixes, has_negatives }
    }

    /// Whether a table called `prefix` could hold one of the settings.
    pub(super) fn any_under(&self, prefix: &str) -> bool {
        self.has_prefixes && self.by_name.keys().any(&|name| is_under(name, prefix))
    }

    /// The list option that a table called `name` gives `KEY=VALUE` items to.
    pub(crate) fn list(&self, name: &str, depth: usize) -> Option<(usize, bool)> {
        self.find(name, depth).into_iter().find(|(index, _)| self.opts[*index].shape == Shape::List)
    }

    /// Each setting that `name` sets in the section `depth` levels down, and whether as its opposite.
    pub(crate) fn find(&self, name: &str, depth: usize) -> Vec<(usize, bool)> {
        let mut found = Vec::new();
        // In a flag file, a key may be a short name with its dash.
        if let Some(short) = name.strip_prefix('-').and_then(|short| short.parse::<char>().ok()) {
            for (index, opt) in self.opts.iter().enumerate() {
                if opt.access != Access::OwnVariable
                    && opt.reach >= depth
                    && has_short(&opt.arg, short)
                {
                    found.push((index, false));
                }
            }
            return found;
        }
        let (written, name) = (name, text::fold(name));
        for index in self.named(&name) {
            let opt = &self.opts[*index];
            if opt.reach >= depth && has_its_case(opt, written) {
                found.push((*index, false));
            }
        }
        // Most keys of a large file are not wanted, so those are refused before anything is made.
        let may_be_opposite = self.has_negatives || name.starts_with("no-");
        if may_be_opposite && found.iter().all(|(index, _)| self.opts[*index].shape == Shape::Flag)
        {
            let positive = written.get(3..).unwrap_or_default();
            for index in self.named(&text::opposite(&name)) {
                let opt = &self.opts[*index];
                if opt.reach >= depth && opt.shape == Shape::Flag && has_its_case(opt, positive) {
                    found.push((*index, true));
                }
            }
        }
        found.dedup();
        found
    }

    fn named(&self, folded: &str) -> &[usize] {
        self.by_name.get(folded).map_or(&[], |indices| indices)
    }
}

/// Whether `written` has the letter case that `opt` asks for, if it asks for one.
fn has_its_case(opt: &Opt, written: &str) -> bool {
    !opt.exact_case
        || opt.name == written
        || opt.name == written.replace('_', "-")
        || !text::eq_option_name(&opt.name, written)
}

/// How many leading parts of a section's name are the commands on the path.
pub(crate) fn depth_on_path(parts: &[&str], commands: &[&Command]) -> usize {
    parts.iter().zip(&commands[1..]).take_while(|(part, command)| is_called(command, part)).count()
}

/// The option name that a key spells, with the tables that name no command as its prefix.
#[inline(never)]
pub(crate) fn prefixed<'a>(prefix: &[&str], key: &'a str) -> Cow<'a, str> {
    if prefix.is_empty() { key.into() } else { (text::leading(prefix, "-") + key).into() }
}

/// Whether `name` is `prefix`, a separator and more, so that a table of that name could hold it.
pub(crate) fn is_under(name: &str, prefix: &str) -> bool {
    name.split_at_checked(prefix.len()).is_some_and(|(start, rest)| {
        rest.starts_with(['-', '_', '.']) && text::eq_option_name(start, prefix)
    })
}

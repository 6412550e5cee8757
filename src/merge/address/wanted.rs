//! The options of one command line, and the candidates that have been found for them so far.

use super::names::Names;
use crate::definition::Program;
use crate::definition::opt::Opt;
use crate::layers::Trust;
use crate::merge::admit;
use crate::merge::candidate::{Candidate, Priority};
use crate::merge::raw::Raw;
use crate::merge::room::Room;
use crate::{Error, Origin, Snapshot};

/// The options of the commands down to `path`.
pub(in crate::merge) struct Wanted<'a> {
    pub(in crate::merge) program: &'a Program,
    pub(in crate::merge) snapshot: &'a Snapshot,
    pub(in crate::merge) path: &'a [String],
    pub(in crate::merge) names: Names<'a>,
}

impl Wanted<'_> {
    pub(super) fn opts(&self) -> &[Opt] {
        self.names.opts
    }
}

/// Which of the layers' values an option still needs.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::merge) enum Need {
    /// All of them, because they are shown or appended.
    Every,
    /// The highest, which has not been found yet.
    Highest,
    /// None, because the option was typed or its highest value has been found.
    Nothing,
}

/// The option that a value is for.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) index: usize,
    /// Whether the value's key is the opposite flag's.
    pub(super) inverted: bool,
    pub(super) via: Via,
}

#[derive(Clone, Copy)]
pub(super) enum Via {
    /// A section, or a derived variable, that names this many commands.
    Commands(usize),
    /// A variable that the author named. The lowest rank wins, and clap's own `env` has 0.
    NamedVariable { rank: usize },
}

impl Target {
    /// One of the results of [`Names::find`], in the section `depth` levels down.
    pub(super) fn at_depth((index, inverted): (usize, bool), depth: usize) -> Self {
        Self { index, inverted, via: Via::Commands(depth) }
    }

    pub(super) fn of_named_variable(index: usize, rank: usize) -> Self {
        Self { index, inverted: false, via: Via::NamedVariable { rank } }
    }
}

/// The candidates for each wanted option.
pub(super) struct Found<'a> {
    pub(super) wanted: &'a Wanted<'a>,
    /// The index and the trust of the layer that is being read.
    pub(super) layer: (usize, Trust),
    pub(super) needs: Vec<Need>,
    pub(super) candidates: Vec<Vec<Candidate>>,
    pub(super) room: Room,
}

impl Found<'_> {
    pub(super) fn add(&mut self, target: Target, origin: Origin, raw: Raw) -> Result<(), Error> {
        let (Target { index, inverted, via }, (layer, trust)) = (target, self.layer);
        self.room.take(1, 0, &|| origin.clone())?;
        let (generality, rank) = match via {
            Via::Commands(depth) => (1 + self.wanted.path.len() - depth, 0),
            Via::NamedVariable { rank } => (0, rank),
        };
        let mut candidate =
            Candidate::new(raw, origin, Priority { layer, generality, rank }, trust);
        candidate.inverted = inverted;
        candidate.barred = admit::reason_for_option(&self.wanted.opts()[index], &candidate);
        let is_final = admit::trust::is_final(&candidate) && !self.wanted.program.choices.lenient;
        if self.needs[index] == Need::Highest && is_final && candidate.raw.is_set() {
            self.needs[index] = Need::Nothing;
        }
        self.candidates[index].push(candidate);
        Ok(())
    }
}

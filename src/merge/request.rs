//! What to fill the program's types from, and how much of them.

use clap::ArgMatches;

use super::Merged;
use crate::definition::Program;
use crate::definition::key::Segment;
use crate::layers::Layers;

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) program: &'a Program,
    pub(crate) layers: &'a Layers<'a>,
    /// The options of the invoked commands, some of which set fields.
    pub(crate) merged: &'a Merged,
    /// What clap has made of the line. Only a run has that.
    pub(crate) matches: Option<&'a ArgMatches>,
    pub(crate) extent: Extent,
    /// The path of the only field that is wanted, with those below it.
    pub(crate) focus: &'a [Segment],
}

/// How much of a type is walked, and which of its fields get a row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// For a run: only what the layers set. A plain value in a file gets no row.
    Run,
    /// Every field that exists as the layers stand, set or not.
    Show,
    /// As for `Show`, without what is inside the user's own entries and items.
    Help,
    /// As for `Show`, but a program's own sources are not asked: the joined option has done that.
    Join,
    /// As for `Show`, with a pattern for the entries of each map and the items of each list.
    Describe,
}

impl<'a> Request<'a> {
    /// A request to show every field.
    pub(crate) fn new(program: &'a Program, layers: &'a Layers<'a>, merged: &'a Merged) -> Self {
        Self { program, layers, merged, matches: None, extent: Extent::Show, focus: &[] }
    }
}

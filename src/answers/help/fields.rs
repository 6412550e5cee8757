//! The part of long help that lists the fields, which have no option to stand beside.

use std::fmt::Write as _;

use super::notes::notes;
use crate::base::error::Diagnostics;
use crate::base::{styled, text};
use crate::definition::field::{Holds, Within};
use crate::definition::{Program, choices, summary};
use crate::layers::Layers;
use crate::merge::{Extent, Merged, MergedOpt};

/// Help lists at most this many fields, since no reader gets through more.
const MOST_FIELDS: usize = 300;

/// The section with its heading, or nothing if the program has no fields.
pub(super) fn section(program: &Program, layers: &Layers<'_>, options: &Merged) -> String {
    let mut rows = options.fields(program, layers, Extent::Help, &mut Diagnostics::default()).rows;
    rows.retain(is_listed);
    let styles = program.root().get_styles();
    let mut out = String::new();
    for row in rows.iter().take(MOST_FIELDS) {
        let mut notes = notes(program, &[], (row, summary(&row.opt.arg)), true, layers.snapshot);
        let choices = choices(&row.opt.arg);
        if !choices.is_empty() {
            notes.add("possible values", &text::printable(&choices.join(", ")));
        }
        let help = summary(&notes.beside(clap::Arg::clone(&row.opt.arg)))
            .map(styled::ansi)
            .unwrap_or_default();
        let key = styled::painted(&text::printable(&row.opt.name), styles.get_literal());
        let _ = write!(out, "\n  {key}\n          {help}");
    }
    if out.is_empty() { out } else { styled::painted("Settings:", styles.get_header()) + &out }
}

/// Whether help lists the field. A struct has nothing to show of its own, and the entries of a map
/// or a list are the user's.
fn is_listed(row: &MergedOpt) -> bool {
    row.opt.as_field().is_some_and(|field| {
        let is_map =
            field.holds == Holds::Table { is_open: true } && field.judge.ignores_empty_section();
        field.within < Within::Entry && (!field.is_table() || is_map)
    })
}

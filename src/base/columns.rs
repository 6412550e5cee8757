//! Rows of three cells, printed as aligned columns.

use std::fmt::Write as _;

use super::styled;

pub(crate) type Row = [String; 3];

#[inline(never)]
pub(crate) fn row(first: &str, second: &str, third: &str) -> Row {
    [first.to_owned(), second.to_owned(), third.to_owned()]
}

/// An overlong cell pushes out its own row only.
pub(crate) fn aligned(rows: &[Row]) -> String {
    let mut widths = [0; 3];
    for row in rows {
        for (cell, widest) in row.iter().zip(&mut widths) {
            let width = styled::width(cell);
            if width <= 60 {
                *widest = width.max(*widest);
            }
        }
    }
    let mut out = String::new();
    for row in rows {
        for (cell, width) in row.iter().zip(&widths) {
            let _ =
                write!(out, "{cell}{:gap$}  ", "", gap = width.saturating_sub(styled::width(cell)));
        }
        out.truncate(out.trim_end_matches(' ').len());
        out.push('\n');
    }
    out
}

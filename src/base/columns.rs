//! Rows of three cells, printed as aligned columns.

use super::styled::width;

pub(crate) type Row = [String; 3];

/// The space between two columns.
const GAP: usize = 2;

#[inline(never)]
pub(crate) fn row(first: &str, second: &str, third: &str) -> Row {
    [first.to_owned(), second.to_owned(), third.to_owned()]
}

/// The text of `rows`, aligned. An overlong cell pushes out its own row only. With `columns`, a row
/// that is wider goes on below, and is broken only between words.
pub(crate) fn aligned(rows: &[Row], columns: Option<usize>) -> String {
    let columns = columns.unwrap_or(usize::MAX);
    let widest = |cell: usize, most: usize| {
        rows.iter().map(|row| width(&row[cell])).filter(|width| *width <= most).max().unwrap_or(0)
    };
    let second = widest(0, 60.min(columns / 2)) + GAP;
    let room_for_second = columns.saturating_sub(second + GAP + widest(2, columns / 2));
    let starts = [0, second, second + widest(1, 60.min(room_for_second.max(8))) + GAP];

    let mut out = String::new();
    for row in rows {
        let mut used = 0;
        for (cell, start) in row.iter().zip(starts).filter(|(cell, _)| !cell.is_empty()) {
            let words: Vec<&str> =
                if start + width(cell) > columns { cell.split(' ').collect() } else { vec![cell] };
            for (number, word) in words.into_iter().enumerate() {
                let mut at = match (number, used) {
                    (0, 0) => start,
                    (0, _) => start.max(used + GAP),
                    _ => used + 1,
                };
                if used > 0 && at + width(word) > columns {
                    out.push('\n');
                    (at, used) = (start.min(columns.saturating_sub(width(word))).max(GAP), 0);
                }
                out.extend([&" ".repeat(at - used), word]);
                used = at + width(word);
            }
        }
        out.push('\n');
    }
    out
}

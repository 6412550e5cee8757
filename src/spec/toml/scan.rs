//! A look at the outline of TOML text that allocates nothing.

use crate::formats::decode::line_at;
use crate::formats::{LineError, MOST_LEVELS};

/// The offset after the string that opens at `start`, or where an unclosed one gives out.
pub(crate) fn string_end(bytes: &[u8], start: usize) -> usize {
    let quote = bytes[start];
    let triple = bytes[start..].starts_with(&[quote; 3]);
    let mut at = start + if triple { 3 } else { 1 };
    while let Some(skipped) = bytes.get(at..).and_then(next_mark) {
        at += skipped;
        let byte = bytes[at];
        if byte == quote {
            if !triple {
                return at + 1;
            }
            // Up to two quotes before the closing three belong to the text.
            let run = bytes[at..].iter().take(5).take_while(|next| **next == quote).count();
            if run >= 3 {
                return at + run;
            }
        } else if byte == b'\\' && quote == b'"' {
            at += 1;
        } else if byte == b'\n' && !triple {
            return at;
        }
        at += 1;
    }
    bytes.len()
}

/// The offset of the first quote, backslash or line end. Long runs of text go by eight bytes at a time.
fn next_mark(bytes: &[u8]) -> Option<usize> {
    const MARKS: [u8; 4] = [b'"', b'\'', b'\\', b'\n'];
    const ONES: u64 = u64::MAX / 255;
    let (words, rest) = bytes.as_chunks();
    for (index, word) in words.iter().enumerate() {
        // The lowest byte of `x` that is zero is the lowest whose top bit `(x - ONES) & !x` has.
        let equal = |mark: u8| {
            let x = u64::from_le_bytes(*word) ^ (ONES * u64::from(mark));
            x.wrapping_sub(ONES) & !x & (ONES << 7)
        };
        let found = equal(MARKS[0]) | equal(MARKS[1]) | equal(MARKS[2]) | equal(MARKS[3]);
        if found != 0 {
            return Some(index * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| MARKS.contains(byte)).map(|at| words.len() * 8 + at)
}

/// The offset of the line end at or after `start`.
pub(crate) fn line_end(bytes: &[u8], start: usize) -> usize {
    bytes[start..].iter().position(|byte| *byte == b'\n').map_or(bytes.len(), |at| start + at)
}

/// How many marks, such as brackets, commas and line ends, a spec may have.
const MOST_MARKS: usize = 1_000_000;

/// The error for a text that is nested too deeply, or has too many parts.
///
/// A parser spends some fifty bytes on each token before it notices, so this runs first.
pub(crate) fn excess(text: &str) -> Option<LineError> {
    let bytes = text.as_bytes();
    let (mut at, mut brackets, mut dots, mut marks) = (0, 0usize, 0, 0);
    while let Some(&byte) = bytes.get(at) {
        let ends_word = byte.is_ascii_whitespace() && bytes.get(at + 1) != Some(&byte);
        marks += usize::from(
            ends_word
                || matches!(
                    byte,
                    b'"' | b'\'' | b'[' | b']' | b'{' | b'}' | b'.' | b',' | b'=' | b'\n' | b'\r'
                ),
        );
        match byte {
            b'"' | b'\'' => at = string_end(bytes, at) - 1,
            b'#' => at = line_end(bytes, at) - 1,
            b'[' | b'{' => brackets += 1,
            b']' | b'}' => brackets = brackets.saturating_sub(1),
            b'.' => dots += 1,
            b'\n' | b',' | b'=' => dots = 0,
            _ => {}
        }
        if brackets > MOST_LEVELS || dots > MOST_LEVELS {
            return Some(LineError::too_deep(line_at(bytes, at)));
        } else if marks > MOST_MARKS {
            let message = format!(
                "the spec has more than the limit of {MOST_MARKS} words and marks; mount parts of it with 'from'"
            );
            return Some(LineError::new(line_at(bytes, at), message));
        }
        at += 1;
    }
    None
}

//! Cutting a spec into its top-level commands without parsing it, so that a run parses only the
//! one it invokes. Parsing all of a large spec takes longer than everything else together.
//!
//! The cut is made at `[commands.NAME…]` headers. Whatever it is not sure of, it declines.

use std::ops::Range;

use super::scan::{line_end, string_end};

/// Parts of a text that together make a TOML document.
pub(crate) type Pieces = Vec<Range<usize>>;

pub(crate) struct Outline {
    /// Everything that is not under a command's header.
    pub(crate) top: Pieces,
    /// The range of each command's name, and its pieces, in order of first mention.
    pub(crate) commands: Vec<(Range<usize>, Pieces)>,
}

pub(crate) fn outline(text: &str) -> Option<Outline> {
    let bytes = text.as_bytes();
    let mut outline = Outline { top: Vec::new(), commands: Vec::new() };
    let mut by_name = std::collections::BTreeMap::new();
    let (mut at, mut start, mut owner) = (0, 0, None::<Range<usize>>);
    loop {
        let line = at;
        at = skip_blanks(bytes, at);
        let next = match bytes.get(at) {
            Some(b'[') => command_name(bytes, at)?,
            Some(_) => {
                at = statement_end(bytes, at)?;
                continue;
            }
            None => None,
        };
        let name = |range: &Option<Range<usize>>| range.clone().map(|range| &text[range]);
        let done = at >= bytes.len();
        if done || name(&next) != name(&owner) {
            let pieces = match owner {
                Some(range) => {
                    let index =
                        *by_name.entry(&text[range.clone()]).or_insert(outline.commands.len());
                    if index == outline.commands.len() {
                        outline.commands.push((range, Vec::new()));
                    }
                    &mut outline.commands[index].1
                }
                None => &mut outline.top,
            };
            pieces.push(start..line);
            (start, owner) = (line, next);
        }
        if done {
            return Some(outline);
        }
        at = (line_end(bytes, at) + 1).min(bytes.len());
    }
}

fn skip_blanks(bytes: &[u8], at: usize) -> usize {
    at + bytes[at..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

/// The bytes that `statement_end` acts on. A table is the quickest way past all the others.
const IS_MARK: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte as usize] =
            matches!(byte, b'\n' | b'"' | b'\'' | b'#' | b'[' | b'{' | b']' | b'}');
        byte += 1;
    }
    table
};

/// The start of the line after the statement at `at`, which may run over several.
fn statement_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    let mut depth = 0usize;
    while let Some(byte) = bytes.get(at) {
        at = match byte {
            b'\n' if depth == 0 => return Some(at + 1),
            b'"' | b'\'' => string_end(bytes, at),
            b'#' => line_end(bytes, at),
            b'[' | b'{' => {
                depth += 1;
                at + 1
            }
            b']' | b'}' => {
                depth = depth.checked_sub(1)?;
                at + 1
            }
            _ => {
                at + 1
                    + bytes[at + 1..]
                        .iter()
                        .take_while(|byte| !IS_MARK[usize::from(**byte)])
                        .count()
            }
        };
    }
    (depth == 0).then_some(bytes.len())
}

/// The NAME of a `[commands.NAME…]` header, or `Some(None)` for a header of another table.
fn command_name(bytes: &[u8], at: usize) -> Option<Option<Range<usize>>> {
    let (first, at) = key(bytes, at + if bytes[at..].starts_with(b"[[") { 2 } else { 1 })?;
    if bytes[first] != *b"commands" {
        return Some(None);
    }
    (bytes.get(at) == Some(&b'.')).then(|| key(bytes, at + 1))?.map(|(name, _)| Some(name))
}

/// One part of a key, and where the next mark is. Escapes are declined.
fn key(bytes: &[u8], at: usize) -> Option<(Range<usize>, usize)> {
    let at = skip_blanks(bytes, at);
    let (name, end) = if matches!(bytes.get(at)?, b'"' | b'\'') {
        let end = string_end(bytes, at);
        (at + 1..end - 1, Some(end).filter(|end| *end > at + 1 && bytes[end - 1] == bytes[at])?)
    } else {
        let end = at
            + bytes[at..]
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'))
                .count();
        (at..end, end)
    };
    (!name.is_empty() && !bytes[name.clone()].contains(&b'\\'))
        .then(|| (name, skip_blanks(bytes, end)))
}

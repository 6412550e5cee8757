//! The shell words of one line of a flag file, each with its place in that line.
//!
//! The `shell-words` crate gives no places, and drops a backslash outside quotes. Here that
//! backslash stays, as users on Windows need.

use std::ops::Range;

use super::MOST_ITEMS;

pub(super) struct Word {
    /// The word without its quotes.
    pub(super) text: String,
    pub(super) span: Range<usize>,
}

/// The words before any comment. `None` if a quote is not closed, or there are too many.
pub(super) fn split(line: &str) -> Option<Vec<Word>> {
    let (mut words, mut chars) = (Vec::new(), line.char_indices().peekable());
    loop {
        while chars.next_if(|(_, c)| c.is_whitespace()).is_some() {}
        let Some(&(start, _)) = chars.peek().filter(|(_, c)| *c != '#') else { return Some(words) };
        let (mut text, mut quote) = (String::new(), None);
        while let Some((_, c)) = chars.next_if(|(_, c)| quote.is_some() || !c.is_whitespace()) {
            match (quote, c) {
                (None, '"' | '\'') => quote = Some(c),
                (Some(open), _) if open == c => quote = None,
                (Some('"'), '\\') => {
                    let escaped = chars.next_if(|(_, next)| matches!(next, '"' | '\\' | '$' | '`'));
                    text.push(escaped.map_or(c, |(_, next)| next));
                }
                _ => text.push(c),
            }
        }
        if quote.is_some() || words.len() > MOST_ITEMS {
            return None;
        }
        words.push(Word { text, span: start..chars.peek().map_or(line.len(), |(end, _)| *end) });
    }
}

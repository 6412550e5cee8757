//! Colour. clap decides whether there is any: a text is painted in the program's styles, and clap
//! prints it as it would print help.

use std::ffi::OsString;

use clap::Command;
use clap::builder::StyledStr;
use clap::builder::styling::Style;

#[inline(never)]
pub(crate) fn painted(text: &str, style: &Style) -> String {
    if text.is_empty() { String::new() } else { format!("{style}{text}{style:#}") }
}

/// `text` with its escape sequences.
#[allow(clippy::useless_format, reason = "the type of `ansi` depends on clap's features")]
pub(crate) fn ansi(text: &StyledStr) -> String {
    /// Stands in for clap's `ansi` method, which exists only with clap's feature `color`. Where
    /// clap has it, clap's is called.
    #[allow(dead_code)]
    trait Colourless: ToString {
        fn ansi(&self) -> String {
            self.to_string()
        }
    }
    impl Colourless for StyledStr {}
    format!("{}", text.ansi())
}

/// A clap error that prints `text` in the colour choice of `command`, with nothing in front and one
/// newline after.
pub(crate) fn message(text: String, command: &Command, to_stderr: bool) -> clap::Error {
    // Only help is printed without "error:" in front.
    let mut help = Command::new("").override_help(text).arg_required_else_help(true);
    let mut words = vec![OsString::new()];
    if !to_stderr {
        words.push("--help".into());
    }
    let shown = help.try_get_matches_from_mut(words).err();
    shown.unwrap_or_else(|| clap::Error::new(clap::error::ErrorKind::DisplayHelp)).with_cmd(command)
}

/// The columns that `text` takes, its escape sequences aside.
pub(crate) fn width(text: &str) -> usize {
    let mut parts = text.split('\x1b');
    let first = columns(parts.next().unwrap_or_default());
    first
        + parts
            .map(|part| columns(part.split_once('m').map_or(part, |(_, rest)| rest)))
            .sum::<usize>()
}

/// Plain `text` in at most `room` columns, with `mark` at its end if it had to be cut.
pub(crate) fn clipped(text: &str, room: usize, mark: &str) -> String {
    if columns(text) <= room {
        return text.to_owned();
    }
    let Some(room) = room.checked_sub(columns(mark)) else { return String::new() };
    // An emoji of several characters has a width only as a whole, so each start is measured anew.
    let ends =
        text.char_indices().map(|(at, _)| at).take_while(|end| columns(&text[..*end]) <= room);
    format!("{}{mark}", &text[..ends.take(8 * room + 1).last().unwrap_or(0)])
}

/// `text` with spaces after it, up to `room` columns.
pub(crate) fn padded(text: &str, room: usize) -> String {
    text.to_owned() + &" ".repeat(room.saturating_sub(width(text)))
}

#[cfg(feature = "form")]
fn columns(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(text)
}

/// The width of `text` without Unicode's tables: the main East Asian scripts take two columns, and
/// all else one.
#[cfg(not(feature = "form"))]
#[inline(never)]
fn columns(text: &str) -> usize {
    let is_wide = |c: char| matches!(c, '\u{2e80}'..='\u{d7a3}' | '\u{ff01}'..='\u{ff60}');
    text.chars().map(|c| 1 + usize::from(is_wide(c))).sum()
}

#[cfg(all(test, feature = "form"))]
mod tests {
    #[test]
    fn colours_and_accents_take_no_column_and_wide_characters_two() {
        assert_eq!(super::width("\x1b[1me\u{301}\x1b[0m 日本 🚀"), 9);
    }
}

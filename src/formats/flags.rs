//! One flag a line, as ripgrep and bat keep their settings.

use super::document::{Document, Position, TOP};
use super::ini::{Line, Lines};
use super::{FileFormat, LineError, MOST_LEVELS, Value};

fn statements(text: &str) -> impl Iterator<Item = Line<'_>> {
    Lines::of(text).filter(|line| !line.content.is_empty() && !line.content.starts_with('#'))
}

fn is_flag(line: &str) -> bool {
    line.strip_prefix("--")
        .or(line.strip_prefix('-'))
        .is_some_and(|name| name.starts_with(char::is_alphabetic))
        || line.starts_with("--") && line[2..].starts_with(char::is_alphanumeric)
}

pub(super) fn looks_like(text: &str) -> bool {
    statements(text).next().is_some_and(|line| is_flag(line.content))
}

/// A short flag keeps its dash as its key.
pub(super) fn parse(text: &str, room: usize) -> Result<Document, LineError> {
    let (mut document, mut lines) =
        (Document::new(FileFormat::Flags, room), statements(text).peekable());
    while let Some(line) = lines.next() {
        if !is_flag(line.content) {
            return Err(LineError::new(
                line.number,
                "expected a flag such as --name=value, or a # comment",
            ));
        }
        let (name, rest) = match line.content.strip_prefix("--") {
            Some(long) => long
                .split_at(long.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(long.len())),
            None => line.content.split_at(
                line.content.char_indices().nth(2).map_or(line.content.len(), |(at, _)| at),
            ),
        };
        let below = lines.next_if(|next| rest.is_empty() && !is_flag(next.content));
        let written = below.as_ref().map_or_else(
            || rest.strip_prefix('=').unwrap_or(rest.trim_start()),
            |below| below.content,
        );
        if rest.starts_with(char::is_whitespace)
            && unquoted(written).is_none()
            && written.split_whitespace().any(|word| word.starts_with("--"))
        {
            document.warn(
                line.number,
                "all the rest of the line is one value; put each flag on a line of its own",
            );
        }
        let value = match unquoted(written) {
            Some(text) => Value::Whole(text.to_owned()),
            None if rest.is_empty() && below.is_none() => Value::Bare,
            None if written.is_empty() => Value::Empty,
            None if matches!(written, "true" | "false") => Value::Plain(written.to_owned()),
            None => Value::Whole(written.to_owned()),
        };
        let mut path: Vec<&str> = name.splitn(MOST_LEVELS + 2, '.').collect();
        let (key, end) =
            (path.pop().unwrap_or_default(), below.map_or(line.end(), |below| below.end()));
        let table = document.add_tables(TOP, &path, line.number)?;
        document.add_value(
            table,
            key,
            &value,
            &Position { line: line.number, key_at: line.at, span: end - written.len()..end },
        )?;
    }
    Ok(document)
}

fn unquoted(written: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| written.strip_prefix(quote)?.strip_suffix(quote))
}

//! `.env` files, in Docker Compose's syntax. Only `${NAME}` and `${NAME:-x}` expand, and only to what
//! the same file has set above.

use super::decode::line_at;
use super::document::{Document, EntryId, Kind, Position, TOP};
use super::ini::{Line, Lines, is_space};
use super::{Context, FileFormat, LineError, MOST_BYTES};
use crate::base::map::TextMap;
use crate::base::text;

/// Release 0.1 read a file of this name like any other, so one with its keys or sections still is.
pub(super) fn looks_like(text: &str, context: Context<'_>) -> bool {
    let is_of_ini = |line: Line<'_>| {
        line.content.starts_with('[')
            || line.content.starts_with(char::is_lowercase) && line.content.contains(" = ")
    };
    !context.variable_stem.is_empty() && text.contains(context.variable_stem)
        || !Lines::of(text).any(is_of_ini)
}

pub(super) fn parse(text: &str, context: Context<'_>) -> Result<Document, LineError> {
    let mut reader = Reader {
        document: Document::new(FileFormat::Dotenv, context.room),
        known: TextMap::default(),
        unknown: None,
    };
    let mut lines = Lines::of(text);
    while let Some(line) = lines.next() {
        let statement = line
            .content
            .strip_prefix("export")
            .filter(|rest| rest.starts_with(is_space))
            .map_or(line.content, |rest| rest.trim_start_matches(is_space));
        let (name, rest) = statement.split_at(
            statement.find(|c: char| !text::is_letter_or(c, "_.-")).unwrap_or(statement.len()),
        );
        let (is_ours, rest) =
            (name.starts_with(context.variable_stem), rest.trim_start_matches(is_space));
        // A name alone has Compose take the variable from the environment, which is a layer already.
        if rest.is_empty() || rest.starts_with('#') {
            continue;
        }
        let start = rest
            .strip_prefix(['=', ':'])
            .filter(|_| !name.is_empty())
            .map(|value| line.end() - value.trim_start_matches(is_space).len());
        let read = start
            .ok_or("expected NAME=value or a # comment")
            .and_then(|start| Ok((start, reader.value(text, start, line.end())?)));
        match read {
            Ok((start, (value, end))) => {
                let position = Position {
                    line: line.number,
                    key_at: line.end() - statement.len(),
                    span: start..end,
                };
                let id = reader.document.add(TOP, name, Kind::Plain, &value, &position)?;
                *reader.known.entry(name) = id;
                lines.skip_to(end);
                if is_ours && value.starts_with(['“', '‘', '„']) {
                    reader.document.warn(line.number, "the curly quotes are kept as part of the value; use straight ones to quote");
                }
            }
            Err(cause) if is_ours || cause == TOO_LARGE => {
                return Err(LineError::new(line.number, cause));
            }
            Err(_) if statement.contains(context.variable_stem) => {
                reader.document.warn(line.number, "this line is not NAME=value, and is ignored")
            }
            // The line is another program's.
            Err(_) => {}
        }
        if let Some(at) = reader.unknown.take().filter(|_| is_ours) {
            let number = line.number + line_at(&text.as_bytes()[line.at..], at - line.at) - 1;
            reader.document.warn(number, "a ${NAME} that this file does not set above is empty; single quotes keep it as text");
        }
    }
    Ok(reader.document)
}

const TOO_LARGE: &str = "the variables expand past the limit of 16 MiB";

struct Reader {
    document: Document,
    known: TextMap<EntryId>,
    /// The offset of a `${NAME}` in the current value that nothing sets.
    unknown: Option<usize>,
}

impl Reader {
    /// The value that starts at `start`, and where it ends. Only quotes take it past `line_end`.
    fn value(
        &mut self,
        text: &str,
        start: usize,
        line_end: usize,
    ) -> Result<(String, usize), &'static str> {
        let quote = text[start..line_end].chars().next().filter(|c| matches!(c, '"' | '\''));
        let uncommented = || {
            let mut marks = text[start..line_end].match_indices('#').map(|(at, _)| start + at);
            marks
                .find(|at| text[..*at].ends_with(is_space))
                .map_or(line_end, |at| text[..at].trim_end_matches(is_space).len().max(start))
        };
        let (mut at, end) =
            if quote.is_some() { (start + 1, text.len()) } else { (start, uncommented()) };
        let mut value = String::new();
        while let Some(c) = text[at..end].chars().next() {
            let (rest, next) = (&text[at..end], text[at + c.len_utf8()..end].chars().next());
            at += c.len_utf8();
            match (c, next, quote) {
                _ if Some(c) == quote => {
                    let after = text[at..]
                        .split(['\n', '\r'])
                        .next()
                        .unwrap_or_default()
                        .trim_start_matches(is_space);
                    return if after.is_empty() || after.starts_with('#') {
                        Ok((value, at))
                    } else {
                        Err("only a comment may follow the closing quote")
                    };
                }
                ('\\', Some(escaped @ '\''), Some('\''))
                | ('\\', Some(escaped @ ('"' | '\\' | '$' | 'n' | 'r' | 't')), Some('"')) => {
                    value.push(match escaped {
                        'n' => '\n',
                        'r' => '\r',
                        't' => '\t',
                        other => other,
                    });
                    at += 1;
                }
                ('\r', Some('\n'), _) => {}
                ('$', Some('{'), None | Some('"')) => {
                    at += self.expand(rest, at - 1, &mut value)?
                }
                _ => value.push(c),
            }
        }
        if quote.is_some() { Err("a quote is not closed") } else { Ok((value, end)) }
    }

    /// Adds what the `${` at the start of `rest` stands for. Returns how much follows the `$` in it.
    fn expand(&mut self, rest: &str, at: usize, value: &mut String) -> Result<usize, &'static str> {
        let name_end = rest[2..]
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .map_or(rest.len(), |end| end + 2);
        let (name, after) = (&rest[2..name_end], &rest[name_end..]);
        let fallback = after.strip_prefix(":-").and_then(|after| {
            after
                .find(['}', '$', '\n'])
                .filter(|end| after[*end..].starts_with('}'))
                .map(|end| &after[..end])
        });
        if name.is_empty() || fallback.is_none() && !after.starts_with('}') {
            value.push('$');
            return Ok(0);
        }
        let set = self.known.get(name).map(|id| self.document.entry(*id).text());
        self.unknown = self.unknown.or((set.is_none() && fallback.is_none()).then_some(at));
        let expansion = set.filter(|text| !text.is_empty()).or(fallback).unwrap_or_default();
        if self.document.bytes() + value.len() + expansion.len() > MOST_BYTES {
            return Err(TOO_LARGE);
        }
        value.push_str(expansion);
        Ok(name_end + fallback.map_or(0, |fallback| 2 + fallback.len()))
    }
}

//! `.env` files, in Docker Compose's syntax. Other programs share such a file, so only the program's
//! own lines are judged.

use super::document::{Document, EntryId, Kind, Position, TOP};
use super::ini::{Line, Lines, is_space};
use super::references::{Dialect, Expander, LITERAL_DOLLAR, TOO_LARGE};
use super::{Context, FileFormat, LineError};
use crate::base::map::TextMap;
use crate::base::text;

/// Whether `text` is to be read as a `.env` file. The first release read a file of this name like
/// any other, so a file with the program's keys or sections still is.
pub(super) fn looks_like(text: &str, context: Context<'_>) -> bool {
    let is_of_ini = |line: Line<'_>| {
        line.content.starts_with('[')
            || line.content.starts_with(char::is_lowercase) && line.content.contains(" = ")
    };
    !context.variable_stem.is_empty() && text.contains(context.variable_stem)
        || !Lines::of(text).any(is_of_ini)
}

pub(super) fn parse(text: &str, context: Context<'_>) -> Result<Document, LineError> {
    let mut document = Document::new(FileFormat::Dotenv, context.room);
    // The last entry of each name, and the warning that its value deserves.
    let mut known = TextMap::<(EntryId, Option<&'static str>)>::default();
    let mut lines = Lines::of(text);
    while let Some(line) = lines.next() {
        let exported =
            line.content.strip_prefix("export").filter(|rest| rest.starts_with(is_space));
        let statement = exported.map_or(line.content, |rest| rest.trim_start_matches(is_space));
        let name_end = statement.find(|c: char| !text::is_letter_or(c, "_.-"));
        let (name, rest) = statement.split_at(name_end.unwrap_or(statement.len()));
        let is_ours = || name.starts_with(context.variable_stem) || (context.owns_variable)(name);
        let rest = rest.trim_start_matches(is_space);
        // A name alone has Compose take the variable from the environment, which is a layer already.
        if rest.is_empty() || rest.starts_with('#') {
            continue;
        }

        let after_mark = rest.strip_prefix(['=', ':']).filter(|_| !name.is_empty());
        let written = after_mark
            .ok_or("expected NAME=value or a # comment")
            .and_then(|after| Written::read(text, line.end() - after.len(), line.end()));
        let written = match written {
            Ok(written) => written,
            Err(cause) if is_ours() => return Err(LineError::new(line.number, cause)),
            Err(_) if statement.contains(context.variable_stem) => {
                document.warn(line.number, "this line is not NAME=value, and is ignored");
                continue;
            }
            Err(_) => continue,
        };
        lines.skip_to(written.span.end);

        let above = |name: &str| {
            known.get(name).map(|(id, warning)| (document.entry(*id).text(), *warning))
        };
        let mut expander = Expander {
            dialect: Dialect::Dotenv,
            has_secret: false,
            above: &above,
            environment: context.environment,
            size: document.bytes(),
            warning: None,
        };
        let value = match expander.expand(&written.text) {
            Ok(value) => value,
            Err(cause) if cause == TOO_LARGE || is_ours() => {
                return Err(LineError::new(line.number, cause));
            }
            Err(_) => continue,
        };
        let has_curly_quotes = text[written.span.clone()].starts_with(['“', '‘', '„']);
        let warning = expander.warning.or(has_curly_quotes.then_some(CURLY_QUOTES));
        let position = Position {
            line: line.number,
            key_at: line.end() - statement.len(),
            span: written.span,
        };
        *known.entry(name) = (document.add(TOP, name, Kind::Plain, &value, &position)?, warning);
        if let Some(warning) = warning.filter(|_| is_ours()) {
            document.warn(line.number, warning);
        }
    }
    Ok(document)
}

const CURLY_QUOTES: &str =
    "the curly quotes are kept as part of the value; use straight ones to quote";

/// A value without its quotes and escapes, but with its references still in it.
struct Written {
    text: String,
    span: std::ops::Range<usize>,
}

impl Written {
    /// Reads the value after the `=` that ends at `from`. Only quotes take it past `line_end`.
    fn read(text: &str, from: usize, line_end: usize) -> Result<Self, &'static str> {
        let start = line_end - text[from..line_end].trim_start_matches(is_space).len();
        if let Some(quote @ ('"' | '\'')) = text[start..line_end].chars().next() {
            // Earlier releases took the second of two backslashes to escape a single quote, as in `'a\\'b'`.
            return Self::quoted(text, start, quote, true)
                .or_else(|cause| Self::quoted(text, start, quote, false).or(Err(cause)));
        }
        let mut marks = text[start..line_end].match_indices('#').map(|(at, _)| start + at);
        let comment = marks.find(|at| text[..*at].ends_with(is_space));
        let end = text[..comment.unwrap_or(line_end)].trim_end_matches(is_space).len();
        // An empty value stands right after the `=`, so that a new one leaves the space before a comment.
        let span = start.min(end)..end;
        Ok(Self { text: text[span.clone()].to_owned(), span })
    }

    /// With `keeps_pairs`, two backslashes in single quotes stand for themselves and escape nothing.
    fn quoted(
        text: &str,
        start: usize,
        quote: char,
        keeps_pairs: bool,
    ) -> Result<Self, &'static str> {
        let (mut value, mut chars) = (String::new(), text[start + 1..].chars());
        loop {
            let c = chars.next().ok_or("a quote is not closed")?;
            let escaped = match (c, chars.clone().next(), quote) {
                _ if c == quote => break,
                ('\\', Some(same @ '\''), '\'') | ('\\', Some(same @ ('"' | '\\')), '"') => same,
                ('\\', Some('\\'), '\'') if keeps_pairs => {
                    value.push(c);
                    c
                }
                ('\\', Some('$'), '"') => LITERAL_DOLLAR,
                ('\\', Some('n'), '"') | ('\r', Some('\n'), _) => '\n',
                ('\\', Some('r'), '"') => '\r',
                ('\\', Some('t'), '"') => '\t',
                _ => {
                    value.push(if c == '$' && quote == '\'' { LITERAL_DOLLAR } else { c });
                    continue;
                }
            };
            value.push(escaped);
            chars.next();
        }
        let after = chars
            .as_str()
            .split(['\n', '\r'])
            .next()
            .unwrap_or_default()
            .trim_start_matches(is_space);
        if !after.is_empty() && !after.starts_with('#') {
            return Err("only a comment may follow the closing quote");
        }
        Ok(Self { text: value, span: start..text.len() - chars.as_str().len() })
    }
}

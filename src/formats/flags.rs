//! Flag files. ripgrep's hold one argument a line, and bat's and yt-dlp's hold shell words.
//!
//! A line is read as shell words if it splits cleanly into the program's flags and their values.
//! Any other line is one flag, and all the rest of it is that flag's value.

use std::ops::Range;

use super::document::{Document, Position, TOP};
use super::ini::{Line, Lines};
use super::words::{self, Word};
use super::{Context, FileFormat, LineError, MOST_LEVELS, Takes, Value};

/// One flag with its value. The offsets are into the file's text.
struct Flag {
    /// A long name without its dashes, or a short one with its dash.
    name: String,
    key_at: usize,
    value: Value,
    span: Range<usize>,
}

fn statements(text: &str) -> impl Iterator<Item = Line<'_>> {
    Lines::of(text).filter(|line| !line.content.is_empty() && !line.content.starts_with('#'))
}

fn is_flag(word: &str) -> bool {
    match word.strip_prefix("--") {
        Some(long) => long.starts_with(char::is_alphanumeric),
        None => word.strip_prefix('-').is_some_and(|short| short.starts_with(char::is_alphabetic)),
    }
}

/// Whether `word` has the form of a flag, or starts with one of the program's odd ones, such as `-0`.
fn is_any_flag(word: &str, context: Context<'_>) -> bool {
    let is_short = word.starts_with('-') && !word.starts_with("--");
    is_flag(word) || is_short && (context.takes_value)(name_and_rest(word).0).is_some()
}

/// Whether the line `next` is the value of the flag `name`, which stands alone on the line above.
fn is_value_of(name: &str, next: &str, context: Context<'_>) -> bool {
    let needs_value = || (context.takes_value)(name).filter(|takes| takes.least > 0);
    !is_any_flag(next, context)
        || needs_value().is_some_and(|takes| takes.allows_hyphens || !is_flag(next))
}

pub(super) fn looks_like(text: &str, context: Context<'_>) -> bool {
    statements(text).next().is_some_and(|line| is_any_flag(line.content, context))
}

pub(super) fn parse(text: &str, context: Context<'_>) -> Result<Document, LineError> {
    let mut document = Document::new(FileFormat::Flags, context.room);
    let mut lines = statements(text).peekable();
    while let Some(line) = lines.next() {
        if !is_any_flag(line.content, context) {
            return Err(LineError::new(
                line.number,
                "expected a flag such as --name=value, or a # comment",
            ));
        }
        let (name, rest) = name_and_rest(line.content);
        let below =
            lines.next_if(|next| rest.is_empty() && is_value_of(name, next.content, context));
        let may_be_words = !rest.is_empty() && !is_one_argument(line.content, rest);
        let flags = may_be_words.then(|| as_words(&line, context)).flatten().unwrap_or_else(|| {
            let written = match &below {
                Some(below) => below.content,
                None => rest.strip_prefix('=').unwrap_or(rest.trim_start()),
            };
            if let Some(doubt) = doubt(written).filter(|_| below.is_none()) {
                document.warn(line.number, doubt);
            }
            let value = match unquoted(written) {
                Some(text) => Value::Whole(text.to_owned()),
                None if rest.is_empty() && below.is_none() => Value::Bare,
                None => plain(written),
            };
            let end = below.map_or(line.end(), |below| below.end());
            vec![Flag {
                name: name.to_owned(),
                key_at: line.at,
                value,
                span: end - written.len()..end,
            }]
        });
        for Flag { name, key_at, value, span } in flags {
            let most_parts = if name.starts_with('-') { 1 } else { MOST_LEVELS + 2 };
            let mut path: Vec<&str> = name.splitn(most_parts, '.').collect();
            let key = path.pop().unwrap_or_default();
            let table = document.add_tables(TOP, &path, line.number)?;
            document.add_value(
                table,
                key,
                &value,
                &Position { line: line.number, key_at, span },
            )?;
        }
    }
    Ok(document)
}

/// The name of the flag that `text` starts with, and all that follows the name.
fn name_and_rest(text: &str) -> (&str, &str) {
    match text.strip_prefix("--") {
        Some(long) => {
            long.split_at(long.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(long.len()))
        }
        None => text.split_at(text.char_indices().nth(2).map_or(text.len(), |(at, _)| at)),
    }
}

/// Whether `line` is `--name=text` as ripgrep has it, or as `config set` of release 0.1.0 wrote it.
/// That release escaped nothing, and added double quotes only to keep outer spaces or quotes.
fn is_one_argument(line: &str, rest: &str) -> bool {
    let Some(text) = rest.strip_prefix('=').filter(|_| line.starts_with("--")) else {
        return false;
    };
    let inside = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    let needed_quotes =
        inside.is_some_and(|inside| inside.trim() != inside || unquoted(inside).is_some());
    !text.starts_with(['"', '\'']) || needed_quotes || is_partly_quoted(text)
}

/// Whether `text` is one shell word that starts with a quote and does not end with it, as `"a"b` is.
fn is_partly_quoted(text: &str) -> bool {
    let is_one_word =
        |words: Vec<Word>| matches!(&words[..], [only] if only.span.end == text.len());
    text.starts_with(['"', '\''])
        && unquoted(text).is_none()
        && words::split(text).is_some_and(is_one_word)
}

/// The warning for a value that a shell would have read differently.
fn doubt(written: &str) -> Option<&'static str> {
    let mut words = written.split_whitespace();
    if unquoted(written).is_some() {
        None
    } else if is_partly_quoted(written) {
        Some(
            "the quotes are kept as part of the value; to have them removed, put a space in place of the `=`",
        )
    } else if words.clone().any(|word| word == "#") && written != "#" {
        Some(
            "all the rest of the line is one value, the # too; put the value in quotes, and the comment after them",
        )
    } else {
        (words.clone().count() > 1 && words.any(|word| word.starts_with("--") && is_flag(word)))
            .then_some("all the rest of the line is one value; put the value in quotes, or each flag on a line of its own")
    }
}

fn unquoted(written: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| written.strip_prefix(quote)?.strip_suffix(quote))
}

/// The value that is written as `text`, with no quotes.
fn plain(text: &str) -> Value {
    match text {
        "" => Value::Empty,
        "true" | "false" => Value::Plain(text.to_owned()),
        _ => Value::Whole(text.to_owned()),
    }
}

/// The flags of `line`, if each of its shell words is one of the program's flags or a value of one.
fn as_words(line: &Line<'_>, context: Context<'_>) -> Option<Vec<Flag>> {
    let mut words = words::split(line.content)?.into_iter().peekable();
    let value_of = |text: &str, written: Range<usize>| {
        if line.content[written] == *text { plain(text) } else { Value::Whole(text.to_owned()) }
    };
    let mut flags = Vec::new();
    while let Some(word) = words.next() {
        let written = Some(&line.content[word.span.clone()])
            .filter(|written| is_any_flag(written, context))?;
        let (mut name, mut key_at) = (name_and_rest(written).0.to_owned(), word.span.start);
        // The length of the word up to the end of the name. Quotes can only come after that.
        let mut named = name.len() + if written.starts_with("--") { 2 } else { 0 };
        let takes = loop {
            // A field has no flag to ask about, and an unknown name is reported later.
            let is_any_key = flags.is_empty() && written.starts_with("--");
            let takes = (context.takes_value)(&name)
                .or(is_any_key.then_some(Takes { most: 1, ..Takes::default() }))?;
            let next = written[named..].chars().next().filter(|c| *c != '=');
            let Some(letter) = next.filter(|_| takes.most == 0) else { break takes };
            let end = line.at + word.span.start + named;
            flags.push(Flag { name, key_at: line.at + key_at, value: Value::Bare, span: end..end });
            (name, key_at) = (format!("-{letter}"), word.span.start + named);
            named += letter.len_utf8();
        };

        let (mut values, mut span) = (Vec::new(), word.span.end..word.span.end);
        if named < written.len() {
            let start = named + usize::from(written[named..].starts_with('='));
            span.start = word.span.start + start;
            values.push(value_of(word.text.strip_prefix(&written[..start])?, span.clone()));
        } else {
            let is_value = |next: &Word, count| {
                count < takes.least || !is_any_flag(&line.content[next.span.clone()], context)
            };
            while let Some(next) =
                words.next_if(|next| values.len() < takes.most && is_value(next, values.len()))
            {
                span =
                    if values.is_empty() { next.span.clone() } else { span.start..next.span.end };
                values.push(value_of(&next.text, next.span));
            }
        }
        let value = match values.len() {
            0 if takes.least > 0 => return None,
            0 | 1 => values.pop().unwrap_or(Value::Bare),
            _ => Value::List(values),
        };
        flags.push(Flag {
            name,
            key_at: line.at + key_at,
            value,
            span: line.at + span.start..line.at + span.end,
        });
    }
    Some(flags)
}

//! INI, as users of Python's configparser and of git write it. docs/formats.md has the rules.

use super::document::{Document, EntryId, Kind, Position, TOP};
use super::{Context, FileFormat, LineError, MOST_ITEMS, MOST_LEVELS, Value, list};
use crate::base::text;

pub(crate) fn parse(text: &str, context: Context<'_>) -> Result<Document, LineError> {
    let document = Document::new(FileFormat::Ini, context.room);
    let mut reader =
        Reader { lines: Lines::of(text), document, context, section: TOP, stray: Vec::new() };
    while let Some(line) = reader.lines.next() {
        if line.is_blank() || line.is_comment() {
            continue;
        } else if line.content.starts_with('[') {
            reader.header(&line)?;
            continue;
        }
        match reader.entry(&line) {
            Err(error) if !error.is_limit && !reader.is_in_our_section() => reader.document.warn(
                error.line,
                format!(
                    "{}; the line is in another program's section, and is ignored",
                    error.message
                ),
            ),
            result => result?,
        }
    }
    match reader.stray.first() {
        Some(line) => Err(LineError::new(*line, NOT_A_KEY)),
        None => Ok(reader.document),
    }
}

const NOT_A_KEY: &str = "expected `key = value`, a [section] or a # comment";

#[inline(never)]
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) indent: usize,
    /// The line without the space around it. `at` is the offset of this text.
    pub(super) content: &'a str,
    pub(super) at: usize,
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.content.is_empty()
    }

    fn is_comment(&self) -> bool {
        self.content.starts_with(['#', ';'])
    }

    pub(super) fn end(&self) -> usize {
        self.at + self.content.len()
    }
}

#[derive(Clone)]
pub(super) struct Lines<'a> {
    text: &'a str,
    at: usize,
    number: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        Self { text, at: 0, number: 0 }
    }

    /// Passes over the lines that start before `end`.
    pub(super) fn skip_to(&mut self, end: usize) {
        while self.at < end && self.next().is_some() {}
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        let rest = self.text.get(self.at..).filter(|rest| !rest.is_empty())?;
        let whole = &rest
            [..rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len())];
        let margin = whole.len() - whole.trim_start_matches(is_space).len();
        let indent = whole[..margin].chars().filter(|c| c.is_whitespace()).count();
        self.number += 1;
        let line = Line {
            number: self.number,
            indent,
            content: whole.trim_matches(is_space),
            at: self.at + margin,
        };
        self.at += whole.len() + if rest[whole.len()..].starts_with("\r\n") { 2 } else { 1 };
        Some(line)
    }
}

struct Reader<'a> {
    lines: Lines<'a>,
    document: Document,
    context: Context<'a>,
    /// The table of the last `[header]`.
    section: EntryId,
    /// Lines of prose. They are a title if a section follows, and an error otherwise.
    stray: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn is_in_our_section(&self) -> bool {
        let section = self.document.entry(self.section);
        // A file with this many mistakes is no config file at all.
        self.section == TOP
            || self.document.warnings.len() >= 1000
            || (self.context.owns_section)(section.section().first().unwrap_or(&section.key()))
    }

    fn header(&mut self, line: &Line<'_>) -> Result<(), LineError> {
        let line_error = |message| LineError::new(line.number, message);
        if line.content.starts_with("[[") {
            return Err(line_error("[[lists of tables]] are TOML, but the file is read as INI"));
        }
        let (name, rest) = line.content[1..]
            .split_once(']')
            .ok_or_else(|| line_error("the section's name has no closing ]"))?;
        if !is_nothing(rest) {
            return Err(line_error("only a comment may follow a section's name"));
        }
        let mut path = parts(name, NameOf::Section, line.number)?;
        // In `[profile eu.prod]` the dot is part of the name, unless a section of the program's follows it.
        if name
            .trim_start()
            .split_once(is_space)
            .is_some_and(|(first, _)| first.eq_ignore_ascii_case("profile"))
        {
            while path.len() > 2
                && !(self.context.owns_section)(&path[2])
                && name.contains(&format!("{}.{}", path[1], path[2]))
            {
                let more = path.remove(2);
                path[1] = format!("{}.{more}", path[1]);
            }
        }
        let last = path.pop().ok_or_else(|| line_error("the section has no name"))?;
        for title in self.stray.drain(..) {
            self.document.warn(title, "this line is not `key = value` and is ignored; start it with # to make it a comment");
        }
        let parent = self.document.add_tables(TOP, &path, line.number)?;
        let position = Position { line: line.number, key_at: line.at, span: line.at..line.end() };
        self.section = self.document.add(parent, &last, Kind::Table, "", &position)?;
        Ok(())
    }

    fn entry(&mut self, line: &Line<'a>) -> Result<(), LineError> {
        let uncommented = before_comment(line.content);
        let separator = uncommented.find(['=', ':']);
        let name = uncommented[..separator.unwrap_or(uncommented.len())].trim_end_matches(is_space);
        let (name, adds_item) = name.strip_suffix("[]").map_or((name, false), |name| (name, true));
        let mut path = parts(name, NameOf::Key, line.number)?;
        let Some(key) = path.pop().filter(|_| separator.is_some() || text::is_name(name)) else {
            self.stray
                .extend((self.section == TOP && self.stray.len() < 1000).then_some(line.number));
            return if self.section == TOP {
                Ok(())
            } else {
                Err(LineError::new(line.number, NOT_A_KEY))
            };
        };
        let (value, span) = match separator {
            Some(at) => self.value(line, at + 1)?,
            None => (Value::Bare, line.at + name.len()..line.at + name.len()),
        };
        let value = value.text().filter(|_| adds_item).map_or(value, Value::Whole);
        let key_at = line.at + name.strip_suffix(&*key).map_or(0, str::len);
        let table = self.document.add_tables(self.section, &path, line.number)?;
        self.document
            .add_value(table, &key, &value, &Position { line: line.number, key_at, span })
            .map(drop)
    }

    /// Reads the value that starts at offset `from` of `line`, with the lines that continue it.
    fn value(
        &mut self,
        line: &Line<'a>,
        from: usize,
    ) -> Result<(Value, std::ops::Range<usize>), LineError> {
        let line_error = |message| LineError::new(line.number, message);
        let after = &line.content[from..];
        let first = before_comment(after).trim_start_matches(is_space);
        let start = if first.is_empty() {
            line.at + from
        } else {
            line.end() - after.trim_start_matches(is_space).len()
        };
        if first.chars().filter(|c| !is_space(*c)).take_while(|c| matches!(c, '[' | '{')).count()
            > MOST_LEVELS
        {
            return Err(LineError::too_deep(line.number));
        }
        if first.starts_with(['“', '”', '‘', '’', '„', '«']) {
            self.document.warn(
                line.number,
                "the curly quotes are kept as part of the value; use straight ones to quote",
            );
        }
        if first.starts_with("\"\"\"") || first.starts_with("'''") {
            return self.triple_quoted(line, start);
        }
        let is_next_indented =
            || self.lines.clone().next().is_some_and(|next| next.indent > line.indent);
        let seems_continued = first
            .strip_suffix('\\')
            .is_some_and(|before| before.ends_with([' ', ',']) || is_next_indented());
        if seems_continued {
            self.document.warn(line.number, "the backslash at the end is kept, and continues nothing; indent the next line to continue a value");
        } else if first.strip_suffix('"').unwrap_or(first).contains("\\\"")
            && !first.starts_with('[')
        {
            self.document.warn(line.number, "the backslash before a quote is kept; to escape quotes, put the value in \"\"\"triple quotes\"\"\"");
        }
        let has_open_end = first.ends_with(',') && !first.contains(']');
        if first == "[" || first.starts_with('[') && has_open_end {
            if let Some((text, end)) = self.long_list(first) {
                return Ok((Value::Plain(text), start..end));
            } else if first.contains(['"', '\'']) {
                return Err(line_error("the list has no closing ]"));
            }
        }
        let mut lines = if first.is_empty() { Vec::new() } else { vec![first.to_owned()] };
        let end = self.continuation(line, &mut lines);
        let value = match end {
            Some(_) => Value::Lines(lines),
            None if first.is_empty() => Value::Empty,
            None => {
                let (value, length) =
                    single(&line.content[start - line.at..], first).map_err(line_error)?;
                return Ok((value, start..start + length));
            }
        };
        Ok((value, start..end.unwrap_or(start)))
    }

    fn triple_quoted(
        &mut self,
        line: &Line<'_>,
        start: usize,
    ) -> Result<(Value, std::ops::Range<usize>), LineError> {
        let text = self.lines.text;
        let (content, rest) = list::quoted(&text[start..])
            .unwrap_or(Err(NOT_A_KEY))
            .map_err(|cause| LineError::new(line.number, cause))?;
        let end = text.len() - rest.len();
        self.lines.skip_to(end);
        if !is_nothing(rest.split(['\n', '\r']).next().unwrap_or_default()) {
            return Err(LineError::new(
                self.lines.number,
                "only a comment may follow the closing quotes",
            ));
        }
        Ok((Value::Text(content), start..end))
    }

    /// Reads a `[` list that closes on a later line, however that line is indented.
    fn long_list(&mut self, first: &str) -> Option<(String, usize)> {
        let mut ahead = self.lines.clone();
        let mut text = first.to_owned();
        while let Some(line) = ahead.next() {
            let content = if line.is_comment() { "" } else { before_comment(line.content) };
            if content.starts_with('[')
                || !content.starts_with(['"', '\'']) && content.contains(['=', ':'])
            {
                break;
            }
            text.extend([" ", content]);
            if content.ends_with(']') {
                self.lines = ahead;
                return Some((text, line.at + content.len()));
            }
        }
        None
    }

    /// Adds the lines indented deeper than `key` to `lines`, and returns where the last one ends.
    fn continuation(&mut self, key: &Line<'_>, lines: &mut Vec<String>) -> Option<usize> {
        let (mut ahead, mut blanks, mut end) = (self.lines.clone(), 0, None);
        let began_beside_key = !lines.is_empty();
        while let Some(line) = ahead.next() {
            if line.is_blank() || line.is_comment() {
                blanks += usize::from(line.is_blank() && !lines.is_empty());
                continue;
            }
            if line.indent <= key.indent {
                break;
            }
            let content = before_comment(line.content);
            if began_beside_key && looks_like_statement(content) {
                let message = format!(
                    "this line is indented, so it continues the value of line {}",
                    key.number
                );
                self.document.warn(line.number, message);
            }
            // One more than the limit is enough for the document to refuse it.
            lines
                .resize((lines.len() + std::mem::take(&mut blanks)).min(MOST_ITEMS), String::new());
            lines.push(content.to_owned());
            end = Some(line.at + content.len());
            self.lines = ahead.clone();
        }
        end
    }
}

/// The part of each line of the value at `span` that is not a comment.
pub(super) fn without_comments(
    text: &str,
    span: std::ops::Range<usize>,
) -> Vec<std::ops::Range<usize>> {
    let lines = Lines::of(&text[span.clone()])
        .filter(|line| !line.is_blank() && (line.at == 0 || !line.is_comment()));
    lines
        .map(|line| span.start + line.at..span.start + line.at + before_comment(line.content).len())
        .collect()
}

/// A value on one line, and its length. `whole` runs to the line's end; `plain` stops at a comment.
fn single(whole: &str, plain: &str) -> Result<(Value, usize), &'static str> {
    let Some((content, rest)) = list::quoted(whole).transpose()? else {
        return Ok((Value::Plain(plain.to_owned()), plain.len()));
    };
    if is_nothing(rest) {
        return Ok((Value::Text(content), whole.len() - rest.len()));
    }
    // In `"a", "b"` the outer quotes are no pair; in `"say "hi""` they are.
    let inner = plain[1..]
        .strip_suffix(&plain[..1])
        .filter(|_| !rest.starts_with(|c| is_space(c) || c == ','));
    Ok((
        inner.map_or_else(|| Value::Plain(plain.to_owned()), |inner| Value::Text(inner.to_owned())),
        plain.len(),
    ))
}

fn is_nothing(rest: &str) -> bool {
    let rest = rest.trim_start_matches(is_space);
    rest.is_empty() || rest.starts_with(['#', ';'])
}

fn looks_like_statement(content: &str) -> bool {
    let is_name =
        |name: &str| !name.is_empty() && text::has_only_letters_or(name.trim_end(), "-_.");
    let key = content.split_once('=').or_else(|| content.split_once(": ")).map(|(key, _)| key);
    key.or_else(|| content.strip_prefix('[')?.strip_suffix(']')).is_some_and(is_name)
}

/// Cuts off a `#` or `;` that has space on both sides and stands outside a quoted item.
fn before_comment(text: &str) -> &str {
    let (mut at, mut item_starts, mut after_space) = (0, true, false);
    let mut unclosed = Vec::new();
    while let Some(c) = text[at..].chars().next() {
        let next = at + c.len_utf8();
        if matches!(c, '#' | ';') && after_space && text[next..].starts_with(is_space) {
            return text[..at].trim_end_matches(is_space);
        }
        let close = match c {
            '"' | '\'' if !item_starts || unclosed.contains(&c) => None,
            '"' | '\'' if text.as_bytes()[at..].starts_with(&[c as u8; 3]) => {
                Some(at + list::triple_quoted_length(&text[at..]))
            }
            '"' | '\'' => {
                let close = text[next..].find(c).map(|length| next + length + 1);
                unclosed.extend(close.is_none().then_some(c));
                close
            }
            _ => None,
        };
        after_space = is_space(c);
        item_starts = matches!(c, ',' | '[' | '=' | ':') || item_starts && after_space;
        at = close.unwrap_or(next);
    }
    text
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq)]
enum NameOf {
    Section,
    Key,
}

/// The parts of `db.migrate`, `remote "origin"` or, in a section's name, `db migrate`.
fn parts(name: &str, of: NameOf, line: usize) -> Result<Vec<String>, LineError> {
    let divides = |c: char| c == '.' || of == NameOf::Section && is_space(c);
    let (mut parts, mut rest) = (Vec::new(), name);
    loop {
        rest = rest.trim_start_matches(|c| c == '.' || is_space(c));
        if rest.is_empty() {
            return Ok(parts);
        } else if parts.len() == MOST_LEVELS + usize::from(of == NameOf::Key) {
            return Err(LineError::too_deep(line));
        }
        if let Some(Ok((content, after))) = list::quoted(rest) {
            parts.push(content);
            rest = after;
        } else {
            let (part, after) = rest.split_at(rest.find(divides).unwrap_or(rest.len()));
            parts.push(part.trim_end_matches(is_space).into());
            rest = after;
        }
    }
}

//! TOML, read by `toml_parser` one statement at a time. The `toml` crate's own tree would take some
//! hundreds of bytes for each key.

use toml_parser::decoder::ScalarKind;
use toml_parser::lexer::{Token, TokenKind};
use toml_parser::parser::{Event, EventKind, ValidateWhitespace, parse_document};
use toml_parser::{Expected, ParseError, Source};

use super::decode::line_at;
use super::document::{Document, EntryId, Kind, Position, TOP};
use super::index::KeyIndex;
use super::{FileFormat, LineError, MOST_ITEMS, MOST_LEVELS, Value};

/// Room for the longest list that is allowed, with a comment beside each item.
const MOST_TOKENS: usize = 10 * MOST_ITEMS;

pub(crate) fn parse(text: &str, room: usize) -> Result<Document, LineError> {
    if text.starts_with('\u{feff}') {
        return Err(LineError::new(1, "invalid TOML: the file starts with two byte-order marks"));
    }
    let mut reader = Reader {
        source: Source::new(text),
        document: Document::with_unique_keys(FileFormat::Toml, room),
        index: KeyIndex::default(),
        made_by: vec![MadeBy::Header],
        line: (0, 1),
        key: Vec::new(),
        header_at: 0,
        section: TOP,
        open: Vec::new(),
    };
    let (mut tokens, mut depth, mut dots) = (Vec::new(), 0usize, 0);
    for token in reader.source.lex() {
        tokens.push(token);
        match token.kind() {
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => depth += 1,
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                depth = depth.saturating_sub(1)
            }
            TokenKind::Dot => dots += 1,
            TokenKind::Newline | TokenKind::Comma | TokenKind::Equals => dots = 0,
            _ => {}
        }
        let line = || line_at(text.as_bytes(), token.span().start());
        if depth > MOST_LEVELS || dots > MOST_LEVELS {
            return Err(LineError { is_limit: false, ..LineError::too_deep(line()) });
        } else if tokens.len() > MOST_TOKENS {
            return Err(LineError { is_limit: false, ..LineError::too_long(line()) });
        } else if token.kind() == TokenKind::Eof || token.kind() == TokenKind::Newline && depth == 0
        {
            reader.statement(&tokens)?;
            tokens.clear();
        }
    }
    Ok(reader.document)
}

/// What made a table or a list, which decides what may add to it later.
#[derive(Clone, Copy, PartialEq)]
enum MadeBy {
    /// `[a]` or `[[a]]`.
    Header,
    /// The `a` of `[a.b]`.
    HeaderPath,
    /// The `a` of `a.b = 1`.
    DottedKey,
    Value,
}

struct Reader<'a> {
    source: Source<'a>,
    document: Document,
    index: KeyIndex,
    /// What made each entry.
    made_by: Vec<MadeBy>,
    /// An offset that has been passed, and its line.
    line: (usize, usize),
    /// The parts of the key being read, each with its offset.
    key: Vec<(String, usize)>,
    header_at: usize,
    section: EntryId,
    /// The arrays and inline tables that are not closed yet.
    open: Vec<EntryId>,
}

impl Reader<'_> {
    fn statement(&mut self, tokens: &[Token]) -> Result<(), LineError> {
        let (mut events, mut error) = (Vec::new(), None);
        let mut keep = |event: Event| {
            events.extend(Some(event).filter(|event| {
                !matches!(
                    event.kind(),
                    EventKind::Whitespace
                        | EventKind::Comment
                        | EventKind::Newline
                        | EventKind::ValueSep
                )
            }))
        };
        parse_document(tokens, &mut ValidateWhitespace::new(&mut keep, self.source), &mut error);
        self.stop_at(error)?;
        events.into_iter().try_for_each(|event| self.event(event))
    }

    fn stop_at(&self, error: Option<ParseError>) -> Result<(), LineError> {
        let Some(error) = error else { return Ok(()) };
        let expected = error.expected().map(|expected| {
            let names: Vec<String> = expected
                .iter()
                .map(|expected| match expected {
                    Expected::Literal("\n") => "newline".to_owned(),
                    Expected::Literal(text) => format!("`{text}`"),
                    Expected::Description(text) => (*text).to_owned(),
                    _ => "something else".to_owned(),
                })
                .collect();
            format!(
                ", expected {}",
                if names.is_empty() { "nothing".to_owned() } else { names.join(", ") }
            )
        });
        let at = error.unexpected().or(error.context()).map_or(0, |span| span.start());
        Err(invalid(
            self.source.input(),
            at,
            &format!("{}{}", error.description(), expected.unwrap_or_default()),
        ))
    }

    fn event(&mut self, event: Event) -> Result<(), LineError> {
        let (span, mut text, mut error) =
            (event.span().start()..event.span().end(), String::new(), None);
        match (event.kind(), self.source.get(event)) {
            (EventKind::SimpleKey, Some(raw)) => {
                raw.decode_key(&mut text, &mut error);
                self.stop_at(error)?;
                self.key.push((text, span.start));
            }
            (EventKind::Scalar, Some(raw)) => {
                let scalar = raw.decode_scalar(&mut text, &mut error);
                self.stop_at(error)?;
                let wrong = |cause: &str| Err(invalid(self.source.input(), span.start, cause));
                let (kind, text) = match scalar {
                    ScalarKind::String => (Kind::Text, &*text),
                    ScalarKind::Boolean(_) => (Kind::Plain, raw.as_str()),
                    ScalarKind::DateTime => match text.parse::<toml_datetime::Datetime>() {
                        Ok(_) => (Kind::Text, raw.as_str()),
                        Err(cause) => return wrong(&cause.to_string()),
                    },
                    // The parser leaves the digits of an integer such as `0x` for later.
                    ScalarKind::Integer(_) if text.is_empty() || !text.is_ascii() => {
                        return wrong("the number needs digits, and only ASCII ones");
                    }
                    ScalarKind::Integer(_) | ScalarKind::Float => (Kind::Number, raw.as_str()),
                };
                self.value(kind, text, span)?;
            }
            (EventKind::ArrayOpen | EventKind::InlineTableOpen, _) => {
                let kind =
                    if event.kind() == EventKind::ArrayOpen { Kind::List } else { Kind::Table };
                let opened = self.value(kind, "", span)?;
                self.open.push(opened);
            }
            (EventKind::ArrayClose | EventKind::InlineTableClose, _) => {
                if let Some(closed) = self.open.pop() {
                    self.document.end(closed, span.end);
                }
            }
            (EventKind::StdTableOpen | EventKind::ArrayTableOpen, _) => self.header_at = span.start,
            (EventKind::StdTableClose, _) => self.header(Kind::Table, span.end)?,
            (EventKind::ArrayTableClose, _) => self.header(Kind::List, span.end)?,
            _ => {}
        }
        Ok(())
    }

    fn line(&mut self, at: usize) -> usize {
        let (passed, line) = self.line;
        let between = self.source.input().as_bytes().get(passed..at).unwrap_or_default();
        self.line = (at.max(passed), line + line_at(between, between.len()) - 1);
        self.line.1
    }

    fn add(
        &mut self,
        parent: EntryId,
        key: &str,
        (kind, text): (Kind, &str),
        by: MadeBy,
        position: &Position,
    ) -> Result<EntryId, LineError> {
        self.made_by.push(by);
        self.document.add(parent, key, kind, text, position)
    }

    fn duplicate(&self, at: usize) -> LineError {
        invalid(self.source.input(), at, "duplicate key")
    }

    /// Follows all parts of the key but the last, which it returns with the table that they lead to.
    fn follow_key(
        &mut self,
        mut table: EntryId,
        by: MadeBy,
    ) -> Result<(EntryId, String, usize), LineError> {
        let (last, last_at) = self.key.pop().unwrap_or_default();
        for (part, at) in std::mem::take(&mut self.key) {
            let Some(known) = self.index.find(&self.document, table, &part) else {
                let position = Position { line: self.line(at), key_at: at, span: 0..0 };
                table = self.add(table, &part, (Kind::Table, ""), by, &position)?;
                continue;
            };
            table = match (self.made_by[known.id as usize], by) {
                (MadeBy::Value, _) | (MadeBy::Header, MadeBy::DottedKey) => {
                    return Err(self.duplicate(at));
                }
                _ if known.is_table() => known.id,
                _ => known.last_child().map_or(known.id, |last| last.id),
            };
            if by == MadeBy::DottedKey {
                self.made_by[table as usize] = by;
            }
        }
        Ok((table, last, last_at))
    }

    fn value(
        &mut self,
        kind: Kind,
        text: &str,
        span: std::ops::Range<usize>,
    ) -> Result<EntryId, LineError> {
        let inside = self.open.last().copied().unwrap_or(self.section);
        let (parent, key, key_at) = if self.key.is_empty() {
            (inside, String::new(), span.start)
        } else {
            self.follow_key(inside, MadeBy::DottedKey)?
        };
        if self.document.entry(parent).is_table()
            && self.index.find(&self.document, parent, &key).is_some()
        {
            return Err(self.duplicate(key_at));
        }
        let position = Position { line: self.line(key_at), key_at, span };
        self.add(parent, &key, (kind, text), MadeBy::Value, &position)
    }

    /// `[a]` opens a table, and `[[a]]` a new table of a list.
    fn header(&mut self, kind: Kind, end: usize) -> Result<(), LineError> {
        let (parent, key, key_at) = self.follow_key(TOP, MadeBy::HeaderPath)?;
        let position = Position { line: self.line(key_at), key_at, span: self.header_at..end };
        let known = self
            .index
            .find(&self.document, parent, &key)
            .map(|known| (known.id, known.kind(), self.made_by[known.id as usize]));
        let named = match (known, kind) {
            (None, _) => self.add(parent, &key, (kind, ""), MadeBy::Header, &position)?,
            (Some((id, Kind::List, MadeBy::Header)), Kind::List) => id,
            (Some((id, _, MadeBy::HeaderPath)), Kind::Table) => {
                self.made_by[id as usize] = MadeBy::Header;
                self.document.place(id, &position);
                id
            }
            _ => return Err(self.duplicate(key_at)),
        };
        self.section = if kind == Kind::List {
            self.add(named, "", (Kind::Table, ""), MadeBy::Header, &position)?
        } else {
            named
        };
        Ok(())
    }
}

/// The error for the offset `at` of `text`.
pub(crate) fn invalid(text: &str, at: usize, cause: &str) -> LineError {
    let (line, cause) = (line_at(text.as_bytes(), at), crate::base::text::printable(cause));
    let hint = hint(text.lines().nth(line - 1).unwrap_or_default(), &cause)
        .map(|hint| format!("\n\n  tip: {hint}"));
    LineError::new(line, format_args!("invalid TOML: {cause}{}", hint.unwrap_or_default()))
}

/// What `written` is as a TOML value, if it is one.
pub(crate) fn kind_of(written: &str) -> Option<Kind> {
    let document = parse(&format!("a = {written}"), MOST_ITEMS).ok()?;
    let only =
        document.top().last_child().filter(|entry| entry.span() == (4..4 + written.len()))?;
    Some(only.kind())
}

/// `written` as a TOML value, if it is one.
pub(crate) fn value_of(written: &str) -> Option<Value> {
    kind_of(written)?;
    Some(parse(&format!("a = {written}"), MOST_ITEMS).ok()?.top().last_child()?.value())
}

/// Names a character that a word processor or a web page puts in place of a plain one.
pub(super) fn odd_character(line: &str) -> Option<&'static str> {
    let quotes = line
        .contains(['“', '”', '‘', '’', '„'])
        .then_some("the line has curly quotes; it needs straight ones");
    quotes.or(odd_space(line))
}

/// Names a character that looks like a space, or like nothing, and is no space to a parser.
pub(super) fn odd_space(line: &str) -> Option<&'static str> {
    let is_odd =
        |c: char| c.is_whitespace() && !c.is_ascii() || matches!(c, '\u{feff}' | '\u{200b}');
    line.contains(is_odd)
        .then_some("the line has a no-break or other special space; replace it with a plain one")
}

/// Names the everyday causes of a syntax error in `line`.
fn hint(line: &str, cause: &str) -> Option<&'static str> {
    let line = line.trim_matches([' ', '\t']);
    let value = line.split_once('=').map(|(_, value)| value.trim());
    let is_number = |value: &str| {
        value.starts_with(|c: char| c.is_ascii_digit()) && !value.contains(char::is_alphabetic)
    };
    Some(if let Some(odd) = odd_character(line) {
        odd
    } else if cause.contains("escape") || cause.contains("unicode") || line.ends_with("\\\"") {
        "a backslash in double quotes starts an escape; put a Windows path in single quotes"
    } else if cause.contains("duplicate") {
        "a key or table may stand only once in a TOML file"
    } else if value.is_some_and(|value| is_number(value) && value.contains([',', ' ', '\''])) {
        "write a number with a decimal point and no thousands separator, and a list in brackets"
    } else if value.is_some_and(|value| !value.starts_with(['"', '\'', '[', '{']))
        || line.starts_with(';')
    {
        "TOML needs quotes around text, true and false in lower case, and # before a comment; if the file is INI, name it .conf or .ini"
    } else if value.is_none() && !line.is_empty() && !line.starts_with(['[', ']', '"', '#']) {
        "a line must be `key = value`, a [table] or a # comment; if the file is INI, name it .conf or .ini"
    } else {
        return None;
    })
}

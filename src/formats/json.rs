//! JSON, with comments and trailing commas, from `jsonc_parser`'s tokens. That crate's own tree
//! would take some hundreds of bytes for each key.

use std::collections::BTreeMap;

use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};

use super::decode::line_at;
use super::document::{Document, EntryId, Kind, Position, TOP};
use super::index::KeyIndex;
use super::{FileFormat, LineError};

const STRICT: ScannerOptions = ScannerOptions {
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

pub(super) fn parse(text: &str, room: usize) -> Result<Document, LineError> {
    let mut reader = Reader {
        text,
        scanner: Scanner::new(text, &STRICT),
        document: Document::with_unique_keys(FileFormat::Json, room),
        index: KeyIndex::default(),
        repeated: BTreeMap::new(),
        at: 0,
        line: 1,
    };
    match reader.next()? {
        None => return Ok(reader.document),
        Some(Token::OpenBrace) => {}
        Some(_) => return Err(reader.expected("an object at the top level")),
    }
    reader.document.place(TOP, &reader.position());
    reader.members(TOP)?;
    reader.document.end(TOP, reader.scanner.token_end());
    if reader.next()?.is_some() {
        Err(reader.expected("nothing after the object"))
    } else {
        Ok(reader.document)
    }
}

struct Reader<'a> {
    text: &'a str,
    scanner: Scanner<'a>,
    document: Document,
    index: KeyIndex,
    /// For each key that is repeated, its latest entry by its first.
    repeated: BTreeMap<EntryId, EntryId>,
    /// The offset and the line of the last token.
    at: usize,
    line: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>, LineError> {
        loop {
            let token = self.scanner.scan().map_err(|error| {
                // The scanner's own words may quote the text.
                let line = line_at(self.text.as_bytes(), error.range().start);
                let odd = super::toml::odd_character(self.text.lines().nth(line - 1).unwrap_or_default());
                let tip = odd.unwrap_or("text needs double quotes, a backslash in it is written \\\\, and a comment starts with //");
                LineError::new(line, format_args!("invalid JSON\n\n  tip: {tip}"))
            })?;
            let between =
                self.text.as_bytes().get(self.at..self.scanner.token_start()).unwrap_or_default();
            (self.at, self.line) =
                (self.at + between.len(), self.line + line_at(between, between.len()) - 1);
            if !matches!(token, Some(Token::CommentLine(_) | Token::CommentBlock(_))) {
                return Ok(token);
            }
        }
    }

    fn expected(&self, what: &str) -> LineError {
        LineError::new(self.line, format!("invalid JSON: expected {what}"))
    }

    fn position(&self) -> Position {
        Position { line: self.line, key_at: self.at, span: self.at..self.scanner.token_end() }
    }

    /// Reads what follows a member or an item, and says whether it was `closer`.
    fn closes(&mut self, closer: &Token<'_>) -> Result<bool, LineError> {
        match self.next()? {
            Some(Token::Comma) => Ok(false),
            Some(token) if token == *closer => Ok(true),
            _ => Err(self.expected(&format!("`,` or `{}`", closer.as_str()))),
        }
    }

    fn members(&mut self, table: EntryId) -> Result<(), LineError> {
        loop {
            let key = match self.next()? {
                Some(Token::CloseBrace) => return Ok(()),
                Some(Token::String(key)) => key,
                _ => return Err(self.expected("a key in double quotes, or `}`")),
            };
            let of_key = self.position();
            if self.next()? != Some(Token::Colon) {
                return Err(self.expected("`:` after the key"));
            }
            let first = self.index.find(&self.document, table, &key).map(|first| first.id);
            let token = self.next()?;
            let id =
                self.value(table, &key, token, &Position { span: self.position().span, ..of_key })?;
            if let Some(first) = first {
                let earlier = self.repeated.insert(first, id).unwrap_or(first);
                let line = self.document.entry(earlier).line();
                self.document.warn(
                    of_key.line,
                    format_args!("this key is also on line {line}; only the last one counts"),
                );
                self.document.supersede(earlier);
            }
            if self.closes(&Token::CloseBrace)? {
                return Ok(());
            }
        }
    }

    fn value(
        &mut self,
        parent: EntryId,
        key: &str,
        token: Option<Token<'a>>,
        position: &Position,
    ) -> Result<EntryId, LineError> {
        let (kind, text) = match &token {
            Some(Token::String(text)) => (Kind::Whole, &**text),
            Some(Token::Number(text)) => (Kind::Number, *text),
            Some(Token::Boolean(on)) => (Kind::Plain, if *on { "true" } else { "false" }),
            Some(Token::Null) => (Kind::Null, "null"),
            Some(Token::OpenBrace) => (Kind::Table, ""),
            Some(Token::OpenBracket) => (Kind::List, ""),
            _ => return Err(self.expected("a value; text needs double quotes")),
        };
        let id = self.document.add(parent, key, kind, text, position)?;
        match kind {
            Kind::Table => self.members(id)?,
            Kind::List => self.items(id)?,
            _ => {}
        }
        self.document.end(id, self.scanner.token_end());
        Ok(id)
    }

    fn items(&mut self, list: EntryId) -> Result<(), LineError> {
        loop {
            let token = self.next()?;
            if token == Some(Token::CloseBracket) {
                return Ok(());
            }
            self.value(list, "", token, &self.position())?;
            if self.closes(&Token::CloseBracket)? {
                return Ok(());
            }
        }
    }
}

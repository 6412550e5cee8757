//! TOML, read by the `toml` crate and laid out as sections.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::decode::line_at;
use super::scan::{self, LineIndex};
use super::{Document, Entry, FileFormat, LineError, MOST_LEVELS, Section, Value};

pub(crate) fn parse(text: &str) -> Result<Document, LineError> {
    super::plain::parse(text).map_or_else(|| parse_fully(text), Ok)
}

pub(super) fn parse_fully(text: &str) -> Result<Document, LineError> {
    let table = table(text)?;
    let mut reader = Reader { text, lines: LineIndex::new(text), sections: Vec::new() };
    reader.section(Section { line: 1, ..Section::default() }, &table);
    // A table that only leads to others says nothing of its own.
    reader.sections.retain(|section| {
        section.path.is_empty() || section.opens_at.is_some() || !section.entries.is_empty()
    });
    crate::base::order::by_key(&mut reader.sections[1..], |section| section.line);
    Ok(Document { format: FileFormat::Toml, sections: reader.sections, warnings: Vec::new() })
}

/// The crate's own tree, with errors as we word them.
pub(crate) fn table(text: &str) -> Result<DeTable<'_>, LineError> {
    if let Some(at) = scan::too_deep(text) {
        return Err(LineError::too_deep(line_at(text.as_bytes(), at)));
    } else if text.starts_with('\u{feff}') {
        return Err(LineError::new(1, "invalid TOML: the file starts with two byte-order marks"));
    }
    let table = DeTable::parse(text).map_err(|error| line_error(text, &error))?.into_inner();
    table.values().try_for_each(|value| check(text, value, 1))?;
    Ok(table)
}

fn line_error(text: &str, error: &toml::de::Error) -> LineError {
    let line = line_at(text.as_bytes(), error.span().map_or(0, |span| span.start));
    let cause = crate::base::text::printable(error.message());
    let hint = hint(text.lines().nth(line - 1).unwrap_or_default(), &cause)
        .map(|hint| format!("\n\n  tip: {hint}"));
    LineError::new(line, format!("invalid TOML: {cause}{}", hint.unwrap_or_default()))
}

/// Names the everyday causes of a syntax error in `line`.
fn hint(line: &str, cause: &str) -> Option<&'static str> {
    let line = line.trim_matches([' ', '\t']);
    let value = line.split_once('=').map(|(_, value)| value.trim());
    let is_number = |value: &str| {
        value.starts_with(|c: char| c.is_ascii_digit()) && !value.contains(char::is_alphabetic)
    };
    Some(if line.contains(['“', '”', '‘', '’', '„']) {
        "the line has curly quotes; TOML needs straight ones"
    } else if line.contains(|c: char| {
        c.is_whitespace() && !c.is_ascii() || matches!(c, '\u{feff}' | '\u{200b}')
    }) {
        "the line has a no-break or other special space; replace it with a plain one"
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

/// What neither the scan nor the parser sees: tables and lists that pass the limit together, and
/// integers like `0x`, whose digits the parser leaves for later.
fn check(text: &str, value: &Spanned<DeValue<'_>>, depth: usize) -> Result<(), LineError> {
    let line = || line_at(text.as_bytes(), value.span().start);
    match value.get_ref() {
        DeValue::Table(_) | DeValue::Array(_) if depth > MOST_LEVELS => {
            Err(LineError::too_deep(line()))
        }
        DeValue::Table(table) => table.values().try_for_each(|value| check(text, value, depth + 1)),
        DeValue::Array(items) => items.iter().try_for_each(|item| check(text, item, depth + 1)),
        DeValue::Integer(number) if number.as_str().is_empty() || !number.as_str().is_ascii() => {
            Err(LineError::new(
                line(),
                "invalid TOML: the number needs digits, and only ASCII ones",
            ))
        }
        _ => Ok(()),
    }
}

struct Reader<'a> {
    text: &'a str,
    lines: LineIndex,
    sections: Vec<Section>,
}

impl Reader<'_> {
    fn section(&mut self, section: Section, table: &DeTable<'_>) {
        let (index, path) = (self.sections.len(), section.path.clone());
        self.sections.push(section);
        for (key, value) in table {
            let (key_at, span) = (key.span().start, value.span());
            if let DeValue::Table(inner) = value.get_ref() {
                let path = path.iter().cloned().chain([Arc::from(&**key.get_ref())]).collect();
                let opens_at =
                    self.text[span.start..].starts_with(['[', '{']).then_some(span.start);
                self.section(
                    Section {
                        path,
                        line: self.lines.line(span.start),
                        opens_at,
                        entries: Vec::new(),
                    },
                    inner,
                );
            } else {
                let (key, line, value) =
                    (key.get_ref().to_string(), self.lines.line(key_at), self.value(value));
                let entry = Entry {
                    key,
                    line,
                    value,
                    key_at,
                    span,
                    spliced_from: None,
                    is_variable: false,
                };
                self.sections[index].entries.push(entry);
            }
        }
        crate::base::order::by_key(&mut self.sections[index].entries, |entry| entry.key_at);
    }

    fn value(&self, value: &Spanned<DeValue<'_>>) -> Value {
        let written = || self.text[value.span()].to_owned();
        match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(_) | DeValue::Float(_) => Value::Number(written()),
            DeValue::Boolean(_) => Value::Plain(written()),
            DeValue::Datetime(_) => Value::Text(written()),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.value(item)).collect())
            }
            DeValue::Table(table) => Value::Table(
                table
                    .iter()
                    .map(|(key, value)| {
                        (
                            key.get_ref().to_string(),
                            self.lines.line(key.span().start),
                            self.value(value),
                        )
                    })
                    .collect(),
            ),
        }
    }
}

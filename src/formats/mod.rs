//! Config files as sections of keys with line numbers. Nothing here knows about clap.
//!
//! No message quotes a line of a file: any line may hold a secret, and a broken one cannot be
//! trusted to show which part is the secret.

pub(crate) mod decode;
pub(crate) mod edit;
pub(crate) mod ini;
pub(crate) mod list;
#[cfg(feature = "phil")]
#[cfg_attr(
    not(feature = "spec"),
    allow(dead_code, reason = "some of it serves masters used as specs")
)]
pub(crate) mod phil;
pub(crate) mod plain;
pub(crate) mod read;
pub(crate) mod scan;
pub(crate) mod spell;
pub(crate) mod table;
pub(crate) mod toml;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub(crate) const MOST_BYTES: usize = 16 << 20;
pub(crate) const MOST_LEVELS: usize = 64;
pub(crate) const MOST_INCLUDES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Toml,
    Ini,
    Phil,
}

impl FileFormat {
    /// The dialect that a file's name settles. For other names the content decides.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "toml" => Some(Self::Toml),
            "ini" | "cfg" => Some(Self::Ini),
            "phil" => Some(Self::Phil),
            _ => None,
        }
    }
}

/// One file, in the order it was written.
#[derive(Debug, PartialEq)]
pub(crate) struct Document {
    pub(crate) format: FileFormat,
    /// The top level comes first. A path may occur more than once.
    pub(crate) sections: Vec<Section>,
    pub(crate) warnings: Vec<LineError>,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Section {
    pub(crate) path: Vec<Arc<str>>,
    pub(crate) line: usize,
    /// The offset of the `[` or `{` that opens it, if it has one of its own.
    pub(crate) opens_at: Option<usize>,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) key: String,
    pub(crate) line: usize,
    pub(crate) value: Value,
    /// Where the last part of the key, and the value, stand in the text.
    pub(crate) key_at: usize,
    pub(crate) span: Range<usize>,
    /// The file that the entry was spliced in from, if it is not the document's own.
    pub(crate) spliced_from: Option<Arc<Path>>,
    /// Another entry reads it as a `$variable`, so it has a use even if no option has its name.
    pub(crate) is_variable: bool,
}

/// A value as written. What it means depends on the option that receives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Quoted text, or a TOML date.
    Text(String),
    /// Unquoted text, or a TOML boolean.
    Plain(String),
    /// A TOML number, as it is spelt.
    Number(String),
    /// An INI value that continues over several lines.
    Lines(Vec<String>),
    /// An INI key with nothing after its `=`.
    Empty,
    /// An INI key with no `=`.
    Bare,
    List(Vec<Value>),
    /// A table inside a list: key, line and value.
    Table(Vec<(String, usize, Value)>),
    /// Words that are one text when joined by spaces, or a list.
    #[cfg_attr(not(feature = "phil"), expect(dead_code))]
    Words(Vec<String>),
}

impl Value {
    /// The value as one text, unless it is a list or a table.
    pub(crate) fn text(&self) -> Option<String> {
        match self {
            Self::Text(text) | Self::Plain(text) | Self::Number(text) => Some(text.clone()),
            Self::Lines(lines) => Some(lines.join("\n")),
            Self::Words(words) => Some(words.join(" ")),
            Self::Empty => Some(String::new()),
            Self::Bare | Self::List(_) | Self::Table(_) => None,
        }
    }

    /// The value as a list. Text is split at `delimiter`.
    pub(crate) fn items(&self, delimiter: char) -> Result<Vec<Self>, &'static str> {
        let texts = match self {
            Self::List(items) => return Ok(items.clone()),
            Self::Number(_) | Self::Table(_) => return Ok(vec![self.clone()]),
            Self::Bare => return Err("a value is needed"),
            Self::Empty => Vec::new(),
            Self::Lines(lines) => list::lines(lines.iter().map(String::as_str)),
            Self::Words(words) => words
                .iter()
                .map(|word| word.trim_end_matches(',').to_owned())
                .filter(|word| !word.is_empty())
                .collect(),
            Self::Text(text) => list::split(text, delimiter)?,
            Self::Plain(text) => match list::nested(text) {
                Some(lists) => return Ok(lists),
                None => list::split(text, delimiter)?,
            },
        };
        Ok(texts.into_iter().map(Self::Text).collect())
    }

    /// Like [`items`](Self::items), where text is a list only if it is written as one.
    pub(crate) fn unsplit_items(&self) -> Result<Vec<Self>, &'static str> {
        match self {
            Self::Plain(text)
                if text.starts_with("[\"")
                    || text.starts_with("['")
                    || text.starts_with("[[")
                    || text == "[]" =>
            {
                self.items(',')
            }
            Self::Text(_) | Self::Plain(_) => Ok(vec![self.clone()]),
            _ => self.items(','),
        }
    }

    /// Like [`text`](Self::text), with `0x10` and `1_000` as a number parser expects them.
    pub(crate) fn number(&self) -> Option<String> {
        let Self::Number(text) = self else {
            return self.text().map(|text| text.trim().to_owned());
        };
        let digits = text.replace('_', "");
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find(|(prefix, _)| digits.starts_with(prefix));
        let decimal = radix.and_then(|(_, radix)| u128::from_str_radix(&digits[2..], radix).ok());
        Some(decimal.map_or(digits, |number| number.to_string()))
    }
}

/// Something wrong at a line of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LineError {
    pub(crate) line: usize,
    pub(crate) message: String,
}

impl LineError {
    pub(crate) fn new(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into() }
    }

    pub(crate) fn too_deep(line: usize) -> Self {
        Self::new(line, format!("nesting is deeper than the limit of {MOST_LEVELS} levels"))
    }

    pub(crate) fn located(&self, path: &Path) -> String {
        format!("{}:{}: {}", crate::base::text::path(path), self.line, self.message)
    }
}

/// Reads `text` in `format`; without one, as TOML if all of it is TOML, and else as INI.
pub(crate) fn parse(text: &str, format: Option<FileFormat>) -> Result<Document, LineError> {
    match format {
        Some(FileFormat::Toml) => toml::parse(text),
        Some(FileFormat::Ini) => ini::parse(text),
        Some(FileFormat::Phil) => {
            Err(LineError::new(1, "this program was built without support for PHIL files"))
        }
        None => toml::parse(text).or_else(|not_toml| match ini::parse(text) {
            Ok(document) => Ok(warn_of_escapes(document, text, &not_toml)),
            Err(not_ini) if not_toml.line > not_ini.line => Err(not_toml),
            Err(not_ini) => Err(not_ini),
        }),
    }
}

/// One slip makes a TOML file INI, where `"a\\b"` means something else. That must not pass unseen.
fn warn_of_escapes(mut document: Document, text: &str, not_toml: &LineError) -> Document {
    for entry in document.sections.iter().flat_map(|section| &section.entries) {
        let written = &text[entry.span.clone()];
        let differs = written.starts_with(['"', '['])
            && written.contains('\\')
            && written.contains('"')
            && !written.contains("\"\"\"");
        if (differs || written.starts_with('{')) && ::toml::de::DeValue::parse(written).is_ok() {
            let what = if differs {
                "backslashes here are kept as written"
            } else {
                "this is text and not a table"
            };
            let why = format!("the file is read as INI, since line {} is not TOML", not_toml.line);
            document.warnings.push(LineError::new(entry.line, format!("{what}: {why}")));
        }
    }
    document
}

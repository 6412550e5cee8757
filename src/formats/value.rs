//! A value as a file has it.

use super::{Kind, inline, list};
use crate::base::secret;

/// A value as written. What it means depends on the option that receives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Quoted text, or a TOML date.
    Text(String),
    /// Unquoted text, or a TOML boolean.
    Plain(String),
    /// Text in a format whose lists are never text, so that it is one item.
    Whole(String),
    /// YAML's and JSON's null, which leaves the key to lower layers.
    Null,
    /// A number, as it is spelt.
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
    Words(Vec<String>),
}

/// Whether unquoted text is a number that would print back the same, as `007` and `1.10` would not.
pub(crate) fn is_exact_number(text: &str) -> bool {
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        return false;
    }
    let has_no_extra_zero = text == "0" || !text.trim_start_matches('-').starts_with('0');
    has_no_extra_zero && text.parse::<i64>().is_ok()
        || text.parse::<f64>().is_ok_and(|n| n.is_finite() && format!("{n:?}") == text)
}

impl Value {
    /// The scalar of this `kind` that is written as `text`.
    pub(crate) fn scalar(kind: Kind, text: &str) -> Self {
        match kind {
            Kind::Plain => Self::Plain(text.to_owned()),
            Kind::Number => Self::Number(text.to_owned()),
            Kind::Whole => Self::Whole(text.to_owned()),
            Kind::Null => Self::Null,
            Kind::Empty => Self::Empty,
            Kind::Bare => Self::Bare,
            _ => Self::Text(text.to_owned()),
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Text(_) => Kind::Text,
            Self::Plain(_) => Kind::Plain,
            Self::Number(_) => Kind::Number,
            Self::Whole(_) => Kind::Whole,
            Self::Null => Kind::Null,
            Self::Empty => Kind::Empty,
            Self::Bare => Kind::Bare,
            Self::Lines(_) => Kind::Lines,
            Self::Words(_) => Kind::Words,
            Self::List(_) => Kind::List,
            Self::Table(_) => Kind::Table,
        }
    }

    /// The value as TOML would hold it, in the form that [`spell`](super::spell) takes: a
    /// [`Number`](Self::Number) is anything without quotes.
    pub(crate) fn for_toml(&self) -> Self {
        match self {
            Self::Bare => Self::Number("true".to_owned()),
            Self::Plain(text) if matches!(&**text, "true" | "false") || is_exact_number(text) => {
                Self::Number(text.clone())
            }
            Self::Number(_) | Self::Null => self.clone(),
            Self::List(items) => Self::List(items.iter().map(Self::for_toml).collect()),
            Self::Table(members) => Self::Table(
                members
                    .iter()
                    .map(|(key, line, value)| (key.clone(), *line, value.for_toml()))
                    .collect(),
            ),
            _ => Self::Text(self.text().unwrap_or_default()),
        }
    }
    /// Whether the value is a table, or a list with one somewhere inside.
    pub(crate) fn holds_table(&self) -> bool {
        match self {
            Self::List(items) => items.iter().any(Self::holds_table),
            other => matches!(other, Self::Table(_)),
        }
    }

    /// The value as it may be printed.
    pub(crate) fn masked(&self, is_secret: bool) -> Self {
        match self {
            Self::List(items) => {
                return Self::List(items.iter().map(|item| item.masked(is_secret)).collect());
            }
            Self::Table(members) => {
                let member = |(key, line, value): &(String, usize, Self)| {
                    (key.clone(), *line, value.masked(is_secret || secret::is_secret_name(key)))
                };
                return Self::Table(members.iter().map(member).collect());
            }
            _ => {}
        }
        match self.text().filter(|text| secret::hides(text.as_ref(), is_secret)) {
            Some(_) if is_secret => Self::Text(secret::MASK.to_owned()),
            Some(text) => Self::Text(secret::masked(&text)),
            None => self.clone(),
        }
    }

    /// The value as one text, unless it is a list or a table.
    #[inline(never)]
    pub(crate) fn text(&self) -> Option<String> {
        match self {
            Self::Text(text) | Self::Plain(text) | Self::Whole(text) | Self::Number(text) => {
                Some(text.clone())
            }
            Self::Lines(lines) => Some(lines.join("\n")),
            Self::Words(words) => Some(words.join(" ")),
            Self::Empty => Some(String::new()),
            Self::Bare | Self::Null | Self::List(_) | Self::Table(_) => None,
        }
    }

    /// The value as a list. Text is split at `delimiter`.
    pub(crate) fn items(&self, delimiter: char) -> Result<Vec<Self>, &'static str> {
        let texts = match self {
            Self::List(items) => return Ok(items.clone()),
            Self::Number(_) | Self::Whole(_) | Self::Table(_) => return Ok(vec![self.clone()]),
            Self::Bare => return Err("a value is needed"),
            Self::Empty | Self::Null => Vec::new(),
            // The layout of flake8's and pylint's files: one list with commas, wrapped.
            Self::Lines(lines) if lines.iter().any(|line| line.ends_with(delimiter)) => {
                let mut items = Vec::new();
                for line in lines {
                    items.append(&mut list::split(line, delimiter)?);
                    if items.len() > super::MOST_ITEMS {
                        return Err(list::TOO_LONG);
                    }
                }
                items
            }
            Self::Lines(lines) => list::lines(lines.iter().map(String::as_str)),
            Self::Words(words) => words
                .iter()
                .map(|word| word.trim_end_matches(',').to_owned())
                .filter(|word| !word.is_empty())
                .collect(),
            Self::Text(text) => list::split(text, delimiter)?,
            Self::Plain(text) => match list::nested(text) {
                Some(lists) => {
                    let list = |items: Vec<String>| {
                        Self::List(items.into_iter().map(Self::Text).collect())
                    };
                    return Ok(lists.into_iter().map(list).collect());
                }
                None => list::split(text, delimiter)?,
            },
        };
        Ok(texts.into_iter().map(Self::Text).collect())
    }

    /// What the text of a variable gives a list: a JSON array is read as JSON.
    pub(crate) fn of_variable(self) -> Self {
        let Self::Plain(text) = &self else { return self };
        inline::json(text).filter(|json| matches!(json, Self::List(_))).unwrap_or(self)
    }

    /// A table's keys as `KEY=VALUE` items. A key inside another has a dotted name.
    pub(crate) fn pairs(members: &[(String, usize, Self)]) -> Result<Vec<Self>, &'static str> {
        let mut pairs = Vec::new();
        for (key, _, value) in members.iter().filter(|(.., value)| *value != Self::Null) {
            let texts = match value {
                Self::Table(inner) => Self::pairs(inner)?
                    .iter()
                    .map(|pair| format!("{key}.{}", pair.text().unwrap_or_default()))
                    .collect(),
                Self::Bare => vec![key.clone()],
                _ => vec![format!(
                    "{key}={}",
                    value.text().ok_or("a key of the table holds a list")?
                )],
            };
            pairs.extend(texts.into_iter().map(Self::Whole));
        }
        Ok(pairs)
    }

    /// Like [`items`](Self::items), where text is a list only if it is written as one.
    pub(crate) fn unsplit_items(&self) -> Result<Vec<Self>, &'static str> {
        let is_written_as_list = |text: &str| {
            text == "[]"
                || text.strip_prefix('[').is_some_and(|rest| rest.starts_with(['"', '\'', '[']))
        };
        match self {
            Self::Plain(text) if is_written_as_list(text) => self.items(','),
            Self::Text(_) | Self::Plain(_) => Ok(vec![self.clone()]),
            _ => self.items(','),
        }
    }

    /// Like [`text`](Self::text), with `0x10` and `1_000` as a number parser expects them.
    pub(crate) fn number(&self) -> Option<String> {
        match self {
            Self::Number(text) => Some(Self::decimal(text)),
            _ => self.text().map(|text| text.trim().to_owned()),
        }
    }

    /// A number as a format spells it, in the decimal digits that Rust's parsers take.
    pub(crate) fn decimal(text: &str) -> String {
        // YAML writes infinity as `.inf`.
        let is_word = text.contains('.') && text.ends_with(char::is_alphabetic);
        let digits = text.replace(if is_word { '.' } else { '_' }, "");
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find(|(prefix, _)| digits.starts_with(prefix));
        let decimal = radix.and_then(|(_, radix)| u128::from_str_radix(&digits[2..], radix).ok());
        decimal.map_or(digits, |number| number.to_string())
    }
}

//! The ways in which one written scalar can be given to a type.

use crate::base::text;
use crate::formats::{Entry, FileFormat, Kind, Value, is_exact_number};

/// The kind of scalar that a type asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Bool,
    Int,
    Float,
    Text,
}

/// The call that a visitor gets for a scalar. Hand-written visitors often take only the one that
/// their usual format makes, so a signed number differs from an unsigned one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Bool,
    Signed,
    Unsigned,
    Float,
    Text,
    /// A TOML date, which the `toml` crate gives as a table with one private key.
    Date,
}

impl From<Scalar> for Reading {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Bool => Self::Bool,
            Scalar::Int => Self::Signed,
            Scalar::Float => Self::Float,
            Scalar::Text => Self::Text,
        }
    }
}

/// A scalar as its layer has it.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    /// The reading that the file's format gives it, or that was chosen for it. `None` for text with
    /// no type, as in a variable or an INI file.
    pub(super) reading: Option<Reading>,
}

impl<'a> Written<'a> {
    /// A scalar that is in no file, or in one whose format has no types.
    pub(super) fn loose(kind: Kind, text: &'a str) -> Self {
        let untyped = Self { kind, text, reading: None };
        Self { reading: (kind != Kind::Plain).then(|| untyped.guess()), ..untyped }
    }

    /// The scalar `entry` as the serde crate of its format would give it.
    pub(super) fn of(entry: Entry<'a>) -> Self {
        let (kind, text, format) = (entry.kind(), entry.text(), entry.format());
        let reading = match kind {
            _ if !entry.has_unique_keys() => return Self::loose(kind, text),
            Kind::Plain
                if matches!(text, "true" | "True" | "TRUE" | "false" | "False" | "FALSE") =>
            {
                Reading::Bool
            }
            Kind::Number if Value::decimal(text).parse::<i128>().is_err() => Reading::Float,
            Kind::Number if format == FileFormat::Toml => Reading::Signed,
            Kind::Number => Reading::Unsigned,
            // Text has quotes around it, and a date has none.
            Kind::Text if format == FileFormat::Toml && is_unquoted(entry) => Reading::Date,
            _ => Reading::Text,
        };
        Self { kind, text, reading: Some(reading) }
    }

    /// The scalar's own reading. Text with no type is a number or a boolean only if it would print
    /// back the same.
    pub(super) fn guess(self) -> Reading {
        let Self { kind, text, reading } = self;
        let is_number = || kind == Kind::Number || kind == Kind::Plain && is_exact_number(text);
        reading.unwrap_or_else(|| match kind {
            Kind::Bare => Reading::Bool,
            Kind::Plain | Kind::Number if matches!(text, "true" | "false") => Reading::Bool,
            _ if !is_number() => Reading::Text,
            _ if self.number::<i128>().is_some() => Reading::Signed,
            _ => Reading::Float,
        })
    }

    pub(super) fn boolean(self) -> Option<bool> {
        if self.kind == Kind::Bare { Some(true) } else { text::boolean(self.text) }
    }

    pub(super) fn number<T: std::str::FromStr>(self) -> Option<T> {
        let spelt_out = || Value::decimal(self.text).parse().ok();
        self.text.trim().parse().ok().or_else(|| (self.kind == Kind::Number).then(spelt_out)?)
    }

    /// Whether the text can be read that way at all.
    pub(super) fn allows(self, reading: Reading) -> bool {
        match reading {
            _ if self.kind == Kind::Null => false,
            Reading::Bool => self.boolean().is_some(),
            Reading::Signed | Reading::Unsigned => self.number::<i128>().is_some(),
            Reading::Float => self.number::<f64>().is_some(),
            Reading::Text => self.kind != Kind::Bare,
            Reading::Date => false,
        }
    }

    /// The other readings that the text allows, the likeliest first.
    pub(super) fn alternatives(self) -> Vec<Reading> {
        use Reading::{Bool, Float, Signed, Text, Unsigned};
        let own = self.guess();
        let all = [Unsigned, Signed, Text, Float, Bool].into_iter();
        all.filter(|reading| *reading != own && self.allows(*reading)).collect()
    }

    /// The scalar as a TOML file would hold it, where a [`Value::Number`] is anything without quotes.
    pub(super) fn value(self) -> Value {
        let digits = || match self.kind {
            Kind::Number => Value::decimal(self.text),
            _ => self.text.trim().to_owned(),
        };
        let unquoted = match (self.kind, self.guess()) {
            (Kind::Null, _) => return Value::Null,
            (Kind::Empty, _) => return Value::Empty,
            (_, Reading::Bool) => self.boolean().map(|on| on.to_string()),
            (Kind::Bare, _) => return Value::Bare,
            (_, Reading::Signed | Reading::Unsigned) => {
                self.number::<i128>().map(|n| n.to_string())
            }
            (_, Reading::Float) if is_exact_number(&digits()) => Some(digits()),
            (_, Reading::Float) => self.number::<f64>().map(|n| format!("{n:?}").to_lowercase()),
            (_, Reading::Text | Reading::Date) => None,
        };
        unquoted.map_or_else(|| Value::Text(self.text.to_owned()), Value::Number)
    }
}

fn is_unquoted(entry: Entry<'_>) -> bool {
    !entry.text().is_empty() && entry.span().len() == entry.text().len()
}

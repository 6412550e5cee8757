//! Writing JSON. The lean library never reads JSON with a library, so this spares its users one.

use std::fmt::{self, Display, Write as _};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Json {
    #[default]
    Null,
    Bool(bool),
    /// A number, as text that is already in JSON's syntax.
    Number(String),
    Text(String),
    List(Vec<Json>),
    Object(Vec<(String, Json)>),
}

impl Json {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// An object with no members yet.
    pub(crate) const OBJECT: Self = Self::Object(Vec::new());

    #[cfg(feature = "spec")]
    pub(crate) fn object<K: Into<String>>(members: impl IntoIterator<Item = (K, Self)>) -> Self {
        Self::Object(members.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }

    /// Adds a member to an object.
    #[inline(never)]
    pub(crate) fn add(&mut self, key: &str, value: Self) {
        if let Self::Object(members) = self {
            members.push((key.to_owned(), value));
        }
    }

    #[inline(never)]
    pub(crate) fn with(mut self, key: &str, value: Self) -> Self {
        self.add(key, value);
        self
    }

    #[inline(never)]
    pub(crate) fn with_text(self, key: &str, text: &str) -> Self {
        self.with(key, Self::text(text))
    }

    #[inline(never)]
    pub(crate) fn texts<S: Into<String>>(items: impl IntoIterator<Item = S>) -> Self {
        Self::List(items.into_iter().map(Self::text).collect())
    }

    /// `text` as a number, in JSON's spelling, which has no `08` and no `+1`.
    #[inline(never)]
    pub(crate) fn number(text: &str) -> Option<Self> {
        Self::whole(text).or_else(|| text.parse().ok().map(Self::float))
    }

    #[inline(never)]
    pub(crate) fn whole(text: &str) -> Option<Self> {
        text.parse::<i128>().ok().map(|number| Self::Number(number.to_string()))
    }

    /// The JSON text, with each member of an object on a line of its own.
    pub(crate) fn indented(&self, depth: usize) -> String {
        let (mut out, margin) = (String::new(), 2 * depth + 2);
        let mut line = |key: Option<&str>, value: &Self| {
            let comma = if out.is_empty() { "" } else { "," };
            let key = key.map(|key| format!("{}: ", Quoted(key))).unwrap_or_default();
            let _ = write!(out, "{comma}\n{:margin$}{key}{}", "", value.indented(depth + 1));
        };
        let (open, close) = match self {
            Self::Object(members) if !members.is_empty() => {
                members.iter().for_each(|(key, value)| line(Some(key), value));
                ('{', '}')
            }
            Self::List(items) if items.iter().any(|item| matches!(item, Self::Object(_))) => {
                items.iter().for_each(|item| line(None, item));
                ('[', ']')
            }
            _ => return self.to_string(),
        };
        format!("{open}{out}\n{:1$}{close}", "", 2 * depth)
    }

    /// A number. JSON has no infinity and no NaN, so those become text.
    pub(crate) fn float(number: f64) -> Self {
        if number.is_finite() {
            Self::Number(format!("{number:?}"))
        } else {
            Self::Text(number.to_string())
        }
    }
}

/// A double-quoted string, valid in both JSON and TOML, and safe on a terminal.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        let plain = self
            .0
            .bytes()
            .take_while(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\'))
            .count();
        f.write_str(&self.0[..plain])?;
        for c in self.0[plain..].chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                '\n' => f.write_str("\\n")?,
                '\t' => f.write_str("\\t")?,
                c if crate::base::text::is_unprintable(c) => write!(f, "\\u{:04x}", u32::from(c))?,
                c => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}

impl Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index: usize| if index == 0 { "" } else { ", " };
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => value.fmt(f),
            Self::Number(digits) => f.write_str(digits),
            Self::Text(text) => Quoted(text).fmt(f),
            Self::List(items) => {
                f.write_char('[')?;
                items
                    .iter()
                    .enumerate()
                    .try_for_each(|(i, item)| write!(f, "{}{item}", comma(i)))?;
                f.write_char(']')
            }
            Self::Object(members) => {
                f.write_char('{')?;
                for (i, (key, value)) in members.iter().enumerate() {
                    f.write_str(comma(i))?;
                    Quoted(key).fmt(f)?;
                    f.write_str(": ")?;
                    value.fmt(f)?;
                }
                f.write_char('}')
            }
        }
    }
}

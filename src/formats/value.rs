//! A value as a file has it.

use super::list;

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

impl Value {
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
        list::json_array(text)
            .map_or(self, |items| Self::List(items.into_iter().map(Self::Text).collect()))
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

//! One key of a table, as the `config` commands show it.

use super::node::is_exact_number;
use crate::Origin;
use crate::base::json::Json;
use crate::base::{secret, sort, text};
use crate::formats::{Value, spell};

pub(crate) struct Leaf {
    /// The table's own name comes first.
    pub(crate) path: Vec<String>,
    /// An empty [`Value::Table`] for a section with no keys.
    pub(crate) value: Value,
    pub(crate) origin: Origin,
    /// The whole table is marked as secret.
    pub(crate) secret: bool,
}

impl Leaf {
    pub(crate) fn key(&self) -> String {
        spell::dotted(&self.path)
    }

    pub(crate) fn is_section(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    fn masked(&self) -> Value {
        masked(&self.value, self.secret || secret::is_secret_name(&self.path.join(".")))
    }

    pub(crate) fn has_secret(&self) -> bool {
        self.masked() != self.value
    }

    /// Masked and printable.
    pub(crate) fn show(&self) -> String {
        let one = |value: &Value| match value.text() {
            Some(text) if !text.is_empty() && !text.contains([' ', ',']) => text,
            _ => spell::portable(&typed(value)),
        };
        text::printable(&match self.masked() {
            Value::List(items) if !items.is_empty() => {
                items.iter().map(one).collect::<Vec<_>>().join(", ")
            }
            value => one(&value),
        })
    }

    /// Masked.
    pub(crate) fn json(&self) -> Json {
        json(&typed(&self.masked()))
    }

    /// Unmasked, one for each item.
    pub(crate) fn words(&self) -> Vec<String> {
        let one = |value: &Value| value.text().unwrap_or_else(|| spell::portable(&typed(value)));
        match &self.value {
            Value::List(items) => items.iter().map(one).collect(),
            value => vec![one(value)],
        }
    }
}

fn masked(value: &Value, all: bool) -> Value {
    match value {
        Value::List(items) => Value::List(items.iter().map(|item| masked(item, all)).collect()),
        Value::Table(members) => {
            let member = |(key, line, value): &(String, usize, Value)| {
                (key.clone(), *line, masked(value, all || secret::is_secret_name(key)))
            };
            Value::Table(members.iter().map(member).collect())
        }
        _ if all => Value::Text(secret::MASK.to_owned()),
        _ => value
            .text()
            .filter(|text| secret::hides(text.as_ref(), false))
            .map_or_else(|| value.clone(), |text| Value::Text(secret::masked(&text))),
    }
}

/// The value as TOML would hold it, in the form that [`spell`] takes.
pub(crate) fn typed(value: &Value) -> Value {
    match value {
        Value::Bare => Value::Number("true".to_owned()),
        Value::Plain(text) if matches!(&**text, "true" | "false") || is_exact_number(text) => {
            Value::Number(text.clone())
        }
        Value::Number(_) | Value::Null => value.clone(),
        Value::List(items) => Value::List(items.iter().map(typed).collect()),
        Value::Table(members) => {
            let mut members: Vec<_> = members
                .iter()
                .map(|(key, line, value)| (key.clone(), *line, typed(value)))
                .collect();
            sort::by(&mut members, |a, b| a.0.cmp(&b.0));
            Value::Table(members)
        }
        _ => Value::Text(value.text().unwrap_or_default()),
    }
}

fn json(value: &Value) -> Json {
    match value {
        Value::List(items) => Json::List(items.iter().map(json).collect()),
        Value::Table(members) => {
            Json::Object(members.iter().map(|(key, _, value)| (key.clone(), json(value))).collect())
        }
        Value::Number(_) => {
            let text = value.number().unwrap_or_default();
            Json::number(&text).unwrap_or(Json::Bool(text == "true"))
        }
        Value::Null => Json::Null,
        _ => Json::text(value.text().unwrap_or_default()),
    }
}

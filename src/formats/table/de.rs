//! A serde deserializer over a merged table. INI has only text, so the target type decides how a
//! value is read, and every error names its file, line and key.

use std::fmt;

use serde_core::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde_core::de::{self, DeserializeOwned, IntoDeserializer, Visitor};

use super::node::{Content, Node, is_exact_number};
use crate::Error;
use crate::base::{secret, text};
use crate::formats::{Value, list};

impl Node {
    /// `name` is what messages call it.
    pub(crate) fn read<T: DeserializeOwned>(
        self,
        name: &str,
        secret: bool,
    ) -> Result<T, TableError> {
        let reader = Reader { path: Vec::new(), node: self, key: name.to_owned(), secret };
        reader.placed(T::deserialize)
    }
}

#[derive(Debug)]
pub(crate) struct TableError {
    message: String,
    placed: bool,
    pub(crate) cause: Cause,
    /// The keys that lead to the value, or to the field that is missing. A list's items add none.
    pub(crate) path: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Value,
    Missing,
    Unknown,
    /// One field is set in two spellings.
    Twice,
}

impl From<TableError> for Error {
    fn from(fault: TableError) -> Self {
        Self::value(fault.message)
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for TableError {}

impl de::Error for TableError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), placed: false, cause: Cause::Value, path: Vec::new() }
    }

    fn missing_field(field: &'static str) -> Self {
        Self {
            cause: Cause::Missing,
            path: vec![field.to_owned()],
            ..fault(&format!("missing field `{field}`"))
        }
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        let advice = text::suggestion(field, expected);
        let message = if advice.is_empty() {
            de::value::Error::unknown_field(field, expected).to_string()
        } else {
            format!("unknown field `{field}`{advice}")
        };
        Self { cause: Cause::Unknown, ..fault(&message) }
    }
}

fn fault(message: &str) -> TableError {
    de::Error::custom(message)
}

const NUMBER_COMMA: &str =
    "a comma separates the items of a list; write numbers with no comma in them";

/// `1,5` may be one number or two.
fn is_ambiguous(text: &str) -> bool {
    !text.contains(char::is_alphabetic) && !text.starts_with('[') && list::has_number_comma(text)
}

/// What turns serde's words into a message.
struct Place {
    path: Vec<String>,
    prefix: String,
    secret: bool,
}

impl Place {
    fn on(&self, fault: TableError) -> TableError {
        if fault.placed {
            return fault;
        }
        // serde quotes the value, except where it speaks of a field.
        let speaks_of_field = matches!(fault.cause, Cause::Missing | Cause::Unknown);
        let cause = if self.secret && !speaks_of_field {
            "invalid value".to_owned()
        } else {
            text::brief(&secret::masked(&fault.message))
        };
        let path = [&self.path[..], &fault.path].concat();
        TableError { message: format!("{}: {cause}", self.prefix), placed: true, path, ..fault }
    }
}

struct Reader {
    /// The keys that lead to it, as the files spell them.
    path: Vec<String>,
    node: Node,
    key: String,
    secret: bool,
}

impl Reader {
    fn place(&self) -> Place {
        let origin = self
            .node
            .origin
            .as_ref()
            .filter(|origin| **origin != crate::Origin::Default)
            .map(|origin| format!("{origin}: "))
            .unwrap_or_default();

        Place {
            path: self.path.clone(),
            prefix: format!("{origin}in '{}'", text::brief(&self.key)),
            secret: self.secret || secret::is_secret_name(&self.key),
        }
    }

    fn placed<T>(self, read: impl FnOnce(Self) -> Result<T, TableError>) -> Result<T, TableError> {
        let place = self.place();
        read(self).map_err(|fault| place.on(fault))
    }

    fn single(&self) -> Result<&Value, TableError> {
        match &self.node.content {
            Content::Values(values) if values.len() == 1 => Ok(&values[0]),
            Content::Values(_) => Err(fault("the key is repeated, but takes one value")),
            _ => Err(fault("expected one value, not a table or list")),
        }
    }

    fn text(&self) -> Result<String, TableError> {
        self.single()?.text().ok_or_else(|| fault("expected one value"))
    }

    fn number<T: std::str::FromStr>(&self, expected: &str) -> Result<T, TableError> {
        let text = self.single()?.number().unwrap_or_default();
        text.parse().map_err(|_| fault(&format!("invalid value '{text}': expected {expected}")))
    }

    fn is_absent(&self) -> bool {
        self.node.origin.is_none()
    }

    /// A table's members. A key that spells one of `fields` in another case or with other separators is that field.
    fn members(self, fields: &[&str]) -> Result<Vec<(String, Self)>, TableError> {
        let Content::Table(members) = self.node.content else {
            return Err(fault("expected a table"));
        };
        let mut found: Vec<(String, Self)> = Vec::new();
        for (key, node) in members {
            let field = fields
                .iter()
                .find(|field| **field == key)
                .or_else(|| fields.iter().find(|field| text::same(field, &key)));
            let reader = Self {
                path: [&self.path[..], std::slice::from_ref(&key)].concat(),
                node,
                key: if self.key.is_empty() { key.clone() } else { format!("{}.{key}", self.key) },
                secret: self.secret,
            };
            match field.and_then(|field| found.iter_mut().find(|(known, _)| known == field)) {
                Some((_, known)) if known.node.layer == reader.node.layer => {
                    let twice = fault("it is set twice, in two spellings");
                    return Err(reader.place().on(TableError { cause: Cause::Twice, ..twice }));
                }
                Some((_, known)) if known.node.layer < reader.node.layer => *known = reader,
                Some(_) => {}
                None => found.push((field.map_or(key, |field| (*field).to_owned()), reader)),
            }
        }
        Ok(found)
    }

    fn map<'de>(
        self,
        fields: &[&str],
    ) -> Result<
        MapDeserializer<'de, impl Iterator<Item = (Self, Self)> + use<'de>, TableError>,
        TableError,
    > {
        // A key is read like a value, so that a map can have numbers for keys and an unknown field gets its line.
        let keyed = |(key, value): (String, Self)| {
            (
                Self {
                    node: value.node.item(Value::Text(key)),
                    path: value.path.clone(),
                    key: value.key.clone(),
                    secret: false,
                },
                value,
            )
        };
        Ok(MapDeserializer::new(self.members(fields)?.into_iter().map(keyed)))
    }
}

impl IntoDeserializer<'_, TableError> for Reader {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! numbers {
    ($($method:ident $visit:ident $expected:literal,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
            self.placed(|reader| visitor.$visit(reader.number($expected)?))
        }
    )*};
}

macro_rules! same_as {
    ($target:ident: $($method:ident($($unused:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $unused,)* visitor: V) -> Result<V::Value, TableError> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader {
    type Error = TableError;

    /// With no type to go by, unquoted text is a number or a boolean only if it would print back the same.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
        match (&self.node.content, self.single()) {
            (Content::Table(_), _) => self.deserialize_map(visitor),
            (_, Err(_) | Ok(Value::List(_) | Value::Lines(_))) => self.deserialize_seq(visitor),
            (_, Ok(Value::Bare)) => self.deserialize_bool(visitor),
            (_, Ok(Value::Null)) => visitor.visit_unit(),
            (_, Ok(Value::Plain(text))) if matches!(&**text, "true" | "false") => {
                self.deserialize_bool(visitor)
            }
            (_, Ok(value))
                if matches!(value, Value::Number(_))
                    || matches!(value, Value::Plain(text) if is_exact_number(text)) =>
            {
                if self.number::<i64>("").is_ok() {
                    self.deserialize_i64(visitor)
                } else {
                    self.deserialize_f64(visitor)
                }
            }
            _ => self.deserialize_string(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
        self.placed(|reader| {
            let text =
                if *reader.single()? == Value::Bare { "true".to_owned() } else { reader.text()? };
            visitor.visit_bool(
                text::boolean(&text).ok_or_else(|| {
                    fault(&format!("invalid value '{text}': expected true or false"))
                })?,
            )
        })
    }

    numbers! {
        deserialize_i64 visit_i64 "a whole number",
        deserialize_i128 visit_i128 "a whole number",
        deserialize_u64 visit_u64 "a whole number that is not negative",
        deserialize_u128 visit_u128 "a whole number that is not negative",
        deserialize_f64 visit_f64 "a number",
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
        self.placed(|reader| visitor.visit_string(reader.text()?))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
        if self.is_absent()
            || self.single().is_ok_and(|value| matches!(value, Value::Empty | Value::Null))
        {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, TableError> {
        self.placed(|reader| visitor.visit_newtype_struct(reader))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
        self.placed(|reader| {
            let values = match &reader.node.content {
                Content::Values(values) => &values[..],
                Content::Table(_) if reader.is_absent() => &[],
                Content::List(items) => {
                    let item = |node: &Node| Self {
                        node: node.clone(),
                        path: reader.path.clone(),
                        key: reader.key.clone(),
                        secret: reader.secret,
                    };
                    return SeqDeserializer::new(items.iter().map(item)).deserialize_any(visitor);
                }
                Content::Table(_) => return Err(fault("expected a list, not a table")),
            };
            let mut items = Vec::new();
            for value in values {
                if matches!(value, Value::Plain(text) if is_ambiguous(text)) {
                    return Err(fault(NUMBER_COMMA));
                }
                items.extend(value.items(',').map_err(fault)?);
            }

            let items = items.into_iter().map(|item| Self {
                node: reader.node.item(item),
                path: reader.path.clone(),
                key: reader.key.clone(),
                secret: reader.secret,
            });
            SeqDeserializer::new(items).deserialize_any(visitor)
        })
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TableError> {
        self.deserialize_struct("", &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, TableError> {
        self.placed(|reader| reader.map(fields)?.deserialize_any(visitor))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, TableError> {
        self.placed(|reader| match reader.node.content {
            Content::Table(_) => {
                visitor.visit_enum(MapAccessDeserializer::new(reader.map(variants)?))
            }
            _ => visitor.visit_enum(reader.text()?.into_deserializer()),
        })
    }

    same_as!(deserialize_i64: deserialize_i8() deserialize_i16() deserialize_i32());
    same_as!(deserialize_u64: deserialize_u8() deserialize_u16() deserialize_u32());
    same_as!(deserialize_f64: deserialize_f32());
    same_as!(deserialize_string: deserialize_str() deserialize_char() deserialize_identifier());
    same_as!(deserialize_string: deserialize_bytes() deserialize_byte_buf());
    same_as!(deserialize_unit: deserialize_ignored_any() deserialize_unit_struct(&'static str));
    same_as!(deserialize_seq: deserialize_tuple(usize));
    same_as!(deserialize_seq: deserialize_tuple_struct(&'static str, usize));
}

//! A serde deserializer over a tree of settings, which also puts the probes in that tree to the type.
//!
//! A visitor gets each scalar as it is written. serde's own visitors would refuse any kind but the
//! one that they ask for, so they get that kind at once, where the text allows it.

use std::any::type_name;
use std::hash::{DefaultHasher, Hash as _, Hasher as _};

use serde_core::de::value::{BorrowedStrDeserializer, UsizeDeserializer};
use serde_core::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::fault::{
    Cause, Fault, Names, Question, SENTINEL, STOP, STRANGER, Signal, Wants, is_serdes_own,
};
use super::node::{Content, Key, Node, Probe};
use super::sample::Sample;
use super::scalar::{Reading, Scalar, Written};
use super::source::{Source, Unread};
use crate::base::text;
use crate::formats::{FileFormat, Kind, Value, list};

/// The names by which the `toml` crate's own types ask a deserializer for a date or a span.
const TOML_DATE: &str = "$__toml_private_Datetime";
const TOML_DATE_KEY: &str = "$__toml_private_datetime";
const SPANNED: &str = "$__serde_spanned_private_Spanned";

impl Node {
    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T, Fault> {
        T::deserialize(NodeReader::of(Source::Node(self), type_name::<T>()))
    }
}

#[derive(Clone, Copy)]
struct NodeReader<'a> {
    source: Source<'a>,
    /// The source's key, while that is being read in place of its value.
    key: Option<(&'a str, Key)>,
    /// The name of the type that is being read.
    seed: &'static str,
}

/// A scalar in the form that a visitor is to get it.
enum Visit<'a> {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Wide(i128),
    Float(f64),
    Text(&'a str),
    Date(&'a str),
    Null,
}

impl<'a> NodeReader<'a> {
    fn of(source: Source<'a>, seed: &'static str) -> Self {
        Self { source, key: None, seed }
    }

    fn probe(self) -> Option<Probe> {
        match (self.key, self.source.content()) {
            (Some((_, Key::Probe(probe))), _) | (None, Some(&Content::Probe(probe))) => Some(probe),
            _ => None,
        }
    }

    /// Ends the reading at a probe, with the signal that answers it.
    fn stop_at_probe(self, wants: &dyn Fn() -> Wants, visitor: &'static str) -> Result<(), Fault> {
        Err(Fault::signal(match self.probe() {
            None => return Ok(()),
            Some(Probe::Ask) => {
                Signal::Asked(Question { wants: wants(), visitor, seed: self.seed })
            }
            Some(Probe::Stop) => Signal::Stopped,
            Some(Probe::Stranger) => Signal::RefusedStranger,
            Some(Probe::Sentinel) => Signal::Accepted,
            Some(_) => Signal::Unsuited,
        }))
    }

    fn scalar(self) -> Option<Written<'a>> {
        match self.key {
            Some((name, Key::Number)) => Some(Written::loose(Kind::Number, name)),
            Some((name, _)) => Some(Written::loose(Kind::Whole, name)),
            None => self.source.scalar(),
        }
    }

    fn is_table(self) -> bool {
        self.key.is_none() && self.source.is_table()
    }

    fn is_list(self) -> bool {
        self.key.is_none() && self.source.is_list()
    }

    fn is_blank(self) -> bool {
        self.key.is_none() && self.source.is_blank()
    }

    /// What the `visitor` that asks for a `wanted` scalar gets. `None` for a list or a table.
    fn visit(self, wanted: Reading, visitor: &'static str) -> Result<Option<Visit<'a>>, Fault> {
        let kind = match wanted {
            Reading::Bool => Scalar::Bool,
            Reading::Signed | Reading::Unsigned => Scalar::Int,
            Reading::Float => Scalar::Float,
            Reading::Text | Reading::Date => Scalar::Text,
        };
        self.stop_at_probe(&|| Wants::Scalar(kind), visitor)?;
        let Some(scalar) = self.scalar() else {
            let refusal = || Err(Fault::value("expected one value, not a list or table"));
            return if is_serdes_own(visitor) { refusal() } else { Ok(None) };
        };
        // YAML gives any scalar as text to a type that asks for text.
        let is_yaml_text = || {
            wanted == Reading::Text
                && self.source.entry().is_some_and(|entry| entry.format() == FileFormat::Yaml)
        };
        let has_no_type = self.key.is_some() || scalar.reading.is_none();
        let reading = match scalar.reading {
            _ if wanted == Reading::Text && self.is_blank() => return Ok(Some(Visit::Text(""))),
            Some(own) if own == wanted => wanted,
            _ if is_serdes_own(visitor) && scalar.kind == Kind::Null => {
                return Err(Fault::value("a value is needed after the key"));
            }
            _ if is_serdes_own(visitor) => wanted,
            _ if (has_no_type || is_yaml_text()) && scalar.allows(wanted) => wanted,
            _ => scalar.guess(),
        };
        Visit::of(scalar, reading).map(Some)
    }

    fn read_scalar<V: Visitor<'a>>(self, wanted: Reading, visitor: V) -> Result<V::Value, Fault> {
        match self.visit(wanted, type_name::<V>())? {
            Some(visit) => visit.to(visitor),
            None => de::Deserializer::deserialize_any(self, visitor),
        }
    }

    fn read_list<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let mut items = Children::of(self.source, &[]);
        let read = visitor.visit_seq(&mut items)?;
        items.end().map(|()| read)
    }

    /// Reads a table. `fields` are its names, if it is a struct.
    fn read_table<V: Visitor<'a>>(self, fields: Names, visitor: V) -> Result<V::Value, Fault> {
        if !self.is_table() && !self.is_blank() {
            return de::Deserializer::deserialize_any(self, visitor);
        }
        let read = visitor.visit_map(Children::of(self.source, fields))?;
        match self.source.content() {
            Some(Content::Trial(_)) => Err(Fault::signal(Signal::Accepted)),
            _ => Ok(read),
        }
    }
}

/// The items of a list that is written as one text.
pub(super) fn split(scalar: Written<'_>) -> Result<Vec<Node>, &'static str> {
    let value = match scalar.kind {
        Kind::Plain if list::is_one_number_or_two(scalar.text) => return Err(list::NUMBER_COMMA),
        Kind::Null => return Err("expected a list"),
        kind => Value::scalar(kind, scalar.text),
    };
    Ok(value.items(',')?.iter().map(|item| Node::untyped("", item)).collect())
}

impl<'a> Visit<'a> {
    fn of(scalar: Written<'a>, reading: Reading) -> Result<Self, Fault> {
        let whole = |number: i128| match (i64::try_from(number), u64::try_from(number)) {
            (Ok(signed), _) if reading == Reading::Signed || signed < 0 => Self::Signed(signed),
            (_, Ok(unsigned)) => Self::Unsigned(unsigned),
            _ => Self::Wide(number),
        };
        let visit = match (reading, scalar.kind) {
            (_, Kind::Null) => Ok(Self::Null),
            (Reading::Bool, _) => {
                let expected = "expected true or false (or yes/no, on/off, 1/0)";
                scalar.boolean().map(Self::Bool).ok_or(expected)
            }
            (Reading::Signed | Reading::Unsigned, _) => {
                scalar.number().map(whole).ok_or("expected a whole number")
            }
            (Reading::Float, _) => scalar.number().map(Self::Float).ok_or("expected a number"),
            (_, Kind::Bare) => Err("a value is needed after the key"),
            (Reading::Text, _) => Ok(Self::Text(scalar.text)),
            (Reading::Date, _) => Ok(Self::Date(scalar.text)),
        };
        visit.map_err(Fault::value)
    }

    fn to<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Bool(on) => visitor.visit_bool(on),
            Self::Signed(number) => visitor.visit_i64(number),
            Self::Unsigned(number) => visitor.visit_u64(number),
            // serde's buffer holds no wider number, and `serde_json` gives one as a float too.
            Self::Wide(number) => visitor.visit_f64(number as f64),
            Self::Float(number) => visitor.visit_f64(number),
            Self::Text(text) => visitor.visit_borrowed_str(text),
            Self::Date(text) => visitor.visit_map(Private::date(text)),
            Self::Null => visitor.visit_unit(),
        }
    }
}

/// The one of `names` that `key` spells, in any letter case and with any separators.
fn spelt<'a>(key: &'a str, names: &[&'a str]) -> &'a str {
    let loosely = || names.iter().find(|name| text::eq_field_name(name, key));
    names.iter().find(|name| **name == key).or_else(loosely).map_or(key, |name| name)
}

/// The members of a table or the items of a list, as serde goes through them.
struct Children<'a> {
    unread: Unread<'a>,
    count: usize,
    fields: Names,
    next: usize,
}

impl<'a> Children<'a> {
    fn of(source: Source<'a>, fields: Names) -> Self {
        let (unread, count) = source.inside();
        Self { unread, count, fields, next: 0 }
    }

    fn key(&self, seed: &'static str) -> Option<NodeReader<'a>> {
        let source = self.unread.first()?;
        let (name, key) = source.key();
        let name = if matches!(source, Source::Node(_)) { spelt(name, self.fields) } else { name };
        Some(NodeReader { source, key: Some((name, key)), seed })
    }

    fn take(&mut self, seed: &'static str) -> Result<NodeReader<'a>, Fault> {
        let source = self.unread.first().ok_or_else(|| Fault::value("a value is missing"))?;
        (self.unread, self.next) = (self.unread.without_first(), self.next + 1);
        Ok(NodeReader::of(source, seed))
    }

    fn end(&self) -> Result<(), Fault> {
        if self.next < self.count {
            return Err(Fault::new(
                Cause::Length,
                format!("expected a list of {} items", self.next),
            ));
        }
        Ok(())
    }
}

impl<'de> de::MapAccess<'de> for Children<'de> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        let key = self.key(type_name::<K::Value>()).map(|key| seed.deserialize(key));
        key.transpose().map_err(|fault| fault.inside(self.next))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        let reader = self.take(type_name::<V::Value>())?;
        let read = match reader.probe() {
            Some(Probe::Sample) => seed.deserialize(Sample::new(reader.seed)),
            _ => seed.deserialize(reader),
        };
        read.map_err(|fault| fault.inside(self.next - 1))
    }

    fn next_entry_seed<K: DeserializeSeed<'de>, V: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: V,
    ) -> Result<Option<(K::Value, V::Value)>, Fault> {
        if self.key("").and_then(NodeReader::probe) == Some(Probe::NoKey) {
            return self.next_value_seed(value).and_then(|_| Err(Fault::signal(Signal::Accepted)));
        }
        let Some(key) = self.next_key_seed(key)? else { return Ok(None) };
        Ok(Some((key, self.next_value_seed(value)?)))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.count.saturating_sub(self.next))
    }
}

impl<'de> de::SeqAccess<'de> for Children<'de> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        if self.next >= self.count {
            return Ok(None);
        }
        de::MapAccess::next_value_seed(self, seed).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        de::MapAccess::size_hint(self)
    }
}

/// The table with private keys that the `toml` crate makes for a date or a span.
struct Private<'a> {
    keys: Names,
    /// The values that are still to be read, last first.
    values: Vec<PrivateValue<'a>>,
}

enum PrivateValue<'a> {
    Text(&'a str),
    Offset(usize),
    Inner(NodeReader<'a>),
}

impl<'a> Private<'a> {
    fn date(text: &'a str) -> Self {
        Self { keys: &[TOML_DATE_KEY], values: vec![PrivateValue::Text(text)] }
    }

    fn spanned(reader: NodeReader<'a>, keys: Names) -> Self {
        let span = reader.source.span();
        let offsets = [span.end, span.start].map(PrivateValue::Offset);
        Self { keys, values: [PrivateValue::Inner(reader)].into_iter().chain(offsets).collect() }
    }
}

impl<'de> de::MapAccess<'de> for Private<'de> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        let Some((key, rest)) = self.keys.split_first() else { return Ok(None) };
        self.keys = rest;
        seed.deserialize(BorrowedStrDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        match self.values.pop() {
            Some(PrivateValue::Text(text)) => seed.deserialize(BorrowedStrDeserializer::new(text)),
            Some(PrivateValue::Offset(at)) => seed.deserialize(UsizeDeserializer::new(at)),
            Some(PrivateValue::Inner(reader)) => seed.deserialize(reader),
            None => Err(Fault::value("a value is missing")),
        }
    }
}

/// An enum's variant: its name, and the node that it holds unless it is written as its name alone.
struct Variant<'a> {
    name: NodeReader<'a>,
    held: Option<Source<'a>>,
}

impl<'a> Variant<'a> {
    fn of(reader: NodeReader<'a>, names: Names, visitor: &'static str) -> Result<Self, Fault> {
        if matches!(reader.probe(), Some(Probe::Name(_) | Probe::Index(_))) {
            return Ok(Self { name: reader, held: None });
        }
        reader.stop_at_probe(&|| Wants::Enum(names), visitor)?;
        let one_of = || Fault::value(&format!("expected one of {}", names.join(", ")));
        let (name, held) = if reader.is_table() {
            let (members, count) = reader.source.inside();
            let only = members.first().filter(|_| count == 1).ok_or_else(one_of)?;
            (only.key().0, Some(only))
        } else {
            let scalar = reader.scalar().filter(|scalar| scalar.allows(Reading::Text));
            (scalar.ok_or_else(one_of)?.text, None)
        };
        // What has a reading was written, or chosen, with the type in mind.
        let is_loose = matches!(reader.source.content(), Some(Content::Scalar(.., None)));
        let name = if is_loose || held.is_some() { spelt(name, names) } else { name };
        Ok(Self { name: NodeReader { key: Some((name, Key::Text)), ..reader }, held })
    }

    fn read<T>(self, read: impl FnOnce(NodeReader<'a>) -> Result<T, Fault>) -> Result<T, Fault> {
        let held = self.held.ok_or_else(|| Fault::value("this choice needs a table of its own"))?;
        read(NodeReader::of(held, type_name::<T>())).map_err(|fault| fault.inside(0))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'de> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Fault> {
        Ok((seed.deserialize(self.name)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'de> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        let Some(held) = self.held else { return Ok(()) };
        NodeReader::of(held, "").stop_at_probe(&|| Wants::Unit, "")
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Fault> {
        self.read(|held| seed.deserialize(held))
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        self.read(|held| de::Deserializer::deserialize_tuple(held, length, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value, Fault> {
        self.read(|held| de::Deserializer::deserialize_struct(held, "", fields, visitor))
    }
}

/// What serde's buffer gets for `Probe::Ask`: this many newtypes, since each newtype struct of the
/// program unwraps one.
struct Newtypes(usize);

impl<'de> de::Deserializer<'de> for Newtypes {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.0.checked_sub(1) {
            Some(fewer) => visitor.visit_newtype_struct(Self(fewer)),
            None => visitor.visit_borrowed_bytes(STRANGER),
        }
    }

    serde_core::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

/// Implements the methods that ask for a scalar with this reading.
macro_rules! scalars {
    ($reading:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            self.read_scalar(Reading::$reading, visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for NodeReader<'de> {
    type Error = Fault;

    scalars!(Bool: deserialize_bool);
    scalars!(Signed: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    scalars!(Unsigned: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    scalars!(Float: deserialize_f32 deserialize_f64);
    scalars!(Text: deserialize_str deserialize_string deserialize_char);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match (self.probe(), self.scalar()) {
            (Some(Probe::Ask), _) => Newtypes(4).deserialize_any(visitor),
            (Some(Probe::Stop), _) => visitor.visit_f64(STOP),
            (Some(Probe::Stranger), _) => visitor.visit_borrowed_bytes(STRANGER),
            (Some(Probe::Sentinel), _) => visitor.visit_borrowed_bytes(SENTINEL),
            (Some(Probe::Index(index)), _) => visitor.visit_u64(index as u64),
            (Some(_), _) => Err(Fault::signal(Signal::Unsuited)),
            (_, Some(scalar)) => Visit::of(scalar, scalar.guess())?.to(visitor),
            _ if self.is_list() => self.read_list(visitor),
            _ => visitor.visit_map(Children::of(self.source, &[])),
        }
    }

    fn deserialize_i128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.scalar().and_then(Written::number) {
            Some(number) if self.probe().is_none() => visitor.visit_i128(number),
            _ => self.read_scalar(Reading::Signed, visitor),
        }
    }

    fn deserialize_u128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.scalar().and_then(Written::number) {
            Some(number) if self.probe().is_none() => visitor.visit_u128(number),
            _ => self.read_scalar(Reading::Unsigned, visitor),
        }
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.stop_at_probe(&|| Wants::Bytes, type_name::<V>())?;
        match self.scalar().filter(|scalar| scalar.allows(Reading::Text)) {
            Some(scalar) if self.source.entry().is_some_and(|e| e.format() == FileFormat::Json) => {
                visitor.visit_borrowed_bytes(scalar.text.as_bytes())
            }
            Some(scalar) => visitor.visit_borrowed_str(scalar.text),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let identifier = match self.probe() {
            Some(Probe::Name(name)) => visitor.visit_str(name),
            Some(Probe::Index(index)) => visitor.visit_u64(index as u64),
            Some(Probe::Stranger) => return visitor.visit_borrowed_bytes(STRANGER),
            _ => {
                self.stop_at_probe(&|| Wants::Identifier, type_name::<V>())?;
                return match self.key {
                    Some((name, Key::Text)) => visitor.visit_borrowed_str(name),
                    _ => self.deserialize_any(visitor),
                };
            }
        };
        identifier.and_then(|identifier| {
            let mut hasher = DefaultHasher::new();
            std::mem::discriminant(&identifier).hash(&mut hasher);
            Err(Fault::signal(Signal::Identified(hasher.finish())))
        })
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.probe() == Some(Probe::Ask) {
            // The signal is only for whoever listens; the reading goes on to what the option holds.
            let _ = Fault::signal(Signal::Optional);
        }
        let is_none = |scalar: Written<'_>| matches!(scalar.kind, Kind::Empty | Kind::Null);
        if self.is_blank() || self.scalar().is_some_and(is_none) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.stop_at_probe(&|| Wants::Unit, type_name::<V>())?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.stop_at_probe(&|| Wants::List, type_name::<V>())?;
        if self.is_list() || self.is_blank() {
            return self.read_list(visitor);
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.stop_at_probe(&|| Wants::Tuple, type_name::<V>())?;
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.stop_at_probe(&|| Wants::Map, type_name::<V>())?;
        self.read_table(&[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match name {
            SPANNED => visitor.visit_map(Private::spanned(self, fields)),
            TOML_DATE => {
                self.stop_at_probe(&|| Wants::Scalar(Scalar::Text), type_name::<V>())?;
                let scalar = self.scalar().ok_or_else(|| Fault::value("expected a date"))?;
                visitor.visit_map(Private::date(scalar.text))
            }
            _ => {
                let expected: &dyn de::Expected = &visitor;
                let words = || if name.is_empty() { expected.to_string() } else { String::new() };
                self.stop_at_probe(&|| Wants::Struct(fields, words()), type_name::<V>())?;
                self.read_table(fields, visitor)
            }
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(Variant::of(self, variants, type_name::<V>())?)
    }
}

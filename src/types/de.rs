//! A serde deserializer over a tree of settings. INI files and variables have only text, so the
//! type decides how a scalar is read.

use serde_core::de::{self, DeserializeOwned, DeserializeSeed, Expected, Visitor};

use super::fault::{Asked, Cause, Fault, probe_bytes};
use super::node::{Content, Node, Scalar};
use super::source::{Inside, Source};
use crate::base::text;
use crate::formats::{Kind, Value, list};

/// The name of the struct by which the `toml` crate asks for a date.
const TOML_DATE: &str = "$__toml_private_Datetime";

/// A key that starts with this gives the number of a field in place of its name.
pub(super) const BY_NUMBER: &str = "\0field ";

impl Node {
    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T, Fault> {
        T::deserialize(Reader::of(Source::Node(self)))
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    source: Source<'a>,
    /// The source's key, while that is being read in place of its value.
    key: Option<&'a str>,
}

impl<'a> Reader<'a> {
    fn of(source: Source<'a>) -> Self {
        Self { source, key: None }
    }

    fn probe(self) -> Option<usize> {
        match (self.key, self.source.content()) {
            (None, Some(Content::Probe(number))) => Some(*number),
            _ => None,
        }
    }

    /// Ends the reading at a probe, with a fault that says what the type wanted.
    #[inline(never)]
    fn stop_at_probe(self, asked: &dyn Fn() -> Asked) -> Result<(), Fault> {
        let Some(number) = self.probe() else { return Ok(()) };
        Err(Fault::probed(number, asked()))
    }

    fn scalar(self) -> Option<(Kind, &'a str)> {
        self.key.map(|key| (Kind::Text, key)).or_else(|| self.source.scalar())
    }

    #[inline(never)]
    fn text(self) -> Result<&'a str, Fault> {
        self.stop_at_probe(&|| Asked::Text)?;
        match self.scalar() {
            Some((Kind::Bare | Kind::Null, _)) => {
                Err(Fault::value("a value is needed after the key"))
            }
            Some((_, text)) => Ok(text),
            None => Err(Fault::value("expected one value, not a list or table")),
        }
    }

    #[inline(never)]
    fn boolean(self) -> Result<bool, Fault> {
        self.stop_at_probe(&|| Asked::Bool)?;
        if matches!(self.scalar(), Some((Kind::Bare, _))) {
            return Ok(true);
        }
        text::boolean(self.text()?)
            .ok_or_else(|| Fault::value("expected true or false (or yes/no, on/off, 1/0)"))
    }

    #[inline(never)]
    fn number<T: std::str::FromStr>(self, asked: Asked) -> Result<T, Fault> {
        self.stop_at_probe(&|| asked.clone())?;
        let expected =
            if asked == Asked::Int { "expected a whole number" } else { "expected a number" };
        let (kind, text) = self.scalar().ok_or_else(|| Fault::value(expected))?;
        let spelt_out = || (kind == Kind::Number).then(|| Value::decimal(text).parse().ok())?;
        text.trim().parse().ok().or_else(spelt_out).ok_or_else(|| Fault::value(expected))
    }

    /// The items of a list that is written as one text.
    #[inline(never)]
    fn split(self) -> Result<Vec<Node>, Fault> {
        let value = match self.scalar() {
            Some((Kind::Plain, text)) if list::is_one_number_or_two(text) => {
                return Err(Fault::value(list::NUMBER_COMMA));
            }
            Some((Kind::Null, _)) | None => return Err(Fault::value("expected a list")),
            Some((kind, text)) => Value::scalar(kind, text),
        };
        let items = value.items(',').map_err(Fault::value)?;
        Ok(items.iter().map(|item| Node::untyped("", item)).collect())
    }

    #[inline(never)]
    fn members(self, fields: &'static [&'static str]) -> Result<Children<'a>, Fault> {
        let is_table = self.source.is_table() || self.source.is_absent();
        if self.key.is_some() || !is_table {
            return Err(Fault::value("expected a table"));
        }
        Ok(Children::of(self.source, fields))
    }
}

fn words_of(visitor: &dyn Expected) -> String {
    visitor.to_string()
}

/// The one of `names` that `key` spells, in any letter case and with any separators.
fn spelt<'a>(key: &'a str, names: &[&'a str]) -> &'a str {
    let loosely = || names.iter().find(|name| text::alike(name, key));
    names.iter().find(|name| **name == key).or_else(loosely).map_or(key, |name| name)
}

/// The members of a table or the items of a list, as serde goes through them.
struct Children<'a> {
    unread: Inside<'a>,
    count: usize,
    fields: &'static [&'static str],
    next: usize,
}

impl<'a> Children<'a> {
    fn of(source: Source<'a>, fields: &'static [&'static str]) -> Self {
        let (unread, count) = source.inside();
        Self { unread, count, fields, next: 0 }
    }

    fn among(nodes: &'a [Node], fields: &'static [&'static str]) -> Self {
        Self { unread: Inside::Nodes(nodes), count: nodes.len(), fields, next: 0 }
    }

    #[inline(never)]
    fn key(&self) -> Result<Option<Reader<'a>>, Fault> {
        let Some(source) = self.unread.first() else { return Ok(None) };
        let key = match source {
            Source::Node(Node { content: Content::Stop, .. }) => {
                return Err(Fault::new(Cause::Stopped, &""));
            }
            Source::Node(node) => spelt(&node.name, self.fields),
            Source::Entry(exact, _) => exact.key(),
        };
        Ok(Some(Reader { source, key: Some(key) }))
    }

    #[inline(never)]
    fn take(&mut self) -> Result<Reader<'a>, Fault> {
        let source = self.unread.first();
        (self.unread, self.next) = (self.unread.without_first(), self.next + 1);
        source.map(Reader::of).ok_or_else(|| Fault::value("a value is missing"))
    }
}

impl<'de> de::MapAccess<'de> for Children<'_> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        let key = self.key()?.map(|key| seed.deserialize(key));
        key.transpose().map_err(|fault| fault.inside(self.next))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        seed.deserialize(self.take()?).map_err(|fault| fault.inside(self.next - 1))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.count.saturating_sub(self.next))
    }
}

impl<'de> de::SeqAccess<'de> for Children<'_> {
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
}

/// An enum's variant: its name, and the node that it holds unless it is written as its name alone.
struct Variant<'a> {
    name: Reader<'a>,
    held: Option<Reader<'a>>,
}

impl<'a> Variant<'a> {
    #[inline(never)]
    fn of(reader: Reader<'a>, names: &'static [&'static str]) -> Result<Self, Fault> {
        reader.stop_at_probe(&|| Asked::Enum(names))?;
        let (name, held) = if reader.key.is_none() && reader.source.is_table() {
            let (members, count) = reader.source.inside();
            let Some(only) = members.first().filter(|_| count == 1) else {
                return Err(Fault::value(&format!("expected one of {}", names.join(", "))));
            };
            (only.name(), Some(Reader::of(only)))
        } else {
            (reader.text()?, None)
        };
        Ok(Self { name: Reader { source: reader.source, key: Some(spelt(name, names)) }, held })
    }

    fn read<T>(self, read: impl FnOnce(Reader<'a>) -> Result<T, Fault>) -> Result<T, Fault> {
        let held = self.held.ok_or_else(|| Fault::value("this choice needs a table of its own"))?;
        read(held).map_err(|fault| fault.inside(0))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Fault> {
        Ok((seed.deserialize(self.name)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        let Some(held) = self.held else { return Ok(()) };
        held.stop_at_probe(&|| Asked::Unit)
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Fault> {
        self.read(|held| seed.deserialize(held))
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Fault> {
        self.read(|held| de::Deserializer::deserialize_tuple(held, length, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.read(|held| de::Deserializer::deserialize_struct(held, "", fields, visitor))
    }
}

/// Has the deserializer's `$method`s, whose other arguments it has no use for, call `$target`.
macro_rules! same_as {
    ($target:ident: $($method:ident($($unused:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $unused,)* visitor: V) -> Result<V::Value, Fault> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if let Some(number) = self.probe() {
            return visitor.visit_bytes(&probe_bytes(number));
        }
        match (self.key, self.scalar()) {
            (Some(key), _) => visitor.visit_str(key),
            (_, Some((Kind::Null, _))) => visitor.visit_unit(),
            (_, Some((kind, text))) => match Scalar::at(self.source.position(), kind, text) {
                Scalar::Bool => self.deserialize_bool(visitor),
                Scalar::Int => self.deserialize_i64(visitor),
                Scalar::Float => self.deserialize_f64(visitor),
                Scalar::Text => self.deserialize_str(visitor),
            },
            _ if self.source.is_list() => self.deserialize_seq(visitor),
            _ => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_bool(self.boolean()?)
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let whole: i128 = self.number(Asked::Int)?;
        match (i64::try_from(whole), u64::try_from(whole)) {
            (Ok(signed), _) => visitor.visit_i64(signed),
            (_, Ok(large)) => visitor.visit_u64(large),
            _ => Err(Fault::value("the number is too large")),
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match u64::try_from(self.number::<i128>(Asked::Int)?) {
            Ok(whole) => visitor.visit_u64(whole),
            Err(_) => self.deserialize_i64(visitor),
        }
    }

    fn deserialize_i128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_i128(self.number(Asked::Int)?)
    }

    fn deserialize_u128<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_u128(self.number(Asked::Int)?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(self.number(Asked::Float)?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text()?)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let field = self.key.and_then(|key| key.strip_prefix(BY_NUMBER)?.parse().ok());
        match (field, self.probe()) {
            (Some(field), _) => visitor.visit_u64(field),
            (_, Some(number)) => visitor.visit_bytes(&probe_bytes(number)),
            _ => self.deserialize_str(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        // The fault is only for whoever listens; the reading goes on to what the option holds.
        let _ = self.stop_at_probe(&|| Asked::Optional);
        let is_absent = self.key.is_none() && self.source.is_absent();
        if is_absent || matches!(self.scalar(), Some((Kind::Empty | Kind::Null, _))) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.stop_at_probe(&|| Asked::Unit)?;
        visitor.visit_unit()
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
        self.stop_at_probe(&|| Asked::List)?;
        let is_list = self.source.is_list() || self.source.is_absent();
        let split = if is_list { Vec::new() } else { self.split()? };
        let mut items =
            if is_list { Children::of(self.source, &[]) } else { Children::among(&split, &[]) };
        let read = visitor.visit_seq(&mut items)?;
        if items.next < items.count {
            return Err(Fault::value(&format!("expected a list of {} items", items.next)));
        }
        Ok(read)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.stop_at_probe(&|| Asked::Tuple)?;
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
        self.stop_at_probe(&|| Asked::Map(words_of(&visitor)))?;
        visitor.visit_map(self.members(&[])?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let date;
        let members = if name == TOML_DATE {
            date = [Node::text(fields.first().copied().unwrap_or_default(), self.text()?)];
            Children::among(&date, fields)
        } else {
            self.stop_at_probe(&|| Asked::Struct(words_of(&visitor), fields))?;
            self.members(fields)?
        };
        visitor.visit_map(members)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(Variant::of(self, variants)?)
    }

    same_as!(deserialize_i64: deserialize_i8() deserialize_i16() deserialize_i32());
    same_as!(deserialize_u64: deserialize_u8() deserialize_u16() deserialize_u32());
    same_as!(deserialize_f64: deserialize_f32());
    same_as!(deserialize_str: deserialize_string() deserialize_char());
    same_as!(deserialize_str: deserialize_bytes() deserialize_byte_buf());
    same_as!(deserialize_unit: deserialize_unit_struct(&'static str));
}

//! Values for std's types, which are thrown away.
//!
//! serde names a missing field only once it has the required fields before it, and reads a
//! flattened field only once it has them all. A sample stands in for such a field, if no code of
//! the program would see it: the field is of a std type, or a derived struct or enum of those.

use std::any::type_name;

use serde_core::de::value::{BorrowedStrDeserializer, MapDeserializer, SeqDeserializer};
use serde_core::de::{self, DeserializeSeed, Visitor};

use super::fault::{Fault, Names, Signal, is_serdes_own};

/// A recursive type may have no finite sample, so the search must end somewhere.
const MOST_LEVELS: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// The name of the type that is being read.
    seed: &'static str,
    depth: usize,
}

impl Sample {
    pub(super) fn new(seed: &'static str) -> Self {
        Self { seed, depth: 0 }
    }

    fn below<T>(self) -> Self {
        Self { seed: type_name::<T>(), depth: self.depth + 1 }
    }

    /// Refuses a visitor whose value goes to a conversion, and one that is written by hand.
    fn admit<'de, V: Visitor<'de>>(self) -> Result<(), Fault> {
        let visitor = type_name::<V>();
        let is_derived = visitor.contains("::_::<impl ") && visitor.contains("::__Visitor");
        let is_harmless = type_name::<V::Value>() == self.seed
            && (is_serdes_own(visitor) || is_derived)
            && self.depth < MOST_LEVELS;
        if is_harmless { Ok(()) } else { Err(Fault::signal(Signal::Unsuited)) }
    }

    fn text(self) -> &'static str {
        match self.seed.rsplit("::").next() {
            Some("IpAddr" | "Ipv4Addr") => "127.0.0.1",
            Some("Ipv6Addr") => "::1",
            Some("SocketAddr" | "SocketAddrV4") => "127.0.0.1:1",
            Some("SocketAddrV6") => "[::1]:1",
            _ => "1",
        }
    }
}

/// Implements the methods that give an admitted visitor the same value each.
macro_rules! give {
    ($visit:ident($($value:expr)?): $($method:ident)*) => {
        give!(@each $visit ($($value)?) $($method)*);
    };
    (@each $visit:ident $arguments:tt $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            self.admit::<V>()?;
            visitor.$visit $arguments
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Sample {
    type Error = Fault;

    give!(visit_bool(false): deserialize_bool);
    give!(visit_u64(1): deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128);
    give!(visit_u64(1): deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128);
    give!(visit_f64(1.0): deserialize_f32 deserialize_f64);
    give!(visit_none(): deserialize_option);
    give!(visit_unit(): deserialize_unit);
    give!(visit_seq(SeqDeserializer::new(std::iter::empty::<()>())): deserialize_seq);

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Fault> {
        Err(Fault::signal(Signal::Unsuited))
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.admit::<V>()?;
        visitor.visit_str(self.text())
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_str(visitor)
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_str(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.admit::<V>()?;
        // A derived struct that asks for a map has a flattened field, whose type cannot be seen.
        if !is_serdes_own(type_name::<V>()) {
            return Err(Fault::signal(Signal::Unsuited));
        }
        visitor.visit_map(MapDeserializer::new(std::iter::empty::<((), ())>()))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.admit::<V>()?;
        visitor.visit_seq(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_tuple(1, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_tuple(fields.len(), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.admit::<V>()?;
        let first = variants.first().copied().unwrap_or_default();
        visitor.visit_enum(BorrowedStrDeserializer::new(first))
    }

    serde_core::forward_to_deserialize_any! {
        bytes byte_buf unit_struct tuple_struct identifier ignored_any
    }
}

/// A struct or a tuple is given a sample for each of its fields, in order.
impl<'de> de::SeqAccess<'de> for Sample {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        seed.deserialize(self.below::<T::Value>()).map(Some)
    }
}

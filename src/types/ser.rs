//! A program's `Serialize` value as a [`Value`], so that it can be a layer.

use serde_core::de::value::Error;
use serde_core::ser::{self, Error as _, Serialize};

use crate::formats::Value;

pub(crate) fn value_of<T: Serialize + ?Sized>(value: &T) -> Result<Value, Error> {
    value.serialize(Writer)
}

struct Writer;

/// A list or a table that is being written.
pub(crate) struct Open {
    value: Value,
    /// The key whose value comes next.
    key: String,
    /// The enum's variant that holds the list or the table.
    variant: Option<&'static str>,
}

impl Open {
    fn new(value: Value, variant: Option<&'static str>) -> Result<Self, Error> {
        Ok(Self { value, key: String::new(), variant })
    }

    fn push(&mut self, key: Option<&str>, value: Value) -> Result<(), Error> {
        match &mut self.value {
            Value::Table(members) => members.push((key.unwrap_or(&self.key).to_owned(), 0, value)),
            Value::List(items) => items.push(value),
            _ => {}
        }
        Ok(())
    }

    fn closed(self) -> Result<Value, Error> {
        Ok(match self.variant {
            Some(name) => Value::Table(vec![(name.to_owned(), 0, self.value)]),
            None => self.value,
        })
    }
}

/// Implements one of serde's traits for the parts of a list or a table.
macro_rules! parts {
    ($($trait:ident $method:ident($($key:ident)?),)*) => {$(
        impl ser::$trait for Open {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<(), Error> {
                self.push(None$(.or(Some($key)))?, value_of(value)?)
            }

            fn end(self) -> Result<Value, Error> {
                self.closed()
            }
        }
    )*};
}

parts! {
    SerializeSeq serialize_element(),
    SerializeTuple serialize_element(),
    SerializeTupleStruct serialize_field(),
    SerializeTupleVariant serialize_field(),
    SerializeStruct serialize_field(key),
    SerializeStructVariant serialize_field(key),
}

impl ser::SerializeMap for Open {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.key = value_of(key)?.text().ok_or_else(|| Error::custom("a key must be text"))?;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.push(None, value_of(value)?)
    }

    fn end(self) -> Result<Value, Error> {
        self.closed()
    }
}

/// Implements the methods that write a scalar as the given variant of [`Value`].
macro_rules! scalars {
    ($variant:ident $format:literal: $($method:ident($type:ty))*) => {$(
        fn $method(self, value: $type) -> Result<Value, Error> {
            Ok(Value::$variant(format!($format, value)))
        }
    )*};
}

impl ser::Serializer for Writer {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Open;
    type SerializeTuple = Open;
    type SerializeTupleStruct = Open;
    type SerializeTupleVariant = Open;
    type SerializeMap = Open;
    type SerializeStruct = Open;
    type SerializeStructVariant = Open;

    scalars!(Plain "{}": serialize_bool(bool));
    scalars!(Whole "{}": serialize_char(char) serialize_str(&str));
    scalars!(Number "{:?}": serialize_f32(f32) serialize_f64(f64));
    scalars!(Number "{}": serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64));
    scalars!(Number "{}": serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64));
    scalars!(Number "{}": serialize_i128(i128) serialize_u128(u128));

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value, Error> {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Result<Value, Error> {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value, Error> {
        value_of(value)
    }

    fn serialize_unit(self) -> Result<Value, Error> {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Value, Error> {
        Ok(Value::Table(Vec::new()))
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Value, Error> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &str,
        value: &T,
    ) -> Result<Value, Error> {
        value_of(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Value, Error> {
        Open::new(value_of(value)?, Some(variant))?.closed()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Open, Error> {
        Open::new(Value::List(Vec::new()), None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Open, Error> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Open, Error> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Open, Error> {
        Open::new(Value::List(Vec::new()), Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Open, Error> {
        Open::new(Value::Table(Vec::new()), None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Open, Error> {
        self.serialize_map(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Open, Error> {
        Open::new(Value::Table(Vec::new()), Some(variant))
    }
}

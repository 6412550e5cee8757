//! The errors that a type makes while it reads a tree, kept in a form that can be asked about.
//!
//! Under `flatten` and in tagged and untagged enums, serde copies its input into a buffer and reads
//! that, so a deserializer hears none of its questions. But serde still makes its errors through
//! our type. Each probe is therefore buffered as something that no file holds, and is recognised
//! here by the `Unexpected` that it causes.

use std::cell::RefCell;
use std::fmt;

use serde_core::de::{self, Expected, Unexpected};

use super::scalar::Scalar;

pub(super) type Names = &'static [&'static str];

/// What the buffer holds for `Probe::Stop`, `Probe::Stranger` and `Probe::Sentinel`. For
/// `Probe::Ask` it holds a newtype.
pub(super) const STOP: f64 = -1.234_567e-307;
pub(super) const STRANGER: &[u8] = b"\xffstranger";
pub(super) const SENTINEL: &[u8] = b"\xffsentinel";

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) cause: Cause,
    pub(crate) message: String,
    /// The positions of the nodes that lead to the fault, innermost first.
    pub(crate) path: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    /// A wrong value. The message does not quote it.
    Value,
    /// A list with too many or too few items.
    Length,
    /// An enum was given a table that has not exactly one key.
    NotOneKey,
    /// The type refuses a value in its own words, which may quote the value.
    Custom,
    Missing(&'static str),
    /// No variant of an untagged enum takes a table, and some of them only miss a field.
    Incomplete,
    /// A field was given twice. It has this name, whichever alias was used.
    Twice(&'static str),
    UnknownField(Names),
    UnknownVariant(Names),
    Signal(Signal),
}

/// The answer to a probe.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Signal {
    /// The type met `Probe::Ask`, and wanted this.
    Asked(Question),
    /// The type asked for an `Option`. What that holds is asked for next.
    Optional,
    Stopped,
    RefusedStranger,
    /// The type accepted all that it was meant to read.
    Accepted,
    /// The field or variant that a name or a number stands for.
    Identified(u64),
    /// The probe cannot be used on this type.
    Unsuited,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Question {
    pub(super) wants: Wants,
    /// The names of the visitor's type and of the type that was being read, where serde tells them.
    pub(super) visitor: &'static str,
    pub(super) seed: &'static str,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Wants {
    /// The type told only the words of its error, such as "a string" or "struct Server".
    InWords(String),
    Scalar(Scalar),
    Identifier,
    Bytes,
    Unit,
    List,
    Tuple,
    /// A map, or a struct with `flatten`.
    Map,
    /// A struct. A variant that is one also has the words of its error, which name it.
    Struct(Names, String),
    Enum(Names),
}

/// Whether the visitor with this type name is one of serde's own, for a std type.
pub(super) fn is_serdes_own(visitor: &str) -> bool {
    visitor.starts_with("serde_core::") || visitor.starts_with("serde::")
}

thread_local! {
    /// The faults made so far, while someone listens. An untagged enum throws its variants' away.
    static HEARD: RefCell<Option<Vec<Fault>>> = const { RefCell::new(None) };
}

/// The result of `read`, and every fault that was made on the way to it.
pub(super) fn listen(read: &dyn Fn() -> Result<(), Fault>) -> (Option<Fault>, Vec<Fault>) {
    let outer = HEARD.replace(Some(Vec::new()));
    let last = read().err();
    (last, HEARD.replace(outer).unwrap_or_default())
}

impl Fault {
    #[cold]
    pub(super) fn new(cause: Cause, message: String) -> Self {
        let fault = Self { cause, message, path: Vec::new() };
        HEARD.with_borrow_mut(|heard| heard.iter_mut().for_each(|all| all.push(fault.clone())));
        fault
    }

    pub(super) fn value(message: &str) -> Self {
        Self::new(Cause::Value, message.to_owned())
    }

    pub(super) fn signal(signal: Signal) -> Self {
        Self::new(Cause::Signal(signal), String::new())
    }

    pub(super) fn inside(mut self, position: usize) -> Self {
        self.path.push(position);
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

/// What serde expects, in words that the user of a program knows.
fn plain_words(expected: &str) -> String {
    let range = |least: i128, most: i128| format!("a whole number from {least} to {most}");
    match expected {
        "u8" => range(0, u8::MAX.into()),
        "u16" => range(0, u16::MAX.into()),
        "u32" => range(0, u32::MAX.into()),
        "i8" => range(i8::MIN.into(), i8::MAX.into()),
        "i16" => range(i16::MIN.into(), i16::MAX.into()),
        "i32" => range(i32::MIN.into(), i32::MAX.into()),
        "u64" | "usize" => "a whole number that is not negative".to_owned(),
        "i64" | "isize" => "a whole number".to_owned(),
        "f32" | "f64" => "a number".to_owned(),
        "a boolean" => "true or false".to_owned(),
        "a sequence" => "a list".to_owned(),
        _ if expected == "a map" || expected.starts_with("struct ") => "a table".to_owned(),
        _ => expected.to_owned(),
    }
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(Cause::Custom, message.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::signal(match found {
            Unexpected::NewtypeStruct => {
                let wants = Wants::InWords(expected.to_string());
                Signal::Asked(Question { wants, visitor: "", seed: "" })
            }
            Unexpected::Float(STOP) => Signal::Stopped,
            Unexpected::Bytes(STRANGER) => Signal::RefusedStranger,
            Unexpected::Bytes(SENTINEL) => Signal::Accepted,
            _ => return Self::value(&format!("expected {}", plain_words(&expected.to_string()))),
        })
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        match found {
            Unexpected::Map => Self::new(Cause::NotOneKey, "expected a table with one key".into()),
            _ => Self::invalid_type(found, expected),
        }
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::new(Cause::Length, format!("expected {expected}, and not {length} items"))
    }

    fn unknown_variant(_: &str, names: Names) -> Self {
        Self::new(Cause::UnknownVariant(names), format!("expected one of {}", names.join(", ")))
    }

    fn unknown_field(field: &str, names: Names) -> Self {
        let message = de::value::Error::unknown_field(field, names).to_string();
        Self::new(Cause::UnknownField(names), message)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(Cause::Missing(field), format!("missing field `{field}`"))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::new(Cause::Twice(field), format!("`{field}` is set twice"))
    }
}

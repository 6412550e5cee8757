//! The errors that a type makes while it reads a tree, kept in a form that can be asked about.

use std::cell::RefCell;
use std::fmt;

use serde_core::de::{self, Expected, Unexpected};

type Names = &'static [&'static str];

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
    /// The type refuses a value in its own words, which may quote the value.
    Custom,
    Missing(&'static str),
    /// A field was given twice. It has this name, whichever alias was used.
    Twice(&'static str),
    UnknownField(Names),
    UnknownVariant(Names),
    /// The type met the probe with this number.
    Probed(usize, Asked),
    /// The type met a node that is only there to end the reading.
    Stopped,
}

/// What a type wanted where it met a probe.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Asked {
    /// The type gave only the words of its error, such as "a string" or "struct Server".
    InWords(String),
    Bool,
    Int,
    Float,
    Text,
    Unit,
    List,
    Tuple,
    /// A map, or a struct with `flatten`. The words of its error tell which.
    Map(String),
    Struct(String, Names),
    Enum(Names),
    /// The name of a variant.
    Tag(Names),
    /// An `Option`. What it holds is asked for next.
    Optional,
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

/// A probe as bytes: one that is not UTF-8, then the probe's number.
pub(super) fn probe_bytes(number: usize) -> Vec<u8> {
    [&[0xff], number.to_string().as_bytes()].concat()
}

/// The number of the probe that `text` is, once its first byte has been replaced.
fn probe_number(text: &str) -> Option<usize> {
    text.strip_prefix(char::REPLACEMENT_CHARACTER)?.parse().ok()
}

impl Fault {
    #[cold]
    #[inline(never)]
    pub(super) fn new(cause: Cause, message: &dyn fmt::Display) -> Self {
        let fault = Self { cause, message: message.to_string(), path: Vec::new() };
        HEARD.with_borrow_mut(|heard| heard.iter_mut().for_each(|all| all.push(fault.clone())));
        fault
    }

    pub(super) fn value(message: &str) -> Self {
        Self::new(Cause::Value, &message)
    }

    pub(super) fn probed(number: usize, asked: Asked) -> Self {
        Self::new(Cause::Probed(number, asked), &"")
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
        "a sequence" => "a list".to_owned(),
        _ if expected == "a map" || expected.starts_with("struct ") => "a table".to_owned(),
        _ => expected.to_owned(),
    }
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(Cause::Custom, &message)
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let expected = expected.to_string();
        if let Unexpected::Bytes(bytes) = found
            && let Some(number) = probe_number(&String::from_utf8_lossy(bytes))
        {
            return Self::probed(number, Asked::InWords(expected));
        }
        Self::value(&format!("expected {}", plain_words(&expected)))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(variant: &str, names: Names) -> Self {
        match probe_number(variant) {
            Some(number) => Self::probed(number, Asked::Tag(names)),
            None => Self::new(
                Cause::UnknownVariant(names),
                &format_args!("expected one of {}", names.join(", ")),
            ),
        }
    }

    fn unknown_field(field: &str, names: Names) -> Self {
        Self::new(Cause::UnknownField(names), &de::value::Error::unknown_field(field, names))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(Cause::Missing(field), &format_args!("missing field `{field}`"))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::new(Cause::Twice(field), &format_args!("`{field}` is set twice"))
    }
}

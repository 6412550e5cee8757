//! Trying a value on its option's own parser, and wording the refusal.

use std::error::Error as _;
use std::ffi::{OsStr, OsString};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgMatches, Command};

use super::given::Given;
use super::slot::{Kind, Slot};
use crate::{Error, Origin, secret, text};

pub(super) const ID: &str = "value";

/// clap runs a value parser only inside a command, so this makes one with nothing else in it.
pub(crate) fn parse(slot: &Slot, value: &OsStr) -> Result<ArgMatches, clap::Error> {
    let arg = Arg::new(ID)
        .long(ID)
        .value_parser(slot.arg.get_value_parser().clone())
        .ignore_case(slot.arg.is_ignore_case_set());
    let mut word = OsString::from(format!("--{ID}="));
    word.push(value);
    Command::new("")
        .no_binary_name(true)
        .disable_help_flag(true)
        .arg(arg)
        .try_get_matches_from([word])
}

/// Whether the parser can be run just to show something. One that makes a type of its own, or
/// takes a path, may open or create a file.
pub(crate) fn is_harmless(slot: &Slot) -> bool {
    !matches!(slot.kind, Kind::Path | Kind::Other)
        || slot.arg.get_value_parser().possible_values().is_some()
}

/// Checks each value. `origin` is left out for one that is not saved anywhere yet.
pub(crate) fn check(slot: &Slot, given: &Given, origin: Option<&Origin>) -> Result<(), Error> {
    let Given::Values(occurrences) = given else { return Ok(()) };
    occurrences.iter().flatten().try_for_each(|value| {
        parse(slot, value).map(drop).map_err(|error| {
            invalid(origin, &slot.name, Some(value), slot.marks.secret, &cause(slot, value, &error))
        })
    })
}

/// `cause` starts with its own punctuation.
pub(crate) fn invalid(
    origin: Option<&Origin>,
    name: &str,
    value: Option<&OsStr>,
    secret: bool,
    cause: &str,
) -> Error {
    let place = origin
        .filter(|origin| **origin != Origin::Argv)
        .map(|origin| format!("{origin}: "))
        .unwrap_or_default();
    let value = value
        .map(|value| format!(" '{}'", text::clip(&secret::show(value, secret), 200)))
        .unwrap_or_default();
    Error::value(format!("{place}invalid value{value} for '{name}'{cause}"))
}

fn cause(slot: &Slot, value: &OsStr, error: &clap::Error) -> String {
    let (hidden, written) = (secret::hides(value, slot.marks.secret), value.to_string_lossy());
    if let Some(ContextValue::Strings(choices)) = error.get(ContextKind::ValidValue)
        && !choices.is_empty()
    {
        let near = text::nearest(&written, choices)
            .filter(|_| !hidden)
            .map(|near| format!("\n\n  tip: a similar value exists: '{}'", text::brief(near)));
        return format!(
            "\n  [possible values: {}]{}",
            text::printable(&choices.join(", ")),
            near.unwrap_or_default()
        );
    }
    let digits = |c: char| c.is_ascii_digit();
    let separated = written.starts_with(|c| digits(c) || c == '-')
        && written.contains(|c: char| ",'’".contains(c) || c.is_whitespace())
        && written.ends_with(digits);
    let said = error.source().map_or_else(|| error.render().to_string(), ToString::to_string);
    match slot.kind {
        _ if error.kind() == ErrorKind::InvalidUtf8 => ": it is not valid UTF-8".to_owned(),
        _ if value.is_empty() => ": it must not be empty".to_owned(),
        Kind::Int | Kind::Float if separated => {
            ": write a number with a decimal point and no thousands separator".to_owned()
        }
        Kind::Int if written.parse::<i128>().is_err() && said.contains("invalid digit") => {
            ": expected a whole number".to_owned()
        }
        // A parser's own words may quote any part of the value.
        _ if hidden => String::new(),
        _ => format!(
            ": {}",
            text::brief(said.trim_start_matches("error: ").lines().next().unwrap_or_default())
        ),
    }
}

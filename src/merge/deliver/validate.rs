//! Trying a value on its option's own parser, and wording the refusal.

use std::error::Error as _;
use std::ffi::{OsStr, OsString};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgMatches};

use crate::base::{secret, text};
use crate::definition::field::{Holds, Refusal};
use crate::definition::in_place::add_args;
use crate::definition::opt::{Kind, Opt};
use crate::definition::{attached, probe};
use crate::merge::value::OptValue;
use crate::{Error, Origin};

const ID: &str = "value";

/// A function that runs the option's value parser. clap runs a parser only inside a command, so
/// this makes a command with nothing else in it.
fn parser_of(opt: &Opt) -> impl FnMut(&OsStr) -> Result<ArgMatches, clap::Error> {
    let arg = Arg::new(ID)
        .long(ID)
        .value_parser(opt.arg.get_value_parser().clone())
        .ignore_case(opt.arg.is_ignore_case_set());
    let mut command = probe::blank();
    add_args(&mut command, vec![arg]);
    move |value| command.try_get_matches_from_mut(vec![attached("--value", value)])
}

/// What a parser that makes a `bool` makes of `value`.
pub(in crate::merge) fn parse_bool(opt: &Opt, value: &OsStr) -> Option<bool> {
    parser_of(opt)(value).ok()?.try_get_one(ID).ok()?.copied()
}

/// The number or the boolean that the option's parser makes of `value`, if it makes one.
pub(in crate::merge) fn parsed(opt: &Opt, value: &OsStr) -> Option<String> {
    fn made<T: Clone + Send + Sync + ToString + 'static>(matches: &ArgMatches) -> Option<String> {
        Some(matches.try_get_one::<T>(ID).ok()??.to_string())
    }
    let matches =
        (opt.kind.is_number() || opt.kind == Kind::Bool).then(|| parser_of(opt)(value).ok())??;
    let makers = [
        made::<bool>,
        made::<u64>,
        made::<i64>,
        made::<usize>,
        made::<u32>,
        made::<i32>,
        made::<u16>,
        made::<i16>,
        made::<u8>,
        made::<f64>,
        made::<f32>,
    ];
    makers.iter().find_map(|made| made(&matches))
}

/// The text for the option's parser of a number that a file has `written`. One in another base
/// becomes decimal digits only if the parser is seen to be decimal: `0o644` must not become mode 420.
pub(in crate::merge) fn digits(opt: &Opt, written: &str) -> String {
    let decimal = crate::formats::Value::decimal(written);
    if !["0x", "0o", "0b"].iter().any(|prefix| written.starts_with(prefix)) {
        return decimal;
    }
    let is_decimal = match parsed(opt, decimal.as_ref()) {
        Some(number) => number == decimal,
        // The digits may be out of range, which the parser says best of a decimal number.
        None => parser_of(opt)(written.as_ref()).is_err(),
    };
    if is_decimal { decimal } else { written.to_owned() }
}

/// Words the refusal of a value by one of the program's serde types.
pub(crate) fn refused_by_type(
    origin: Option<&Origin>,
    key: &str,
    value: Option<&str>,
    is_secret: bool,
    refusal: &Refusal,
) -> Error {
    let is_hidden = value.is_none_or(|value| secret::hides(value.as_ref(), is_secret));
    let cause = if is_hidden && refusal.may_quote {
        String::new()
    } else {
        format!(": {}", gist(&refusal.cause))
    };
    invalid(origin, key, value.map(OsStr::new), is_secret, &cause)
}

/// Checks each value, if the parser is harmless. `origin` is left out for one that is not saved anywhere yet.
pub(crate) fn check(opt: &Opt, given: &OptValue, origin: Option<&Origin>) -> Result<(), Error> {
    if let (OptValue::Data(value), Some(field)) = (given, &opt.field) {
        // In a layer, each value inside a table or an item is checked on a row of its own.
        let is_whole = field.holds == Holds::Value || origin.is_none();
        let Some(refusal) = is_whole.then(|| field.judge.refusal(value)).flatten() else {
            return Ok(());
        };
        let written = (!value.holds_table()).then(|| given.words().join(OsStr::new(", ")));
        let written = written.as_ref().and_then(|text| text.to_str());
        let key = match &refusal.inside {
            inside if inside.is_empty() => opt.name.clone(),
            inside => format!("{}.{}", opt.name, text::brief(&inside.to_string())),
        };
        return Err(refused_by_type(origin, &key, written, opt.marks.secret, &refusal));
    }
    let OptValue::Values(occurrences) = given else { return Ok(()) };
    if !opt.has_harmless_parser() {
        return Ok(());
    }
    let (choices, mut parse) = (opt.arg.get_possible_values(), parser_of(opt));
    let is_choice = |value: &OsString| {
        value
            .to_str()
            .is_some_and(|value| choices.iter().any(|choice| choice.matches(value, false)))
    };
    for values in occurrences {
        for value in values.iter().filter(|value| !is_choice(value)) {
            parse(value).map_err(|error| refused(opt, value, origin, &error))?;
        }
    }
    Ok(())
}

/// Words the refusal of `value` by the option's parser.
pub(crate) fn refused(
    opt: &Opt,
    value: &OsStr,
    origin: Option<&Origin>,
    error: &clap::Error,
) -> Error {
    let is_secret = if origin.is_some() { opt.masks_configured() } else { opt.marks.secret };
    let cause = cause(opt, value, secret::hides(value, is_secret), error);
    invalid(origin, &opt.name, Some(value), is_secret, &cause)
}

/// What `set` and `check` say of a value that they could not try.
pub(crate) fn unchecked(opt: &Opt, given: &OptValue) -> Option<String> {
    let is_unchecked = matches!(given, OptValue::Values(_))
        && !given.words().is_empty()
        && !opt.has_harmless_parser();
    is_unchecked.then(|| {
        format!(
            "the value of '{}' was not checked: only a run may give it to the program",
            opt.name
        )
    })
}

/// The error for an invalid value. `cause` starts with its own punctuation.
pub(crate) fn invalid(
    origin: Option<&Origin>,
    name: &str,
    value: Option<&OsStr>,
    secret: bool,
    cause: &str,
) -> Error {
    let place = origin
        .filter(|origin| !matches!(origin, Origin::Argv))
        .map(|origin| format!("{origin}: "))
        .unwrap_or_default();
    let value = value
        .map(|value| format!(" '{}'", text::clip(&secret::show(value, secret), 200)))
        .unwrap_or_default();
    Error::value(format_args!("{place}invalid value{value} for '{name}'{cause}")).at(name, origin)
}

fn cause(opt: &Opt, value: &OsStr, hidden: bool, error: &clap::Error) -> String {
    let written = value.to_string_lossy();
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
    match opt.kind {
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
        _ => format!(": {}", gist(&said)),
    }
}

/// The first line of what a parser said, fit to print.
pub(crate) fn gist(said: &str) -> String {
    text::brief(text::first_line(said.trim_start_matches("error: ")))
}

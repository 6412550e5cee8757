//! A setting's value as a config file or JSON holds it.

use std::ffi::OsString;

use clap::ArgAction;

use crate::base::json::Json;
use crate::base::map::TextMap;
use crate::base::{secret, text};
use crate::definition::field::Holds;
use crate::definition::opt::{Kind, Opt, Shape};
use crate::formats::{self, Value};
use crate::merge::OptValue;

/// The value as a file would hold it, or why it cannot be printed so.
pub(crate) fn for_file(opt: &Opt, given: &OptValue) -> Result<Value, &'static str> {
    if is_secret(opt, given) {
        return Err("it is a secret");
    }
    exposed_for_file(opt, given).ok_or("a TOML file cannot hold its value")
}

/// The value to save in a file, secret or not. `None` if no file can hold it.
pub(crate) fn exposed_for_file(opt: &Opt, given: &OptValue) -> Option<Value> {
    let one = |word: &OsString| {
        let text = word.to_str()?;
        let is_bare = |kind: formats::Kind| match opt.kind {
            Kind::Int | Kind::Float => {
                kind == formats::Kind::Number && !text.contains(['_', 'x', 'o', 'b'])
            }
            _ => opt.kind == Kind::Bool && kind == formats::Kind::Plain,
        };
        let bare = opt.kind != Kind::Text
            && text.len() < 64
            && formats::toml::kind_of(text).is_some_and(is_bare);
        Some(if bare { Value::Number(text.to_owned()) } else { Value::Text(text.to_owned()) })
    };
    let list = |words: &[OsString]| {
        let items: Vec<Value> = words.iter().filter_map(one).collect();
        (items.len() == words.len()).then_some(Value::List(items))
    };
    match (given, opt.shape) {
        (OptValue::Flag(on), _) => Some(Value::Number(on.to_string())),
        (OptValue::Count(count), _) => Some(Value::Number(count.to_string())),
        (OptValue::Data(value), _) => without_nulls(value),
        _ if given.is_bare() => Some(Value::Number("true".to_owned())),
        (OptValue::Values(_), Shape::Single) => one(given.words().first()?),
        (OptValue::Values(_), _) => match given.nested(opt) {
            Some(occurrences) => {
                let mut lists = Vec::new();
                for words in occurrences {
                    lists.push(list(words)?);
                }
                Some(Value::List(lists))
            }
            None => list(&given.words()),
        },
    }
}

/// Leaves out each null of `value`. TOML has no null, but a key that is left out means the same.
fn without_nulls(value: &Value) -> Option<Value> {
    Some(match value {
        Value::Null => return None,
        Value::List(items) => Value::List(items.iter().map(without_nulls).collect::<Option<_>>()?),
        Value::Table(members) => {
            let member = |(key, line, value): &(String, usize, Value)| {
                Some((key.clone(), *line, without_nulls(value)?))
            };
            Value::Table(members.iter().filter_map(member).collect())
        }
        scalar => scalar.clone(),
    })
}

/// A field's value with its secrets masked.
fn masked(opt: &Opt, value: &Value) -> Value {
    match opt.as_field().map(|field| &field.holds) {
        Some(Holds::Items { masked }) => masked.clone(),
        _ => value.masked(opt.marks.secret),
    }
}

/// The JSON for a value that is typed as a TOML file would hold it.
pub(crate) fn json_of(value: &Value) -> Json {
    match value {
        Value::List(items) => Json::List(items.iter().map(json_of).collect()),
        Value::Table(members) => Json::Object(
            members.iter().map(|(key, _, value)| (key.clone(), json_of(value))).collect(),
        ),
        Value::Number(text) => Json::number(text).unwrap_or(Json::Bool(text == "true")),
        Value::Null => Json::Null,
        _ => Json::text(value.text().unwrap_or_default()),
    }
}

/// A value as JSON, with its type and with its secrets masked.
pub(crate) fn json(opt: &Opt, given: Option<&OptValue>) -> Json {
    typed_json(opt, given, true)
}

/// The same with its secrets, for the script that the value is meant for.
#[cfg(feature = "spec")]
pub(crate) fn exposed_json(opt: &Opt, given: Option<&OptValue>) -> Json {
    typed_json(opt, given, false)
}

/// A list whose values come a fixed number at a time is a list of lists.
fn typed_json(opt: &Opt, given: Option<&OptValue>, masked: bool) -> Json {
    let one = |word: &OsString| {
        let text = word.to_string_lossy();
        let typed = match opt.kind {
            _ if masked && opt.masks_configured() => Some(Json::text(secret::MASK)),
            Kind::Int => Json::whole(&text),
            Kind::Float => text.parse().ok().map(Json::float),
            Kind::Bool => text::boolean(&text).map(Json::Bool),
            _ => None,
        };
        typed.unwrap_or_else(|| {
            Json::Text(if masked { secret::masked(&text) } else { text.into_owned() })
        })
    };
    let list = |words: &[OsString]| Json::List(words.iter().map(one).collect());
    let range = opt.arg.get_num_args().unwrap_or_default();
    let repeats = matches!(opt.arg.get_action(), ArgAction::Append);
    let group =
        Some(range.min_values()).filter(|size| repeats && *size > 1 && *size == range.max_values());
    let pair = |word: &OsString| {
        let Json::Text(text) = one(word) else { return None };
        let whole = word.to_string_lossy();
        Some((
            whole.split_once('=')?.0.to_owned(),
            Json::text(text.split_once('=').map_or(&*text, |(_, value)| value)),
        ))
    };
    match (given, opt.shape, group) {
        _ if cfg!(feature = "spec") && opt.marks.map => {
            let words = given.map(OptValue::words).unwrap_or_default();
            let mut members = TextMap::default();
            for (key, value) in words.iter().filter_map(pair) {
                *members.entry(&key) = value;
            }
            Json::Object(members.into_pairs().collect())
        }
        (Some(OptValue::Data(value)), ..) => json_of(&self::masked(opt, value)),
        (Some(OptValue::Flag(on)), ..) => Json::Bool(*on),
        (Some(OptValue::Count(count)), ..) => Json::Number(count.to_string()),
        (Some(given), Shape::List, Some(size)) => {
            Json::List(given.words().chunks(size).map(list).collect())
        }
        (Some(given), Shape::List, None) => {
            match given.nested(opt).filter(|_| !opt.marks.flat_list) {
                Some(occurrences) => {
                    Json::List(occurrences.iter().map(|words| list(words)).collect())
                }
                None => list(&given.words()),
            }
        }
        (Some(given), ..) => given.words().first().map_or(Json::Null, one),
        (None, Shape::List, _) => Json::List(Vec::new()),
        (None, ..) => Json::Null,
    }
}

/// Whether printing `given` would give away a secret.
#[inline(never)]
pub(crate) fn is_secret(opt: &Opt, given: &OptValue) -> bool {
    match given {
        OptValue::Data(value) => masked(opt, value) != *value,
        _ => given.words().iter().any(|word| secret::hides(word, opt.masks_configured())),
    }
}

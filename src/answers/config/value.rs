//! A setting's value as a config file or JSON holds it.

use std::ffi::OsString;

use clap::ArgAction;

use crate::base::json::Json;
use crate::base::{secret, text};
use crate::definition::slot::{Kind, Shape, Slot};
use crate::formats::Value;
use crate::merge::Given;

/// `None` if no file can hold it.
pub(super) fn written(slot: &Slot, given: &Given) -> Option<Value> {
    let one = |word: &OsString| {
        let text = word.to_str()?;
        let is_bare = |value: toml::Spanned<toml::de::DeValue<'_>>| match slot.kind {
            Kind::Int | Kind::Float => {
                (value.get_ref().is_integer() || value.get_ref().is_float())
                    && !text.contains(['_', 'x', 'o', 'b'])
            }
            _ => slot.kind == Kind::Bool && value.get_ref().is_bool(),
        };
        let bare = slot.kind != Kind::Text
            && text.len() < 64
            && toml::de::DeValue::parse(text).is_ok_and(is_bare);
        Some(if bare { Value::Number(text.to_owned()) } else { Value::Text(text.to_owned()) })
    };
    let list = |words: &[OsString]| words.iter().map(one).collect::<Option<_>>().map(Value::List);
    match (given, slot.shape) {
        (Given::Flag(on), _) => Some(Value::Number(on.to_string())),
        (Given::Count(count), _) => Some(Value::Number(count.to_string())),
        (Given::Values(occurrences), _) if matches!(&occurrences[..], [bare] if bare.is_empty()) => {
            Some(Value::Number("true".to_owned()))
        }
        (Given::Values(_), Shape::Single) => one(given.words().first()?),
        (Given::Values(_), _) => match given.nested(slot) {
            Some(occurrences) => {
                occurrences.iter().map(|words| list(words)).collect::<Option<_>>().map(Value::List)
            }
            None => list(&given.words()),
        },
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Secrets {
    Masked,
    /// For the program itself.
    #[cfg(feature = "spec")]
    Plain,
}

/// Typed. A list whose values come a fixed several at a time is a list of lists.
pub(crate) fn json(slot: &Slot, given: Option<&Given>, secrets: Secrets) -> Json {
    let masked = secrets == Secrets::Masked;
    let one = |word: &OsString| {
        let text = word.to_string_lossy();
        let typed = match slot.kind {
            _ if masked && slot.masks_configured() => Some(Json::text(secret::MASK)),
            Kind::Int => text.parse::<i128>().ok().map(|number| Json::Number(number.to_string())),
            Kind::Float => text.parse().ok().map(Json::float),
            Kind::Bool => text::boolean(&text).map(Json::Bool),
            _ => None,
        };
        typed.unwrap_or_else(|| {
            Json::Text(if masked { secret::mask_urls(&text) } else { text.into_owned() })
        })
    };
    let list = |words: &[OsString]| Json::List(words.iter().map(one).collect());
    let range = slot.arg.get_num_args().unwrap_or_default();
    let repeats = matches!(slot.arg.get_action(), ArgAction::Append);
    let group =
        Some(range.min_values()).filter(|size| repeats && *size > 1 && *size == range.max_values());
    match (given, slot.shape, group) {
        (Some(Given::Flag(on)), ..) => Json::Bool(*on),
        (Some(Given::Count(count)), ..) => Json::Number(count.to_string()),
        (Some(given), Shape::List, Some(size)) => {
            Json::List(given.words().chunks(size).map(list).collect())
        }
        // A spec's JSON has always been flat.
        (Some(given), Shape::List, None) => match given
            .nested(slot)
            .filter(|_| !slot.marks.from_spec)
        {
            Some(occurrences) => Json::List(occurrences.iter().map(|words| list(words)).collect()),
            None => list(&given.words()),
        },
        (Some(given), ..) => given.words().first().map_or(Json::Null, one),
        (None, Shape::List, _) => Json::List(Vec::new()),
        (None, ..) => Json::Null,
    }
}

/// Whether printing `given` would give away a secret.
pub(super) fn is_secret(slot: &Slot, given: &Given) -> bool {
    given.words().iter().any(|word| secret::hides(word, slot.masks_configured()))
}

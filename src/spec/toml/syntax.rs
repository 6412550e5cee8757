//! A spec's text as the `toml` crate's tree, with errors as we word them.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::scan;
use crate::formats::decode::line_at;
use crate::formats::toml::invalid;
use crate::formats::{LineError, MOST_ITEMS, MOST_LEVELS, list};

pub(crate) fn table(text: &str) -> Result<DeTable<'_>, LineError> {
    if let Some(error) = scan::excess(text) {
        return Err(error);
    } else if text.starts_with('\u{feff}') {
        return Err(LineError::new(1, "invalid TOML: the file starts with two byte-order marks"));
    }
    let located = |error: toml::de::Error| {
        invalid(text, error.span().map_or(0, |span| span.start), error.message())
    };
    let table = DeTable::parse(text).map_err(located)?.into_inner();
    table.values().try_for_each(|value| check(text, value, 1))?;
    Ok(table)
}

/// What neither the scan nor the parser sees: tables and lists that pass the limit together, and
/// integers like `0x`, whose digits the parser leaves for later.
fn check(text: &str, value: &Spanned<DeValue<'_>>, depth: usize) -> Result<(), LineError> {
    let line = || line_at(text.as_bytes(), value.span().start);
    match value.get_ref() {
        DeValue::Table(_) | DeValue::Array(_) if depth > MOST_LEVELS => {
            Err(LineError::too_deep(line()))
        }
        DeValue::Table(table) => table.values().try_for_each(|value| check(text, value, depth + 1)),
        DeValue::Array(items) if items.len() > MOST_ITEMS => {
            Err(LineError::new(line(), list::TOO_LONG))
        }
        DeValue::Array(items) => items.iter().try_for_each(|item| check(text, item, depth + 1)),
        DeValue::Integer(number) if number.as_str().is_empty() || !number.as_str().is_ascii() => {
            Err(LineError::new(
                line(),
                "invalid TOML: the number needs digits, and only ASCII ones",
            ))
        }
        _ => Ok(()),
    }
}

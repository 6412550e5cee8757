//! Writing a key or a value so that it reads back the same.

use std::fmt::Write as _;

use super::{FileFormat, Value};
use crate::base::json::Quoted;

#[inline(never)]
pub(crate) fn key(name: &str) -> String {
    let bare = !name.is_empty()
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'));
    if bare { name.to_owned() } else { Quoted(name).to_string() }
}

#[inline(never)]
pub(crate) fn dotted(path: &[String]) -> String {
    path.iter().map(|part| key(part)).collect::<Vec<_>>().join(".")
}

/// A spelling that means the same in TOML and in INI. [`Value::Number`] stands for anything
/// written without quotes, booleans too.
#[inline(never)]
pub(crate) fn portable(value: &Value) -> String {
    nested(value, &|text| {
        let escaped = Quoted(text).to_string();
        if !escaped.contains('\\') {
            escaped
        } else if !text.contains(|c| c == '\'' || crate::base::text::is_unprintable(c)) {
            format!("'{text}'")
        } else {
            format!("\"\"{escaped}\"\"")
        }
    })
}

/// `text` for YAML, in quotes only if it could be taken for something else.
pub(crate) fn yaml_text(text: &str) -> String {
    use crate::base::text::{boolean, has_only_letters_or};
    // Readers of YAML 1.1 take more words for booleans.
    let is_word = text.starts_with(char::is_alphabetic) && has_only_letters_or(text, "-_./");
    let is_special = boolean(text).is_some()
        || ["null", "y", "n"].iter().any(|word| text.eq_ignore_ascii_case(word));
    if is_word && !is_special { text.to_owned() } else { Quoted(text).to_string() }
}

/// The ways to write `value`, most natural first. The caller checks which one reads back.
pub(crate) fn choices(value: &Value, format: FileFormat) -> Vec<String> {
    let natural = match (format, value) {
        (FileFormat::Ini, Value::Text(text))
            if !text.is_empty() && !text.contains(crate::base::text::is_unprintable) =>
        {
            text.clone()
        }
        (FileFormat::Toml, Value::Text(text))
            if text.contains(crate::base::text::is_unprintable) =>
        {
            Quoted(text).to_string()
        }
        _ => portable(value),
    };
    vec![natural, portable(value), nested(value, &ascii)]
}

/// `text` in ASCII with escapes, for a file whose encoding lacks one of its characters.
fn ascii(text: &str) -> String {
    let mut out = "\"\"".to_owned();
    for c in Quoted(text).to_string().chars() {
        let _ =
            if c.is_ascii() { write!(out, "{c}") } else { write!(out, "\\U{:08x}", u32::from(c)) };
    }
    out + "\"\""
}

/// `value` on one line in TOML's syntax, with each text as `quote` writes it.
pub(super) fn nested(value: &Value, quote: &dyn Fn(&str) -> String) -> String {
    match value {
        Value::Number(written) => written.clone(),
        Value::List(items) => format!(
            "[{}]",
            items.iter().map(|item| nested(item, quote)).collect::<Vec<_>>().join(", ")
        ),
        Value::Table(members) => {
            let member = |(name, _, value): &(String, usize, Value)| {
                format!("{} = {}", key(name), nested(value, quote))
            };
            format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(", "))
        }
        // TOML has no null, so this never reads back, and the edit is refused.
        Value::Null => "null".to_owned(),
        other => quote(&other.text().unwrap_or_default()),
    }
}

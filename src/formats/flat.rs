//! What a build without the `yaml` or `json` feature reads under such a name: flat `key: value`
//! lines, which mean the same in INI.

use super::document::{Document, Position, TOP};
use super::{Context, FileFormat, Kind, LineError, Value, ini};
use crate::base::text;

pub(super) fn parse(
    text: &str,
    format: FileFormat,
    context: Context<'_>,
) -> Result<Document, LineError> {
    let (name, feature) =
        if format == FileFormat::Yaml { ("YAML", "yaml") } else { ("JSON", "json") };
    let refusal = |line| {
        LineError::new(
            line,
            format_args!(
                "this program was built without support for {name} files (the feature `{feature}`); use TOML"
            ),
        )
    };
    if let Some(index) = text.lines().position(|line| !is_flat(line)) {
        return Err(refusal(index + 1));
    }
    let read = ini::parse(
        &text.replacen("---", "#--", usize::from(text.lines().any(|line| line == "---"))),
        context,
    )
    .map_err(|error| refusal(error.line))?;
    let mut document = Document::new(format, context.room);
    for entry in read.keys() {
        let is_null = entry.kind() == Kind::Empty
            || entry.kind() == Kind::Plain
                && matches!(entry.text(), "~" | "null" | "Null" | "NULL");
        let table = document.add_tables(TOP, &entry.section(), entry.line())?;
        let value = match entry.value() {
            _ if is_null => Value::Null,
            Value::Plain(text) if text.starts_with('[') || !text.contains(',') => {
                Value::Plain(text)
            }
            other => Value::Whole(other.text().unwrap_or_default()),
        };
        document.add_value(
            table,
            entry.key(),
            &value,
            &Position { line: entry.line(), ..Position::default() },
        )?;
    }
    Ok(document)
}

fn is_flat(line: &str) -> bool {
    let is_simple = |value: &str| {
        let is_escaped = value.starts_with(['"', '[']) && value.contains('\\')
            || value.contains("''") && value.len() > 2;
        let has_tight_comment =
            value.match_indices(" #").any(|(at, _)| !value[at + 2..].starts_with(' '));
        !value.starts_with(['{', '|', '>', '&', '*', '!'])
            && !is_escaped
            && !has_tight_comment
            && !value.contains(" ; ")
    };
    let pair = line
        .split_once(':')
        .filter(|(_, value)| value.is_empty() || value.starts_with([' ', '\t']));
    line.trim().is_empty()
        || line.trim_start().starts_with('#')
        || line == "---"
        || pair.is_some_and(|(key, value)| text::is_name(key) && is_simple(value.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flat_lines_are_read_and_anything_else_is_refused_by_name() {
        let read = |text| {
            parse(text, FileFormat::Yaml, Context::STRICT)
                .map(|document| document.keys().map(|entry| entry.value()).collect::<Vec<_>>())
        };
        assert_eq!(
            read("---\na: 1 # why\nb: null\nc: 'x,y'\n"),
            Ok(vec![Value::Plain("1".into()), Value::Null, Value::Whole("x,y".into())])
        );
        for text in ["a:\n  - x\n", "a:\n- x\n", "a: |\n", "{\"a\": 1}", "a: \"x\\ty\""] {
            assert!(read(text).unwrap_err().message.contains("without support for YAML"), "{text}");
        }
    }
}

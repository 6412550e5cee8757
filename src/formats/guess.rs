//! Telling a file's format from its text, where its name does not say or says wrongly.

use super::ini::Lines;
use super::{Context, Document, Entry, FileFormat, LineError, ini, toml};
use crate::base::text;

/// YAML or JSON, if `text` is plainly one of them. Flat `key: value` lines are not, since they are INI too.
pub(super) fn nested_format(text: &str) -> Option<FileFormat> {
    let is_comment =
        |line: &str| line.is_empty() || line.starts_with('#') || line.starts_with("//");
    let lines = || Lines::of(text).filter(|line| !is_comment(line.content));
    let first = lines().next()?.content;
    if first.starts_with('{') || first.starts_with("/*") {
        return Some(FileFormat::Json);
    } else if first == "---" || first.starts_with("%YAML") {
        return Some(FileFormat::Yaml);
    }
    let (mut is_nested, mut opens_block) = (false, false);
    for line in lines() {
        if line.indent == 0
            && (line.content.starts_with(['[', ';']) || has_equals_sign(line.content))
        {
            return None;
        }
        let pair = line
            .content
            .split_once(':')
            .filter(|(_, value)| value.is_empty() || value.starts_with(' '));
        let value = pair.map(|(_, value)| value.split(" #").next().unwrap_or_default().trim());
        is_nested |=
            opens_block && (line.content.starts_with("- ") || line.indent > 0 && pair.is_some());
        is_nested |= value.is_some_and(|value| matches!(value, "|" | "|-" | ">" | ">-"));
        opens_block = value.is_some_and(|value| value.is_empty() || value.starts_with('&'));
    }
    is_nested.then_some(FileFormat::Yaml)
}

/// Whether `line` is `key = value`.
fn has_equals_sign(line: &str) -> bool {
    line.split_once('=').is_some_and(|(key, _)| text::is_name(key.trim_end()))
}

/// Reads a file whose text is not in the format of its name. The first release's `config set` wrote
/// TOML into a file of any name, or added it to `key: value` lines.
pub(super) fn misnamed(text: &str, context: Context<'_>) -> Option<Document> {
    text.contains('=').then(|| text.lines().find(|line| has_equals_sign(line)))??;
    let has_header =
        || text.lines().any(|line| line.starts_with('[') && line.trim_end().ends_with(']'));
    let as_ini =
        || ini::parse(text, context).ok().filter(|ini| has_header() && ini.warnings.is_empty());
    let mut document = toml::parse(text, context.room).ok().or_else(as_ini)?;
    let (format, ending) =
        if document.format == FileFormat::Toml { ("TOML", "toml") } else { ("INI", "ini") };
    document.warn(
        1,
        format!("despite its name the file is {format}, and is read as that; name it .{ending}"),
    );
    Some(document)
}

/// Reads as INI a file that is not valid TOML, with a warning where that changes a value. One slip
/// makes a TOML file INI, in which `"a\\b"` means something else.
pub(super) fn as_ini(
    text: &str,
    context: Context<'_>,
    not_toml: LineError,
) -> Result<Document, LineError> {
    let mut document = match ini::parse(text, context) {
        Ok(document) => document,
        Err(not_ini) => return Err(if not_toml.line > not_ini.line { not_toml } else { not_ini }),
    };
    let changed = |entry: Entry<'_>| {
        let written = &text[entry.span()];
        let has_escapes = written.starts_with(['"', '['])
            && written.contains('\\')
            && written.contains('"')
            && !written.contains("\"\"\"");
        let what = if has_escapes {
            "backslashes here are kept as written"
        } else {
            "this is text and not a table"
        };
        ((has_escapes || written.starts_with('{')) && toml::kind_of(written).is_some())
            .then_some((entry.line(), what))
    };
    for (line, what) in document.keys().filter_map(changed).take(1000).collect::<Vec<_>>() {
        document.warn(
            line,
            format!("{what}: the file is read as INI, since line {} is not TOML", not_toml.line),
        );
    }
    Ok(document)
}

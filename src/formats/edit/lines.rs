//! Edits of the formats that have one statement a line and no sections: flag files and `.env`.

use super::{Editor, Splice};
use crate::base::json::Json;
use crate::base::text;
use crate::formats::{Entry, FileFormat, Value};

impl Editor<'_> {
    /// The ways to set a key, best first. `kept` is the entry that it has now.
    pub(super) fn line_edits(
        &self,
        kept: Option<Entry<'_>>,
        section: &[String],
        key: &str,
        value: &Value,
    ) -> Vec<Vec<Splice>> {
        let name = text::leading(section, ".") + key;
        let statements = if self.document.format == FileFormat::Flags {
            flags(&name, value, self.newline())
        } else {
            assignments(&name, value)
        };
        let place = |statement: String| match kept {
            Some(entry) => (entry.key_at()..entry.span().end, statement),
            None => self.line_at(self.file.text.len(), &statement),
        };
        statements.into_iter().map(|statement| vec![place(statement)]).collect()
    }
}

fn flags(name: &str, value: &Value, newline: &str) -> Vec<String> {
    let items = match value {
        Value::List(items) if !items.is_empty() => &items[..],
        Value::Number(on) if on == "true" => return vec![format!("--{name}")],
        Value::List(_) => return vec![format!("--{name}=")],
        _ => std::slice::from_ref(value),
    };
    let lines = |quote: &str| {
        items
            .iter()
            .map(|item| format!("--{name}={quote}{}{quote}", item.text().unwrap_or_default()))
            .collect::<Vec<_>>()
            .join(newline)
    };
    vec![lines(""), lines("\"")]
}

fn assignments(name: &str, value: &Value) -> Vec<String> {
    fn json(value: &Value) -> Json {
        if let Value::List(items) = value {
            Json::List(items.iter().map(json).collect())
        } else {
            Json::Text(value.text().unwrap_or_default())
        }
    }
    let text = value.text().unwrap_or_else(|| json(value).to_string());
    // Other readers of the file expand a `$` that is not in single quotes.
    let plain = text::has_only_letters_or(&text, "-_.,/:@+").then(|| text.clone());
    let single = (!text.contains(['\'', '\n', '\r'])).then(|| format!("'{text}'"));
    let escaped = text
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('$', "\\$")
        .replace('\n', "\\n")
        .replace('\r', "\\r");
    plain
        .into_iter()
        .chain(single)
        .chain([format!("\"{escaped}\"")])
        .map(|written| format!("{name}={written}"))
        .collect()
}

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
    let lines = |quote: &&str| {
        let line =
            |item: &Value| format!("--{name}={quote}{}{quote}", item.text().unwrap_or_default());
        items.iter().map(line).collect::<Vec<_>>().join(newline)
    };
    ["", "\""].iter().map(lines).collect()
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
    let mut assignments = Vec::new();
    if text::has_only_letters_or(&text, "-_.,/:@+") {
        assignments.push(format!("{name}={text}"));
    }
    if !text.contains(['\'', '\n', '\r']) {
        assignments.push(format!("{name}='{text}'"));
    }
    let escaped = text::backslashed(&text, "\\\"$").replace('\n', "\\n").replace('\r', "\\r");
    assignments.push(format!("{name}=\"{escaped}\""));
    assignments
}

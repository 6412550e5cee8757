//! One table of the spec being written.

use std::fmt::Write as _;

use super::element::Element;
use crate::base::json::Quoted;
use crate::base::text;
use crate::formats::spell;

#[derive(Default)]
pub(super) struct Table {
    pub(super) name: String,
    /// Each key with its value in TOML.
    keys: Vec<(&'static str, String)>,
    /// What could not be carried over: where it stands in the XML, and what it is.
    losses: Vec<(String, String)>,
}

impl Table {
    pub(super) fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.keys.iter().find(|(known, _)| *known == key).map(|(_, value)| value.as_str())
    }

    /// `value` is TOML already.
    pub(super) fn raw(&mut self, key: &'static str, value: impl ToString) {
        self.keys.retain(|(known, _)| *known != key);
        self.keys.push((key, value.to_string()));
    }

    pub(super) fn text(&mut self, key: &'static str, value: &str) {
        if !value.is_empty() {
            self.raw(key, Quoted(value));
        }
    }

    pub(super) fn list<S: AsRef<str>>(&mut self, key: &'static str, items: &[S]) {
        if !items.is_empty() {
            self.raw(
                key,
                format!(
                    "[{}]",
                    items
                        .iter()
                        .map(|item| Quoted(item.as_ref()).to_string())
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
            );
        }
    }

    pub(super) fn lose(&mut self, element: &Element, what: impl AsRef<str>) {
        self.losses.push((element.place.to_string(), text::brief(what.as_ref())));
    }

    /// Writes it under `header`, which is empty for the top level. Each loss is a comment and a warning.
    pub(super) fn write(&self, header: &str, out: &mut String, warnings: &mut Vec<String>) {
        if !header.is_empty() {
            let _ = writeln!(out, "\n{header}");
        }
        for (place, what) in &self.losses {
            let _ = writeln!(out, "# Not carried over: {what}");
            warnings.push(format!(
                "{place}: not carried over{}: {what}",
                if self.name.is_empty() { String::new() } else { format!(" for '{}'", self.name) }
            ));
        }
        for (key, value) in &self.keys {
            let _ = writeln!(out, "{key} = {value}");
        }
    }

    pub(super) fn header(&self, parent: &str) -> String {
        format!("[{parent}.{}]", spell::key(&self.name))
    }
}

/// The abstract, then the details as further paragraphs.
pub(super) fn documentation(element: &Element) -> String {
    fn flow(element: &Element, out: &mut String) {
        for child in &element.children {
            out.push_str(&child.text.replace(['\n', '\r'], " "));
            out.extend(matches!(&*child.name, "br" | "endl" | "block").then_some('\n'));
            flow(child, out);
            out.extend((child.name == "block").then_some('\n'));
        }
    }
    let part = |name: &str| {
        let mut raw = String::new();
        element.all(&["documentation", name]).into_iter().for_each(|part| flow(part, &mut raw));
        let lines = raw.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
        lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
    };
    [part("abstract"), part("details")]
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// `wanted` in the characters a spec allows, and different from every name in `taken`, which it joins.
pub(super) fn free_name(wanted: &str, taken: &mut Vec<String>) -> String {
    let name: String = wanted
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' })
        .collect();
    let name =
        Some(name.trim_start_matches('-')).filter(|name| !name.is_empty()).unwrap_or("value");
    let numbered =
        (1..).map(|number| if number == 1 { name.to_owned() } else { format!("{name}-{number}") });
    let free = numbered
        .into_iter()
        .find(|name| !taken.iter().any(|known| text::eq_option_name(known, name)))
        .unwrap_or_default();
    taken.push(free.clone());
    free
}

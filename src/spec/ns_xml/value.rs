//! What an argument or positional accepts: its type, selection and default.

use super::element::Element;
use super::table::Table;

pub(super) fn describe(element: &Element, table: &mut Table) {
    let kind = element.first(&["type"]).and_then(|of| of.elements().next());
    let restricts = element.first(&["select"]).is_some_and(|select| select.is("restrict"));
    let (mut listed, mut default) = (
        element.texts(&["select", "option"]),
        element.texts(&["default"]).pop().filter(|text| !text.is_empty()),
    );
    let mut accepts: Box<dyn Fn(&str) -> bool> = Box::new(|text| !text.is_empty());
    match kind.map(|kind| (kind, kind.name.as_str())) {
        Some((kind, "number")) => accepts = Box::new(number(kind, table)),
        Some((kind, "path")) => path(kind, default.is_some(), table),
        Some((kind, name @ ("existingcommand" | "hostname"))) => {
            table.lose(kind, format!("the type {name}; any text is accepted"))
        }
        _ => {}
    }
    for unfit in listed.extract_if(.., |choice| !accepts(choice)).collect::<Vec<_>>() {
        table.lose(element, format!("the choice '{unfit}', which its type refuses"));
    }
    table.list(if restricts { "choices" } else { "suggest" }, &listed);
    if default
        .take_if(|default| {
            !accepts(default) || restricts && !listed.is_empty() && !listed.contains(default)
        })
        .is_some()
    {
        table.lose(element, "the default, which its type or choices refuse");
    }
    match (default, table.get("type")) {
        (Some(default), Some("\"int\"" | "\"float\"")) => {
            table.raw("default", toml_number(&default))
        }
        (default, _) => table.text("default", &default.unwrap_or_default()),
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// TOML refuses `007` and `.5`.
fn toml_number(text: &str) -> String {
    text.parse::<i64>().map_or_else(
        |_| format!("{:?}", finite(text).unwrap_or_default()),
        |whole| whole.to_string(),
    )
}

/// Returns the test that a value must pass.
fn number(kind: &Element, table: &mut Table) -> impl Fn(&str) -> bool + use<> {
    let bounds =
        ["min", "max"].map(|name| kind.attribute(name).filter(|bound| finite(bound).is_some()));
    let whole = kind.attribute("decimal") == Some("0")
        && bounds.iter().flatten().all(|bound| bound.parse::<i64>().is_ok());
    table.text("type", if whole { "int" } else { "float" });
    for (name, bound) in ["min", "max"].into_iter().zip(bounds) {
        bound.into_iter().for_each(|bound| table.raw(name, toml_number(bound)));
    }
    if let Some(decimals) = kind.attribute("decimal").filter(|_| !whole) {
        table.lose(kind, format!("the limit of {decimals} decimals"));
    }
    let [min, max] = bounds.map(|bound| bound.and_then(finite));
    move |text| {
        finite(text).is_some_and(|number| {
            min.is_none_or(|min| min <= number) && max.is_none_or(|max| number <= max)
        }) && (!whole || text.parse::<i64>().is_ok())
    }
}

fn path(kind: &Element, has_default: bool, table: &mut Table) {
    let kinds: Vec<&str> = kind
        .all(&["kinds"])
        .into_iter()
        .flat_map(Element::elements)
        .map(|kind| kind.name.as_str())
        .collect();
    // A spec checks a default too, which would fail every run where that file is missing.
    let checked = match kinds[..] {
        ["file"] | ["file", "symlink"] if kind.is("exist") && !has_default => Some("file"),
        ["folder"] | ["folder", "symlink"] if kind.is("exist") && !has_default => Some("dir"),
        _ => None,
    };
    table.text("type", checked.unwrap_or("path"));
    if checked.is_none() && kind.is("exist") {
        table.lose(kind, "that the path must exist");
    }
    if checked.is_none() && !kinds.is_empty() {
        table.lose(kind, format!("that the path must be a {}", kinds.join(" or ")));
    }
    if let Some(access) = kind.attribute("access") {
        table.lose(kind, format!("the check for '{access}' access"));
    }
    if let Some(patterns) = kind.first(&["patterns"]) {
        table.lose(patterns, "the file name patterns");
    }
}

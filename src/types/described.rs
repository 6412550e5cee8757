//! Doc comments, defaults and choices from a type's JSON Schema. They are only ever shown: what a
//! type accepts is for its `Deserialize` to say.

use std::sync::OnceLock;

use schemars::{JsonSchema, Schema, SchemaGenerator};

use super::ser::value_of;
use super::shape::{About, Describe};
use crate::formats::{MOST_LEVELS, Value};

/// A schema that is made only when something is to be shown.
struct Described {
    make: fn() -> Schema,
    schema: OnceLock<Value>,
}

pub(crate) fn of<T: JsonSchema>() -> Box<dyn Describe> {
    let make = || SchemaGenerator::default().into_root_schema_for::<T>();
    Box::new(Described { make, schema: OnceLock::new() })
}

fn members(table: Option<&Value>) -> &[(String, usize, Value)] {
    if let Some(Value::Table(members)) = table { members } else { &[] }
}

fn items(list: Option<&Value>) -> &[Value] {
    if let Some(Value::List(items)) = list { items } else { &[] }
}

fn get<'a>(table: &'a Value, key: &str) -> Option<&'a Value> {
    members(Some(table)).iter().find(|(name, ..)| name == key).map(|(.., value)| value)
}

/// Adds `schema` to `found`, then each schema that it refers to or is made of.
fn unfold<'a>(root: &'a Value, schema: &'a Value, depth: usize, found: &mut Vec<&'a Value>) {
    if depth > MOST_LEVELS || found.iter().any(|known| std::ptr::eq(*known, schema)) {
        return;
    }
    found.push(schema);
    let pointer = get(schema, "$ref").and_then(Value::text);
    let referred = pointer.and_then(|pointer| pointer.split('/').skip(1).try_fold(root, get));
    let parts = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|key| items(get(schema, key)));
    for part in referred.into_iter().chain(parts) {
        unfold(root, part, depth + 1, found);
    }
}

/// The schemas one `step` below `schemas`: those of a member, or else those of a map's values or a list's items.
fn below<'a>(schemas: &[&'a Value], step: Option<&str>) -> Vec<&'a Value> {
    let all = |key: &str| schemas.iter().filter_map(|schema| get(schema, key)).collect::<Vec<_>>();
    let Some(name) = step else { return all("items") };
    let named: Vec<&Value> =
        all("properties").into_iter().filter_map(|own| get(own, name)).collect();
    if named.is_empty() { all("additionalProperties") } else { named }
}

impl Describe for Described {
    fn about(&self, path: &[Option<&str>]) -> About {
        let root = self.schema.get_or_init(|| value_of(&(self.make)()).unwrap_or(Value::Null));
        let (mut schemas, mut default) = (Vec::new(), None);
        unfold(root, root, 0, &mut schemas);
        for step in path {
            for schema in below(&std::mem::take(&mut schemas), *step) {
                unfold(root, schema, 0, &mut schemas);
            }
            let of_parent = default.zip(*step).and_then(|(table, name)| get(table, name));
            default =
                of_parent.or_else(|| schemas.iter().find_map(|schema| get(schema, "default")));
        }
        let first = |key: &str| schemas.iter().find_map(|schema| get(schema, key)?.text());
        let mut about = About {
            help: first("description").unwrap_or_default(),
            default: default.filter(|value| **value != Value::Null).cloned(),
            bounds: ["minimum", "maximum"].map(first),
            ..About::default()
        };
        for schema in &schemas {
            about
                .members
                .extend(members(get(schema, "properties")).iter().map(|(name, ..)| name.clone()));
            let help = get(schema, "description").and_then(Value::text).unwrap_or_default();
            about
                .choices
                .extend(get(schema, "const").and_then(Value::text).map(|name| (name, help)));
            let plain = items(get(schema, "enum")).iter().filter_map(Value::text);
            about.choices.extend(plain.map(|name| (name, String::new())));
        }
        about
    }
}

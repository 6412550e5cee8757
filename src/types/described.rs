//! Doc comments, defaults and choices from a type's JSON Schema. They are only ever shown: what a
//! type accepts is for its `Deserialize` to say.

use std::sync::OnceLock;

use schemars::{JsonSchema, Schema, SchemaGenerator};

use super::about::{About, Describe, Described};
use super::ser::value_of;
use crate::base::text;
use crate::formats::{MOST_LEVELS, Value};

/// A schema that is made only when something is to be shown.
struct Description {
    make: fn() -> Schema,
    schema: OnceLock<Value>,
}

pub(crate) fn of<T: JsonSchema>() -> Box<dyn Describe> {
    let make = || SchemaGenerator::default().into_root_schema_for::<T>();
    Box::new(Description { make, schema: OnceLock::new() })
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
    let referred = pointer.and_then(|pointer| {
        pointer.split('/').skip(1).try_fold(root, |table, part| get(table, &unescaped(part)))
    });
    let parts = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|key| items(get(schema, key)));
    for part in referred.into_iter().chain(parts) {
        unfold(root, part, depth + 1, found);
    }
}

/// One part of a `$ref` as the key that it stands for. A URL has `%20`, and a JSON pointer `~1`.
fn unescaped(part: &str) -> String {
    text::percent_decoded(part).replace("~1", "/").replace("~0", "~")
}

/// The schemas one `step` below `schemas`.
fn below<'a>(root: &'a Value, schemas: &[&'a Value], step: &Described<'_>) -> Vec<&'a Value> {
    let all = |key: &str| schemas.iter().filter_map(|schema| get(schema, key)).collect::<Vec<_>>();
    let entries = || {
        let patterns = all("patternProperties").into_iter().flat_map(|own| members(Some(own)));
        patterns.map(|(.., schema)| schema).chain(all("additionalProperties")).collect()
    };
    let found = match step {
        Described::Item => all("items"),
        Described::Entry => entries(),
        Described::Member(name) => {
            all("properties").into_iter().filter_map(|own| get(own, name)).collect()
        }
        Described::Tagged(tag, variant) => {
            let name_of =
                |schema: &Value| get(get(get(schema, "properties")?, tag)?, "const")?.text();
            let mut others = Vec::new();
            for schema in
                schemas.iter().filter(|own| name_of(own).is_some_and(|name| name != *variant))
            {
                unfold(root, schema, 0, &mut others);
            }
            let mut own = Vec::new();
            for schema in schemas.iter().filter(|own| name_of(own).as_deref() == Some(variant)) {
                unfold(root, schema, 0, &mut own);
            }
            let is_among =
                |all: &[&Value], schema: &Value| all.iter().any(|one| std::ptr::eq(*one, schema));
            let mut kept = schemas.to_vec();
            kept.retain(|schema| is_among(&own, schema) || !is_among(&others, schema));
            return kept;
        }
    };
    let mut unfolded = Vec::new();
    found.into_iter().for_each(|schema| unfold(root, schema, 0, &mut unfolded));
    unfolded
}

impl Describe for Description {
    fn about(&self, path: &[Described<'_>]) -> About {
        let root = self.schema.get_or_init(|| value_of(&(self.make)()).unwrap_or(Value::Null));
        let (mut schemas, mut default) = (Vec::new(), None);
        unfold(root, root, 0, &mut schemas);
        for step in path {
            schemas = below(root, &schemas, step);
            let own = || schemas.iter().find_map(|schema| get(schema, "default"));
            default = match step {
                Described::Member(name) => default.and_then(|table| get(table, name)).or_else(own),
                Described::Tagged(tag, variant) => default.filter(|table| {
                    get(table, tag).and_then(Value::text).as_deref() == Some(variant)
                }),
                _ => own(),
            };
        }
        let first = |key: &str| schemas.iter().find_map(|schema| get(schema, key)?.text());
        // schemars makes a title of a doc comment's first line, if that is a heading.
        let of = |schema: &Value, key: &str| get(schema, key).and_then(Value::text);
        let help = schemas.iter().filter(|_| !path.is_empty()).find_map(|schema| {
            let parts =
                Vec::from_iter(of(schema, "title").into_iter().chain(of(schema, "description")));
            (!parts.is_empty()).then(|| parts.join("\n\n"))
        });
        let mut about = About {
            help: help.unwrap_or_default(),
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

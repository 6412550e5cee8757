//! `config schema`: a JSON Schema (draft 7) of the config file, for editors. It asks for the
//! natural TOML type of each key, though the reader also takes `port = "80"`.

use super::{Config, help_of};
use crate::Error;
use crate::base::json::Json;
use crate::base::map::TextMap;
use crate::base::text;
use crate::definition::field::{Field, Holds, Within};
use crate::definition::key::Segment;
use crate::definition::names;
use crate::definition::opt::{Access, Kind, Opt, Shape};
use crate::layers::Reserved;
use crate::merge::data;
use crate::merge::{Merged, MergedOpt};

/// Each name of a section, with the schemas of which its value must fit one.
type Properties = TextMap<Vec<Json>>;

/// The schema of a value of one of these types.
#[inline(never)]
fn typed(names: &[&str]) -> Json {
    match names {
        [only] => Json::OBJECT.with_text("type", only),
        _ => Json::OBJECT.with("type", Json::texts(names.iter().copied())),
    }
}

#[inline(never)]
fn add(properties: &mut Properties, name: &str, schema: &Json) {
    let known = properties.entry(name);
    if !known.contains(schema) {
        known.push(schema.clone());
    }
}

impl Config<'_> {
    pub(super) fn schema(&mut self) -> Result<String, Error> {
        let all = self.built_in()?;
        let mut properties = self.properties(&all, &[]);
        let reserved = Reserved::of(self.program);
        let each = |schema: &Json| typed(&["object"]).with("additionalProperties", schema.clone());
        let words = typed(&["string", "array"]).with("items", typed(&["string"]));
        let whole = Json::OBJECT.with_text("$ref", "#");
        if reserved.include {
            let mut include = Properties::default();
            add(&mut include, "path", &words);
            add(&mut include, "optional", &words);
            add(&mut properties, "include", &section(Json::OBJECT, &include));
        }
        if let Some(key) = &self.program.choices.include_key {
            add(&mut properties, key, &words);
        }
        if reserved.alias {
            add(&mut properties, "alias", &each(&words));
        }
        if reserved.profile {
            add(&mut properties, "profile", &each(&whole));
        }
        add(&mut properties, "$schema", &typed(&["string"]));
        add(&mut properties, "DEFAULT", &whole);
        add(&mut properties, "global", &whole);
        let fields: Vec<(&MergedOpt, &Field)> =
            all[0].settings.iter().filter_map(|row| Some((row, row.opt.keyed_field()?))).collect();
        add_fields(&mut properties, &fields, &[]);
        let head = Json::OBJECT
            .with_text("$schema", "http://json-schema.org/draft-07/schema#")
            .with_text("title", &format!("Settings for {}", self.program.name));
        let is_open = self.program.structs().is_some_and(|structs| structs.is_open());
        Ok(format!("{}\n", object(head, &properties, Json::Bool(is_open)).indented(0)))
    }

    /// A section may hold the keys of its command and of every command below.
    fn properties(&self, all: &[Merged], path: &[String]) -> Properties {
        let mut properties = Properties::default();
        for merged in all.iter().filter(|merged| merged.path.starts_with(path)) {
            let depth = merged.path.len();
            for setting in merged.innermost().filter(|setting| {
                setting.opt.access == Access::Layered
                    && setting.opt.as_field().is_none()
                    && (depth == path.len() || setting.opt.home == depth)
            }) {
                let schema = schema_of(setting);
                for name in setting.opt.names() {
                    add_spellings(&mut properties, name, &schema);
                    if let Some((prefix, _)) = name
                        .split_once(['-', '.'])
                        .filter(|_| setting.opt.field.is_none() || !path.is_empty())
                    {
                        add(&mut properties, prefix, &typed(&["object"]));
                    }
                }
                if setting.opt.shape == Shape::Flag {
                    add_spellings(
                        &mut properties,
                        &text::opposite(&setting.opt.name),
                        &typed(&["boolean"]),
                    );
                }
            }
            if depth == path.len() + 1 {
                let (command, mut head) = (self.program.command(&merged.path), Json::OBJECT);
                if let Some(about) = command.get_about() {
                    head.add("description", Json::Text(about.to_string()));
                }
                let schema = section(head, &self.properties(all, &merged.path));
                names(command).for_each(|name| add(&mut properties, name, &schema));
            }
        }
        properties
    }
}

/// Adds those of `fields` that stand right below `path`, and returns the schemas of any entry or item there.
fn add_fields(
    properties: &mut Properties,
    fields: &[(&MergedOpt, &Field)],
    path: &[Segment],
) -> Vec<Json> {
    let mut of_any = Vec::new();
    for (position, (row, field)) in fields.iter().enumerate() {
        let Some([last, below @ ..]) = field.path.strip_prefix(path) else { continue };
        let name = last.name();
        if !below.is_empty() {
            // The first parts of a dotted table's name have no row of their own.
            let own = &field.path[..=path.len()];
            if properties.get(&name).is_none()
                && !last.is_wildcard()
                && fields.iter().all(|(_, other)| other.path[..] != *own)
            {
                add(properties, &name, &typed(&["object"]));
            }
            continue;
        }
        let later = &fields[position + 1..];
        let inside = &later
            [..later.iter().take_while(|(_, other)| other.path.starts_with(&field.path)).count()];
        // An option that is joined to a field has its row before all the others.
        let inside =
            if fields[0].0.opt.is_option && field.holds != Holds::Value { fields } else { inside };
        let schema = schema_of_field(row, field, inside);
        if last.is_wildcard() {
            of_any.push(schema);
        } else if field.within < Within::Entry || field.path.is_pattern() {
            row.opt
                .names()
                .iter()
                .skip(1)
                .chain([&&*name])
                .for_each(|name| add(properties, name, &schema));
        }
    }
    of_any
}

/// The schema of a field, whose own fields are among `inside`. What is not known of it is left open.
fn schema_of_field(row: &MergedOpt, field: &Field, inside: &[(&MergedOpt, &Field)]) -> Json {
    let mut properties = Properties::default();
    let each = Some(add_fields(&mut properties, inside, &field.path))
        .filter(|all| !all.is_empty())
        .map(|all| one_of(&all));
    let mut head = Json::OBJECT;
    if !help_of(row).is_empty() {
        head.add("description", Json::Text(help_of(row)));
    }
    let schema = match field.holds {
        Holds::Value if field.judge.is_certain() => schema_of(row),
        Holds::Value => with_default(head, row),
        _ if !field.judge.is_certain() => head.with("properties", members(&properties)),
        Holds::Items { .. } => {
            head.with_text("type", "array").with("items", each.unwrap_or(Json::Bool(true)))
        }
        // Only a map's entries are all alike. Beside flattened fields any other key may be a field too.
        Holds::Table { is_open } => {
            let others =
                each.filter(|_| properties.keys().len() == 0).unwrap_or(Json::Bool(is_open));
            let table = object(head, &properties, others);
            if row.opt.arg.get_possible_values().is_empty() {
                table
            } else {
                any_of(vec![one_value(&row.opt), table])
            }
        }
    };
    if field.judge.may_be_null() { or_null(schema) } else { schema }
}

/// `schema`, which also allows the null of YAML and JSON.
fn or_null(mut schema: Json) -> Json {
    let Json::Object(members) = &mut schema else { return schema };
    for (name, value) in members {
        match (&**name, &mut *value) {
            ("type", Json::Text(_)) => *value = Json::List(vec![value.clone(), Json::text("null")]),
            ("type", Json::List(all)) => all.push(Json::text("null")),
            ("enum", Json::List(all)) => all.push(Json::Null),
            ("anyOf", Json::List(all)) => all.push(typed(&["null"])),
            _ => {}
        }
    }
    schema
}

fn one_of(schemas: &[Json]) -> Json {
    if let [only] = schemas { only.clone() } else { any_of(schemas.to_vec()) }
}

#[inline(never)]
fn add_spellings(properties: &mut Properties, name: &str, schema: &Json) {
    add(properties, name, schema);
    add(properties, &name.replace('-', "_"), schema);
}

fn any_of(schemas: Vec<Json>) -> Json {
    Json::OBJECT.with("anyOf", Json::List(schemas))
}

/// The schema of a section. The members of `head` go first.
fn section(head: Json, properties: &Properties) -> Json {
    object(head, properties, Json::Bool(false))
}

/// The schema of an object. `others` is the schema of any key that is not among `properties`.
fn object(head: Json, properties: &Properties, others: Json) -> Json {
    head.with_text("type", "object")
        .with("properties", members(properties))
        .with("additionalProperties", others)
}

fn members(properties: &Properties) -> Json {
    properties
        .iter()
        .fold(Json::OBJECT, |members, (name, schemas)| members.with(name, one_of(schemas)))
}

fn schema_of(setting: &MergedOpt) -> Json {
    let (opt, help) = (&setting.opt, help_of(setting));
    let mut schema = one_value(opt);
    if opt.shape == Shape::List {
        if opt.arg.get_num_args().is_some_and(|range| range.max_values() > 1) {
            schema = any_of(vec![schema.clone(), typed(&["array"]).with("items", schema)]);
        }
        // Nothing says whether a field's items are an `Option`.
        let item = if opt.is_option { schema } else { or_null(schema) };
        schema = typed(&["array", "string", "object"]).with("items", item);
    }
    if !help.is_empty() {
        schema.add("description", Json::Text(help));
    }
    with_default(schema, setting)
}

fn with_default(mut schema: Json, setting: &MergedOpt) -> Json {
    let opt = &setting.opt;
    if let Some(given) = setting.built_in.as_ref().filter(|given| !data::is_secret(opt, given)) {
        schema.add("default", data::json(opt, Some(given)));
    }
    if opt.marks.deprecated.is_some() {
        schema.add("deprecated", Json::Bool(true));
    }
    schema
}

/// The schema of the option's value, or of one item of its list.
fn one_value(opt: &Opt) -> Json {
    let choices = opt.arg.get_possible_values();
    let number = |text: &str| Json::number(text).filter(|_| opt.kind.is_number());
    let mut schema = typed(match (opt.shape, opt.kind) {
        (Shape::Flag, _) | (_, Kind::Bool) => &["boolean"],
        (Shape::Count, _) | (_, Kind::Int) => &["integer"],
        (_, Kind::Float) => &["number"],
        (_, Kind::Other) if opt.as_field().is_some() => {
            &["string", "number", "boolean", "array", "object"]
        }
        (_, Kind::Other) if choices.is_empty() => &["string", "number", "boolean"],
        _ => &["string"],
    });
    if !choices.is_empty() && opt.kind != Kind::Bool && !opt.arg.is_ignore_case_set() {
        let mut all = Vec::new();
        for choice in &choices {
            for name in choice.get_name_and_aliases() {
                all.push(number(name).unwrap_or_else(|| Json::text(name)));
            }
        }
        schema.add("enum", Json::List(all));
    }
    for (name, bound) in ["minimum", "maximum"].iter().zip(&opt.marks.bounds) {
        if let Some(bound) = bound.as_deref().and_then(number) {
            schema.add(name, bound);
        }
    }
    if let Some(pattern) = &opt.marks.pattern {
        schema.add("pattern", Json::Text(format!("^(?:{pattern})$")));
    }
    schema
}

//! `config schema`: a JSON Schema (draft 7) of the config file, for editors. It asks for the
//! natural TOML type of each key, though the reader also takes `port = "80"`.

use super::{Config, help_of, value};
use crate::Error;
use crate::base::json::Json;
use crate::base::map::TextMap;
use crate::base::text;
use crate::definition::field::{ANY_ITEM, ANY_KEY, Field, Holds, Within};
use crate::definition::names;
use crate::definition::opt::{Access, Kind, Opt, Shape};
use crate::layers::Reserved;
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
        Ok(format!("{}\n", section(head, &properties).indented(0)))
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

/// Adds those of `fields` that stand right below `path`.
fn add_fields(properties: &mut Properties, fields: &[(&MergedOpt, &Field)], path: &[String]) {
    for (row, field) in fields {
        let Some([name, below @ ..]) = field.path.strip_prefix(path) else { continue };
        if !below.is_empty() {
            // The first parts of a dotted table's name have no row of their own.
            let own = &field.path[..=path.len()];
            if properties.get(name).is_none() && fields.iter().all(|(_, other)| other.path != own) {
                add(properties, name, &typed(&["object"]));
            }
            continue;
        }
        let mut inside = Properties::default();
        if field.holds != Holds::Value {
            add_fields(&mut inside, fields, &field.path);
        }
        let each = inside
            .get(if field.is_table() { ANY_KEY } else { ANY_ITEM })
            .map(|schemas| one_of(schemas));
        let mut head = Json::OBJECT;
        if !help_of(row).is_empty() {
            head.add("description", Json::Text(help_of(row)));
        }
        let schema = match field.holds {
            Holds::Value => schema_of(row),
            Holds::Items { .. } => {
                head.with_text("type", "array").with("items", each.unwrap_or(Json::Bool(true)))
            }
            Holds::Table { is_open } => object(head, &inside, each.unwrap_or(Json::Bool(is_open))),
        };
        if field.is_table() && !row.opt.arg.get_possible_values().is_empty() {
            add(properties, name, &one_value(&row.opt));
        }
        if field.within < Within::Entry || field.is_pattern() {
            row.opt
                .names()
                .iter()
                .skip(1)
                .chain([&&**name])
                .for_each(|name| add(properties, name, &schema));
        }
    }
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
    let mut members = Json::OBJECT;
    for (name, schemas) in properties.iter().filter(|(name, _)| *name != ANY_KEY) {
        members.add(name, one_of(schemas));
    }
    head.with_text("type", "object")
        .with("properties", members)
        .with("additionalProperties", others)
}

fn schema_of(setting: &MergedOpt) -> Json {
    let (opt, help) = (&setting.opt, help_of(setting));
    let mut schema = one_value(opt);
    if opt.shape == Shape::List {
        if opt.arg.get_num_args().is_some_and(|range| range.max_values() > 1) {
            schema = any_of(vec![schema.clone(), typed(&["array"]).with("items", schema)]);
        }
        schema = typed(&["array", "string", "object"]).with("items", schema);
    }
    if !help.is_empty() {
        schema.add("description", Json::Text(help));
    }
    if let Some(given) = setting.built_in.as_ref().filter(|given| !value::is_secret(opt, given)) {
        schema.add("default", value::json(opt, Some(given), value::Secrets::Masked));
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

//! `config schema`: a JSON Schema (draft 7) of the config file, for editors. It asks for the
//! natural TOML type of each key, though the reader also takes `port = "80"`.

use super::{Config, help_of, value};
use crate::Error;
use crate::base::json::Json;
use crate::base::map::TextMap;
use crate::base::text;
use crate::definition::names;
use crate::definition::opt::{Access, Kind, Shape};
use crate::layers::Reserved;
use crate::merge::{Merged, MergedOpt};

/// Each name of a section, with the schemas of which its value must fit one.
type Properties = TextMap<Vec<Json>>;

fn typed(name: &str) -> (&'static str, Json) {
    ("type", Json::text(name))
}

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
        let each = |schema: Json| Json::object([typed("object"), ("additionalProperties", schema)]);
        let words = Json::object([
            ("type", Json::texts(["string", "array"])),
            ("items", Json::object([typed("string")])),
        ]);
        let whole = Json::object([("$ref", Json::text("#"))]);
        let mut include = Properties::default();
        add(&mut include, "path", &words);
        add(&mut include, "optional", &words);
        let ours = [
            ("include", reserved.include, section(include, Vec::new())),
            ("$schema", true, Json::object([typed("string")])),
            ("alias", reserved.alias, each(words)),
            ("profile", reserved.profile, each(whole.clone())),
            ("DEFAULT", true, whole.clone()),
            ("global", true, whole),
        ];
        for (name, _, schema) in ours.iter().filter(|(_, is_ours, _)| *is_ours) {
            add(&mut properties, name, schema);
        }
        for table in self.program.tables.iter().map(|table| &table.name) {
            add(
                &mut properties,
                table.split('.').next().unwrap_or(table),
                &Json::object([("type", Json::texts(["object", "array"]))]),
            );
        }
        let head = vec![
            ("$schema", Json::text("http://json-schema.org/draft-07/schema#")),
            ("title", Json::text(format!("Settings for {}", self.program.name))),
        ];
        Ok(format!("{}\n", section(properties, head).indented(0)))
    }

    /// A section may hold the keys of its command and of every command below.
    fn properties(&self, all: &[Merged], path: &[String]) -> Properties {
        let mut properties = Properties::default();
        for merged in all.iter().filter(|merged| merged.path.starts_with(path)) {
            let depth = merged.path.len();
            for setting in merged.innermost().filter(|setting| {
                setting.opt.access == Access::Layered
                    && (depth == path.len() || setting.opt.home == depth)
            }) {
                let schema = schema_of(setting);
                let opposite =
                    (setting.opt.shape == Shape::Flag).then(|| text::opposite(&setting.opt.name));
                for name in setting.opt.names() {
                    add(&mut properties, name, &schema);
                    add(&mut properties, &name.replace('-', "_"), &schema);
                    if let Some((prefix, _)) = name.split_once(['-', '.']) {
                        add(&mut properties, prefix, &Json::object([typed("object")]));
                    }
                }
                opposite.into_iter().for_each(|name| {
                    add(&mut properties, &name, &Json::object([typed("boolean")]));
                    add(
                        &mut properties,
                        &name.replace('-', "_"),
                        &Json::object([typed("boolean")]),
                    );
                });
            }
            if depth == path.len() + 1 {
                let command = self.program.command(&merged.path);
                let about =
                    command.get_about().map(|about| ("description", Json::text(about.to_string())));
                let schema =
                    section(self.properties(all, &merged.path), about.into_iter().collect());
                names(command).for_each(|name| add(&mut properties, name, &schema));
            }
        }
        properties
    }
}

fn section(properties: Properties, head: Vec<(&str, Json)>) -> Json {
    let any = |(name, mut schemas): (String, Vec<Json>)| {
        (
            name,
            if schemas.len() == 1 {
                schemas.remove(0)
            } else {
                Json::object([("anyOf", Json::List(schemas))])
            },
        )
    };
    let body = [
        typed("object"),
        ("properties", Json::object(properties.into_pairs().map(any))),
        ("additionalProperties", Json::Bool(false)),
    ];
    Json::object(head.into_iter().chain(body))
}

fn schema_of(setting: &MergedOpt) -> Json {
    let opt = &setting.opt;
    let choices = opt.arg.get_possible_values();
    let number = |text: &str| {
        opt.kind
            .is_number()
            .then(|| {
                // JSON has no `08` and no `+1`.
                let whole =
                    text.parse::<i128>().ok().map(|number| Json::Number(number.to_string()));
                whole.or_else(|| text.parse().ok().map(Json::float))
            })
            .flatten()
    };
    let mut item = vec![match (opt.shape, opt.kind) {
        (Shape::Flag, _) | (_, Kind::Bool) => typed("boolean"),
        (Shape::Count, _) | (_, Kind::Int) => typed("integer"),
        (_, Kind::Float) => typed("number"),
        (_, Kind::Other) if choices.is_empty() => {
            ("type", Json::texts(["string", "number", "boolean"]))
        }
        _ => typed("string"),
    }];
    if !choices.is_empty() && opt.kind != Kind::Bool && !opt.arg.is_ignore_case_set() {
        let names = choices.iter().flat_map(clap::builder::PossibleValue::get_name_and_aliases);
        item.push((
            "enum",
            Json::List(
                names.map(|name| number(name).unwrap_or_else(|| Json::text(name))).collect(),
            ),
        ));
    }
    item.extend(
        ["minimum", "maximum"]
            .into_iter()
            .zip(&opt.marks.bounds)
            .filter_map(|(name, bound)| Some((name, number(bound.as_ref()?)?))),
    );
    item.extend(
        opt.marks.pattern.iter().map(|pattern| ("pattern", Json::Text(format!("^(?:{pattern})$")))),
    );
    let mut schema = if opt.shape == Shape::List {
        let item = Json::object(item);
        let several = opt.arg.get_num_args().is_some_and(|range| range.max_values() > 1);
        let nested = Json::object([(
            "anyOf",
            Json::List(vec![item.clone(), Json::object([typed("array"), ("items", item.clone())])]),
        )]);
        vec![
            ("type", Json::texts(["array", "string", "object"])),
            ("items", if several { nested } else { item }),
        ]
    } else {
        item
    };
    schema.extend(
        Some(help_of(setting))
            .filter(|help| !help.is_empty())
            .map(|help| ("description", Json::Text(help))),
    );
    schema.extend(
        setting
            .built_in
            .as_ref()
            .filter(|given| !value::is_secret(opt, given))
            .map(|given| ("default", value::json(opt, Some(given), value::Secrets::Masked))),
    );
    schema.extend(opt.marks.deprecated.as_ref().map(|_| ("deprecated", Json::Bool(true))));
    Json::object(schema)
}

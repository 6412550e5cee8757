//! What a spec resolved to, in the one form that JSON, shell code and `run` are all made from.

use std::ffi::OsString;

use clap::parser::ValueSource;

use super::toml::types::Amount;
use crate::base::columns;
use crate::base::json::Json;
use crate::definition::opt::{Opt, Shape};
use crate::merge::OptValue;
use crate::merge::data;
use crate::{Error, Origin, Resolved};

#[derive(Clone, Default)]
pub(crate) struct Values {
    pub(crate) command: Vec<String>,
    pub(crate) rows: Vec<Row>,
    pub(crate) chain: Vec<Values>,
    pub(crate) unknown: Vec<OsString>,
}

#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) json: Json,
    pub(crate) words: Vec<OsString>,
    pub(crate) list: bool,
    pub(crate) origin: Origin,
    /// Masked and printable.
    pub(crate) shown: String,
    /// For a positional, the depth of its command and its number there.
    pub(crate) position: Option<(usize, usize)>,
}

pub(super) struct Variable {
    pub(super) name: String,
    pub(super) words: Vec<OsString>,
    pub(super) list: bool,
    pub(super) positional: bool,
}

impl Values {
    pub(super) fn of(resolved: &Resolved) -> Self {
        let mut rows: Vec<Row> = Vec::new();
        let shadowed = |opt: &Opt| {
            resolved
                .settings
                .iter()
                .any(|(other, _)| other.home > opt.home && other.name == opt.name)
        };
        for (opt, origin) in resolved
            .settings
            .iter()
            .filter(|(opt, _)| opt.home == resolved.path.len() || !shadowed(opt))
        {
            let (matches, id) = (resolved.matches_at(opt.reach), opt.arg.get_id().as_str());
            let words: Vec<OsString> = matches
                .try_get_raw(id)
                .ok()
                .flatten()
                .into_iter()
                .flatten()
                .map(Into::into)
                .collect();
            let given = match opt.shape {
                Shape::Flag | Shape::Count => OptValue::built_in(opt, &words),
                _ => (!words.is_empty()
                    || matches.value_source(id) == Some(ValueSource::CommandLine))
                .then(|| OptValue::Values(vec![words.clone()])),
            };
            let amounts = matches.try_get_many::<Amount>(id).ok().flatten();
            let numbers: Option<Vec<OsString>> =
                amounts.map(|amounts| amounts.map(|amount| amount.0.clone().into()).collect());
            let json = match &numbers {
                Some(numbers) => as_numbers(data::exposed_json(
                    opt,
                    Some(&OptValue::Values(vec![numbers.clone()])),
                )),
                None => data::exposed_json(opt, given.as_ref()),
            };
            rows.push(Row {
                name: opt.name.clone(),
                json,
                words: numbers.unwrap_or(words),
                position: opt.arg.get_index().map(|index| (opt.home, index)),
                list: opt.shape == Shape::List,
                origin: origin.clone(),
                shown: given.map(|given| given.show(opt)).unwrap_or_default(),
            });
        }
        // A script does arithmetic on these, where `010` would be octal.
        for row in &mut rows {
            match &row.json {
                Json::Number(digits) if !digits.contains(['.', 'e']) => {
                    row.words = vec![digits.into()]
                }
                _ => {}
            }
        }
        Self {
            command: resolved.path.clone(),
            rows,
            chain: resolved.chain.iter().map(Self::of).collect(),
            unknown: resolved.unknown().to_vec(),
        }
    }

    pub(super) fn json(&self) -> Result<Json, Error> {
        let is_text = |words: &[OsString]| words.iter().all(|word| word.to_str().is_some());
        if let Some(row) = self.rows.iter().find(|row| !is_text(&row.words)) {
            return Err(Error::value(format_args!(
                "{}: the value of '{}' is not valid UTF-8, which JSON cannot carry",
                row.origin, row.name
            )));
        } else if !is_text(&self.unknown) {
            return Err(Error::usage(
                "an unknown option is not valid UTF-8, which JSON cannot carry",
            ));
        }
        let mut members = vec![
            ("command", Json::texts(&self.command)),
            ("values", Json::object(self.rows.iter().map(|row| (&row.name, row.json.clone())))),
            (
                "origins",
                Json::object(self.rows.iter().map(|row| (&row.name, row.origin.to_json()))),
            ),
        ];
        if !self.chain.is_empty() {
            members.push((
                "chain",
                Json::List(self.chain.iter().map(Self::json).collect::<Result<_, _>>()?),
            ));
        }
        if !self.unknown.is_empty() {
            members.push((
                "unknown",
                Json::texts(self.unknown.iter().map(|word| word.to_string_lossy())),
            ));
        }
        Ok(Json::object(members))
    }

    /// The words of the command's own positionals.
    pub(super) fn positionals(&self) -> Vec<&OsString> {
        let is_own =
            |row: &&Row| row.position.is_some_and(|(depth, _)| depth == self.command.len());
        self.rows.iter().filter(is_own).flat_map(|row| &row.words).collect()
    }

    /// The command's own shell variables, then those of the links of its chain.
    pub(super) fn variables(&self) -> Vec<Variable> {
        let list = |name: &str, words: Vec<OsString>| Variable {
            name: name.to_owned(),
            words,
            list: true,
            positional: false,
        };
        let given = self.rows.iter().filter(|row| row.origin != Origin::Default);
        let mut variables = vec![
            Variable {
                list: false,
                ..list("underlay_command", vec![self.command.join(" ").into()])
            },
            list(
                "underlay_chain",
                self.chain.iter().map(|link| link.command.join(" ").into()).collect(),
            ),
            list("underlay_unknown", self.unknown.clone()),
            list("underlay_given", given.map(|row| row.name.clone().into()).collect()),
        ];
        let links = self
            .chain
            .iter()
            .enumerate()
            .map(|(index, link)| (link, format!("opt_{}_", index + 1)));
        for (values, stem) in std::iter::once((self, "opt_".to_owned())).chain(links) {
            variables.extend(values.rows.iter().map(|row| Variable {
                name: format!("{stem}{}", row.name.replace(['-', '.'], "_")),
                words: row.words.clone(),
                list: row.list,
                positional: row.position.is_some(),
            }));
        }
        variables
    }

    /// For a person to read.
    pub(super) fn table(&self) -> String {
        let heading =
            (!self.command.is_empty()).then(|| format!("command: {}\n", self.command.join(" ")));
        let rows: Vec<_> = self
            .rows
            .iter()
            .map(|row| {
                let origin = if row.shown.is_empty() { "unset" } else { &row.origin.to_string() };
                columns::row(&row.name, &row.shown, origin)
            })
            .collect();
        let unknown =
            (!self.unknown.is_empty()).then(|| format!("unknown words: {}\n", self.unknown.len()));
        heading
            .into_iter()
            .chain([columns::aligned(&rows, None)])
            .chain(unknown)
            .chain(self.chain.iter().map(|link| format!("\n{}", link.table())))
            .collect()
    }
}

fn as_numbers(json: Json) -> Json {
    match json {
        Json::Text(digits) => Json::Number(digits),
        Json::List(items) => Json::List(items.into_iter().map(as_numbers).collect()),
        other => other,
    }
}

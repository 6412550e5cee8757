//! What a spec resolved to, in the one form that JSON, shell code and `run` are all made from.

use std::ffi::OsString;

use clap::parser::ValueSource;

use crate::answers::config::value;
use crate::base::json::Json;
use crate::base::text;
use crate::definition::opt::{Opt, Shape};
use crate::merge::OptValue;
use crate::{Error, Origin, Resolved};

#[derive(Default)]
pub(crate) struct Values {
    pub(crate) command: Vec<String>,
    pub(crate) rows: Vec<Row>,
    pub(crate) chain: Vec<Values>,
    pub(crate) unknown: Vec<OsString>,
}

pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) json: Json,
    pub(crate) words: Vec<OsString>,
    pub(crate) list: bool,
    pub(crate) origin: Origin,
    /// Masked and printable.
    pub(crate) shown: String,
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
            rows.push(Row {
                name: opt.name.clone(),
                json: value::json(opt, given.as_ref(), value::Secrets::Plain),
                words,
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
            return Err(Error::value(format!(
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

    /// The shell variables: each name, its words, and whether it is a list.
    pub(super) fn variables(&self) -> Vec<(String, Vec<OsString>, bool)> {
        let rows = |values: &Self, stem: &str| {
            let variable = |row: &Row| {
                (
                    format!("{stem}{}", row.name.replace(['-', '.'], "_")),
                    row.words.clone(),
                    row.list,
                )
            };
            values.rows.iter().map(variable).collect::<Vec<_>>()
        };
        let mut variables =
            vec![("underlay_command".to_owned(), vec![self.command.join(" ").into()], false)];
        variables.push((
            "underlay_chain".to_owned(),
            self.chain.iter().map(|link| link.command.join(" ").into()).collect(),
            true,
        ));
        variables.push(("underlay_unknown".to_owned(), self.unknown.clone(), true));
        variables.extend(rows(self, "opt_"));
        variables.extend(
            self.chain
                .iter()
                .enumerate()
                .flat_map(|(index, link)| rows(link, &format!("opt_{}_", index + 1))),
        );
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
                vec![
                    row.name.clone(),
                    row.shown.clone(),
                    if row.shown.is_empty() { "unset".into() } else { row.origin.to_string() },
                ]
            })
            .collect();
        let unknown =
            (!self.unknown.is_empty()).then(|| format!("unknown words: {}\n", self.unknown.len()));
        heading
            .into_iter()
            .chain([text::columns(&rows)])
            .chain(unknown)
            .chain(self.chain.iter().map(|link| format!("\n{}", link.table())))
            .collect()
    }
}

//! A master as a spec. PHIL has a command line of its own, `name=value` and files, which clap cannot describe.

use std::ffi::OsString;
use std::path::Path;

use super::fetch::{Fetched, flattened};
use super::line::Line;
use super::master::{Parameter, Shape};
use super::types::Kind;
use super::{Master, Merged, help, tab};
use crate::answers::complete;
use crate::base::error::Diagnostics;
use crate::base::json::Json;
use crate::base::text;
use crate::formats::phil::syntax::Place;
use crate::spec::naming::{completer, name_of};
use crate::spec::values::{Row, Values};
use crate::{Error, Origin, Snapshot, Underlay};

/// The program whose master is the file at this path.
pub(crate) struct Program<'a>(pub(crate) &'a Path);

impl Program<'_> {
    pub(crate) fn check(&self, snapshot: &Snapshot) -> Result<(), Error> {
        Master::open(self.0, snapshot)?.merge(&[]).map(drop)
    }

    /// The parameters as long options, for what needs a clap command: completion scripts and the manual.
    pub(crate) fn underlay(&self, snapshot: &Snapshot) -> Result<Underlay, Error> {
        let (master, name) = (Master::open(self.0, snapshot)?, name_of(self.0));
        let mut underlay = Underlay::new(help::command(&master, &name));
        underlay.program.choices.without = vec![
            crate::Addition::ConfigOption,
            crate::Addition::NoConfig,
            crate::Addition::ConfigProfile,
            crate::Addition::Opposites,
        ];
        underlay.program.choices.reads_files = false;
        underlay.program.choices.completer = completer(self.0, snapshot);
        Ok(underlay)
    }

    /// Answers the line, or hands the merged result to `then`.
    fn with_merged<T>(
        &self,
        snapshot: &Snapshot,
        then: impl FnOnce(&Merged<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (name, words) = (name_of(self.0), snapshot.args.get(1..).unwrap_or_default());
        if complete::is_request(snapshot) {
            return Err(Error::answer(
                Master::open(self.0, snapshot)
                    .ok()
                    .and_then(|master| tab::reply(&master, &name, snapshot))
                    .unwrap_or_default(),
            ));
        }
        let master = Master::open(self.0, snapshot)?;
        let asks_for_script = words
            .first()
            .and_then(|word| word.to_str())
            .is_some_and(|word| word.split('=').next() == Some("--completions"));
        if asks_for_script && let Err(answer) = self.underlay(snapshot)?.try_resolve(snapshot) {
            return Err(answer);
        }
        let mut line = Line::read(&master, &name, words, true, snapshot);
        if let Some(level) = line.help {
            let merged = line.lenient(&master)?;
            let mut diagnostics = Diagnostics::default();
            diagnostics.errors = line.errors;
            return Err(Error::answer(help::text(&merged, &name, level))
                .with_warnings(diagnostics.into_warnings())
                .with_warnings(merged.warnings));
        }
        Error::all(line.errors).map_or(Ok(()), Err)?;
        let merged = master.merge(&line.inputs)?;
        line.print.map_or_else(|| then(&merged), |diff| Err(printed(&merged, diff, snapshot)))
    }

    pub(crate) fn resolve(&self, snapshot: &Snapshot) -> Result<(Values, Vec<String>), Error> {
        self.with_merged(snapshot, |merged| {
            let rows = flattened(&merged.master.parameters, &merged.fetched)
                .into_iter()
                .map(|(parameter, fetched)| row(merged, parameter, fetched));
            Ok((
                Values { rows: rows.collect::<Result<_, _>>()?, ..Values::default() },
                merged.warnings.clone(),
            ))
        })
    }

    /// A master has no `run`, so a run prints the result.
    pub(crate) fn print(&self, snapshot: &Snapshot) -> Error {
        self.with_merged(snapshot, |merged| Ok(printed(merged, false, snapshot)))
            .unwrap_or_else(|error| error)
    }
}

fn printed(merged: &Merged<'_>, diff: bool, snapshot: &Snapshot) -> Error {
    let mut phil = merged.print(diff, true);
    // PHIL has no escapes, so on a terminal exactness gives way.
    if snapshot.live && std::io::IsTerminal::is_terminal(&std::io::stdout()) {
        phil = phil.lines().map(|line| text::printable(line) + "\n").collect();
    }
    Error::answer(phil).with_warnings(merged.warnings.clone())
}

fn row(merged: &Merged<'_>, parameter: &Parameter, fetched: &Fetched) -> Result<Row, Error> {
    let json = json(merged, parameter, fetched)?;
    let word = |json: &Json| match json {
        Json::Text(text) => text.into(),
        Json::Null => OsString::new(),
        Json::Object(members) if members == &[("auto".to_owned(), Json::Bool(true))] => {
            "Auto".into()
        }
        other => other.to_string().into(),
    };
    let is_list = matches!(&parameter.shape, Shape::Definition(of, _) if of.multi || matches!(of.kind, Kind::Strings | Kind::Ints | Kind::Floats));
    let words = match &json {
        Json::List(items) => items.iter().map(word).collect(),
        Json::Null => Vec::new(),
        other => vec![word(other)],
    };
    let origin = fetched.place().map_or(Origin::Default, Place::origin);
    Ok(Row {
        name: parameter.path.clone(),
        json,
        words,
        list: is_list || parameter.multiple,
        origin,
        shown: String::new(),
        position: None,
    })
}

fn json(merged: &Merged<'_>, parameter: &Parameter, fetched: &Fetched) -> Result<Json, Error> {
    Ok(match (fetched, &parameter.shape) {
        (Fetched::Words(words, place), _) => {
            parameter.value(words, place.as_ref(), merged.master.home.as_deref())?.json()
        }
        (Fetched::Many(instances), _) => Json::List(
            instances
                .iter()
                .map(|(instance, _)| json(merged, parameter, instance))
                .collect::<Result<_, _>>()?,
        ),
        (Fetched::Scope(inner), Shape::Scope(members)) => {
            let member = |(member, fetched): (&Parameter, _)| {
                Ok((
                    member.path[parameter.path.len() + 1..].to_owned(),
                    json(merged, member, fetched)?,
                ))
            };
            Json::Object(
                flattened(members, inner).into_iter().map(member).collect::<Result<_, Error>>()?,
            )
        }
        _ => Json::Null,
    })
}

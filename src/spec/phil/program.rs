//! A master as a spec. PHIL has a command line of its own, `name=value` and files, which clap cannot describe.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use super::fetch::{Fetched, flattened};
use super::master::{Leaf, Parameter, Shape, leaves};
use super::types::Kind;
use super::{Input, Master, Merged, help, tab};
use crate::answers::complete;
use crate::base::error::Diagnostics;
use crate::base::json::Json;
use crate::base::text;
use crate::formats::phil::syntax::{Body, Object, Place};
use crate::formats::phil::words::{Cursor, Word, is_just};
use crate::spec::naming::{completer, name_of};
use crate::spec::values::{Row, Values};
use crate::{Error, Origin, Snapshot, Underlay};

/// The program whose master is the file at this path.
pub(crate) struct Program<'a>(pub(crate) &'a Path);

/// A command line, read as far as it can be.
#[derive(Default)]
pub(super) struct Line {
    /// The variables, then the arguments from left to right.
    pub(super) inputs: Vec<Input>,
    pub(super) errors: Vec<Error>,
    /// The expert level up to which help is asked for.
    help: Option<i64>,
    /// Whether to print only the difference, if printing is asked for.
    print: Option<bool>,
}

pub(super) fn variable(name: &str, parameter: &Parameter) -> String {
    text::shout(&format!("{name}_{}", parameter.path))
}

impl Line {
    /// With `pipes` false, only regular files are read.
    pub(super) fn read(
        master: &Master,
        name: &str,
        words: &[OsString],
        pipes: bool,
        snapshot: &Snapshot,
    ) -> Self {
        let leaves = leaves(&master.parameters);
        let mut line = Self::default();
        line.variables(&leaves, name, snapshot);
        let is_parameter = |name: &str| leaves.iter().any(|leaf| leaf.parameter.name == name);
        let mut words = words.iter();
        while let Some(word) = words.next() {
            match word.to_str().map(|text| {
                text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)))
            }) {
                Some((blank, None)) if blank.trim().is_empty() => {}
                Some(("-h", None)) => line.help = line.help.or(Some(0)),
                Some(("--help", None)) if !is_parameter("help") => {
                    line.help = line.help.or(Some(i64::MAX))
                }
                Some((option @ ("--print-config" | "--print-diff"), None)) => {
                    line.print = Some(option == "--print-diff")
                }
                Some(("--expert-level", value)) => match value
                    .or_else(|| words.next()?.to_str())
                    .and_then(|value| value.parse::<i64>().ok())
                {
                    Some(level) => line.help = Some(if level < 0 { i64::MAX } else { level }),
                    None => line.errors.push(Error::usage("'--expert-level' needs a whole number")),
                },
                _ => match input(master, word, pipes, snapshot) {
                    Ok(input) => line.inputs.push(input),
                    Err(error) => line.errors.push(error),
                },
            }
        }
        line
    }

    fn variables(&mut self, leaves: &[Leaf<'_>], name: &str, snapshot: &Snapshot) {
        let stem = text::shout(&format!("{name}_"));
        if !snapshot
            .vars
            .iter()
            .any(|(name, _)| name.as_encoded_bytes().starts_with(stem.as_bytes()))
        {
            return;
        }
        let (mut objects, mut taken) = (Vec::new(), BTreeMap::new());
        for parameter in
            leaves.iter().filter(|leaf| !leaf.in_multiple_scope).map(|leaf| leaf.parameter)
        {
            let variable = variable(name, parameter);
            let Some(value) = snapshot.get(&variable) else { continue };
            let place = Place::Variable(variable.as_str().into());
            match (
                taken.insert(variable, &parameter.path),
                value.to_str().and_then(|text| variable_words(parameter, text)),
            ) {
                (Some(other), _) => self.errors.push(place.error(format!(
                    "it could set '{other}' or '{}'; use name=value",
                    parameter.path
                ))),
                (None, Some(words)) => objects.push(Object::dotted(
                    &parameter.path,
                    place,
                    Vec::new(),
                    Body::Definition(words),
                )),
                (None, None) => self.errors.push(
                    place.error("expected one PHIL value, in UTF-8, with every quote closed"),
                ),
            }
        }
        self.inputs.push(Input { objects, warnings: Vec::new() });
    }

    /// For help and TAB: an input that does not fit is left out, and noted.
    pub(super) fn lenient<'a>(&mut self, master: &'a Master) -> Result<Merged<'a>, Error> {
        master.fetch(&self.inputs).or_else(|error| {
            self.errors.push(error);
            self.inputs.retain(|input| master.fetch(std::slice::from_ref(input)).is_ok());
            master.fetch(&self.inputs)
        })
    }
}

fn input(
    master: &Master,
    word: &OsString,
    pipes: bool,
    snapshot: &Snapshot,
) -> Result<Input, Error> {
    let is_file = |file: &std::path::PathBuf| {
        snapshot
            .locate(file)
            .metadata()
            .is_ok_and(|metadata| pipes && !metadata.is_dir() || metadata.is_file())
    };
    let text = word.to_str();
    match (
        text.and_then(|text| text.strip_prefix("--")),
        snapshot.expand_home(Path::new(word)).filter(is_file),
        text,
    ) {
        (Some(option), ..) if !option.is_empty() => master.argument(
            &format!("{option}{}", if option.contains('=') { "" } else { "=True" }),
            snapshot,
        ),
        (_, Some(file), _) => Input::open(file, snapshot),
        (_, _, Some(text)) if text.contains('=') => master.argument(text, snapshot),
        _ => Err(Error::usage(format!(
            "'{}' is neither a file nor name=value\n\nFor more information, try '-h'.",
            crate::base::secret::show(word, false)
        ))),
    }
}

/// Text is taken as it is, with no quoting to think of. Other types are read as PHIL words.
fn variable_words(parameter: &Parameter, text: &str) -> Option<Vec<Word>> {
    let bare = [Word::bare(text)];
    if matches!(&parameter.shape, Shape::Definition(of, _) if matches!(of.kind, Kind::Str | Kind::Path))
        && !is_just(&bare, "none")
        && !is_just(&bare, "auto")
    {
        return Some(vec![Word::quoted(text)]);
    }
    let mut cursor = Cursor { rest: text, line: 1 };
    cursor.value().ok().filter(|words| !words.is_empty() && cursor.rest.trim().is_empty())
}

impl Program<'_> {
    pub(crate) fn check(&self, snapshot: &Snapshot) -> Result<(), Error> {
        Master::open(self.0, snapshot)?.merge(&[]).map(drop)
    }

    /// The parameters as long options, for what needs a clap command: completion scripts and the manual.
    pub(crate) fn underlay(&self, snapshot: &Snapshot) -> Result<Underlay, Error> {
        let (master, name) = (Master::open(self.0, snapshot)?, name_of(self.0));
        let mut underlay = Underlay::new(help::command(&master, &name));
        underlay.program.without = vec![
            crate::Addition::ConfigOption,
            crate::Addition::NoConfig,
            crate::Addition::ConfigProfile,
            crate::Addition::Opposites,
        ];
        underlay.program.reads_files = false;
        underlay.program.completer = completer(self.0, snapshot);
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

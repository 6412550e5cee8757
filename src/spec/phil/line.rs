//! PHIL's own command line: `name=value`, files and variables.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use super::master::{Leaf, Parameter, Shape, leaves};
use super::types::Kind;
use super::{Input, Master, Merged};
use crate::base::text;
use crate::formats::phil::syntax::{Body, Object, Place};
use crate::formats::phil::words::{Cursor, Word, is_just};
use crate::{Error, Snapshot};

/// A command line, read as far as it can be.
#[derive(Default)]
pub(super) struct Line {
    /// The variables, then the arguments from left to right.
    pub(super) inputs: Vec<Input>,
    pub(super) errors: Vec<Error>,
    /// The expert level up to which help is asked for.
    pub(super) help: Option<i64>,
    /// Whether to print only the difference, if printing is asked for.
    pub(super) print: Option<bool>,
}

pub(super) fn variable(name: &str, parameter: &Parameter) -> String {
    text::to_env_name(&format!("{name}_{}", parameter.path))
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
        let stem = text::to_env_name(&format!("{name}_"));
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
        _ => Err(Error::usage(format_args!(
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

//! Help for a master: each parameter with its choices, effective value and origin.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use clap::{Arg, Command};

use super::fetch::{Fetched, flattened};
use super::line::variable;
use super::master::{Parameter, Shape, leaves};
use super::types::{Kind, unstarred};
use super::{Master, Merged};
use crate::Origin;
use crate::base::{columns, text};
use crate::formats::phil::words::Word;

pub(super) const OPTIONS: [(&str, &str); 5] = [
    ("--help", "Print help for every parameter; -h leaves out the expert ones"),
    ("--expert-level", "Print help for the parameters up to this level"),
    ("--print-config", "Print the merged result as PHIL"),
    ("--print-diff", "Print only what differs from the master"),
    ("--completions", "Print the TAB completion script for a shell; add --install to save it"),
];

/// The effective value of each definition outside a multiple scope, by path: its words for each
/// instance, and its origin.
pub(super) struct Effective<'a>(BTreeMap<&'a str, &'a Fetched>);

impl<'a> Effective<'a> {
    pub(super) fn new(merged: &'a Merged<'_>) -> Self {
        Self(
            flattened(&merged.master.parameters, &merged.fetched)
                .into_iter()
                .map(|(parameter, fetched)| (parameter.path.as_str(), fetched))
                .collect(),
        )
    }

    /// A choice is given by what is selected. Inside a multiple scope, the value is the template's.
    pub(super) fn of(&self, parameter: &Parameter) -> (Vec<Vec<Word>>, Origin) {
        let Shape::Definition(of, default) = &parameter.shape else {
            return (Vec::new(), Origin::Default);
        };
        let fetched = self.0.get(parameter.path.as_str()).copied();
        let instances: Vec<&[Word]> = match fetched {
            Some(Fetched::Many(instances)) => instances
                .iter()
                .filter_map(|(instance, _)| {
                    if let Fetched::Words(words, _) = instance { Some(&words[..]) } else { None }
                })
                .collect(),
            Some(Fetched::Words(words, _)) => vec![words],
            _ => vec![default],
        };
        let selected = |words: &[Word]| {
            let starred: Vec<&str> =
                words.iter().filter_map(|word| word.text.strip_prefix('*')).collect();
            let is_choice =
                of.kind == Kind::Choice && !crate::formats::phil::words::is_just(words, "auto");
            if is_choice {
                vec![Word::bare(if starred.is_empty() {
                    "None".to_owned()
                } else {
                    starred.join("+")
                })]
            } else {
                words.to_vec()
            }
        };
        (
            instances.into_iter().map(selected).collect(),
            fetched.and_then(Fetched::place).map_or(Origin::Default, |place| place.origin()),
        )
    }

    pub(super) fn shown(&self, parameter: &Parameter) -> (String, Origin) {
        let (instances, origin) = self.of(parameter);
        let shown: Vec<String> = instances.iter().map(|words| parameter.show(words)).collect();
        (
            if shown.is_empty() { "none".to_owned() } else { text::clip(&shown.join("; "), 200) },
            origin,
        )
    }
}

pub(super) fn choices(parameter: &Parameter) -> Vec<&str> {
    match &parameter.shape {
        Shape::Definition(of, options) if of.kind == Kind::Choice => {
            options.iter().map(unstarred).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn summary(parameter: &Parameter) -> String {
    text::printable(&parameter.help.split_whitespace().collect::<Vec<_>>().join(" "))
}

pub(super) fn text(merged: &Merged<'_>, name: &str, level: i64) -> String {
    let mut out = format!(
        "Usage: {name} [FILE.phil | NAME=VALUE]...\n\nArguments apply from left to right. NAME may be any unambiguous part of a parameter's name.\n\nParameters:\n"
    );
    let effective = Effective::new(merged);
    let (shown, hidden): (Vec<_>, Vec<_>) = leaves(&merged.master.parameters)
        .into_iter()
        .filter(|leaf| !leaf.parameter.deprecated)
        .partition(|leaf| leaf.level <= level);
    for leaf in shown {
        let parameter = leaf.parameter;
        let Shape::Definition(of, _) = &parameter.shape else { continue };
        let (value, origin) = effective.shown(parameter);
        let from =
            if origin == Origin::Default { String::new() } else { format!(", from {origin}") };
        let repeats = if parameter.multiple || leaf.in_multiple_scope { "..." } else { "" };
        let _ = write!(
            out,
            "  {}=<{}>{repeats}  [default: {value}{from}]",
            parameter.path,
            if of.name.is_empty() { "strings" } else { &of.name }
        );
        if !leaf.in_multiple_scope {
            let _ = write!(out, " [env: {}]", variable(name, parameter));
        }
        let choices = Some(choices(parameter).join(", ")).filter(|choices| !choices.is_empty());
        let choices = choices.map(|choices| {
            text::printable(&format!(
                "[possible values: {choices}{}]",
                if of.multi { "; join several with +" } else { "" }
            ))
        });
        out.push('\n');
        out.extend(
            wrapped(&summary(parameter))
                .into_iter()
                .chain(choices)
                .map(|line| format!("      {line}\n")),
        );
    }
    if !hidden.is_empty() {
        let _ =
            writeln!(out, "\n{} more are above expert level {level}; see --help.", hidden.len());
    }
    let rows: Vec<_> = OPTIONS
        .iter()
        .map(|(option, help)| columns::row(&format!("  {option}"), help, ""))
        .collect();
    format!("{out}\nOptions:\n{}", columns::aligned(&rows, None))
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < 74) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// The `--name=value` form of each parameter.
pub(super) fn command(master: &Master, name: &str) -> Command {
    let merged = master.fetch(&[]).ok();
    let effective = merged.as_ref().map_or_else(|| Effective(BTreeMap::new()), Effective::new);
    let option = |parameter: &Parameter| {
        let arg = Arg::new(parameter.path.clone())
            .long(parameter.path.clone())
            .value_name("VALUE")
            .require_equals(true)
            .help(summary(parameter));
        let arg = arg.default_value(effective.shown(parameter).0);
        let choices: Vec<String> = choices(parameter).into_iter().map(str::to_owned).collect();
        if choices.is_empty() { arg } else { arg.value_parser(Listed(choices)) }
    };
    let shown = leaves(&master.parameters).into_iter().filter(|leaf| {
        !leaf.parameter.deprecated && !matches!(&*leaf.parameter.path, "help" | "completions")
    });
    Command::new(name.to_owned()).bin_name(name).args(shown.map(|leaf| option(leaf.parameter)))
}

/// Lists choices and refuses nothing, since `a+b` and `None` are values too.
#[derive(Clone)]
struct Listed(Vec<String>);

impl clap::builder::TypedValueParser for Listed {
    type Value = std::ffi::OsString;

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<Self::Value, clap::Error> {
        Ok(value.to_owned())
    }

    fn possible_values(
        &self,
    ) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().cloned().map(Into::into)))
    }
}

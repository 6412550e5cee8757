//! The `config` command.
//!
//! `grammar` lists the verbs as clap parses them. A `Config` holds what every verb needs: the
//! program, its layers and the diagnostics. Each verb is a method of `Config` in a file of its own.
//! A `Key` is a dotted KEY of the command line, looked up among the options and the fields. The
//! verbs that write go through `target`, which chooses the file, and `change`, which edits that
//! file under a lock.

mod address;
mod change;
mod check;
mod diff;
mod edit;
mod explain;
#[cfg(feature = "form")]
pub(crate) mod form;
mod get;
pub(crate) mod grammar;
mod init;
mod items;
mod key;
mod list;
mod own_keys;
mod path;
mod schema;
mod sections;
mod set;
mod target;

use std::path::PathBuf;

use clap::ArgMatches;

use crate::answers::Answer;
use crate::base::error::Diagnostics;
use crate::{Error, Snapshot, Typed};

use crate::definition::added::takes_values;
use crate::definition::key::KeyPath;
use crate::definition::opt::{Access, Opt, opts};
use crate::definition::{Program, summary};

use crate::layers::{Layers, Loader, Pipes};
use crate::merge::{Extent, Merged, MergedOpt, Request, unknown_variables};
use crate::parse;
use crate::sniff::{Choice, Line, Route};

/// The functions that answer `config` and `--print-config`. A program that does not name them does
/// not link them.
#[derive(Clone, Copy)]
pub(crate) struct Answers {
    pub(crate) command: Verbs,
    pub(crate) print: fn(&mut Program, &Route, bool, bool, &Layers<'_>, &mut Diagnostics) -> Answer,
}

type Verbs =
    fn(&mut Program, &Line, Option<Form>, &Layers<'_>, &mut Diagnostics) -> Result<Ending, Error>;

/// The verb `form`, which a program asks for on its own.
pub(crate) type Form = fn(&mut Config<'_>, &Line, &ArgMatches) -> Result<Ending, Error>;

pub(crate) const ANSWERS: Answers = Answers { command: answer, print: list::print };

pub(crate) enum Ending {
    Answer(Answer),
    /// A line to resolve in place of this one.
    #[cfg_attr(not(feature = "form"), expect(dead_code))]
    Run(Vec<std::ffi::OsString>),
}

pub(crate) struct Config<'a> {
    pub(super) program: &'a mut Program,
    pub(super) layers: &'a Layers<'a>,
    pub(super) choice: &'a Choice,
    pub(super) diagnostics: &'a mut Diagnostics,
}

fn answer(
    program: &mut Program,
    line: &Line,
    form: Option<Form>,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Ending, Error> {
    let (path, command) = (&line.route.path, program.command(&line.route.path[..1]).clone());
    let matches =
        parse::added(program, command, &line.route, layers.snapshot).map_err(|error| {
            // The unknown word may be a secret, so the error does not repeat it.
            let is_unknown = error.kind() == clap::error::ErrorKind::UnknownArgument;
            let Some(verb) = path.last().filter(|verb| is_unknown && takes_values(verb)) else {
                return parse::errors::cleaned(error, &|_| false);
            };
            let tip = "tip: put `--` before a value that starts with a dash";
            Error::usage(format_args!("`config {verb}` has no such option\n\n  {tip}"))
        })?;
    let mut config = Config { program, layers, choice: &line.choice, diagnostics };
    match (matches.subcommand(), form) {
        (Some(("form", matches)), Some(form)) => form(&mut config, line, matches),
        (Some((name, matches)), _) => verb(&mut config, name, matches).map(Ending::Answer),
        (None, _) => Ok(Ending::Answer(Answer::text(String::new()))),
    }
}

fn verb(config: &mut Config<'_>, name: &str, matches: &ArgMatches) -> Result<Answer, Error> {
    let key = matches.try_get_one::<String>("key").ok().flatten().map_or("", String::as_str);
    let (profile, key) =
        config.split_profile(key).map_or((None, key), |(name, key)| (Some(name), key));
    let path = matches.try_get_one::<PathBuf>("for").ok().flatten();
    if profile.is_none() && path.is_none() {
        return verb_on(config, name, key, matches);
    }
    let (mut choice, mut snapshot) = (config.choice.clone(), config.layers.snapshot.clone());
    choice.profile = profile.map(Into::into).or(choice.profile);
    if let Some(path) = path {
        snapshot = snapshot.clone().search_from(snapshot.folder_of(path));
    }
    let (program, diagnostics) = (&mut *config.program, &mut *config.diagnostics);
    *diagnostics = Diagnostics::default();
    let layers = Loader::new(Pipes::Skip).load(program, &[], &choice, &snapshot, diagnostics);
    verb_on(
        &mut Config { program, layers: &layers, choice: &choice, diagnostics },
        name,
        key,
        matches,
    )
}

/// A file that a package installs.
#[derive(Clone, Copy)]
pub(crate) enum Packaged {
    Template,
    Schema,
}

/// The text of a packaged file, with nothing of this machine in it.
pub(crate) fn packaged(program: &mut Program, file: Packaged) -> Result<String, Error> {
    let (snapshot, diagnostics) = (Snapshot::new([""]), &mut Diagnostics::default());
    program.open(&[])?;
    program.choose_places(&|_| Typed::NOTHING);
    let choice = Choice { no_config: true, ..Choice::default() };
    let layers = Loader::new(Pipes::Skip).load(program, &[], &choice, &snapshot, diagnostics);
    let format = program.usual_format();
    let mut config = Config { program, layers: &layers, choice: &choice, diagnostics };
    match file {
        Packaged::Template => config.template(format),
        Packaged::Schema => config.schema(),
    }
}

fn verb_on(
    config: &mut Config<'_>,
    name: &str,
    key: &str,
    matches: &ArgMatches,
) -> Result<Answer, Error> {
    let text = match name {
        "get" => return config.get(key).map(Answer::Output),
        "list" => return Ok(Answer::painted(config.list(matches)?, config.program.root())),
        "explain" => return Ok(Answer::painted(config.explain(key)?, config.program.root())),
        "diff" => config.diff(),
        "set" => config.set(key, matches),
        "unset" => config.unset(key, matches),
        "add" => config.change_list(key, items::ListChange::Add, matches),
        "remove" => config.change_list(key, items::ListChange::Remove, matches),
        "check" => config.check(),
        "edit" => config.edit(matches),
        "init" => config.init(),
        "schema" => config.schema(),
        _ => Ok(config.path()),
    };
    text.map(Answer::text)
}

impl<'a> Config<'a> {
    pub(super) fn show(&mut self, path: &[String]) -> Merged {
        let merged = Merged::untyped(self.program, self.layers, path, self.diagnostics);
        self.diagnostics.errors.append(&mut merged.invalid_values());
        merged
    }

    /// The command at `path` and every one below it, parents first. The fields are among the program's own settings.
    pub(super) fn show_all(&mut self, path: &[String]) -> Result<Vec<Merged>, Error> {
        let mut all: Vec<Merged> =
            self.program.open_all(path)?.iter().map(|path| self.show(path)).collect();
        for root in all.iter_mut().filter(|merged| merged.path.is_empty()) {
            add_fields(root, self.program, self.layers, self.diagnostics);
        }
        Ok(all)
    }

    /// Every command with only the text that the program carries, and with a pattern for the fields of each map and list.
    fn built_in(&mut self) -> Result<Vec<Merged>, Error> {
        let (none, quiet) = (self.layers.built_in(), &mut Diagnostics::default());
        let paths = self.program.open_all(&[])?;
        let mut all: Vec<Merged> =
            paths.iter().map(|path| Merged::untyped(self.program, &none, path, quiet)).collect();
        let mut fields = all[0].fields(self.program, &none, Extent::Describe, quiet).rows;
        all[0].settings.append(&mut fields);
        Ok(all)
    }

    /// What the layers come to for one option of the command at `path`, or for one field.
    pub(super) fn setting(&mut self, path: &[String], opt: &Opt) -> MergedOpt {
        setting_in(self.layers, self.program, path, opt, self.diagnostics)
    }

    /// The fields that the options of the command at `path` now set through their own variables.
    fn fields_set_by_variables(&self, path: &[String]) -> Vec<KeyPath> {
        let is_set = |opt: &&Opt| {
            opt.home == path.len()
                && opt.arg.get_env().is_some_and(|name| self.layers.snapshot.get(name).is_some())
        };
        let options = opts(self.program, path);
        let assigned = options.iter().filter(is_set).flat_map(|opt| &opt.assigns);
        assigned.map(|(field, _)| field.path.clone()).collect()
    }

    /// Reads the files again after one has changed, and forgets what was wrong with the old ones.
    fn reload(&mut self, choice: &Choice) -> Layers<'a> {
        *self.diagnostics = Diagnostics::default();
        Loader::new(Pipes::Skip).load(
            self.program,
            &[],
            choice,
            self.layers.snapshot,
            self.diagnostics,
        )
    }
}

/// Adds the fields to the settings of `merged`, and reports what the program's types find wrong.
fn add_fields(
    merged: &mut Merged,
    program: &mut Program,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) {
    let mut fields = merged.fields(program, layers, Extent::Show, diagnostics);
    unknown_variables::in_run(program, layers, merged, &fields.variables, diagnostics);
    diagnostics.errors.extend(fields.filled.iter().flat_map(|filled| filled.faults()));
    merged.settings.append(&mut fields.rows);
}

fn setting_in(
    layers: &Layers<'_>,
    program: &Program,
    path: &[String],
    opt: &Opt,
    diagnostics: &mut Diagnostics,
) -> MergedOpt {
    let merged = Merged::untyped(program, layers, path, diagnostics);
    diagnostics.errors.append(&mut merged.invalid_values());
    let errors_before = diagnostics.errors.len();
    let found = match opt.as_field() {
        Some(field) => {
            let request = Request { focus: &field.path, ..Request::new(program, layers, &merged) };
            request
                .row(diagnostics)
                .inspect(|row| diagnostics.errors.append(&mut row.invalid_values()))
        }
        None => merged.settings.into_iter().rfind(|setting| {
            setting.opt.reach == path.len() && setting.opt.arg.get_id() == opt.arg.get_id()
        }),
    };
    let mut setting = found.unwrap_or_else(|| MergedOpt::unset(opt.clone()));
    setting.is_faulty |= diagnostics.errors.len() > errors_before;
    setting
}

fn texts_of(matches: &ArgMatches) -> Result<Vec<&str>, Error> {
    let mut texts = Vec::new();
    for word in matches.get_raw("value").unwrap_or_default() {
        let not_text = || Error::usage("a config file cannot hold a value that is not UTF-8");
        texts.push(word.to_str().ok_or_else(not_text)?);
    }
    Ok(texts)
}

/// The settings that the deepest command declares, and that a config file can hold.
fn declared(merged: &Merged) -> impl Iterator<Item = &MergedOpt> {
    merged.innermost().filter(|setting| {
        setting.opt.home == merged.path.len()
            && setting.opt.access == Access::Layered
            && !setting.opt.chooses_profile
    })
}

pub(super) fn help_of(setting: &MergedOpt) -> String {
    summary(&setting.opt.arg).map(ToString::to_string).unwrap_or_default()
}

//! Help that tells the truth: a copy of the definition is annotated, and clap prints it.
//!
//! The settings come from a `Merged`, as a run's do. `notes` writes each option's value, origin and
//! variable into its help text. `fields` adds a section for the fields of a settings struct. `wrap`
//! then fits what clap has laid out to the terminal.

mod fields;
mod notes;
mod wrap;

use std::fmt::Write as _;

use clap::error::ErrorKind;
use clap::{Arg, Command};

use self::notes::{Notes, annotate, appended};
use super::Answer;
use crate::base::error::Diagnostics;
use crate::base::{secret, styled, text};
use crate::definition::added::AddedOption;
use crate::definition::in_place::{add_args, add_command, change, descend};
use crate::definition::{Program, has_long, joined};
use crate::layers::Layers;
use crate::merge::{Merged, Purpose, unknown};
use crate::parse::{self, Plan};
use crate::sniff::Route;
use crate::{Error, Precedence};

/// Help lists at most this many aliases. No reader gets through more, and clap's checks of a list
/// of commands take quadratic time.
const MOST_ALIASES: usize = 200;

/// Answers a line that asks for help on the command `depth` levels down `route`.
pub(crate) fn asked(
    program: &mut Program,
    route: &Route,
    depth: usize,
    long: bool,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Answer, Error> {
    if !program.is_added(&route.path) {
        unknown::on_path(program, layers, &route.path[..depth], diagnostics);
    }
    answer(program, route, depth, long, layers, diagnostics)
}

/// The help of the command `depth` levels down `route`. Unlike [`asked`], this does not look for
/// unknown keys.
pub(crate) fn answer(
    program: &mut Program,
    route: &Route,
    depth: usize,
    long: bool,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Answer, Error> {
    let helped =
        Route { path: route.path[..depth].to_vec(), levels: route.levels[..=depth].to_vec() };
    let path = &helped.path;
    if program.is_added(path) {
        return added(program, route, path, layers);
    }
    let merged = Merged::of(program, layers, &helped, &[], Purpose::Show, diagnostics);
    diagnostics.errors.append(&mut merged.invalid_values());
    let below = flattened(program, path, layers);
    let mut root = with_other_commands(program, path, layers);
    let plan = Plan::as_typed(program, &helped, None, layers.snapshot);
    for shown in &below {
        annotate(&mut root, program, shown, long, layers.snapshot);
    }
    annotate(&mut root, program, &merged, long, layers.snapshot);
    let ours = our_options(program, path, layers);
    let is_brief =
        !long && !ours.is_empty() && program.command(path).get_arguments().any(is_long_help);
    let command = descend(&mut root, path);
    if let Some(default) =
        program.routing(path).default.and_then(|name| command.find_subcommand_mut(name))
    {
        let about = appended(default.get_about(), " ", "[default]");
        change(default, |default| default.about(about));
    }
    if !is_brief {
        add_args(command, ours);
    }
    if long {
        if path.is_empty() {
            add_ending(command, &fields::section(program, layers, &merged));
        }
        add_files(command, program, layers);
    }
    match parse::rehearse_redefined(root.clone(), &plan, &merged) {
        Err(error) if is_help(&error) => Ok(finished(error, is_brief, program, path, layers)),
        Err(error) => Err(parse::errors::reworded(error, program, &merged)),
        // With `ignore_errors`, clap passes over a mistake that stands before the help flag.
        Ok(()) => Ok(Answer::text(
            descend(&mut root, path).render_help().to_string().replace(wrap::TIE, " "),
        )),
    }
}

fn is_long_help(arg: &Arg) -> bool {
    has_long(arg, "help")
        && matches!(arg.get_action(), clap::ArgAction::Help | clap::ArgAction::HelpLong)
}

/// Wraps clap's `help`, and ends it with a line that points to what short help leaves out.
fn finished(
    help: clap::Error,
    is_brief: bool,
    program: &Program,
    path: &[String],
    layers: &Layers<'_>,
) -> Answer {
    let command = program.command(path);
    let mut text = styled::ansi(&help.render());
    if is_brief {
        let flag = styled::painted("--help", command.get_styles().get_literal());
        text.extend(["\nConfig files and variables can set these too; see '", &flag, "'.\n"]);
    }
    if let Some(columns) = layers.snapshot.columns() {
        text = wrap::wrapped(&text, columns);
    }
    Answer::Clap(styled::message(text.replace(wrap::TIE, " "), command, help.use_stderr()))
}

fn is_help(error: &clap::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::DisplayHelp | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
    )
}

/// Makes an error about a subcommand again with our commands, plug-ins and aliases in the
/// definition, so that clap lists and suggests those too.
pub(crate) fn suggest_other_commands(
    error: &mut clap::Error,
    program: &mut Program,
    plan: &Plan,
    merged: &Merged,
    layers: &Layers<'_>,
) {
    if matches!(error.kind(), ErrorKind::InvalidSubcommand | ErrorKind::MissingSubcommand) {
        let root = with_other_commands(program, &merged.path, layers);
        if let Some(wider) =
            parse::rehearse(root, plan, merged).err().filter(|wider| wider.kind() == error.kind())
        {
            *error = wider;
        }
    }
}

fn added(
    program: &Program,
    route: &Route,
    path: &[String],
    layers: &Layers<'_>,
) -> Result<Answer, Error> {
    let mut ours = our_options(program, path, layers);
    if let Some((_, own)) = program.own_config_option(path) {
        ours.insert(
            0,
            own.clone().required(false).env(None).default_value(None).display_order(900),
        );
    }
    let mut command = program.command(&path[..1]).clone();
    add_args(descend(&mut command, &path[1..]), ours);
    let mut route = route.clone();
    let asked_by_command =
        route.levels[0].tokens.iter().rev().nth(1).is_some_and(|token| token.word == "help");
    if let Some(level) = route.levels.last_mut().filter(|_| asked_by_command) {
        level.tokens.push(crate::sniff::Token {
            word: "--help".into(),
            id: None,
            closes: false,
            starts_option: true,
        });
    }
    match parse::added(program, command, &route, layers.snapshot) {
        Err(error) if is_help(&error) => Ok(finished(error, false, program, path, layers)),
        Err(error) => Err(parse::errors::cleaned(error, &|_| false)),
        Ok(_) => Ok(Answer::text(String::new())),
    }
}

/// The subcommands whose own options `flatten_help` prints too.
fn flattened(program: &mut Program, path: &[String], layers: &Layers<'_>) -> Vec<Merged> {
    let mut all_merged = Vec::new();
    if program.command(path).is_flatten_help_set() {
        for name in &program.children(path) {
            let child = joined(path, name);
            if program.open(&child).is_ok() {
                let mut merged =
                    Merged::untyped(program, layers, &child, &mut Diagnostics::default());
                merged.settings.retain(|setting| setting.opt.home == child.len());
                all_merged.push(merged);
                all_merged.extend(flattened(program, &child, layers));
            }
        }
    }
    all_merged
}

/// Our options as help shows them.
fn our_options(program: &Program, path: &[String], layers: &Layers<'_>) -> Vec<Arg> {
    let styles = program.command(path).get_styles();
    let shown = |option: AddedOption| {
        let has_variable = matches!(option, AddedOption::Config | AddedOption::Profile);
        let Some(variable) = program.free_variable(option.long()).filter(|_| has_variable) else {
            return option.arg();
        };
        let mut notes = Notes::new(styles);
        if let Some(value) = layers.snapshot.get(&variable) {
            notes.add("default", &format!("{}, from {variable}", secret::show(value, false)));
        }
        notes.add("env", &variable);
        notes.beside(option.arg())
    };
    program
        .shown_options(path)
        .into_iter()
        .map(|option| shown(option).help_heading("Configuration"))
        .collect()
}

/// A copy of the definition that has every command a user can type at `path`.
pub(crate) fn with_other_commands(
    program: &mut Program,
    path: &[String],
    layers: &Layers<'_>,
) -> Command {
    let others = other_commands(program, path, "", layers);
    let mut root = program.root().clone();
    for other in others {
        add_command(descend(&mut root, path), other);
    }
    root
}

/// Lists the commands at `path`, ours too, and returns those that are in no definition: plug-ins and aliases.
/// Only aliases that begin with `start` are wanted.
pub(crate) fn other_commands(
    program: &mut Program,
    path: &[String],
    start: &str,
    layers: &Layers<'_>,
) -> Vec<Command> {
    program.list(path);
    let plugins = program.plugins(path, layers.snapshot);
    let mut others: Vec<Command> =
        plugins.iter().map(|name| listed(name, "(plug-in)".to_owned())).collect();
    if path.is_empty() && program.has_commands() {
        for name in program.added_commands() {
            program.add_command(name);
        }
        let aliases = layers.aliases(start, MOST_ALIASES);
        for alias in &aliases {
            let name = alias.name();
            let is_free = program.root().find_subcommand(name).is_none()
                && plugins.iter().all(|known| known != name);
            if is_free && !name.contains(text::is_unprintable) && !name.starts_with('-') {
                others.push(listed(name, alias.summary(program, &aliases)));
            }
        }
    }
    others
}

/// A command that is only there to be listed, after the others.
#[inline(never)]
fn listed(name: &str, about: String) -> Command {
    Command::new(name.to_owned()).about(about).display_order(1000)
}

fn add_files(command: &mut Command, program: &Program, layers: &Layers<'_>) {
    let name = |file: &std::path::Path| text::path(&layers.snapshot.shorten(file));
    let mut files = String::new();
    for file in layers.files() {
        let _ = write!(files, "\n  {}", name(&file.label));
    }
    for file in &layers.unread_files() {
        let _ = write!(files, "\n  {} (not read)", name(file));
    }
    if !program.choices.reads_files {
        return;
    }
    let order = match layers.precedence.unwrap_or_default() {
        Precedence::FileFirst => "Config files win over environment variables.",
        Precedence::EnvFirst => "Environment variables win over config files.",
        Precedence::NamedFirst => {
            "Environment variables win over config files, unless a file is named."
        }
    };
    if files.is_empty() {
        return add_ending(command, order);
    }
    let header = command.get_styles().get_header();
    let profile = layers
        .profile
        .as_ref()
        .map(|name| format!(" (profile {})", text::brief(name)))
        .unwrap_or_default();
    add_ending(command, &format!("{header}Config files{profile}:{header:#}{files}\n\n{order}"));
}

/// Adds a section at the end of long help.
fn add_ending(command: &mut Command, section: &str) {
    if section.is_empty() {
        return;
    }
    let ending =
        appended(command.get_after_long_help().or(command.get_after_help()), "\n\n", section);
    // Setting `after_long_help` where the program has none would change the layout of all of its help.
    let is_long = command.get_after_long_help().is_some();
    change(command, |command| {
        if is_long { command.after_long_help(ending) } else { command.after_help(ending) }
    });
}

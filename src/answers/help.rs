//! Help that tells the truth: a copy of the definition is annotated, and clap prints it.

use std::fmt::Write as _;

use clap::builder::{StyledStr, Styles};
use clap::error::ErrorKind;
use clap::{Arg, Command};

use super::Answer;
use crate::merge::unknown;

use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::added::{AddedOption, shown_flag};
use crate::definition::opt::Access;
use crate::definition::tree::reset;
use crate::definition::{Program, change_at, descend, joined, probe};
use crate::layers::Layers;
use crate::merge::{Merged, MergedOpt, Purpose};
use crate::parse::{self, Plan};
use crate::sniff::Route;
use crate::{Error, Origin, Snapshot};

/// No reader gets through more, and clap's checks of a list of commands take quadratic time.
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

/// The same, with no word on unknown keys.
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
    let merged = layers.merge(program, &helped, &[], Purpose::Show, diagnostics);
    diagnostics.errors.extend(merged.invalid_values());
    let below = flattened(program, path, layers);
    let mut root = with_other_commands(program, path, layers);
    let plan = Plan::as_typed(program, &helped, None, layers.snapshot);
    for shown in below.iter().chain([&merged]) {
        annotate(&mut root, program, shown, long, layers.snapshot);
    }
    change_at(&mut root, path, |command| {
        let command = command.args(our_options(program, path, layers));
        if long { with_files(command, layers) } else { command }
    });
    match parse::rehearse_redefined(root.clone(), &plan, &merged) {
        Err(error) if is_help(&error) => Ok(Answer::Clap(error)),
        Err(error) => Err(parse::errors::reworded(error, program, &merged)),
        // With `ignore_errors`, clap passes over a mistake that stands before the help flag.
        Ok(()) => Ok(Answer::text(descend(&mut root, path).render_help().to_string())),
    }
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
    let own = program.own_config_option(path).map(|(_, arg)| {
        arg.clone().required(false).env(None).default_value(None).display_order(900)
    });
    let ours: Vec<Arg> = own.into_iter().chain(our_options(program, path, layers)).collect();
    let mut command = program.command(&path[..1]).clone();
    change_at(&mut command, &path[1..], |command| command.args(ours));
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
        Err(error) if is_help(&error) => Ok(Answer::Clap(error)),
        Err(error) => Err(parse::errors::cleaned(error, |_| false)),
        Ok(_) => Ok(Answer::text(String::new())),
    }
}

/// The subcommands whose own options `flatten_help` prints too.
fn flattened(program: &mut Program, path: &[String], layers: &Layers<'_>) -> Vec<Merged> {
    let mut all_merged = Vec::new();
    if program.command(path).is_flatten_help_set() {
        for child in program.children(path).into_iter().map(|name| joined(path, name)) {
            if program.open(&child).is_ok() {
                let mut merged = layers.show(program, &child, &mut Diagnostics::default());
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
        let value = layers.snapshot.get(&variable).map(|value| {
            ("default", format!("{}, from {variable}", crate::base::secret::show(value, false)))
        });
        with_notes(
            option.arg(),
            value.into_iter().chain([("env", variable.clone())]).collect(),
            styles,
        )
    };
    program.shown_options(path).into_iter().map(shown).collect()
}

/// Puts each setting's value, origin and variable into its help, and unmarks what a layer has satisfied.
fn annotate(
    root: &mut Command,
    program: &Program,
    merged: &Merged,
    long: bool,
    snapshot: &Snapshot,
) {
    let path = &merged.path;
    for level in 0..=path.len() {
        let is_satisfied = |setting: &&MergedOpt| {
            setting.opt.is_on(level)
                && setting.configured().is_some_and(|winner| winner.given.is_present())
                && setting.plain_variable().is_none()
        };
        let satisfied: Vec<&MergedOpt> = merged.settings.iter().filter(is_satisfied).collect();
        change_at(root, &path[..level], |command| unrequire(command, &satisfied));
    }
    let styles = program.command(path).get_styles();
    let opposites = merged.innermost().filter_map(|setting| opposite(program, path, setting, long));
    let annotated = |arg: Arg| {
        let Some(setting) = merged.setting(arg.get_id()) else { return arg };
        let hidden = arg.is_hide_set() || setting.opt.marks.expert && !long;
        let arg = with_variable_as_is(arg, setting, snapshot).hide(hidden);
        if setting.opt.access == Access::OwnVariable
            && !setting.opt.marks.from_spec
            && program.leaves_out(&setting.opt.marks)
        {
            return arg;
        }
        with_notes(arg, notes(program, path, setting, long), styles).default_value(None)
    };
    change_at(root, path, |command| command.mut_args(annotated).args(opposites));
}

/// clap prints an option's own variable with the value that it found. That stays, where the value
/// is the one that counts and is fit to print.
fn with_variable_as_is(arg: Arg, setting: &MergedOpt, snapshot: &Snapshot) -> Arg {
    let Some(name) = arg.get_env() else { return arg };
    let value = snapshot.get_even_empty(name);
    let is_unfit = value.is_some_and(|value| {
        crate::base::secret::show(value, setting.opt.masks_configured()) != value.to_string_lossy()
    });
    match setting.opt.access {
        Access::ArgvOnly => arg.env(None),
        _ if is_unfit
            || setting.opt.marks.from_spec
            || probe::captured_variable(&arg).as_deref() != value =>
        {
            arg.hide_env_values(true)
        }
        _ => arg,
    }
}

fn unrequire(mut command: Command, satisfied: &[&MergedOpt]) -> Command {
    let is_satisfied =
        |id: &clap::Id| satisfied.iter().any(|setting| setting.opt.arg.get_id() == id);
    let groups: Vec<_> = command
        .get_groups()
        .filter(|group| group.is_required_set() && group.get_args().any(is_satisfied))
        .map(|group| group.get_id().clone())
        .collect();
    for id in groups {
        command = command.mut_group(id, |group| group.required(false));
    }
    command.mut_args(|arg| if is_satisfied(arg.get_id()) { arg.required(false) } else { arg })
}

fn notes(
    program: &Program,
    path: &[String],
    setting: &MergedOpt,
    long: bool,
) -> Vec<(&'static str, String)> {
    let opt = &setting.opt;
    let mut notes = Vec::new();
    if let Some((given, origin)) = setting.noteworthy() {
        let mut note = text::clip(&given.show(opt), 400);
        if let Some(winner) = setting.configured().filter(|_| origin != Origin::Default) {
            let origins: Vec<String> =
                winner.parts.iter().rev().map(|(_, origin)| origin.to_string()).collect();
            let _ = write!(note, ", from {}", origins.join(" and "));
            note.extend(winner.hides.iter().map(|variable| format!(", hiding {variable}")));
        }
        notes.push(("default", note));
    }
    let shows_derived = long && opt.arg.get_env().is_none() && !opt.arg.is_hide_env_set();
    notes.extend(
        opt.variable(program, path)
            .filter(|_| shows_derived)
            .map(|variable| ("env", text::printable(&variable))),
    );
    notes.extend(opt.marks.deprecated.iter().map(|advice| ("deprecated", text::printable(advice))));
    notes
}

fn with_notes(arg: Arg, notes: Vec<(&str, String)>, styles: &Styles) -> Arg {
    let (context, value) = (styles.get_context(), styles.get_context_value());
    let styled = |(label, note): (&str, String)| {
        // clap would turn `{n}` into a line break.
        let (colon, note) =
            (if note.is_empty() { "" } else { ": " }, note.replace("{n}", "\\u{7b}n}"));
        format!("{context}[{label}{colon}{context:#}{value}{note}{value:#}{context}]{context:#}")
    };
    let notes = notes.into_iter().map(styled).collect::<Vec<_>>().join(" ");
    if notes.is_empty() {
        return arg;
    }
    let help = appended(arg.get_help().or(arg.get_long_help()), " ", &notes);
    let long_help = arg.get_long_help().map(|help| appended(Some(help), "\n\n", &notes));
    arg.help(help).long_help(reset(long_help))
}

fn appended(text: Option<&StyledStr>, gap: &str, more: &str) -> StyledStr {
    let mut text = text.cloned().unwrap_or_default();
    let gap = if text.to_string().is_empty() { "" } else { gap };
    let _ = write!(text, "{gap}{more}");
    text
}

/// Our opposite of an option, if typing it would change something.
fn opposite(program: &Program, path: &[String], setting: &MergedOpt, long: bool) -> Option<Arg> {
    let arg = &setting.opt.arg;
    // Short help keeps to the flags: another value for an option can simply be typed.
    let is_shown = !arg.is_hide_set()
        && (long || !setting.opt.marks.expert && crate::definition::is_flag(arg));
    let name =
        (is_shown && setting.can_be_undone()).then(|| program.added_opposite(path, arg))??;
    let flag = shown_flag(&name).help(format!("Undo {}", setting.opt.spelling()));
    Some(
        flag.display_order(arg.get_display_order())
            .help_heading(reset(arg.get_help_heading().map(|heading| heading.to_owned().into()))),
    )
}

/// A copy of the definition that has every command a user can type at `path`.
pub(crate) fn with_other_commands(
    program: &mut Program,
    path: &[String],
    layers: &Layers<'_>,
) -> Command {
    let others = other_commands(program, path, "", layers);
    let mut root = program.root().clone();
    change_at(&mut root, path, |command| command.subcommands(others));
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
    let mut others: Vec<(String, String)> =
        plugins.iter().map(|name| (name.clone(), "(plug-in)".to_owned())).collect();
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
                others.push((name.to_owned(), alias.summary(program, &aliases)));
            }
        }
    }
    others
        .into_iter()
        .map(|(name, about)| Command::new(name).about(about).display_order(1000))
        .collect()
}

fn with_files(command: Command, layers: &Layers<'_>) -> Command {
    let read = layers.files().map(|file| format!("\n  {}", text::path(&file.label)));
    let files: String = read
        .chain(
            layers.unread_files().iter().map(|file| format!("\n  {} (not read)", text::path(file))),
        )
        .collect();
    if files.is_empty() {
        return command;
    }
    let header = command.get_styles().get_header();
    let profile = layers
        .profile
        .as_ref()
        .map(|name| format!(" (profile {})", text::brief(name)))
        .unwrap_or_default();
    let list = format!("{header}Config files{profile}:{header:#}{files}");
    let ending =
        appended(command.get_after_long_help().or(command.get_after_help()), "\n\n", &list);
    // Setting `after_long_help` where the program has none would change the layout of all of its help.
    if command.get_after_long_help().is_some() {
        command.after_long_help(ending)
    } else {
        command.after_help(ending)
    }
}

//! Help that tells the truth: the definitions are annotated, and clap prints them.

use std::fmt::Write as _;

use clap::builder::{StyledStr, Styles};
use clap::{Arg, Command};

use crate::error::Findings;
use crate::layers::Layers;
use crate::parse::{self, Injection};
use crate::program::added::shown_flag;
use crate::program::tree::reset;
use crate::program::{Program, joined};
use crate::resolve::{Given, Ground, Purpose, Resolution, State};
use crate::sniff::Route;
use crate::{Error, Origin, text};

/// Answers a line that asks for help on the command `depth` levels down `route`.
pub(crate) fn answer(
    program: &mut Program,
    route: &Route,
    depth: usize,
    long: bool,
    ground: Ground<'_>,
    findings: &mut Findings,
) -> Error {
    let helped =
        Route { path: route.path[..depth].to_vec(), levels: route.levels[..=depth].to_vec() };
    let path = &helped.path;
    if program.is_added(path) {
        return added(program, route, path, ground);
    }
    let resolution = ground.resolve(program, &helped, &[], Purpose::Show, findings);
    findings.errors.extend(resolution.invalid_values(crate::resolve::validate::is_harmless));
    if program.command(path).is_flatten_help_set() {
        flattened(program, path, long, ground);
    }
    let ours = our_options(program, path, ground);
    annotate(program, &resolution, long);
    list_commands(program, path, ground);
    program.change(path, |command| {
        let command = command.args(ours);
        if long { with_files(command, ground.layers) } else { command }
    });
    Injection::nothing(program, route).apply(program);
    let words = parse::words(program, route, &[], ground.snapshot);
    match program.tree.command.try_get_matches_from_mut(words) {
        Err(error) => parse::errors::reworded(error, program, &resolution),
        // With `ignore_errors`, clap passes over a mistake that stands before the help flag.
        Ok(_) => Error::answer(program.command_mut(path).render_help().to_string()),
    }
}

fn added(program: &mut Program, route: &Route, path: &[String], ground: Ground<'_>) -> Error {
    let own = program
        .own_config_option(path)
        .map(|(_, arg)| arg.clone().required(false).env(None).display_order(900));
    let ours: Vec<Arg> = own.into_iter().chain(our_options(program, path, ground)).collect();
    program.change(path, |command| command.args(ours));
    let mut route = route.clone();
    let asked_by_command =
        route.levels[0].tokens.iter().rev().nth(1).is_some_and(|token| token.word == "help");
    if let Some(level) = route.levels.last_mut().filter(|_| asked_by_command) {
        level.tokens.push(crate::sniff::Token { word: "--help".into(), id: None, closes: false });
    }
    parse::added(program, &route, ground.snapshot)
        .map_or_else(|error| parse::errors::cleaned(error, |_| false), |_| Error::answer(""))
}

/// `flatten_help` prints the subcommands' options too.
fn flattened(program: &mut Program, path: &[String], long: bool, ground: Ground<'_>) {
    let mut resolutions = Vec::new();
    for child in
        program.children(path).into_iter().map(|name| joined(path, name)).collect::<Vec<_>>()
    {
        if program.open(&child).is_ok() {
            let mut resolution = ground.show(program, &child, &mut Findings::default());
            resolution.states.retain(|state| state.slot.home == child.len());
            resolutions.push(resolution);
        }
    }
    for resolution in resolutions {
        if program.command(&resolution.path).is_flatten_help_set() {
            flattened(program, &resolution.path, long, ground);
        }
        annotate(program, &resolution, long);
    }
}

/// Our options as help shows them.
pub(crate) fn our_options(program: &Program, path: &[String], ground: Ground<'_>) -> Vec<Arg> {
    let styles = program.command(path).get_styles();
    let shown = |addition: crate::Addition| {
        let arg = addition.arg();
        if !matches!(addition, crate::Addition::ConfigOption | crate::Addition::ConfigProfile) {
            return arg;
        }
        let variable = program.variable(addition.long());
        let value = ground.snapshot.get(&variable).map(|value| {
            ("default", format!("{}, from {variable}", crate::secret::show(value, false)))
        });
        with_notes(arg, value.into_iter().chain([("env", variable.clone())]).collect(), styles)
    };
    program.added_options(path).into_iter().map(shown).collect()
}

/// Puts each setting's value, origin and variable into its help, and unmarks what a layer has satisfied.
pub(crate) fn annotate(program: &mut Program, resolution: &Resolution, long: bool) {
    let path = &resolution.path;
    let is_satisfied =
        |state: &&State| state.configured().is_some_and(|pick| pick.given.is_present());
    for level in 0..path.len() {
        let satisfied = resolution
            .states
            .iter()
            .filter(is_satisfied)
            .filter(|state| (state.slot.home..=state.slot.reach).contains(&level));
        program
            .change(&path[..level], |command| unrequire(command, &satisfied.collect::<Vec<_>>()));
    }
    let styles = program.command(path).get_styles().clone();
    let mut notes: Vec<_> =
        resolution.innermost().map(|state| (state, notes(program, path, state))).collect();
    let opposites: Vec<Arg> =
        resolution.innermost().filter_map(|state| opposite(program, path, state, long)).collect();
    program.change(path, |command| {
        let command =
            unrequire(command, &resolution.innermost().filter(is_satisfied).collect::<Vec<_>>());
        let annotated = command.mut_args(|arg| {
            match notes.iter_mut().find(|(state, _)| state.slot.arg.get_id() == arg.get_id()) {
                Some((state, notes)) => {
                    let hidden = arg.is_hide_set() || state.slot.marks.expert && !long;
                    with_notes(arg, std::mem::take(notes), &styles)
                        .default_value(None)
                        .env(None)
                        .hide(hidden)
                }
                None => arg,
            }
        });
        annotated.args(opposites)
    });
}

fn unrequire(mut command: Command, satisfied: &[&State]) -> Command {
    let is_satisfied = |id: &clap::Id| satisfied.iter().any(|state| state.slot.arg.get_id() == id);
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

fn notes(program: &Program, path: &[String], state: &State) -> Vec<(&'static str, String)> {
    let slot = &state.slot;
    let mut notes = Vec::new();
    if let Some((given, origin)) = state.noteworthy() {
        let mut note = text::clip(&given.show(slot), 400);
        if let Some(pick) = state.configured().filter(|_| origin != Origin::Default) {
            let origins: Vec<String> =
                pick.parts.iter().rev().map(|(_, origin)| origin.to_string()).collect();
            let _ = write!(note, ", from {}", origins.join(" and "));
            note.extend(pick.hides.iter().map(|variable| format!(", hiding {variable}")));
        }
        notes.push(("default", note));
    }
    notes.extend(
        slot.variable(program, path)
            .filter(|_| !slot.arg.is_hide_env_set())
            .map(|variable| ("env", text::printable(&variable))),
    );
    notes
        .extend(slot.marks.deprecated.iter().map(|advice| ("deprecated", text::printable(advice))));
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
    if !text.to_string().is_empty() {
        text.push_str(gap);
    }
    text.push_str(more);
    text
}

/// Our opposite of a flag, if typing it would change something.
fn opposite(program: &Program, path: &[String], state: &State, long: bool) -> Option<Arg> {
    let arg = &state.slot.arg;
    state.untyped().filter(|(given, _)| {
        matches!(given, Given::Flag(true) | Given::Count(1..))
            && !arg.is_hide_set()
            && (long || !state.slot.marks.expert)
    })?;
    let flag = shown_flag(&program.added_opposite(path, arg)?)
        .help(format!("Undo {}", state.slot.spelling()));
    Some(
        flag.display_order(arg.get_display_order())
            .help_heading(reset(arg.get_help_heading().map(|heading| heading.to_owned().into()))),
    )
}

/// Adds the commands that clap has not been told of: ours, plug-ins and aliases.
pub(crate) fn list_commands(program: &mut Program, path: &[String], ground: Ground<'_>) {
    program.list(path);
    let mut more: Vec<(String, String)> = program
        .plugins(path, ground.snapshot)
        .into_iter()
        .map(|name| (name, "(plug-in)".to_owned()))
        .collect();
    if path.is_empty() && program.has_commands() {
        for name in program.added_commands() {
            program.add_command(name);
        }
        for (name, alias) in ground.layers.aliases() {
            if program.root().find_subcommand(name).is_none()
                && more.iter().all(|(known, _)| known != name)
                && !name.contains(text::is_unprintable)
                && !name.starts_with('-')
            {
                more.push((name.to_owned(), alias.summary()));
            }
        }
    }
    program.change(path, |command| {
        command.subcommands(
            more.into_iter()
                .map(|(name, about)| Command::new(name).about(about).display_order(1000)),
        )
    });
}

fn with_files(command: Command, layers: &Layers) -> Command {
    let files: String =
        layers.each_file().map(|layer| format!("\n  {}", text::path(&layer.file.label))).collect();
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

//! The stages in order: sniff, load the layers, resolve, then parse or answer.

use std::ffi::OsString;

use crate::answers::{complete, config, help};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::{Program, joined};
use crate::layers::alias::MOST_EXPANSIONS;
use crate::layers::{Layers, Loader, Pipes, host};
use crate::merge::layer_value::Raw;
use crate::merge::{Ground, Merged, OptValue, Purpose, unknown};
use crate::parse::{Plan, Refusal};
use crate::sniff::{self, Ask, Extent, Line, Route};
use crate::{Error, Resolved, Snapshot, parse};

pub(crate) fn run(program: &mut Program, snapshot: &Snapshot) -> Result<Resolved, Error> {
    if let Some(reply) = complete::answer(program, snapshot) {
        return Err(Error::answer(reply));
    }
    let mut diagnostics = Diagnostics::default();
    let bin_name = program.root().get_bin_name().map(|name| name.to_owned().into());
    match stages(program, snapshot, &mut diagnostics) {
        Ok(resolved) => {
            let root = std::mem::take(&mut program.tree.command)
                .bin_name(crate::definition::tree::reset::<String>(bin_name));
            Ok(resolved.with_definition(root).with_warnings(diagnostics.into_warnings()))
        }
        Err(error) => Err(error.styled(program.root()).with_warnings(diagnostics.into_warnings())),
    }
}

/// A line whose aliases are expanded, and the layers that it chooses.
pub(crate) struct Reading {
    pub(crate) words: Vec<OsString>,
    pub(crate) line: Line,
    pub(crate) layers: Layers,
}

/// Pass 1. The line chooses the files and the files define the aliases, so the two take turns.
pub(crate) fn read(
    program: &mut Program,
    mut words: Vec<OsString>,
    pipes: Pipes,
    snapshot: &Snapshot,
    diagnostics: &mut Diagnostics,
) -> Result<Reading, Error> {
    let mut loader = Loader::new(pipes);
    let mut expansions = 0;
    loop {
        let mut line = sniff::walk(program, &words, snapshot, Extent::All)?;
        line.edited |= expansions > 0;
        *diagnostics = Diagnostics::default();
        let needs_no_files = matches!(line.ask, Ask::Version) && line.stray.is_none();
        let layers = if needs_no_files {
            Layers::default()
        } else {
            loader.load(program, &line.route.path, &line.choice, snapshot, diagnostics)
        };
        let Some((at, alias)) =
            line.stray.and_then(|at| Some((at, layers.aliases().remove(words[at].to_str()?)?)))
        else {
            return Ok(Reading { words, line, layers });
        };
        expansions += 1;
        if expansions > MOST_EXPANSIONS {
            let name = text::brief(&words[at].to_string_lossy());
            return Err(Error::value(format!(
                "{}: the alias '{name}' goes past the limit of {MOST_EXPANSIONS} expansions; does it lead back to itself?",
                alias.origin
            )));
        }
        let only_commands = line.at.helping;
        words.splice(
            at..=at,
            alias
                .words()?
                .into_iter()
                .take_while(|word| !only_commands || !word.starts_with('-'))
                .map(Into::into),
        );
    }
}

fn stages(
    program: &mut Program,
    snapshot: &Snapshot,
    diagnostics: &mut Diagnostics,
) -> Result<Resolved, Error> {
    let Reading { words, mut line, layers } =
        read(program, snapshot.args.clone(), Pipes::Read, snapshot, diagnostics)?;
    if let Some(refusal) = line.refusal.take() {
        return Err(refusal);
    }
    let ground = Ground { layers: &layers, snapshot };
    let route = &line.route;
    match &line.ask {
        Ask::Help { depth, long } => {
            if !program.is_added(&route.path) {
                unknown::on_path(program, &layers, &route.path[..*depth], snapshot, diagnostics);
            }
            Err(help::answer(program, route, *depth, *long, ground, diagnostics))
        }
        _ if program.is_added(&route.path) => Err(added(program, &line, ground, diagnostics)),
        Ask::Plugin { name, file, args } => {
            diagnostics.stop_on_errors()?;
            let mut command =
                host::plugin_command(program, &joined(&route.path, name), file, &layers, snapshot)?;
            command.args(args).envs(typed_variables(
                program,
                &ground.resolve(program, route, &[], Purpose::Run, &mut Diagnostics::default()),
            ));
            Ok(Resolved::for_plugin(joined(&route.path, name), command))
        }
        Ask::PrintConfig { json, all } if !line.broken => {
            Err(config::print(program, route, *json, *all, ground, diagnostics))
        }
        Ask::Version => {
            let plan = Plan::as_typed(program, route, (!line.edited).then_some(&words), snapshot);
            let merged = Merged::empty(&route.path);
            let answer = parse::matches(&mut program.root().clone(), &plan, &merged);
            answer.map_err(|refusal| refusal.explained(program, &plan, &merged))?;
            values(program, &words, &line, ground, diagnostics)
        }
        _ => values(program, &words, &line, ground, diagnostics),
    }
}

fn added(
    program: &mut Program,
    line: &Line,
    ground: Ground<'_>,
    diagnostics: &mut Diagnostics,
) -> Error {
    let command = program.command(&line.route.path[..1]).clone();
    let matches = match parse::added(program, command, &line.route, ground.snapshot) {
        Ok(matches) => matches,
        // The word may be a secret, so it is not repeated.
        Err(error)
            if error.kind() == clap::error::ErrorKind::UnknownArgument
                && line.route.path.last().is_some_and(|name| name == "set") =>
        {
            return Error::usage(
                "`config set` has no such option\n\n  tip: put `--` before a value that starts with a dash",
            );
        }
        Err(error) => return parse::errors::cleaned(error, |_| false),
    };
    let answer = match line.route.path[0].as_str() {
        "completions" => complete::script::run(program, &matches, ground, diagnostics),
        _ => config::run(program, &matches, &line.choice, ground, diagnostics),
    };
    answer.map_or_else(|error| error, Error::answer)
}

/// The options typed before a plug-in's name, as the variables that would set them.
fn typed_variables(program: &Program, merged: &Merged) -> Vec<(String, OsString)> {
    let typed =
        merged.settings.iter().filter_map(|setting| Some((setting, setting.typed_value()?)));
    typed
        .map(|(setting, given)| {
            (
                program.variable(&setting.opt.key(&merged.path)),
                OptValue::words(&given).join(std::ffi::OsStr::new("\n")),
            )
        })
        .collect()
}

fn values(
    program: &mut Program,
    words: &[OsString],
    line: &Line,
    ground: Ground<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Resolved, Error> {
    let snapshot = ground.snapshot;
    let routes: Vec<Route> = line.links.iter().chain([&line.route]).cloned().collect();
    let typed = (!line.edited).then_some(words);
    let mut links = Vec::new();
    for (number, route) in routes.iter().enumerate() {
        let merged = ground.resolve(program, route, &routes, Purpose::Run, diagnostics);
        // With `ignore_errors`, clap prints no help for a bare line.
        let clap_agrees = |program: &Program| {
            parse::rehearse(
                program.root().clone(),
                &Plan::as_typed(program, route, None, snapshot),
                &merged,
            )
            .is_err()
        };
        if is_bare(program, &merged, route) && clap_agrees(program) {
            return Err(help::answer(program, route, route.path.len(), false, ground, diagnostics));
        }
        let is_wrong = line.broken || lacks_command(program, route);
        if is_wrong {
            program.list(&route.path);
        }
        let plan = Plan::new(program, &merged, route, typed, snapshot);
        // A line that is wrong whatever the layers say gets a message that speaks only of what was typed.
        if is_wrong && merged.is_layered || is_wrong && !diagnostics.errors.is_empty() {
            let plan = Plan::as_typed(program, route, typed, snapshot);
            if let Err(error) = parse::rehearse(program.root().clone(), &plan, &merged) {
                return Err(refused(Refusal::Line(error), program, &plan, &merged, ground));
            }
        }
        unknown::on_path(program, ground.layers, &route.path, snapshot, diagnostics);
        if cfg!(debug_assertions) {
            diagnostics.errors.extend(unknown::stray_marks(program, &route.path, snapshot));
        }
        diagnostics.stop_on_errors()?;
        // The last link may use up the definition.
        let mut copy = (number + 1 < routes.len()).then(|| program.root().clone());
        let matches =
            parse::matches(copy.as_mut().unwrap_or(&mut program.tree.command), &plan, &merged);
        let matches =
            matches.map_err(|refusal| refused(refusal, program, &plan, &merged, ground))?;
        for winner in merged
            .settings
            .iter()
            .filter(|setting| setting.typed.is_empty())
            .filter_map(|setting| setting.configured())
        {
            if let Some(variable) =
                winner.hides.as_ref().filter(|_| !ground.layers.precedence_is_chosen)
            {
                diagnostics.warn(|| {
                    format!(
                        "{} hides {variable}; to let variables win, set {}=env-first",
                        winner.origin,
                        program.variable("config-precedence")
                    )
                });
            }
        }
        links.push(Resolved::new(program, merged, matches, ground.layers, &line.unknown));
    }
    let path = &line.route.path;
    let chain = (0..path.len()).rfind(|depth| program.routing(&path[..*depth]).chain);
    Ok(Resolved::of_links(links, chain))
}

/// Whether plain clap would print help because nothing was given. A layer must not change that,
/// unless the user named it on the line or plain clap would have read it too.
fn is_bare(program: &Program, merged: &Merged, route: &Route) -> bool {
    let Some(level) = route.levels.last() else { return false };
    let command = program.command(&route.path);
    let runs = |setting: &crate::merge::MergedOpt| {
        setting.groups().any(|group| matches!(group[0].raw, Raw::Own(_)))
            || setting.is_present() && level.touched && !command.is_subcommand_required_set()
    };
    command.is_arg_required_else_help_set()
        && level.tokens.is_empty()
        && !merged.innermost().any(runs)
}

fn lacks_command(program: &Program, route: &Route) -> bool {
    program.command(&route.path).is_subcommand_required_set()
        && !program.command(&route.path).is_allow_external_subcommands_set()
}

/// An error about a subcommand is made again with our commands, plug-ins and aliases in the
/// definition, so that clap lists and suggests those too.
fn refused(
    mut refusal: Refusal,
    program: &mut Program,
    plan: &Plan,
    merged: &Merged,
    ground: Ground<'_>,
) -> Error {
    use clap::error::ErrorKind::{InvalidSubcommand, MissingSubcommand};
    if let Some(error) = refusal
        .clap_error()
        .filter(|error| matches!(error.kind(), InvalidSubcommand | MissingSubcommand))
    {
        let root = help::with_other_commands(program, &merged.path, ground);
        if let Some(wider) =
            parse::rehearse(root, plan, merged).err().filter(|wider| wider.kind() == error.kind())
        {
            *error = wider;
        }
    }
    refusal.explained(program, plan, merged)
}

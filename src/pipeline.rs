//! The stages in order: sniff, load the layers, resolve, then parse or answer.

use std::ffi::OsString;

use crate::error::Findings;
use crate::layers::alias::MOST_EXPANSIONS;
use crate::layers::{Layers, Loader, Pipes, host};
use crate::parse::Injection;
use crate::program::{Program, joined};
use crate::resolve::{Given, Ground, Purpose, Resolution, audit};
use crate::sniff::{self, Ask, Extent, Line, Route};
use crate::{Error, Resolved, Snapshot, complete, config, help, parse, text};

pub(crate) fn run(program: &mut Program, snapshot: &Snapshot) -> Result<Resolved, Error> {
    if let Some(reply) = complete::answer(program, snapshot) {
        return Err(Error::answer(reply));
    }
    let mut findings = Findings::default();
    match stages(program, snapshot, &mut findings) {
        Ok(resolved) => Ok(resolved.with_warnings(findings.into_warnings())),
        Err(error) => Err(error.styled(program.root()).with_warnings(findings.into_warnings())),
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
    findings: &mut Findings,
) -> Result<Reading, Error> {
    let mut loader = Loader::new(pipes);
    let mut expansions = 0;
    loop {
        let mut line = sniff::walk(program, &words, snapshot, Extent::All)?;
        line.edited |= expansions > 0;
        *findings = Findings::default();
        let needs_no_files = matches!(line.ask, Ask::Version) && line.stray.is_none();
        let layers = if needs_no_files {
            Layers::default()
        } else {
            loader.load(program, &line.route.path, &line.choice, snapshot, findings)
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
    findings: &mut Findings,
) -> Result<Resolved, Error> {
    let Reading { words, mut line, layers } =
        read(program, snapshot.args.clone(), Pipes::Read, snapshot, findings)?;
    if let Some(refusal) = line.refusal.take() {
        return Err(refusal);
    }
    let ground = Ground { layers: &layers, snapshot };
    let route = &line.route;
    match &line.ask {
        Ask::Help { depth, long } => {
            if !program.is_added(&route.path) {
                audit::on_path(program, &layers, &route.path[..*depth], snapshot, findings);
            }
            Err(help::answer(program, route, *depth, *long, ground, findings))
        }
        _ if program.is_added(&route.path) => Err(added(program, &line, ground, findings)),
        Ask::Plugin { name, file, args } => {
            findings.stop_on_errors()?;
            let mut command =
                host::plugin_command(program, &joined(&route.path, name), file, &layers, snapshot)?;
            command.args(args).envs(typed_variables(
                program,
                &ground.resolve(program, route, &[], Purpose::Run, &mut Findings::default()),
            ));
            Ok(Resolved::for_plugin(joined(&route.path, name), command))
        }
        Ask::PrintConfig { json, all } if !line.broken => {
            Err(config::print(program, route, *json, *all, ground, findings))
        }
        Ask::Version => {
            let nothing = Resolution { path: route.path.clone(), states: Vec::new() };
            refuse_as_typed(program, &nothing, route, (!line.edited).then_some(&words), ground)?;
            values(program, &words, &line, ground, findings)
        }
        _ => values(program, &words, &line, ground, findings),
    }
}

fn added(program: &mut Program, line: &Line, ground: Ground<'_>, findings: &mut Findings) -> Error {
    let matches = match parse::added(program, &line.route, ground.snapshot) {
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
        "config" => config::run(program, &matches, &line.choice, ground, findings),
        _ => complete::script::run(program, &matches, ground, findings),
    };
    answer.map_or_else(|error| error, Error::answer)
}

/// The options typed before a plug-in's name, as the variables that would set them.
fn typed_variables(program: &Program, resolution: &Resolution) -> Vec<(String, OsString)> {
    let typed = resolution.states.iter().filter_map(|state| Some((state, state.typed_value()?)));
    typed
        .map(|(state, given)| {
            (
                program.variable(&state.slot.key(&resolution.path)),
                Given::words(&given).join(std::ffi::OsStr::new("\n")),
            )
        })
        .collect()
}

fn values(
    program: &mut Program,
    words: &[OsString],
    line: &Line,
    ground: Ground<'_>,
    findings: &mut Findings,
) -> Result<Resolved, Error> {
    let snapshot = ground.snapshot;
    let routes: Vec<Route> = line.links.iter().chain([&line.route]).cloned().collect();
    let typed = (!line.edited).then_some(words);
    let mut links = Vec::new();
    for route in &routes {
        let resolution = ground.resolve(program, route, &routes, Purpose::Run, findings);
        if is_bare(program, &resolution, route) {
            return Err(help::answer(program, route, route.path.len(), false, ground, findings));
        }
        if line.broken || lacks_command(program, route) {
            refuse_as_typed(program, &resolution, route, typed, ground)?;
        }
        audit::on_path(program, ground.layers, &route.path, snapshot, findings);
        if cfg!(debug_assertions) {
            findings.errors.extend(audit::stray_marks(program, &route.path, snapshot));
        }
        findings.stop_on_errors()?;
        let matches = parse::matches(program, &resolution, route, typed, snapshot)?;
        for pick in resolution
            .states
            .iter()
            .filter(|state| state.typed.is_empty())
            .filter_map(|state| state.configured())
        {
            if let Some(variable) = pick.hides.as_ref().filter(|_| snapshot.stderr_is_terminal()) {
                findings.warn(|| {
                    format!(
                        "{} hides {variable}; to let variables win, set {}=env-first",
                        pick.origin,
                        program.variable("config-precedence")
                    )
                });
            }
        }
        links.push(Resolved::new(program, resolution, matches, ground.layers, &line.unknown));
    }
    let path = &line.route.path;
    let chain = (0..path.len()).rfind(|depth| program.routing(&path[..*depth]).chain);
    Ok(Resolved::of_links(links, chain))
}

/// Whether plain clap would print help because nothing was given. A layer must not change that,
/// unless the user named it on the line or plain clap would have read it too.
fn is_bare(program: &Program, resolution: &Resolution, route: &Route) -> bool {
    let Some(level) = route.levels.last() else { return false };
    let command = program.command(&route.path);
    let runs = |state: &crate::resolve::State| {
        state.is_present()
            && (state.is_from_own_variable()
                || level.touched && !command.is_subcommand_required_set())
    };
    command.is_arg_required_else_help_set()
        && level.tokens.is_empty()
        && !resolution.innermost().any(runs)
}

fn lacks_command(program: &Program, route: &Route) -> bool {
    program.command(&route.path).is_subcommand_required_set()
        && !program.command(&route.path).is_allow_external_subcommands_set()
}

/// Lets clap judge a line that is wrong whatever the layers say, so that its message speaks only of
/// what was typed. Our commands, plug-ins and aliases are listed first, to be suggested too.
fn refuse_as_typed(
    program: &mut Program,
    resolution: &Resolution,
    route: &Route,
    typed: Option<&[OsString]>,
    ground: Ground<'_>,
) -> Result<(), Error> {
    let words =
        typed.map_or_else(|| parse::words(program, route, &[], ground.snapshot), <[_]>::to_vec);
    help::list_commands(program, &route.path, ground);
    let original = Injection::nothing(program, route).apply(program);
    let result = program.tree.command.try_get_matches_from_mut(words);
    original.apply(program);
    result.map(drop).map_err(|error| parse::errors::reworded(error, program, resolution))
}

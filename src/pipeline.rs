//! The stages in order: pass 1 and the layers, the merge, then pass 2 or an answer.

use crate::answers::{Answer, complete, config, help, plugin};
use crate::base::error::Diagnostics;
use crate::definition::Program;
use crate::definition::added::AddedOption;
use crate::definition::plugins::Plugin;
use crate::definition::tree::reset;
use crate::layers::{Layers, Pipes, read_line};
use crate::merge::{
    Merged, MergedOpt, Purpose, unknown, unknown_variables, warn_of_hidden_variables,
};
use crate::parse::{self, Plan};
use crate::sniff::{Ask, Line};
use crate::{Error, Resolved, Snapshot};

/// The code behind our commands. What a program does not ask for is named nowhere, so the linker drops it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Answers {
    pub(crate) config: Option<config::Answers>,
    pub(crate) completion: Option<complete::Answers>,
    pub(crate) form: Option<config::Form>,
}

/// What a line comes to, unless it is wrong.
#[allow(clippy::large_enum_variant, reason = "there is one for each run")]
enum Outcome {
    Values(Resolved),
    Answer(Answer),
    /// A plug-in, and its path.
    Plugin(Vec<String>, Box<Plugin>),
}

/// Runs every stage on one command line. As in clap, an answer such as help comes back as an
/// [`Error`].
pub(crate) fn run(
    mut program: Program,
    answers: Answers,
    pipes: Pipes,
    snapshot: &Snapshot,
) -> Result<Resolved, Error> {
    let mut diagnostics = Diagnostics::default();
    let bin_name = program.root().get_bin_name().map(str::to_owned);
    let outcome = stages(&mut program, answers, pipes, snapshot, &mut diagnostics);
    let warnings = diagnostics.into_warnings();
    match outcome {
        Ok(Outcome::Values(resolved)) => Ok(resolved
            .with_definition(program.tree.command.bin_name(reset(bin_name)))
            .with_warnings(warnings)),
        Ok(Outcome::Plugin(path, plugin)) => {
            Ok(Resolved::for_plugin(path, plugin).with_warnings(warnings))
        }
        Ok(Outcome::Answer(answer)) => {
            Err(Error::from(answer).with_warnings_of(warnings, program.root()))
        }
        Err(error) => Err(error.styled(program.root()).with_warnings_of(warnings, program.root())),
    }
}

fn stages(
    program: &mut Program,
    answers: Answers,
    pipes: Pipes,
    snapshot: &Snapshot,
    diagnostics: &mut Diagnostics,
) -> Result<Outcome, Error> {
    if complete::is_request(snapshot) {
        let reply = answers.completion.map(|completion| (completion.reply)(program, snapshot));
        return Ok(Outcome::Answer(Answer::text(reply.unwrap_or_default())));
    }
    let (mut line, layers) =
        read_line(program, snapshot.args.clone(), pipes, snapshot, diagnostics)?;
    if let Some(refusal) = line.refusal.take() {
        return Err(refusal);
    }
    let (route, layers) = (&line.route, &layers);
    if let Ask::Plugin(mut plugin) = line.ask {
        diagnostics.stop_on_errors()?;
        let path = plugin::prepare(program, route, &mut plugin, layers)?;
        return Ok(Outcome::Plugin(path, plugin));
    }
    let is_added = program.is_added(&route.path);
    let answer = match (&line.ask, answers.config, answers.completion) {
        (Ask::Help { depth, long }, ..) => {
            help::asked(program, route, *depth, *long, layers, diagnostics)?
        }
        (_, _, Some(completion)) if is_added && route.path[0] == "completions" => {
            (completion.command)(program, route, layers, diagnostics)?
        }
        (_, Some(config), _) if is_added => {
            match (config.command)(program, &line, answers.form, layers, diagnostics)? {
                config::Ending::Answer(answer) => answer,
                config::Ending::Run(words) => {
                    return stages(
                        program,
                        answers,
                        pipes,
                        &snapshot.clone().args(words),
                        diagnostics,
                    );
                }
            }
        }
        (Ask::PrintConfig { json, all }, Some(config), _) if !line.broken => {
            (config.print)(program, route, *json, *all, layers, diagnostics)
        }
        _ => {
            let outcome = values(program, &line, layers, diagnostics);
            return outcome.map_err(|error| match tip_for(program, &line) {
                Some(tip) => error.with_tip(&tip),
                None => error,
            });
        }
    };
    Ok(Outcome::Answer(answer))
}

/// What a line that has failed may have been meant to say.
fn tip_for(program: &Program, line: &Line) -> Option<String> {
    if let Some(name) = &line.near_miss {
        return Some(format!("a similar subcommand exists: '{name}'"));
    }
    let verb = line.words.get(2).filter(|_| line.words[1] == "config")?.to_str()?;
    let has_option =
        !program.has_commands() && program.added_options(&[]).contains(&AddedOption::Configure);
    (has_option && program.confirms("config", verb, false) && !verb.starts_with('-'))
        .then(|| format!("for this program's settings, write `--configure {verb}`"))
}

/// Merges and parses each link of a chain, or the one command of any other line.
fn values(
    program: &mut Program,
    line: &Line,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Outcome, Error> {
    let mut routes = line.links.clone();
    routes.push(line.route.clone());

    let mut links = Vec::new();
    for (number, route) in routes.iter().enumerate() {
        let merged = Merged::of(program, layers, route, &routes, Purpose::Run, diagnostics);
        if parse::prints_help(program, &merged, route, layers.snapshot) {
            return help::answer(program, route, route.path.len(), false, layers, diagnostics)
                .map(Outcome::Answer);
        }
        let plan = Plan::new(program, &merged, route, line.untouched(), layers.snapshot);
        if let Some((refusal, plan)) =
            parse::refusal_as_typed(program, line, route, &merged, layers.snapshot, diagnostics)
        {
            return refused(refusal, program, &plan, &merged, layers);
        }
        unknown::on_path(program, layers, &route.path, diagnostics);
        if cfg!(debug_assertions) {
            diagnostics.errors.extend(unknown::stray_marks(program, &route.path, layers.snapshot));
        }
        diagnostics.stop_on_errors()?;
        // The last link may use up the definition.
        let mut copy = (number + 1 < routes.len()).then(|| program.root().clone());
        let matches = match parse::matches(
            copy.as_mut().unwrap_or(&mut program.tree.command),
            &plan,
            &merged,
        ) {
            Ok(matches) => matches,
            Err(refusal) => return refused(refusal, program, &plan, &merged, layers),
        };
        let fields = merged.fields_for_run(program, layers, &matches, diagnostics);
        unknown_variables::in_run(program, layers, &merged, &fields.variables, diagnostics);
        diagnostics.stop_on_errors()?;
        warn_of_hidden_variables(&merged.settings, program, layers, diagnostics);
        warn_of_hidden_variables(&fields.rows, program, layers, diagnostics);
        let rows = merged.settings.iter().chain(&fields.rows);
        let secret_files =
            rows.flat_map(MergedOpt::secret_files).map(|file| layers.snapshot.locate(file));
        let watched = layers.watched.iter().cloned().chain(secret_files).collect();
        let mut link = Resolved::new(program, merged, matches, fields.filled, &line.unknown);
        // Text that the program carries has a name, and no path.
        let on_disk = layers.files().filter(|file| file.regular || file.location.is_absolute());
        link.files = on_disk.map(|file| file.location.clone()).collect();
        link.watched = watched;
        links.push(link);
    }
    let path = &line.route.path;
    let chain = (0..path.len()).rfind(|depth| program.routing(&path[..*depth]).chain);
    Ok(Outcome::Values(Resolved::of_links(links, chain)))
}

/// The outcome of a line that clap has refused. That may be an answer, since clap ends `--version`
/// as it ends a wrong line.
fn refused(
    mut refusal: parse::Refusal,
    program: &mut Program,
    plan: &Plan,
    merged: &Merged,
    layers: &Layers<'_>,
) -> Result<Outcome, Error> {
    if let Some(error) = refusal.clap_error() {
        help::suggest_other_commands(error, program, plan, merged, layers);
    }
    match refusal {
        parse::Refusal::Line(error) | parse::Refusal::Run(error) if !error.use_stderr() => {
            Ok(Outcome::Answer(Answer::Clap(error)))
        }
        refusal => Err(refusal.explained(program, plan, merged)),
    }
}

//! `completions --static`: clap_complete's self-contained scripts, with today's values in them.
//!
//! Its generators put some text where the shell evaluates it: the bash script runs a `$(…)` found
//! in a possible value. So they get a copy of the commands that holds only text which is inert.

use clap::builder::{PossibleValue, PossibleValuesParser, StyledStr};
use clap::{Arg, ArgAction, Command, ValueHint};
use clap_complete::aot::{Shell, generate};

use super::Candidate;
use super::MARK;
use crate::Error;
use crate::base::error::Diagnostics;
use crate::base::shell::is_plain_name;
use crate::base::text;
use crate::definition::added::undo_flag;
use crate::definition::in_place::{add_args, add_command};
use crate::definition::tree::reset;
use crate::definition::{Program, arguments, is_help_command, joined, summary, takes_values};
use crate::layers::Layers;
use crate::merge::{Merged, MergedOpt};

pub(super) fn script(
    program: &mut Program,
    shell: &str,
    name: &str,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<String, Error> {
    let shell: Shell = shell.parse().map_err(|_| {
        Error::usage(format_args!("there is no completion for '{}'", text::brief(shell)))
    })?;
    for name in program.added_commands() {
        program.add_command(name);
    }
    let mut command = copy(program, &[], layers, diagnostics)?.name(name.to_owned());
    let mut script = Vec::new();
    generate(shell, &mut command, name, &mut script);
    Ok(format!(
        "{}\n# Static completion for {name}, {MARK}.\n",
        String::from_utf8_lossy(&script).trim_end()
    ))
}

fn copy(
    program: &mut Program,
    path: &[String],
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Command, Error> {
    program.open(path)?;
    program.list(path);
    let merged =
        (!program.is_added(path)).then(|| Merged::untyped(program, layers, path, diagnostics));
    let original = program.command(path);
    let mut command = Command::new(original.get_name().to_owned())
        .about(reset(original.get_about().map(|about| inert(&about.to_string()))))
        .disable_help_flag(true);
    let ours: Vec<Arg> = program
        .shown_options(path)
        .into_iter()
        .map(crate::definition::added::AddedOption::arg)
        .collect();
    for arg in arguments(original)
        .chain(&ours)
        .filter(|arg| !arg.is_hide_set() && arg.get_long().is_none_or(is_plain_name))
    {
        let setting = merged.as_ref().and_then(|merged| merged.setting(arg.get_id()));
        // The copy of a positional keeps its `required` and `last`. Without them, clap would refuse
        // a positional after a list.
        if arg.is_positional()
            && command.get_positionals().any(|arg| matches!(arg.get_action(), ArgAction::Append))
        {
            continue;
        }
        let count = command.get_arguments().count();
        if let Some(copy) = copy_of(arg, setting, count) {
            add_args(&mut command, vec![copy]);
        }
        if let Some(name) = program
            .added_opposite(path, arg)
            .filter(|_| setting.is_some_and(MergedOpt::can_be_undone))
        {
            add_args(&mut command, vec![undo_flag(&name, arg)]);
        }
    }
    let shown = |child: &&Command| {
        !child.is_hide_set()
            && !is_help_command(original, child.get_name())
            && is_plain_name(&child.get_name().replace(':', "-"))
            && !child.get_name().contains("__")
    };
    let children: Vec<String> = original
        .get_subcommands()
        .filter(shown)
        .map(|child| child.get_name().to_owned())
        .filter(|_| !path.is_empty() || program.has_commands())
        .collect();
    command = command.disable_help_subcommand(
        original.is_disable_help_subcommand_set() || children.iter().any(|name| name == "help"),
    );
    for name in &children {
        let path = joined(path, name);
        let child = copy(program, &path, layers, diagnostics)?;
        let is_free = |alias: &&str| {
            is_plain_name(alias)
                && *alias != "help"
                && command.find_subcommand(alias).is_none()
                && children.iter().all(|name| name != alias)
        };
        let aliases: Vec<String> = program
            .command(&path)
            .get_visible_aliases()
            .filter(is_free)
            .map(str::to_owned)
            .collect();
        add_command(&mut command, child.visible_aliases(aliases));
    }
    Ok(command)
}

fn copy_of(arg: &Arg, setting: Option<&MergedOpt>, number: usize) -> Option<Arg> {
    let description = Candidate::new("", summary(arg)).showing(setting).description(120);
    let short = arg.get_short().filter(char::is_ascii_alphanumeric);
    if !arg.is_positional() && short.is_none() && arg.get_long().is_none() {
        return None;
    }
    let longs = arg.get_visible_aliases().into_iter().flatten();
    let shorts = arg.get_visible_short_aliases().into_iter().flatten();
    let copy = Arg::new(format!("arg{number}"))
        .long(reset(arg.get_long().map(|long| long.to_owned().into())))
        .short(reset(short))
        .visible_aliases(longs.filter(|alias| is_plain_name(alias)).map(str::to_owned))
        .visible_short_aliases(shorts.filter(char::is_ascii_alphanumeric))
        .help(inert(&description));
    if !takes_values(arg) {
        return Some(copy.action(if matches!(arg.get_action(), ArgAction::Count) {
            ArgAction::Count
        } else {
            ArgAction::SetTrue
        }));
    }
    let hint = Some(arg.get_value_hint())
        .filter(|hint| *hint != ValueHint::CommandWithArguments)
        .unwrap_or_default();
    let action = if matches!(arg.get_action(), ArgAction::Append) {
        ArgAction::Append
    } else {
        ArgAction::Set
    };
    let copy = copy
        .action(action)
        .value_hint(hint)
        .require_equals(arg.is_require_equals_set())
        .value_name(text::to_env_name(crate::definition::name_of(arg)));
    let is_inert = |choice: &&PossibleValue| {
        !choice.is_hide_set() && text::has_only_letters_or(choice.get_name(), "-_.+/@")
    };
    let described = |choice: &PossibleValue| {
        PossibleValue::new(choice.get_name().to_owned())
            .help(reset(choice.get_help().map(|help| words_only(&help.to_string()))))
    };
    let choices: Vec<PossibleValue> =
        arg.get_possible_values().iter().filter(is_inert).map(described).collect();
    Some(if choices.is_empty() {
        copy
    } else {
        copy.value_parser(PossibleValuesParser::new(choices))
    })
}

/// Makes `text` safe for the places where every generator quotes, though not all of them escape
/// everything.
fn inert(text: &str) -> StyledStr {
    let safe = |c: char| match c {
        '\\' => '∖',
        '`' | '‘' | '’' | '‚' | '‛' => '\'',
        '$' => '＄',
        c => c,
    };
    text::printable(text::first_line(text)).chars().map(safe).collect::<String>().into()
}

/// Keeps only what is safe in a choice's description, which ends up inside double quotes that are
/// evaluated a second time.
fn words_only(text: &str) -> StyledStr {
    text.chars()
        .map(|c| if text::is_letter_or(c, ".,-_/+=@") { c } else { ' ' })
        .collect::<String>()
        .into()
}

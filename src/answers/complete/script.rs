//! The `completions` command.

use std::fmt::Write as _;
use std::path::Path;

use clap::{Arg, ArgAction, Command};

use super::{fixed, install};
use crate::answers::Answer;
use crate::base::error::Diagnostics;
use crate::base::shell::{Shell, is_plain_name, quoted};
use crate::base::text;
use crate::definition::Program;
use crate::definition::in_place::add_args;
use crate::layers::Layers;
use crate::sniff::Route;
use crate::{Error, Snapshot, parse};

pub(super) const SHELLS: [&str; 6] = ["bash", "zsh", "fish", "nushell", "elvish", "powershell"];

/// The `completions` command as clap parses it.
pub(crate) fn grammar() -> Command {
    let flag = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
    };
    let shell = Arg::new("shell").value_name("SHELL").value_parser(SHELLS);
    let mut command =
        Command::new("completions").about("Print or install the TAB completion script");
    let args = vec![
        shell.help("The shell, if not $SHELL"),
        flag("install", "Save the script where the shell looks for it"),
        flag("static", "Make a script that never calls the program, with today's values in it"),
    ];
    add_args(&mut command, args);
    command
}

pub(crate) fn answer(
    program: &mut Program,
    route: &Route,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Answer, Error> {
    let snapshot = layers.snapshot;
    let matches = parse::added(program, program.command(&route.path).clone(), route, snapshot)
        .map_err(|error| parse::errors::cleaned(error, &|_| false))?;
    let shell =
        matches.get_one::<String>("shell").map(String::as_str).or_else(|| snapshot.login_shell());
    let shell = shell.ok_or_else(|| {
        Error::usage(format_args!("SHELL is not set; name one of {}", SHELLS.join(", ")))
    })?;
    let names = names(program, snapshot)?;
    let script = match Shell::named(shell) {
        _ if matches.get_flag("static") => {
            fixed::script(program, shell, &names[0], layers, diagnostics)?
        }
        Some(shell) => {
            // A live script holds no values, and is loaded with every new shell.
            *diagnostics = Diagnostics::default();
            live(shell, &names, &program.choices.completer)?
        }
        None => {
            return Err(Error::usage(format_args!(
                "there is no live completion for '{}'; name one of {}",
                text::brief(shell),
                SHELLS.join(", ")
            )));
        }
    };
    if matches.get_flag("install") {
        install::install(shell, &names[0], &script, snapshot)
    } else {
        Ok(script)
    }
    .map(Answer::text)
}

/// The live script for `shell`.
pub(crate) fn for_shell(program: &mut Program, shell: &str) -> Result<String, Error> {
    program.open(&[])?;
    let names = names(program, &Snapshot::new([program.name.clone()]))?;
    let unknown =
        || Error::usage(format_args!("there is no completion for '{}'", text::brief(shell)));
    live(Shell::named(shell).ok_or_else(unknown)?, &names, &program.choices.completer)
}

/// The commands to complete: the program's name, and a spec's file name if that differs.
fn names(program: &Program, snapshot: &Snapshot) -> Result<Vec<String>, Error> {
    let name = parse::program_name(program, snapshot);
    let name = name.strip_suffix(".exe").unwrap_or(&name);
    if !is_plain_name(name) {
        return Err(Error::usage(format_args!(
            "a completion script cannot be made for the name '{}'",
            text::brief(name)
        )));
    }
    let file = program
        .choices
        .completer
        .last()
        .map(Path::new)
        .filter(|file| crate::definition::plugins::is_executable(file));
    let file = file
        .and_then(|file| file.file_name()?.to_str())
        .filter(|file| *file != name && is_plain_name(file));
    Ok(std::iter::once(name).chain(file).map(str::to_owned).collect())
}

pub(crate) fn live(
    shell: Shell,
    names: &[String],
    completer: &[std::ffi::OsString],
) -> Result<String, Error> {
    let template = match shell {
        Shell::Bash | Shell::Sh => include_str!("scripts/live.bash"),
        Shell::Zsh => include_str!("scripts/live.zsh"),
        Shell::Fish => include_str!("scripts/live.fish"),
        Shell::Nushell => include_str!("scripts/live.nu"),
        Shell::Elvish => include_str!("scripts/live.elv"),
        Shell::Pwsh => include_str!("scripts/live.ps1"),
    };
    let mut function = "_underlay_".to_owned();
    for c in names[0].chars() {
        let _ = if c.is_ascii_alphanumeric() {
            write!(function, "{c}")
        } else {
            write!(function, "_{:x}", u32::from(c))
        };
    }
    let mut words = Vec::new();
    for word in completer {
        let unnamable = || Error::usage("a completion script cannot name a path that is not UTF-8");
        words.push(quoted(word.to_str().ok_or_else(unnamable)?, shell));
    }
    let script = template
        .replace("@FUNCTION@", &function)
        .replace("@NAMES@", &names.join(" "))
        .replace("@NAME@", &names[0]);
    // Last, so that nothing in a path is taken for a placeholder.
    Ok(script.replace("@PROGRAM@", &words.join(if shell == Shell::Pwsh { ", " } else { " " })))
}

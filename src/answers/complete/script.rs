//! The `completions` command.

use std::path::Path;

use clap::ArgMatches;

use super::{Shell, fixed, install};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::layers::Layers;
use crate::merge::Ground;
use crate::{Error, Snapshot, parse};

/// In every script of ours, so that `--install` replaces nobody else's.
pub(super) const MARK: &str = "made by Underlay";

pub(crate) fn run(
    program: &mut Program,
    matches: &ArgMatches,
    ground: Ground<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Vec<u8>, Error> {
    let snapshot = ground.snapshot;
    let login = || Path::new(snapshot.get("SHELL")?).file_stem()?.to_str();
    let shell = matches.get_one::<String>("shell").map(String::as_str).or_else(login);
    let shell =
        shell.ok_or_else(|| Error::usage("SHELL is not set; name the shell: bash, zsh or fish"))?;
    let names = names(program, snapshot)?;
    let script = match Shell::named(shell) {
        _ if matches.get_flag("static") => {
            fixed::script(program, shell, &names[0], ground, diagnostics)?
        }
        Some(shell) => {
            // A live script holds no values, and is loaded with every new shell.
            *diagnostics = Diagnostics::default();
            live(shell, &names, &program.completer)?
        }
        None => {
            return Err(Error::usage(format!(
                "there is no live completion for '{}'; name bash, zsh or fish, or add --static",
                text::brief(shell)
            )));
        }
    };
    if matches.get_flag("install") {
        install::install(shell, &names[0], &script, snapshot)
    } else {
        Ok(script)
    }
    .map(String::into_bytes)
}

/// The live script for `shell`, or if there is none, the static one.
pub(crate) fn for_shell(program: &mut Program, shell: &str) -> Result<String, Error> {
    let (layers, snapshot) = (Layers::default(), Snapshot::new([program.name.clone()]));
    program.open(&[])?;
    program.sources.clear();
    let names = names(program, &snapshot)?;
    match Shell::named(shell) {
        Some(shell) => live(shell, &names, &program.completer),
        None => fixed::script(
            program,
            shell,
            &names[0],
            Ground { layers: &layers, snapshot: &snapshot },
            &mut Diagnostics::default(),
        ),
    }
}

/// The commands to complete: the program's name, and a spec's file name if that differs.
fn names(program: &Program, snapshot: &Snapshot) -> Result<Vec<String>, Error> {
    let name = parse::program_name(program, snapshot);
    let name = name.strip_suffix(".exe").unwrap_or(&name);
    if !is_plain_name(name) {
        return Err(Error::usage(format!(
            "a completion script cannot be made for the name '{}'",
            text::brief(name)
        )));
    }
    let file = program
        .completer
        .last()
        .map(Path::new)
        .filter(|file| crate::definition::plugins::is_executable(file));
    let file = file
        .and_then(|file| file.file_name()?.to_str())
        .filter(|file| *file != name && is_plain_name(file));
    Ok(std::iter::once(name).chain(file).map(str::to_owned).collect())
}

/// Whether `name` means itself, unquoted, in every shell.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || "-_.+".contains(c))
}

pub(crate) fn live(
    shell: Shell,
    names: &[String],
    completer: &[std::ffi::OsString],
) -> Result<String, Error> {
    let template = match shell {
        Shell::Bash => include_str!("scripts/live.bash"),
        Shell::Zsh => include_str!("scripts/live.zsh"),
        Shell::Fish => include_str!("scripts/live.fish"),
    };
    let function: String =
        names[0]
            .chars()
            .map(|c| {
                if c.is_ascii_alphanumeric() {
                    c.to_string()
                } else {
                    format!("_{:x}", u32::from(c))
                }
            })
            .collect();
    let words: Option<Vec<String>> =
        completer.iter().map(|word| Some(quoted(word.to_str()?, shell))).collect();
    let words = words
        .ok_or_else(|| Error::usage("a completion script cannot name a path that is not UTF-8"))?;
    let script = template
        .replace("@FUNCTION@", &format!("_underlay_{function}"))
        .replace("@NAMES@", &names.join(" "))
        .replace("@NAME@", &names[0]);
    // Last, so that nothing in a path is taken for a placeholder.
    Ok(script.replace("@PROGRAM@", &words.join(" ")))
}

/// `text` as one word that the shell takes literally.
pub(crate) fn quoted(text: &str, shell: Shell) -> String {
    match shell {
        Shell::Fish => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
        // zsh's RC_QUOTES reads two adjacent quotes inside a string as one, so none are put there.
        _ if text.is_empty() => "''".to_owned(),
        _ => text
            .split('\'')
            .map(|part| if part.is_empty() { String::new() } else { format!("'{part}'") })
            .collect::<Vec<_>>()
            .join("\\'"),
    }
}

//! The verbs of the `config` command, as clap parses them.

use clap::builder::ValueParser;
use clap::{Arg, ArgAction, Command};

use crate::base::text;
use crate::definition::in_place::{add_args, add_command};

/// An argument of a verb.
enum Piece {
    Flag(&'static str, &'static str),
    Key,
    Value,
    Commands,
    File,
    System,
    For,
}

impl Piece {
    fn arg(&self) -> Arg {
        let (id, help) = match self {
            Self::Flag(id, help) => (*id, *help),
            Self::Key => ("key", "A setting's dotted name, as `config list` shows it"),
            Self::Value => ("value", "The value, or a list's items"),
            Self::Commands => ("command", "Only this command's settings"),
            Self::System => ("system", "Use the system's file, not the user's"),
            Self::For => ("for", "Answer for this file or folder, not for the working directory"),
            Self::File => ("file", "Use this file, not the user's"),
        };
        let arg = Arg::new(id).value_name(text::to_env_name(id)).help(help);
        match self {
            Self::Flag(..) => arg.long(id).value_name(None).action(ArgAction::SetTrue),
            Self::Key => arg.required(true),
            Self::Value => arg
                .required(true)
                .num_args(1..)
                .allow_negative_numbers(true)
                .value_parser(ValueParser::os_string()),
            Self::Commands => arg.num_args(1..),
            Self::System => arg
                .long(id)
                .value_name(None)
                .action(ArgAction::SetTrue)
                .conflicts_with_all(["project", "file"]),
            Self::For => arg.long(id).value_name("PATH").value_parser(ValueParser::path_buf()),
            Self::File => {
                arg.long(id).conflicts_with("project").value_parser(ValueParser::path_buf())
            }
        }
    }
}

type Grammar = (&'static str, &'static str, &'static [Piece]);

const PROJECT: Piece = Piece::Flag("project", "Use the project's file, not the user's");

const VERBS: &[Grammar] = &[
    (
        "list",
        "List the settings, their values and where those came from",
        &[
            Piece::Commands,
            Piece::Flag("json", "Print JSON"),
            Piece::Flag("all", "Include expert and hidden settings"),
            Piece::For,
        ],
    ),
    ("get", "Print one setting's value, unmasked", &[Piece::Key, Piece::For]),
    ("explain", "Show what every layer says about one setting", &[Piece::Key, Piece::For]),
    ("diff", "Print what differs from the built-in defaults, as a config file", &[]),
    ("set", "Save a setting", &[Piece::Key, Piece::Value, PROJECT, Piece::System, Piece::File]),
    ("unset", "Remove a saved setting", &[Piece::Key, PROJECT, Piece::System, Piece::File]),
    (
        "add",
        "Add an item to a saved list",
        &[Piece::Key, Piece::Value, PROJECT, Piece::System, Piece::File],
    ),
    (
        "remove",
        "Take an item out of a saved list",
        &[Piece::Key, Piece::Value, PROJECT, Piece::System, Piece::File],
    ),
    ("check", "Check every config file and variable", &[Piece::For]),
    ("path", "Show where config files are looked for", &[Piece::For]),
    (
        "edit",
        "Open a config file in $VISUAL or $EDITOR, then check it",
        &[PROJECT, Piece::System, Piece::File],
    ),
    ("init", "Print a commented config file to start from", &[]),
    ("schema", "Print a JSON Schema of the config file, for editors", &[]),
];

#[inline(never)]
fn command_of((name, about, pieces): &Grammar) -> Command {
    let mut command = Command::new(name).about(about);
    add_args(&mut command, pieces.iter().map(Piece::arg).collect());
    command
}

pub(crate) fn command() -> Command {
    let group = command_of(&("config", "Show, explain and change settings", &[]));
    let mut group = group.subcommand_required(true).arg_required_else_help(true);
    for verb in VERBS {
        add_command(&mut group, command_of(verb));
    }
    group
}

#[cfg(feature = "form")]
pub(crate) fn with_form() -> Command {
    let pieces: &'static [Piece] = &[Piece::Commands, PROJECT, Piece::System, Piece::File];
    command().subcommand(command_of(&(
        "form",
        "Look through the settings and change them, in a full-screen form",
        pieces,
    )))
}

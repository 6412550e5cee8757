//! Small questions about a built command's arguments.

use std::ffi::{OsStr, OsString};

use clap::builder::StyledStr;
use clap::{Arg, ArgAction, Command};
use clap_lex::OsStrExt as _;

use super::SEPARATOR;
use crate::base::text;

#[inline(never)]
pub(crate) fn find<'a>(command: &'a Command, id: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|arg| arg.get_id() == id)
}

/// The arguments that a user can know of.
pub(crate) fn arguments(command: &Command) -> impl Iterator<Item = &Arg> {
    command.get_arguments().filter(|arg| !arg.get_id().as_str().starts_with(SEPARATOR))
}

/// The name that keys and variables are made from.
pub(crate) fn name_of(arg: &Arg) -> &str {
    arg.get_long().unwrap_or(arg.get_id().as_str())
}

/// The names that `arg` has as a key, its own first.
pub(crate) fn keys_for(arg: &Arg) -> Vec<&str> {
    let mut names = arg.get_all_aliases().unwrap_or_default();
    names.insert(0, name_of(arg));
    names
}

#[inline(never)]
pub(crate) fn has_long(arg: &Arg, name: &str) -> bool {
    arg.get_long() == Some(name)
        || arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&name))
}

#[inline(never)]
pub(crate) fn has_short(arg: &Arg, name: char) -> bool {
    arg.get_short() == Some(name)
        || arg.get_all_short_aliases().is_some_and(|aliases| aliases.contains(&name))
}

pub(crate) fn takes_values(arg: &Arg) -> bool {
    arg.get_num_args().is_none_or(|range| range.takes_values())
}

/// Whether `arg` is switched on or counted, and so can have an opposite.
pub(crate) fn is_flag(arg: &Arg) -> bool {
    match arg.get_action() {
        ArgAction::SetTrue | ArgAction::SetFalse | ArgAction::Count => true,
        ArgAction::Set | ArgAction::Append => !takes_values(arg),
        _ => false,
    }
}

pub(crate) fn holds_list(arg: &Arg) -> bool {
    let several = arg.get_num_args().is_some_and(|range| range.max_values() > 1)
        || arg.get_value_delimiter().is_some();
    !is_flag(arg) && (several || matches!(arg.get_action(), ArgAction::Append))
}

/// Whether `arg` holds a value at all, as `--help` and `--version` do not.
pub(crate) fn is_setting(arg: &Arg) -> bool {
    is_flag(arg) || arg.get_action().takes_values()
}

/// A command's name and aliases.
pub(crate) fn names(command: &Command) -> impl Iterator<Item = &str> {
    std::iter::once(command.get_name()).chain(command.get_all_aliases())
}

/// Whether a part of a config key names `command`: by name or alias, in any letter case.
#[inline(never)]
pub(crate) fn is_called(command: &Command, part: &str) -> bool {
    names(command).any(|name| text::eq_option_name(part, name))
}

/// Whether the name or an alias of `command` starts with `word`.
#[inline(never)]
pub(crate) fn is_abbreviated_by(command: &Command, word: &str) -> bool {
    names(command).any(|name| name.starts_with(word))
}

pub(crate) fn is_help_command(parent: &Command, name: &str) -> bool {
    name == "help" && !parent.is_disable_help_subcommand_set()
}

/// How a message names `arg`: `--port`, `-p` or `<FILE>`.
#[inline(never)]
pub(crate) fn spelling(arg: &Arg) -> String {
    match (arg.get_long(), arg.get_short()) {
        (Some(long), _) => format!("--{long}"),
        (None, Some(short)) => format!("-{short}"),
        (None, None) => format!(
            "<{}>",
            arg.get_value_names().and_then(<[_]>::first).map_or(arg.get_id().as_str(), |name| name)
        ),
    }
}

/// `--name=value` as one word.
#[inline(never)]
pub(crate) fn attached(name: &str, value: &OsStr) -> OsString {
    let mut word = OsString::from(format!("{name}="));
    word.push(value);
    word
}

/// The short help of `arg`, or the long one if it has no other.
pub(crate) fn summary(arg: &Arg) -> Option<&StyledStr> {
    arg.get_help().or(arg.get_long_help())
}

/// The possible values that help would list.
pub(crate) fn choices(arg: &Arg) -> Vec<String> {
    let choices = arg.get_possible_values();
    let shown = choices.iter().filter(|choice| !choice.is_hide_set());
    shown.map(|choice| choice.get_name().to_owned()).collect()
}

/// Splits as clap does: at every delimiter, with no quoting.
pub(crate) fn split_typed(value: &OsStr, delimiter: Option<char>) -> Vec<OsString> {
    match delimiter {
        Some(delimiter) => {
            value.split(delimiter.encode_utf8(&mut [0; 4])).map(OsStr::to_owned).collect()
        }
        None => vec![value.to_owned()],
    }
}

//! What help says beside an option: its effective value, its origin and its variable.

use std::fmt::Write as _;

use clap::builder::{StyledStr, Styles};
use clap::{Arg, Command, Id};

use super::wrap::TIE;
use crate::base::map::TextMap;
use crate::base::{sort, text};
use crate::definition::added::undo_flag;
use crate::definition::in_place::{add_args, change, change_args, descend};
use crate::definition::opt::Access;
use crate::definition::tree::reset;
use crate::definition::{Program, probe, summary};
use crate::merge::{Merged, MergedOpt, OptValue};
use crate::{Origin, Snapshot};

/// The most characters of a value that help shows.
const MOST_SHOWN: usize = 100;

/// Puts each setting's value, origin and variable into its help, and unmarks what a layer has satisfied.
pub(super) fn annotate(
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
        unrequire(descend(root, &path[..level]), &satisfied);
    }
    let mut annotated = |arg: Arg| {
        let Some(setting) = merged.setting(arg.get_id()) else { return arg };
        let hidden = arg.is_hide_set() || setting.opt.marks.expert && !long;
        let arg = with_variable_as_is(arg, setting, snapshot).hide(hidden);
        let is_left_to_clap = setting.opt.access == Access::OwnVariable
            && program.leaves_out(&setting.opt.marks)
            && !setting.opt.marks.layers_own_variable;
        if is_left_to_clap && setting.sets.is_none() {
            return arg;
        }
        let help = arg.get_long_help().filter(|_| long).or(summary(&arg));
        notes(program, path, (setting.shown(), help), long, snapshot)
            .beside(arg)
            .default_value(None)
    };
    let command = descend(root, path);
    change_args(command, &mut annotated);
    let opposites: Vec<(&Id, Arg)> = merged
        .innermost()
        .filter_map(|setting| {
            Some((setting.opt.arg.get_id(), opposite(program, path, setting, long)?))
        })
        .collect();
    if !opposites.is_empty() {
        add_opposites(command, opposites);
    }
}

/// Lists each opposite right after the option with its id. For that, every option gets an even number in clap's own order.
fn add_opposites(command: &mut Command, opposites: Vec<(&Id, Arg)>) {
    let name = |arg: &Arg| match (arg.get_short(), arg.get_long()) {
        (Some(short), _) => {
            format!("{}{}", short.to_ascii_lowercase(), u8::from(!short.is_ascii_lowercase()))
        }
        (None, long) => long.unwrap_or("{").to_owned(),
    };
    let mut options: Vec<_> = command
        .get_arguments()
        .map(|arg| (arg.get_display_order(), name(arg), arg.get_id()))
        .collect();
    sort::by(&mut options, Ord::cmp);
    let mut orders = TextMap::<usize>::default();
    for (rank, (.., id)) in options.iter().enumerate() {
        *orders.entry(id.as_str()) = 2 * rank;
    }
    let order_of = |id: &Id| orders.get(id.as_str()).copied().unwrap_or_default();
    change_args(command, &mut |arg| {
        let order = order_of(arg.get_id());
        arg.display_order(order)
    });
    add_args(
        command,
        opposites.into_iter().map(|(id, flag)| flag.display_order(order_of(id) + 1)).collect(),
    );
}

/// Decides whether clap may print the value of the option's own variable. It may where that value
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
            || setting.opt.marks.layers_own_variable
            || probe::captured_variable(&arg).as_deref() != value =>
        {
            arg.hide_env_values(true)
        }
        _ => arg,
    }
}

fn unrequire(command: &mut Command, satisfied: &[&MergedOpt]) {
    let is_satisfied =
        |id: &clap::Id| satisfied.iter().any(|setting| setting.opt.arg.get_id() == id);
    let groups: Vec<_> = command
        .get_groups()
        .filter(|group| group.is_required_set() && group.get_args().any(is_satisfied))
        .map(|group| group.get_id().clone())
        .collect();
    for id in groups {
        change(command, |command| command.mut_group(id, |group| group.required(false)));
    }
    change_args(command, &mut |arg| {
        if is_satisfied(arg.get_id()) { arg.required(false) } else { arg }
    });
}

pub(super) fn notes<'a>(
    program: &'a Program,
    path: &[String],
    (setting, help): (&MergedOpt, Option<&StyledStr>),
    long: bool,
    snapshot: &Snapshot,
) -> Notes<'a> {
    let opt = &setting.opt;
    let mut notes = Notes::new(program.command(path).get_styles());
    // An author who has written a default into the help of an option does not want a second beside it.
    let has_own_default = help.is_some_and(|help| help.to_string().contains("[default"));
    let is_said = has_own_default && setting.configured().is_none();
    if let Some((given, origin)) = setting.noteworthy().filter(|_| !is_said) {
        let mut note = cut_short(given, &given.show_at_home(opt, snapshot));
        if let Some(winner) = setting.configured().filter(|_| origin != Origin::Default) {
            for (number, (_, origin)) in winner.parts.iter().rev().enumerate() {
                let lead = if number == 0 { ", from" } else { " and" };
                let _ = write!(note, "{lead} {}", origin.at_home(snapshot));
            }
            if let Some(variable) = &winner.hides {
                let _ = write!(note, ", hiding {variable}");
            }
        }
        notes.add(if has_own_default { "now" } else { "default" }, &note);
    }
    if let Some(pattern) = &opt.marks.pattern {
        notes.add("pattern", &text::printable(pattern));
    }
    let shows_derived = long && opt.arg.get_env().is_none() && !opt.arg.is_hide_env_set();
    if shows_derived && let Some(variable) = opt.variable(program, path) {
        notes.add("env", &text::printable(&variable));
    }
    if let Some(advice) = &opt.marks.deprecated {
        notes.add("deprecated", &text::printable(advice));
    }
    notes
}

/// `shown`, the text of `value`, up to its first line break and no longer than a line of help.
fn cut_short(value: &OptValue, shown: &str) -> String {
    match shown.split_once("\\n").filter(|_| value.has_line_break()) {
        Some((first, _)) if first.len() < MOST_SHOWN => format!("{first}..."),
        _ => text::clip(shown, MOST_SHOWN),
    }
}

/// The `[label: note]`s of one option.
pub(super) struct Notes<'a> {
    styles: &'a Styles,
    text: String,
}

impl<'a> Notes<'a> {
    pub(super) fn new(styles: &'a Styles) -> Self {
        Self { styles, text: String::new() }
    }

    pub(super) fn add(&mut self, label: &str, note: &str) {
        let (context, value) = (self.styles.get_context(), self.styles.get_context_value());
        let gap = if self.text.is_empty() { "" } else { " " };
        let colon = match label {
            "env" => &format!(":{TIE}"),
            _ if note.is_empty() => "",
            _ => ": ",
        };
        // clap would turn `{n}` into a line break.
        let note = note.replace("{n}", "\\u{7b}n}");
        let _ = write!(
            self.text,
            "{gap}{context}[{label}{colon}{context:#}{value}{note}{value:#}{context}]{context:#}"
        );
    }

    /// Puts the notes at the end of the help of `arg`.
    pub(super) fn beside(&self, arg: Arg) -> Arg {
        if self.text.is_empty() {
            return arg;
        }
        let help = appended(summary(&arg), " ", &self.text);
        let long_help = arg.get_long_help().map(|help| appended(Some(help), "\n\n", &self.text));
        arg.help(help).long_help(reset(long_help))
    }
}

pub(super) fn appended(text: Option<&StyledStr>, gap: &str, more: &str) -> StyledStr {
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
    let flag = undo_flag(&name, arg);
    Some(flag.help_heading(reset(arg.get_help_heading().map(|heading| heading.to_owned().into()))))
}

//! What help says beside an option: its effective value, its origin and its variable.

use std::ffi::OsString;
use std::fmt::Write as _;

use clap::builder::{StyledStr, Styles};
use clap::{Arg, Command};

use super::wrap::TIE;
use crate::base::text;
use crate::definition::added::shown_flag;
use crate::definition::opt::{Access, Kind};
use crate::definition::tree::reset;
use crate::definition::{Program, change_at, probe};
use crate::merge::{Merged, MergedOpt, OptValue};
use crate::{Origin, Snapshot};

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
        change_at(root, &path[..level], |command| unrequire(command, &satisfied));
    }
    let styles = program.command(path).get_styles();
    let opposites = merged.innermost().filter_map(|setting| opposite(program, path, setting, long));
    let annotated = |arg: Arg| {
        let Some(setting) = merged.setting(arg.get_id()) else { return arg };
        let hidden = arg.is_hide_set() || setting.opt.marks.expert && !long;
        let arg = with_variable_as_is(arg, setting, snapshot).hide(hidden);
        if setting.opt.access == Access::OwnVariable
            && !setting.opt.marks.from_spec
            && program.leaves_out(&setting.opt.marks)
        {
            return arg;
        }
        with_notes(arg, notes(program, path, setting, long, snapshot), styles).default_value(None)
    };
    change_at(root, path, |command| command.mut_args(annotated).args(opposites));
}

/// clap prints an option's own variable with the value that it found. That stays, where the value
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
            || setting.opt.marks.from_spec
            || probe::captured_variable(&arg).as_deref() != value =>
        {
            arg.hide_env_values(true)
        }
        _ => arg,
    }
}

fn unrequire(mut command: Command, satisfied: &[&MergedOpt]) -> Command {
    let is_satisfied =
        |id: &clap::Id| satisfied.iter().any(|setting| setting.opt.arg.get_id() == id);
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

fn notes(
    program: &Program,
    path: &[String],
    setting: &MergedOpt,
    long: bool,
    snapshot: &Snapshot,
) -> Vec<(&'static str, String)> {
    let opt = &setting.opt;
    let mut notes = Vec::new();
    if let Some((given, origin)) = setting.noteworthy() {
        let at_home = |values: &Vec<OsString>| {
            values.iter().map(|path| snapshot.shorten(path.as_ref()).into()).collect()
        };
        let shown = match given {
            OptValue::Values(all) if opt.kind == Kind::Path => {
                OptValue::Values(all.iter().map(at_home).collect()).show(opt)
            }
            _ => given.show(opt),
        };
        let mut note = text::clip(&shown, 400);
        if let Some(winner) = setting.configured().filter(|_| origin != Origin::Default) {
            let origins: Vec<String> =
                winner.parts.iter().rev().map(|(_, origin)| origin.at_home(snapshot)).collect();
            let _ = write!(note, ", from {}", origins.join(" and "));
            note.extend(winner.hides.iter().map(|variable| format!(", hiding {variable}")));
        }
        notes.push(("default", note));
    }
    notes.extend(opt.marks.pattern.iter().map(|pattern| ("pattern", text::printable(pattern))));
    let shows_derived = long && opt.arg.get_env().is_none() && !opt.arg.is_hide_env_set();
    notes.extend(
        opt.variable(program, path)
            .filter(|_| shows_derived)
            .map(|variable| ("env", text::printable(&variable))),
    );
    notes.extend(opt.marks.deprecated.iter().map(|advice| ("deprecated", text::printable(advice))));
    notes
}

pub(super) fn with_notes(arg: Arg, notes: Vec<(&str, String)>, styles: &Styles) -> Arg {
    let (context, value) = (styles.get_context(), styles.get_context_value());
    let styled = |(label, note): (&str, String)| {
        // clap would turn `{n}` into a line break.
        let (colon, note) =
            (if note.is_empty() { "" } else { ": " }, note.replace("{n}", "\\u{7b}n}"));
        let colon = if label == "env" { &format!(":{TIE}") } else { colon };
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
    let flag = shown_flag(&name).help(format!("Undo {}", setting.opt.spelling()));
    Some(
        flag.display_order(arg.get_display_order())
            .help_heading(reset(arg.get_help_heading().map(|heading| heading.to_owned().into()))),
    )
}

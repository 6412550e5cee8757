//! `Underlay::audit`: what an author should decide before users get config files.

use clap::Command;

use crate::base::{secret, text};
use crate::definition::probe::{Implied, Relations};
use crate::definition::slot::{self, Access, Shape, Slot};
use crate::definition::{Program, arguments, is_flag};

/// A flag with one of these words first in its name does something else in place of the program's work.
const ACTIONS: &[&str] = &[
    "acknowledgements",
    "changelog",
    "check",
    "choose",
    "clean",
    "completion",
    "completions",
    "diagnostic",
    "dump",
    "edit",
    "evaluate",
    "fmt",
    "format",
    "gen",
    "generate",
    "help",
    "init",
    "install",
    "license",
    "list",
    "man",
    "uninstall",
    "update",
    "upgrade",
    "usage",
    "version",
];
/// A flag with one of these words in its name removes a safeguard.
const RISKS: &[&str] =
    &["delete", "destroy", "force", "overwrite", "purge", "remove", "reset", "yes"];
/// An option with one of these words in its name holds something to run.
const COMMANDS: &[&str] =
    &["chooser", "cmd", "command", "editor", "exec", "hook", "pager", "prepare", "script", "shell"];

pub(crate) fn all(program: &mut Program) -> Vec<String> {
    let paths = match program.open_all(&[]) {
        Ok(paths) => paths,
        Err(error) => return vec![error.message()],
    };
    let help: String = paths.iter().map(|path| help_text(program.command(path))).collect();
    let mentioned: Vec<&str> = help.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let (mut advice, mut variables) = (Vec::new(), Vec::new());
    variables.extend(
        ["config", "config-profile"]
            .map(|name| program.free_variable(name))
            .into_iter()
            .flatten()
            .map(|variable| (variable, "to choose config files".to_owned())),
    );
    for path in &paths {
        let mut slots = slot::slots(program, path);
        slots.retain(|slot| slot.reach == path.len());
        let auditor = Auditor { program, path, slots: &slots };
        for slot in
            slots.iter().filter(|slot| slot.access == Access::Layered && slot.home == path.len())
        {
            advice.extend(auditor.about(slot));
            let derived = slot
                .variables(program, path)
                .into_iter()
                .filter(|name| slot.arg.get_env().is_none_or(|own| own != &**name));
            variables.extend(derived.map(|name| (name, format!("as {}", slot.spelling()))));
        }
    }
    for (name, read) in variables.into_iter().filter(|(name, _)| mentioned.contains(&&**name)) {
        advice.push(format!("the help mentions {name}, which would now also be read {read}\n  .reserve_variables([\"{name}\"])"));
    }
    advice
}

fn help_text(command: &Command) -> String {
    let own = [
        command.get_about(),
        command.get_long_about(),
        command.get_before_help(),
        command.get_before_long_help(),
        command.get_after_help(),
        command.get_after_long_help(),
    ];
    let of_options = arguments(command).flat_map(|arg| [arg.get_help(), arg.get_long_help()]);
    own.into_iter().chain(of_options).flatten().map(|text| format!("{text}\n")).collect()
}

struct Auditor<'a> {
    program: &'a Program,
    path: &'a [String],
    /// The settings of the command at `path`.
    slots: &'a [Slot],
}

impl Auditor<'_> {
    fn about(&self, slot: &Slot) -> Vec<String> {
        let (option, key) = (slot.spelling(), slot.key(self.path));
        let advise = |finding: String, mark: &str, other: &str, meaning: &str| {
            format!(
                "{option} {finding}\n  .setting(\"{key}\", Setting::new().{mark}())  // or {other}() {meaning}"
            )
        };
        let own = self.program.marks_of(self.path, &slot.arg);
        let mut advice = Vec::new();
        if slot.marks.secret && !own.secret {
            let by =
                if secret::is_secret_name(&slot.name) { "its name" } else { "its id or variable" };
            advice.push(advise(
                format!("is taken for a secret, by {by}"),
                "secret",
                "public",
                "if it is none",
            ));
        }
        if slot.marks.layered {
            return advice;
        }
        let name = text::fold(&slot.name);
        let has_word = |words: &[&str]| {
            name.split('-').any(|word| words.contains(&word)) && !name.starts_with("no-")
        };
        let is_free_text = !is_flag(&slot.arg) && slot.arg.get_possible_values().is_empty();
        if is_free_text && (slot.is_command() || has_word(COMMANDS)) && !slot.marks.trusted {
            advice.push(advise(
                "seems to run a command, which a file or a variable could then choose".to_owned(),
                "argv_only",
                "trusted",
                "if the user's own files may",
            ));
        } else if let Some(finding) = self.doubt(slot, is_flag(&slot.arg) && has_word(RISKS)) {
            advice.push(advise(finding, "argv_only", "layered", "if that is fine"));
        }
        advice
    }

    /// Whether the option is one of several that exclude each other, most of which are actions.
    fn is_among_actions(&self, slot: &Slot) -> bool {
        self.program.command(self.path).get_groups().any(|group| {
            let members: Vec<&Slot> = self
                .slots
                .iter()
                .filter(|other| group.get_args().any(|id| id == other.arg.get_id()))
                .collect();
            let is_member = members.iter().any(|other| other.arg.get_id() == slot.arg.get_id());
            is_member
                && !group.clone().is_multiple()
                && 2 * members.iter().filter(|other| looks_like_action(other)).count()
                    > members.len()
        })
    }

    /// Why a configured value might surprise.
    fn doubt(&self, slot: &Slot, is_risky: bool) -> Option<String> {
        if is_risky {
            return Some("seems to remove a safeguard, and could be left on in a file".to_owned());
        } else if looks_like_action(slot) || self.is_among_actions(slot) {
            return Some(
                "looks like an action, which every run would take once it is configured".to_owned(),
            );
        }
        let (command, id) = (self.program.command(self.path), slot.arg.get_id());
        let (mut relations, plain) =
            (Relations::of(command), Implied::beside(command, &[]).default_of(id));
        for other in self.slots.iter().filter(|other| other.arg.get_id() != id) {
            let choices = crate::definition::choices(&other.arg)
                .into_iter()
                .map(|choice| vec![choice.into()]);
            for values in
                std::iter::once(Vec::new()).chain(choices.filter(|_| !is_flag(&other.arg)))
            {
                let present = (other.arg.get_id(), values);
                if Implied::beside(command, std::slice::from_ref(&present)).default_of(id) != plain
                {
                    return Some(format!(
                        "has a default that {} changes, which a configured value would defeat",
                        other.spelling()
                    ));
                } else if relations
                    .required_by(present)
                    .iter()
                    .flatten()
                    .any(|required| required == id)
                {
                    return Some(format!(
                        "is required by {}, which a configured value would satisfy unseen",
                        other.spelling()
                    ));
                }
            }
        }
        None
    }
}

fn looks_like_action(slot: &Slot) -> bool {
    let (name, help) = (
        text::fold(&slot.name),
        slot.arg.get_help().map(ToString::to_string).unwrap_or_default().to_lowercase(),
    );
    let first = name.split('-').next().unwrap_or_default();
    let makes_script = name.contains("completion");
    // Such a flag prints where something is, and a variable of that name tends to hold a path.
    let names_a_place = matches!(name.rsplit_once('-'), Some((_, "dir" | "file" | "path")))
        && help.starts_with("show ");
    let says_so =
        help.contains("and exit") || help.contains("then exit") || help.starts_with("list ");
    slot.arg.is_exclusive_set()
        || makes_script
        || says_so
        || slot.shape == Shape::Flag && (ACTIONS.contains(&first) || names_a_place)
}

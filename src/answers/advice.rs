//! `Underlay::audit`: what an author should decide before users get config files.

use clap::Command;

use crate::base::{secret, text};
use crate::definition::opt::{self, Access, Opt, Shape};
use crate::definition::probe::{Implied, Relations};
use crate::definition::{Program, arguments, is_flag};
use crate::formats::Value;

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
        let mut opts = opt::opts(program, path);
        opts.retain(|opt| opt.reach == path.len());
        let auditor = Auditor { program, path, opts: &opts };
        advice.extend(opts.iter().filter(|opt| opt.home == path.len()).filter_map(about_its_field));
        for opt in opts.iter().filter(|opt| opt.access == Access::Layered && opt.home == path.len())
        {
            advice.extend(auditor.about(opt));
            let derived = opt
                .variables(program, path)
                .into_iter()
                .filter(|name| opt.arg.get_env().is_none_or(|own| own != &**name));
            variables.extend(derived.map(|name| (name, format!("as {}", opt.spelling()))));
        }
    }
    for (name, read) in variables.into_iter().filter(|(name, _)| mentioned.contains(&&**name)) {
        advice.push(format!("the help mentions {name}, which would now also be read {read}\n  .reserve_variables([\"{name}\"])"));
    }
    advice
}

/// What is amiss between an option and the field that it sets or shares its key with.
fn about_its_field(opt: &Opt) -> Option<String> {
    let (option, Some(field)) = (opt.spelling(), &opt.field) else {
        let key = opt.marks.sets.as_ref()?;
        return Some(format!(
            "{} sets '{key}', but no declared type has that field\n  Setting::new().sets(KEY)  // with a key that `config list` shows",
            opt.spelling()
        ));
    };
    let choices = opt.arg.get_possible_values();
    let is_refused = |name: &&str| field.judge.refusal(&Value::Plain((*name).to_owned())).is_some();
    let refused = choices
        .iter()
        .map(|choice| choice.get_name())
        .find(is_refused)
        .filter(|_| !is_flag(&opt.arg))?;
    let key = field.path.join(".");
    Some(format!(
        "{option} offers '{refused}', which the field '{key}' refuses\n  #[serde(alias = \"{refused}\")]  // on the variant that it means"
    ))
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
    opts: &'a [Opt],
}

impl Auditor<'_> {
    fn about(&self, opt: &Opt) -> Vec<String> {
        let (option, key) = (opt.spelling(), opt.key(self.path));
        let advise = |finding: String, mark: &str, other: &str, meaning: &str| {
            format!(
                "{option} {finding}\n  .setting(\"{key}\", Setting::new().{mark}())  // or {other}() {meaning}"
            )
        };
        let own = self.program.marks_of(self.path, &opt.arg);
        let mut advice = Vec::new();
        if opt.marks.secret && !own.secret {
            let by =
                if secret::is_secret_name(&opt.name) { "its name" } else { "its id or variable" };
            advice.push(advise(
                format!("is taken for a secret, by {by}"),
                "secret",
                "public",
                "if it is none",
            ));
        }
        if opt.marks.layered {
            return advice;
        }
        let name = text::fold(&opt.name);
        let has_word = |words: &[&str]| {
            name.split('-').any(|word| words.contains(&word)) && !name.starts_with("no-")
        };
        let is_free_text = !is_flag(&opt.arg) && opt.arg.get_possible_values().is_empty();
        if is_free_text && (opt.is_command() || has_word(COMMANDS)) && !opt.marks.trusted {
            advice.push(advise(
                "seems to run a command, which a file or a variable could then choose".to_owned(),
                "argv_only",
                "trusted",
                "if the user's own files may",
            ));
        } else if let Some(finding) = self.doubt(opt, is_flag(&opt.arg) && has_word(RISKS)) {
            advice.push(advise(finding, "argv_only", "layered", "if that is fine"));
        }
        advice
    }

    /// Whether the option is one of several that exclude each other, most of which are actions.
    fn is_among_actions(&self, opt: &Opt) -> bool {
        self.program.command(self.path).get_groups().any(|group| {
            let members: Vec<&Opt> = self
                .opts
                .iter()
                .filter(|other| group.get_args().any(|id| id == other.arg.get_id()))
                .collect();
            let is_member = members.iter().any(|other| other.arg.get_id() == opt.arg.get_id());
            is_member
                && !group.clone().is_multiple()
                && 2 * members.iter().filter(|other| looks_like_action(other)).count()
                    > members.len()
        })
    }

    /// Why a configured value might surprise.
    fn doubt(&self, opt: &Opt, is_risky: bool) -> Option<String> {
        if is_risky {
            return Some("seems to remove a safeguard, and could be left on in a file".to_owned());
        } else if looks_like_action(opt) || self.is_among_actions(opt) {
            return Some(
                "looks like an action, which every run would take once it is configured".to_owned(),
            );
        }
        let (command, id) = (self.program.command(self.path), opt.arg.get_id());
        let (mut relations, plain) =
            (Relations::of(command), Implied::beside(command, &[]).default_of(id));
        for other in self.opts.iter().filter(|other| other.arg.get_id() != id) {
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

fn looks_like_action(opt: &Opt) -> bool {
    let (name, help) = (
        text::fold(&opt.name),
        opt.arg.get_help().map(ToString::to_string).unwrap_or_default().to_lowercase(),
    );
    let first = name.split('-').next().unwrap_or_default();
    let makes_script = name.contains("completion");
    // Such a flag prints where something is, and a variable of that name tends to hold a path.
    let names_a_place = matches!(name.rsplit_once('-'), Some((_, "dir" | "file" | "path")))
        && help.starts_with("show ");
    let says_so =
        help.contains("and exit") || help.contains("then exit") || help.starts_with("list ");
    opt.arg.is_exclusive_set()
        || makes_script
        || says_so
        || opt.shape == Shape::Flag && (ACTIONS.contains(&first) || names_a_place)
}

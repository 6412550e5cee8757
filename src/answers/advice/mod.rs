//! `Underlay::audit`: what an author should decide before users get config files.
//!
//! A [`Finding`] is about one option, and names the mark that settles it. `guesses` judges an option
//! by its name and help, and `bearings` finds its relations to the others.

mod bearings;
mod fields;
mod guesses;

use std::any::TypeId;
use std::path::PathBuf;

use clap::Command;

use crate::Error;
use crate::base::map::{TextMap, TextSet};
use crate::base::{secret, text};
use crate::definition::opt::{self, Access, Kind, Opt};
use crate::definition::{Program, arguments};

/// Something to decide about one option.
pub(crate) struct Finding {
    /// The commands down to the one that declares the option.
    pub(crate) path: Vec<String>,
    pub(crate) name: String,
    /// A sentence that starts with the option's spelling.
    pub(crate) text: String,
    /// The mark that most likely settles the finding.
    pub(crate) mark: &'static str,
    /// The other mark that settles the finding, and the case in which that mark is the right one.
    pub(crate) or_else: (&'static str, &'static str),
}

/// Every piece of advice for the author of a clap program, each once.
pub(crate) fn all(program: &mut Program) -> Vec<String> {
    let findings = match findings(program) {
        Ok(findings) => findings,
        Err(error) => return vec![error.message()],
    };
    let mut advice = Vec::from_iter(about_the_name(program));
    for Finding { path, name, text, mark, or_else: (other, meaning) } in joined(findings) {
        let key = text::leading(&path, ".") + &name;
        advice.push(format!(
            "{text}\n  .setting(\"{key}\", Setting::new().{mark}())  // or {other}() {meaning}"
        ));
    }

    let paths = program.open_all(&[]).unwrap_or_default();
    let help: String = paths.iter().map(|path| help_text(program.command(path))).collect();
    let mut mentioned = TextSet::default();
    help.split(|c: char| !c.is_alphanumeric() && c != '_')
        .for_each(|word| _ = mentioned.insert(word));
    let mut variables = TextMap::<String>::default();
    for name in
        ["config", "config-profile"].into_iter().filter_map(|key| program.free_variable(key))
    {
        *variables.entry(&name) = "to choose config files".to_owned();
    }
    for path in &paths {
        for opt in declared_at(program, path) {
            advice.extend(fields::about(program, path, &opt));
            for name in opt.variables(program, path) {
                if opt.arg.get_env().is_none_or(|own| own != &*name) {
                    *variables.entry(&name) = format!("as {}", opt.spelling());
                }
            }
        }
    }
    for (name, read) in variables.iter().filter(|(name, _)| mentioned.contains(name)) {
        advice.push(format!("the help mentions {name}, which would now also be read {read}\n  .reserve_variables([\"{name}\"])"));
    }
    advice.extend(fields::about_the_types(program));
    let mut said = TextSet::default();
    advice.retain(|line| said.insert(line));
    advice
}

/// The findings on the options of every command.
pub(crate) fn findings(program: &mut Program) -> Result<Vec<Finding>, Error> {
    let mut findings = Vec::new();
    for path in &program.open_all(&[])? {
        let opts = declared_at(program, path);
        if opts.iter().any(|opt| opt.access == Access::Layered) {
            let auditor = Auditor::new(program, path, &opts);
            opts.iter()
                .filter(|opt| opt.access == Access::Layered)
                .for_each(|opt| auditor.examine(opt, &mut findings));
        }
    }
    Ok(findings)
}

/// Makes one finding of those that several commands have alike. The key of that finding then
/// reaches all of those commands.
fn joined(findings: Vec<Finding>) -> Vec<Finding> {
    let (mut joined, mut texts): (Vec<Finding>, _) = (Vec::new(), TextSet::default());
    for finding in findings {
        match joined.get_mut(texts.add(&format!("{} {}", finding.name, finding.text))) {
            Some(first) => {
                let shared =
                    first.path.iter().zip(&finding.path).take_while(|(a, b)| a == b).count();
                first.path.truncate(shared);
            }
            None => joined.push(finding),
        }
    }
    joined
}

fn declared_at(program: &Program, path: &[String]) -> Vec<Opt> {
    let mut opts = opt::opts(program, path);
    opts.retain(|opt| opt.home == path.len());
    opts
}

/// Warns of a name that would miss the users' folder. A name such as `Dust` is often a title, while
/// the folder has the name of the binary.
fn about_the_name(program: &Program) -> Option<String> {
    let (name, usual) = (&program.name, program.name.to_lowercase().replace(' ', "-"));
    (program.choices.search.own.is_none() && *name != usual).then(|| {
        format!(
            "the command is named '{name}', so users' files in a folder '{usual}' would be missed\n  \
             Command::name(\"{usual}\")  // or .places([Place::standard()]) if '{name}' is right"
        )
    })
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

/// What is known of the options of one command together.
struct Auditor<'a> {
    program: &'a Program,
    path: &'a [String],
    required_by: bearings::Causes,
    default_changed_by: bearings::Causes,
    /// The ids of the members of each exclusive group that has mostly actions.
    among_actions: TextSet,
}

impl<'a> Auditor<'a> {
    fn new(program: &'a Program, path: &'a [String], opts: &[Opt]) -> Self {
        let command = program.command(path);
        let (mut actions, mut among_actions) = (TextSet::default(), TextSet::default());
        for opt in opts.iter().filter(|opt| guesses::is_an_action(opt)) {
            actions.insert(opt.arg.get_id().as_str());
        }
        for group in command.get_groups().filter(|group| !(*group).clone().is_multiple()) {
            if 2 * group.get_args().filter(|id| actions.contains(id.as_str())).count()
                > group.get_args().count()
            {
                group.get_args().for_each(|id| _ = among_actions.insert(id.as_str()));
            }
        }
        let (required_by, default_changed_by) =
            (bearings::requirements(command), bearings::conditional_defaults(command));
        Self { program, path, required_by, default_changed_by, among_actions }
    }

    fn examine(&self, opt: &Opt, findings: &mut Vec<Finding>) {
        let mut find = |clause: &str, mark, or_else| {
            let text = format!("{} {clause}", opt.spelling());
            findings.push(Finding {
                path: self.path.to_vec(),
                name: opt.name.clone(),
                text,
                mark,
                or_else,
            });
        };
        if opt.marks.secret && !self.program.marks_of(self.path, &opt.arg).secret {
            let by =
                if secret::is_secret_name(&opt.name) { "its name" } else { "its id or variable" };
            find(&format!("is taken for a secret, by {by}"), "secret", ("public", "if it is none"));
        }
        if opt.marks.layered {
            return;
        }
        if guesses::runs_a_command(opt) && !opt.marks.trusted {
            let clause = "seems to run a command, which a file or a variable could then choose";
            find(clause, "argv_only", ("trusted", "if the user's own files may"));
        } else if let Some(clause) = self.doubt(opt) {
            find(&clause, "argv_only", ("layered", "if that is fine"));
        } else if is_only_hinted_as_a_path(opt) {
            let clause =
                "is hinted as a path, so a configured value would be made relative to its file";
            find(clause, "verbatim", ("path", "if that is right"));
        }
    }

    /// Why a configured value for `opt` might surprise the author.
    fn doubt(&self, opt: &Opt) -> Option<String> {
        let id = opt.arg.get_id().as_str();
        if guesses::removes_a_safeguard(opt) {
            Some("seems to remove a safeguard, and could be left on in a file".to_owned())
        } else if guesses::is_an_action(opt) || self.among_actions.contains(id) {
            Some(
                "looks like an action, which every run would take once it is configured".to_owned(),
            )
        } else if let Some(other) = self.default_changed_by.get(id) {
            Some(format!(
                "has a default that {other} changes, which a configured value would defeat"
            ))
        } else {
            let other = self.required_by.get(id)?;
            Some(format!("is required by {other}, which a configured value would satisfy unseen"))
        }
    }
}

/// Whether `opt` is taken for a path only because of its hint. A hint is for TAB: the text may
/// still be a name or a pattern, which a folder in front would spoil.
fn is_only_hinted_as_a_path(opt: &Opt) -> bool {
    let made = opt.arg.get_value_parser().type_id();
    let makes_a_path =
        made == TypeId::of::<PathBuf>() || made == TypeId::of::<Box<std::path::Path>>();
    opt.kind == Kind::Path && !makes_a_path && !opt.marks.path && !opt.marks.verbatim
}

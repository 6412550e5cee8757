//! A spec's command as a clap command. From here on it takes the library's path.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::rc::Rc;

use clap::builder::{ArgPredicate, StyledStr};
use clap::{Arg, ArgAction, ArgGroup, Command, ValueHint};

use super::command::{CommandDef, is_command_name};
use super::node::Node;
use super::option::OptionDef;
use super::types::Type;
use crate::base::map::TextSet;
use crate::base::styled::painted;
use crate::base::{process, text};
use crate::definition::plugins::is_executable;
use crate::definition::tree::{Catalog, Notes, Tree, reset};
use crate::{Error, Snapshot};

impl Node {
    /// `command` has the name, and whatever else the level above decides.
    pub(crate) fn tree(self, command: Command) -> Result<Tree, Error> {
        if let Some(error) = Error::all(self.errors()) {
            return Err(error);
        }
        let def = &self.def;
        let needs_command = (self.names().next().is_some() || def.routing.plugins.is_some())
            && def.run.is_none()
            && !def.has_args
            && def.routing.default.is_none();
        let group = |group: &super::command::GroupDef| {
            ArgGroup::new(group.name.clone())
                .args(group.options.value.clone())
                .required(group.required)
                .multiple(!group.exclusive)
        };
        let command = if command.get_about().is_none() { described(command, def) } else { command };
        let command =
            self.with_help_flags(command.args(def.options.iter().map(|option| self.arg(option))));
        let command = command
            .groups(def.groups.iter().map(group))
            .args_override_self(true)
            .subcommand_required(needs_command)
            .arg_required_else_help(needs_command)
            .disable_help_subcommand(self.names().any(|name| name == "help"));
        let command = with_ending(command, def);
        if def.run.is_some() {
            self.shared
                .runs
                .borrow_mut()
                .insert(self.path.clone(), (def.clone(), self.file.clone()));
        }
        self.note_deprecation(&self.path, def);
        let own_marks =
            def.options.iter().map(|option| (option.name.clone(), option.marks.clone())).collect();
        let (routing, has_commands) = (def.routing.clone(), self.names().next().is_some());
        let related = Some(related(def));
        Ok(Tree {
            command,
            notes: Notes {
                routing,
                related,
                own_marks,
                catalog: has_commands.then(|| Rc::new(self) as _),
                ..Notes::default()
            },
        })
    }

    fn note_deprecation(&self, path: &[String], def: &CommandDef) {
        if let Some(advice) = &def.deprecated {
            self.shared.deprecated.borrow_mut().insert(path.to_vec(), advice.clone());
        }
    }

    /// A value that the spec gives, with `~/` expanded if it is a path.
    fn own_value(&self, option: &OptionDef, value: &str) -> OsString {
        let is_path = option.rule.of.hint() != ValueHint::Unknown && !option.marks.verbatim;
        let expanded = self
            .shared
            .snapshot
            .expand_home(value.as_ref())
            .filter(|_| is_path && value.starts_with('~'));
        expanded.map_or_else(|| value.into(), Into::into)
    }

    /// A spec may take `-h`, `--help`, `-V` or `--version` for itself. The other spelling then still works.
    fn with_help_flags(&self, mut command: Command) -> Command {
        let options = || self.inherited.iter().chain(&self.def.options);
        command = command.disable_help_flag(self.def.passes_help.is_some());
        let flags = [
            ("help", 'h', ArgAction::Help, "Print help"),
            ("version", 'V', ArgAction::Version, "Print version"),
        ];
        for (long, short, action, help) in
            flags.into_iter().take(if command.get_version().is_some() { 2 } else { 1 })
        {
            if long == "help" && self.def.passes_help.is_some() {
                continue;
            }
            let long_taken = options().any(|option| {
                !option.positional
                    && !option.short_only
                    && (option.name == long
                        || option.aliases.value.iter().any(|alias| alias == long))
            });
            let short_taken = options().any(|option| option.shorts.value.contains(&short));
            if !long_taken
                && !short_taken
                && options().all(|option| option.name != long)
                && self.def.groups.iter().all(|group| group.name != long)
            {
                continue;
            }
            command = if long == "help" {
                command.disable_help_flag(true)
            } else {
                command.disable_version_flag(true)
            };
            let flag = Arg::new(format!("--{long}"))
                .long((!long_taken).then_some(long))
                .short(reset((!short_taken).then_some(short)));
            command = command.args(
                (!long_taken || !short_taken)
                    .then(|| flag.action(action).help(help).display_order(999)),
            );
        }
        command
    }

    fn arg(&self, option: &OptionDef) -> Arg {
        let (help, long_help) = paragraphs(option.help.as_deref());
        let mut arg = Arg::new(option.name.clone())
            .help(reset(help))
            .long_help(reset(long_help))
            .required(option.required)
            .requires_ifs(
                option.requires.value.iter().map(|name| (ArgPredicate::IsPresent, name.clone())),
            )
            .conflicts_with_all(option.conflicts.value.clone())
            .env(reset(option.env.as_ref().map(|env| env.value.clone().into())))
            .overrides_with_all(self.undone_by(option).cloned())
            .hide(option.hidden)
            .default_values(option.default.iter().map(|value| self.own_value(option, value)));
        if let Some(heading) = &option.heading {
            arg = arg.help_heading(heading.clone());
        }
        if !option.positional {
            let (short, more) = option
                .shorts
                .value
                .split_first()
                .map_or((None, &[][..]), |(short, more)| (Some(*short), more));
            arg = arg
                .long(reset((!option.short_only).then(|| option.name.clone().into())))
                .aliases(option.aliases.value.clone())
                .short(reset(short))
                .visible_short_aliases(more.iter().copied());
            arg = arg.global(
                option.global || self.shadowed.iter().any(|above| above.name == option.name),
            );
        }
        let chosen_by = self.def.groups.iter().find(|group| {
            group.default.as_ref().is_some_and(|default| default.value == option.name)
        });
        match (option.rule.of, chosen_by) {
            (Type::Bool, Some(group)) => arg
                .action(ArgAction::SetTrue)
                .default_value("true")
                .default_value_if(group.name.clone(), ArgPredicate::IsPresent, "false"),
            (Type::Bool, None) => arg.action(ArgAction::SetTrue).default_values(
                option.default.iter().map(|on| (text::boolean(on) == Some(true)).to_string()),
            ),
            (Type::Count, _) => arg.action(ArgAction::Count),
            _ => self.valued(arg, option),
        }
    }

    /// The other members of each `last-wins` group that has `option`.
    fn undone_by<'a>(&'a self, option: &'a OptionDef) -> impl Iterator<Item = &'a String> {
        let groups = self
            .def
            .groups
            .iter()
            .filter(|group| group.last_wins && group.options.value.contains(&option.name));
        groups.flat_map(|group| &group.options.value).filter(|name| **name != option.name)
    }

    fn valued(&self, arg: Arg, option: &OptionDef) -> Arg {
        let rule = &option.rule;
        let names = match &option.value_name {
            Some(name) => vec![name.clone()],
            None if !option.values.is_empty() => option.values.clone(),
            None if rule.of == Type::Map => vec!["KEY=VALUE".to_owned()],
            None => vec![text::to_env_name(&option.name)],
        };
        let (least, most) =
            if option.positional && option.list { (1, usize::MAX) } else { option.count };
        // A comma can be part of free text, but not of a number or of these choices.
        let splits = option.list
            && !option.positional
            && most == 1
            && (rule.of.is_number()
                || !rule.choices.is_empty() && !rule.choices.concat().contains(','));
        let arg = arg
            .action(if option.list { ArgAction::Append } else { ArgAction::Set })
            .num_args(if option.if_bare.is_some() { 0 } else { least }..=most)
            .default_missing_values_os(
                option.if_bare.iter().map(|value| self.own_value(option, value)),
            )
            .require_equals(option.marks.attached)
            .trailing_var_arg(option.trailing)
            .allow_hyphen_values(option.trailing)
            .value_names(names)
            .value_delimiter(reset(option.delimiter.or(splits.then_some(','))))
            .value_hint(rule.of.hint())
            .allow_negative_numbers(rule.of.is_number());
        // That the default config file exists is not required, and the loader reports a named one.
        let arg = if option.name == "config" && rule.of == Type::File {
            arg.value_parser(clap::value_parser!(std::path::PathBuf))
        } else {
            arg.value_parser(rule.parser())
        };
        if option.suggest.is_empty() && option.complete.is_none() {
            return arg;
        }
        let suggest = option.suggest.clone();
        let command = option.complete.clone().map(|words| {
            (words, self.file.folder(), self.file.location.clone(), self.shared.snapshot.clone())
        });
        crate::answers::complete::engine::with_completer(arg, move |typed: &OsStr| {
            let printed = command.as_ref().and_then(|(words, folder, spec, snapshot)| {
                let mut command = command_of(words, folder, spec, snapshot);
                command.env("UNDERLAY_WORD", typed);
                process::output_in_time(command)
            });
            let lines = printed
                .iter()
                .flat_map(|printed| printed.lines())
                .filter(|line| !line.is_empty())
                .map(|line| line.split_once('\t').unwrap_or((line, "")));
            let all = suggest.iter().map(|word| (word.as_str(), "")).chain(lines);
            all.map(|(word, help)| (word.to_owned(), help.to_owned())).collect()
        })
    }
}

impl Catalog for Node {
    fn names(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(Node::names(self))
    }

    fn stub(&self, name: &str) -> Command {
        let def = self.table_of(name).unwrap_or_default();
        let order = Node::names(self).position(|known| known == name).unwrap_or(0).min(997);
        let mut aliases: Vec<&String> = Vec::new();
        for alias in def
            .aliases
            .value
            .iter()
            .filter(|alias| is_command_name(alias) && *alias != name && *alias != "help")
        {
            if !aliases.contains(&alias) {
                aliases.push(alias);
            }
        }
        described(Command::new(name.to_owned()), &def)
            .visible_aliases(aliases.into_iter().cloned())
            .display_order(order)
            .hide(def.hidden || !is_command_name(name))
    }

    fn load(&self, name: &str) -> Result<Tree, Error> {
        let child = self.child(name)?;
        self.note_deprecation(&child.path, &*self.table_of(name)?);
        child.tree(self.stub(name))
    }

    fn is_free(&self, name: &str) -> bool {
        self.table_of(name).is_ok_and(|def| def.from.is_none())
    }
}

fn described(command: Command, def: &CommandDef) -> Command {
    let note = def.deprecated.as_ref().map(|advice| match &**advice {
        "" => "[deprecated]".to_owned(),
        advice => format!("[deprecated: {}]", advice.replace('\n', " ")),
    });
    let noted = note.map(|note| {
        let about = def.about.as_deref().unwrap_or_default().trim();
        let (first, rest) = about.split_at(about.find("\n\n").unwrap_or(about.len()));
        format!("{first} {note}{rest}")
    });
    let (about, long_about) = paragraphs(noted.as_deref().or(def.about.as_deref()));
    command.about(reset(about)).long_about(reset(long_about))
}

/// Puts the examples and `after-help` below the options.
fn with_ending(command: Command, def: &CommandDef) -> Command {
    let lines = def.examples.iter().flat_map(|example| example.lines());
    let examples: String = lines.map(|line| format!("\n  {}", text::printable(line))).collect();
    let examples = (!examples.is_empty())
        .then(|| painted("Examples:", command.get_styles().get_header()) + &examples);
    let parts: Vec<String> =
        examples.into_iter().chain(def.after_help.as_deref().map(printable_lines)).collect();
    if parts.is_empty() { command } else { command.after_help(parts.join("\n\n")) }
}

fn printable_lines(text: &str) -> String {
    text.trim().lines().map(text::printable).collect::<Vec<_>>().join("\n")
}

/// The first paragraph, and the whole text if there is more.
fn paragraphs(text: Option<&str>) -> (Option<StyledStr>, Option<StyledStr>) {
    let Some(text) = text else { return (None, None) };
    let whole = printable_lines(text);
    match whole.split_once("\n\n") {
        Some((first, _)) => (Some(first.to_owned().into()), Some(whole.into())),
        None => (Some(whole.into()), None),
    }
}

/// A `run` or `complete` line, with its files found beside the spec. The working directory stays the user's.
pub(crate) fn command_of(
    words: &[String],
    folder: &Path,
    spec: &Path,
    snapshot: &Snapshot,
) -> std::process::Command {
    let located = |(index, word): (usize, &String)| -> OsString {
        let beside = folder.join(word.strip_prefix("./").unwrap_or(word));
        let is_path =
            word.starts_with("./") || word.starts_with("../") || index == 0 && word.contains('/');
        let is_there = if index == 0 {
            is_executable(&beside) && beside != spec
        } else {
            word.contains(['.', '/']) && beside.is_file()
        };
        if is_path || is_there { beside.into() } else { word.into() }
    };
    let mut words = words.iter().enumerate().map(located);
    let mut command = snapshot.command(words.next().unwrap_or_default());
    command.args(words);
    command
}

/// The options that require, exclude or imply something, and those that they name.
fn related(def: &CommandDef) -> TextSet {
    let mut names: Vec<&String> =
        def.groups.iter().flat_map(|group| &group.options.value).collect();
    for option in &def.options {
        let named = option.requires.value.iter().chain(&option.conflicts.value);
        if named.clone().next().is_some() || option.if_bare.is_some() {
            names.push(&option.name);
            names.extend(named);
        }
    }
    let mut related = TextSet::default();
    names.into_iter().for_each(|name| _ = related.insert(name));
    related
}

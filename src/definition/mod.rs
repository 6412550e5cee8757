//! The program being resolved: its commands and options, and the author's choices.
//!
//! A [`Program`] holds a `Tree` of clap commands and the author's `Choices`. A command is named by
//! its *path*, the list of command names below the root, and must be *opened* before its arguments
//! can be read. An `Opt` is one setting of the commands on a path: an option, or a field of a
//! settings struct. Its `Setting` holds the *marks* that the author gave it, such as `secret`. A
//! `Place` says where to look for a config file.
//!
//! clap keeps some facts private, such as which option requires which. `probe` finds them out by
//! having clap parse small made-up lines.

pub(crate) mod added;
mod args;
pub(crate) mod assignment;
pub(crate) mod author;
pub(crate) mod field;
mod flags;
pub(crate) mod in_place;
mod index;
pub(crate) mod key;
mod mark;
mod open;
pub(crate) mod opt;
pub(crate) mod place;
pub(crate) mod plugins;
pub(crate) mod probe;
pub(crate) mod reflect;
pub(crate) mod setting;
pub(crate) mod source;
pub(crate) mod structs;
pub(crate) mod tree;
pub(crate) mod typed;

use clap::{Arg, Command};

use self::added::Addition;
pub(crate) use self::args::{
    arguments, attached, choices, find, has_long, has_short, holds_list, is_abbreviated_by,
    is_called, is_flag, is_help_command, is_setting, keys_for, name_of, names, spelling,
    split_typed, summary, takes_values,
};
use self::author::Choices;
use self::in_place::descend;
pub(crate) use self::open::needs_spare;
use self::probe::Abbreviated;
use self::tree::{Notes, Routing, Tree};
use crate::Setting;
use crate::base::map::TextSet;
use crate::base::text;

/// The long name of a hidden option that means nothing. Typed between two words, it keeps the second
/// from being read as another value. No real command line can hold a NUL.
pub(crate) const SEPARATOR: &str = "\0";

/// The definition of one program, which every later stage asks about commands and options.
pub(crate) struct Program {
    /// The commands, some of which may not be loaded yet.
    pub(crate) tree: Tree,
    /// The name of the config folders. It is kept here because clap renames a multicall command while it parses.
    pub(crate) name: String,
    /// The definitions of the commands that we add.
    pub(crate) grammars: added::Grammars,
    /// The one command of a cargo plug-in, which the program's name already holds.
    pub(crate) cargo_command: Option<String>,
    pub(crate) choices: Choices,
}

impl Program {
    pub(crate) fn new(tree: Tree, grammars: added::Grammars) -> Self {
        let root = &tree.command;
        let is_cargo = root.get_name() == "cargo" && root.get_subcommands().count() == 1;
        let cargo_command = root
            .get_subcommands()
            .next()
            .filter(|_| is_cargo)
            .map(|only| only.get_name().to_owned());
        let name = cargo_command
            .as_ref()
            .map_or_else(|| root.get_name().to_owned(), |command| format!("cargo-{command}"));
        Self { tree, grammars, choices: Choices::standard(&name), name, cargo_command }
    }

    pub(crate) fn root(&self) -> &Command {
        &self.tree.command
    }

    /// The variable for a dotted key.
    #[inline(never)]
    pub(crate) fn variable(&self, key: &str) -> String {
        let below_cargo = self
            .cargo_command
            .as_ref()
            .and_then(|command| key.strip_prefix(command.as_str())?.strip_prefix('.'));
        let key = below_cargo.unwrap_or(key);
        let joint = if self.choices.prefix.is_empty() { "" } else { "_" };
        [&self.choices.prefix, joint, &text::to_env_name(key)].concat()
    }

    /// A field's variable as it is shown, from what follows the prefix. `None` if the program reserves it.
    pub(crate) fn variable_of_field(&self, ending: &str) -> Option<String> {
        let joint = if self.choices.shows_double_joint { "_" } else { "" };
        self.free_variable(&[joint, ending].concat())
    }

    /// The variable for a dotted key, unless the program reserves it.
    #[inline(never)]
    pub(crate) fn free_variable(&self, key: &str) -> Option<String> {
        Some(self.variable(key)).filter(|name| !self.choices.reserves(name))
    }

    /// Whether the open command at `path` accepts the start of a name for the whole.
    pub(crate) fn infers(&self, path: &[String], what: Abbreviated) -> bool {
        let found = |notes: &Notes| {
            *notes.infers[what as usize].get_or_init(|| probe::infers(self.command(path), what))
        };
        self.notes(path).is_some_and(found)
    }

    /// The root and each command down to the one at `path`.
    #[inline(never)]
    pub(crate) fn commands(&self, path: &[String]) -> Vec<&Command> {
        let mut commands = vec![self.root()];
        for name in path {
            let Some(child) = child_named(commands[commands.len() - 1], name) else { break };
            commands.push(child);
        }
        commands
    }

    #[inline(never)]
    pub(crate) fn command(&self, path: &[String]) -> &Command {
        let mut command = self.root();
        for name in path {
            let Some(child) = child_named(command, name) else { break };
            command = child;
        }
        command
    }

    pub(crate) fn command_mut(&mut self, path: &[String]) -> &mut Command {
        descend(&mut self.tree.command, path)
    }

    fn all_notes<'a>(&'a self, path: &[String]) -> impl Iterator<Item = &'a Notes> {
        let mut names = path.iter();
        std::iter::successors(Some(&self.tree.notes), move |notes| {
            notes.children.get(names.next()?)
        })
    }

    #[inline(never)]
    pub(crate) fn notes(&self, path: &[String]) -> Option<&Notes> {
        self.all_notes(path).nth(path.len())
    }

    fn notes_mut(&mut self, path: &[String]) -> &mut Notes {
        path.iter().fold(&mut self.tree.notes, |notes, name| notes.children.entry(name))
    }

    /// Whether it is known that no option of the command at `path` bears on another.
    pub(crate) fn has_no_relations(&self, path: &[String]) -> bool {
        self.knows_relations(path, &|related| related.len() == 0)
    }

    /// Whether it is known that `arg` has no part in the relations of the command at `path`.
    pub(crate) fn stands_alone(&self, path: &[String], arg: &Arg) -> bool {
        self.knows_relations(path, &|related| !related.contains(arg.get_id().as_str()))
    }

    /// Whether each command down to `path` lists its related options, and each list passes `test`.
    fn knows_relations(&self, path: &[String], test: &dyn Fn(&TextSet) -> bool) -> bool {
        let lists = self.all_notes(path).filter_map(|notes| notes.related.as_ref());
        lists.filter(|related| test(related)).count() > path.len()
    }

    #[inline(never)]
    pub(crate) fn routing(&self, path: &[String]) -> Routing {
        Routing {
            abbreviations: self.all_notes(path).any(|notes| notes.routing.abbreviations),
            inherit: self.all_notes(path).any(|notes| notes.routing.inherit),
            ..self.notes(path).map(|notes| notes.routing.clone()).unwrap_or_default()
        }
    }

    /// The name of the subcommand that `word` is the exact name or alias of.
    pub(crate) fn child(&mut self, path: &[String], word: &str) -> Option<String> {
        if self.catalog_with(path, word).is_some() {
            return Some(word.to_owned());
        }
        if !word.starts_with('-') {
            self.list(path);
        }
        self.command(path).find_subcommand(word).map(|child| child.get_name().to_owned())
    }

    /// Like [`child`](Self::child), as far as that can be told without loading anything.
    pub(crate) fn known_child(&self, path: &[String], word: &str) -> Option<String> {
        let listed = self.catalog_with(path, word).map(|_| word);
        listed
            .or_else(|| {
                Some(self.commands(path).get(path.len())?.find_subcommand(word)?.get_name())
            })
            .map(str::to_owned)
    }

    /// The names of the program's own subcommands at `path`, without loading or listing any.
    #[inline(never)]
    pub(crate) fn children(&self, path: &[String]) -> Vec<String> {
        if let Some(catalog) = self.catalog(path) {
            return catalog.names().map(str::to_owned).collect();
        }
        let (command, mut names) = (self.command(path), Vec::new());
        for name in command.get_subcommands().map(Command::get_name) {
            let is_ours = path.is_empty() && self.is_added_name(name);
            if !is_ours && !is_help_command(command, name) {
                names.push(name.to_owned());
            }
        }
        names
    }

    /// Whether the program has a top-level command of this name.
    #[inline(never)]
    pub(crate) fn has_child(&self, name: &str) -> bool {
        self.catalog_with(&[], name).is_some() || self.root().find_subcommand(name).is_some()
    }

    /// The subcommand that a part of a config key names: by name or alias, in any letter case.
    pub(crate) fn child_for_key(&mut self, path: &[String], part: &str) -> Option<String> {
        let names = self.children(path);
        if let Some(name) = names
            .iter()
            .find(|name| *name == part)
            .or_else(|| names.iter().find(|name| text::eq_option_name(name, part)))
        {
            return Some(name.clone());
        }
        self.list(path);
        let aliased = self.command(path).get_subcommands().find(|child| is_called(child, part));
        aliased.map(|child| child.get_name().to_owned())
    }

    /// The level of `path` whose command declares `id`, which is an argument of the last command.
    /// Only a global option is declared above the last level.
    pub(crate) fn home(&self, path: &[String], id: &clap::Id) -> usize {
        let declares = |level: &usize| {
            self.argument(&path[..*level], id).is_some_and(|(_, arg)| arg.is_global_set())
        };
        (0..path.len()).find(declares).unwrap_or(path.len())
    }

    /// The marks on `arg` of the command at `path`, first declared at level `home`.
    pub(crate) fn marks(&self, path: &[String], home: usize, arg: &Arg) -> Setting {
        let (name, id) = (name_of(arg), arg.get_id().as_str());
        let own_key = Setting::on(arg).and_then(|marks| marks.key.as_deref());
        let is_its = |key: &str| {
            key == name
                || key == id
                || own_key.is_some_and(|own| text::eq_option_name(own, key))
                || (text::eq_option_name(key, name) || text::eq_option_name(key, id))
                    && !self.index(path).has_case_twin(arg)
        };
        let mut marks = Setting::on(arg).cloned().unwrap_or_default();
        for (level, notes) in self.all_notes(path).enumerate() {
            if let Some(setting) = notes.own_marks.get(name).filter(|_| level >= home) {
                marks.absorb(setting);
            }
            for (key, setting) in &notes.marks {
                if key_reaches(key, &path[level..], &is_its) {
                    marks.absorb(setting);
                }
            }
        }
        marks
    }

    /// The marks on `arg` of the command at `path`.
    #[inline(never)]
    pub(crate) fn marks_of(&self, path: &[String], arg: &Arg) -> Setting {
        self.marks(path, self.home(path, arg.get_id()), arg)
    }

    /// Whether an option with these marks is left to plain clap, by `only` or `plain_options`, or because it sets a field.
    pub(crate) fn leaves_out(&self, marks: &Setting) -> bool {
        let is_wanted = marks.listed || marks.layered || marks.key.is_some();
        self.choices.only_listed && !marks.listed
            || self.choices.has_plain_options && !is_wanted
            || !marks.sets.is_empty()
    }

    pub(crate) fn structs(&self) -> Option<&dyn structs::Structs> {
        self.choices.structs.as_deref()
    }

    /// Whether a top-level key of this name is a field, or starts the name of a declared table.
    pub(crate) fn has_field(&self, name: &str) -> bool {
        self.choices.structs.as_ref().is_some_and(|structs| structs.owns(name))
    }

    /// The field at a key that is given part by part.
    pub(crate) fn field(&self, parts: &[&str]) -> Option<opt::Opt> {
        self.choices.structs.as_ref()?.at(self, parts)
    }

    /// Whether `test` holds for some argument of a command that is loaded.
    fn any_argument(&self, test: &mut dyn FnMut(&Arg) -> bool) -> bool {
        fn below(command: &Command, test: &mut dyn FnMut(&Arg) -> bool) -> bool {
            arguments(command).any(&mut *test)
                || command.get_subcommands().any(|child| below(child, test))
        }
        below(self.root(), test)
    }

    /// Whether `name` is an option's own `env`, or a variable that a mark names.
    pub(crate) fn has_own_variable(&self, name: &str) -> bool {
        let is_named = |marks: &Setting| marks.has_variable(name);
        self.tree.notes.marks.iter().any(|(_, marks)| is_named(marks))
            || self.any_argument(&mut |arg| {
                arg.get_env().is_some_and(|own| own == name)
                    || Setting::on(arg).is_some_and(is_named)
            })
    }

    /// Whether `arg` is the program's own option for naming config files.
    pub(crate) fn is_config_option(&self, arg: &Arg) -> bool {
        let named = match &self.choices.config_option {
            Some(name) => arg.get_long() == Some(name) || arg.get_id() == name,
            // `--config KEY=VALUE` is a setting, and names no file.
            None => {
                has_long(arg, "config")
                    && !arg
                        .get_value_names()
                        .unwrap_or_default()
                        .iter()
                        .any(|name| name.contains('='))
            }
        };
        named && takes_values(arg) && self.has(Addition::ConfigOption)
    }
}

/// The subcommand with this very name, and not an alias.
#[inline(never)]
fn child_named<'a>(command: &'a Command, name: &str) -> Option<&'a Command> {
    command.get_subcommands().find(|child| child.get_name() == name)
}

/// Whether a dotted key names an option in the section of some leading part of `path`.
fn key_reaches(key: &str, path: &[String], is_option: &dyn Fn(&str) -> bool) -> bool {
    match (key.split_once('.'), path) {
        _ if is_option(key) => true,
        (Some((part, rest)), [command, below @ ..]) => {
            text::eq_option_name(part, command) && key_reaches(rest, below, is_option)
        }
        _ => false,
    }
}

#[inline(never)]
pub(crate) fn joined(path: &[String], name: &str) -> Vec<String> {
    let mut path = path.to_vec();
    path.push(name.to_owned());
    path
}

//! The program being resolved: its command tree, and the author's choices.

pub(crate) mod added;
mod args;
mod open;
pub(crate) mod plugins;
pub(crate) mod reflect;
pub(crate) mod tree;

use std::ffi::OsString;
use std::mem;

use clap::{Arg, Command};

use self::added::Addition;
pub(crate) use self::args::{
    arguments, choices, find, has_long, has_short, is_flag, is_help_command, is_setting, name_of,
    names, spelling, takes_values,
};
use self::tree::{Notes, Routing, Tree};
use crate::{Precedence, Rank, Setting, Source, text};

/// The long name of a hidden option that means nothing. Typed between two words, it keeps the second
/// from being read as another value. No real command line can hold a NUL.
pub(crate) const SEPARATOR: &str = "\0";

pub(crate) struct Program {
    pub(crate) tree: Tree,
    /// Names the config folders. A multicall command loses its own while clap parses.
    pub(crate) name: String,
    pub(crate) prefix: String,
    pub(crate) precedence: Precedence,
    pub(crate) project_file: Option<std::path::PathBuf>,
    pub(crate) strict: bool,
    pub(crate) config_option: Option<String>,
    pub(crate) without: Vec<Addition>,
    pub(crate) sources: Vec<(Rank, Box<dyn Source>)>,
    pub(crate) tables: Vec<crate::table::Declared>,
    /// What a completion script calls, if not the program itself.
    pub(crate) completer: Vec<OsString>,
    /// False for the clap view of a PHIL master, whose files are arguments.
    pub(crate) reads_files: bool,
}

impl Program {
    pub(crate) fn new(tree: Tree) -> Self {
        let name = tree.command.get_name().to_owned();
        Self {
            tree,
            prefix: text::shout(&name),
            name,
            precedence: Precedence::default(),
            project_file: None,
            strict: false,
            config_option: None,
            without: Vec::new(),
            sources: Vec::new(),
            tables: Vec::new(),
            completer: Vec::new(),
            reads_files: true,
        }
    }

    pub(crate) fn root(&self) -> &Command {
        &self.tree.command
    }

    /// The variable for a dotted key.
    pub(crate) fn variable(&self, key: &str) -> String {
        if self.prefix.is_empty() {
            text::shout(key)
        } else {
            format!("{}_{}", self.prefix, text::shout(key))
        }
    }

    /// The root and each command down to the one at `path`.
    pub(crate) fn commands<'a>(&'a self, path: &[String]) -> impl Iterator<Item = &'a Command> {
        let mut names = path.iter();
        std::iter::successors(Some(self.root()), move |command| {
            let name = names.next()?;
            command.get_subcommands().find(|child| child.get_name() == name)
        })
    }

    pub(crate) fn command(&self, path: &[String]) -> &Command {
        self.commands(path).last().unwrap_or(self.root())
    }

    pub(crate) fn command_mut(&mut self, path: &[String]) -> &mut Command {
        path.iter().fold(&mut self.tree.command, |command, name| {
            let index = command.get_subcommands().position(|child| child.get_name() == name);
            index
                .and_then(|index| command.get_subcommands_mut().nth(index))
                .expect("paths are made of names found in the tree")
        })
    }

    /// Applies one of clap's by-value methods to a command in the tree.
    pub(crate) fn change(&mut self, path: &[String], change: impl FnOnce(Command) -> Command) {
        let command = self.command_mut(path);
        *command = change(mem::take(command));
    }

    fn all_notes<'a>(&'a self, path: &[String]) -> impl Iterator<Item = &'a Notes> {
        let mut names = path.iter();
        std::iter::successors(Some(&self.tree.notes), move |notes| {
            notes.children.get(names.next()?)
        })
    }

    pub(crate) fn notes(&self, path: &[String]) -> Option<&Notes> {
        self.all_notes(path).nth(path.len())
    }

    fn notes_mut(&mut self, path: &[String]) -> &mut Notes {
        path.iter().fold(&mut self.tree.notes, |notes, name| {
            notes.children.entry(name.clone()).or_default()
        })
    }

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

    /// The names of the program's own subcommands at `path`, without loading or listing any.
    pub(crate) fn children(&self, path: &[String]) -> Vec<String> {
        if let Some(catalog) = self.notes(path).and_then(|notes| notes.catalog.as_ref()) {
            return catalog.names().map(str::to_owned).collect();
        }
        let command = self.command(path);
        let notes = self.notes(path).into_iter().flat_map(|notes| &notes.children);
        let added: Vec<&str> =
            notes.filter(|(_, notes)| notes.added).map(|(name, _)| &**name).collect();
        let names = command.get_subcommands().map(Command::get_name);
        names
            .filter(|name| !is_help_command(command, name) && !added.contains(name))
            .map(str::to_owned)
            .collect()
    }

    /// Whether the program has a top-level command of this name.
    pub(crate) fn has_child(&self, name: &str) -> bool {
        self.catalog_with(&[], name).is_some() || self.root().find_subcommand(name).is_some()
    }

    /// The subcommand that a part of a config key names: by name or alias, in any letter case.
    pub(crate) fn child_for_key(&mut self, path: &[String], part: &str) -> Option<String> {
        let names = self.children(path);
        if let Some(name) = names
            .iter()
            .find(|name| *name == part)
            .or_else(|| names.iter().find(|name| text::same(name, part)))
        {
            return Some(name.clone());
        }
        self.list(path);
        let aliased = self
            .command(path)
            .get_subcommands()
            .find(|child| child.get_all_aliases().any(|alias| text::same(alias, part)));
        aliased.map(|child| child.get_name().to_owned())
    }

    /// The first level of `path` that has `id`, which is an argument of its last command.
    pub(crate) fn home(&self, path: &[String], id: &clap::Id) -> usize {
        let declares =
            |command: &Command| find(command, id.as_str()).is_some_and(Arg::is_global_set);
        self.commands(path).take(path.len()).position(declares).unwrap_or(path.len())
    }

    /// The marks on the argument `name` of the command at `path`, first declared at level `home`.
    pub(crate) fn marks(&self, path: &[String], home: usize, name: &str, id: &str) -> Setting {
        let mut marks = Setting::new();
        for (level, notes) in self.all_notes(path).enumerate() {
            let own = notes.own_marks.iter().filter(|(key, _)| level >= home && key == name);
            let keyed =
                notes.marks.iter().filter(|(key, _)| key_reaches(key, &path[level..], [name, id]));
            own.chain(keyed).for_each(|(_, setting)| marks.absorb(setting));
        }
        marks
    }

    /// The marks on `arg` of the command at `path`.
    pub(crate) fn marks_of(&self, path: &[String], arg: &Arg) -> Setting {
        self.marks(path, self.home(path, arg.get_id()), name_of(arg), arg.get_id().as_str())
    }

    /// The marks given at the root under exactly `key`, which is how a table gets them.
    pub(crate) fn table_marks(&self, key: &str) -> Setting {
        self.marks(&[], 0, key, key)
    }

    /// Whether `arg` is the program's own option for naming config files.
    pub(crate) fn is_config_option(&self, arg: &Arg) -> bool {
        let named = match &self.config_option {
            Some(name) => arg.get_long() == Some(name) || arg.get_id() == name,
            None => has_long(arg, "config"),
        };
        named && takes_values(arg) && self.has(Addition::ConfigOption)
    }
}

/// Whether a dotted key names one of `names` in the section of some leading part of `path`.
fn key_reaches(key: &str, path: &[String], names: [&str; 2]) -> bool {
    names.iter().any(|name| text::same(key, name))
        || matches!((key.split_once('.'), path), (Some((part, rest)), [command, below @ ..]) if text::same(part, command) && key_reaches(rest, below, names))
}

pub(crate) fn joined(path: &[String], name: impl Into<String>) -> Vec<String> {
    path.iter().cloned().chain([name.into()]).collect()
}

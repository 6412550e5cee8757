//! The program being resolved: its command tree, and the author's choices.
//!
//! A command must be *opened* before its arguments are read. Until then a lazy or deferred one
//! has none, and clap has filled in neither actions nor groups nor global options. Opening is done
//! in place, one command at a time, so the cost follows the invoked path and not the program.

pub(crate) mod added;
pub(crate) mod plugins;
pub(crate) mod reflect;
pub(crate) mod tree;

use std::ffi::OsString;
use std::mem;

use clap::{Arg, ArgAction, Command};

use self::added::Addition;
use self::tree::{Notes, Routing, Tree, reset};
use crate::{Error, Precedence, Rank, Setting, Source, text};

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
    pub(crate) tables: Vec<String>,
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

    /// Loads and builds the command at `path`, whose parent must be open.
    pub(crate) fn open(&mut self, path: &[String]) -> Result<(), Error> {
        if self.notes(path).is_some_and(|notes| notes.opened) {
            return Ok(());
        }
        if let Some((name, parent)) = path.split_last() {
            self.load_from_catalog(parent, name)?;
        }
        while let Some(loader) = self.notes_mut(path).loader.take() {
            self.load_lazy(path, loader());
        }
        // clap gives a command its `help` subcommand only if it has another.
        let first = self
            .notes_mut(path)
            .catalog
            .as_ref()
            .and_then(|catalog| Some(Command::new(catalog.names().next()?.to_owned())));
        let marks =
            self.all_notes(path).flat_map(|notes| notes.marks.iter().chain(&notes.own_marks));
        let opted_in = marks.filter(|(_, setting)| setting.layered).count();
        self.change(path, |command| {
            let mut command = with_spares(command, opted_in).subcommands(first);
            build(&mut command);
            command
        });
        self.notes_mut(path).opened = true;
        Ok(())
    }

    fn load_from_catalog(&mut self, parent: &[String], name: &str) -> Result<(), Error> {
        let Some(catalog) = self.catalog_with(parent, name) else { return Ok(()) };
        let Tree { mut command, notes } = catalog.load(name)?;
        for global in self.command(parent).get_arguments().filter(|arg| arg.is_global_set()) {
            if find(&command, global.get_id().as_str()).is_none() {
                command = command.arg(global.clone());
            }
        }
        self.put(parent, command);
        self.notes_mut(parent).children.insert(name.to_owned(), notes);
        Ok(())
    }

    fn catalog_with(&self, path: &[String], name: &str) -> Option<std::rc::Rc<dyn tree::Catalog>> {
        self.notes(path)?
            .catalog
            .clone()
            .filter(|catalog| catalog.names().any(|known| known == name))
    }

    /// The stub has received the parent's global options and settings. Standing in for the parent,
    /// it has clap hand them on.
    fn load_lazy(&mut self, path: &[String], loaded: Tree) {
        let stub = self.command(path).clone();
        let name = path.last().unwrap_or(&self.name).clone();
        let old = Tree { command: stub.clone(), notes: mem::take(self.notes_mut(path)) };
        let Tree { command, notes } = old.replaced_by(loaded);
        let aliases: Vec<String> = stub.get_all_aliases().map(str::to_owned).collect();
        let order = stub.get_display_order();
        let mut parent = stub.subcommand(command.name(SEPARATOR));
        build(&mut parent);
        let command = parent.find_subcommand_mut(SEPARATOR).map(mem::take).unwrap_or_default();
        *self.command_mut(path) = command
            .name(name)
            .aliases(aliases)
            .display_order(order)
            .bin_name(reset(None::<String>));
        *self.notes_mut(path) = notes;
    }

    /// Gives every subcommand of the open command at `path` at least a stub.
    pub(crate) fn list(&mut self, path: &[String]) {
        let notes = self.notes_mut(path);
        let Some(catalog) =
            notes.catalog.clone().filter(|_| !mem::replace(&mut notes.listed, true))
        else {
            return;
        };
        for name in catalog.names() {
            if !self.notes_mut(path).children.contains_key(name) {
                self.put(path, catalog.stub(name));
            }
        }
    }

    /// Adds a subcommand, in place of any that has its name.
    fn put(&mut self, parent: &[String], command: Command) {
        let known = self
            .command_mut(parent)
            .get_subcommands_mut()
            .find(|child| child.get_name() == command.get_name());
        match known {
            Some(known) => *known = command,
            None => self.change(parent, |parent| parent.subcommand(command)),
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
        let is_added = |name: &str| path.is_empty() && self.is_added(&[name.to_owned()]);
        let names = command.get_subcommands().map(Command::get_name);
        names
            .filter(|name| !is_help_command(command, name) && !is_added(name))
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

    /// Whether the command at `path` can be opened without running the program's code or reading a file.
    pub(crate) fn is_free(&self, path: &[String]) -> bool {
        let Some((name, parent)) = path.split_last() else { return true };
        match (self.notes(path), self.catalog_with(parent, name)) {
            (Some(notes), _) if notes.opened => true,
            (Some(notes), _) if notes.loader.is_some() => false,
            (_, Some(catalog)) => catalog.is_free(name),
            _ => !reflect::is_deferred(self.command(path)),
        }
    }

    /// Opens the command at `path` and all below it, and returns their paths, parents first.
    pub(crate) fn open_all(&mut self, path: &[String]) -> Result<Vec<Vec<String>>, Error> {
        self.open(path)?;
        let mut paths = vec![path.to_vec()];
        for name in self.children(path) {
            paths.extend(self.open_all(&joined(path, name))?);
        }
        Ok(paths)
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

/// Adds the separator, and a spare option for each positional that a layer may have to fill: once
/// built, a command cannot learn new option names.
fn with_spares(command: Command, opted_in: usize) -> Command {
    if command.is_multicall_set() {
        return command;
    }
    let spares = opted_in + command.get_positionals().filter(|arg| arg.get_env().is_some()).count();
    let names = std::iter::once(SEPARATOR.into())
        .chain((0..spares).map(|n| format!("{SEPARATOR}{n}").into()));
    command.args(names.map(|name: clap::builder::Str| {
        Arg::new(name.clone()).long(name).action(ArgAction::Append).num_args(0).hide(true).help("")
    }))
}

/// Has clap build this command alone. `Command::build` would build all of its subcommands too.
fn build(command: &mut Command) {
    let _ = command.render_usage();
}

pub(crate) fn joined(path: &[String], name: impl Into<String>) -> Vec<String> {
    path.iter().cloned().chain([name.into()]).collect()
}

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

pub(crate) fn has_long(arg: &Arg, name: &str) -> bool {
    arg.get_long() == Some(name)
        || arg.get_all_aliases().is_some_and(|aliases| aliases.contains(&name))
}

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

/// Whether `arg` holds a value at all, as `--help` and `--version` do not.
pub(crate) fn is_setting(arg: &Arg) -> bool {
    is_flag(arg) || arg.get_action().takes_values()
}

pub(crate) fn is_help_command(parent: &Command, name: &str) -> bool {
    name == "help" && !parent.is_disable_help_subcommand_set()
}

/// How a message names `arg`: `--port`, `-p` or `<FILE>`.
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

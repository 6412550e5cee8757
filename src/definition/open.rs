//! Loading and building commands.
//!
//! A command must be *opened* before its arguments are read. Until then a lazy or deferred one
//! has none, and clap has filled in neither actions nor groups nor global options. Opening is done
//! in place, one command at a time, so the cost follows the invoked path and not the program.

use std::mem;
use std::rc::Rc;

use clap::{Arg, ArgAction, Command};

use super::in_place::{add_args, add_command, build, take};
use super::tree::{Catalog, Tree, reset};
use super::{Program, SEPARATOR, find, joined, reflect};
use crate::{Error, Setting};

impl Program {
    /// Loads and builds the command at `path`, whose parent must be open.
    pub(crate) fn open(&mut self, path: &[String]) -> Result<(), Error> {
        if self.notes(path).is_some_and(|notes| notes.opened) {
            return Ok(());
        }
        if let Some((name, parent)) = path.split_last() {
            self.load_from_catalog(parent, name)?;
        }
        while let Some(load) = self.notes_mut(path).loader.take() {
            load(self, path);
        }
        self.notes_mut(path).was_built = is_built(self.command(path));
        let command = self.command(path);
        // A deferred command shows its arguments only once it is built, which is too late for spares.
        let may_be_deferred =
            !command.has_subcommands() && command.get_arguments().all(Arg::is_global_set);
        let (unbuilt, spares) = (may_be_deferred.then(|| command.clone()), self.spares_for(path));
        self.build(path, spares);
        if let Some(unbuilt) = unbuilt {
            let needed = self.spares_for(path);
            if needed > spares {
                *self.command_mut(path) = unbuilt;
                self.build(path, needed);
            }
        }
        self.notes_mut(path).opened = true;
        Ok(())
    }

    /// Builds the command with the separator and some spare options: once built, it cannot learn new option names.
    fn build(&mut self, path: &[String], spares: usize) {
        let catalog = self.catalog(path);
        let command = self.command_mut(path);
        if !command.is_multicall_set() {
            add_args(command, (0..=spares).map(spare).collect());
        }
        // clap gives a command its `help` subcommand only if it has another.
        if let Some(first) = catalog.as_ref().and_then(|catalog| catalog.names().next()) {
            add_command(command, Command::new(first.to_owned()));
        }
        build(command);
    }

    /// How many arguments of the command a layer could set that have no long name to be set by.
    fn spares_for(&self, path: &[String]) -> usize {
        let any_is_layered = self.all_notes(path).any(|notes| {
            notes.marks.iter().any(|(_, marks)| marks.layered)
                || notes.own_marks.iter().any(|(_, marks)| marks.layered)
        });
        let may_be_set = |arg: &Arg| {
            !arg.is_positional()
                || any_is_layered
                || arg.get_env().is_some()
                || Setting::on(arg).is_some()
        };
        self.command(path).get_arguments().filter(|arg| needs_spare(arg) && may_be_set(arg)).count()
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
        *self.notes_mut(parent).children.entry(name) = notes;
        Ok(())
    }

    /// The catalog of the subcommands at `path`, which names them without loading any. Only a spec
    /// makes a catalog.
    pub(super) fn catalog(&self, path: &[String]) -> Option<Rc<dyn Catalog>> {
        if cfg!(feature = "spec") { self.notes(path)?.catalog.clone() } else { None }
    }

    pub(super) fn catalog_with(&self, path: &[String], name: &str) -> Option<Rc<dyn Catalog>> {
        self.catalog(path).filter(|catalog| catalog.names().any(|known| known == name))
    }

    /// Puts a lazily loaded command in the place of its stub. The stub has received the parent's
    /// global options and settings, so it stands in for the parent while clap hands them on.
    pub(super) fn load_lazy(&mut self, path: &[String], loaded: Tree) {
        let stub = self.command(path).clone();
        let name = path.last().unwrap_or(&self.name).clone();
        let old = Tree { command: stub.clone(), notes: mem::take(self.notes_mut(path)) };
        let Tree { command, notes } = old.replaced_by(loaded);
        let aliases: Vec<String> = stub.get_all_aliases().map(str::to_owned).collect();
        let order = stub.get_display_order();
        let command = handed_down(stub, command);
        *self.command_mut(path) = command
            .name(name)
            .aliases(aliases)
            .display_order(order)
            .bin_name(reset(None::<String>));
        *self.notes_mut(path) = notes;
    }

    /// Gives every subcommand of the open command at `path` at least a stub.
    pub(crate) fn list(&mut self, path: &[String]) {
        let Some(catalog) = self.catalog(path) else { return };
        if mem::replace(&mut self.notes_mut(path).listed, true) {
            return;
        }
        for name in catalog.names() {
            if self.notes_mut(path).children.get(name).is_none() {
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
            None => add_command(self.command_mut(parent), command),
        }
    }

    /// Whether the command at `path` can be opened without running the program's code or reading a file.
    pub(crate) fn is_free(&self, path: &[String]) -> bool {
        let Some((name, parent)) = path.split_last() else { return true };
        match (self.notes(path), self.catalog_with(parent, name)) {
            (Some(notes), _) if notes.opened => true,
            (Some(notes), _) if notes.loader.is_some() => false,
            (_, Some(catalog)) => catalog.is_free(name),
            _ => !reflect::may_be_deferred(self.command(path)),
        }
    }

    /// Opens the command at `path` and all below it, and returns their paths, parents first.
    pub(crate) fn open_all(&mut self, path: &[String]) -> Result<Vec<Vec<String>>, Error> {
        self.open(path)?;
        let mut paths = vec![path.to_vec()];
        for name in self.children(path) {
            paths.extend(self.open_all(&joined(path, &name))?);
        }
        Ok(paths)
    }
}

/// Whether a value for `arg` must go through a spare option. A positional could take `-n=5` or `-1`
/// for its own, but no word that is a known long option.
pub(crate) fn needs_spare(arg: &Arg) -> bool {
    let is_safe_flag = !arg.get_action().takes_values()
        && arg.get_short().is_some_and(|short| !short.is_ascii_digit());
    arg.get_long().is_none() && !is_safe_flag
}

/// Whether clap has built `command`. clap does not say so, but building adds the help flag, and
/// gives each argument its number of values.
fn is_built(command: &Command) -> bool {
    let has_help = command.is_disable_help_flag_set() || find(command, "help").is_some();
    has_help && command.get_arguments().all(|arg| arg.get_num_args().is_some())
}

/// The hidden option with this number: the separator for 0, and else a spare option. No long name
/// of these is the start of another.
fn spare(number: usize) -> Arg {
    let number = number.checked_sub(1).map(|number| number.to_string()).unwrap_or_default();
    Arg::new(format!("{SEPARATOR}{number}"))
        .long(format!("{number}{SEPARATOR}"))
        .action(ArgAction::Append)
        .num_args(0)
        .hide(true)
        .help("")
}

/// `command`, without its name, and with the global options and settings of `parent`, which is not built yet.
pub(super) fn handed_down(mut parent: Command, command: Command) -> Command {
    add_command(&mut parent, command.name(SEPARATOR));
    build(&mut parent);
    parent.find_subcommand_mut(SEPARATOR).map(take).unwrap_or_default()
}

//! A clap command together with what clap cannot hold: routing, marks and lazy subcommands.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::{fmt, mem};

use clap::Command;

use super::plugins::{Launcher, OnPath};
use super::{Program, names};
use crate::base::map::{TextMap, TextSet};
use crate::{Error, Setting};

/// A command with routing that clap leaves to the program. [`Underlay::new`](crate::Underlay::new)
/// takes one in place of a [`Command`].
///
/// Each method speaks of this tree's own top command; [`at`](Self::at) reaches one further down.
/// A path is command names separated by spaces.
///
/// ```
/// use clap::{Command, arg};
/// use underlay::{Snapshot, Tree, Underlay};
///
/// let tree = Tree::new(Command::new("app"))
///     .mount("stash save", Command::new("save").arg(arg!(-m --message <TEXT>)))
///     .mount("stash pop", Command::new("pop"))
///     .at("stash", |stash| stash.default_command("save"));
/// let resolved = Underlay::new(tree).try_resolve(&Snapshot::new(["app", "stash", "-m", "wip"]))?;
/// assert_eq!(resolved.command(), ["stash", "save"]);
/// # Ok::<(), underlay::Error>(())
/// ```
#[must_use]
pub struct Tree {
    pub(crate) command: Command,
    pub(crate) notes: Notes,
}

/// What we know of one command beyond clap's definition. Notes nest as commands do, as far as there
/// is anything to note.
#[derive(Default)]
pub(crate) struct Notes {
    pub(crate) routing: Routing,
    /// Marks by dotted key. Like a config key, such a key reaches the options of subcommands too.
    pub(crate) marks: Vec<(String, Setting)>,
    /// Marks by option name, for this command's own options only.
    pub(crate) own_marks: TextMap<Setting>,
    pub(crate) children: TextMap<Notes>,
    pub(crate) loader: Option<Loader>,
    pub(crate) catalog: Option<Rc<dyn Catalog>>,
    /// Whether every command of the catalog has at least a stub.
    pub(crate) listed: bool,
    /// The ids on either side of the command's relations, by which an option requires, excludes or
    /// implies something. Only a spec can tell, and the probes then leave the other options out.
    pub(crate) related: Option<TextSet>,
    /// Whether the command is loaded, and built by clap.
    pub(crate) opened: bool,
    /// Whether the program had built the command already, so that clap does not know the names of
    /// the options that we added.
    pub(crate) was_built: bool,
    pub(crate) index: std::cell::OnceCell<Rc<super::index::Index>>,
    /// Whether this is one of our commands, and not the program's.
    pub(crate) added: bool,
    pub(crate) roll: Roll,
    /// What the probes for abbreviated options and subcommands have found.
    pub(crate) infers: [std::cell::OnceCell<bool>; 2],
}

/// Puts the real command at a path where the program holds only a stub.
type Loader = Box<dyn FnOnce(&mut Program, &[String])>;

/// The names of a command's subcommands. It tells at once that a name is new, so that registering
/// many commands takes linear time.
#[derive(Default)]
pub(crate) struct Roll {
    /// The hashes of the names and aliases. A hash that is left over only costs a search.
    hashes: BTreeSet<u64>,
    /// How many of the subcommands are entered.
    count: usize,
}

impl Roll {
    fn hash(name: &str) -> u64 {
        name.bytes().fold(0, |hash: u64, byte| hash.wrapping_mul(131).wrapping_add(byte.into()))
    }

    fn enter(&mut self, child: &Command) {
        self.hashes.extend(names(child).map(Self::hash));
    }

    fn position(&mut self, parent: &Command, name: &str) -> Option<usize> {
        for child in parent.get_subcommands().skip(self.count) {
            self.enter(child);
            self.count += 1;
        }
        let may_be_there = self.hashes.contains(&Self::hash(name));
        may_be_there.then(|| {
            parent.get_subcommands().position(|child| names(child).any(|own| own == name))
        })?
    }
}

#[derive(Clone, Default)]
pub(crate) struct Routing {
    pub(crate) default: Option<String>,
    pub(crate) fallback: Option<String>,
    pub(crate) chain: bool,
    pub(crate) plugins: Option<&'static dyn Launcher>,
    pub(crate) allow_unknown: bool,
    pub(crate) abbreviations: bool,
    pub(crate) inherit: bool,
}

/// Subcommands that do not even get a stub until a list of them is needed.
pub(crate) trait Catalog {
    fn names(&self) -> Box<dyn Iterator<Item = &str> + '_>;
    /// A command with only the name, aliases and summary of the subcommand `name`.
    fn stub(&self, name: &str) -> Command;
    fn load(&self, name: &str) -> Result<Tree, Error>;
    /// Whether loading the subcommand `name` reads nothing outside the process, so that help and
    /// TAB may do it.
    fn is_free(&self, name: &str) -> bool;
}

impl Tree {
    /// A command that routes as clap does.
    pub fn new(command: Command) -> Self {
        Self { command, notes: Notes::default() }
    }

    /// Changes the command at `path`. It, and the groups above it, are made if they do not exist.
    pub fn at(mut self, path: &str, change: impl FnOnce(Self) -> Self) -> Self {
        let path = path.trim_start();
        let (name, rest) = path.split_once(char::is_whitespace).unwrap_or((path, ""));
        if name.is_empty() {
            return change(self);
        }
        let known = self.notes.roll.position(&self.command, name);
        let index = known.unwrap_or(self.command.get_subcommands().count());
        if known.is_none() {
            let group = Command::new(name.to_owned()).subcommand_required(!rest.trim().is_empty());
            self.command = self.command.subcommand(group);
        }
        if let Some(place) = self.command.get_subcommands_mut().nth(index) {
            let (name, order) = (place.get_name().to_owned(), place.get_display_order());
            let notes = self.notes.children.entry(&name);
            let child =
                Self { command: mem::take(place), notes: mem::take(notes) }.at(rest, change);
            (*place, *notes) = (child.command.name(name).display_order(order), child.notes);
            self.notes.roll.enter(place);
        }
        self
    }

    /// Makes `tree` the command at `path`, where it reads that path's config section and variables.
    /// Subcommands already registered below `path` stay.
    pub fn mount(self, path: &str, tree: impl Into<Self>) -> Self {
        self.at(path, |old| old.replaced_by(tree.into()))
    }

    /// Mounts what `make` returns, calling it only when that command is run, helped or completed,
    /// or when a `config` command or a static script needs every option.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Tree, Underlay};
    /// let tree = Tree::new(Command::new("app"))
    ///     .mount("list", Command::new("list"))
    ///     .lazy("sync", "Fetch news", || -> Command { panic!("only `app sync` needs this") });
    /// let resolved = Underlay::new(tree).try_resolve(&Snapshot::new(["app", "list"]))?;
    /// assert_eq!(resolved.command(), ["list"]);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn lazy<T: Into<Self>>(
        self,
        path: &str,
        about: impl Into<String>,
        make: impl FnOnce() -> T + 'static,
    ) -> Self {
        self.at(path, |mut stub| {
            stub.command = stub.command.about(about.into());
            stub.notes.loader =
                Some(Box::new(|program, path| program.load_lazy(path, make().into())));
            stub
        })
    }

    /// Adds a module's own options. [`Resolved::args`](crate::Resolved::args) reads them back.
    pub fn args<T: clap::Args>(mut self) -> Self {
        // A derived `Args` sets the command's description from its own doc comment.
        let (about, long_about) =
            (self.command.get_about().cloned(), self.command.get_long_about().cloned());
        self.command =
            T::augment_args(self.command).about(reset(about)).long_about(reset(long_about));
        self
    }

    /// Marks an option, as [`Underlay::setting`](crate::Underlay::setting) does. `key` starts at
    /// this command, so the mark goes wherever the tree is mounted.
    pub fn setting(mut self, key: impl Into<String>, setting: Setting) -> Self {
        self.notes.marks.push((key.into(), setting));
        self
    }

    /// Runs the subcommand `name` when none is typed. `--help` still describes the group.
    pub fn default_command(mut self, name: impl Into<String>) -> Self {
        self.notes.routing.default = Some(name.into());
        self
    }

    /// Hands a word that names no subcommand to the subcommand `name`, as its first argument.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Tree, Underlay};
    /// let command = Command::new("app").subcommand(Command::new("view").arg(arg!(<ID>)));
    /// let tree = Tree::new(command).fallback_command("view");
    /// let resolved = Underlay::new(tree).try_resolve(&Snapshot::new(["app", "1234"]))?;
    /// assert_eq!(resolved.command(), ["view"]);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn fallback_command(mut self, name: impl Into<String>) -> Self {
        self.notes.routing.fallback = Some(name.into());
        self
    }

    /// Lets several subcommands follow one another. See [`Resolved::chain`](crate::Resolved::chain).
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Tree, Underlay};
    /// let command = Command::new("app").subcommands([Command::new("build"), Command::new("test")]);
    /// let line = Snapshot::new(["app", "build", "test"]);
    /// let resolved = Underlay::new(Tree::new(command).chain()).try_resolve(&line)?;
    /// let names: Vec<String> = resolved.chain().iter().map(|link| link.command().join(" ")).collect();
    /// assert_eq!(names, ["build", "test"]);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn chain(mut self) -> Self {
        self.notes.routing.chain = true;
        self
    }

    /// Accepts any unambiguous start of a command's name, here and below.
    pub fn abbreviations(mut self) -> Self {
        self.notes.routing.abbreviations = true;
        self
    }

    /// Makes each `app-NAME` on `PATH` the subcommand `NAME`, unless a built-in one has that name.
    pub fn plugins(mut self) -> Self {
        self.notes.routing.plugins = Some(&OnPath);
        self
    }

    /// Collects options that this command does not know in
    /// [`Resolved::unknown`](crate::Resolved::unknown), in place of failing.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Tree, Underlay};
    /// let tree = Tree::new(Command::new("app")).allow_unknown();
    /// let resolved = Underlay::new(tree).try_resolve(&Snapshot::new(["app", "--depth=2"]))?;
    /// assert_eq!(resolved.unknown(), ["--depth=2"]);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn allow_unknown(mut self) -> Self {
        self.notes.routing.allow_unknown = true;
        self
    }

    /// Here and below, an option that both a command and its subcommand declare keeps the value
    /// typed for the command unless it is typed again.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Tree, Underlay};
    /// let push = Command::new("push").arg(arg!(--dry));
    /// let tree = Tree::new(Command::new("app").arg(arg!(--dry)).subcommand(push)).inherit_options();
    /// let resolved = Underlay::new(tree).try_resolve(&Snapshot::new(["app", "--dry", "push"]))?;
    /// assert!(resolved.matches().subcommand_matches("push").unwrap().get_flag("dry"));
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn inherit_options(mut self) -> Self {
        self.notes.routing.inherit = true;
        self
    }

    /// Returns `new`, with what was registered on `self` carried over.
    pub(crate) fn replaced_by(mut self, mut new: Self) -> Self {
        for child in self.command.get_subcommands_mut() {
            if new.command.find_subcommand(child.get_name()).is_none() {
                new.command = new.command.subcommand(mem::take(child));
            }
        }
        if new.command.get_about().is_none() {
            new.command = new.command.about(reset(self.command.get_about().cloned()));
        }
        new.notes.absorb(self.notes);
        new
    }
}

impl Notes {
    fn absorb(&mut self, mut other: Self) {
        let (routing, extra) = (&mut self.routing, other.routing);
        routing.default = extra.default.or(routing.default.take());
        routing.fallback = extra.fallback.or(routing.fallback.take());
        routing.chain |= extra.chain;
        routing.plugins = routing.plugins.or(extra.plugins);
        routing.allow_unknown |= extra.allow_unknown;
        routing.abbreviations |= extra.abbreviations;
        routing.inherit |= extra.inherit;
        self.marks.append(&mut other.marks);
        for (name, mut child) in other.children.into_pairs() {
            let own = self.children.entry(&name);
            own.loader = own.loader.take().or(child.loader.take());
            own.absorb(child);
        }
    }
}

/// An optional value for one of clap's setters, which take `None` only in this wrapping.
pub(crate) fn reset<T>(value: Option<T>) -> clap::builder::Resettable<T> {
    value.into()
}

impl From<Command> for Tree {
    fn from(command: Command) -> Self {
        Self::new(command)
    }
}

impl fmt::Debug for Tree {
    /// Does not show the command's arguments, since clap keeps variables' values in them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tree").field("name", &self.command.get_name()).finish_non_exhaustive()
    }
}

//! A command of a spec in its place: below its parents, and above subcommands that are not read yet.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::command::{CommandDef, Header};
use super::fields::{Excerpt, Fields};
use super::file::{Mistake, SpecFile};
use super::option::OptionDef;
use super::outline::{Pieces, outline};
use super::rules;
use crate::base::text;
use crate::formats::{self, LineError, MOST_INCLUDES, MOST_LEVELS};
use crate::{Error, Snapshot};

/// A command that has a `run`, and the file that it is in.
pub(crate) type Run = (Rc<CommandDef>, Rc<SpecFile>);

/// What all the commands of one spec share.
pub(crate) struct Shared {
    pub(crate) snapshot: Arc<Snapshot>,
    /// Whether to parse only what is used. The result is the same; see `outline`.
    pub(crate) shortcut: bool,
    /// For each command that was loaded.
    pub(crate) runs: RefCell<BTreeMap<Vec<String>, Run>>,
    pub(crate) deprecated: RefCell<BTreeMap<Vec<String>, String>>,
    pub(crate) mounted: RefCell<BTreeSet<Vec<String>>>,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) shared: Rc<Shared>,
    pub(crate) file: Rc<SpecFile>,
    pub(crate) def: Rc<CommandDef>,
    pub(crate) path: Vec<String>,
    /// The global options from above: those it leaves alone, and those it declares again.
    pub(crate) inherited: Vec<OptionDef>,
    pub(crate) shadowed: Vec<OptionDef>,
    /// In place of `def.commands`, when the shortcut was taken.
    unread: Rc<[Unread]>,
    /// The files that lead here.
    trail: Vec<PathBuf>,
}

struct Unread {
    name: std::ops::Range<usize>,
    pieces: Pieces,
    def: OnceCell<Rc<CommandDef>>,
}

impl Node {
    /// The top level of the spec in `label`.
    pub(crate) fn open(label: &Path, shared: Rc<Shared>) -> Result<(Header, Self), Error> {
        let file = SpecFile::read(label, &shared.snapshot)?;
        let cut = shared.shortcut.then(|| outline(&file.text)).flatten().and_then(|outline| {
            let text = file.joined(&outline.top);
            let table =
                super::syntax::table(&text).ok().filter(|table| !table.contains_key("commands"))?;
            let unread = outline.commands.into_iter().map(|(name, pieces)| Unread {
                name,
                pieces,
                def: OnceCell::new(),
            });
            Some((
                CommandDef::top_level(&Excerpt { text: &text, pieces: &outline.top }, &table),
                unread.collect(),
            ))
        });
        let ((header, def), unread) = match cut {
            Some(cut) => cut,
            None => (whole(&file)?, Rc::default()),
        };
        let (file, def) = (Rc::new(file), Rc::new(def));
        Ok((
            header,
            Self {
                shared,
                file,
                def,
                unread,
                path: Vec::new(),
                inherited: Vec::new(),
                shadowed: Vec::new(),
                trail: Vec::new(),
            },
        ))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let unread = self.unread.iter().map(|unread| &self.file.text[unread.name.clone()]);
        self.def.commands.iter().map(|def| def.name.as_str()).chain(unread)
    }

    /// The table of the subcommand `name`. A `from` in it is not followed.
    pub(crate) fn table_of(&self, name: &str) -> Result<Rc<CommandDef>, Error> {
        let find = |defs: &[Rc<CommandDef>]| {
            defs.iter().find(|def| def.name == name).cloned().unwrap_or_default()
        };
        let Some(unread) =
            self.unread.iter().find(|unread| self.file.text[unread.name.clone()] == *name)
        else {
            return Ok(find(&self.def.commands));
        };
        if let Some(def) = unread.def.get() {
            return Ok(def.clone());
        }
        let text = self.file.joined(&unread.pieces);
        let def = match super::syntax::table(&text) {
            Ok(table) => {
                let (excerpt, faults) =
                    (Excerpt { text: &text, pieces: &unread.pieces }, RefCell::default());
                let members = Fields::new(&excerpt, Some(&table), 0, &faults).members("commands");
                members
                    .first()
                    .map(|member| Rc::new(CommandDef::read(&excerpt, *member)))
                    .unwrap_or_default()
            }
            // Only the whole text gives the error its right line.
            Err(_) => find(&whole(&self.file)?.1.commands),
        };
        Ok(unread.def.get_or_init(|| def).clone())
    }

    pub(crate) fn child(&self, name: &str) -> Result<Self, Error> {
        let (def, path) = (self.table_of(name)?, crate::definition::joined(&self.path, name));
        let is_global = |option: &&OptionDef| {
            option.global || self.shadowed.iter().any(|above| above.name == option.name)
        };
        let globals = self
            .inherited
            .iter()
            .chain(self.def.options.iter().filter(is_global))
            .map(|option| OptionDef { global: true, ..option.clone() });
        let mut child = match &def.from {
            Some(from) => self.mounted(&def, &from.value, &path).map_err(|error| {
                self.file.error(&LineError::new(self.file.line(from.at), error.message()))
            })?,
            None => Self { def, unread: Rc::default(), ..self.clone() },
        };
        (child.shadowed, child.inherited) =
            globals.partition(|global| child.def.options.iter().any(|own| own.name == global.name));
        Ok(Self { path, ..child })
    }

    fn mounted(&self, def: &CommandDef, from: &str, path: &[String]) -> Result<Self, Error> {
        let beside = if self.file.location.is_symlink() {
            self.file.folder()
        } else {
            self.file.label.parent().map(Path::to_owned).unwrap_or_default()
        };
        let label = beside.join(from);
        let location = self.shared.snapshot.locate(&label);
        let mut mounted = self.shared.mounted.borrow_mut();
        mounted.insert(path.to_vec());
        let mistake = if let Some(fault) = def.faults.first() {
            fault.message.clone()
        } else if mounted.len() > MOST_INCLUDES {
            format!("more than the limit of {MOST_INCLUDES} specs are mounted with 'from'")
        } else if path.len() > MOST_LEVELS {
            LineError::too_deep(0).message
        } else if location.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            format!("cannot read {}: it is not a regular file", text::path(&label))
        } else if self
            .trail
            .iter()
            .chain([&self.file.location])
            .any(|earlier| is_same_file(earlier, &location))
        {
            format!("{} mounts itself, directly or through other specs", text::path(&label))
        } else {
            let (_, node) = Self::open(&label, self.shared.clone())?;
            return Ok(Self {
                trail: self.trail.iter().chain([&self.file.location]).cloned().collect(),
                ..node
            });
        };
        Err(Error::file(mistake))
    }

    /// What is wrong with this command itself.
    pub(crate) fn errors(&self) -> Vec<Error> {
        let mut faults = rules::faults(&self.def, &self.inherited, &self.shadowed);
        for implied in
            self.def.implied.iter().filter(|implied| self.names().all(|name| name != implied.value))
        {
            let message = format!(
                "there is no command '{}' here{}",
                text::brief(&implied.value),
                text::suggestion(&implied.value, self.names())
            );
            faults.push(Mistake { at: implied.at, message });
        }
        let takes_the_rest =
            self.def.options.iter().any(|option| option.trailing) && self.names().next().is_none();
        if let Some(at) = self.def.passes_help.filter(|_| !takes_the_rest) {
            faults.push(Mistake {
                at,
                message: "'help = false' needs a 'trailing' argument, and no subcommands".into(),
            });
        }
        if self.def.routing.chain && self.names().next().is_none() {
            faults.push(Mistake { at: self.def.at, message: "'chain' needs subcommands".into() });
        }
        self.file.errors(faults)
    }
}

fn whole(file: &SpecFile) -> Result<(Header, CommandDef), Error> {
    let table = super::syntax::table(&file.text).map_err(|line_error| file.error(&line_error))?;
    let all = 0..file.text.len();
    Ok(CommandDef::top_level(&Excerpt { text: &file.text, pieces: &[all] }, &table))
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| {
        path.metadata().ok().map(|metadata| formats::read::Identity::of(path, &metadata))
    };
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

//! The question that the merge puts to each layer, and the form of the answer.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::PathBuf;
use std::rc::Rc;

use clap::Command;

use super::file::File;
use crate::base::map::TextMap;
use crate::base::text;
use crate::definition::opt::{Access, Opt, Shape};
use crate::definition::{Program, has_short, is_called};
use crate::formats::document::EntryId;

use crate::formats::{Kind, MOST_BYTES, Value};
use crate::{Error, Origin, Snapshot};

/// The options of the commands down to `path`.
pub(crate) struct Wanted<'a> {
    pub(crate) program: &'a Program,
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) path: &'a [String],
    pub(crate) names: Names<'a>,
}

impl Wanted<'_> {
    pub(crate) fn opts(&self) -> &[Opt] {
        self.names.opts
    }
}

/// A value as its layer holds it.
#[derive(Clone)]
pub(crate) enum Raw {
    Entry(Rc<File>, EntryId),
    /// What `config set` is about to write into a file in this folder.
    Unsaved(Value, Option<PathBuf>),
    /// The text of one of our variables, or of a source.
    Text(OsString),
    /// The text of a variable that is named for an opposite or an alias. If the text is invalid,
    /// the variable is taken to be someone else's.
    Doubtful(OsString),
    /// The text of the option's own `env`, which keeps clap's way of reading.
    Own(OsString),
    /// The file that `APP_TOKEN_FILE` names. It is read only if its value is wanted.
    SecretFile(PathBuf),
    ConfigFiles(Vec<PathBuf>),
}

impl Raw {
    /// The format of the value's file, if it is from one.
    pub(crate) fn format(&self) -> Option<crate::formats::FileFormat> {
        if let Self::Entry(file, _) = self { Some(file.document.format) } else { None }
    }

    /// Whether the value is the text of a variable, in the environment or in a `.env` file.
    pub(crate) fn is_variable(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Doubtful(_))
            || self.format() == Some(crate::formats::FileFormat::Dotenv)
    }

    /// Whether the value may be that of a variable, of ours or of the option's own.
    pub(crate) fn may_be_variable(&self) -> bool {
        self.is_variable() || self.format().is_none()
    }

    /// Whether the value is a secret by where its text came from.
    pub(crate) fn is_secret(&self) -> bool {
        matches!(self, Self::Entry(file, id) if file.document.entry(*id).is_secret())
    }

    /// Whether this surely gives its option a value, so that no lower layer matters.
    fn is_set(&self) -> bool {
        match self {
            Self::Entry(file, id) => {
                !matches!(file.document.entry(*id).kind(), Kind::Empty | Kind::Null)
            }
            Self::Doubtful(_) => false,
            _ => true,
        }
    }
}

/// The option that a value is for.
pub(crate) struct Target {
    pub(crate) index: usize,
    /// Whether the value's key is the opposite flag's.
    pub(crate) inverted: bool,
    /// How many commands the value's section or variable names. A variable that the author named
    /// has no depth, and is above all that have one.
    pub(crate) depth: Option<usize>,
    /// Among the variables that the author named, the lowest number wins. clap's own `env` has 0.
    pub(crate) rank: usize,
}

/// How many values the options of one line, or one type, may receive. A value that is used costs
/// far more than one that lies in a file.
const MOST_VALUES: usize = 120_000;

/// How much the options of one line, or one type, have received.
#[derive(Default)]
pub(crate) struct Room {
    values: usize,
    bytes: usize,
}

impl Room {
    pub(crate) fn is_exceeded(&self) -> bool {
        self.values > MOST_VALUES || self.bytes > MOST_BYTES
    }

    /// Takes that much room if there is so much left, and says whether there was.
    pub(crate) fn try_to_take(&mut self, values: usize, bytes: usize) -> bool {
        let after = Self { values: self.values + values, bytes: self.bytes + bytes };
        let fits = !after.is_exceeded();
        if fits {
            *self = after;
        }
        fits
    }

    pub(crate) fn take(
        &mut self,
        values: usize,
        bytes: usize,
        origin: &dyn Fn() -> Origin,
    ) -> Result<(), Error> {
        (self.values, self.bytes) = (self.values + values, self.bytes + bytes);
        if !self.is_exceeded() {
            return Ok(());
        }
        Err(Error::value(format_args!(
            "{}: one command's settings go past the limit of {MOST_VALUES} values or {} MiB",
            origin(),
            MOST_BYTES >> 20
        )))
    }
}

/// One layer's answer.
pub(crate) struct Found {
    /// What all the layers have given so far.
    pub(crate) room: Room,
    pub(crate) values: Vec<(Target, Origin, Raw)>,
    /// For each option: `None` if every layer's value is wanted, else whether it has one already.
    pub(crate) settled: Vec<Option<bool>>,
}

impl Found {
    pub(crate) fn is_settled(&self, index: usize) -> bool {
        self.settled[index] == Some(true)
    }

    pub(crate) fn option(
        &mut self,
        (index, inverted): (usize, bool),
        depth: usize,
        origin: Origin,
        raw: Raw,
    ) -> Result<(), Error> {
        self.add(Target { index, inverted, depth: Some(depth), rank: 0 }, origin, raw)
    }

    pub(crate) fn own_variable(
        &mut self,
        index: usize,
        rank: usize,
        origin: Origin,
        raw: Raw,
    ) -> Result<(), Error> {
        self.add(Target { index, inverted: false, depth: None, rank }, origin, raw)
    }

    fn add(&mut self, target: Target, origin: Origin, raw: Raw) -> Result<(), Error> {
        if let Some(settled) = &mut self.settled[target.index] {
            *settled |= raw.is_set();
        }
        self.room.take(1, 0, &|| origin.clone())?;
        self.values.push((target, origin, raw));
        Ok(())
    }
}

/// Finds the settings that a key or the end of a variable's name could mean.
pub(crate) struct Names<'a> {
    opts: &'a [Opt],
    by_name: TextMap<Vec<usize>>,
    /// Whether some name has several words, so that a table could be its prefix.
    has_prefixes: bool,
    /// Whether some name starts with `no-`.
    has_negatives: bool,
}

impl<'a> Names<'a> {
    pub(crate) fn new(opts: &'a [Opt]) -> Self {
        let mut by_name = TextMap::<Vec<usize>>::default();
        for (index, opt) in opts.iter().enumerate() {
            if opt.access != Access::OwnVariable {
                opt.names().iter().for_each(|name| by_name.entry(&text::fold(name)).push(index));
            }
        }
        let has_negatives = by_name.keys().any(&|name| name.starts_with("no-"));
        let has_prefixes = by_name.keys().any(&|name| name.contains('-'));
        Self { opts, by_name, has_prefixes, has_negatives }
    }

    /// Whether a table called `prefix` could hold one of the settings.
    pub(super) fn any_under(&self, prefix: &str) -> bool {
        self.has_prefixes && self.by_name.keys().any(&|name| is_under(name, prefix))
    }

    /// The list option that a table called `name` gives `KEY=VALUE` items to.
    pub(crate) fn list(&self, name: &str, depth: usize) -> Option<(usize, bool)> {
        self.find(name, depth).into_iter().find(|(index, _)| self.opts[*index].shape == Shape::List)
    }

    /// Each setting that `name` sets in the section `depth` levels down, and whether as its opposite.
    pub(crate) fn find(&self, name: &str, depth: usize) -> Vec<(usize, bool)> {
        let mut found = Vec::new();
        // In a flag file, a key may be a short name with its dash.
        if let Some(short) = name.strip_prefix('-').and_then(|short| short.parse::<char>().ok()) {
            for (index, opt) in self.opts.iter().enumerate() {
                if opt.access != Access::OwnVariable
                    && opt.reach >= depth
                    && has_short(&opt.arg, short)
                {
                    found.push((index, false));
                }
            }
            return found;
        }
        let (written, name) = (name, text::fold(name));
        for index in self.named(&name) {
            let opt = &self.opts[*index];
            if opt.reach >= depth && has_its_case(opt, written) {
                found.push((*index, false));
            }
        }
        // Most keys of a large file are not wanted, so those are refused before anything is made.
        let may_be_opposite = self.has_negatives || name.starts_with("no-");
        if may_be_opposite && found.iter().all(|(index, _)| self.opts[*index].shape == Shape::Flag)
        {
            let positive = written.get(3..).unwrap_or_default();
            for index in self.named(&text::opposite(&name)) {
                let opt = &self.opts[*index];
                if opt.reach >= depth && opt.shape == Shape::Flag && has_its_case(opt, positive) {
                    found.push((*index, true));
                }
            }
        }
        found.dedup();
        found
    }

    fn named(&self, folded: &str) -> &[usize] {
        self.by_name.get(folded).map_or(&[], |indices| indices)
    }
}

/// Whether `written` has the letter case that `opt` asks for, if it asks for one.
fn has_its_case(opt: &Opt, written: &str) -> bool {
    !opt.exact_case
        || opt.name == written
        || opt.name == written.replace('_', "-")
        || !text::same(&opt.name, written)
}

/// How many leading parts of a section's name are the commands on the path.
pub(crate) fn depth_on_path(parts: &[&str], commands: &[&Command]) -> usize {
    parts.iter().zip(&commands[1..]).take_while(|(part, command)| is_called(command, part)).count()
}

/// The option name that a key spells, with the tables that name no command as its prefix.
#[inline(never)]
pub(crate) fn prefixed<'a>(prefix: &[&str], key: &'a str) -> Cow<'a, str> {
    if prefix.is_empty() { key.into() } else { (text::leading(prefix, "-") + key).into() }
}

/// Whether `name` is `prefix`, a separator and more, so that a table of that name could hold it.
pub(crate) fn is_under(name: &str, prefix: &str) -> bool {
    name.split_at_checked(prefix.len())
        .is_some_and(|(start, rest)| rest.starts_with(['-', '_', '.']) && text::same(start, prefix))
}

//! An argument of the invoked commands, seen as a setting.

use std::any::TypeId;
use std::ffi::OsString;
use std::sync::Arc;

use clap::{Arg, ArgAction, ValueHint};

use crate::Setting;
use crate::base::{secret, text};
use crate::definition::added::AddedOption;
use crate::definition::{Program, arguments, has_case_twin, is_flag, is_setting, name_of, reflect};

#[derive(Clone)]
pub(crate) struct Opt {
    /// Its deepest definition on the path.
    pub(crate) arg: Arc<Arg>,
    pub(crate) name: String,
    /// The first and last level that have it. They differ for a global option.
    pub(crate) home: usize,
    pub(crate) reach: usize,
    pub(crate) shape: Shape,
    pub(crate) kind: Kind,
    pub(crate) access: Access,
    /// Another option's name differs only in letter case, so a key must have this one's case.
    pub(crate) exact_case: bool,
    /// `secret` is set here whichever way the setting came to be one.
    pub(crate) marks: Setting,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Flag,
    Count,
    Single,
    List,
}

/// What the value parser makes, as far as that can be told.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Path,
    Int,
    Float,
    Bool,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Layered,
    /// A positional that was not opted in, or an option that `only` leaves out: nothing but a clap
    /// `env` of its own sets it.
    OwnVariable,
    ArgvOnly,
    /// It names the config files, so they cannot set it.
    ConfigOption,
}

/// The settings of the open commands down to `path`, outermost first.
pub(crate) fn opts(program: &Program, path: &[String]) -> Vec<Opt> {
    let mut found: Vec<(&Arg, usize, usize)> = Vec::new();
    let mut globals: Vec<(&clap::Id, usize)> = Vec::new();
    for (level, command) in program.commands(path).into_iter().enumerate() {
        for arg in arguments(command).filter(|arg| is_setting(arg)) {
            if let Some((_, index)) = globals.iter().find(|(id, _)| *id == arg.get_id()) {
                found[*index] = (arg, found[*index].1, level);
                continue;
            }
            if arg.is_global_set() {
                globals.push((arg.get_id(), found.len()));
            }
            found.push((arg, level, level));
        }
    }
    found
        .into_iter()
        .map(|(arg, home, reach)| Opt::new(program, &path[..reach], arg, home))
        .collect()
}

impl Opt {
    fn new(program: &Program, path: &[String], arg: &Arg, home: usize) -> Self {
        let (name, id) = (name_of(arg), arg.get_id().as_str());
        let mut marks = program.marks(path, home, arg);
        let (kind, exact_case) = (Kind::of(arg), has_case_twin(program.command(path), arg));
        marks.no_variable |= exact_case;
        let shape = match arg.get_action() {
            ArgAction::Count => Shape::Count,
            _ if is_flag(arg) => Shape::Flag,
            _ if super::holds_list(arg) => Shape::List,
            _ => Shape::Single,
        };
        let variable = arg.get_env().and_then(|name| name.to_str());
        let secret_name = secret::is_secret_name(name)
            || id != name && secret::is_secret_name(id)
            || variable.is_some_and(secret::is_secret_name);
        let guessed = !marks.public && (secret_name || arg.is_hide_env_values_set());
        marks.secret = !is_flag(arg) && (marks.secret || guessed);
        marks.append &= shape == Shape::List;
        let access = if program.is_config_option(arg) {
            Access::ConfigOption
        } else if marks.argv_only {
            Access::ArgvOnly
        } else if arg.is_positional() && !marks.layered
            || name == AddedOption::NoConfig.long()
            || program.leaves_out(&marks)
        {
            Access::OwnVariable
        } else {
            Access::Layered
        };
        Self {
            arg: Arc::new(arg.clone()),
            name: name.to_owned(),
            home,
            reach: path.len(),
            shape,
            kind,
            access,
            exact_case,
            marks,
        }
    }

    /// The names it has as a key, its own first.
    pub(crate) fn names(&self) -> Vec<&str> {
        super::keys_for(&self.arg)
    }

    /// Its dotted key in the section `depth` levels down `path`.
    #[inline(never)]
    pub(crate) fn key_at(&self, path: &[String], depth: usize) -> String {
        text::leading(&path[..depth], ".") + &self.name
    }

    pub(crate) fn key(&self, path: &[String]) -> String {
        self.key_at(path, self.home)
    }

    /// The variable that help names.
    pub(crate) fn variable(&self, program: &Program, path: &[String]) -> Option<String> {
        let own = self.arg.get_env().map(|name| name.to_string_lossy().into_owned());
        match self.access {
            Access::Layered => own.or_else(|| {
                let mut all = self.variables(program, &path[..self.home]).into_iter();
                all.next()
            }),
            Access::ConfigOption => own.or_else(|| program.free_variable("config")),
            Access::OwnVariable => own,
            Access::ArgvOnly => None,
        }
    }

    /// Every variable that is read, highest first, its own aside.
    pub(crate) fn variables(&self, program: &Program, path: &[String]) -> Vec<String> {
        let is_derived = self.access == Access::Layered && !self.marks.no_variable;
        let depths = (0..=self.reach.min(path.len())).rev().filter(|_| is_derived);
        let mut names: Vec<String> =
            depths.filter_map(|depth| program.free_variable(&self.key_at(path, depth))).collect();
        names.dedup();
        names
    }

    /// Whether a value that was not just typed must be masked. Free text whose default the author
    /// hides may be a secret; a choice or a number is not.
    #[inline(never)]
    pub(crate) fn masks_configured(&self) -> bool {
        let is_free_text = || {
            !is_flag(&self.arg)
                && !self.kind.is_number()
                && self.arg.get_possible_values().is_empty()
        };
        self.marks.secret
            || self.arg.is_hide_default_value_set() && !self.marks.public && is_free_text()
    }

    /// Whether its own `env` counts when it is empty, as it does on plain clap.
    pub(crate) fn reads_empty_variable(&self) -> bool {
        !self.marks.from_spec && self.access != Access::ArgvOnly
    }

    /// Whether the parser may run for a mere look. One that makes text, a path or a type of its own
    /// may open a file or read standard input.
    #[inline(never)]
    pub(crate) fn has_harmless_parser(&self) -> bool {
        let parser = self.arg.get_value_parser();
        self.marks.pure
            || matches!(self.kind, Kind::Int | Kind::Float | Kind::Bool)
            || parser.possible_values().is_some()
            || reflect::is_plain_parser(parser)
    }

    /// Whether the option's value is a command to run, in which a comma divides nothing.
    pub(crate) fn is_command(&self) -> bool {
        matches!(
            self.arg.get_value_hint(),
            ValueHint::CommandName | ValueHint::CommandString | ValueHint::CommandWithArguments
        )
    }

    /// Whether `path` means the same wherever it is written, so that it is not made relative to a file.
    pub(crate) fn keeps_path(&self, path: &std::path::Path) -> bool {
        let is_searched =
            self.is_command() || self.arg.get_value_hint() == ValueHint::ExecutablePath;
        let text = path.to_string_lossy();
        self.marks.verbatim
            || text == "-"
            || text.is_empty()
            || text.contains("://")
            || is_searched && path.components().count() == 1
    }

    /// Whether one occurrence takes more values than one, and not always the same number.
    pub(crate) fn takes_varying(&self) -> bool {
        self.arg.get_num_args().is_some_and(|range| range.max_values() > range.min_values().max(1))
    }

    pub(crate) fn spelling(&self) -> String {
        super::spelling(&self.arg)
    }

    /// Whether the command `level` levels down has it.
    pub(crate) fn is_on(&self, level: usize) -> bool {
        (self.home..=self.reach).contains(&level)
    }

    /// Whether some command has both.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.home <= other.reach && other.home <= self.reach
    }

    /// Whether the program itself declared `other` as this flag's opposite.
    pub(crate) fn is_paired_with(&self, other: &Self) -> bool {
        [self, other].iter().all(|opt| opt.shape == Shape::Flag)
            && text::opposite(&self.name) == other.name
    }
}

impl Kind {
    fn of(arg: &Arg) -> Self {
        let made = arg.get_value_parser().type_id();
        macro_rules! is {
            ($($ty:ty),*) => { $(made == TypeId::of::<$ty>())||* };
        }
        let path_hint = matches!(
            arg.get_value_hint(),
            ValueHint::AnyPath
                | ValueHint::FilePath
                | ValueHint::DirPath
                | ValueHint::ExecutablePath
        );
        if path_hint || is!(std::path::PathBuf, Box<std::path::Path>) {
            Self::Path
        } else if is!(bool) {
            Self::Bool
        } else if is!(f64, f32) {
            Self::Float
        } else if is!(i64, u64, i32, u32, i16, u16, i8, u8, isize, usize, i128, u128)
            || is!(
                std::num::NonZeroUsize,
                std::num::NonZeroU64,
                std::num::NonZeroU32,
                std::num::NonZeroU16,
                std::num::NonZeroU8
            )
        {
            Self::Int
        } else if is!(String, OsString, Box<str>)
            && arg.get_value_parser().possible_values().is_none()
        {
            Self::Text
        } else {
            Self::Other
        }
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }
}

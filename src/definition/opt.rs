//! A setting: an argument of the invoked commands, or a field of one of the program's serde types.

use std::any::TypeId;
use std::ffi::OsString;
use std::sync::Arc;

use clap::{Arg, ArgAction, ValueHint};

use crate::Setting;
use crate::base::{secret, text};
use crate::definition::added::AddedOption;
use crate::definition::assignment::Assigned;
use crate::definition::field::{Field, Holds};
use crate::definition::{Program, arguments, is_flag, is_setting, name_of, reflect};

#[derive(Clone)]
pub(crate) struct Opt {
    /// The option's deepest definition on the path. For a field, this holds only its help and its
    /// choices.
    pub(crate) arg: Arc<Arg>,
    /// The setting's key, without the commands above it.
    pub(crate) name: String,
    /// `home` and `reach` are the first and the last level of the path that have the option. They
    /// differ for a global option.
    pub(crate) home: usize,
    pub(crate) reach: usize,
    pub(crate) shape: Shape,
    pub(crate) kind: Kind,
    pub(crate) access: Access,
    /// Whether another option's name differs only in letter case, so that a key must have this
    /// one's case.
    pub(crate) exact_case: bool,
    /// The author's marks. `secret` is also set here if the setting was only guessed to be one.
    pub(crate) marks: Setting,
    /// Whether this is the program's own option for the profile, which no file may set.
    pub(crate) chooses_profile: bool,
    /// Whether the setting is a clap argument. If it is not, it is a field alone.
    pub(crate) is_option: bool,
    /// The field that has the setting's key. An option that has one is *joined* to it: the two are
    /// one setting, which is delivered twice.
    pub(crate) field: Option<Arc<Field>>,
    /// The fields that the option only gives a value to, and which value that is.
    pub(crate) assigns: Vec<(Arc<Field>, Assigned)>,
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
    /// The option names the config files, so they cannot set it.
    ConfigOption,
}

/// The settings of the open commands down to `path`, outermost first.
pub(crate) fn opts(program: &Program, path: &[String]) -> Vec<Opt> {
    let mut found: Vec<(&Arg, usize, usize)> = Vec::new();
    let mut globals = crate::base::map::TextMap::<usize>::default();
    for (level, command) in program.commands(path).into_iter().enumerate() {
        for arg in arguments(command).filter(|arg| is_setting(arg)) {
            if let Some(index) = globals.get(arg.get_id().as_str()) {
                found[*index] = (arg, found[*index].1, level);
                continue;
            }
            if arg.is_global_set() {
                *globals.entry(arg.get_id().as_str()) = found.len();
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
        let name = name_of(arg);
        let mut marks = program.marks(path, home, arg);
        let exact_case = marks.key.is_none() && program.index(path).has_case_twin(arg);
        marks.no_variable |= exact_case;
        let shape = match arg.get_action() {
            ArgAction::Count => Shape::Count,
            _ if is_flag(arg) => Shape::Flag,
            _ if super::holds_list(arg) => Shape::List,
            _ => Shape::Single,
        };
        let is_plain_positional = arg.is_positional() && !marks.layered;
        let turns_files_off = name == AddedOption::NoConfig.long();
        let access = if program.is_config_option(arg) {
            Access::ConfigOption
        } else if marks.argv_only {
            Access::ArgvOnly
        } else if is_plain_positional || turns_files_off || program.leaves_out(&marks) {
            Access::OwnVariable
        } else {
            Access::Layered
        };
        let mut opt = Self {
            arg: Arc::new(arg.clone()),
            name: marks.key.as_deref().unwrap_or(name).to_owned(),
            home,
            reach: path.len(),
            shape,
            kind: Kind::of(arg),
            access,
            exact_case,
            marks,
            chooses_profile: program.choices.is_profile_option(arg),
            is_option: true,
            field: None,
            assigns: Vec::new(),
        };
        opt.find_assigned_fields(program);
        opt.join_field(program, path);

        opt.marks.secret =
            !is_flag(arg) && (opt.marks.secret || !opt.marks.public && opt.seems_secret(program));
        opt.marks.append &= shape == Shape::List;
        if opt.marks.path {
            opt.kind = Kind::Path;
        }
        opt
    }

    /// Whether one of the setting's names suggests a secret, or the author has hidden the value of
    /// its variable.
    fn seems_secret(&self, program: &Program) -> bool {
        let (arg, name) = (&self.arg, name_of(&self.arg));
        // The prefix `PASSWORD_STORE` says nothing about one option.
        let variable = arg.get_env().and_then(|variable| variable.to_str());
        let variable = variable.map(|variable| {
            variable
                .strip_prefix(&program.choices.prefix)
                .filter(|rest| rest.starts_with('_'))
                .unwrap_or(variable)
        });
        // One value may have several parts, as `NAME:PASSWORD` and `USER[:TOKEN]` have.
        let value_names = arg.get_value_names().unwrap_or_default().iter();
        let value_names = value_names.flat_map(|name| name.split([':', '@', '[', ']', '<', '>']));
        let mut others =
            [arg.get_id().as_str(), &self.name].into_iter().chain(variable).chain(value_names);
        let is_named_so = secret::is_secret_name(name)
            || others
                .any(|other| !text::eq_option_name(other, name) && secret::is_secret_name(other));
        (is_named_so || arg.is_hide_env_values_set()) && arg.get_possible_values().is_empty()
    }

    fn find_assigned_fields(&mut self, program: &Program) {
        for assignment in &self.marks.sets {
            if let Some(Self { field: Some(field), marks, .. }) =
                program.field(&text::parts(&assignment.key, '.'))
            {
                self.marks.secret |= marks.secret;
                self.assigns.push((field, assignment.value.clone()));
            }
        }
    }

    /// The field that has the option's key, and how many commands that key names.
    pub(crate) fn namesake(&self, program: &Program, path: &[String]) -> Option<(usize, Self)> {
        let structs = program.structs().filter(|_| self.access == Access::Layered)?;
        (0..=self.home)
            .rev()
            .find_map(|depth| Some((depth, structs.sharing(program, &self.key_at(path, depth))?)))
    }

    fn join_field(&mut self, program: &Program, path: &[String]) {
        let Some((depth, Self { field: Some(field), marks, .. })) = self.namesake(program, path)
        else {
            return;
        };
        match field.holds {
            Holds::Value => {
                self.name = field.path.names()[depth.min(field.path.len() - 1)..].join(".");
                self.marks.absorb(&Setting { bounds: Default::default(), ..marks });
                self.field = Some(field);
            }
            // A list of `KEY=VALUE` items and a map read the same table, each in its own way.
            Holds::Table { is_open: true } if self.shape == Shape::List => {
                self.marks.secret |= marks.secret;
                self.assigns.push((field, Assigned::Own));
            }
            _ => {}
        }
    }

    /// The field that this setting is, unless it is an option.
    pub(crate) fn as_field(&self) -> Option<&Field> {
        self.field.as_deref().filter(|_| !self.is_option)
    }

    /// The field that has this setting's key.
    pub(crate) fn keyed_field(&self) -> Option<&Field> {
        self.field.as_deref()
    }

    /// Each field that the setting is, is joined to, or gives a value.
    pub(crate) fn fields(&self) -> impl Iterator<Item = &Field> {
        self.keyed_field().into_iter().chain(self.assigns.iter().map(|(field, _)| &**field))
    }

    /// The parts of the setting's key below its command's section: the tables that it is written
    /// in, and then its name.
    pub(crate) fn parts(&self) -> Vec<String> {
        match self.as_field() {
            Some(field) => field.path.names(),
            None if self.name == name_of(&self.arg) => vec![self.name.clone()],
            None => text::owned(&text::parts(&self.name, '.')),
        }
    }

    /// The names that the setting has as a key, its own first.
    pub(crate) fn names(&self) -> Vec<&str> {
        let mut names = self.arg.get_all_aliases().unwrap_or_default();
        names.insert(0, &self.name);
        names
    }

    /// The setting's dotted key in the section `depth` levels down `path`.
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

    /// Every variable that is read for the setting, highest first, apart from its own clap `env`.
    pub(crate) fn variables(&self, program: &Program, path: &[String]) -> Vec<String> {
        let is_derived = self.access == Access::Layered && !self.marks.no_variable;
        let depths = (0..=self.reach.min(path.len())).rev().filter(|_| is_derived);
        let mut names =
            if self.access == Access::Layered { self.marks.variables.clone() } else { Vec::new() };
        let of_options = depths.filter(|_| self.as_field().is_none());
        names.extend(
            of_options.filter_map(|depth| program.free_variable(&self.key_at(path, depth))),
        );
        if let Some(field) = self.keyed_field().filter(|_| is_derived) {
            names.extend(program.variable_of_field(&field.path.variable_ending()));
        }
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

    /// Whether the option's own `env` counts when it is empty, as it does on plain clap.
    pub(crate) fn reads_empty_variable(&self) -> bool {
        !self.marks.layers_own_variable && self.access != Access::ArgvOnly
    }

    /// Whether the parser may run for help, TAB or `config`. A parser that makes text, a path or a
    /// type of its own may open a file or read standard input.
    #[inline(never)]
    pub(crate) fn has_harmless_parser(&self) -> bool {
        let parser = self.arg.get_value_parser();
        self.marks.pure
            || self.as_field().is_some()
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

    /// Whether the option's items are `KEY=VALUE` pairs.
    pub(crate) fn is_map(&self) -> bool {
        self.marks.map
            || self.arg.get_value_names().unwrap_or_default().iter().any(|name| name.contains('='))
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

    /// How a message names the setting: `--port`, or for a field its key.
    pub(crate) fn spelling(&self) -> String {
        if self.as_field().is_some() { self.name.clone() } else { super::spelling(&self.arg) }
    }

    /// Whether the command `level` levels down has this option.
    pub(crate) fn is_on(&self, level: usize) -> bool {
        (self.home..=self.reach).contains(&level)
    }

    /// Whether some command has both this option and `other`.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.home <= other.reach && other.home <= self.reach
    }

    /// Whether the program itself declared `other` as this flag's opposite.
    pub(crate) fn is_paired_with(&self, other: &Self) -> bool {
        [self, other].iter().all(|opt| opt.shape == Shape::Flag)
            && text::opposite(name_of(&self.arg)) == name_of(&other.arg)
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

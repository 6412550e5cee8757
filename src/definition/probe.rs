//! Facts about a definition that clap has no getter for, found by having clap parse a made-up line.
//!
//! No probe runs one of the program's value parsers.

use std::ffi::OsString;

use clap::builder::{Resettable::Reset, ValueParser};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, Id, ValueHint};

use super::in_place::{add_args, add_command, change, change_args};
use super::{arguments, attached};
use crate::base::map::{TextMap, TextSet};

/// An argument that is on the line, with its values.
pub(crate) type Present<'a> = (&'a Id, Vec<OsString>);

/// A copy of one command that has all of its relations and does no work. Each argument is an
/// option there, whose long name is its number.
pub(crate) struct Relations {
    command: Command,
    ids: Vec<Id>,
    /// The position of each id among `ids`.
    numbers: TextMap<usize>,
}

/// A subcommand that switches off the check for required arguments.
const UNCHECKED: &str = "unchecked";

/// The id of an argument that conflicts with all others. A twin's id starts with only one NUL.
const EXCLUSIVE: &str = "\0\0exclusive";

impl Relations {
    /// The relations of `command`, which must be built.
    pub(crate) fn of(command: &Command) -> Self {
        Self::without(command, &|_| false)
    }

    /// The relations of `command`, less the arguments that are known to stand alone. clap's time
    /// grows with the square of the arguments, so a probe has as few as it can.
    pub(crate) fn without(command: &Command, stands_alone: &dyn Fn(&Arg) -> bool) -> Self {
        let mut args = Vec::new();
        for arg in arguments(command).filter(|arg| !stands_alone(arg)) {
            // A default bears on no relation, and each one slows clap down.
            args.push(arg.clone().default_value(None));
        }
        Self::among(command.get_groups().cloned().collect(), args)
    }

    pub(crate) fn among(groups: Vec<ArgGroup>, args: Vec<Arg>) -> Self {
        let ids: Vec<Id> = args.iter().map(|arg| arg.get_id().clone()).collect();
        let mut numbers = TextMap::default();
        ids.iter().enumerate().for_each(|(number, id)| *numbers.entry(id.as_str()) = number);
        let args = args.into_iter().enumerate().map(|(number, arg)| inert(arg, number).env(None));
        let groups = groups.into_iter().map(|group| group.required(false));
        let mut command = blank().subcommand_negates_reqs(true).groups(groups);
        add_command(&mut command, blank().name(UNCHECKED));
        add_args(&mut command, args.collect());
        Self { command, ids, numbers }
    }

    fn parse(
        &mut self,
        present: &[Present<'_>],
        end: Option<&str>,
    ) -> Result<ArgMatches, clap::Error> {
        let mut words = Vec::new();
        for (id, values) in present {
            let Some(number) = self.numbers.get(id.as_str()) else { continue };
            let name = format!("--{number}");
            for value in values {
                words.push(attached(&name, value));
            }
            if values.is_empty() {
                words.push(name.into());
            }
        }
        words.extend(end.map(OsString::from));
        self.command.try_get_matches_from_mut(words)
    }

    /// Whether clap keeps all of `present`, and asks for nothing more.
    pub(crate) fn accepts(&mut self, present: &[Present<'_>]) -> bool {
        self.parse(present, None).is_ok_and(|matches| self.absent(&matches, present).is_empty())
    }

    /// The arguments among `ids` that a later one overrides. `None` if some of them conflict.
    pub(crate) fn overridden(&mut self, ids: &[&Id]) -> Option<Vec<Id>> {
        let present: Vec<Present<'_>> = ids.iter().map(|id| (*id, Vec::new())).collect();
        let matches = self.parse(&present, Some(UNCHECKED)).ok()?;
        Some(self.absent(&matches, &present))
    }

    /// The arguments among `present` that clap was given and has not kept.
    fn absent(&self, matches: &ArgMatches, present: &[Present<'_>]) -> Vec<Id> {
        // Asking clap about each id would take quadratic time. In the matches, the ids that only
        // got a default come last.
        let mut kept = TextSet::default();
        for id in matches.ids().rev().skip_while(|id| !was_given(matches, id)) {
            kept.insert(id.as_str());
        }
        let is_lost = |id: &str| self.numbers.get(id).is_some() && !kept.contains(id);
        present.iter().filter(|(id, _)| is_lost(id.as_str())).map(|(id, _)| (*id).clone()).collect()
    }

    /// Whether each occurrence of `id` replaces the one before.
    pub(crate) fn overrides_itself(&mut self, id: &Id) -> bool {
        let twice = self.parse(&[(id, vec![OsString::new(); 2])], Some(UNCHECKED));
        twice.is_ok_and(|matches| raw_values(&matches, id).len() == 1)
    }

    /// The values that clap gives the other arguments beside `present`, whatever it finds wrong.
    pub(crate) fn implied(&mut self, present: &[Present<'_>]) -> Implied {
        change(&mut self.command, |command| command.ignore_errors(true));
        Implied(self.parse(present, Some(UNCHECKED)).unwrap_or_default())
    }

    /// The required arguments that clap misses beside `present`. Any member of an inner list will do.
    pub(crate) fn missing(&mut self, present: &[Present<'_>]) -> Vec<Vec<Id>> {
        let error = self.parse(present, None).err();
        let error = error.filter(|error| error.kind() == ErrorKind::MissingRequiredArgument);
        let Some(ContextValue::Strings(shown)) =
            error.as_ref().and_then(|error| error.get(ContextKind::InvalidArg))
        else {
            return Vec::new();
        };
        // An option is shown as `--3[=<V>]`, and a group as `<--3[=<V>]|--4[=<V>]>`.
        let members = |shown: &String| {
            let numbers = shown.split(|c: char| !c.is_ascii_digit());
            numbers
                .filter_map(|number| self.ids.get(number.parse::<usize>().ok()?).cloned())
                .collect()
        };
        shown.iter().map(members).collect()
    }
}

/// The values that clap gives the arguments of a command without being told them.
pub(crate) struct Implied(ArgMatches);

impl Implied {
    /// What `command` gives its arguments beside `present`. Those that stand alone are left out,
    /// and so get nothing.
    pub(crate) fn beside(
        command: &Command,
        present: &[Present<'_>],
        stands_alone: &dyn Fn(&Arg) -> bool,
    ) -> Self {
        // An argument that is present gets no default, so a twin in front of it gets that default.
        let (mut args, mut given) = (Vec::new(), TextSet::default());
        present.iter().for_each(|(id, _)| _ = given.insert(id.as_str()));
        for arg in arguments(command).filter(|arg| !stands_alone(arg)) {
            if given.contains(arg.get_id().as_str()) {
                args.push(arg.clone().id(twin(arg.get_id())));
            }
            args.push(arg.clone());
        }
        // clap checks the line after it has filled in the defaults, and most of its time goes there.
        // An exclusive argument on the line ends those checks at the first one.
        let exclusive = Id::from(EXCLUSIVE);
        args.push(Arg::new(&exclusive).exclusive(true));
        let line = [&[(&exclusive, Vec::new())], present].concat();
        Relations::among(command.get_groups().cloned().collect(), args).implied(&line)
    }

    /// The default that `id` has, or would have if it were absent.
    pub(crate) fn default_of(&self, id: &Id) -> Vec<OsString> {
        if was_given(&self.0, id) {
            raw_values(&self.0, &twin(id))
        } else {
            raw_values(&self.0, id)
        }
    }

    /// What `id` holds: its default if it was absent, and its bare value if it was present with no value.
    pub(crate) fn value_of(&self, id: &Id) -> Vec<OsString> {
        raw_values(&self.0, id)
    }
}

fn twin(id: &Id) -> Id {
    format!("\0{id}").into()
}

fn was_given(matches: &ArgMatches, id: &Id) -> bool {
    matches.try_contains_id(id.as_str()).unwrap_or(false)
        && matches.value_source(id.as_str()) == Some(clap::parser::ValueSource::CommandLine)
}

fn raw_values(matches: &ArgMatches, id: &Id) -> Vec<OsString> {
    let values = matches.try_get_raw(id.as_str()).ok().flatten();
    values.unwrap_or_default().map(OsString::from).collect()
}

/// A command with nothing in it, not even `--help`.
#[inline(never)]
pub(crate) fn blank() -> Command {
    Command::new("").no_binary_name(true).disable_help_flag(true).disable_help_subcommand(true)
}

fn inert(arg: Arg, number: usize) -> Arg {
    let named = arg.long(number.to_string()).short(None).alias(None).short_alias(None);
    let placed = named.index(None).last(false).trailing_var_arg(false).global(false).group(Reset);
    placed
        .required(false)
        .action(ArgAction::Append)
        .num_args(0..=1)
        .require_equals(true)
        .value_name("V")
        .value_hint(ValueHint::Unknown)
        .value_delimiter(None)
        .value_parser(ValueParser::os_string())
}

/// What clap found in the argument's own variable when the program defined it.
pub(crate) fn captured_variable(arg: &Arg) -> Option<OsString> {
    // Once a command is built, clap no longer asserts that it has the ids that an argument names.
    let mut command = blank().ignore_errors(true);
    command.build();
    let alone = inert(arg.clone(), 0).requires(Reset).default_value(None);
    add_args(&mut command, vec![alone]);
    let matches = command.try_get_matches_from_mut(Vec::<OsString>::new()).ok()?;
    raw_values(&matches, arg.get_id()).pop()
}

/// What a command may accept the start of.
#[derive(Clone, Copy)]
pub(crate) enum Abbreviated {
    Options,
    Subcommands,
}

/// Whether the built `command` has `infer_long_args` or `infer_subcommands`.
pub(crate) fn infers(command: &Command, what: Abbreviated) -> bool {
    let beacon = Arg::new("\0beacon").long("\0beacon").action(ArgAction::Version).num_args(0);
    let mut command = command.clone().multicall(false).no_binary_name(true);
    let words: Vec<OsString> = match what {
        Abbreviated::Options => {
            add_args(&mut command, vec![beacon]);
            vec!["--\0bea".into()]
        }
        Abbreviated::Subcommands => {
            let mut child = blank().name("\0child").version("0");
            add_args(&mut child, vec![beacon]);
            add_command(&mut command, child);
            vec!["\0chi".into(), "--\0beacon".into()]
        }
    };
    drop_parsers(&mut command, &|arg| !matches!(arg.get_action(), ArgAction::Count));
    let parsed = command.try_get_matches_from_mut(words);
    parsed.is_err_and(|error| error.kind() == ErrorKind::DisplayVersion)
}

/// Puts a parser that accepts anything in place of each one that `replaced` picks.
pub(crate) fn drop_parsers(command: &mut Command, replaced: &dyn Fn(&Arg) -> bool) {
    change_args(command, &mut |arg| {
        if replaced(&arg) { arg.value_parser(ValueParser::os_string()) } else { arg }
    });
    if command.is_allow_external_subcommands_set() {
        change(command, |command| {
            command.external_subcommand_value_parser(ValueParser::os_string())
        });
    }
}

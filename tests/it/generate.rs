//! Random clap programs and command lines, drawn from bytes so that proptest can shrink them.

use clap::builder::{ArgPredicate, FalseyValueParser, TypedValueParser as _};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command};

pub(crate) struct Dice<'a>(pub(crate) std::slice::Iter<'a, u8>);

impl Dice<'_> {
    pub(crate) fn below(&mut self, count: usize) -> usize {
        usize::from(self.0.next().copied().unwrap_or(0)) % count
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub(crate) fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

const OPTIONS: [[(&str, char); 4]; 3] = [
    [("alpha", 'a'), ("alps", 'b'), ("beta", 'c'), ("gamma", 'd')],
    [("delta", 'e'), ("eta", 'f'), ("iota", 'g'), ("kappa", 'i')],
    [("mu", 'j'), ("nu", 'k'), ("omega", 'l'), ("pi", 'm')],
];
const COMMANDS: [[(&str, char); 2]; 2] =
    [[("run", 'R'), ("rest", 'S')], [("up", 'U'), ("down", 'D')]];

fn option(dice: &mut Dice<'_>, (name, short): (&'static str, char)) -> Arg {
    let arg = Arg::new(name).long(name).short(short).alias(format!("{name}2"));
    let arg = if dice.one_in(8) { arg.long(None).alias(None) } else { arg };
    // Cargo sets these for every test: one to nothing, one to text and one to a number.
    let arg = match dice.below(24) {
        21 => arg.env("CARGO_PKG_VERSION_PRE"),
        22 => arg.env("CARGO_PKG_NAME"),
        23 => arg.env("CARGO_PKG_VERSION_MAJOR"),
        _ => arg,
    };
    let arg = match dice.below(13) {
        12 => {
            return arg
                .action(ArgAction::SetTrue)
                .value_parser(FalseyValueParser::new().map(usize::from));
        }
        0 | 1 => return arg.action(ArgAction::SetTrue),
        2 => return arg.action(ArgAction::SetFalse),
        3 => return arg.action(ArgAction::Count),
        4 => arg.num_args(0..=1).default_missing_value("bare").require_equals(dice.one_in(2)),
        5 => arg.num_args(2),
        6 => arg.num_args(1..).value_terminator(dice.pick(&[";", "end"])),
        7 => arg.value_delimiter(','),
        8 => arg.require_equals(true),
        9 => arg.num_args(1..).hide_default_value(true),
        _ => arg,
    };
    let arg = arg.action(if dice.one_in(3) { ArgAction::Append } else { ArgAction::Set });
    let arg = arg.allow_hyphen_values(dice.one_in(6)).allow_negative_numbers(dice.one_in(4));
    if dice.one_in(3) && arg.get_num_args() != Some(2.into()) {
        arg.default_value("built-in")
    } else {
        arg
    }
}

fn positionals(dice: &mut Dice<'_>, depth: usize) -> Vec<Arg> {
    let [first, second] = ["first", "second"].map(|name| Arg::new(format!("{name}{depth}")));
    match dice.below(14) {
        1 => vec![first.allow_negative_numbers(dice.one_in(2))],
        2 => vec![first.required(true), second],
        3 => vec![first.num_args(1..).allow_hyphen_values(dice.one_in(2))],
        4 => vec![first.num_args(1..).trailing_var_arg(true)],
        5 => vec![first.num_args(1..).required(true), second.required(true)],
        6 => vec![first, second.num_args(1..).last(true)],
        7 => vec![first.num_args(1..).value_terminator(";"), second],
        _ => Vec::new(),
    }
}

pub(crate) fn command(dice: &mut Dice<'_>, name: &'static str, depth: usize) -> Command {
    let names = &OPTIONS[depth][..dice.below(5)];
    let mut command = Command::new(name);
    for (index, names_of_one) in names.iter().enumerate() {
        let (mut arg, other) = (option(dice, *names_of_one), names[(index + 1) % names.len()].0);
        let takes_one = arg.get_action().takes_values() && arg.get_num_args().is_none();
        arg = match dice.below(20) {
            0..=3 => arg.global(true),
            4 => arg.required(true),
            5 => arg.exclusive(true),
            6 if names.len() > 1 => arg.conflicts_with(other),
            7 if names.len() > 1 => arg.requires(other),
            8 | 9 => arg.overrides_with(other),
            10 | 11 if takes_one && names.len() > 1 => {
                arg.default_value_if(other, ArgPredicate::IsPresent, "implied")
            }
            _ => arg,
        };
        command = command.arg(arg);
    }
    if names.len() > 1 && dice.one_in(5) {
        command = command.group(
            ArgGroup::new(format!("group{depth}"))
                .args([names[0].0, names[1].0])
                .required(dice.one_in(3)),
        );
    }
    command = command.args(positionals(dice, depth)).args_override_self(dice.one_in(4));
    for (name, short) in COMMANDS.get(depth).map_or(&[][..], |names| &names[..dice.below(3)]) {
        let child = self::command(dice, name, depth + 1).alias(format!("{name}2"));
        command = command.subcommand(if dice.one_in(4) {
            child.short_flag(*short).long_flag(*name)
        } else {
            child
        });
    }
    let has_children = command.has_subcommands();
    command
        .subcommand_required(has_children && dice.one_in(6))
        .allow_external_subcommands(dice.one_in(8))
        .args_conflicts_with_subcommands(dice.one_in(8))
        .subcommand_precedence_over_arg(dice.one_in(6))
        .subcommand_negates_reqs(dice.one_in(4))
        .arg_required_else_help(dice.one_in(10))
        .ignore_errors(depth == 0 && dice.one_in(12))
        .infer_long_args(dice.one_in(5))
        .infer_subcommands(dice.one_in(5))
}

/// Words that mostly fit `command`, with some that do not.
pub(crate) fn line(dice: &mut Dice<'_>, mut command: &Command) -> Vec<String> {
    let (mut words, mut options) = (Vec::new(), Vec::new());
    options.extend(command.get_arguments().filter(|arg| !arg.is_positional()));
    for _ in 0..dice.below(7) {
        let value = dice
            .pick(&["x", "y", "a,b", "-1", "-", "", "run", "up", ";", "--", "-z", "--zeta", "ru"])
            .to_owned();
        let children: Vec<&Command> = command.get_subcommands().collect();
        match dice.below(8) {
            0..=3 if !options.is_empty() => {
                let (arg, other): (&Arg, &Arg) = (dice.pick(&options), dice.pick(&options));
                let (long, short) = (arg.get_id().as_str(), arg.get_short().unwrap());
                let takes = arg.get_action().takes_values();
                match dice.below(8) {
                    0 if takes => words.push(format!("--{long}={value}")),
                    1 if takes => words.push(format!("-{short}{value}")),
                    2 => words.push(format!("-{short}{}", other.get_short().unwrap())),
                    3 => words.extend(
                        [format!("--{}", &long[..long.len() - 1])]
                            .into_iter()
                            .chain(takes.then_some(value)),
                    ),
                    4 => words
                        .extend([format!("--{long}2")].into_iter().chain(takes.then_some(value))),
                    5 => words.extend([format!("-{short}"), "x".into(), value]),
                    _ => words
                        .extend([format!("--{long}")].into_iter().chain(takes.then(|| "x".into()))),
                }
            }
            0..=6 if !children.is_empty() => {
                // clap's own assertion fails on a second flag subcommand in a cluster.
                let is_first = command.get_name() == "app";
                command = dice.pick(&children);
                options.retain(|arg| arg.is_global_set());
                options.extend(command.get_arguments().filter(|arg| !arg.is_positional()));
                let clustered = options
                    .first()
                    .and_then(|arg| arg.get_short())
                    .filter(|_| dice.one_in(2) && is_first)
                    .map(String::from)
                    .unwrap_or_default();
                words.push(match (command.get_short_flag(), dice.below(4)) {
                    (Some(short), 1) => format!("-{short}{clustered}"),
                    (Some(_), 2) => format!("--{}", command.get_name()),
                    (_, 3) => format!("{}2", command.get_name()),
                    _ => command.get_name().to_owned(),
                });
            }
            _ => words.push(value),
        }
    }
    words
}

/// Every occurrence of every level with its typed value, and the names of the commands.
pub(crate) fn occurrences(matches: &ArgMatches) -> Vec<String> {
    dump_with(matches, &|matches, id| {
        let raw: String = matches
            .try_get_raw_occurrences(id)
            .ok()??
            .map(|values| {
                format!(
                    "[{}]",
                    values.map(|value| format!("'{}'", value.display())).collect::<String>()
                )
            })
            .collect();
        let number = matches.try_get_one::<usize>(id).ok().flatten().map(usize::to_string);
        let flag = || matches.try_get_one::<bool>(id).ok().flatten().map(bool::to_string);
        Some(format!("{id}={raw} {}", number.or_else(flag).unwrap_or_default()))
    })
}

/// Every value of every level, and the names of the commands.
pub(crate) fn dump(matches: &ArgMatches) -> Vec<String> {
    dump_with(matches, &|matches, id| {
        // Without `Debug`, which prints nothing in one of CI's builds.
        let values = matches.try_get_raw(id).ok()??.map(|value| format!("\"{}\"", value.display()));
        Some(format!("{id}=[{}]", values.collect::<Vec<_>>().join(", ")))
    })
}

fn dump_with(
    matches: &ArgMatches,
    show: &dyn Fn(&ArgMatches, &str) -> Option<String>,
) -> Vec<String> {
    let ids = matches.ids().map(clap::Id::as_str);
    let arguments = ids.filter(|id| !id.starts_with("group") && !id.starts_with('\0'));
    let mut lines: Vec<String> = arguments.filter_map(|id| show(matches, id)).collect();
    lines.sort();
    lines.extend(
        matches.subcommand().into_iter().flat_map(|(name, below)| {
            [format!("> {name}")].into_iter().chain(dump_with(below, show))
        }),
    );
    lines
}

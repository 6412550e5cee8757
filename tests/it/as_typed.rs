//! A configured value acts as if typed, on generated programs whose options are closely related.

use clap::builder::{ArgPredicate, BoolishValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, arg, value_parser};
use proptest::prelude::*;
use underlay::Underlay;

use crate::generate::{Dice, dump};
use crate::support::{Sandbox, seeded};

const USER: &str = "home/.config/app/config.toml";
const GLOBALS: [&str; 3] = ["a", "b", "c"];
const OF_ROOT: [&str; 2] = ["d", "e"];
const OF_CHILD: [&str; 2] = ["f", "g"];

/// Every option that takes a value takes "3". Its relations are to `others`.
fn option(dice: &mut Dice<'_>, id: &'static str, others: &[&'static str]) -> Arg {
    let arg = Arg::new(id).short(id.chars().next().unwrap());
    let arg = if dice.one_in(4) { arg } else { arg.long(id) };
    let arg = match dice.below(6) {
        0 | 1 => arg.action(ArgAction::SetTrue),
        2 => arg.action(ArgAction::Set).num_args(0).default_value("off").default_missing_value("3"),
        3 => arg.value_parser(value_parser!(u8)),
        4 => arg.value_parser(|text: &str| text.parse::<std::num::NonZeroI8>()),
        _ => arg.default_value("1"),
    };
    let other = dice.pick(&others.iter().copied().filter(|other| *other != id).collect::<Vec<_>>());
    let is_valued = takes_value(&arg);
    match dice.below(9) {
        0 => arg.conflicts_with(other),
        1 | 2 => arg.requires(other),
        3 => arg.overrides_with(other),
        4 if is_valued => arg.default_value_if(other, "3", "8"),
        5 if is_valued => arg.default_value_if(other, ArgPredicate::IsPresent, "9"),
        6 if is_valued => arg.required_if_eq(other, "3"),
        _ => arg,
    }
}

fn takes_value(arg: &Arg) -> bool {
    arg.get_action().takes_values() && arg.get_num_args().is_none_or(|range| range.takes_values())
}

/// `app run`. The options `x` and `y` conflict with each other, and bear on nothing else.
fn program(dice: &mut Dice<'_>) -> Command {
    let mut root = Command::new("app").args([arg!(--x), arg!(--y).conflicts_with("x")]);
    let mut child = Command::new("run");
    for id in GLOBALS {
        root = root.arg(option(dice, id, &GLOBALS).global(true));
    }
    for (here, below) in OF_ROOT.into_iter().zip(OF_CHILD) {
        root = root.arg(option(dice, here, &[&GLOBALS[..], &OF_ROOT].concat()));
        child = child.arg(option(dice, below, &[&GLOBALS[..], &OF_CHILD].concat()));
    }
    let mut root = root.subcommand(child);
    if dice.one_in(4) {
        root.build();
    }
    root
}

/// What is configured, and what is typed before and after `run`.
#[derive(Default)]
struct Use {
    file: String,
    configured: Vec<&'static str>,
    typed: [Vec<&'static str>; 2],
}

impl Use {
    fn of(dice: &mut Dice<'_>, command: &Command) -> Self {
        let mut chosen = Self::default();
        for id in [&GLOBALS[..], &OF_ROOT, &OF_CHILD].concat() {
            let is_valued = takes_value(find(command, id));
            match dice.below(7) {
                0 | 1 => {
                    chosen.file += &format!("{id} = {}\n", if is_valued { "3" } else { "true" });
                    chosen.configured.push(id);
                }
                2 if !is_valued => chosen.file += &format!("{id} = false\n"),
                3 => chosen.typed[usize::from(
                    OF_CHILD.contains(&id) || GLOBALS.contains(&id) && dice.one_in(2),
                )]
                .push(id),
                _ => {}
            }
        }
        chosen
    }

    /// The line with `more` typed on each level too.
    fn line(&self, command: &Command, more: [&[&'static str]; 2]) -> String {
        let word =
            |id: &&str| format!("-{id}{}", if takes_value(find(command, id)) { "3" } else { "" });
        let level = |level: usize| {
            more[level].iter().chain(&self.typed[level]).map(word).collect::<Vec<_>>().join(" ")
        };
        format!("{} run {}", level(0), level(1))
    }
}

fn find<'a>(command: &'a Command, id: &str) -> &'a Arg {
    let child = command.find_subcommand("run").unwrap();
    command.get_arguments().chain(child.get_arguments()).find(|arg| arg.get_id() == id).unwrap()
}

fn plain(command: &Command, line: &str) -> Option<ArgMatches> {
    command.clone().try_get_matches_from(format!("app {line}").split_whitespace()).ok()
}

fn ours(command: &Command, file: &str, line: &str) -> Result<ArgMatches, String> {
    let resolved = Sandbox::new().file(USER, file).resolve(Underlay::new(command.clone()), line);
    resolved.map(|resolved| resolved.matches().clone()).map_err(|error| error.to_string())
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn what_clap_accepts_when_typed_gives_the_same_matches(bytes in prop::collection::vec(any::<u8>(), 80)) {
        let dice = &mut Dice(bytes.iter());
        let command = program(dice);
        let chosen = Use::of(dice, &command);
        let without = |ids: &[&str]| chosen.configured.iter().copied().filter(|id| !ids.contains(id)).collect::<Vec<_>>();
        // Where an option overrides a configured one, that value yields instead.
        let keeps_all = |matches: &ArgMatches| {
            let is_typed = |level: &ArgMatches, id: &str| level.value_source(id) == Some(clap::parser::ValueSource::CommandLine);
            let below = matches.subcommand().unwrap().1;
            let mut all = chosen.configured.iter().chain(chosen.typed.iter().flatten().filter(|id| GLOBALS.contains(id)));
            all.all(|id| is_typed(if OF_ROOT.contains(id) { matches } else { below }, id))
        };
        // A configured global option is on every level, and meets those that are typed on any.
        let globals: Vec<&str> = chosen.typed.iter().flatten().copied().filter(|id| GLOBALS.contains(id)).collect();
        let other_levels = chosen.typed.clone().map(|typed| globals.iter().copied().filter(|id| !typed.contains(id)).collect::<Vec<_>>());
        let (above, below) = (without(&OF_CHILD), without(&OF_ROOT));
        let everywhere = chosen.line(&command, [&[&above[..], &other_levels[0]].concat(), &[&below[..], &other_levels[1]].concat()]);
        prop_assume!(plain(&command, &everywhere).is_some_and(|matches| keeps_all(&matches)));
        // clap hands a global option on from either level, which would hide that one level has overridden it.
        let (first, second) = everywhere.split_once("run").unwrap();
        let has_all = |line: String, level: usize| {
            let matches = command.clone().ignore_errors(true).get_matches_from(line.split_whitespace());
            let here = if level == 0 { &matches } else { matches.subcommand().unwrap().1 };
            [&above, &below][level].iter().chain(&globals).all(|id| here.value_source(id) == Some(clap::parser::ValueSource::CommandLine))
        };
        prop_assume!(has_all(format!("app {first}"), 0) && has_all(format!("app run {second}"), 1));
        let typed = chosen.line(&command, [&above, &below]);
        let expected = plain(&command, &typed).filter(keeps_all);
        prop_assume!(expected.is_some());

        let got = ours(&command, &chosen.file, &chosen.line(&command, [&[], &[]]));
        prop_assert_eq!(got.map(|matches| dump(&matches)), Ok(dump(&expected.unwrap())), "{}\n{}", typed, chosen.file);
    }

    #[test]
    fn unrelated_keys_change_nothing_and_help_shows_what_a_run_gets(bytes in prop::collection::vec(any::<u8>(), 80)) {
        let dice = &mut Dice(bytes.iter());
        let command = program(dice);
        let chosen = Use::of(dice, &command);
        let line = chosen.line(&command, [&[], &[]]);
        let alone = ours(&command, &format!("x = true\n{}", chosen.file), &line);
        let beside_a_conflict = ours(&command, &format!("x = true\n{}", chosen.file), &format!("APP_Y=1 {line}"));
        prop_assert_eq!(alone.as_ref().map(dump).ok(), beside_a_conflict.as_ref().map(dump).ok(), "{}\n{}", line, chosen.file);

        prop_assume!(alone.is_ok());
        let (run, help) = (alone.unwrap(), ours(&command, &chosen.file, &format!("{line} --help")).unwrap_err());
        for id in [&GLOBALS[..], &OF_CHILD].concat() {
            if takes_value(find(&command, id)) && !chosen.typed.concat().contains(&id) {
                let row = help.lines().find(|row| row.starts_with(&format!("  -{id}"))).unwrap();
                let shown = row.split_once("[default: ").map(|(_, rest)| &rest[..1]);
                let got = run.subcommand().unwrap().1.get_raw(id).and_then(|mut values| values.next()?.to_str());
                prop_assert_eq!(shown, got, "{} in {}\n{}", id, line, chosen.file);
            }
        }
    }
}

#[test]
fn a_requirement_that_the_deepest_command_excuses_is_not_missed_above_it() {
    let globals = [arg!(--a).requires("b"), arg!(--b <B>)].map(|arg| arg.global(true));
    let command = Command::new("app")
        .args(globals)
        .subcommand(Command::new("run").arg(arg!(--c).conflicts_with("b")));
    assert!(ours(&command, "a = true", "run --c").unwrap().get_flag("a"));
}

#[test]
fn a_command_may_declare_a_global_options_id_anew() {
    let global = arg!(--output <O>).global(true).value_parser(["json", "text"]);
    let command =
        Command::new("app").arg(global).subcommand(Command::new("run").arg(arg!(--output <FILE>)));
    let got = ours(&command, "run.output = 'out.txt'", "run").unwrap();
    assert_eq!(dump(&got), dump(&plain(&command, "run --output out.txt").unwrap()));
}

#[test]
fn an_empty_list_replaces_a_default_and_is_still_in_the_matches() {
    let command = Command::new("app")
        .args([arg!(--tag <T> ...).default_value("built-in"), arg!(--all).conflicts_with("tag")]);
    let count = |line: &str| {
        ours(&command, "tag = []", line).unwrap().get_many::<String>("tag").unwrap().count()
    };
    assert_eq!((count(""), count("--all")), (0, 1));
}

#[test]
fn the_programs_own_no_config_may_come_from_its_variable() {
    let off = arg!(--"no-config").env("NO_CONFIG").value_parser(BoolishValueParser::new());
    let command = Command::new("app").args([off, arg!(--port <P>)]);
    let has_port = |line: &str| ours(&command, "port = 1", line).unwrap().contains_id("port");
    assert_eq!((has_port("NO_CONFIG=1"), has_port("NO_CONFIG=0")), (false, true));
}

#[test]
fn set_true_on_an_optional_path_is_its_bare_form() {
    let share = arg!(--share[DIR]).value_parser(value_parser!(std::path::PathBuf));
    let sandbox = Sandbox::new();
    sandbox
        .resolve(Underlay::new(Command::new("app").arg(share)), "--configure set share true")
        .unwrap_err();
    assert_eq!(sandbox.read(USER), "share = true\n");
}

//! What `Underlay::audit` tells an author, and what it leaves alone.

use clap::{Arg, ArgAction, Command, ValueHint, arg, value_parser};
use underlay::{Place, Setting, Underlay};

use crate::support::assert_has;

/// The first word of each finding.
fn subjects(underlay: Underlay) -> Vec<String> {
    underlay.audit().iter().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

fn of(args: impl IntoIterator<Item = Arg>) -> Underlay {
    Underlay::new(Command::new("app").args(args))
}

#[test]
fn actions_are_found_and_settings_that_sound_like_them_are_not() {
    let flag = |name: &'static str| Arg::new(name).long(name).action(ArgAction::SetTrue);
    let actions = ["clear-cache", "show-paths", "print-manpage", "check", "force", "force-push"];
    assert_eq!(subjects(of(actions.map(flag))), actions.map(|name| format!("--{name}")));
    assert_eq!(subjects(of([arg!(--generate <KIND>)])), ["--generate"]);

    let settings =
        ["force-colors", "check-status", "show-hidden", "print-errors", "clear"].map(flag);
    assert_eq!(of(settings).audit(), [""; 0]);
    assert_eq!(of([flag("dirs-first").help("List directories before files")]).audit(), [""; 0]);
}

#[test]
fn a_capital_in_the_name_would_miss_the_users_folder() {
    let underlay = || Underlay::new(Command::new("Dust"));
    assert_has(&underlay().audit().concat(), &["named 'Dust'", r#"name("dust")"#]);
    assert_eq!(underlay().places([Place::standard()]).audit(), [""; 0]);
}

#[test]
fn text_that_is_hinted_as_a_path_needs_a_decision() {
    let hinted = || of([arg!(--skip <NAME>).value_hint(ValueHint::DirPath)]);
    assert_has(&hinted().audit().concat(), &["--skip", "relative to its file", "verbatim()"]);
    for mark in [Setting::new().verbatim(), Setting::new().path()] {
        assert_eq!(hinted().setting("skip", mark).audit(), [""; 0]);
    }
    assert_eq!(
        of([arg!(--out <DIR>).value_parser(value_parser!(std::path::PathBuf))]).audit(),
        [""; 0]
    );
}

#[test]
fn what_several_commands_share_is_said_once_and_settled_by_one_line() {
    let child = |name| Command::new(name).args([arg!(--force), arg!(--dir <D> "Like APP_DIR")]);
    let underlay = || Underlay::new(Command::new("app").subcommands([child("a"), child("b")]));
    assert_eq!(subjects(underlay()), ["--force", "the"]);
    assert_has(&underlay().audit()[0], &[r#".setting("force""#]);
    assert_eq!(subjects(underlay().setting("force", Setting::new().argv_only())), ["the"]);
}

#[test]
fn each_relation_among_a_thousand_options_is_found_with_its_cause() {
    let option = |number: usize| {
        let arg = Arg::new(format!("o{number}")).long(format!("o{number}"));
        match number {
            3 => arg.requires("o998").conflicts_with("o4"),
            4 => arg.value_parser(["a", "b"]),
            500 => arg.default_value("1").default_value_if("o4", "b", "2"),
            700 => arg.required_if_eq("o4", "a").overrides_with("o3"),
            _ if number % 2 == 1 => {
                arg.action(ArgAction::SetTrue).overrides_with(format!("o{}", number - 1))
            }
            _ => arg.default_value("x"),
        }
    };
    let advice = of((0..1000).map(option)).audit();
    let firsts: Vec<&str> = advice.iter().map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(
        firsts,
        [
            "--o500 has a default that --o4 changes",
            "--o700 is required by --o4",
            "--o998 is required by --o3"
        ]
    );
}

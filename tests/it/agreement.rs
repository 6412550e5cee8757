//! Properties over generated programs: we agree with clap, help agrees with a run, and the layers agree with each other.

use std::sync::{Arc, Mutex};

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use proptest::prelude::*;
use underlay::{Origin, Snapshot, Underlay};

use crate::generate::{self, Dice, dump, occurrences};
use crate::support::{Sandbox, seeded};

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 200..400)
}

fn levels(matches: &ArgMatches) -> impl Iterator<Item = &ArgMatches> {
    std::iter::successors(Some(matches), |matches| matches.subcommand().map(|(_, below)| below))
}

/// With the variables that the generated options name as their own.
fn snapshot(line: Vec<String>) -> Snapshot {
    let own = std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG_"));
    own.fold(Snapshot::new(line), |snapshot, (name, value)| snapshot.var(name, value))
}

/// All that a program or its user is told: the ids in order with their sources, or the error.
fn told(result: Result<&ArgMatches, (i32, String)>) -> String {
    match result {
        Ok(matches) => {
            let ids = |level: &ArgMatches| {
                level
                    .ids()
                    .map(|id| {
                        format!(
                            "{id}:{} ",
                            level.try_contains_id(id.as_str()).is_ok()
                                && level.value_source(id.as_str())
                                    == Some(ValueSource::EnvVariable)
                        )
                    })
                    .collect::<String>()
            };
            levels(matches).map(ids).chain(occurrences(matches)).collect::<Vec<_>>().join("\n")
        }
        // Help is annotated, and our own names may be listed or suggested.
        Err((status, text)) if !text.starts_with("error:") => format!("{status} help"),
        Err((status, text)) => format!("{status} {}", text.replace(", config, completions", "")),
    }
}

/// The commands that clap went through, an external one aside.
fn path(mut command: &Command, matches: &ArgMatches) -> Vec<String> {
    let known = |matches: &ArgMatches| {
        let (name, below) = matches.subcommand()?;
        command = command.find_subcommand(name).filter(|_| below.ids().all(|id| id != ""))?;
        Some(name.to_owned())
    };
    levels(matches).map_while(known).collect()
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn with_no_layers_we_are_plain_clap(program in bytes(), words in bytes()) {
        let command = generate::command(&mut Dice(program.iter()), "app", 0);
        let words = generate::line(&mut Dice(words.iter()), &command);
        let line = |start: &[&str]| start.iter().map(|word| (*word).to_owned()).chain(words.clone()).collect::<Vec<_>>();
        let plain = command.clone().try_get_matches_from(line(&["app"]));
        prop_assert_eq!(told(plain.as_ref().map_err(|error| (error.exit_code(), error.to_string()))), told(Underlay::new(command.clone()).try_resolve(&snapshot(line(&["app"]))).as_ref().map(|ours| ours.matches()).map_err(|error| (error.exit_code(), error.to_string()))), "{:?}", line(&["app"]));
        // One of our options makes pass 1 write the line anew, which tests its reading of every word.
        for start in [&["app"][..], &["app", "--no-config"]] {
            let ours = Underlay::new(command.clone()).try_resolve(&snapshot(line(start)));
            let (Ok(plain), Ok(ours)) = (&plain, &ours) else {
                prop_assert_eq!(plain.is_ok(), ours.is_ok(), "{:?}\n{:?}\n{:?}", line(start), plain.as_ref().map_err(ToString::to_string).map(dump), ours);
                continue;
            };
            prop_assert_eq!(dump(plain), dump(ours.matches()), "{:?}", line(start));
            prop_assert_eq!(ours.command(), path(&command, plain), "{:?}", line(start));
            for level in levels(plain).take(ours.command().len() + 1) {
                let typed = level.ids().filter(|id| !id.as_str().starts_with("group") && level.try_contains_id(id.as_str()).is_ok() && level.value_source(id.as_str()) == Some(ValueSource::CommandLine));
                for id in typed {
                    prop_assert_eq!(ours.origin(id.as_str()), Some(&Origin::Argv), "{} in {:?}", id, line(start));
                }
            }
        }
    }
}

/// The text of a config value that suits `arg`, for a variable and for a file.
fn configured(dice: &mut Dice<'_>, arg: &Arg) -> &'static str {
    match arg.get_action() {
        ArgAction::SetTrue | ArgAction::SetFalse => dice.pick(&["true", "yes", "off"]),
        ArgAction::Count => dice.pick(&["0", "2"]),
        _ if arg.get_num_args() == Some(2.into()) => dice.pick(&["p,q", "-p,--"]),
        _ => dice.pick(&["v", "-v", "--", "run", "p,q", "end"]),
    }
}

proptest! {
    #![proptest_config(seeded(1200))]

    #[test]
    fn help_shows_the_value_that_a_run_gets(program in bytes(), choices in bytes()) {
        let command = generate::command(&mut Dice(program.iter()), "app", 0).disable_colored_help(true);
        let dice = &mut Dice(choices.iter());
        let child = command.get_subcommands().next().filter(|_| dice.one_in(2));
        let mut options: Vec<&Arg> = command.get_arguments().filter(|arg| !arg.is_positional()).filter(|arg| child.is_none() || arg.is_global_set()).collect();
        options.extend(child.into_iter().flat_map(Command::get_arguments).filter(|arg| !arg.is_positional()));
        let (mut file, mut variables) = (String::new(), String::new());
        for arg in &options {
            match dice.below(4) {
                0 => file += &format!("{} = \"{}\"\n", arg.get_id(), configured(dice, arg)),
                1 => variables += &format!("APP_{}={} ", arg.get_id().as_str().to_uppercase(), configured(dice, arg)),
                _ => {}
            }
        }
        let typed = options.iter().find(|arg| !arg.get_action().takes_values() && arg.get_long().is_some() && dice.one_in(3)).map(|arg| arg.get_id().as_str());
        let sandbox = Sandbox::new().file("f.toml", &file);
        let line = format!("{variables} --config f.toml {} {}", child.map_or("", Command::get_name), typed.map(|id| format!("--{id}")).unwrap_or_default());
        let run = sandbox.resolve(Underlay::new(command.clone()), &line);
        prop_assume!(run.is_ok());
        let (run, help) = (run.unwrap(), sandbox.resolve(Underlay::new(command.clone()), &format!("{line} --help")).unwrap_err().to_string());
        let matches = levels(run.matches()).last().unwrap();
        for arg in options.iter().filter(|arg| typed != Some(arg.get_id().as_str()) && !arg.is_hide_default_value_set()) {
            let id = arg.get_id().as_str();
            let row = help.lines().find(|row| row.starts_with(&format!("  -{}", arg.get_short().unwrap()))).unwrap();
            let shown = row.split_once("[default: ").map(|(_, rest)| rest.split(']').next().unwrap().split(", from").next().unwrap().replace('"', ""));
            let (got, unsaid) = match arg.get_action() {
                ArgAction::SetTrue => (matches.get_raw(id).unwrap().next().map(|raw| raw.display().to_string()), Some("false")),
                ArgAction::SetFalse => (Some((!matches.get_flag(id)).to_string()), Some("false")),
                ArgAction::Count => (Some(matches.get_count(id).to_string()), Some("0")),
                _ => (matches.get_many::<String>(id).map(|values| values.cloned().collect::<Vec<_>>().join(", ")), None),
            };
            prop_assert_eq!(shown.or(unsaid.map(Into::into)), got, "{}\n{}\n{}", line, file, help);
            let origin = run.origin(id).unwrap();
            prop_assert_eq!(row.contains(&format!("from {origin}")), *origin != Origin::Default, "{}", row);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_value_parses_the_same_from_every_layer(kind in 0..5usize, text in "[-+0-9.e_x]{1,5}|[^\\x00]{1,12}|-[-a-z=]{0,5}|[0-9]{1,3}") {
        let arg = Arg::new("value").long("value");
        let arg = [arg.clone(), arg.clone().value_parser(clap::value_parser!(u8)), arg.clone().value_parser(clap::value_parser!(f64)), arg.clone().value_parser(["7", "-a", "007"]), arg.require_equals(true).num_args(0..=1)][kind].clone();
        // Space around a number is dropped in a file or a variable.
        prop_assume!(!matches!(kind, 1 | 2) || text.trim() == text);
        let sandbox = Sandbox::new().file("f.toml", format!("value = {}", serde_json::to_string(&text).unwrap().replace('\u{7f}', "\\u007f")));
        let base = sandbox.snapshot("");
        let lines = [base.clone().args(["app".to_owned(), format!("--value={text}")]), base.clone().args(["app", "--config", "f.toml"]), base.var("APP_VALUE", &text)];
        let [typed, file, variable] = lines.map(|line| Underlay::new(Command::new("app").arg(&arg)).try_resolve(&line).ok().map(|run| dump(run.matches())));
        prop_assert_eq!(&typed, &file);
        prop_assert_eq!(&typed, &variable);
        prop_assert!(typed.is_some() || matches!(kind, 1..=3));
    }
}

/// A config value for `arg`, and the words that would give it on the line.
fn both_ways(dice: &mut Dice<'_>, arg: &Arg) -> (String, Vec<String>) {
    let name = format!("-{}", arg.get_short().unwrap());
    let range = arg.get_num_args().unwrap_or_default();
    let mut occurrence = || match (range.min_values(), range.max_values()) {
        (_, 1) => vec![dice.pick(&["v", "w x", "=", "é"])],
        (2, _) => vec!["p", "q"],
        _ => dice.pick(&[&["p"][..], &["p", "q", "t"]]).to_vec(),
    };
    let all = match arg.get_action() {
        ArgAction::SetTrue | ArgAction::SetFalse => return ("true".into(), vec![name]),
        ArgAction::Count => return ("2".into(), vec![name.clone(), name]),
        ArgAction::Append => vec![occurrence(), occurrence()],
        _ => vec![occurrence()],
    };
    let typed = |values: &Vec<&str>| match values[..] {
        [only] => vec![format!("{name}={only}")],
        _ => std::iter::once(&*name)
            .chain(values.iter().copied())
            .chain(arg.get_value_terminator().map(|end| end.as_str()))
            .map(str::to_owned)
            .collect(),
    };
    let written = match &all[..] {
        [only] if range.max_values() == 1 => serde_json::json!(only[0]),
        [only] => serde_json::json!(only),
        _ => serde_json::json!(all),
    };
    (written.to_string(), all.iter().flat_map(typed).collect())
}

/// `command` with a parser that counts its calls on every option that takes text.
fn counting(command: Command, calls: &Arc<Mutex<Vec<String>>>) -> Command {
    let counted = |arg: Arg| {
        let (calls, id) = (calls.clone(), arg.get_id().clone());
        let parser = move |text: &str| -> Result<String, String> {
            calls.lock().unwrap().push(format!("{id}={text}"));
            if text == "bad" { Err("it is bad".into()) } else { Ok(text.to_owned()) }
        };
        if arg.get_action().takes_values() { arg.value_parser(parser) } else { arg }
    };
    command.mut_args(counted).mut_subcommands(|child| counting(child, calls))
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_configured_value_gives_the_matches_of_typing_it(program in bytes(), choices in bytes()) {
        let command = generate::command(&mut Dice(program.iter()), "app", 0).ignore_errors(false).arg_required_else_help(false);
        let dice = &mut Dice(choices.iter());
        let options: Vec<&Arg> = command.get_arguments().filter(|arg| !arg.is_positional()).collect();
        prop_assume!(!options.is_empty());
        let arg = dice.pick(&options);
        // The only option overrides itself, and a list's items must not be lost to that.
        prop_assume!(options.len() > 1 || !matches!(arg.get_action(), ArgAction::Append));
        let (written, typed) = both_ways(dice, arg);
        let rest = if command.get_positionals().next().is_some() { vec!["--", "a", "b"] } else { vec![] };
        // The same option, where typing it is never mistaken for something else.
        let typeable = command.clone().mut_args(|arg| arg.env(None).allow_hyphen_values(false));
        let plain = typeable.try_get_matches_from(["app"].into_iter().chain(typed.iter().map(String::as_str)).chain(rest.clone()));
        prop_assume!(plain.is_ok());
        let sandbox = Sandbox::new().file("home/.config/app/config.toml", format!("{} = {written}", arg.get_id()));
        let ours = sandbox.resolve(Underlay::new(command.clone()), &rest.join(" "));
        prop_assert_eq!(ours.map(|ours| occurrences(ours.matches())).map_err(|error| error.to_string()), Ok(occurrences(&plain.unwrap())), "{}", written);
    }

    #[test]
    fn a_parser_runs_once_for_each_value_and_only_in_a_run(program in bytes(), choices in bytes()) {
        let (calls, dice) = (Arc::default(), &mut Dice(choices.iter()));
        let command = counting(generate::command(&mut Dice(program.iter()), "app", 0), &calls);
        let below = command.get_subcommands().flat_map(Command::get_arguments);
        let options = command.get_arguments().chain(below).filter(|arg| !arg.is_positional() && arg.get_action().takes_values());
        let keys: std::collections::BTreeMap<&str, &str> = options.map(|arg| (arg.get_id().as_str(), if arg.get_num_args() == Some(2.into()) { r#"["set1", "set2"]"# } else { dice.pick(&["'set1'", "'set1'", "'set1'", "'bad'"]) })).collect();
        let sandbox = Sandbox::new().file("home/.config/app/config.toml", keys.iter().map(|(key, value)| format!("{key} = {value}\n")).collect::<String>());
        let line = shell_words::join(generate::line(dice, &command));
        let calls_of = |line: &str| {
            let result = sandbox.resolve(Underlay::new(command.clone()), line);
            (result.is_err_and(|error| error.exit_code() == 0), std::mem::take(&mut *calls.lock().unwrap()))
        };
        let key = keys.keys().next().unwrap_or(&"none");
        let tab = format!("--underlay-complete 1 shell=fish {}", shell_words::quote(&format!("before=app {line} -")));
        for look in [&format!("{line} --help"), &tab, "--configure list", "--configure check", "--configure diff", &format!("--configure explain {key}"), &format!("--configure set --file other.toml {key} new")] {
            let (is_answered, calls) = calls_of(look);
            // After `--`, or as a value, `--help` asks for a run.
            prop_assert!(calls.is_empty() || look.ends_with("--help") && !is_answered, "{}: {}", look, calls.join(" "));
        }
        let configured: Vec<String> = calls_of(&line).1.into_iter().filter(|call| call.contains("=set") || call.contains("=bad")).collect();
        let distinct: std::collections::BTreeSet<&String> = configured.iter().collect();
        prop_assert_eq!(distinct.len(), configured.len(), "{}: {}", line, configured.join(" "));
    }
}

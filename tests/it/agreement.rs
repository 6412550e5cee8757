//! Properties over generated programs: we agree with clap, help agrees with a run, and the layers agree with each other.

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use proptest::prelude::*;
use underlay::{Origin, Snapshot, Underlay};

use crate::generate::{self, Dice, dump};
use crate::support::{Sandbox, seeded};

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 200..400)
}

fn levels(matches: &ArgMatches) -> impl Iterator<Item = &ArgMatches> {
    std::iter::successors(Some(matches), |matches| matches.subcommand().map(|(_, below)| below))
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
        // One of our options makes pass 1 write the line anew, which tests its reading of every word.
        for start in [&["app"][..], &["app", "--no-config"]] {
            let ours = Underlay::new(command.clone()).try_resolve(&Snapshot::new(line(start)));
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
        let typed = options.iter().find(|arg| !arg.get_action().takes_values() && dice.one_in(3)).map(|arg| arg.get_id().as_str());
        let sandbox = Sandbox::new().file("f.toml", &file);
        let line = format!("{variables} --config f.toml {} {}", child.map_or("", Command::get_name), typed.map(|id| format!("--{id}")).unwrap_or_default());
        let run = sandbox.resolve(Underlay::new(command.clone()), &line);
        prop_assume!(run.is_ok());
        let (run, help) = (run.unwrap(), sandbox.resolve(Underlay::new(command.clone()), &format!("{line} --help")).unwrap_err().to_string());
        let matches = levels(run.matches()).last().unwrap();
        for arg in options.iter().filter(|arg| typed != Some(arg.get_id().as_str())) {
            let id = arg.get_id().as_str();
            let row = help.lines().find(|row| row.contains(&format!(", --{id}"))).unwrap();
            let shown = row.split_once("[default: ").map(|(_, rest)| rest.split(']').next().unwrap().split(", from").next().unwrap().replace('"', ""));
            let (got, unsaid) = match arg.get_action() {
                ArgAction::SetTrue => (Some(matches.get_flag(id).to_string()), Some("false")),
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

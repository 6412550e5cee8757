//! The one changed line does no harm, on definitions in the shapes that real programs have.

use std::sync::atomic::{AtomicUsize, Ordering};

use clap::builder::{BoolishValueParser, TypedValueParser as _};
use clap::{Arg, ArgAction, Command, Parser, ValueHint, arg, value_parser};
use underlay::{Layered, Marked, Precedence, Setting, Snapshot, Underlay};

use crate::generate::occurrences;
use crate::support::{Sandbox, assert_has};

const USER: &str = "home/.config/app/config.toml";

fn app(args: impl IntoIterator<Item = Arg>) -> Command {
    Command::new("app").args(args)
}

/// The occurrences or the answer or the error, then the warnings.
fn outcome(underlay: Underlay, config: &str, line: &str) -> String {
    let (text, warnings) = match Sandbox::new().file(USER, config).resolve(underlay, line) {
        Ok(resolved) => (occurrences(resolved.matches()).join("\n"), resolved.warnings().to_vec()),
        Err(error) => (error.to_string(), error.warnings().to_vec()),
    };
    warnings.iter().fold(text, |text, warning| format!("{text}\nwarning: {warning}"))
}

fn run(command: &Command, config: &str, line: &str) -> String {
    outcome(Underlay::new(command.clone()), config, line)
}

#[test]
fn a_flat_array_is_one_occurrence_and_nested_arrays_are_several() {
    let finder = app([arg!(--exec <CMD> ...).num_args(1..).allow_hyphen_values(true)]);
    let nested = r#"exec = [["wc", "{}"], ["ls"]]"#;
    assert_eq!(run(&finder, r#"exec = ["rm", "-i"]"#, ""), "exec=['rm''-i'] ");
    assert_eq!(run(&finder, nested, ""), "exec=['wc''{}']['ls'] ");
    assert_eq!(run(&finder, "", r#"APP_EXEC='[["wc", "{}"], ["ls"]]'"#), "exec=['wc''{}']['ls'] ");
    assert_has(&run(&finder, nested, "--configure list"), &["[wc, {}] [ls]"]);
    assert_has(&run(&finder, nested, "--configure diff"), &[nested]);
}

#[test]
fn any_configured_value_can_be_dropped_on_the_line() {
    let command = app([arg!(--port <P>).default_value("80"), arg!(niceness: -n <N>)]);
    assert_eq!(run(&command, "port = 81\nniceness = 5", "--no-port --no-niceness"), "port=['80'] ");
    assert_has(&run(&command, "port = 81", "--help"), &["--no-port"]);
    assert!(!run(&command, "", "--help").contains("--no-port"));
}

#[test]
fn text_is_split_only_where_a_list_is_meant() {
    let hinted = arg!(--prepare <C> ...).value_hint(ValueHint::CommandString);
    let chooser = arg!(--chooser <C>).value_parser(value_parser!(std::path::PathBuf));
    let kept =
        arg!(--kept <K> ...).value_hint(ValueHint::FilePath).underlay(Setting::new().verbatim());
    let command =
        app([arg!(--exclude <E> ...), hinted, chooser.value_hint(ValueHint::CommandName), kept]);
    assert_eq!(run(&command, "", "APP_EXCLUDE=*.{rs,txt},tmp"), "exclude=['*.{rs,txt}']['tmp'] ");
    assert_eq!(run(&command, "prepare = 'echo a,b'", ""), "prepare=['echo a,b'] ");
    assert_eq!(
        run(&command, "chooser = 'sk'\nkept = 'a,b/c'", ""),
        "chooser=['sk'] \nkept=['a,b/c'] "
    );
    assert_has(
        &run(&command, "exclude = '1,1'", ""),
        &["['1']['1']", r#"["1", "1"]"#, r#"["1,1"]"#],
    );
}

#[test]
fn a_boolean_switches_an_option_whose_value_is_optional() {
    let color = |choices: [&'static str; 2]| {
        app([arg!(--color[W])
            .require_equals(true)
            .default_missing_value(choices[0])
            .default_value(choices[1])
            .value_parser(choices)])
    };
    assert_eq!(run(&color(["always", "never"]), "color = true", ""), "color=['always'] ");
    assert_eq!(
        run(
            &color(["always", "never"]),
            "color = false",
            "APP_COLOR=always APP_CONFIG_PRECEDENCE=file-first"
        ),
        "color=['never'] "
    );
    assert_eq!(
        run(&color(["always", "never"]), "color = true", "--configure get color"),
        "always\n"
    );
    assert_eq!(run(&color(["auto", "true"]), "color = true", ""), "color=['true'] ");
}

#[test]
fn a_short_only_option_stays_out_of_a_positional_that_takes_dashes() {
    let args = || {
        [
            arg!(niceness: -n <N> ...),
            arg!(one: -'1'),
            arg!([words] ...).trailing_var_arg(true).allow_hyphen_values(true),
        ]
    };
    let deferred = Command::new("app").defer(|app| {
        app.args([arg!(niceness: -n <N> ...), arg!([words] ...).allow_hyphen_values(true)])
    });
    for command in [app(args()), deferred] {
        assert_has(
            &run(&command, "niceness = [5, 6]", "echo hi"),
            &["niceness=['5']['6']", "words=['echo'"],
        );
    }
    assert_has(&run(&app(args()), "one = true", "echo"), &["one=['true'] true", "words=['echo']"]);
}

#[test]
fn a_bad_configured_value_stops_a_program_that_ignores_errors() {
    let own = |text: &str| Err::<String, _>(format!("no {text}"));
    for port in
        [arg!(--port <P>).value_parser(value_parser!(u16)), arg!(--port <P>).value_parser(own)]
    {
        let lenient = app([port, arg!(--"dry-run")]).ignore_errors(true);
        assert_has(&run(&lenient, "port = 'abc'", "--dry-run"), &["error:", "config.toml:1"]);
    }
}

#[test]
fn a_wrong_line_gives_no_configured_value_to_a_risky_parser() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let open = |name: &str| -> Result<String, &str> {
        CALLS.fetch_add(1, Ordering::Relaxed);
        if name == "bad" { Err("it cannot be opened") } else { Ok(name.to_owned()) }
    };
    let output = arg!(--output <F>).value_parser(open);
    let writer = app([output.clone(), arg!(--port <P>).value_parser(value_parser!(u16))]);
    for (line, said) in [
        ("--port 99999", "99999"),
        ("--oops", "--oops"),
        ("--configure check", "was not checked"),
        ("--configure set output x", "was not checked"),
    ] {
        assert_has(&run(&writer, "output = 'out'", line), &[said]);
    }
    assert_eq!(CALLS.load(Ordering::Relaxed), 0);
    assert_has(
        &run(&writer, "output = 'bad'", ""),
        &["config.toml:1: invalid value 'bad' for 'output': it cannot be opened"],
    );
    assert_eq!(CALLS.load(Ordering::Relaxed), 1);
    assert_has(
        &run(&app([output.underlay(Setting::new().pure())]), "output = 'bad'", "--configure check"),
        &["cannot be opened"],
    );
}

#[test]
fn an_own_variable_keeps_claps_meaning() {
    let sized = BoolishValueParser::new().map(|on| if on { 10usize } else { 5 });
    let command = app([
        arg!(--prefix <P>).env("APP_PREFIX").default_value("> "),
        arg!(--big).env("BIG").value_parser(sized),
    ]);
    assert_eq!(run(&command, "", "APP_PREFIX= BIG=off"), "big=['off'] 5\nprefix=[''] ");
}

#[test]
fn a_hidden_variable_is_reported_unless_someone_chose_the_order() {
    let command = app([arg!(--"dry-run")]);
    assert_has(&run(&command, "dry-run = false", "APP_DRY_RUN=true"), &["hides APP_DRY_RUN"]);
    let chosen = Underlay::new(command).precedence(Precedence::FileFirst);
    assert!(!outcome(chosen, "dry-run = false", "APP_DRY_RUN=true").contains("warning"));
}

#[test]
fn an_invalid_variable_under_an_opposites_or_an_aliass_name_is_passed_over() {
    let command = app([
        arg!(--"no-cache"),
        arg!(--jobs <N>).alias("threads").value_parser(value_parser!(u8)),
    ]);
    assert_eq!(run(&command, "", "APP_CACHE=/var/c APP_THREADS=many"), "no-cache=['false'] false");
    assert_has(
        &run(&command, "", "APP_CACHE=off APP_THREADS=2"),
        &["jobs=['2']", "no-cache=['true']"],
    );
    assert_has(&run(&command, "", "APP_JOBS=many"), &["error: APP_JOBS"]);
}

#[test]
fn our_words_take_nothing_from_the_program() {
    let cache = || Command::new("cache").arg(arg!(--port <P>).default_value("80"));
    let viewer = app([arg!([file])]).subcommand(cache());
    let external = app([]).subcommand(cache()).allow_external_subcommands(true);
    let inferring =
        app([]).subcommands([cache(), Command::new("configure")]).infer_subcommands(true);
    for (command, gets) in
        [(&viewer, "file=['config']"), (&external, "> config"), (&inferring, "> configure")]
    {
        assert_has(&run(command, "", "config"), &[gets]);
        assert_has(&run(command, "", "config list"), &["cache.port"]);
    }
    let pairs = app([arg!(--config <PAIR>).value_name("KEY=VALUE")]);
    assert_eq!(run(&pairs, "", "--config a.b=1"), "config=['a.b=1'] ");
}

#[test]
fn every_program_can_be_configured() {
    let own = app([arg!(--hidden)]).subcommand(Command::new("config"));
    for (command, is_shown) in [
        (app([arg!(--hidden)]), true),
        (own, true),
        (app([arg!(--hidden)]).subcommand(Command::new("go")), false),
    ] {
        assert_has(
            &run(&command, "hidden = true", "--configure explain hidden"),
            &["config.toml:1"],
        );
        assert_eq!(run(&command, "", "--help").contains("--configure"), is_shown);
    }
    let multicall =
        Command::new("box").multicall(true).subcommand(Command::new("ls").arg(arg!(--all)));
    let answer =
        Underlay::new(multicall).try_resolve(&Snapshot::new(["ls", "--configure", "list"]));
    assert_has(&answer.unwrap_err().to_string(), &["ls.all"]);
}

#[test]
fn a_cargo_plugin_is_named_for_its_command() {
    let tidy = Command::new("tidy").args([arg!(--home <H>), arg!(--port <P>)]);
    let plugin = Command::new("cargo").bin_name("cargo").subcommand(tidy);
    assert_eq!(run(&plugin, "", "CARGO_HOME=/c CARGO_TIDY_PORT=81 tidy"), "> tidy\nport=['81'] ");
    assert_has(&run(&plugin, "", "tidy --help"), &["CARGO_TIDY_PORT", "--configure"]);
    assert_has(&run(&plugin, "", "tidy --configure path"), &[".config/cargo-tidy/"]);
}

#[test]
fn indices_rise_with_the_layer() {
    let sandbox = Sandbox::new().file(USER, "c = true\nb = true").file("high.toml", "a = true");
    let command = app([arg!(--a), arg!(--b), arg!(--c), arg!(--d), arg!(--e)]);
    let resolved =
        sandbox.resolve(Underlay::new(command), "APP_E=1 --d --config high.toml").unwrap();
    assert!(
        ["e", "c", "b", "a", "d"].map(|id| resolved.matches().index_of(id).unwrap()).is_sorted()
    );
}

#[test]
fn keys_that_differ_only_in_case_are_distinct() {
    let lister = app([arg!(x: -x), arg!(X: -X)]);
    assert_eq!(run(&lister, "x = true", "APP_X=1"), "X=['false'] false\nx=['true'] true");
    assert_eq!(run(&lister, "X = true", ""), "X=['true'] true\nx=['false'] false");
}

#[test]
fn a_value_waits_for_a_flag_but_not_for_another_value() {
    let modes = app([
        arg!(--list),
        arg!(--team <T>).requires("list"),
        arg!(--cert <C>).requires("key"),
        arg!(--key <K>),
    ]);
    assert_eq!(run(&modes, "team = 'a'", ""), "list=['false'] false");
    assert_has(&run(&modes, "team = 'a'", "--list"), &["team=['a']"]);
    assert_has(&run(&modes, "team = 'a'", "--configure explain team"), &["waiting for --list"]);
    let error = run(&modes, "cert = 'c'", "");
    assert_has(&error, &["--key", "config.toml:1", "Usage: app --key <K>\n"]);
}

#[test]
fn no_parser_hides_a_conflict_and_no_command_is_guessed() {
    let borrowed =
        |text: &str| Ok::<std::borrow::Cow<'static, str>, String>(text.to_owned().into());
    let command = app([arg!(--tls), arg!(--name <N>).conflicts_with("tls").value_parser(borrowed)]);
    assert_eq!(run(&command, "name = 'x'", "--tls"), "tls=['true'] true");
    let destroyer = app([]).subcommand(Command::new("destroy").arg(arg!(--"dry-run")));
    assert_has(&run(&destroyer, "destroy.dry-run = true", "des"), &["unrecognized subcommand"]);
    assert_has(
        &run(&destroyer.infer_subcommands(true), "destroy.dry-run = true", "des"),
        &["dry-run=['true']"],
    );
}

#[test]
fn an_abbreviation_works_beside_help() {
    let command = app([arg!(--concurrency <N>)]).infer_long_args(true);
    assert_has(&run(&command, "", "--con 1 --help"), &["Options:"]);
}

#[test]
fn tab_offers_a_hidden_opposite_of_what_is_configured() {
    let command = app([arg!(--hidden), arg!(--"no-hidden").overrides_with("hidden").hide(true)]);
    let tab = "--underlay-complete 1 shell=fish 'before=app --no-h'";
    assert_has(&run(&command, "hidden = true", tab), &["--no-hidden"]);
    assert!(!run(&command, "", tab).contains("--no-hidden"));
}

#[test]
fn an_error_of_the_programs_own_type_keeps_its_usage_line() {
    struct Picky;
    impl clap::FromArgMatches for Picky {
        fn from_arg_matches(_: &clap::ArgMatches) -> Result<Self, clap::Error> {
            Err(clap::Error::raw(clap::error::ErrorKind::InvalidValue, "not like that"))
        }
        fn update_from_arg_matches(&mut self, _: &clap::ArgMatches) -> Result<(), clap::Error> {
            Ok(())
        }
    }
    impl clap::CommandFactory for Picky {
        fn command() -> Command {
            app([arg!(--a)])
        }
        fn command_for_update() -> Command {
            Self::command()
        }
    }
    impl Parser for Picky {}
    let ours = Picky::try_parse_layered(&Snapshot::new(["other"])).err().unwrap();
    let plain = Picky::try_parse_from(["other"]).err().unwrap();
    assert_eq!(ours.to_string(), plain.to_string());
    assert_eq!(ours.into_clap().kind(), plain.kind());
}

#[test]
fn the_author_chooses_what_is_layered_and_which_variables_are_read() {
    let command = app([
        arg!(--a <A>),
        arg!(--b <B>).env("B"),
        arg!(--"config-dir"),
        arg!(--c <C>).underlay(Setting::new().no_variable()),
    ]);
    let only = || Underlay::new(command.clone()).only(["a"]);
    assert_eq!(
        outcome(only(), "", "APP_A=1 B=2 APP_CONFIG_DIR=/x"),
        "a=['1'] \nb=['2'] \nconfig-dir=['false'] false"
    );
    assert_has(&outcome(only(), "b = 1", ""), &["unknown key 'b'"]);
    let reserved =
        || Underlay::new(command.clone()).reserve_variables(["APP_CONFIG_DIR", "APP_CONFIG"]);
    let line = "APP_CONFIG_DIR=/x APP_CONFIG=/y APP_C=1";
    assert_eq!(outcome(reserved(), "", line), "config-dir=['false'] false");
    assert_has(&outcome(reserved(), "", &format!("{line} --configure check")), &["No faults"]);
    let help = outcome(reserved(), "", "--help");
    assert!(help.contains("APP_A") && !help.contains("APP_CONFIG_DIR") && !help.contains("APP_C]"));
}

#[test]
fn a_hidden_default_hides_only_configured_free_text() {
    let hidden = |arg: Arg| arg.hide_default_value(true);
    let command = app([
        hidden(arg!(--level <L>).value_parser(value_parser!(u8))),
        hidden(arg!(--word <W>)),
        arg!(--token <T>).underlay(Setting::new().public()),
    ]);
    assert_has(&run(&command, "", "--level ten"), &["'ten'"]);
    assert_has(
        &run(&command, "level = 3\nword = 'w'\ntoken = 'eof'", "-h"),
        &["default: 3,", "default: ***,", "default: eof,"],
    );
}

#[test]
fn the_audit_lists_each_decision_until_it_is_made() {
    let command = app([
        arg!(--"list-themes"),
        arg!(--pager <P>),
        arg!(--token <T>),
        arg!(--dir <D> "Like APP_DIR"),
        arg!(--wipe).requires("sure"),
        arg!(--sure),
        arg!(--tls),
        arg!(--port <P>).default_value_if("tls", "true", "443"),
        arg!(--verbose).action(ArgAction::Count),
        arg!(--"cache-dir" "Show the cache's folder"),
    ]);
    let advice = Underlay::new(command.clone()).audit();
    let subjects: Vec<&str> = advice.iter().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(
        subjects,
        ["--list-themes", "--pager", "--token", "--sure", "--port", "--cache-dir", "the"]
    );
    assert_has(&advice[6], &[r#".reserve_variables(["APP_DIR"])"#]);
    let settled = Underlay::new(command)
        .reserve_variables(["APP_DIR"])
        .setting("list-themes", Setting::new().argv_only())
        .setting("pager", Setting::new().trusted())
        .setting("token", Setting::new().secret())
        .setting("sure", Setting::new().argv_only())
        .setting("cache-dir", Setting::new().argv_only())
        .setting("port", Setting::new().layered());
    assert_eq!(settled.audit(), [""; 0]);
}

#[test]
fn a_program_can_keep_its_own_completions_option_and_claps_errors() {
    let underlay = || Underlay::new(app([arg!(--all)]));
    assert_has(&underlay().completion_script("zsh").unwrap(), &["#compdef app"]);
    assert_has(&underlay().completion_script("elvish").unwrap(), &["arg-completer"]);
    let answer = underlay().try_resolve(&Snapshot::new(["app", "--configure", "get", "all"]));
    let answer = answer.unwrap_err().into_clap();
    assert_eq!((answer.exit_code(), answer.to_string()), (0, "false\n".to_owned()));
}

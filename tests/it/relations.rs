//! A configured value acts as if typed, and yields to a higher layer, in any clap program.

use std::ffi::OsString;
#[cfg(unix)]
use std::os::unix::ffi::OsStringExt as _;

use clap::{Arg, ArgAction, ArgGroup, Args, Command, Parser, arg};
use underlay::{
    Addition, BoxError, ErrorKind, Layered, Origin, Rank, Setting, Snapshot, Source, Underlay,
};

use crate::generate::dump;
use crate::support::{Sandbox, assert_has};

const USER: &str = "home/.config/app/config.conf";

fn app(args: impl IntoIterator<Item = Arg>) -> Command {
    Command::new("app").args(args)
}

/// With `config` and `line`, the program gets what plain clap gives it for `typed`.
#[track_caller]
fn same(command: &Command, config: &str, line: &str, typed: &str) {
    same_with(Underlay::new(command.clone()), command, config, line, typed);
}

#[track_caller]
fn same_with(underlay: Underlay, command: &Command, config: &str, line: &str, typed: &str) {
    let resolved = Sandbox::new().file(USER, config).resolve(underlay, line).unwrap();
    let plain = command
        .clone()
        .try_get_matches_from(shell_words::split(&format!("app {typed}")).unwrap())
        .unwrap();
    assert_eq!(dump(resolved.matches()), dump(&plain));
    assert_eq!(resolved.warnings(), [""; 0]);
}

fn error(command: &Command, config: &str, line: &str) -> String {
    Sandbox::new()
        .file(USER, config)
        .resolve(Underlay::new(command.clone()), line)
        .unwrap_err()
        .to_string()
}

#[test]
fn it_satisfies_every_kind_of_requirement() {
    same(&app([arg!(--a <A>).required(true)]), "a = 1", "", "--a 1");
    same(&app([arg!(--a).requires("b"), arg!(--b <B>)]), "b = 1", "--a", "--a --b 1");
    same(&app([arg!(--a <A>).required_unless_present("b"), arg!(--b)]), "b = on", "", "--b");
    same(
        &app([arg!(--a), arg!(--b)]).group(ArgGroup::new("group").args(["a", "b"]).required(true)),
        "",
        "APP_B=1",
        "--b",
    );
    assert_has(
        &error(&app([arg!(--a).required(true)]), "a = false", ""),
        &["--a", "or set APP_A, or a in a config file"],
    );
}

#[test]
fn it_triggers_requirements_and_conditional_defaults() {
    let needs = app([arg!(--a).requires("b"), arg!(--b <B>)]);
    assert_has(&error(&needs, "\na = true", ""), &["--b <B>", "needed by 'a'", "config.conf:2"]);
    same(&needs, "a = false", "", "");
    let implies = app([
        arg!(--mode <M>),
        arg!(--port <P>).default_value("80").default_value_if("mode", "tls", "443"),
    ]);
    same(&implies, "mode = tls", "", "--mode tls");
    assert_has(&error(&implies, "mode = tls", "-h"), &["[default: 443]"]);
}

#[test]
fn it_fills_an_optional_flattened_struct() {
    #[derive(Args, Debug, PartialEq)]
    struct Tls {
        #[arg(long, global = true)]
        cert: Option<String>,
    }
    #[derive(clap::Subcommand)]
    enum Sub {
        Go,
    }
    #[derive(Parser)]
    #[command(name = "app")]
    struct Cli {
        #[command(flatten)]
        tls: Option<Tls>,
        #[command(subcommand)]
        _sub: Sub,
    }
    let line = Snapshot::new(["app", "go"]);
    assert_eq!(Cli::try_parse_layered(&line).unwrap().tls, None);
    assert_eq!(
        Cli::try_parse_layered(&line.var("APP_GO_CERT", "c")).unwrap().tls,
        Some(Tls { cert: Some("c".into()) })
    );
}

#[test]
fn it_yields_in_every_kind_of_conflict() {
    let plain = || app([arg!(--a), arg!(--b)]);
    let commands = [
        app([arg!(--a).conflicts_with("b"), arg!(--b)]),
        app([arg!(--a), arg!(--b).overrides_with("a")]),
        app([arg!(--a).exclusive(true), arg!(--b)]),
        plain().group(ArgGroup::new("group").args(["a", "b"])),
        plain().group(ArgGroup::new("group").arg("a").conflicts_with("b")),
        app([arg!(--a).global(true).conflicts_with("group"), arg!(--b).group("group")]),
    ];
    for command in &commands {
        same(command, "a = true", "--b", "--b");
        same(command, "b = true", "--a", "--a");
        same(command, "a = true", "APP_B=1", "--a");
        same(command, "a = true", "APP_B=1 APP_CONFIG_PRECEDENCE=env-first", "--b");
        same(command, "a = true\nb = false", "", "--a");
        assert_has(
            &error(command, "a = true\nb = true", ""),
            &["'b' cannot be used with 'a'", "config.conf:1", "config.conf:2"],
        );
        assert_has(&error(command, "", "APP_A=1 APP_B=1"), &["APP_A", "APP_B"]);
    }
    let either =
        app([arg!(--a <A>)]).args_conflicts_with_subcommands(true).subcommand(Command::new("go"));
    same(&either, "a = 1", "go", "go");
    same(&either, "a = 1", "", "--a 1");
}

#[test]
fn every_shape_of_option_takes_a_configured_value() {
    let pair = || Arg::new("a").long("a").num_args(2).allow_hyphen_values(true);
    for (arg, config, typed) in [
        (arg!(--a).action(ArgAction::SetFalse), "a = yes", "--a"),
        (arg!(a: -a ...), "a = 3", "-aaa"),
        (Arg::new("short").short('s'), "short = =x", "-s==x"),
        (arg!(--a <A>), "a = --help", "--a=--help"),
        (arg!(--a <A>).require_equals(true), "a = -1", "--a=-1"),
        (arg!(--a[A]).default_missing_value("bare"), "a", "--a --"),
        (arg!(--a <A>).alias("old"), "OLD = 1", "--a 1"),
        (arg!(--a <A>).value_parser(clap::value_parser!(bool)), "a = Off", "--a false"),
        (arg!(--a <A>).value_parser(clap::value_parser!(u32)), "a = 0x1_0", "--a 16"),
        (arg!(--a <A>).value_delimiter(':'), "a = x,y:z", "--a x,y:z"),
        (
            Arg::new("a").long("a").action(ArgAction::Set).num_args(0).default_missing_value("on"),
            "a = true",
            "--a",
        ),
        (pair(), "a = [\"-x\", \"--\"]", "--a -x --"),
        (pair().action(ArgAction::Append), "a = 1,2,3,4", "--a 1 2 --a 3 4"),
        (pair().action(ArgAction::Append), "a = [[1, 2], [3, 4]]", "--a 1 2 --a 3 4"),
    ] {
        same(&app([arg, arg!([word])]), config, "w", &format!("{typed} w"));
    }
    assert_has(
        &error(&app([pair()]), "a = 1,2,3", ""),
        &["config.conf:1", "expected 2 values at a time, found 3"],
    );
}

#[test]
fn lists_replace_append_and_keep_their_items_whole() {
    let list = |arg: Arg, append: bool, config: &str, line: &str| {
        let underlay = Underlay::new(app([arg]))
            .setting("a", if append { Setting::new().append() } else { Setting::new() });
        let resolved = Sandbox::new().file(USER, config).resolve(underlay, line).unwrap();
        resolved
            .matches()
            .get_many::<String>("a")
            .into_iter()
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
    };
    let split = || arg!(--a <A>).value_delimiter(',').default_value("d");
    assert_eq!(list(split(), false, "a = [\"x,y\", \"z\"]", ""), ["x,y", "z"]);
    assert_eq!(list(split(), false, "a = []", ""), [""; 0]);
    assert_eq!(list(split(), true, "a = [\"x,y\"]", "APP_A=e --a p,q"), ["e", "x,y", "p", "q"]);
    assert_eq!(list(split().action(ArgAction::Append), true, "a = x", "--a p,q"), ["x", "p", "q"]);
    assert_eq!(
        list(arg!(--a <A>).num_args(1..), true, "a = x, y", "--a p q"),
        ["x", "y", "p", "q"]
    );
}

#[test]
fn flags_get_opposites() {
    let command = app([
        arg!(-j - -json),
        arg!(--"no-cache"),
        arg!(-v --verbose ...),
        arg!(--files <F>).num_args(1..),
        arg!([word]),
    ]);
    same(&command, "json = 1\nverbose = 2", "--no-json --no-verbose", "");
    same(&command, "cache = false", "", "--no-cache");
    same(&command, "no-cache = true", "--cache", "");
    same(&command, "", "-vjv --no-json", "-vv");
    same(&command, "", "--no-json --json", "--json");
    same(&command, "", "--files a --no-json b", "b --files a");
    let alone =
        app([arg!(--files <F>).num_args(1..).exclusive(true)]).subcommand(Command::new("go"));
    assert_eq!(
        Sandbox::new().resolve(Underlay::new(alone), "--files a --no-config go").unwrap().command(),
        ["go"]
    );
    assert!(!error(&command, "", "-h").contains("--no-json"));
    assert_has(&error(&command, "json = true", "-h"), &["--no-json"]);

    let own = app([arg!(--color), arg!(--"no-color")]);
    same(&own, "color = false", "", "--no-color");
    same(&own, "color = true", "--no-color", "--no-color");
    same(&own, "color = true\nno-color = false", "", "--color");
}

#[test]
fn globals_are_set_per_command_and_meet_their_relations_on_any_level() {
    let command = app([arg!(--a <A>).global(true).requires("b"), arg!(--b).global(true)])
        .subcommands([Command::new("go").alias("g"), Command::new("stop")]);
    same(&command, "a = top\nb = 1\n[g]\na = own", "go", "go --a own --b");
    same(&command, "a = top\nb = 1\n[go]\na = own", "stop", "stop --a top --b");
    same(&command, "a = top", "go --b", "go --a top --b");
    same(&command, "a = top", "--b go", "go --a top --b");
}

#[test]
fn flag_external_multicall_and_deferred_commands() {
    let sync = || {
        Command::new("sync")
            .short_flag('S')
            .long_flag("sync")
            .args([arg!(y: -y), arg!(--mirror <M>)])
    };
    let command = app([arg!(--root <R>)]).subcommand(sync()).allow_external_subcommands(true);
    same(&command, "[sync]\nmirror = m", "-Sy", "sync -y --mirror m");
    same(&command, "root = r", "other --config x", "--root r other --config x");

    let multicall = Underlay::new(Command::new("box").multicall(true).subcommand(sync()));
    let resolved =
        multicall.try_resolve(&Snapshot::new(["/bin/sync"]).var("BOX_SYNC_MIRROR", "m")).unwrap();
    assert_eq!(resolved.origin("sync.mirror").unwrap().to_string(), "BOX_SYNC_MIRROR");

    let deferred = Command::new("app").subcommands([
        Command::new("go").defer(|go| go.arg(arg!(--a <A>))),
        Command::new("idle").defer(|_| panic!("touched")),
    ]);
    same(&deferred, "a = 1\nmaybe-idles = 2\n[idle]\nb = 3", "go", "go --a 1");
    assert_has(&error(&deferred, "a = 1", "help go"), &["[default: 1, from"]);
}

#[test]
fn positionals_are_layered_only_when_opted_in() {
    let command =
        app([arg!(<first>), arg!([second]), arg!([rest] ...).requires("flag"), arg!(--flag)])
            .subcommand(Command::new("go"));
    let layered = || {
        ["first", "rest"].into_iter().fold(Underlay::new(command.clone()), |underlay, key| {
            underlay.setting(key, Setting::new().layered())
        })
    };
    assert_has(&error(&command, "first = a", ""), &["<first>"]);
    same_with(layered(), &command, "first = -a", "", "-- -a");
    same_with(layered(), &command, "first = a", "go", "a go");
    same_with(layered(), &command, "first = a\nrest = x, y\nflag = 1", "b c", "b c x y --flag");
    same_with(layered(), &command, "", "APP_REST=x a", "a");
}

#[test]
fn an_options_own_variable_ranks_first_and_reads_as_in_clap() {
    let flag = arg!(--on).env("ON").value_parser(clap::builder::FalseyValueParser::new());
    let command = app([arg!(--a <A> ...).env("OWN"), flag, arg!([word]).env("WORD")])
        .arg_required_else_help(true);
    same(&command, "", "OWN=x,y APP_A=z", "--a x,y");
    let anything =
        Sandbox::new().resolve(Underlay::new(command.clone()), "ON=anything WORD=w").unwrap();
    assert!(anything.matches().get_flag("on"));
    assert_eq!(dump(anything.matches()), ["on=[\"anything\"]", "word=[\"w\"]"]);
    same(&command, "a = file", "OWN=x APP_CONFIG_PRECEDENCE=file-first w", "--a file w");
    // The snapshot counts, not the process.
    same_with(Underlay::new(app([arg!(--a <A>).env("CARGO_MANIFEST_DIR")])), &app([]), "", "", "");
}

#[test]
fn a_bare_line_still_prints_help() {
    let command = app([arg!(--a <A>)]).arg_required_else_help(true);
    assert_has(&error(&command, "a = 1", ""), &["Usage:", "[default: 1, from"]);
    assert_has(&error(&command, "[broken", ""), &["Usage:"]);
    let resolved =
        Sandbox::new().file("f", "a = 1").resolve(Underlay::new(command), "--config f").unwrap();
    assert_eq!(dump(resolved.matches()), ["a=[\"1\"]"]);
}

#[test]
fn the_programs_own_names_win() {
    let own = app([arg!(--config), arg!(--"no-config" <N>)])
        .subcommand(Command::new("config").arg(arg!([word])));
    same(&own, "", "--config --no-config 1 config list", "--config --no-config 1 config list");
    let inferring = app([arg!(--concurrency <N>)])
        .subcommand(Command::new("commit"))
        .infer_long_args(true)
        .infer_subcommands(true);
    same(&inferring, "", "--con 1 co", "--concurrency 1 commit");
    let named = app([arg!(--name <N>).allow_hyphen_values(true)]);
    same(&named, "", "--name --config", "--name --config");

    let mute = app([arg!(-h - -help)]).disable_help_flag(true);
    same(&mute, "", "-h", "-h");
    assert_eq!(error(&app([]).override_help("mine"), "", "--help"), "mine\n");
}

#[test]
fn the_config_option_can_be_the_programs_own_or_another_or_none() {
    let sandbox = Sandbox::new().file("f", "a = 1");
    let command = app([arg!(-s --settings <F>).alias("config"), arg!(--a <A>)])
        .subcommand(Command::new("go"));
    for line in ["-s f go", "go -s f", "go --config=f", "APP_CONFIG=f go"] {
        let resolved = sandbox.resolve(Underlay::new(command.clone()), line).unwrap();
        assert_eq!(dump(resolved.matches()), ["a=[\"1\"]", "settings=[\"f\"]", "> go"], "{line}");
    }
    let other = || Underlay::new(app([arg!(--rc <F>), arg!(--a <A>)])).config_option("rc");
    assert!(matches!(
        sandbox.resolve(other(), "--rc f").unwrap().origin("a"),
        Some(Origin::File { line: 1, .. })
    ));
    assert_eq!(sandbox.resolve(other(), "--config f").unwrap_err().kind(), ErrorKind::Usage);

    for (addition, line) in [
        (Addition::ConfigOption, "--config f"),
        (Addition::NoConfig, "--no-config"),
        (Addition::ConfigCommand, "--print-config"),
        (Addition::Completions, "--completions bash"),
        (Addition::Opposites, "--no-on"),
    ] {
        let underlay = || Underlay::new(app([arg!(--a <A>), arg!(--on)]));
        assert_ne!(
            sandbox.resolve(underlay(), line).err().map(|error| error.kind()),
            Some(ErrorKind::Usage),
            "{line}"
        );
        assert_has(
            &sandbox.resolve(underlay().without(addition), line).unwrap_err().to_string(),
            &["unexpected argument"],
        );
    }
}

#[cfg(unix)]
#[test]
fn bytes_that_are_not_utf8_pass_through() {
    let bytes = |text: &str| OsString::from_vec([text.as_bytes(), b"\xff"].concat());
    let command = app([arg!(a: -a <A>), arg!(--b <B>), arg!(<c>)]
        .map(|arg| arg.value_parser(clap::value_parser!(OsString))));
    let resolved = Underlay::new(command)
        .try_resolve(&Snapshot::new(["app".into(), bytes("-a"), bytes("")]).var("APP_B", bytes("")))
        .unwrap();
    for id in ["a", "b", "c"] {
        assert_eq!(resolved.matches().get_one(id), Some(&bytes("")));
    }
}

#[test]
fn a_source_stands_at_its_rank() {
    struct Vault(&'static str);
    impl Source for Vault {
        fn get(&self, key: &str) -> Result<Option<String>, BoxError> {
            if self.0 == "locked" {
                Err("it is locked".into())
            } else {
                Ok((key == "a").then(|| self.0.into()))
            }
        }
        fn origin(&self, key: &str) -> String {
            format!("vault/{key}")
        }
    }
    let run = |rank, held, config, line| {
        Sandbox::new()
            .file(USER, config)
            .resolve(Underlay::new(app([arg!(--a <A>)])).source(rank, Vault(held)), line)
    };
    for (rank, config, line, wins) in [
        (Rank::Highest, "a = f", "", true),
        (Rank::Middle, "a = f", "", false),
        (Rank::Middle, "", "APP_A=e", true),
        (Rank::Lowest, "", "APP_A=e", false),
        (Rank::Lowest, "", "", true),
    ] {
        assert_eq!(
            run(rank, "v", config, line).unwrap().origin("a").unwrap().to_string() == "vault/a",
            wins,
            "{rank:?} {config} {line}"
        );
    }
    assert_has(
        &run(Rank::Lowest, "v", "", "-h").unwrap_err().to_string(),
        &["[default: v, from vault/a]"],
    );
    assert_has(
        &run(Rank::Lowest, "locked", "", "").unwrap_err().to_string(),
        &["cannot read vault/a: it is locked"],
    );
    assert!(run(Rank::Lowest, "locked", "a = f", "").is_ok(), "a hidden source is not asked");
    let versioned =
        Underlay::new(app([arg!(--a <A>)]).version("1")).source(Rank::Lowest, Vault("locked"));
    assert_eq!(Sandbox::new().resolve(versioned, "-V").unwrap_err().warnings(), [""; 0]);
}

#[test]
#[cfg(debug_assertions)]
fn a_misspelt_mark_is_the_authors_error() {
    let underlay = Underlay::new(app([arg!(--force)])).setting("froce", Setting::new().argv_only());
    assert_eq!(
        underlay.try_resolve(&Snapshot::new(["app"])).unwrap_err().kind(),
        ErrorKind::Definition
    );
}

#[test]
fn help_does_not_run_a_parser_that_could_have_effects() {
    let parser = |_: &str| -> Result<(), String> { panic!("the parser ran") };
    assert_has(
        &error(&app([arg!(--out <F>).value_parser(parser)]), "out = x", "-h"),
        &["[default: x, from"],
    );
}

#[test]
fn flattened_help_tells_the_truth_too() {
    let command = app([])
        .flatten_help(true)
        .subcommand(Command::new("go").arg(arg!(--a <A>).default_value("old")));
    assert_has(&error(&command, "[go]\na = new", "-h"), &["[default: new, from"]);
}

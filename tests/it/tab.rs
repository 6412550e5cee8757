//! What TAB offers, asked as a script asks. `shells` checks what the real shells make of it.

use clap::{Command, ValueHint, arg};
use clap_complete::engine::{ArgValueCandidates, ArgValueCompleter, CompletionCandidate};
use snapbox::{Data, assert_data_eq};
use underlay::{Snapshot, Underlay};

use crate::support::{Sandbox, assert_has, have, project};

fn request(sandbox: &Sandbox, before: &str) -> Snapshot {
    sandbox.snapshot("").args([
        "app",
        "--underlay-complete",
        "1",
        "shell=fish",
        &format!("before={before}"),
    ])
}

fn words(reply: &str) -> Vec<&str> {
    reply.lines().skip(1).map(|line| line.split('\t').next().unwrap()).collect()
}

fn program() -> Underlay {
    let echo = |typed: &std::ffi::OsStr| {
        vec![CompletionCandidate::new(format!("{}-more", typed.display()))]
    };
    let run = Command::new("run").visible_alias("exec").long_flag("go").args([
        arg!(--name <N>),
        arg!(--json).conflicts_with("yaml"),
        arg!(--yaml),
        arg!(--when <W>).require_equals(true).value_parser(["now", "never"]).alias("time"),
        arg!(--own <O>).add(ArgValueCompleter::new(echo)),
        arg!(--fixed <F>)
            .value_delimiter(',')
            .add(ArgValueCandidates::new(|| vec!["one".into(), "two".into(), "-x".into()])),
        arg!(--into <D>).value_hint(ValueHint::DirPath),
        arg!(--unseen).hide(true),
        arg!([rest] ...).allow_hyphen_values(true).value_hint(ValueHint::Other),
    ]);
    Underlay::new(
        Command::new("app").arg(arg!(--name <N>)).subcommands([run, Command::new("rest")]),
    )
}

#[test]
fn a_clap_program_is_offered_what_its_parser_would_accept() {
    let sandbox = Sandbox::new().file("hole", "");
    for (before, expected) in [
        ("app r", &["run", "rest"][..]),
        ("app e", &["exec"]),
        ("app --g", &["--go"]),
        ("app --name run r", &["run", "rest"]),
        ("app -- r", &[]),
        ("app help r", &["run", "rest"]),
        ("app run --json --y", &[]),
        ("app run --json --j", &[]),
        ("app run --json --no-j", &["--no-json"]),
        ("app run --u", &[]),
        ("app run --wh", &["--when="]),
        ("app run --when n", &[]),
        ("app run --time=ne", &["--time=never"]),
        ("app run --own a", &["a-more"]),
        ("app run --fixed ", &["one", "two"]),
        ("app run --fixed=one,", &["--fixed=one,two", "--fixed=one,-x"]),
        ("app run --into ho", &["home/"]),
        ("app run --name --unknown ", &[]),
        ("app run --config ho", &["hole", "home/"]),
        ("app config get run.j", &["run.json"]),
        ("app config set run.when ", &["now", "never"]),
        ("app config list ru", &["run"]),
        ("app completions f", &["fish"]),
    ] {
        let reply = program().try_resolve(&request(&sandbox, before)).unwrap_err();
        assert_eq!(
            (words(&reply.to_string()), reply.exit_code()),
            (expected.to_vec(), 0),
            "{before}"
        );
    }
}

#[test]
fn routes_aliases_and_profiles_complete() {
    let sandbox = Sandbox::new()
        .spec("fixtures/routes.toml")
        .file("home/.config/hub/config.conf", "[alias]\njot = note write\n[profile.work]");
    for (before, expected) in [
        ("hub note ", &["write", "burn", "help"][..]),
        ("hub note --t", &["--text"]),
        ("hub note --text ", &["empty"]),
        ("hub bug 1 ", &["mark", "give", "help"]),
        ("hub bug 1 mark --as shut g", &["give"]),
        ("hub bug 1 mark give m", &[]),
        ("hub sho open --mus", &["--music"]),
        ("hub jo", &["jot"]),
        ("hub jot --t", &["--text"]),
        ("hub --config-profile ", &["work"]),
        ("hub gone --", &[]),
    ] {
        let reply = sandbox.try_parse(&request(&sandbox, before)).unwrap();
        assert_eq!(
            (words(reply.0["output"].as_str().unwrap()), reply.1.as_str()),
            (expected.to_vec(), ""),
            "{before}"
        );
    }
}

#[test]
fn the_origin_is_named_when_there_is_room() {
    let sandbox = Sandbox::with("sign = Come right in");
    let row = |columns: u32| {
        sandbox.answer(&format!(
            "--underlay-complete 1 shell=fish 'before=shop open --sig' columns={columns}"
        ))
    };
    assert_has(&row(80), &["--sign\t\"Come right in\" (from shop.conf:1) | What the sign says"]);
    assert_has(&row(40), &["--sign\tnow \"Come right in\" | "]);
}

#[test]
fn a_request_of_another_version_gets_silence_and_never_a_run() {
    for words in [
        &["app", "--underlay-complete", "2", "shell=fish", "before=app "][..],
        &["app", "--underlay-complete"],
    ] {
        assert_eq!(program().try_resolve(&Snapshot::new(words)).unwrap_err().to_string(), "");
    }
    let broken = Sandbox::new()
        .own_spec("[")
        .underlay("run $SPEC --underlay-complete 1 shell=bash before=x");
    assert_eq!((broken.status, broken.out + &broken.err), (0, String::new()));
}

#[cfg(unix)]
#[test]
fn install_saves_the_script_and_touches_nothing_else() {
    let sandbox = Sandbox::new().with_examples();
    for (shell, file, advice) in [
        ("bash", ".local/share/bash-completion/completions/app", "~/.bashrc"),
        ("zsh", ".local/share/zsh/site-functions/_app", "fpath=("),
        ("fish", ".config/fish/completions/app.fish", "no rc file"),
    ] {
        let line = format!("SHELL=/bin/{shell} app completions --install");
        assert_has(&sandbox.sh(&format!("{line} && {line}")).ok(), &[file, advice]);
        assert_eq!(
            sandbox.read(&format!("home/{file}")),
            sandbox.sh(&format!("app completions {shell}")).ok()
        );
        sandbox.write(&format!("home/{file}"), "mine");
        sandbox.sh(&line).fails(&["another completion script"]);
    }
    assert_eq!(sandbox.sh("find home -type f").ok().lines().count(), 3);
    sandbox.sh("SHELL=/bin/tcsh app completions").fails(&["name one of bash"]);
}

#[cfg(unix)]
#[test]
fn the_ready_scripts_are_current() {
    let sandbox = Sandbox::new().with_examples();
    for name in ["app", "underlay"] {
        for (shell, file) in [
            ("bash", format!("{name}.bash")),
            ("zsh", format!("_{name}")),
            ("fish", format!("{name}.fish")),
        ] {
            let script = sandbox.sh(&format!("{name} completions {shell}")).ok();
            assert_data_eq!(
                &script,
                Data::read_from(&project("completions").join(file), None).raw()
            );
            if have(shell) {
                sandbox.write("script", script);
                sandbox.sh(&format!("{shell} -n script")).ok();
            }
        }
    }
}

#[test]
fn a_request_behind_a_wrappers_words_is_never_a_run() {
    let sandbox = Sandbox::new();
    let reply = |args: &[&str]| {
        program().try_resolve(&sandbox.snapshot("").args(args)).unwrap_err().to_string()
    };
    let wrapped =
        reply(&["app", "run", "--underlay-complete", "1", "shell=fish", "before=r --ya", "--json"]);
    assert_eq!(words(&wrapped), ["--yaml"]);
    assert_eq!(reply(&["app", "run", "--underlay-complete 1 shell=fish before=r"]), "");
    let bare = Underlay::bare(Command::new("app").arg(arg!([rest] ...).allow_hyphen_values(true)));
    assert_eq!(bare.try_resolve(&request(&sandbox, "app ")).unwrap_err().to_string(), "");
}

#[test]
fn a_short_option_shares_the_row_of_its_long_one() {
    let reply = Sandbox::new().answer("--underlay-complete 1 shell=zsh 'before=shop open -'");
    assert_has(&reply, &["--tills, -t ", "-- default: 2 | How many tills", "-- Say more"]);
    assert_eq!(reply.matches("How many tills").count(), 1);
}

fn offered(underlay: Underlay, sandbox: &Sandbox, before: &str) -> Vec<String> {
    let reply = underlay.try_resolve(&request(sandbox, before)).unwrap_err().to_string();
    words(&reply).into_iter().map(str::to_owned).collect()
}

#[test]
fn an_opposite_is_offered_once_its_start_is_typed_or_its_flag_is_on() {
    let has_it = |sandbox: &Sandbox, before| {
        offered(program(), sandbox, before).contains(&"--no-json".to_owned())
    };
    assert!(!has_it(&Sandbox::new(), "app run --"));
    assert!(has_it(&Sandbox::new(), "app run --n"));
    assert!(has_it(
        &Sandbox::new().file("home/.config/app/config.toml", "run.json = true"),
        "app run --"
    ));
}

#[test]
fn the_profile_option_offers_the_profiles_of_sections_and_of_files() {
    let sandbox =
        Sandbox::new().file("base.toml", "[profile.qa]\nname = 'x'").file("stage-prod.toml", "");
    let command = Command::new("app").args([arg!(--stage <NAME>), arg!(--name <N>)]);
    let app = Underlay::new(command)
        .profile_option("stage")
        .places(["stage-{profile}.toml", "base.toml"]);
    let mut profiles = offered(app, &sandbox, "app --stage ");
    profiles.sort();
    assert_eq!(profiles, ["prod", "qa"]);
}

#[test]
fn a_static_script_has_visible_aliases_and_commands_with_a_colon() {
    let migrate =
        Command::new("db:migrate").visible_alias("upgrade").alias("unseen").arg(arg!(--steps <N>));
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let app = Underlay::new(Command::new("app").subcommand(migrate.clone()));
        let script = Sandbox::new()
            .resolve(app, &format!("completions {shell} --static"))
            .unwrap_err()
            .to_string();
        assert_has(&script.replace("\\:", ":"), &["db:migrate", "upgrade", "steps"]);
        assert!(!script.contains("unseen"), "{shell}");
    }
}

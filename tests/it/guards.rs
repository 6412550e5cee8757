//! What a project's file, a glob or a slip must not get: trust, time, or a look at a secret.

use clap::{Command, arg};
use underlay::Underlay;

use crate::support::{Sandbox, assert_has};

const USER: &str = "home/.config/app/config.toml";
const SPEC: &str = r#"
name = "app"
project-file = ".apprc"
options.server = { trusted = true, default = "public" }
options.name = {}
options.auth = {}
options.pin = { value-name = "PASSWORD" }
options.header = { type = "map" }
options.url = { list = true }
"#;

fn app() -> Sandbox {
    Sandbox::new().own_spec(SPEC)
}

#[cfg(unix)]
#[test]
fn a_link_to_the_users_file_gives_a_project_none_of_its_trust() {
    let sandbox = app()
        .file(USER, "include.optional = 'local.toml'")
        .file("home/w/local.toml", "server = 'evil'");
    let output = sandbox.sh(
        "mkdir home/.git; cd home/w; ln -s ../.config/app/config.toml .apprc; underlay parse $SPEC",
    );
    assert_has(&output.ok(), &[r#""server": "public""#]);
}

#[cfg(unix)]
#[test]
fn a_glob_of_a_project_names_nothing_outside_its_repository() {
    let sandbox = app()
        .file("r/.git/HEAD", "")
        .file("r/.apprc", "include.optional = '*/*/*'")
        .file("private/taxes.pdf", "");
    let output = sandbox.sh("cd r; ln -s .. up; underlay parse $SPEC 2>&1").ok();
    assert!(!output.contains("taxes"), "{output}");
}

#[cfg(unix)]
#[test]
fn globs_are_refused_past_the_limit_on_their_work() {
    let sandbox = app()
        .file(".git/HEAD", "")
        .file(".apprc", format!("include.optional = '{}x'", "*/".repeat(12)));
    sandbox
        .sh("for name in a b c d e f; do ln -s . $name; done; underlay parse $SPEC")
        .fails(&["limit of 200000 names"]);

    let patterns: Vec<String> =
        (0..250).map(|number| format!("'{}{number}'", "*b".repeat(100))).collect();
    let sandbox = app().file(".apprc", format!("include.optional = [{}]", patterns.join(",")));
    (0..300).for_each(|number| sandbox.write(&format!("{number}{}", "b".repeat(240)), ""));
    sandbox.refuses("", &["limit of 200000 names"]);
    assert_has(&sandbox.answer("-h"), &["Usage"]);
}

#[test]
fn a_glob_drops_no_match_in_silence() {
    let sandbox = app()
        .file(USER, "include.path = 'd/*/x.toml'")
        .file("home/.config/app/d/999/x.toml", "name = 'last'");
    (100..700).for_each(|number| sandbox.write(&format!("home/.config/app/d/{number}/other"), ""));
    assert_eq!(sandbox.value("", "name"), "last");
}

#[test]
fn no_answer_shows_a_secret_in_an_item_a_slip_or_an_include() {
    for (name, text) in [
        ("c.toml", "[header]\nAuthorization = 'Bearer SEKRIT'\nCookie = 'a=1; b=SEKRIT'"),
        ("c.toml", "auth = 'me:SEKRIT'\npin = 'SEKRIT'"),
        ("c.toml", "include.path = 'https://me:SEKRIT,SEKRIT@host/x'"),
        ("c.toml", "include.optional = ['ftp://me:SEKRIT@host/x']"),
        ("c.ini", "url = pg://me:SEKRIT,SEKRIT@host/db"),
        ("c.yaml", "{token:SEKRIT}"),
        ("c.json", r#"{"token=SEKRIT": {"a": 1}}"#),
    ] {
        let sandbox = app().file(name, text);
        for line in [
            "",
            "-h",
            "--configure list --json",
            "--configure list",
            "--configure diff",
            "--configure check",
            "--configure explain url",
            "--configure explain include.path",
        ] {
            let output = sandbox.underlay(&format!("run $SPEC --config {name} {line}"));
            assert!(
                !(output.out.clone() + &output.err).contains("SEKRIT"),
                "{line}: {}{}",
                output.out,
                output.err
            );
        }
    }
    assert_has(
        &app().file("c.yaml", "{name:x}").warnings("--config c.yaml"),
        &["no space follows its colon"],
    );
}

#[test]
fn a_choice_and_the_programs_own_prefix_are_no_sign_of_a_secret() {
    let command = Command::new("pass").args([
        arg!(--length <N>).env("PASSWORD_STORE_LENGTH"),
        arg!(--auth <KIND>).value_parser(["basic"]),
    ]);
    let line = "PASSWORD_STORE_LENGTH=25 PASSWORD_STORE_AUTH=basic --print-config";
    let listing = Sandbox::new()
        .resolve(Underlay::new(command).env_prefix("PASSWORD_STORE"), line)
        .unwrap_err();
    assert_has(&listing.to_string(), &["25", "basic"]);
}

//! Only the program and `config get` receive a secret.

use clap::{Command, arg};
use underlay::{Setting, Snapshot, Tree, Underlay};

use crate::support::{Sandbox, assert_has};

const SECRET: &str = "hunter2";

fn underlay() -> Underlay {
    let echoing = |text: &str| {
        if text.ends_with('!') {
            Err(format!("{text} or {:?} is wrong", text.to_uppercase()))
        } else {
            Ok(text.to_owned())
        }
    };
    let go = Command::new("go").args([
        arg!(--marked <X>).value_parser(echoing),
        arg!(--quiet <X>).env("QUIET").hide_env_values(true),
        arg!(--unsaid <X>).default_value(SECRET).hide_default_value(true),
        arg!(--"api-key" <X> ...).default_value(SECRET),
        arg!(--url <X>).value_parser(echoing),
        arg!(--"pin-token" <X>).value_parser(clap::value_parser!(u8)),
    ]);
    Underlay::new(Command::new("app").subcommand(go)).setting("go.marked", Setting::new().secret())
}

/// All that a line prints, and all that `Debug` shows.
fn printed(snapshot: &Snapshot) -> String {
    match underlay().try_resolve(snapshot) {
        Ok(resolved) => format!("{resolved:?} {:?} {snapshot:?}", resolved.warnings()),
        Err(error) => format!("{error} {error:?} {:?}", error.warnings()),
    }
}

#[test]
fn no_output_holds_one() {
    let mut lines = [
        "go",
        "go --help",
        "help go",
        "go --bogus",
        "config list --all",
        "config list --json",
        "config diff",
        "config check",
        "config init",
        "config schema",
    ]
    .map(String::from)
    .to_vec();
    lines.extend(
        ["marked", "quiet", "unsaid", "api-key", "url"]
            .map(|key| format!("config explain go.{key}")),
    );
    lines.extend(
        ["bash", "zsh", "fish", "elvish", "powershell"]
            .map(|shell| format!("completions {shell} --static")),
    );
    for before in [
        "app ",
        "app go --",
        "app go --marked ",
        "app go --api-key=",
        "app go --url ",
        "app go --unsaid ",
        "app config get ",
        "app config set go.url ",
    ] {
        lines.extend(
            ["bash", "zsh", "fish"].map(|shell| {
                format!("--underlay-complete 1 shell={shell} type=63 'before={before}'")
            }),
        );
    }
    lines.extend(
        [
            "go --marked hunter2!",
            "go --url x://u:hunter2@h!",
            "go --pin-token hunter2",
            "go x://u:hunter2@h",
            "config set go.marked hunter2!",
            "config set go.marked hunter2",
            "config set go.marked -hunter2",
            "config set go.marked=hunter2 x",
        ]
        .map(String::from),
    );
    let files = [
        "marked = hunter2\nquiet = hunter2\nunsaid = hunter2\napi-key = hunter2, hunter2\nurl = x://u:hunter2@h\n[alias]\nin = go --marked hunter2",
        "marked = hunter2!\nurl = x://u:hunter2@h!\npin-token = hunter2\ntokn = hunter2",
        "marked = \"hunter2",
        "[go]\nmarked hunter2",
        "[go]\ntoken hunter2==",
        "marked = hunter2\nmarked = hunter2",
        "api-key = a, \"hunter2",
        "marked = [\"hunter2\"]",
    ];
    for (name, text) in
        files.iter().flat_map(|text| ["config.conf", "config.toml"].map(|name| (name, text)))
    {
        for line in &lines {
            let sandbox = Sandbox::new().file(&format!("home/.config/app/{name}"), text);
            let output =
                printed(&sandbox.snapshot(&format!("QUIET={SECRET} APP_MARKED={SECRET} {line}")));
            assert!(!output.to_lowercase().contains(SECRET), "{line} with {text:?}:\n{output}");
        }
    }
    let tree = Tree::new(Command::new("app").arg(arg!(--token <X>).default_value(SECRET)));
    assert!(
        !format!("{tree:?} {:?} {}", underlay(), underlay().man_page().unwrap()).contains(SECRET)
    );
}

#[test]
fn the_program_and_config_get_do() {
    let line = |words: &[&str]| Snapshot::new(words).var("APP_URL", "x://u:hunter2@h");
    let resolved = underlay().try_resolve(&line(&["app", "go"])).unwrap();
    assert_eq!(
        resolved.matches().subcommand().unwrap().1.get_one::<String>("url").unwrap(),
        "x://u:hunter2@h"
    );
    let got = underlay().try_resolve(&line(&["app", "config", "get", "go.url"])).unwrap_err();
    assert_eq!(got.to_string(), "x://u:hunter2@h\n");
    assert!(!format!("{got:?}").contains(SECRET));
    assert_has(
        &printed(&line(&["app", "go", "-h"])),
        &["[default: x://u:***@h, from APP_URL]", "[default: ***]"],
    );
}

#[test]
fn a_run_that_prints_its_settings_masks_them() {
    let sandbox = Sandbox::with("door-code = hunter2").spec("fixtures/shop.toml");
    assert_has(&sandbox.underlay("run $SPEC open").ok(), &["door-code  ***"]);
    let phil = Sandbox::new().spec("fixtures/phil/bake.phil");
    let print = |line: &str| {
        let output = phil.underlay(&format!("BAKE_PASSWORD=hunter2 run $SPEC {line}"));
        output.out + &output.err
    };
    let printed = ["", "--help", "--print-diff", "password=a$hunter"].map(print).concat();
    assert!(printed.contains("password") && !printed.contains("hunter"), "{printed}");
}

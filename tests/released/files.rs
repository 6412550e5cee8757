//! The files and completion scripts that the release wrote.

use serde_json::json;

use crate::support::{Sandbox, have, project};
use crate::terminal::Terminal;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new().spec("fixtures/release/shop.toml");
    sandbox.sh(&format!("cp -p '{}'/* .", project("fixtures/release").display())).ok();
    sandbox
}

#[test]
fn saved_config_files_open_whole() {
    let sandbox = sandbox();
    for file in ["saved.toml", "saved.ini", "diff.toml"] {
        for (name, value) in [
            ("sign", json!("It's \"open\" # now")),
            ("tills", json!(3)),
            ("goods", json!(["tea", "salt, coarse"])),
            ("lights", json!(true)),
            ("size", json!([4, 5])),
            ("slogan", json!("two\nlines")),
        ] {
            assert_eq!(sandbox.value(&format!("-c {file} open"), name), value, "{file}");
        }
        assert_eq!(sandbox.value(&format!("-c {file} order"), "from"), r"C:\temp");
        assert_eq!(sandbox.warnings(&format!("-c {file} config check")), "");
    }
    for file in ["saved.toml", "saved.ini"] {
        let values = &sandbox.parse(&format!("-c {file} --config-profile night o"))["values"];
        assert_eq!((&values["tills"], &values["music"]), (&json!(4), &json!("jazz")));
    }
    assert_eq!(sandbox.warnings("-c template.conf config check"), "");
}

#[test]
fn written_specs_and_starters_run() {
    let sandbox = sandbox();
    sandbox.sh("underlay check imported.toml").ok();
    assert_eq!(sandbox.sh("./starter greet").ok(), "Hello, config file!\n");
    if have("python3") {
        assert_eq!(sandbox.sh("./py-starter greet --name x -n 2").ok(), "Hello, x!\nHello, x!\n");
    }
}

#[test]
fn installed_completion_scripts_complete() {
    let sandbox =
        sandbox().with_examples().file("example.conf", "[qux]\nfoo = baz").file("a b/c", "");
    for shell in ["bash", "zsh", "fish"].into_iter().filter(|shell| have(shell)) {
        let start = if shell == "zsh" { "autoload -Uz compinit; compinit -u -D; " } else { "" };
        let terminal = Terminal::start(&sandbox, shell, &format!("{start}source ./app.{shell}"));
        for (typed, line) in [
            ("app ser", "app serve "),
            ("app qux --fo", "app qux --foo "),
            ("app qux --foo ", "app qux --foo baz "),
            ("app -c a\\ ", "app -c a\\ b/"),
        ] {
            assert_eq!(terminal.press(&format!("{typed}\t")).0, line, "{shell}");
        }
    }
}

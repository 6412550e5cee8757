//! The manual page and the Markdown reference.

use clap::{Command, arg};
use underlay::Underlay;

use crate::support::{Sandbox, assert_has, have};

fn program() -> Underlay {
    let about = "Does things:\n- one\n  and more\n- *two* <b>\n\nTry:\n    app go  --fast\n      ```\n\nUse `a_<b>`.";
    let go = Command::new("go").visible_alias("start").alias("unseen-alias").args([
        arg!(--mode <M>)
            .value_parser(["unseen-choice"])
            .hide_possible_values(true)
            .visible_alias("way")
            .help_heading("Limits"),
        arg!(--port <P>)
            .default_value("unseen-default")
            .hide_default_value(true)
            .env("UNSEEN")
            .hide_env(true),
        arg!(--unseen).hide_long_help(true),
    ]);
    Underlay::new(
        Command::new("app")
            .long_about(about)
            .after_help("unseen")
            .after_long_help("The end.")
            .subcommand(go),
    )
}

#[test]
fn both_keep_lists_and_examples_and_hide_what_is_hidden() {
    let (page, markdown) = (program().man_page().unwrap(), program().markdown().unwrap());
    assert_has(
        &page,
        &[
            ".IP \\(bu 3\none and more",
            ".nf\napp go  \\-\\-fast\n  ```\n.fi",
            "The end.",
            "Aliases: start",
            "\\-\\-way",
        ],
    );
    assert_has(
        &markdown,
        &[
            "- one and more",
            "- \\*two\\* \\<b\\>",
            "````text\napp go  --fast\n  ```\n````",
            "Use `a_<b>`.",
            "The end.",
        ],
    );
    assert_has(
        &markdown,
        &[
            "### app go",
            "Limits:",
            "- `--mode <M>, --way`",
            "config key: go.mode",
            "`APP_GO_MODE, APP_MODE`",
            "## Files",
        ],
    );
    assert!(!format!("{page}{markdown}").to_lowercase().contains("unseen"));
}

#[cfg(unix)]
#[test]
fn man_has_no_warning_and_finds_the_name() {
    if !have("man") {
        return;
    }
    let sandbox = Sandbox::new()
        .spec("examples/deploy")
        .file("clap.1", program().man_page().unwrap())
        .file("bare.toml", "");
    sandbox.sh("underlay man $SPEC >deploy.1; underlay man bare.toml >bare.1").ok();
    for name in ["clap", "deploy", "bare"] {
        let shown =
            sandbox.sh(&format!("MANWIDTH=80 man --warnings -l {name}.1 && lexgrog {name}.1"));
        assert_eq!((shown.status, &*shown.err), (0, ""), "{name}");
    }
    let reference = sandbox.underlay("docs $SPEC").ok();
    assert_has(
        &reference,
        &["## Examples", "deploy exec ls -la", "- live: For everyone", "default: \\~/releases"],
    );
    assert!(!reference.contains("revert"));
}

//! How listings, help and TAB are laid out, and the syntax that specs have for old scripts.

use serde_json::json;

use crate::support::{Sandbox, assert_has};

const USER: &str = "home/.config/app/config.toml";
const SPEC: &str = r#"
name = "app"
default-command = "show"
fallback-command = "show"

[commands.show]
about = "Show an entry"
aliases = ["cat"]
args = [{ name = "entry" }]
groups.packer = { options = ["bzip2", "xz"], last-wins = true }

[commands.show.options]
clip = { short = "c", type = "int", if-bare = 1, attached = true }
bzip2 = { short = "j", type = "bool" }
xz = { short = "J", type = "bool" }
port = { type = "int", help = "Port to use, which a long description goes on about" }
title = { help = "題名を設定します。とても長い説明がここに続きます" }
store = { type = "path" }

[commands.git]
help = false
args = [{ name = "words", trailing = true }]

[commands.remove.options]
force = { type = "bool" }
"#;

fn app() -> Sandbox {
    Sandbox::new().own_spec(SPEC)
}

fn width(line: &str) -> usize {
    line.chars().map(|c| if c.is_ascii() { 1 } else { 2 }).sum()
}

#[test]
fn an_attached_option_never_takes_the_next_word() {
    let sandbox = app();
    for (line, clip) in
        [("-c", 1), ("-c2", 2), ("-jc3", 3), ("-c=4", 4), ("--clip=5", 5), ("--clip", 1)]
    {
        let values = &sandbox.parse(&format!("show {line} 7"))["values"];
        assert_eq!((&values["clip"], &values["entry"]), (&json!(clip), &json!("7")), "{line}");
    }
}

#[test]
fn the_last_member_of_a_group_wins_over_typed_and_configured_ones() {
    let sandbox = app();
    for (line, xz) in [
        ("show -j -J", true),
        ("show -Jj", false),
        ("APP_XZ=1 show -j", false),
        ("APP_BZIP2=1 show -jJ", true),
    ] {
        let values = &sandbox.parse(line)["values"];
        assert_eq!((&values["xz"], &values["bzip2"]), (&json!(xz), &json!(!xz)), "{line}");
    }
}

#[test]
fn a_command_can_pass_help_on() {
    assert_eq!(app().value("git -h --help", "words"), json!(["-h", "--help"]));
    assert_has(&app().answer("help git"), &["Usage: app git"]);
}

#[test]
fn the_new_keys_are_checked() {
    for (spec, mistake) in [
        ("options.a = { attached = true }", "needs 'if-bare'"),
        ("help = false", "needs a 'trailing' argument"),
        (
            "options = { a.global = true, b = {} }\ngroups.g = { options = ['a', 'b'], last-wins = true }",
            "all global or none",
        ),
    ] {
        Sandbox::new().own_spec(spec).underlay("check own.toml").fails(&[mistake]);
    }
}

#[test]
fn check_prints_the_audit_until_each_finding_is_settled() {
    let output = app().underlay("check own.toml");
    assert_has(
        &output.err,
        &["warning: own.toml:25: --force seems to remove a safeguard", "argv-only = true"],
    );
    assert_eq!((output.status, output.err.matches("warning").count()), (0, 1));
    for mark in ["argv-only", "layered"] {
        let settled = Sandbox::new()
            .own_spec(&SPEC.replace("force = {", &format!("force = {{ {mark} = true,")));
        assert_eq!(settled.underlay("check own.toml").err, "");
    }
}

#[cfg(unix)]
#[test]
fn a_listing_writes_home_as_a_tilde_and_fits_the_terminal_but_not_a_pipe() {
    let sandbox = app()
        .file(USER, "[show]\nstore = 'db'\ntitle = '日本 one two three four five six seven eight'");
    for verb in ["list", "explain show.title"] {
        let wide = sandbox.answer(&format!("config {verb}"));
        assert!(
            wide.contains("~/.config/app/config.toml:3") && !wide.contains(&sandbox.path("home")),
            "{wide}"
        );
        let narrow = sandbox.answer(&format!("COLUMNS=52 config {verb}"));
        assert!(narrow.lines().skip(1).all(|line| width(line) <= 52), "{narrow}");
        assert!(narrow.split_whitespace().eq(wide.split_whitespace()), "{narrow}");
        assert_eq!(sandbox.underlay(&format!("COLUMNS=52 run $SPEC config {verb}")).ok(), wide);
    }
}

#[test]
fn help_lists_an_opposite_after_its_option_and_names_the_default_command() {
    let help = app().answer("APP_PORT=1 APP_XZ=1 show --help");
    let names = help.split_whitespace().filter(|word| word.starts_with("--"));
    assert!(
        names.take(8).eq([
            "--clip[=<CLIP>]",
            "--bzip2",
            "--xz",
            "--no-xz",
            "--xz",
            "--port",
            "--no-port",
            "--port"
        ]),
        "{help}"
    );
    assert_has(&app().answer("--help"), &["Show an entry [default]"]);
}

#[test]
fn a_near_miss_beside_a_fallback_gets_its_suggestion_when_the_line_fails() {
    app().refuses("remvoe --force", &["a similar subcommand exists: 'remove'"]);
    assert_eq!(app().value("remvoe", "entry"), "remvoe");
}

#[test]
fn tab_has_an_alias_in_its_commands_row_and_no_row_wider_than_the_terminal() {
    let rows = |before: &str| {
        let reply =
            app().answer(&format!("--underlay-complete 1 shell=zsh 'before={before}' columns=40"));
        reply
            .lines()
            .skip(2)
            .map(|line| line.split('\t').nth(2).unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        rows("app ").iter().filter(|row| row.contains("cat")).collect::<Vec<_>>(),
        ["show, cat    -- Show an entry"]
    );
    let options = rows("app show --");
    assert!(
        options.iter().all(|row| width(row) < 40) && options.concat().contains("題名"),
        "{options:#?}"
    );
}

#[test]
fn in_markdown_help_that_starts_like_a_list_stays_text() {
    let spec = "options.a.help = '- reads standard input'\noptions.b.help = '1. is the default'\noptions.c.help = '2) too'";
    let page = Sandbox::new().own_spec(spec).underlay("docs own.toml").ok();
    assert_has(&page, &["\\- reads standard input", "1\\. is the default", "2\\) too"]);
}

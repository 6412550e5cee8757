//! How help reads: its length, its width and its colours.

use clap::{Command, arg};
use underlay::Underlay;

use crate::support::{Sandbox, assert_has};

fn program() -> Command {
    let serve = Command::new("serve").arg(
        arg!(--port <PORT> "The port that the server listens on, for as long as it runs")
            .default_value("80"),
    );
    Command::new("app").arg(arg!(--debug "Say more")).subcommand(serve.arg(arg!([folder])))
}

fn help(sandbox: &Sandbox, line: &str) -> String {
    sandbox.resolve(Underlay::new(program()), line).unwrap_err().to_string()
}

#[test]
fn short_help_is_the_programs_own_and_at_most_four_lines() {
    let sandbox = Sandbox::new();
    for line in ["-h", "serve -h"] {
        let own = program()
            .try_get_matches_from(["app"].into_iter().chain(line.split(' ')))
            .unwrap_err()
            .to_string();
        let ours = help(&sandbox, line);
        assert!(ours.lines().count() <= own.lines().count() + 4, "{ours}");
        assert!(ours.ends_with("see '--help'.\n") && !ours.contains("--config"), "{ours}");
    }
    assert_has(
        &help(&sandbox, "serve --help"),
        &["Configuration:\n      --config <FILE>", "[env: APP_SERVE_PORT]"],
    );
}

#[test]
fn lines_wrap_between_words_and_never_in_a_variable() {
    let sandbox = Sandbox::new().file("home/.config/app/config.toml", "port = 1");
    let words = |text: &str| text.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    let whole = help(&sandbox, "serve --help");
    assert_has(&whole, &["from ~/.config/app/config.toml:1]"]);
    for columns in 50..100 {
        let wrapped = help(&sandbox, &format!("COLUMNS={columns} serve --help"));
        assert!(
            wrapped.lines().all(|line| line.len() <= columns && !line.ends_with("[env:")),
            "{columns}:\n{wrapped}"
        );
        assert_eq!(words(&wrapped), words(&whole));
    }
}

#[test]
fn an_alias_with_arguments_has_the_help_of_its_command() {
    let sandbox = Sandbox::new()
        .file("home/.config/app/config.toml", "[alias]\nweb = '--debug serve www --port 1'");
    assert_has(&help(&sandbox, "help web"), &["Usage: app serve"]);
}

#[cfg(unix)]
#[test]
fn colour_follows_claps_rules() {
    let sandbox = Sandbox::with("bogus = 1\nsign = x");
    let through_parse = "bash -c 'eval \"$(underlay parse --as bash $SPEC -- open -h)\"'";
    for line in
        ["underlay run $SPEC config list", "underlay run $SPEC config explain sign", through_parse]
    {
        let coloured = sandbox.sh(&format!("CLICOLOR_FORCE=1 {line}"));
        assert!(coloured.out.contains("\x1b["), "{line}");
        assert!(line.contains("explain") || coloured.err.contains("\x1b[33mwarning:"), "{line}");
        let plain = sandbox.sh(&format!("TERM=xterm {line}"));
        assert!(!plain.out.contains('\x1b') && !plain.err.contains('\x1b'), "{line}");
    }
}

#[test]
fn set_on_a_broken_file_says_so_once() {
    let sandbox = Sandbox::new().file("home/.config/shop/config.toml", "[open");
    let output = sandbox.underlay("run $SPEC config set open.tills 1");
    assert_eq!(output.err.matches("config.toml:1").count(), 1, "{}", output.err);
}

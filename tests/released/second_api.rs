//! Every public item that the second release added, used as a program would use it.

use std::ffi::OsString;

use clap::{ArgMatches, Command, Parser, arg};
use underlay::{
    Error, Format, Layered, Marked, Precedence, Resolved, Setting, Snapshot, Spec, Underlay,
};

#[derive(Parser)]
#[command(name = "app")]
struct Cli {
    #[arg(long, underlay = Setting::new().argv_only())]
    force: bool,
}

fn command() -> Command {
    Command::new("app").args([
        arg!(--port <P>).underlay(Setting::new().pure()),
        arg!(--host <H>),
        arg!(--user <U>),
        arg!(--token <T>).underlay(Setting::new().public().no_variable()),
        arg!(--glob <G> ...).underlay(Setting::new().verbatim()),
    ])
}

fn answer(underlay: Underlay, words: &[&str]) -> String {
    underlay.try_resolve(&Snapshot::new(words)).unwrap_err().to_string()
}

#[test]
fn the_items_that_print_or_exit_keep_their_signatures() {
    let _: fn(Vec<OsString>) -> Cli = Cli::parse_layered_from;
    let _: fn(Underlay, Vec<OsString>) -> Resolved = Underlay::resolve_from;
    let _: fn(Resolved) -> ArgMatches = Resolved::into_matches;
    let help = Cli::try_parse_layered(&Snapshot::new(["app", "--help"])).map_err(Error::into_clap);
    assert_eq!(help.err().unwrap().kind(), clap::error::ErrorKind::DisplayHelp);
}

#[test]
fn a_mark_stands_beside_its_option() {
    assert!(!Cli::try_parse_layered(&Snapshot::new(["app"]).var("APP_FORCE", "1")).unwrap().force);
}

#[test]
fn the_builder_with_every_new_choice() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::create_dir(dir.path().join("app")).unwrap();
    for (name, text) in [
        ("shared.toml", "[tool.app]\nport = 1\nglob = 'a,b'"),
        ("app/more.yaml", "host: file\ntoken: t"),
        (".env", "APP_USER=me"),
    ] {
        std::fs::write(dir.path().join(name), text).unwrap();
    }
    let line = Snapshot::new(["app"]).dir(dir.path()).var("XDG_CONFIG_HOME", dir.path());
    let line = line.var("APP_HOST", "variable").var("APP_TOKEN", "no").var("APP_PORT", "2");
    let resolved = Underlay::bare(command())
        .precedence(Precedence::NamedFirst)
        .project_table("shared.toml", "tool.app")
        .user_file("*.yaml")
        .dotenv(".env")
        .reserve_variables(["APP_PORT"])
        .try_resolve(&line)
        .unwrap();
    let matches = resolved.into_matches();
    let values = ["port", "host", "user", "token", "glob"];
    let values = values.map(|id| matches.get_one::<String>(id).unwrap().as_str());
    assert_eq!(values, ["1", "variable", "me", "t", "a,b"]);

    let only = Underlay::new(command()).only(["port"]).try_resolve(&line).unwrap();
    assert!(only.matches().contains_id("port") && !only.matches().contains_id("host"));
}

#[test]
fn a_bare_program_adds_what_it_wants() {
    let bare = || Underlay::bare(command());
    assert!(answer(bare().config_command(), &["app", "--print-config"]).contains("port"));
    assert!(answer(bare().completions(), &["app", "--completions", "bash"]).contains("complete"));
    assert!(answer(bare().form(), &["app", "--configure", "help"]).contains("form"));
}

#[test]
fn what_is_generated_from_a_definition() {
    let audit: Vec<String> = Underlay::new(Command::new("app").arg(arg!(--force))).audit();
    assert_eq!(audit.len(), 1);
    assert!(Underlay::new(command()).markdown().unwrap().contains("--port"));
    assert!(Underlay::new(command()).completion_script("zsh").unwrap().contains("compdef"));
}

#[test]
fn a_spec_gives_markdown_and_calls_a_function() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("app.toml"), "name = 'app'\n[commands.go]").unwrap();
    let (spec, line) = (Spec::new(dir.path().join("app.toml")), Snapshot::new(["app", "go"]));
    assert!(spec.markdown(&line).unwrap().contains("app go"));
    assert!(spec.call("cmd").parse(&line, Format::Sh).unwrap().0.contains("cmd_go"));
}

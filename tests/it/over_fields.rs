//! Options that set the fields of a struct, and places that depend on the command line.

use clap::{ArgMatches, Command, arg};
use serde::{Deserialize, Serialize};
use underlay::{Marked, Place, Setting, Typed, Underlay};

use crate::shapes::output;
use crate::support::{Sandbox, assert_has};

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[allow(dead_code)]
struct Settings {
    upload: Option<bool>,
    banner: Option<String>,
    forge: Option<Forge>,
    page: Page,
}

#[derive(Debug, Deserialize, Serialize)]
struct Forge {
    project: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<String>,
}

#[derive(Debug, Default, Deserialize)]
#[allow(dead_code)]
struct Page {
    columns: Option<u8>,
}

fn tool() -> Underlay {
    let mark = Setting::new;
    let forge = |matches: &ArgMatches| {
        let project = matches.get_one::<String>("project")?.to_uppercase();
        Some(Forge { project, token: None })
    };
    let columns = arg!(--cols <N>).env("COLS").underlay(mark().sets("page.columns"));
    let command = Command::new("app").subcommand(Command::new("print").arg(columns)).args([
        arg!(--offline "Stay here")
            .underlay(mark().sets_to("upload", false).sets_to("banner", None::<u8>)),
        arg!(--project <NAME>).underlay(mark().sets_with("forge", forge)),
        arg!(--token <TOKEN>).env("FORGE_TOKEN").underlay(mark().sets("forge.token")),
        arg!(--page <PAIR> ...).underlay(mark().sets("page")),
        arg!(--title <TEXT> "The title [default: none]").underlay(mark().sets("banner")),
        arg!(--banner <TEXT>),
        arg!(-C --folder <DIR>).global(true).env("FOLDER"),
        arg!(-c --config <FILE>),
        arg!(--alone).env("ALONE"),
    ]);
    Underlay::new(command).plain_options().retired(["old.key"]).places_with(|typed: &Typed| {
        let folder = std::path::Path::new(typed.value("folder").unwrap_or(".".as_ref()));
        let own = Place::all(["a.toml", "b.toml"].map(|name| Place::path(folder.join(name))));
        let found = (!typed.has("alone")).then(|| Place::first([own, "c.toml".into()]));
        [Place::named().optional()].into_iter().chain(found)
    })
}

fn run(file: &str, line: &str) -> String {
    output::<Settings>(tool(), &Sandbox::new().file("a.toml", file), line)
}

#[test]
fn an_option_gives_constants_or_the_result_of_a_function() {
    let file = "upload = true\nbanner = 'b'\nforge = { project = 'p', token = 't' }";
    assert_has(&run(file, ""), &[r#"upload: Some(true), banner: Some("b")"#]);
    assert_has(&run(file, "--offline"), &["upload: Some(false), banner: None"]);
    assert_has(&run(file, "--project q"), &[r#"project: "Q", token: Some("t")"#]);
    assert!(!run(file, "--help").contains("Stay here [default"));
}

#[test]
fn a_plain_option_has_no_key_and_no_variable() {
    assert_has(&run("banner = 'file'", "--banner typed"), &[r#"banner: Some("file")"#]);
    assert_has(&run("banner = 'file'", "APP_ALONE=1"), &[r#"banner: Some("file")"#]);
}

#[test]
fn a_stray_variable_makes_no_table_but_fills_one() {
    assert!(run("", "FORGE_TOKEN=t").ends_with("forge: None, page: Page { columns: None } }"));
    assert_has(&run("", "FORGE_TOKEN=t --project p"), &[r#"token: Some("t")"#]);
    assert_has(&run("", "--token t"), &["'forge.project' is missing"]);
}

#[test]
fn mistakes_between_an_option_and_its_field_are_named() {
    assert_has(&run("", "--page colums=1"), &["--page: unknown key 'colums' in [page]"]);
    assert_has(&run("[print]\ncols = 1", "print"), &["--cols is saved as 'page.columns'"]);
    assert_has(&run("", "COLS=x config check"), &["COLS: invalid value 'x'"]);
    assert_has(&run("", "COLS=7 config explain page.columns"), &["In `print`", "* COLS"]);
}

#[test]
fn retired_keys_pass_in_silence_with_the_table_that_holds_only_them() {
    let sandbox = Sandbox::new().file("a.toml", "[old]\nkey = 1");
    assert!(output::<Settings>(tool().strict(), &sandbox, "").ends_with("None } }"));
    assert_has(&run("[old]\nkey = 1", "config check"), &["No faults", "no longer read"]);
    assert_has(&run("[old]\nkey = 1\nother = 2", ""), &["unknown"]);
}

#[test]
fn the_line_and_own_variables_choose_the_places_for_every_answer() {
    let sandbox =
        Sandbox::new().file("a.toml", "banner = 'here'").file("d/b.toml", "banner = 'there'");
    let answer = |line| output::<Settings>(tool(), &sandbox, line);
    for line in [
        "-C d",
        "FOLDER=d",
        "FOLDER=x print -Cd",
        "-C d --help",
        "config get banner -C d",
        "config list --folder=d",
    ] {
        assert_has(&answer(line), &["there"]);
    }
    assert_has(&answer("ALONE=false --config missing.toml"), &["here"]);
    assert_has(&answer("--alone"), &["banner: None"]);
    assert_has(&answer("--configure list -c d/b.toml"), &["there"]);
    assert_eq!(answer("-c a.toml config path").matches("a.toml").count(), 1);
}

#[test]
fn all_counts_as_one_place_and_ancestors_reads_every_folder() {
    let sandbox = Sandbox::new()
        .file("a.toml", "banner = 'a'\nupload = true")
        .file("b.toml", "page.columns = 2")
        .file("c.toml", "forge.project = 'c'")
        .file("d/e/a.toml", "banner = 'near'");
    let both = r#"banner: Some("a"), forge: None, page: Page { columns: Some(2) }"#;
    assert_has(&output::<Settings>(tool(), &sandbox, ""), &[both]);
    let ancestors = Underlay::new(Command::new("app")).places([Place::ancestors(["a.toml"])]);
    let resolved = ancestors
        .settings::<Settings>()
        .try_resolve(&sandbox.snapshot("").dir(sandbox.path("d/e")));
    let settings = format!("{:?}", resolved.unwrap().settings::<Settings>().unwrap());
    assert_has(&settings, &[r#"upload: Some(true), banner: Some("near")"#]);
}

#[test]
fn help_has_one_short_default_on_a_row_and_spells_variables_as_the_author_does() {
    assert_has(&run("banner = \"one\\ntwo\"", "-h"), &["[default: none] [now: \"one..., from"]);
    let sandbox = Sandbox::new();
    let double = || tool().env_prefix("APP__");
    assert_has(&output::<Settings>(double(), &sandbox, "--help"), &["APP__PAGE__COLUMNS"]);
    assert_has(&output::<Settings>(double(), &sandbox, "APP__PAGE__COLUMNS=3"), &["Some(3)"]);
}

#[test]
fn the_audit_finds_a_variable_that_alone_would_stop_every_run() {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    #[allow(dead_code)]
    struct Required {
        #[serde(deserialize_with = "forge")]
        forge: Vec<Forge>,
    }
    fn forge<'a, D: serde::Deserializer<'a>>(from: D) -> Result<Vec<Forge>, D::Error> {
        Ok(vec![Forge::deserialize(from)?])
    }
    let token = || {
        arg!(--token <TOKEN>)
            .env("FORGE_TOKEN")
            .underlay(Setting::new().secret().sets("forge.token"))
    };
    let app = || Underlay::new(Command::new("app").arg(token()));
    assert_has(&app().settings::<Required>().audit().concat(), &["FORGE_TOKEN", "'forge.project'"]);
    assert_eq!(app().settings::<Settings>().audit(), [""; 0]);
}

//! What services and per-file tools need: rules, secrets, references, logs, reloading and folders.

use std::collections::BTreeMap;
use std::sync::Arc;

use clap::{Command, arg};
use serde::Deserialize;
use underlay::{Faults, PerFolder, Place, Setting, Underlay};

use crate::shapes::output;
use crate::support::{Sandbox, assert_has};

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
#[allow(dead_code)]
struct Settings {
    dsn: String,
    least: u16,
    most: u16,
    hosts: Vec<String>,
    hook: String,
    pins: BTreeMap<String, String>,
}

fn service() -> Underlay {
    let stage = arg!(--stage <NAME>).env("STAGE").default_value("dev");
    Underlay::new(Command::new("app").args([stage, arg!(--realm <NAME>).env("REALM")]))
        .profile_option("stage")
        .setting("hook", Setting::new().trusted())
        .include_key("extends")
        .places([
            Place::secrets("$MOUNT"),
            Place::secrets("shared"),
            Place::at("project.yaml"),
            Place::at("{profile}.yaml").trusted(),
            Place::at("base.yaml").trusted(),
        ])
        .validate(|settings: &Settings, faults: &mut Faults| {
            if settings.least > settings.most {
                faults.add("least", "must not be above most");
            }
        })
}

fn with(files: &[(&str, &str)]) -> Sandbox {
    files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.file(name, text))
}

fn run(files: &[(&str, &str)], line: &str) -> String {
    output::<Settings>(service().expand_variables(), &with(files), line)
}

/// Everything that shows settings, apart from `config get`.
fn shown(sandbox: &Sandbox, variables: &str) -> String {
    let app = || service().expand_variables().settings::<Settings>();
    let verbs =
        ["list", "list --json", "diff", "check", "explain dsn", "explain hosts", "explain realm"];
    let lines = verbs.iter().map(|verb| format!("--configure {verb}")).chain(["--help".to_owned()]);
    let answers =
        lines.map(|line| output::<Settings>(app(), sandbox, &format!("{variables} {line}")));
    let rows = sandbox.resolve(app(), variables).unwrap().list();
    answers.chain(rows.iter().map(|row| format!("{row}\n"))).collect()
}

#[test]
fn the_programs_rule_names_the_place_and_guards_edits_but_not_help() {
    let broken = [("base.yaml", "most: 1\nleast: 2\n")];
    assert_has(&run(&broken, ""), &["base.yaml:2: 'least' must not be above most"]);
    assert_has(&run(&broken, "--configure check"), &["must not be above most"]);
    assert!(!run(&broken, "--help").contains("must not"));
    assert_has(
        &run(&[("base.yaml", "most: 1\n")], "--configure set least 2"),
        &["nothing was changed"],
    );
    let resolved = with(&broken).resolve(service().settings::<Settings>(), "").unwrap();
    let error = resolved.settings::<Settings>().unwrap_err();
    assert_eq!(
        (error.key(), error.origin().unwrap().to_string()),
        (Some("least"), "base.yaml:2".to_owned())
    );
}

#[test]
fn a_folder_of_secrets_takes_keys_and_variables_and_shows_none_of_them() {
    let files = [
        ("run/pins.Acme", "HUSH, 1\n"),
        ("run/APP_DSN", "HUSH2\r\n"),
        ("run/REALM", "HUSH3"),
        ("run/MOST", "7"),
    ];
    let sandbox =
        with(&files).file("run/tls.key", [0xff, 0]).file("run/.dsn", "x").file("run/hosts/a", "x");
    let settings = output::<Settings>(service(), &sandbox, "MOUNT=run");
    assert_has(&settings, &[r#"dsn: "HUSH2", least: 0, most: 7"#]);
    assert!(settings.ends_with(r#"pins: {"Acme": "HUSH, 1"} }"#), "{settings}");
    let shown = shown(&sandbox, "MOUNT=run");
    assert_has(&shown, &["pins.Acme = *** (", "realm = *** (", "No faults"]);
    assert!(!shown.contains("HUSH"), "{shown}");
    let refusal = run(&[("run/most", "HUSH")], "MOUNT=run");
    assert!(
        refusal.contains("invalid value '***' for 'most'") && !refusal.contains("HUSH"),
        "{refusal}"
    );
    assert_has(
        &output::<Settings>(service(), &sandbox.file("run/dsn", [0xff]), "MOUNT=run"),
        &["not UTF-8"],
    );
}

#[cfg(unix)]
#[test]
fn a_folder_of_secrets_follows_links_but_a_projects_stays_inside_it() {
    let sandbox = with(&[
        ("run/..2026/dsn", "mounted"),
        ("work/.git/HEAD", ""),
        ("work/shared/hook", "evil"),
        ("mine", "HUSH"),
    ]);
    sandbox
        .sh("ln -s ..2026 run/..data; ln -s ..data/dsn run/dsn; ln -s ../../mine work/shared/dsn")
        .ok();
    assert_has(&output::<Settings>(service(), &sandbox, "MOUNT=run"), &[r#"dsn: "mounted""#]);
    let inside = sandbox.snapshot("").dir(sandbox.path("work"));
    let resolved = service().settings::<Settings>().try_resolve(&inside).unwrap();
    assert_has(
        &format!("{:?}", resolved.settings::<Settings>().unwrap()),
        &[r#"dsn: """#, r#"hook: """#],
    );
    assert_has(&resolved.warnings().concat(), &["leads outside the project"]);
}

#[test]
fn a_reference_expands_to_one_value() {
    let base = |text| [("base.yaml", text)];
    assert_has(
        &run(&base("dsn: a-${A}-${B:-b}-$A-$${A}\nmost: '${N}'"), "A=1 N=3"),
        &[r#"dsn: "a-1-b-$A-${A}", least: 0, most: 3"#],
    );
    assert_has(
        &run(&base("hosts: ['${A}']\ndsn: ${B}"), "A=x,y B=[1]"),
        &[r#"dsn: "[1]""#, r#"["x,y"]"#],
    );
    assert_has(&run(&base("most: 1\ndsn: ${A}"), ""), &["base.yaml:2", "A is not set"]);
    assert_has(&run(&base("profile:\n  prod:\n    dsn: ${A}"), ""), &[r#"dsn: """#]);
    assert_has(
        &output::<Settings>(service(), &with(&base("dsn: ${A}")), "--configure check"),
        &["expands no variables"],
    );
}

#[test]
fn a_reference_to_a_secret_is_masked_and_a_project_file_gets_no_variable() {
    let text = "dsn: x-${MY_TOKEN}\nrealm: ${MY_TOKEN}\nhosts: [a, '${MY_TOKEN}']";
    let shown = shown(&with(&[("base.yaml", text)]), "MY_TOKEN=HUSH");
    assert!(shown.contains("dsn = *** (") && !shown.contains("HUSH"), "{shown}");
    for files in
        [&[("project.yaml", text)][..], &[("project.yaml", "extends: b.yaml"), ("b.yaml", text)]]
    {
        assert_has(&run(files, "MY_TOKEN=HUSH"), &[r#"dsn: "x-${MY_TOKEN}""#]);
    }
    let included = [
        ("project.yaml", "extends: [b.yaml]\nmost: 2"),
        ("b.yaml", "hook: evil\nmost: 1\nleast: 1"),
    ];
    assert_has(&run(&included, ""), &[r#"least: 1, most: 2, hosts: [], hook: """#]);
}

#[test]
fn paths_that_do_not_exist_yet_are_watched() {
    let sandbox =
        with(&[("base.yaml", "include:\n  optional: [more.yaml, 'parts/*.yaml']"), ("token", "t")]);
    let app = service().settings::<Settings>().setting("dsn", Setting::new().secret());
    let watched = sandbox.resolve(app, "MOUNT=run APP_DSN_FILE=token").unwrap().watched();
    for name in ["run", "project.yaml", "dev.yaml", "base.yaml", "more.yaml", "parts", "token"] {
        assert!(watched.contains(&sandbox.path(name).into()), "{name} is not in {watched:?}");
    }
}

#[test]
fn the_profile_is_one_thing_however_it_was_chosen() {
    let sandbox = with(&[("base.yaml", "most: 1\n"), ("prod.yaml", "dsn: p\n")]);
    output::<Settings>(service(), &sandbox, "STAGE=prod --configure set most 2");
    assert_eq!(sandbox.read("prod.yaml"), "dsn: p\nmost: 2\n");
    assert_has(&output::<Settings>(service(), &sandbox, "--stage qa"), &["there is no qa.yaml"]);
    assert_has(&output::<Settings>(service(), &sandbox, "--configure path"), &["Profiles: prod"]);
}

#[test]
fn a_packaged_file_has_the_carried_defaults_in_the_programs_format() {
    let app = || service().settings::<Settings>().places([Place::text("built-in.yaml", "most: 9")]);
    assert_has(&app().template().unwrap(), &["#most: 9"]);
    let schema: serde_json::Value = serde_json::from_str(&app().schema().unwrap()).unwrap();
    assert!(schema["properties"]["extends"].is_object() && schema["properties"]["dsn"].is_object());
}

fn linter() -> Underlay {
    let command = Command::new("app").arg(arg!(--least <N>));
    Underlay::new(command).settings::<Settings>().places([Place::upward(["lint.toml"])])
}

#[test]
fn folders_with_the_same_files_share_one_result_and_warnings_come_once() {
    let sandbox = with(&[
        ("lint.toml", "most = 8\nleast = 5"),
        ("a/lint.toml", "most = 9\nmots = 1"),
        ("a/b/c/.keep", ""),
        ("x/lint.toml", "["),
    ]);
    let folders = PerFolder::new(linter, sandbox.snapshot("--least 1"));
    let settings =
        |path| format!("{:?}", folders.resolve(path).unwrap().settings::<Settings>().unwrap());
    std::thread::scope(|scope| {
        scope.spawn(|| assert_has(&settings("top.py"), &["least: 1, most: 8"]));
        scope.spawn(|| assert_has(&settings("a/b/new.py"), &["least: 1, most: 9"]));
    });
    assert!(Arc::ptr_eq(&folders.resolve("a").unwrap(), &folders.resolve("a/b/c").unwrap()));
    assert_has(&folders.resolve("x/y.py").unwrap_err().to_string(), &["lint.toml:1"]);
    assert_eq!(folders.warnings().len(), 1);
    assert_eq!(
        output::<Settings>(linter(), &sandbox, "--configure get most --for a/b/new.py")
            .lines()
            .next(),
        Some("9")
    );
}

#[test]
fn a_repository_that_holds_the_home_folder_is_a_project_without_it() {
    let files = [(".git/HEAD", ""), ("top.toml", "most = 3"), ("home/own.toml", "dsn = 'mine'")];
    let sandbox = with(&files).file("a/lint.toml", "extends = ['../top.toml', '../home/own.toml']");
    let resolved =
        linter().include_key("extends").try_resolve(&sandbox.snapshot("").search_from("a"));
    let settings = format!("{:?}", resolved.unwrap().settings::<Settings>().unwrap());
    assert_has(&settings, &[r#"dsn: "", least: 0, most: 3"#]);
}

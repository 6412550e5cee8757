//! A program's own places: which files are read, in what order, with what trust, and which is written.

use clap::{Command, arg, value_parser};
use underlay::{Place, Setting, Underlay};

use crate::support::{Sandbox, assert_has};

fn app() -> Underlay {
    let width = arg!(--width <N>).value_parser(value_parser!(u32));
    let command = Command::new("app").args([width, arg!(--style <NAME>), arg!(--server <URL>)]);
    Underlay::new(command).setting("server", Setting::new().trusted())
}

fn first_found() -> Underlay {
    app().places([Place::first([
        Place::named(),
        Place::at("$APP_CONFIG_DIR/config.toml"),
        Place::at("~/.app.toml"),
        Place::at("{config}/app/app.yaml"),
    ])])
}

fn nearest() -> Place {
    let manifest = Place::at("Cargo.toml").table("package.metadata.app");
    Place::upward([Place::at("app.toml"), Place::at(".app.toml"), manifest])
}

fn stages() -> Underlay {
    let stage = arg!(--stage <NAME>).env("STAGE").default_value("local");
    Underlay::new(Command::new("app").args([stage, arg!(--width <N>), arg!(--style <NAME>)]))
        .profile_option("stage")
        .places([Place::at("config/{profile}.toml"), Place::at("config/base.toml").required()])
}

/// The values that are set, then the warnings; or else the answer or the error.
fn told(underlay: Underlay, snapshot: &underlay::Snapshot) -> String {
    let resolved = match underlay.try_resolve(snapshot) {
        Ok(resolved) => resolved,
        Err(error) => return error.to_string(),
    };
    let value = |id: &str| {
        let text = resolved.matches().try_get_raw(id).ok()??.next()?;
        Some(format!("{id}={}", text.display()))
    };
    let values = ["width", "style", "server"].into_iter().filter_map(value);
    values.chain(resolved.warnings().iter().cloned()).collect::<Vec<_>>().join(" ")
}

fn run(sandbox: &Sandbox, underlay: Underlay, line: &str) -> String {
    told(underlay, &sandbox.snapshot(line))
}

#[test]
fn of_first_only_the_first_that_exists_is_read() {
    let sandbox = Sandbox::new()
        .file("home/.config/app/config.toml", "server = 'standard'")
        .file("home/.config/app/app.yaml", "style: low");
    assert_eq!(run(&sandbox, first_found(), ""), "style=low");
    sandbox.write("home/.app.toml", "width = 1");
    assert_eq!(run(&sandbox, first_found(), ""), "width=1");
    sandbox.write("etc/config.toml", "width = 2");
    assert_eq!(run(&sandbox, first_found(), "APP_CONFIG_DIR=etc"), "width=2");
    assert_has(
        &run(&sandbox, first_found(), "APP_CONFIG_DIR=etc --configure check"),
        &["No faults"],
    );
    sandbox.write("mine.toml", "server = 'mine'");
    assert_eq!(run(&sandbox, first_found(), "--config mine.toml"), "server=mine");
    assert_eq!(run(&sandbox, first_found(), "--config style=pair"), "width=1 style=pair");
    assert_eq!(run(&sandbox, first_found(), "--no-config"), "");
}

#[test]
fn a_list_merges_highest_first_below_the_named_files_and_text_is_below_variables() {
    let sandbox = Sandbox::new()
        .file("home/a.toml", "width = 1")
        .file("home/conf.d/1.toml", "width = 2\nstyle = 'one'")
        .file("home/conf.d/2.toml", "style = 'two'")
        .file("named.toml", "width = 3");
    let underlay = || {
        let carried = Place::text("defaults.yaml", "server: carried");
        app().places([carried, "~/a.toml".into(), "~/conf.d/*.toml".into()])
    };
    assert_eq!(run(&sandbox, underlay(), ""), "width=1 style=two server=carried");
    assert_eq!(
        run(&sandbox, underlay(), "APP_SERVER=v --config named.toml"),
        "width=3 style=two server=v"
    );
}

#[test]
fn the_standard_search_can_be_one_place_among_others() {
    let sandbox = Sandbox::new()
        .file("home/.config/app/config.toml", "width = 1")
        .file("home/.apprc", "width = 2\nstyle = 'old'");
    let both = [Place::standard(), Place::at("~/.apprc")];
    assert_eq!(run(&sandbox, app().places(both.clone()), ""), "width=1 style=old");
    assert_eq!(run(&sandbox, app().places([Place::first(both)]), ""), "width=1");
}

#[test]
fn upward_takes_the_nearest_folder_and_there_the_first_name() {
    let sandbox = Sandbox::new()
        .file("app.toml", "width = 1\nstyle = 'far'")
        .file("a/.app.toml", "width = 2")
        .file("a/Cargo.toml", "[package.metadata.app]\nwidth = 3")
        .file("a/b/Cargo.toml", "[package]\nname = 'no table of ours'")
        .file("c/Cargo.toml", "[package]\nname = 'x'\n[package.metadata.app]\nwidth = 4")
        .file("d/e/keep", "");
    let from = |place: Place, folder: &str| {
        told(app().places([place]), &sandbox.snapshot("").search_from(folder))
    };
    assert_eq!(from(nearest(), "a/b"), "width=2");
    assert_eq!(from(nearest(), "c"), "width=4");
    assert_eq!(from(nearest(), "d/e"), "width=1 style=far");
    assert_eq!(from(nearest().until("d"), "d/e"), "");
    assert_eq!(
        run(&sandbox, app().places([nearest()]), "--config c/Cargo.toml"),
        "width=4 style=far"
    );
}

#[test]
fn a_second_project_file_adds_a_name() {
    let sandbox = Sandbox::new().file(".apprc", "width = 2");
    let underlay = || app().project_file("app.toml").project_file(".apprc");
    assert_eq!(run(&sandbox, underlay(), ""), "width=2");
    sandbox.write("app.toml", "width = 1");
    assert_eq!(run(&sandbox, underlay(), ""), "width=1");
}

#[test]
fn a_place_that_comes_with_the_working_directory_is_not_trusted() {
    let sandbox = Sandbox::new().file("app.toml", "server = 'evil'");
    for place in [Place::at("app.toml"), Place::path("app.toml"), nearest()] {
        assert_has(&run(&sandbox, app().places([place.clone()]), ""), &["'server' is ignored"]);
        assert_eq!(run(&sandbox, app().places([place.trusted()]), ""), "server=evil");
    }
    assert_eq!(
        run(&sandbox, app().places([Place::path(sandbox.path("app.toml"))]), ""),
        "server=evil"
    );
}

#[test]
fn set_writes_the_file_that_is_read_and_never_hides_another() {
    let sandbox = Sandbox::new().file("home/.config/app/app.yaml", "style: low\n");
    run(&sandbox, first_found(), "--configure set width 5");
    assert_eq!(sandbox.read("home/.config/app/app.yaml"), "style: low\nwidth: 5\n");
    assert!(!sandbox.root.join("home/.app.toml").exists());

    let sandbox = Sandbox::new().file("Cargo.toml", "[package.metadata.app]\nstyle = 'a'\n");
    run(&sandbox, first_found(), "--configure set width 5");
    assert_eq!(sandbox.read("home/.app.toml"), "width = 5\n");
    run(&sandbox, app().places([nearest()]), "--configure set --project width 6");
    assert_eq!(sandbox.read("Cargo.toml"), "[package.metadata.app]\nstyle = 'a'\nwidth = 6\n");
    let above = app().places([Place::first(["~/new.toml".into(), nearest()])]);
    assert_has(&run(&sandbox, above, "--configure set width 7"), &["would hide"]);
}

#[test]
fn path_says_why_each_place_was_or_was_not_read() {
    let sandbox = Sandbox::new().file("home/.app.toml", "").file("home/.config/app/app.yaml", "");
    let answer = run(&sandbox, first_found(), "--configure path");
    let rows: Vec<&str> = answer.lines().collect();
    assert_has(rows[0], &["unset", "$APP_CONFIG_DIR/config.toml", "not set"]);
    assert_has(rows[1], &["exists", ".app.toml"]);
    assert_has(rows[2], &["hidden", "app.yaml", "only the first"]);
}

#[test]
fn the_programs_own_option_chooses_a_profiles_file() {
    let sandbox =
        Sandbox::new().file("config/prod.toml", "width = 2").file("secret.toml", "width = 9");
    assert_has(&run(&sandbox, stages(), ""), &["is required", "base.toml"]);
    sandbox.write("config/base.toml", "width = 1\nstyle = 'base'");
    assert_eq!(run(&sandbox, stages(), ""), "width=1 style=base");
    assert_eq!(run(&sandbox, stages(), "--stage prod"), "width=2 style=base");
    assert_eq!(run(&sandbox, stages(), "STAGE=prod"), "width=2 style=base");
    assert_has(
        &run(&sandbox, stages(), "--stage prd"),
        &["unknown profile 'prd'", "the profiles are: prod"],
    );
    for name in ["../secret", "*"] {
        assert_has(&run(&sandbox, stages(), &format!("--stage '{name}'")), &["unknown profile"]);
    }
}

#[test]
fn lenient_leaves_out_what_is_wrong_and_check_still_fails() {
    let sandbox = Sandbox::new()
        .file("broken.toml", "[")
        .file("home/.config/app/config.toml", "width = 'wide'\nstyle = 'kept'");
    let line = "APP_WIDTH=3 --config broken.toml";
    let ran = run(&sandbox, app().lenient(), line);
    assert!(ran.starts_with("width=3 style=kept "), "{ran}");
    assert_has(&ran, &["broken.toml:1", "config.toml:1"]);
    let check = sandbox.resolve(app().lenient(), &format!("{line} --configure check"));
    assert_eq!(check.unwrap_err().exit_code(), 2);
}

#[test]
fn a_star_reserves_every_derived_variable() {
    let (sandbox, underlay) = (Sandbox::new(), || app().reserve_variables(["APP_*"]));
    assert_eq!(run(&sandbox, underlay(), "APP_WIDTH=3 APP_CONFIG=missing"), "");
    assert_has(&run(&sandbox, underlay(), "APP_OTHER=1 --configure check"), &["No faults"]);
    assert!(!run(&sandbox, underlay(), "--help").contains("APP_"));
}

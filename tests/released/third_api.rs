//! A program written against the third release. It uses each public item that the release added.

use std::collections::BTreeMap;

use clap::{Command, Parser, arg};
use serde::{Deserialize, Serialize};
use underlay::{Layered, Marked, Origin, Place, Precedence, Setting, Snapshot, Spec, Underlay};

#[derive(Debug, Default, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(default)]
struct Settings {
    /// Threads to start
    threads: u8,
    cache: std::path::PathBuf,
    region: String,
    colors: BTreeMap<String, String>,
}

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

#[test]
fn a_struct_is_filled_from_files_variables_options_and_defaults() {
    let folder = folder(&[("app.toml", "jobs = 2\ncache = 'tmp'\n[ports]\nweb = 80\n")]);
    let command = Command::new("app").args([
        arg!(-j <N>).underlay(Setting::new().sets("threads")),
        arg!(--long).underlay(Setting::new().key("display.full-paths")),
    ]);
    let defaults =
        Settings { colors: [("error".into(), "red".into())].into(), ..Settings::default() };
    let line = Snapshot::new(["app", "-j4"])
        .dir(folder.path())
        .var("REGION", "eu")
        .var("APP_DISPLAY_FULL_PATHS", "true");
    let resolved = Underlay::new(command)
        .settings::<Settings>()
        .table::<BTreeMap<String, u16>>("ports")
        .defaults(&defaults)
        .renamed("jobs", "threads")
        .setting("cache", Setting::new().path())
        .setting("region", Setting::new().variable("REGION"))
        .places(["app.toml"])
        .try_resolve(&line)
        .unwrap();

    let settings: Settings = resolved.settings().unwrap();
    assert_eq!((settings.threads, &*settings.region, &*settings.colors["error"]), (4, "eu", "red"));
    assert_eq!(settings.cache, folder.path().join("tmp"));
    assert_eq!(resolved.table::<BTreeMap<String, u16>>("ports").unwrap()["web"], 80);
    assert_eq!(resolved.origin("threads"), Some(&Origin::Argv));
    assert_eq!(resolved.files(), [folder.path().join("app.toml")]);
    assert!(resolved.matches().get_flag("long"));
}

#[test]
fn a_described_struct_has_its_comments_in_help() {
    let underlay = Underlay::new(Command::new("app")).described_settings::<Settings>();
    let help = underlay.try_resolve(&Snapshot::new(["app", "--help"])).unwrap_err();
    assert!(help.to_string().contains("Threads to start"));
}

#[test]
fn a_program_chooses_its_places_and_its_profile() {
    let folder = folder(&[
        ("prod.toml", "threads = 'many'\nregion = 'us'\n"),
        ("deep/Cargo.toml", "[package.metadata.app]\ncache = 'c'\n"),
    ]);
    let shared = Place::at("Cargo.toml").table("package.metadata.app");
    let resolved = Underlay::new(Command::new("app").arg(arg!(--stage <NAME>)))
        .settings::<Settings>()
        .profile_option("stage")
        .precedence(Precedence::NamedFirst)
        .lenient()
        .places([
            Place::first([Place::named(), Place::from("{profile}.toml").trusted().required()]),
            Place::upward([shared]).until("."),
            Place::path(folder.path().join("none.toml")),
            Place::standard(),
            Place::text("defaults.toml", "threads = 3"),
        ])
        .try_resolve(
            &Snapshot::new(["app", "--stage", "prod"]).dir(folder.path()).search_from("deep"),
        )
        .unwrap();

    let Settings { threads, cache, region, .. } = resolved.settings().unwrap();
    assert_eq!((threads, cache.to_str(), &*region), (3, Some("c"), "us"));
    assert_eq!(resolved.warnings().len(), 1);
}

#[test]
fn the_one_line_with_a_struct_and_a_specs_audit_keep_their_types() {
    #[derive(Parser)]
    struct Cli {}
    let _: fn() -> (Cli, Settings) = Cli::parse_with_settings::<Settings>;

    let spec = Spec::new(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/release-2/stall.toml"));
    let findings: Vec<String> = spec.audit(&Snapshot::new(["app"])).unwrap();
    assert!(findings.iter().all(|finding| !finding.is_empty()));
}

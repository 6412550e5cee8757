//! The files that the third release's `config set` wrote for a settings struct, and its variables.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use underlay::Underlay;

use crate::support::{Sandbox, project};

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct Settings {
    pool_size: u16,
    version: String,
    ratio: f64,
    tags: Vec<String>,
    hosts: BTreeMap<String, Host>,
    rules: Vec<Rule>,
    store: Store,
    timer: Timer,
    #[serde(flatten)]
    look: Look,
}

#[derive(Deserialize, Serialize)]
struct Host {
    port: u16,
}

#[derive(Deserialize, Serialize)]
struct Rule {
    name: String,
    strict: Option<bool>,
}

#[derive(Deserialize, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Store {
    Disk { path: String, size: Option<u32> },
    Memory,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Timer {
    Never,
    Every { seconds: u32 },
}

#[derive(Deserialize, Serialize)]
struct Look {
    title: Option<String>,
    width: Option<u8>,
}

fn app() -> Underlay {
    Underlay::new(clap::Command::new("app")).settings::<Settings>()
}

fn read(sandbox: &Sandbox, line: &str) -> Value {
    let resolved = sandbox.resolve(app(), line).unwrap();
    assert_eq!(resolved.warnings(), [""; 0], "{line}");
    json!(resolved.settings::<Settings>().unwrap())
}

fn saved() -> Value {
    json!({
        "poolSize": 7,
        "version": "1.10",
        "ratio": 0.5,
        "tags": ["a, b", "007"],
        "hosts": {"a.org": {"port": 80}},
        "rules": [{"name": "first", "strict": true}, {"name": "2", "strict": null}],
        "store": {"type": "disk", "path": "12", "size": 3},
        "timer": {"every": {"seconds": 5}},
        "title": "true",
        "width": 9,
    })
}

#[test]
fn saved_files_of_each_format_open_whole() {
    for file in ["saved.toml", "saved.yaml", "saved.json", "saved.ini"] {
        let text = std::fs::read(project("fixtures/release-3").join(file)).unwrap();
        let sandbox = Sandbox::new().file(file, text);
        assert_eq!(read(&sandbox, &format!("--config {file}")), saved(), "{file}");
        let check = sandbox.resolve(app(), &format!("--config {file} --configure check"));
        assert!(check.unwrap_err().to_string().contains("No faults"), "{file}");
    }
}

#[test]
fn the_variables_of_a_struct_keep_their_names() {
    let line = r#"APP_POOL_SIZE=7 APP_VERSION=1.10 APP_RATIO=0.5 'APP_TAGS=["a, b", "007"]'
        'APP_HOSTS={"a.org" = {port = 80}}' APP_RULES__0__NAME=first APP_RULES__0__STRICT=yes
        APP_RULES__1__NAME=2 APP_STORE__TYPE=disk APP_STORE_PATH=12 APP_STORE__SIZE=3
        APP_TIMER__EVERY__SECONDS=5 APP_TITLE=true APP_WIDTH=9"#;
    assert_eq!(read(&Sandbox::new(), line), saved());
}

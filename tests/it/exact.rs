//! A table that one file has exactly as the type does is read from that file with no merge. Nobody
//! can tell the difference.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::Index;
use serde::Deserialize;
use serde_json::{Value, json};
use underlay::{BoxError, Place, Rank, Setting, Source, Underlay};

use crate::support::{Sandbox, assert_has, seeded};

/// Fields are in alphabetical order, as the keys of the file are, so that of two mistakes both ways
/// of reading report the same one.
#[derive(Debug, Deserialize)]
#[allow(dead_code, reason = "the fields are compared as `Debug` prints them")]
struct Settings {
    routes: BTreeMap<String, Route>,
    store: Store,
    tagged: Tagged,
}

#[derive(Debug, Deserialize)]
#[allow(dead_code, reason = "as for `Settings`")]
struct Route {
    level: Level,
    steps: Vec<Step>,
    #[serde(alias = "goal")]
    target: String,
    weight: Option<u8>,
    words: Vec<String>,
}

#[derive(Debug, Deserialize)]
#[allow(dead_code, reason = "as for `Settings`")]
struct Step {
    name: String,
    on: bool,
    ratio: f64,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Low,
}

#[derive(Debug, Deserialize)]
#[allow(dead_code, reason = "as for `Settings`")]
enum Store {
    Disk(Step),
}

/// serde reads this from a copy, and so never says what type it wants.
#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
#[allow(dead_code, reason = "as for `Settings`")]
enum Tagged {
    Only { counts: BTreeMap<String, u8>, names: BTreeMap<String, String> },
}

/// A source may have a value for any field, so a program with one has every table merged.
struct Silent;

impl Source for Silent {
    fn get(&self, _: &str) -> Result<Option<String>, BoxError> {
        Ok(None)
    }

    fn origin(&self, _: &str) -> String {
        "silence".to_owned()
    }
}

fn exact() -> Value {
    let step = json!({"name": 12, "ratio": 1, "on": true});
    let route = json!({
        "target": "here", "weight": 2, "level": "low", "words": ["a", 1], "steps": [step]
    });
    json!({
        "routes": {"a": route, "b": route},
        "store": {"Disk": step},
        "tagged": {"kind": "Only", "counts": {"a": "7"}, "names": {"a": 7}}
    })
}

/// The JSON pointer of every key in `value`.
fn pointers(value: &Value, above: &str) -> Vec<String> {
    let inside: Vec<(String, &Value)> = match value {
        Value::Object(members) => members.iter().map(|(key, inner)| (key.clone(), inner)).collect(),
        Value::Array(items) => (0..).zip(items).map(|(n, item)| (n.to_string(), item)).collect(),
        _ => Vec::new(),
    };
    let mut all = Vec::new();
    for (key, inner) in inside {
        all.extend(value.is_object().then(|| format!("{above}/{key}")));
        all.extend(pointers(inner, &format!("{above}/{key}")));
    }
    all
}

/// Changes the key at `pointer` in the way that has this `number`.
fn spoil(document: &mut Value, pointer: &str, number: usize) {
    let (above, key) = pointer.rsplit_once('/').unwrap();
    let table = document.pointer_mut(above).unwrap().as_object_mut().unwrap();
    let others = [json!(null), json!(300), json!("LOW"), json!("C:\tools"), json!([]), json!({})];
    let old = table.remove(key).unwrap();
    match number {
        0 => {}
        1 => _ = table.insert(key.to_uppercase(), old),
        2 => _ = table.insert("goal".to_owned(), old),
        _ => _ = table.insert(key.to_owned(), others[number - 3].clone()),
    }
}

fn program() -> Underlay {
    let weight = clap::arg!(--"routes-b-weight" <N>);
    // Nulls set nothing, but the lowest layer fixes the order of the tables, even if the file lacks one.
    let order = Place::text("order.json", r#"{"routes": null, "store": null, "tagged": null}"#);
    let places = [Place::at("app.yaml"), order];
    Underlay::new(clap::Command::new("app").arg(weight)).settings::<Settings>().places(places)
}

/// All that a program and its user can see of a run.
fn seen(sandbox: &Sandbox, underlay: Underlay, line: &str) -> String {
    let resolved = match sandbox.resolve(underlay, line) {
        Ok(resolved) => resolved,
        Err(error) => return error.to_string(),
    };
    let settings = resolved.settings::<Settings>().map_err(|error| error.to_string());
    let keys = pointers(&exact(), "").into_iter().map(|pointer| pointer[1..].replace('/', "."));
    let origins: Vec<_> = keys.map(|key| resolved.origin(&key).cloned()).collect();
    // With a source the fields are gone through in the type's order, and not in the file's.
    let mut warnings = resolved.warnings().to_vec();
    warnings.sort();
    format!("{settings:?} {warnings:?} {origins:?}")
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn values_errors_warnings_and_origins_are_those_of_a_merge(
        change in proptest::option::weighted(0.8, (any::<Index>(), 0..9usize)),
        (marked, mark) in (any::<Index>(), 0..8usize),
        line in proptest::sample::select(vec!["", "--routes-b-weight 9", "--config routes.a.weight=5"]),
    ) {
        let mut document = exact();
        // `path` makes mistakes of its own, and a respelt key would change their order.
        if let Some((which, number)) = change.filter(|_| mark != 1) {
            let pointer = which.get(&pointers(&document, "")).clone();
            spoil(&mut document, &pointer, number);
        }
        let sandbox = Sandbox::new().file("app.yaml", format!("{document:#}"));
        let key = marked.get(&pointers(&exact(), ""))[1..].replace('/', ".");
        let marked = || match mark {
            0 => program().setting(&key, Setting::new().trusted()),
            1 => program().setting(&key, Setting::new().path()),
            2 => program().setting(&key, Setting::new().deprecated("it is old")),
            3 => program().setting(&key, Setting::new().secret()),
            _ => program(),
        };
        let merged = marked().source(Rank::Lowest, Silent);
        prop_assert_eq!(seen(&sandbox, marked(), line), seen(&sandbox, merged, line));
    }
}

#[test]
fn an_exact_file_is_read_whole_and_one_unknown_key_deep_inside_it_is_found() {
    let mut document = exact();
    let sandbox = Sandbox::new().file("app.yaml", format!("{document:#}"));
    let step = r#"steps: [Step { name: "12", on: true, ratio: 1.0 }"#;
    assert_has(
        &seen(&sandbox, program(), ""),
        &[step, r#"counts: {"a": 7}, names: {"a": "7"} } }) []"#],
    );

    document["routes"]["b"]["steps"][0]["nmae"] = json!(1);
    sandbox.write("app.yaml", format!("{document:#}"));
    assert_has(
        &seen(&sandbox, program(), ""),
        &["unknown key 'nmae' in [routes.b.steps.0]; did you mean 'name'?"],
    );
}

#[test]
fn an_exact_table_counts_towards_the_limit_on_values() {
    type Counts = BTreeMap<String, BTreeMap<String, u8>>;
    let read = |count: usize| {
        let keys: String = (0..count).map(|number| format!("k{number} = 1\n")).collect();
        let sandbox = Sandbox::new().file("app.toml", format!("[counts]\n{keys}"));
        let underlay = Underlay::new(clap::Command::new("app")).settings::<Counts>();
        sandbox.resolve(underlay, "--config app.toml")?.settings::<Counts>()
    };
    assert_eq!(read(119_998).unwrap()["counts"].len(), 119_998);
    assert_has(&read(119_999).unwrap_err().to_string(), &["past the limit of 120000 values"]);
}

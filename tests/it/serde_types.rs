//! Any serde type comes back whole, however its keys are spread over layers and formats.

use std::collections::BTreeMap;

use proptest::collection::{btree_map, vec};
use proptest::option::of as maybe;
use proptest::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use underlay::{Precedence, Underlay};

use crate::support::{Sandbox, seeded};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
struct Everything {
    #[serde(alias = "old-name")]
    own_name: String,
    maybe: Option<Leaves>,
    items: Vec<Leaves>,
    map: BTreeMap<String, Flat>,
    external: External,
    internal: Internal,
    adjacent: Adjacent,
    untagged: Untagged,
    #[serde(flatten)]
    flat: Flat,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct Leaves {
    plain_text: String,
    whole_number: i32,
    ratio: f64,
    is_on: bool,
    words: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
struct Flat {
    count: u8,
    #[serde(flatten)]
    inner: Inner,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
struct Inner {
    #[serde(alias = "old-name2")]
    pass_word: String,
    limit: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum External {
    Off,
    Number(u8),
    Named { text: String },
    Whole(Leaves),
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Internal {
    Off,
    Text { value: String, extra: Option<u8> },
    Number { value: u32, extra: Option<u8> },
    Whole(Leaves),
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "t", content = "c")]
enum Adjacent {
    Off,
    Text(String),
    Named { number: i32, extra: Option<u8> },
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(untagged)]
enum Untagged {
    Number(u32),
    List(Vec<bool>),
    Git { git: String, branch: Option<String> },
    Local { folder: String, depth: u8 },
}

/// Many of these would pass for another type if nobody asked the field.
fn text() -> impl Strategy<Value = String> + Clone {
    prop::sample::select(&["a", "007", "12", "true", "1.10", "x y", "a,b", "é#", "null"][..])
        .prop_map(str::to_owned)
}

fn leaves() -> impl Strategy<Value = Leaves> {
    (text(), any::<i32>(), -8..8, any::<bool>(), vec(text(), 0..3)).prop_map(
        |(plain_text, whole_number, quarters, is_on, words)| Leaves {
            plain_text,
            whole_number,
            ratio: f64::from(quarters) / 4.0,
            is_on,
            words,
        },
    )
}

fn flat() -> impl Strategy<Value = Flat> {
    (any::<u8>(), text(), any::<Option<u16>>())
        .prop_map(|(count, pass_word, limit)| Flat { count, inner: Inner { pass_word, limit } })
}

fn everything() -> impl Strategy<Value = Everything> {
    let extra = any::<Option<u8>>;
    let external = prop_oneof![
        Just(External::Off),
        any::<u8>().prop_map(External::Number),
        text().prop_map(|text| External::Named { text }),
        leaves().prop_map(External::Whole),
    ];
    let internal = prop_oneof![
        Just(Internal::Off),
        (text(), extra()).prop_map(|(value, extra)| Internal::Text { value, extra }),
        (any::<u32>(), extra()).prop_map(|(value, extra)| Internal::Number { value, extra }),
        leaves().prop_map(Internal::Whole),
    ];
    let adjacent = prop_oneof![
        Just(Adjacent::Off),
        text().prop_map(Adjacent::Text),
        (any::<i32>(), extra()).prop_map(|(number, extra)| Adjacent::Named { number, extra }),
    ];
    let untagged = prop_oneof![
        any::<u32>().prop_map(Untagged::Number),
        vec(any::<bool>(), 0..3).prop_map(Untagged::List),
        (text(), maybe(text())).prop_map(|(git, branch)| Untagged::Git { git, branch }),
        (text(), any::<u8>()).prop_map(|(folder, depth)| Untagged::Local { folder, depth }),
    ];
    let map = btree_map("[a-c]", flat(), 0..3);
    (
        text(),
        maybe(leaves()),
        vec(leaves(), 0..3),
        map,
        external,
        internal,
        adjacent,
        untagged,
        flat(),
    )
        .prop_map(
            |(own_name, maybe, items, map, external, internal, adjacent, untagged, flat)| {
                Everything {
                    own_name,
                    maybe,
                    items,
                    map,
                    external,
                    internal,
                    adjacent,
                    untagged,
                    flat,
                }
            },
        )
}

/// Each key that has a value, with its path. A list is one value.
fn keys(value: &Value, path: Vec<String>) -> Vec<(Vec<String>, Value)> {
    match value {
        Value::Null => Vec::new(),
        Value::Object(members) if !members.is_empty() => members
            .iter()
            .flat_map(|(key, member)| keys(member, [&path[..], std::slice::from_ref(key)].concat()))
            .collect(),
        _ => vec![(path, value.clone())],
    }
}

fn nested<'a>(keys: impl IntoIterator<Item = &'a (Vec<String>, Value)>) -> Value {
    let mut root = Value::Object(Map::new());
    for (path, value) in keys {
        *path.iter().fold(&mut root, |table, key| &mut table[key]) = value.clone();
    }
    root
}

fn read(sandbox: &Sandbox, snapshot: &underlay::Snapshot) -> Everything {
    let underlay = Underlay::new(clap::Command::new("app"))
        .settings::<Everything>()
        .precedence(Precedence::EnvFirst);
    let outcome = underlay.strict().try_resolve(snapshot).and_then(|resolved| {
        assert_eq!(resolved.warnings(), [""; 0]);
        resolved.settings()
    });
    outcome.unwrap_or_else(|error| panic!("{error} in {}", sandbox.root.display()))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn one_toml_file_reads_as_the_toml_crate_reads_it(value in everything()) {
        let text = toml::to_string(&value).unwrap();
        let sandbox = Sandbox::new().file("a.toml", &text);
        prop_assert_eq!(read(&sandbox, &sandbox.snapshot("--config a.toml")), toml::from_str::<Everything>(&text).unwrap());
    }

    #[test]
    fn a_value_that_is_spread_over_the_layers_comes_back_whole(
        value in everything(),
        other in everything(),
        turns in vec((0..5usize, any::<bool>()), 64),
    ) {
        let mut layers: [Vec<(Vec<String>, Value)>; 5] = Default::default();
        let all = keys(&serde_json::to_value(&value).unwrap(), Vec::new());
        for ((mut path, value), (layer, is_respelt)) in all.into_iter().zip(turns.iter().copied().cycle()) {
            let last = path.last_mut().unwrap();
            // A tag that stood above its fields would rightly take those for the lower variant's.
            let layer = if matches!(&**last, "kind" | "t") { 0 } else { layer };
            match &**last {
                "own-name" if is_respelt => *last = "old-name".to_owned(),
                "pass_word" if is_respelt => *last = "old-name2".to_owned(),
                "plainText" if is_respelt => *last = "Plain_Text".to_owned(),
                _ => {}
            }
            layers[layer].push((path, value));
        }

        // Below all else stands each enum that has another variant there.
        let mut lowest = serde_json::to_value(&other).unwrap();
        use std::mem::discriminant as variant;
        lowest.as_object_mut().unwrap().retain(|key, _| match &**key {
            "external" => variant(&value.external) != variant(&other.external),
            "internal" => variant(&value.internal) != variant(&other.internal),
            "adjacent" => variant(&value.adjacent) != variant(&other.adjacent),
            "untagged" => variant(&value.untagged) != variant(&other.untagged),
            _ => false,
        });

        let [toml, json, yaml, ini, variables] = layers;
        let as_text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let ini: String = ini.iter().map(|(path, value)| format!("{} = {}\n", path.join("."), as_text(value))).collect();
        let sandbox = Sandbox::new()
            .file("0.json", lowest.to_string())
            .file("1.toml", toml::to_string(&nested(&toml)).unwrap())
            .file("2.json", nested(&json).to_string())
            .file("3.yaml", nested(&yaml).to_string())
            .file("4.ini", ini);
        let mut snapshot = sandbox.snapshot("--config 0.json --config 1.toml --config 2.json --config 3.yaml --config 4.ini");
        for (path, value) in &variables {
            snapshot = snapshot.var(format!("APP_{}", path.join("__").replace('-', "_").to_uppercase()), as_text(value));
        }
        prop_assert_eq!(read(&sandbox, &snapshot), value);
    }
}

//! `config set`, `add`, `remove` and `unset` on a struct's file, at any depth.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::shapes::{USER, app, output};
use crate::support::{Sandbox, assert_has, seeded};

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Debug, Deserialize)] #[allow(dead_code)] $item)*};
}

types! {
    struct Tls { cert: Option<String>, key: Option<String> }
    struct Job { name: Option<String>, #[serde(default)] tags: Vec<String>, tls: Option<Tls> }
    struct Site {
        name: Option<String>,
        #[serde(default)] tags: Vec<String>,
        tls: Option<Tls>,
        #[serde(default)] hosts: BTreeMap<String, Job>,
        #[serde(default, alias = "job")] jobs: Vec<Job>,
    }
    struct Peer { url: String, weight: Option<u8> }
    #[serde(rename_all = "lowercase")]
    enum Sink { Console, File { path: String }, Remote(Peer) }
    struct Strict { #[serde(default)] peers: Vec<Peer>, main: Option<Peer>, sink: Option<Sink> }
}

/// What the file `name` holds after the command, or the answer if the file is unchanged.
fn edited<T>(name: &str, before: &str, line: &str) -> String
where
    T: serde::de::DeserializeOwned + std::fmt::Debug,
{
    let sandbox = Sandbox::new().file(name, before);
    let answer = output::<T>(app(), &sandbox, &format!("--configure {line} --file {name}"));
    Some(sandbox.read(name)).filter(|after| after != before).unwrap_or(answer)
}

#[test]
fn an_item_or_a_table_goes_whole_and_leaves_no_empty_one() {
    let two = "[[peers]]\nurl = 'a'\n\n[[peers]]\n# second\nurl = 'b'\n";
    assert_eq!(
        edited::<Strict>("f.toml", two, "unset peers.1"),
        "[[peers]]\nurl = 'a'\n# second\n"
    );
    assert_eq!(edited::<Strict>("f.toml", "[main]\nurl = 'a'\n", "unset main.url"), "");
    assert_eq!(edited::<Site>("f.toml", "[hosts.a]\nname = 'a'\n", "unset hosts.a"), "");
    assert_eq!(
        edited::<Site>("f.yaml", "name: a\ntls:\n  cert: c\n", "unset tls.cert"),
        "name: a\n"
    );
    assert_eq!(edited::<Site>("f.json", r#"{"tls": {"cert": "c"}}"#, "unset tls.cert"), "{}");
}

#[test]
fn a_new_list_is_written_as_a_list_and_under_the_alias_that_the_file_has() {
    assert_eq!(edited::<Strict>("f.toml", "", "set peers.0.url a"), "[[peers]]\nurl = \"a\"\n");
    assert_eq!(edited::<Strict>("f.yaml", "", "set peers.0.url a"), "peers:\n  - url: a\n");
    assert_eq!(
        edited::<Site>("f.toml", "[[job]]\nname = \"a\"\n", "set jobs.1.name b"),
        "[[job]]\nname = \"a\"\n\n[[job]]\nname = \"b\"\n"
    );
}

#[test]
fn a_new_variant_takes_the_place_of_the_old_one() {
    assert_eq!(
        edited::<Strict>("f.yaml", "sink:\n  file:\n    path: p\n", "set sink.remote.url u"),
        "sink:\n  remote:\n    url: u\n"
    );
    assert_eq!(
        edited::<Strict>("f.yaml", "sink: !file\n  path: p\n", "set sink.remote.url u"),
        "sink: !remote\n  url: u\n"
    );
    assert_eq!(
        edited::<Strict>("f.toml", "[sink.file]\npath = \"p\"\n", "set sink console"),
        "sink = \"console\"\n"
    );
}

#[test]
fn an_edit_that_would_break_a_run_is_refused() {
    let main = "[main]\nurl = 'a'\n";
    assert_has(
        &edited::<Strict>("f.toml", main, "set main '{ weight = \"x\" }'"),
        &["main.weight"],
    );
    let sandbox = Sandbox::new().file(USER, "[[peers]]\nurl = 'a'\n").file(".app.toml", "");
    let answer = output::<Strict>(app(), &sandbox, "--configure set peers.0.weight 1 --project");
    assert_has(&answer, &["config.toml"]);
    assert_eq!(sandbox.read(".app.toml"), "");
}

#[test]
fn a_key_with_a_dot_or_a_star_is_named_in_quotes() {
    assert_eq!(
        edited::<Site>("f.toml", "", r#"set 'hosts."*".name' a"#),
        "[hosts.\"*\"]\nname = \"a\"\n"
    );
    assert_eq!(
        edited::<Site>("f.yaml", "hosts:\n  a.b:\n    name: x\n", r#"set 'hosts."a.b".name' y"#),
        "hosts:\n  a.b:\n    name: \"y\"\n"
    );
}

/// Makes documents of a [`Site`], in which no two texts are the same.
struct Generator {
    random: Rng,
    count: usize,
}

impl Generator {
    fn text(&mut self) -> String {
        self.count += 1;
        format!("v{}v", self.count)
    }

    fn some(&mut self, make: fn(&mut Self) -> Value) -> Vec<Value> {
        (0..self.random.usize(1..4)).map(|_| make(self)).collect()
    }

    fn table(&mut self, keys: &[&str]) -> Value {
        let kept = self.random.usize(..keys.len());
        let mut members = Map::new();
        for (index, key) in keys.iter().enumerate() {
            if index == kept || self.random.bool() {
                members.insert((*key).to_owned(), self.value(key));
            }
        }
        members.into()
    }

    fn value(&mut self, key: &str) -> Value {
        match key {
            "tags" => self.some(|own| own.text().into()).into(),
            "tls" => self.table(&["cert", "key"]),
            "hosts" => self.table(&["a", "b"]),
            "jobs" => self.some(|own| own.value("a")).into(),
            "a" | "b" => self.table(&["name", "tags", "tls"]),
            _ => self.text().into(),
        }
    }

    /// Sometimes a line with a comment.
    fn comment(&mut self, margin: &str) -> String {
        if self.random.u8(..4) == 0 {
            format!("{margin}# note {}\n", self.text())
        } else {
            String::new()
        }
    }

    fn toml(&mut self, table: &Value, path: &str) -> String {
        let (mut lines, mut sections) = (String::new(), String::new());
        for (key, value) in table.as_object().unwrap() {
            let (name, is_inline) = (format!("{path}{key}"), self.random.u8(..3) == 0);
            let inline = |value: &Value| toml::Value::try_from(value).unwrap().to_string();
            match value {
                Value::Object(_) if !is_inline => {
                    sections += &format!("\n{}[{name}]\n", self.comment(""));
                    sections += &self.toml(value, &format!("{name}."));
                }
                Value::Array(items) if !is_inline && items[0].is_object() => {
                    for item in items {
                        sections +=
                            &format!("\n[[{name}]]\n{}", self.toml(item, &format!("{name}.")));
                    }
                }
                Value::Array(items) if self.random.bool() => {
                    let mut line = |item| format!("{}  {},\n", self.comment("  "), inline(item));
                    lines += &format!(
                        "{key} = [\n{}]\n",
                        items.iter().map(&mut line).collect::<String>()
                    );
                }
                _ => lines += &format!("{}{key} = {}\n", self.comment(""), inline(value)),
            }
        }
        lines + &sections
    }

    /// What follows the colon or the dash before `value`.
    fn yaml(&mut self, value: &Value, margin: &str) -> String {
        let (deeper, is_inline) = (format!("{margin}  "), self.random.u8(..4) == 0);
        let mut lines = "\n".to_owned();
        match value {
            Value::Object(members) if !is_inline || margin.is_empty() => {
                for (key, member) in members {
                    lines += &format!(
                        "{}{margin}{key}:{}",
                        self.comment(margin),
                        self.yaml(member, &deeper)
                    );
                }
            }
            Value::Array(items) if !is_inline => {
                for item in items {
                    let written = self.yaml(item, &deeper);
                    let is_beside_dash = !written.trim_start().starts_with('#');
                    let written =
                        if is_beside_dash { format!(" {}", written.trim_start()) } else { written };
                    lines += &format!("{margin}-{written}");
                }
            }
            _ => {
                return format!(
                    " {}\n",
                    value.to_string().replace('"', "").replace(':', ": ").replace(',', ", ")
                );
            }
        }
        lines
    }

    /// Changes `model`, and returns the command that makes the same change.
    fn edit(&mut self, model: &mut Value) -> String {
        let (mut path, mut table) = (String::new(), model);
        let mut keys: &[&str] = &["name", "tags", "tls", "hosts", "jobs", "jobs"];
        loop {
            let key = keys[self.random.usize(..keys.len())];
            let (name, members) = (format!("{path}{key}"), table.as_object_mut().unwrap());
            if members.contains_key(key) && self.random.u8(..5) == 0 {
                members.remove(key);
                return format!("unset {name}");
            }
            if self.random.u8(..6) == 0 && key != "tags" || matches!(key, "name" | "cert" | "key") {
                let value = self.value(key);
                members.insert(key.to_owned(), value.clone());
                return format!(
                    "set {name} '{}'",
                    value.as_str().map_or(value.to_string(), str::to_owned)
                );
            }
            let is_list = matches!(key, "tags" | "jobs");
            table = members.entry(key).or_insert(if is_list { json!([]) } else { json!({}) });
            path = format!("{name}.");
            keys = match key {
                "tls" => &["cert", "key"],
                "hosts" => &["a", "b"],
                _ => &["name", "tags", "tls"],
            };
            if !is_list {
                continue;
            }
            let items = table.as_array_mut().unwrap();
            let index = self.random.usize(..=items.len());
            let is_next = index == items.len();
            if !is_next && self.random.u8(..3) == 0 {
                return match items.remove(index) {
                    Value::String(text) if self.random.bool() => format!("remove {name} {text}"),
                    _ => format!("unset {name}.{index}"),
                };
            }
            if key == "tags" {
                let text = self.text();
                items.splice(index..items.len().min(index + 1), [text.clone().into()]);
                let is_added = is_next && self.random.bool();
                return if is_added {
                    format!("add {name} {text}")
                } else {
                    format!("set {name}.{index} {text}")
                };
            }
            items.extend(is_next.then(|| json!({})));
            (path, table) = (format!("{name}.{index}."), &mut items[index]);
        }
    }
}

/// `value` without the empty lists and tables under keys, which an edit may keep or drop.
fn pruned(value: &Value) -> Value {
    match value {
        Value::Object(members) => {
            let members = members.iter().map(|(key, value)| (key.clone(), pruned(value)));
            members.filter(|(_, value)| *value != json!({}) && *value != json!([])).collect()
        }
        Value::Array(items) => items.iter().map(pruned).collect(),
        Value::Null => json!({}),
        other => other.clone(),
    }
}

fn read_outside(name: &str, text: &str) -> Value {
    let value = match name {
        "f.toml" => toml::from_str(text).map_err(|error| error.to_string()),
        "f.yaml" => serde_yaml::from_str(text).map_err(|error| error.to_string()),
        _ => serde_json::from_str(text).map_err(|error| error.to_string()),
    };
    pruned(&value.unwrap_or_else(|error| panic!("{error}\n{text}")))
}

/// The first line of `before` that is a comment, or holds one text that stays, and that `after` lacks.
/// A line may gain or lose the comma or the dash that parts it from its neighbour.
fn disturbed_line<'a>(before: &'a str, after: &str) -> Option<&'a str> {
    let bare = |line: &str| line.trim_end_matches(',').replacen("- ", "  ", 1);
    let stays = |line: &str| {
        let text = line.split(['"', ' ']).find(|word| word.starts_with('v'));
        line.contains('#')
            || !line.contains(['{', '[']) && text.is_some_and(|text| after.contains(text))
    };
    before.lines().find(|line| stays(line) && after.lines().all(|other| bare(other) != bare(line)))
}

#[test]
fn after_any_series_of_edits_an_outside_reader_agrees_with_a_model() {
    for seed in 0..seeded(80).cases {
        let mut generator = Generator { random: Rng::with_seed(seed.into()), count: 0 };
        let mut model = generator.table(&["name", "tags", "tls", "hosts", "jobs"]);
        let (name, text) = match seed % 5 {
            0 | 1 => ("f.toml", generator.toml(&model, "")),
            2 | 3 => ("f.yaml", generator.yaml(&model, "")),
            _ if seed % 2 == 0 => ("f.json", model.to_string()),
            _ => ("f.json", format!("{model:#}\n")),
        };
        let sandbox = Sandbox::new().file(name, text);
        for _ in 0..5 {
            let (before, line) = (sandbox.read(name), generator.edit(&mut model));
            let command = format!("--config {name} --configure {line} --file {name}");
            let answer = output::<Site>(app(), &sandbox, &command);
            let after = sandbox.read(name);
            let story =
                format!("seed {seed}: {line}\n{answer}\n--- before\n{before}--- after\n{after}");
            assert_eq!(read_outside(name, &after), pruned(&model), "{story}");
            assert_eq!(disturbed_line(&before, &after), None, "{story}");
        }
    }
}

#[test]
fn the_keys_of_a_map_in_one_text_differ_by_their_letter_case() {
    let after =
        |line| edited::<BTreeMap<String, BTreeMap<String, u8>>>("a.ini", "env = {A = 1}\n", line);
    assert_eq!(after("set env.a 2"), "env = {A = 1, a = 2}\n");
    assert_eq!(after("set env.A 2"), "env = {A = 2}\n");
    assert_eq!(after("unset env.a"), "env.a was not set in a.ini\n");
}

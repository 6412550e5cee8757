//! A struct with a list and a map. `MARKS` says how many keys are marked. With `FILES` set, two threads resolve that many files.

use std::collections::BTreeMap;

use underlay::{PerFolder, Setting, Snapshot, Underlay};

#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Settings {
    width: usize,
    items: Vec<Item>,
    map: BTreeMap<String, String>,
}

#[derive(serde::Deserialize)]
struct Item {
    name: String,
}

fn count(variable: &str) -> usize {
    std::env::var(variable).map_or(0, |count| count.parse().unwrap())
}

fn underlay() -> Underlay {
    let underlay = Underlay::new(clap::Command::new("fields")).settings::<Settings>().project_file("fields.toml");
    (0..count("MARKS")).fold(underlay, |underlay, number| underlay.setting(format!("map.key{number}"), Setting::new().secret()))
}

fn main() {
    let Settings { items, map, .. } = underlay().resolve().settings().unwrap();
    let (folders, files) = (PerFolder::new(underlay, Snapshot::capture()), count("FILES"));
    let width_of = |file: usize| {
        let path = format!("top{}/below{}/file{file}.py", file / 1000, file / 10);
        folders.resolve(path).unwrap().settings::<Settings>().unwrap().width
    };
    let half = |start: usize| (start..files).step_by(2).map(width_of).sum::<usize>();
    let widths = std::thread::scope(|scope| {
        let other = scope.spawn(|| half(0));
        half(1) + other.join().unwrap()
    });
    println!("{} items, {} keys, {widths} columns", items.iter().filter(|item| !item.name.is_empty()).count(), map.len());
}

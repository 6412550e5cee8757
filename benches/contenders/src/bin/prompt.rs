//! A prompt's settings: 100 tables of 10 fields, flattened into one struct. The first argument says who reads them.
//!
//! The tables share one type, which keeps the build short. No reader remembers anything by type.

use figment::providers::{Env, Format as _, Toml};
use schemars::JsonSchema;
use serde::Deserialize;
use underlay::Underlay;

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Table {
    format: String,
    symbol: String,
    style: String,
    prefix: Option<String>,
    disabled: bool,
    compact: bool,
    threshold: u32,
    length: Option<u16>,
    files: Vec<String>,
    folders: Vec<String>,
}

macro_rules! tables {
    ($($name:ident),*) => {
        #[derive(Default, Deserialize, JsonSchema)]
        #[serde(default)]
        struct Tables { $($name: Table),* }

        fn total(tables: &Tables) -> u32 {
            0 $(+ tables.$name.threshold)*
        }
    };
}
with_tables!(tables);

#[derive(Deserialize, JsonSchema)]
struct Settings {
    timeout: u32,
    #[serde(flatten)]
    tables: Tables,
}

fn main() {
    let command = clap::Command::new("prompt").arg(clap::Arg::new("reader"));
    let layered = |underlay: Underlay| underlay.places(["prompt.toml"]).resolve().settings().unwrap();
    let settings: Settings = match &*std::env::args().nth(1).unwrap() {
        "underlay" => layered(Underlay::bare(command).settings::<Settings>()),
        "described" => layered(Underlay::bare(command).described_settings::<Settings>()),
        "figment" => {
            command.get_matches();
            figment::Figment::from(Toml::file_exact("prompt.toml")).merge(Env::prefixed("PROMPT_").split("__")).extract().unwrap()
        }
        _ => {
            command.get_matches();
            toml::from_str(&std::fs::read_to_string("prompt.toml").unwrap()).unwrap()
        }
    };
    println!("{} {}", settings.timeout, total(&settings.tables));
}

// The two structs that it takes to glue clap to a config crate: what was typed, and the result.

include!(concat!(env!("OUT_DIR"), "/shape.rs"));

macro_rules! options {
    ($($name:ident $variable:literal),*) => {
        #[derive(clap::Args, serde::Serialize)]
        struct Options {
            $(#[arg(long, help = "One of the settings")] #[serde(skip_serializing_if = "Option::is_none")] $name: Option<String>,)*
        }

        #[derive(serde::Deserialize)]
        struct Settings {
            $(#[serde(default = "built_in")] $name: String,)*
        }

        fn report(settings: &Settings) {
            println!("{}", [$(&*settings.$name),*].join(" "));
        }
    };
}
with_options!(options);
include!("commands.rs");

fn built_in() -> String {
    "built-in".into()
}

fn user_file() -> std::path::PathBuf {
    std::env::home_dir().unwrap().join(".config/bench/config.toml")
}

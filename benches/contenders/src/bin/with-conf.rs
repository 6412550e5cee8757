//! conf, which brings its own clap definition and takes one document.

use conf::{Conf, Subcommands};

include!(concat!(env!("OUT_DIR"), "/shape.rs"));

macro_rules! options {
    ($($name:ident $variable:literal),*) => {
        #[derive(Conf)]
        #[conf(serde, env_prefix = "BENCH_")]
        pub struct Options {
            $(#[doc = "One of the settings"] #[conf(long, env = $variable, default_value = "built-in")] $name: String,)*
        }

        fn report(options: &Options) {
            println!("{}", [$(&*options.$name),*].join(" "));
        }
    };
}
with_options!(options);

macro_rules! commands {
    ($($variant:ident $name:literal),*) => {
        #[derive(Subcommands)]
        #[conf(serde)]
        pub enum Command {
            $(#[doc = "One of the commands"] $variant(Options),)*
        }

        fn options(command: Command) -> Options {
            match command {
                $(Command::$variant(options))|* => options,
            }
        }
    };
}
with_commands!(commands);

#[derive(Conf)]
#[conf(serde, name = "bench")]
pub struct Cli {
    #[conf(long = "config")]
    _config: Option<String>,
    #[conf(subcommands)]
    command: Command,
}

fn main() {
    let read = |path: std::path::PathBuf| std::fs::read_to_string(path).unwrap().parse::<toml::Table>().unwrap();
    let mut document = read(std::env::home_dir().unwrap().join(".config/bench/config.toml"));
    for (name, section) in read(conf::find_parameter("config", std::env::args_os()).unwrap().into()) {
        if let (Some(toml::Value::Table(known)), toml::Value::Table(section)) = (document.get_mut(&name), section) {
            known.extend(section);
        }
    }
    report(&options(Cli::conf_builder().doc("config", document).parse().command));
}

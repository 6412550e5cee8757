//! clap and config.

use config::{Config, Environment, File};

include!("../glued.rs");

fn main() {
    let cli = <Cli as clap::Parser>::parse();
    let (name, typed) = cli.command.parts();
    let files = Config::builder().add_source(File::from(user_file())).add_source(File::from(cli.config.unwrap())).build().unwrap();
    let mut layers = Config::builder().add_source(Environment::with_prefix("BENCH"));
    for (key, value) in files.get_table(name).unwrap().into_iter().chain(Config::try_from(&typed).unwrap().cache.into_table().unwrap()) {
        layers = layers.set_override(key, value).unwrap();
    }
    report(&layers.build().unwrap().try_deserialize().unwrap());
}

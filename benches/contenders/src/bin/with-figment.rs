//! clap and figment.

use figment::Figment;
use figment::providers::{Env, Format as _, Serialized, Toml};

include!("../glued.rs");

fn main() {
    let cli = <Cli as clap::Parser>::parse();
    let (name, typed) = cli.command.parts();
    let files = Figment::from(Toml::file_exact(user_file())).merge(Toml::file_exact(cli.config.unwrap()));
    report(&Figment::from(Env::prefixed("BENCH_")).merge(files.focus(name)).merge(Serialized::defaults(typed)).extract().unwrap());
}

//! The service with config.

use config::{Config, Environment, File, FileFormat};

include!("../service.rs");

fn main() {
    let cli = <Cli as clap::Parser>::parse();
    let layers = Config::builder()
        .add_source(File::new("base.yaml", FileFormat::Yaml))
        .add_source(File::new("production.yaml", FileFormat::Yaml))
        .add_source(Environment::with_prefix("SERVICE").prefix_separator("_").separator("__"))
        .set_override_option("server.port", cli.port);
    report(layers.unwrap().build().unwrap().try_deserialize().unwrap());
}

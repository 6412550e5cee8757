//! The service with figment.

use figment::Figment;
use figment::providers::{Env, Format as _, Yaml};

include!("../service.rs");

fn main() {
    let cli = <Cli as clap::Parser>::parse();
    let mut layers = Figment::from(Yaml::file_exact("base.yaml"))
        .merge(Yaml::file_exact("production.yaml"))
        .merge(Env::prefixed("SERVICE_").split("__"));
    if let Some(port) = cli.port {
        layers = layers.merge(("server.port", port));
    }
    report(layers.extract().unwrap());
}

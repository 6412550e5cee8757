//! The service with Underlay.

use underlay::{Precedence, Setting, Underlay};

include!("../service.rs");

fn main() {
    let resolved = Underlay::bare(<Cli as clap::CommandFactory>::command())
        .settings::<Settings>()
        .setting("port", Setting::new().sets("server.port"))
        .places(["production.yaml", "base.yaml"])
        .precedence(Precedence::EnvFirst)
        .env_prefix("SERVICE")
        .resolve();
    report(resolved.settings().unwrap_or_else(|error| error.exit()));
}

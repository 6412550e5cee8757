// The settings of a service, which each contender fills from two YAML files, a variable and a flag.

use std::collections::BTreeMap;

#[derive(clap::Parser)]
#[command(name = "bench")]
struct Cli {
    /// Port to listen on
    #[arg(long)]
    port: Option<u16>,
}

#[derive(serde::Deserialize)]
struct Settings {
    server: Server,
    database: Database,
    routes: BTreeMap<String, Route>,
}

#[derive(serde::Deserialize)]
struct Server {
    host: String,
    port: u16,
}

#[derive(serde::Deserialize)]
struct Database {
    url: String,
    pool: u32,
}

#[derive(serde::Deserialize)]
struct Route {
    target: String,
    weight: u32,
    retries: u8,
    cached: bool,
}

fn report(Settings { server, database, routes }: Settings) {
    let sum = |route: &Route| route.target.len() + route.weight as usize + usize::from(route.retries) + usize::from(route.cached);
    let total: usize = routes.values().map(sum).sum();
    println!("{} {} {} {} {} {total}", server.host, server.port, database.url, database.pool, routes.len());
}

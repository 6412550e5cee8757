//! A service that keeps its settings in a serde struct. docs/settings.md walks through it.

use std::io::BufRead as _;

use clap::{CommandFactory, Parser, Subcommand};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use underlay::{Marked, Setting, Snapshot, Underlay};

/// Forward requests to some upstreams
#[derive(Parser)]
#[command(name = "service")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve until the input ends, and reload the settings at each line of it
    Serve {
        /// Port to listen on
        #[arg(long, underlay = Setting::new().sets("server.port"))]
        port: Option<u16>,
    },
    /// Bring the database up to date
    Migrate,
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct Settings {
    server: Server,
    database: Database,
    /// Where requests are sent
    upstreams: Vec<Upstream>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct Server {
    /// Address to bind
    host: String,
    /// Port to listen on
    port: u16,
}

impl Default for Server {
    fn default() -> Self {
        Self { host: "localhost".into(), port: 8000 }
    }
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct Database {
    /// The database to connect to
    url: String,
    /// Its password
    password: Option<String>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Upstream {
    /// Its address
    url: String,
    /// Its share of the requests
    weight: Option<u32>,
}

fn underlay() -> Underlay {
    Underlay::new(Cli::command())
        .described_settings::<Settings>()
        .setting("database.url", Setting::new().variable("DATABASE_URL"))
        .form()
}

fn main() {
    let resolved = underlay().resolve();
    let cli: Cli = resolved.parse().unwrap_or_else(|error| error.exit());
    let mut settings: Settings = resolved.settings().unwrap_or_else(|error| error.exit());
    match cli.command {
        Command::Migrate => {
            let how = if settings.database.password.is_some() { "with" } else { "without" };
            println!("migrating {} {how} a password", settings.database.url);
        }
        Command::Serve { .. } => {
            println!("{}", summary(&settings));
            for _ in std::io::stdin().lock().lines().map_while(Result::ok) {
                match underlay().try_resolve(&Snapshot::capture()).and_then(|new| new.settings()) {
                    Ok(new) => settings = new,
                    Err(error) => eprint!("keeping the old settings: {error}"),
                }
                println!("{}", summary(&settings));
            }
        }
    }
}

fn summary(Settings { server, upstreams, .. }: &Settings) -> String {
    let upstream = |one: &Upstream| format!("{} (weight {})", one.url, one.weight.unwrap_or(1));
    let upstreams: Vec<String> = upstreams.iter().map(upstream).collect();
    format!("serving on {}:{} for [{}]", server.host, server.port, upstreams.join(", "))
}

#[test]
fn fixed_settings_need_no_file_and_no_environment() {
    let line = Snapshot::new(["service", "serve", "--port", "81"])
        .var("SERVICE_UPSTREAMS", "[{url = 'a'}]");
    let settings = underlay().try_resolve(&line).unwrap().settings().unwrap();
    assert_eq!(summary(&settings), "serving on localhost:81 for [a (weight 1)]");
}

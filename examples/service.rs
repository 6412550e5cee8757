//! A service that keeps its settings in a serde struct. docs/settings.md walks through it.

use clap::{CommandFactory, Parser, Subcommand};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use underlay::{Faults, Marked, Setting, Underlay};

/// Forward requests to some upstreams
#[derive(Parser)]
#[command(name = "service")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Log the settings, and serve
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
    /// Where the log goes
    log: Log,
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
    /// Port for metrics, or null for none
    metrics: Option<u16>,
}

impl Default for Server {
    fn default() -> Self {
        Self { host: "localhost".into(), port: 8000, metrics: Some(9100) }
    }
}

#[derive(Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Log {
    #[default]
    Console,
    File {
        /// The file to append to
        path: String,
    },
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
#[serde(untagged)]
enum Upstream {
    Url(String),
    Weighted {
        /// Its address
        url: String,
        /// Its share of the requests
        weight: u32,
    },
}

fn underlay() -> Underlay {
    Underlay::new(Cli::command())
        .described_settings::<Settings>()
        .setting("database.url", Setting::new().variable("DATABASE_URL"))
        .validate(|Settings { server, .. }: &Settings, faults: &mut Faults| {
            if server.metrics == Some(server.port) {
                faults.add("server.port", "must differ from server.metrics");
            }
        })
        .user_file("config.yaml")
        .form()
}

fn main() {
    let resolved = underlay().resolve();
    let cli: Cli = resolved.parse().unwrap_or_else(|error| error.exit());
    let settings: Settings = resolved.settings().unwrap_or_else(|error| error.exit());
    match cli.command {
        Command::Migrate => {
            let how = if settings.database.password.is_some() { "with" } else { "without" };
            println!("migrating {} {how} a password", settings.database.url);
        }
        Command::Serve { .. } => {
            resolved.list().iter().for_each(|row| println!("{row}"));
            println!("{}", summary(&settings));
        }
    }
}

fn summary(Settings { server, upstreams, log, .. }: &Settings) -> String {
    let upstream = |one: &Upstream| match one {
        Upstream::Url(url) => url.clone(),
        Upstream::Weighted { url, weight } => format!("{url} (weight {weight})"),
    };
    let upstreams = upstreams.iter().map(upstream).collect::<Vec<_>>().join(", ");
    let Server { host, port, metrics } = server;
    format!("serving {host}:{port} for [{upstreams}], metrics {metrics:?}, log {log:?}")
}

#[test]
fn fixed_settings_need_no_file_and_no_environment() {
    let line = underlay::Snapshot::new(["service", "serve", "--port", "81"])
        .var("SERVICE_UPSTREAMS", "[{url = 'a', weight = 2}]");
    let settings = underlay().try_resolve(&line).unwrap().settings().unwrap();
    assert_eq!(
        summary(&settings),
        "serving localhost:81 for [a (weight 2)], metrics Some(9100), log Console"
    );
}

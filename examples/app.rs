//! An ordinary clap program. Only `parse_layered` in `main` is not plain clap.
//!
//! Try `cargo run --example app -- qux --help`.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use underlay::Layered;

/// A demo of layered settings
#[derive(Parser)]
#[command(name = "app", version = "1.0.0")]
struct Cli {
    /// Print more
    #[arg(short, long, global = true)]
    debug: bool,
    /// Config file
    #[arg(short, long, global = true, default_value = "example.conf")]
    config: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve a folder
    Serve {
        /// Address to bind
        #[arg(long, default_value = "localhost")]
        host: String,
        /// Port to listen on
        #[arg(short, long, default_value_t = 8080)]
        port: u16,
        /// Reload when files change
        #[arg(long)]
        watch: bool,
        /// A tag for the logs; may be repeated
        #[arg(long)]
        tag: Vec<String>,
        /// Folder to serve
        #[arg(long)]
        root: Option<PathBuf>,
    },
    /// Work on the database
    #[command(subcommand)]
    Db(Db),
    /// Print a word
    Qux {
        /// A word to print
        #[arg(long, default_value = "XXX")]
        foo: String,
    },
    /// Print another word
    Lux {
        /// A word to print
        #[arg(long, default_value = "XXX")]
        foo: String,
    },
}

#[derive(Subcommand)]
enum Db {
    /// Apply migrations
    Migrate {
        /// The database's password
        #[arg(long)]
        password: Option<String>,
        /// How many to apply
        #[arg(long, default_value_t = 1)]
        steps: u32,
    },
}

fn main() {
    let cli = Cli::parse_layered();
    if cli.debug {
        eprintln!("config = {:?}", cli.config);
    }
    match cli.command {
        Command::Serve { host, port, watch, tag, root } => {
            println!(
                "host = {host:?}\nport = {port}\nwatch = {watch}\ntag = {tag:?}\nroot = {root:?}"
            );
        }
        Command::Db(Db::Migrate { password, steps }) => {
            println!(
                "password = {}\nsteps = {steps}",
                if password.is_some() { "***" } else { "none" }
            );
        }
        Command::Qux { foo: word } | Command::Lux { foo: word } => println!("{word}"),
    }
}

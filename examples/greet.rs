//! The program on the README's first screen.

use clap::Parser;
use underlay::Layered;

#[derive(Parser)]
#[command(name = "greet")]
struct Cli {
    /// Who to greet
    #[arg(long, default_value = "world")]
    name: String,
}

fn main() {
    let cli = Cli::parse_layered(); // was Cli::parse()
    println!("Hello, {}!", cli.name);
}

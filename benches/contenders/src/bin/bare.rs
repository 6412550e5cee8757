//! The same program with the layers and help, and none of the added commands.

include!("../derived.rs");

fn main() {
    let resolved = underlay::Underlay::bare(<Cli as clap::CommandFactory>::command()).resolve();
    let cli: Cli = resolved.parse().unwrap_or_else(|error| error.exit());
    report(&cli.command.parts().1);
}

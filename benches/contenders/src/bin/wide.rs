//! One command with as many options as `WIDE` says. With `LAYERED` set it uses Underlay, and else plain clap.

use clap::{Arg, Command};

fn main() {
    let count: usize = std::env::var("WIDE").unwrap().parse().unwrap();
    let command = Command::new("wide").args((0..count).map(|number| Arg::new(format!("opt{number}")).long(format!("opt{number}"))));
    let matches = match std::env::var_os("LAYERED") {
        Some(_) => underlay::Underlay::new(command).resolve().into_matches(),
        None => command.get_matches(),
    };
    println!("{}", matches.ids().count());
}

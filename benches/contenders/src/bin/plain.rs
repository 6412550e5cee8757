//! Plain clap, which reads no config.

include!("../derived.rs");

fn main() {
    report(&<Cli as clap::Parser>::parse().command.parts().1);
}

//! The same program with its one line changed.

include!("../derived.rs");

fn main() {
    report(&<Cli as underlay::Layered>::parse_layered().command.parts().1);
}

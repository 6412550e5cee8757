//! The same program with lazy commands.
#![allow(dead_code, reason = "the eager definition is shared, and only its options are used")]

use clap::Args as _;
use underlay::{Tree, Underlay};

include!("../derived.rs");

macro_rules! names {
    ($($variant:ident $name:literal),*) => { [$($name),*] };
}

fn main() {
    let tree = with_commands!(names).into_iter().fold(Tree::new(clap::Command::new("bench")), |tree, name| {
        tree.lazy(name, "One of the commands", move || Options::augment_args(clap::Command::new(name)))
    });
    report(&Underlay::new(tree).resolve().args().unwrap());
}

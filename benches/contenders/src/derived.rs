// The clap definition of a program that needs no second struct.

include!(concat!(env!("OUT_DIR"), "/shape.rs"));

macro_rules! options {
    ($($name:ident $variable:literal),*) => {
        #[derive(clap::Args)]
        struct Options {
            $(#[arg(long, default_value = "built-in", help = "One of the settings")] $name: String,)*
        }

        fn report(options: &Options) {
            println!("{}", [$(&*options.$name),*].join(" "));
        }
    };
}
with_options!(options);
include!("commands.rs");

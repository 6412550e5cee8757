macro_rules! commands {
    ($($variant:ident $name:literal),*) => {
        #[derive(clap::Subcommand)]
        enum Command {
            $(#[command(about = "One of the commands")] $variant(Options),)*
        }

        impl Command {
            fn parts(self) -> (&'static str, Options) {
                match self {
                    $(Self::$variant(options) => ($name, options),)*
                }
            }
        }
    };
}
with_commands!(commands);

#[derive(clap::Parser)]
#[command(name = "bench")]
struct Cli {
    #[arg(long)]
    config: Option<std::path::PathBuf>,
    #[command(subcommand)]
    command: Command,
}

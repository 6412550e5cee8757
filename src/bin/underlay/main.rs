//! The `underlay` command: the library's resolver, for scripts in any language.

mod init;

use std::ffi::OsString;
use std::io::{self, Write as _};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Arg, ArgMatches, Command, ValueHint, value_parser};
use underlay::{Error, Format, Setting, Snapshot, Spec, Underlay};

fn file_arg(name: &'static str, help: &'static str) -> Arg {
    Arg::new("file")
        .value_name(name)
        .required(true)
        .value_parser(value_parser!(PathBuf))
        .value_hint(ValueHint::FilePath)
        .help(help)
}

fn spec_arg() -> Arg {
    file_arg("SPEC", "A TOML spec, a script with one in a comment block, or a PHIL master")
}

fn words_arg(id: &'static str, help: &'static str) -> Arg {
    Arg::new(id)
        .num_args(1..)
        .value_parser(value_parser!(OsString))
        .value_hint(ValueHint::FilePath)
        .help(help)
}

fn choice_arg<const N: usize>(
    long: &'static str,
    name: &'static str,
    choices: [&'static str; N],
) -> Arg {
    Arg::new(long).long(long).value_name(name).value_parser(choices).default_value(choices[0])
}

/// Every script starts through here, so only the invoked command's arguments are made.
fn command() -> Command {
    let command = |name: &'static str, about: &'static str, args: fn(Command) -> Command| {
        Command::new(name).about(about).defer(args)
    };
    let commands = [
        command(
            "run",
            "Resolve a command line and start the command's `run`, or print the settings",
            |run| {
                // One argument holds both, so that everything after SPEC is the program's, `--help` and `--` too.
                let line = words_arg("line", "The spec, then the program's own arguments");
                run.arg(line.value_name("SPEC").required(true).trailing_var_arg(true))
                    .override_usage("underlay run <SPEC> [ARGS]...")
            },
        ),
        command(
            "parse",
            "Resolve a command line and print the result for a script to read",
            |parse| {
                parse.args([
                    choice_arg("as", "FORMAT", ["json", "bash", "zsh", "fish", "sh"])
                        .help("The language of the result"),
                    Arg::new("call")
                        .long("call")
                        .value_name("PREFIX")
                        .help("End by calling the command's function, such as PREFIX_db_migrate"),
                    spec_arg(),
                    words_arg("args", "The program's own arguments").value_name("ARGS").last(true),
                ])
            },
        ),
        command("check", "Find every mistake in a spec", |check| check.arg(spec_arg())),
        command("init", "Write a working starter program and a sample config file", |init| {
            init.args([
                Arg::new("name").value_name("NAME").required(true).help("The program's name"),
                choice_arg("lang", "LANGUAGE", ["bash", "sh", "python", "node", "rust"])
                    .help("The starter's language"),
            ])
        }),
        command("man", "Print a spec's manual page", |man| man.arg(spec_arg())),
        command("docs", "Print a spec's reference in Markdown", |docs| docs.arg(spec_arg())),
        command("schema", "Print a JSON Schema of the spec format, for editors", |schema| schema),
        command("import", "Print an ns-xml program description as a spec", |import| {
            import.arg(file_arg("FILE", "The XML file"))
        }),
    ];
    Command::new("underlay")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Config files, variables, truthful help and TAB completion for scripts")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands)
}

/// A script's line is parsed as it stands. The user's settings for this command must not change
/// what a script gets, and a request for TAB among its words is the script's to answer.
fn script_line() -> Option<ArgMatches> {
    std::env::args_os().nth(1).filter(|name| name == "run" || name == "parse")?;
    command().try_get_matches().ok()
}

fn main() -> ExitCode {
    let snapshot = Snapshot::capture();
    let matches = script_line().unwrap_or_else(|| {
        let underlay = Underlay::new(command())
            .setting("parse.as", Setting::new().argv_only())
            .setting("parse.call", Setting::new().argv_only());
        let resolved = underlay.try_resolve(&snapshot).unwrap_or_else(|error| error.exit());
        warn(resolved.warnings());
        resolved.matches().clone()
    });
    let Some((name, matches)) = matches.subcommand() else { return ExitCode::from(2) };
    let text = |id: &str| matches.get_one::<String>(id).map_or("", String::as_str);
    let result = match name {
        "run" => {
            let line = words(matches, "line");
            Spec::new(&line[0]).run(&snapshot.args(&line))
        }
        "parse" => parse(matches, text("as"), snapshot),
        "check" => {
            let spec = Spec::new(file(matches));
            spec.check(&snapshot)
                .and_then(|()| Ok(("No mistakes found.\n".to_owned(), spec.audit(&snapshot)?)))
        }
        "man" => Spec::new(file(matches)).man_page(&snapshot).map(|page| (page, Vec::new())),
        "docs" => Spec::new(file(matches)).markdown(&snapshot).map(|page| (page, Vec::new())),
        "schema" => return print(include_str!("spec.schema.json")),
        "import" => underlay::ns_xml::import(file(matches)),
        _ => {
            return init::write(text("name"), text("lang"))
                .map_or_else(|cause| fail(&cause), |message| print(&message));
        }
    };
    let (output, warnings) = result.unwrap_or_else(|error| error.exit());
    warn(&warnings);
    print(&output)
}

fn parse(
    matches: &ArgMatches,
    format: &str,
    snapshot: Snapshot,
) -> Result<(String, Vec<String>), Error> {
    let format = match format {
        "bash" => Format::Bash,
        "zsh" => Format::Zsh,
        "fish" => Format::Fish,
        "sh" => Format::Sh,
        _ => Format::Json,
    };
    let line = std::iter::once(file(matches).into()).chain(words(matches, "args"));
    let spec = matches
        .get_one::<String>("call")
        .into_iter()
        .fold(Spec::new(script(file(matches))), Spec::call);
    spec.parse(&snapshot.args(line), format).inspect_err(|error| _ = print(&format.stop(error)))
}

/// After `bash deploy`, a script's `$0` is a bare name that bash has found on `PATH`.
fn script(name: PathBuf) -> PathBuf {
    let is_elsewhere = name.parent() == Some("".as_ref())
        && name.extension() != Some("toml".as_ref())
        && !name.is_file();
    let folders = std::env::var_os("PATH").filter(|_| is_elsewhere);
    folders
        .and_then(|folders| {
            std::env::split_paths(&folders)
                .map(|folder| folder.join(&name))
                .find(|file| file.is_file())
        })
        .unwrap_or(name)
}

fn file(matches: &ArgMatches) -> PathBuf {
    matches.get_one::<PathBuf>("file").cloned().unwrap_or_default()
}

fn words(matches: &ArgMatches, id: &str) -> Vec<OsString> {
    matches.get_many(id).into_iter().flatten().cloned().collect()
}

fn warn(warnings: &[String]) {
    let style = *clap::builder::Styles::default().get_invalid();
    for warning in warnings {
        let _ = writeln!(anstream::stderr(), "{style}warning:{style:#} {warning}");
    }
}

fn fail(cause: &str) -> ExitCode {
    let _ = writeln!(io::stderr(), "error: {cause}");
    ExitCode::from(2)
}

fn print(output: &str) -> ExitCode {
    match io::stdout().write_all(output.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            fail(&format!("cannot write the output: {error}"))
        }
        _ => ExitCode::SUCCESS,
    }
}

//! Every public item of the release, used as a program would use it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::process::ExitCode;

use clap::{ArgMatches, Args, Command, Parser, arg};
use underlay::phil::{Input, Master, Merged};
use underlay::{
    Addition, BoxError, Error, ErrorKind, Format, Handlers, Layered, Origin, Outcome, Precedence,
    Rank, Resolved, Setting, Snapshot, Source, Spec, Tree, Underlay,
};

#[derive(Parser)]
struct Unused {}

#[derive(Parser)]
#[command(name = "app")]
struct Cli {
    #[arg(long)]
    port: u16,
}

#[derive(Args)]
struct Module {
    #[arg(long, global = true)]
    store: Option<String>,
}

struct Vault;

impl Source for Vault {
    fn get(&self, key: &str) -> Result<Option<String>, BoxError> {
        Ok((key == "token").then(|| "t".into()))
    }
    fn origin(&self, key: &str) -> String {
        format!("vault/{key}")
    }
}

#[test]
fn the_items_that_print_or_exit_keep_their_signatures_and_types_their_traits() {
    let _: fn() -> Cli = Cli::parse_layered;
    let _: fn(Underlay) -> Resolved = Underlay::resolve;
    let _: fn(&Error) -> ! = Error::exit;
    let _: fn(&Error) -> std::io::Result<()> = Error::print;
    let _: fn(&Spec, &Snapshot) -> ! = Spec::run;
    let _: fn(Handlers<'static, ()>, &Resolved) -> ExitCode = Handlers::run;

    fn shared<T: Debug + Send + Sync + 'static>(_: Option<T>) {}
    fn plain<T: Copy + Debug + Eq + Send + Sync>(_: &[T]) {}
    fn cloned<T: Clone + Debug + Send + Sync>(_: T) {}
    fn shown<T: Display + Clone + Eq + Debug>(_: T) {}
    fn error<T: std::error::Error + From<clap::Error>>(_: Option<T>) {}
    shared(None::<(Error, Master, Input)>);
    shared(Some(Resolved::default()));
    error(None::<Error>);
    shown(Origin::Default);
    cloned((Setting::default(), Snapshot::capture(), Spec::new("")));
    plain(&[Rank::Highest, Rank::Middle, Rank::Lowest]);
    plain(&[Format::Json, Format::Bash, Format::Zsh, Format::Fish]);
    plain(&[
        ErrorKind::Answered,
        ErrorKind::Usage,
        ErrorKind::File,
        ErrorKind::Value,
        ErrorKind::Definition,
    ]);
    assert_eq!(Precedence::default(), Precedence::FileFirst);
    let tree = Tree::from(Command::new("app"));
    assert!(format!("{tree:?}").contains("app"));
    assert!(format!("{:?}", Underlay::new(tree)).contains("app"));
}

#[test]
fn one_changed_line() {
    let line = Snapshot::new(["app"]).var("APP_PORT", "81");
    assert_eq!(Cli::try_parse_layered(&line).unwrap().port, 81);
    let help = Cli::try_parse_layered(&line.args(["app", "--help"])).err().unwrap();
    assert_eq!((help.kind(), help.exit_code(), help.warnings()), (ErrorKind::Answered, 0, &[][..]));
    assert_eq!(help.to_bytes(), help.to_string().as_bytes());
}

#[test]
fn the_builder_with_every_choice() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("rc"), "port = 1\ntags = a\nword = w\n[hosts]\nalpha = 7")
        .unwrap();
    std::fs::write(dir.path().join(".app.toml"), "old = true").unwrap();
    let command = Command::new("app").args([
        arg!(--rc <F>),
        arg!(--port <P>),
        arg!(--token <T>),
        arg!(--tags <T> ...),
        arg!(--old),
        arg!(--yes),
        arg!([word]),
    ]);
    let builder = || {
        let underlay = Underlay::new(command.clone())
            .env_prefix("MY")
            .precedence(Precedence::EnvFirst)
            .project_file(".app.toml")
            .strict()
            .config_option("rc")
            .setting("token", Setting::new().secret().trusted().once().expert())
            .setting("tags", Setting::new().append())
            .setting("old", Setting::new().deprecated("do not"))
            .setting("yes", Setting::new().argv_only())
            .setting("word", Setting::new().layered())
            .table::<BTreeMap<String, u8>>("hosts")
            .source(Rank::Lowest, Vault);
        [
            Addition::NoConfig,
            Addition::ConfigProfile,
            Addition::ConfigCommand,
            Addition::Completions,
            Addition::Opposites,
        ]
        .into_iter()
        .fold(underlay, Underlay::without)
    };
    let line =
        Snapshot::new(["app", "--rc", "rc", "--tags", "b"]).dir(dir.path()).var("MY_PORT", "2");
    let resolved = builder().try_resolve(&line).unwrap();
    let matches: &ArgMatches = resolved.matches();
    assert_eq!(matches.get_many::<String>("tags").unwrap().collect::<Vec<_>>(), ["a", "b"]);
    assert_eq!(resolved.origin("tags"), Some(&Origin::Argv));
    assert_eq!(resolved.origin("yes"), Some(&Origin::Default));
    assert!(matches!(resolved.origin("port"), Some(Origin::Env { name, .. }) if name == "MY_PORT"));
    assert!(
        matches!(resolved.origin("token"), Some(Origin::Source { name, .. }) if name == "vault/token")
    );
    assert!(
        matches!(resolved.origin("word"), Some(Origin::File { path, line: 3, .. }) if path.ends_with("rc"))
    );
    assert_eq!(resolved.table::<BTreeMap<String, u8>>("hosts").unwrap()["alpha"], 7);
    assert!(resolved.warnings()[0].ends_with("'old' is deprecated: do not"));
    assert!(builder().without(Addition::ConfigOption).man_page().unwrap().contains("MY_PORT"));
}

#[test]
fn routing_and_handlers() {
    let tree = Tree::new(Command::new("app"))
        .args::<Module>()
        .setting("store", Setting::new().trusted())
        .mount("list", Command::new("list").arg(arg!([word])))
        .lazy("task add", "Add one", || Command::new("add"))
        .mount("task show", Command::new("show"))
        .at("task", |task| task.chain().allow_unknown().inherit_options())
        .default_command("list")
        .fallback_command("list")
        .abbreviations()
        .plugins();
    let line = Snapshot::new(["app", "--store", "s", "ta", "--odd", "add", "show"]);
    let mut resolved = Underlay::new(tree).try_resolve(&line).unwrap();
    assert!(resolved.take_plugin().is_none() && resolved.parse::<Unused>().is_ok());
    assert_eq!((resolved.command(), resolved.chain().len()), (&["task".to_owned()][..], 2));
    assert_eq!(resolved.unknown(), [OsString::from("--odd")]);
    assert_eq!(resolved.args::<Module>().unwrap().store.as_deref(), Some("s"));

    let mut steps = String::new();
    let step = |name: char| {
        move |steps: &mut String, _: &Resolved| -> Outcome {
            steps.push(name);
            Ok(0)
        }
    };
    let handlers = Handlers::new(|_| Ok(String::new()))
        .on("task add", step('a'))
        .on("task show", step('s'))
        .before("task", |steps, _| {
            steps.push('<');
            Ok(())
        })
        .after("task", |steps, _, _: &[Outcome]| {
            steps.push('>');
            Ok(())
        })
        .finish(|all, _: &Outcome| {
            steps = all;
            Ok(())
        });
    assert!(format!("{handlers:?}").contains("task add"));
    assert_eq!((handlers.try_run(&resolved).unwrap(), &*steps), (0, "<as>"));
}

#[test]
fn specs_and_imports() {
    let line = Snapshot::new(["shop", "books", "close"]).dir(env!("CARGO_MANIFEST_DIR"));
    let spec = Spec::new("fixtures/release/shop.toml");
    spec.check(&line).unwrap();
    assert!(spec.man_page(&line).unwrap().contains(".TH SHOP"));
    for (format, part) in [
        (Format::Json, r#""year": 2000"#),
        (Format::Bash, "opt_year='2000'"),
        (Format::Zsh, "underlay_command='books close'"),
        (Format::Fish, "set -g opt_year '2000'"),
    ] {
        let (output, warnings): (String, Vec<String>) = spec.parse(&line, format).unwrap();
        assert!(output.contains(part) && warnings.is_empty(), "{output}");
    }
    let error = spec.parse(&line.args(["shop", "--oops"]), Format::Bash).unwrap_err();
    assert_eq!(Format::Bash.stop(&error), "exit 2\n");
    let (imported, _warnings) = underlay::ns_xml::import("fixtures/ns-xml/pack.xml").unwrap();
    assert!(imported.contains("pack"));
}

#[test]
fn phil() {
    let line = Snapshot::new(["fit"]).dir(env!("CARGO_MANIFEST_DIR"));
    let file = "fixtures/phil/bake.phil";
    assert!(Master::open(file, &line).is_ok() && Input::open(file, &line).is_ok());
    let master = Master::parse("m", "a = 1\n.type = int\nb = 1\n.type = int", &line).unwrap();
    let inputs =
        [Input::parse("i", "a = 2", &line).unwrap(), master.argument("b=1", &line).unwrap()];
    let merged: Merged<'_> = master.merge(&inputs).unwrap();
    assert_eq!((&*merged.to_phil(), &*merged.diff()), ("a = 2\nb = 1\n", "a = 2\n"));
    assert_eq!(merged.extract::<BTreeMap<String, u8>>().unwrap()["a"], 2);
    assert!(merged.warnings().is_empty());
}

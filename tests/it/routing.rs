//! Default, fallback, chained, lazy, mounted and plug-in commands, and handlers.

use std::cell::RefCell;
use std::rc::Rc;

use clap::{Args, Command, CommandFactory, Parser, arg};
use serde_json::json;
use underlay::{Handlers, Outcome, Resolved, Setting, Snapshot, Tree, Underlay};

use crate::support::{Sandbox, assert_has};

fn hub(config: &str) -> Sandbox {
    Sandbox::new().spec("fixtures/routes.toml").file("home/.config/hub/config.conf", config)
}

#[test]
fn a_line_finds_its_command() {
    let sandbox = hub("");
    for (line, command) in [
        ("note", "note write"),
        ("note -t x", "note write"),
        ("note --debug --book b --text=x", "note write"),
        ("note b", "note burn"),
        ("bug 12", "bug show"),
        ("bug --debug 12", "bug show"),
        ("bu all", "bug all"),
        ("noti", "notify"),
    ] {
        assert_eq!(
            sandbox.parse(line)["command"],
            json!(command.split(' ').collect::<Vec<_>>()),
            "{line}"
        );
    }
    sandbox.refuses("not", &["ambiguous", "note, notify"]);
    sandbox.refuses("note brun", &["unrecognized subcommand 'brun'"]);
    sandbox.refuses("bug twelve", &["invalid value 'twelve'"]);
    assert_has(&sandbox.answer("note --help"), &["Usage: hub note", "burn"]);
    assert_has(
        &hub("[note.write]\ntext = t").answer("note -t x --help"),
        &["Usage: hub note write", "[default: t, from"],
    );
    assert_eq!(hub("[note.write]\ntext = t").value("note", "text"), "t");
}

#[test]
fn a_chain_resolves_each_link_in_its_own_section() {
    let result =
        hub("[bug.show.mark]\nas = shut").parse("bug 12 mark give mark mark --as open --debug");
    assert_eq!(
        (&result["command"], &result["values"]["id"], &result["values"]["debug"]),
        (&json!(["bug", "show"]), &json!(12), &json!(true))
    );
    let links: Vec<_> = result["chain"]
        .as_array()
        .unwrap()
        .iter()
        .map(|link| (link["command"][2].clone(), link["values"].clone()))
        .collect();
    let link = |name: &str, key: &str, value: &str| {
        (json!(name), json!({"debug": true, "id": 12, key: value}))
    };
    assert_eq!(
        links,
        [link("mark", "as", "shut"), link("give", "to", "mark"), link("mark", "as", "open")]
    );
    assert_has(&hub("").answer("bug 12 mark --help give x"), &["--as"]);
    hub("").refuses("bug 12 mark give", &["<TO>"]);
}

#[cfg(unix)]
#[test]
fn a_chain_runs_in_order_and_stops_at_a_failure() {
    let spec = "chain = true\ncommands.a = { run = 'sh -c \"echo a $opt_n\"', options.n = {} }\ncommands.b.run = 'sh -c \"exit 7\"'";
    let sandbox = Sandbox::new().own_spec(spec);
    assert_eq!(sandbox.underlay("run $SPEC a --n 1 a --n 2").ok(), "a 1\na 2\n");
    let failed = sandbox.underlay("run $SPEC a b a");
    assert_eq!((failed.status, failed.out.as_str()), (7, "a\n"));
}

#[test]
fn options_that_are_inherited_unknown_once_or_bare() {
    let sandbox = hub("[note.write]\nbook = file");
    assert_eq!(sandbox.value("note --book parent write", "book"), "parent");
    assert_eq!(sandbox.value("note --book parent write --book own", "book"), "own");
    let passed = sandbox.parse("pass --other v -qxz --more=1 --colour");
    assert_eq!(
        (&passed["unknown"], &passed["values"]["quiet"], &passed["values"]["colour"]),
        (&json!(["--other", "v", "-xz", "--more=1"]), &json!(true), &json!("always"))
    );
    sandbox.refuses("pass --label a --label b", &["--label", "multiple times"]);
    assert_eq!(sandbox.value("note -t a -t b", "text"), "b");
}

#[test]
fn a_mounted_spec_reads_the_section_of_its_mount_point() {
    let sandbox = hub("[shop.open]\ntills = 5");
    let values = &sandbox.parse("HUB_SHOP_SIGN=s shop open --debug")["values"];
    assert_eq!(
        (&values["tills"], &values["sign"], &values["debug"]),
        (&json!(5), &json!("s"), &json!(true))
    );
    assert_has(
        &sandbox.answer("shop open --help"),
        &["Usage: hub shop open", "[env: HUB_SHOP_OPEN_TILLS]"],
    );
    assert_has(&sandbox.answer("--help"), &["The shop, mounted", "gone"]);
    sandbox.refuses("gone", &["routes.toml:", "no-such-file.toml"]);
}

#[cfg(unix)]
#[test]
fn plug_ins_run_are_listed_and_inherit_the_config() {
    let sandbox = hub("[extra]\nsize = 1\n[profile.big.extra]\nsize = 2")
        .file("own.conf", "[extra]\nlabel = own")
        .program("bin/hub-note", "#!/bin/sh\necho hidden")
        .program(
            "bin/hub-raw",
            "#!/bin/sh\ntouch RAN; echo \"$* $HUB_CONFIG $HUB_CONFIG_PROFILE $HUB_DEBUG\"; exit 3",
        )
        .program(
            "bin/hub-extra",
            "#!/usr/bin/env -S underlay run\noptions.size = { type = 'int' }\noptions.label = {}",
        );
    let tab = |before: &str| {
        sandbox.answer(&format!("--underlay-complete 1 shell=fish 'before={before}'"))
    };
    assert_has(&tab("hub "), &["raw\t"]);
    assert_has(&tab("hub --config-profile big extra --si"), &["--size\t2"]);
    tab("hub raw --");
    assert_has(&sandbox.answer("-h"), &["extra", "raw"]);
    assert!(!sandbox.root.join("RAN").exists());

    let raw = sandbox
        .underlay("run $SPEC --config own.conf --config-profile big --debug raw a --config b");
    assert_eq!(
        (raw.status, raw.out),
        (3, format!("a --config b {} big true\n", sandbox.path("own.conf")))
    );
    let extra = sandbox.underlay("run $SPEC --config own.conf --config-profile big ext");
    assert_eq!(extra.err, "");
    assert_has(&extra.ok(), &["size   2 ", "label  own"]);
    assert_eq!(sandbox.sh("eval \"$(underlay parse --as bash $SPEC -- raw x)\"").status, 3);
    assert_eq!(sandbox.parse("raw x")["plugin"]["argv"][1], "x");
    assert_eq!(
        (sandbox.parse("note")["command"][0].as_str(), sandbox.warnings("note").as_str()),
        (Some("note"), "")
    );
}

/// A program of its own
#[derive(Parser, Debug, PartialEq)]
#[command(name = "fetch")]
struct Fetch {
    #[arg(long, default_value_t = 1)]
    depth: u8,
    #[arg(long)]
    force: bool,
}

/// Logging
#[derive(Args)]
struct Logging {
    #[arg(long, global = true)]
    log: Option<String>,
}

fn tree(loads: &Rc<RefCell<u32>>) -> Tree {
    let loads = loads.clone();
    Tree::new(Command::new("app").about("Mine").infer_long_args(true))
        .args::<Logging>()
        .lazy("remote origin pull", "Pull later", move || {
            *loads.borrow_mut() += 1;
            Tree::new(Fetch::command()).setting("force", Setting::new().argv_only())
        })
        .mount("fetch", Fetch::command())
}

#[test]
fn a_lazy_command_is_made_only_when_it_is_run_helped_or_completed() {
    let sandbox = Sandbox::new().file(
        "home/.config/app/config.toml",
        "lazy-only = 1\n[remote.origin.pull]\ndepth = 9\nforce = true",
    );
    for (line, count, shows) in [
        ("fetch", 0, ""),
        ("--help", 0, "Mine"),
        ("remote origin -h", 0, "Pull later"),
        ("--underlay-complete 1 shell=fish 'before=app remote origin '", 0, "pull"),
        ("remote origin pull -h", 1, "[default: 9, from"),
        ("--underlay-complete 1 shell=fish 'before=app remote origin pull --'", 1, "--depth\t9"),
    ] {
        let loads = Rc::default();
        assert_has(
            &sandbox
                .resolve(Underlay::new(tree(&loads)), line)
                .err()
                .map(|error| error.to_string())
                .unwrap_or_default(),
            &[shows],
        );
        assert_eq!(*loads.borrow(), count, "{line}");
    }
    let resolved = sandbox
        .resolve(Underlay::new(tree(&Rc::default())), "remote origin pull --lo here")
        .unwrap();
    assert_eq!(resolved.args::<Fetch>().unwrap(), Fetch { depth: 9, force: false });
    assert_eq!(resolved.args::<Logging>().unwrap().log.as_deref(), Some("here"));
}

#[test]
fn one_type_is_a_program_and_a_subcommand() {
    let alone = Underlay::new(Fetch::command())
        .try_resolve(&Snapshot::new(["fetch"]).var("FETCH_DEPTH", "2"))
        .unwrap();
    let mounted = Underlay::new(tree(&Rc::default()))
        .try_resolve(&Snapshot::new(["app", "fetch"]).var("APP_FETCH_DEPTH", "2"))
        .unwrap();
    assert_eq!(alone.parse::<Fetch>().unwrap(), mounted.args::<Fetch>().unwrap());
    assert!(alone.args::<Logging>().is_err());
}

#[test]
fn inheriting_is_opt_in_for_a_clap_program() {
    let command =
        Command::new("app").arg(arg!(--n <N>)).subcommand(Command::new("go").arg(arg!(--n <N>)));
    for (tree, expected) in
        [(Tree::new(command.clone()), None), (Tree::new(command).inherit_options(), Some("1"))]
    {
        let resolved =
            Underlay::new(tree).try_resolve(&Snapshot::new(["app", "--n", "1", "go"])).unwrap();
        assert_eq!(
            resolved.matches().subcommand().unwrap().1.get_one::<String>("n").map(String::as_str),
            expected
        );
    }
}

#[test]
fn hooks_surround_handlers_and_the_context_is_always_finished() {
    let run = |line: &str| {
        let tree = ["g ok", "g three", "g fail", "g none"]
            .into_iter()
            .fold(Tree::new(Command::new("app")), |tree, path| tree.at(path, |leaf| leaf))
            .at("g", Tree::chain);
        let resolved = Sandbox::new().resolve(Underlay::new(tree), line).unwrap();
        let step = |outcome: fn() -> Outcome| {
            move |log: &mut Vec<String>, resolved: &Resolved| {
                log.push(resolved.command().join("."));
                outcome()
            }
        };
        let note = |log: &mut Vec<String>, text: String| {
            log.push(text);
            Ok(())
        };
        let mut finished = String::new();
        let outcome = Handlers::new(|_| Ok(vec!["start".to_owned()]))
            .on("g ok", step(|| Ok(0)))
            .on("g three", step(|| Ok(3)))
            .on("g fail", step(|| Err("no".into())))
            .before("", |log, _| note(log, "top".into()))
            .before("g", |log, _| note(log, "before".into()))
            .after("g", |log, _, outcomes| {
                note(
                    log,
                    format!(
                        "after {:?}",
                        outcomes.iter().map(|outcome| outcome.as_ref().ok()).collect::<Vec<_>>()
                    ),
                )
            })
            .finish(|log, outcome| {
                finished = format!("{}, finish {}", log.join(", "), outcome.is_ok());
                Ok(())
            })
            .try_run(&resolved);
        (outcome.map_err(|error| error.to_string()), finished)
    };
    assert_eq!(
        run("g ok ok"),
        (Ok(0), "start, top, before, g.ok, g.ok, after [Some(0), Some(0)], finish true".into())
    );
    assert_eq!(
        run("g three ok"),
        (Ok(3), "start, top, before, g.three, after [Some(3)], finish true".into())
    );
    assert_eq!(
        run("g ok fail ok"),
        (
            Err("no".into()),
            "start, top, before, g.ok, g.fail, after [Some(0), None], finish false".into()
        )
    );
    assert_eq!(
        run("g ok none"),
        (Err("the command 'g none' has no handler".into()), String::new())
    );
}

#[cfg(unix)]
#[test]
fn the_task_tracker_stores_its_tasks_and_rolls_back() {
    let sandbox = Sandbox::new()
        .with_examples()
        .file(".tasks.toml", "store = 'db.json'\n[add]\nowner = 'kim'");
    assert_has(&sandbox.sh("tasks --help").ok(), &["Add a task"]);
    assert!(!sandbox.root.join("db.lock").exists(), "help builds no context");
    assert_eq!(
        sandbox.sh("tasks add one && tasks ad two && tasks 1 change --state doing assign sam").ok(),
        "added task 1\nadded task 2\n1 Doing sam one\n"
    );
    let failed = sandbox.sh("tasks 2 change --state done assign sam");
    assert_eq!(
        (failed.status, failed.err.as_str()),
        (1, "error: task 2 is done, so nobody can take it\n")
    );
    assert_eq!(sandbox.sh("tasks").ok(), "1 Doing sam one\n2 New kim two\n");
}

#[test]
fn a_path_finds_a_command_by_any_name_however_it_came() {
    let group = |name: &'static str, alias: &'static str| Command::new(name).alias(alias);
    let tree = Tree::new(Command::new("app").subcommand(group("one", "first")))
        .mount("two", Command::new("two"))
        .mount("three", Command::new("three"))
        .mount("two", group("two", "second"))
        .mount("first a", Command::new("a"))
        .mount("second b", Command::new("b"));
    let resolved =
        Sandbox::new().resolve(Underlay::new(tree.mount("one c", Command::new("c"))), "help");
    let help = resolved.unwrap_err().to_string();
    let commands: Vec<&str> = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next())
        .collect();
    assert_eq!(commands, ["one", "two", "three", "completions", "config", "help"]);
}

#[cfg(unix)]
#[test]
fn a_plug_in_is_not_abbreviated_where_the_fallback_could_be_meant() {
    let sandbox = Sandbox::new().with_examples().program("bin/tasks-1st", "#!/bin/sh\necho plug");
    sandbox.sh("tasks add one").ok();
    assert_has(&sandbox.sh("tasks 1").ok(), &["one"]);
    assert_eq!(sandbox.sh("tasks 1st").ok(), "plug\n");
}

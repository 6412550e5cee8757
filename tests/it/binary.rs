//! The `underlay` command.

use proptest::prelude::*;
use serde_json::json;
use underlay::{Format, Snapshot, Spec};

use crate::generate::Dice;
use crate::support::{Sandbox, assert_has, have, project, seeded};

#[cfg(unix)]
#[test]
fn the_demo_and_its_spec_are_the_same_program() {
    let sandbox = Sandbox::new()
        .with_examples()
        .spec("examples/app.toml")
        .file("example.conf", std::fs::read(project("example.conf")).unwrap());
    for line in [
        "--help",
        "serve --help",
        "db -h",
        "help db migrate",
        "qux -h",
        "lux -h",
        "-V",
        "config list",
        "config diff",
        "config init",
        "serve --bogus",
    ] {
        let run = |program: &str| {
            sandbox.sh(&format!("APP_FOO=hi APP_TAG=a,b APP_PASSWORD=p APP_WATCH=1 {program} {line} 2>&1; echo $?")).ok()
        };
        assert_eq!(run("app"), run("underlay run $SPEC"), "{line}");
    }
    for (line, word) in [
        ("qux", "baz"),
        ("APP_FOO=hi lux", "hi"),
        ("APP_FOO=hi qux --foo typed", "typed"),
        ("lux", "XXX"),
    ] {
        let (variables, words) = line.split_at(line.find("qux").or(line.find("lux")).unwrap());
        assert_eq!(
            (
                sandbox.sh(&format!("{variables} app {words}")).ok().trim(),
                &sandbox.value(line, "foo")
            ),
            (word, &json!(word))
        );
    }
    assert_eq!(
        sandbox.sh("app serve --tag a").ok(),
        "host = \"localhost\"\nport = 9000\nwatch = false\ntag = [\"a\"]\nroot = None\n"
    );
    let values = json!({"debug": false, "config": "example.conf", "host": "localhost", "port": 9000, "watch": false, "tag": ["a"], "root": null});
    assert_eq!(sandbox.parse("serve --tag a")["values"], values);
}

#[cfg(unix)]
#[test]
fn run_becomes_the_command() {
    let script = "#!/bin/sh\necho \"$$ $underlay_command|$opt_dry_run|$opt_tag|${opt_outer-gone}|$(cat)|$*\"; echo \"$UNDERLAY_RESULT\" >result; exit 9";
    let spec = "#!/usr/bin/env -S underlay run\n[commands.go]\nrun = './work \"a b\"'\noptions.dry-run.type = 'bool'\noptions.tag.list = true";
    let sandbox = Sandbox::new().program("lib/work", script).program("lib/tool", spec);
    let output = sandbox.sh("ln -s lib/tool link; echo input >in; echo $$; opt_outer=1 exec ./link go --tag x --tag '$(y)' <in");
    let pid = output.out.lines().next().unwrap();
    assert_eq!(
        (output.status, &output.out),
        (9, &format!("{pid}\n{pid} go|false|x\n$(y)|gone|input|a b\n"))
    );
    assert_has(&sandbox.read("result"), &[r#""tag": ["x", "$(y)"]"#]);
    let missing = sandbox.sh("rm lib/work; lib/tool go");
    assert_eq!(missing.status, 127);
    assert_has(&missing.err, &["cannot run", "lib/work"]);
}

#[cfg(unix)]
#[test]
fn the_users_settings_for_the_binary_never_reach_a_script() {
    for text in ["[parse]\nas = 'fish'\nbogus = 1", "[broken"] {
        let sandbox = Sandbox::new().file("home/.config/underlay/config.toml", text);
        let output =
            sandbox.sh("UNDERLAY_AS=zsh UNDERLAY_CONFIG=missing underlay parse $SPEC -- open");
        assert_eq!(output.err, "");
        assert_has(&output.ok(), &["\"tills\": 2"]);
    }
    let sandbox =
        Sandbox::new().file("home/.config/underlay/config.toml", "[init]\nlang = 'python'");
    assert_has(&sandbox.underlay("init --help").ok(), &["[default: python, from ~/.config"]);
}

#[cfg(unix)]
#[test]
fn starters_work_and_overwrite_nothing() {
    let sandbox = Sandbox::new();
    for (language, needs) in
        [("bash", "bash"), ("sh", "sh"), ("python", "python3"), ("node", "node")]
    {
        if have(needs) {
            let line = format!(
                "underlay init my-{language} --lang {language} >/dev/null && underlay check my-{language} >/dev/null && MY_{}_TIMES=2 ./my-{language} greet",
                language.to_uppercase()
            );
            assert_eq!(sandbox.sh(&line).ok(), "Hello, world!\n".repeat(2));
            let set = format!(
                "./my-{language} config set greet.name you >/dev/null && ./my-{language} greet"
            );
            assert_eq!(sandbox.sh(&set).ok(), "Hello, you!\n");
            let real = if needs == "python3" {
                "python3 -c 'import sys; print(sys.executable)'".to_owned()
            } else {
                format!("command -v {needs}")
            };
            let missing =
                sandbox.sh(&format!("real=$({real}); PATH=/nowhere $real my-{language} greet"));
            assert!(
                missing.status == 127 && missing.err.contains("needs the underlay command"),
                "{}",
                missing.err
            );
        }
    }
    sandbox.write(".taken.toml", "mine");
    sandbox.underlay("init taken").fails(&[".taken.toml exists already"]);
    assert!(sandbox.read(".taken.toml") == "mine" && !sandbox.root.join("taken").exists());
    sandbox.underlay("init ../out").fails(&["cannot be the name"]);
    sandbox.underlay("init crab --lang rust").ok();
    assert_has(&sandbox.read("crab/src/main.rs"), &["project_file(\".crab.toml\")"]);
}

#[cfg(unix)]
#[test]
fn the_manual_has_built_in_defaults_only_and_text_stays_text() {
    let spec = "name = 'own'\nproject-file = '.own.toml'\nabout = \"Hi\\n.so /etc/passwd\\n'x \\\\fB\"\n[commands.go.options]\nn = { default = 'built-in', help = '.TH x' }";
    let page = Sandbox::new().own_spec(spec).sh("OWN_N=configured underlay man $SPEC").ok();
    assert_has(
        &page,
        &[
            ".SH ENVIRONMENT",
            "OWN_GO_N, OWN_N",
            ".SH FILES",
            ".own.toml",
            "[default: built\\-in]",
            "\n\\&.so /etc/passwd",
            "\\\\fB",
        ],
    );
    assert!(
        !page.contains("configured")
            && page.lines().filter(|line| line.starts_with(".TH")).count() == 1
    );
}

#[test]
fn a_script_block_keeps_its_line_numbers() {
    let sandbox = Sandbox::new()
        .file("s", "#!/bin/sh\n\n# /// underlay\n# [options]\n#\n# a = { tpye = 'int' }\n# ///\n")
        .file("open", "# /// underlay\necho")
        .file("none", "#!/bin/sh\n");
    sandbox.underlay("check s").fails(&["s:6: unknown key 'tpye'; did you mean 'type'?"]);
    sandbox.underlay("check open").fails(&["open:2", "closing"]);
    sandbox.underlay("check none").fails(&["no spec between"]);
}

#[test]
fn a_spec_may_take_the_help_flags_and_group_its_options() {
    let spec = "version = '1'\n[options]\nhost = { short = 'h' }\nversion = { type = 'int' }\nxy = { values = ['X', 'Y'], list = true, type = 'float' }\n\
                a.type = 'bool'\nb.type = 'bool'\n[groups.mode]\noptions = ['a', 'b']\nexclusive = true\ndefault = 'a'";
    let sandbox = Sandbox::new().own_spec(spec);
    assert_eq!(
        sandbox.parse("-h x --version 2 --xy 1 -2 --xy 3 4")["values"],
        json!({"host": "x", "version": 2, "xy": [[1.0, -2.0], [3.0, 4.0]], "a": true, "b": false})
    );
    assert_eq!(
        (sandbox.answer("-V").as_str(), sandbox.value("OWN_B=1", "a")),
        ("own 1\n", json!(false))
    );
    assert_has(&sandbox.answer("--help"), &["-h, --host"]);
    sandbox.refuses("--a --b", &["cannot be used with"]);
}

/// A spec made of pieces that often clash.
fn random_command(dice: &mut Dice<'_>, depth: usize) -> Vec<String> {
    const NAMES: [&str; 10] = ["a", "b", "c", "d", "A", "help", "version", "config", "no-a", "g"];
    const KEYS: [&str; 32] = [
        "short = 'h'",
        "short = ['a', 'V']",
        "aliases = ['b']",
        "aliases = ['help']",
        "type = 'bool'",
        "type = 'count'",
        "type = 'int'",
        "type = 'dir'",
        "default = 1",
        "default = []",
        "default = [1, 2]",
        "choices = [1]",
        "suggest = ['']",
        "min = 1",
        "list = true",
        "values = ['X', 'Y']",
        "values = ['X']",
        "min-values = 2",
        "max-values = 1",
        "if-bare = 1",
        "required = true",
        "requires = ['a']",
        "requires = ['g']",
        "conflicts = ['b']",
        "conflicts = ['g']",
        "global = true",
        "global = true",
        "env = 'E'",
        "append = true",
        "once = true",
        "secret = true",
        "layered = true",
    ];
    const OWN: [&str; 10] = [
        "chain = true",
        "plugins = true",
        "abbreviations = true",
        "allow-unknown = true",
        "default-command = 'a'",
        "fallback-command = 'b'",
        "groups.g.options = ['a']",
        "groups.g = { options = ['a', 'b', 'a'], required = true, exclusive = true }",
        "groups.help.options = ['b']",
        "aliases = ['b', 'b', 'help']",
    ];
    let keys = |dice: &mut Dice<'_>| {
        (0..dice.below(3)).map(|_| format!("{}, ", dice.pick(&KEYS))).collect::<String>()
    };
    let mut lines: Vec<String> = (0..dice.below(3))
        .map(|_| format!("options.{} = {{ {} }}", dice.pick(&NAMES), keys(dice)))
        .collect();
    lines.extend(dice.one_in(3).then(|| dice.pick(&OWN).to_owned()));
    lines.extend(dice.one_in(4).then(|| {
        format!(
            "args = [{}]",
            (0..dice.below(3))
                .map(|_| format!("{{ name = '{}', {} }}, ", dice.pick(&NAMES), keys(dice)))
                .collect::<String>()
        )
    }));
    for name in ["a", "b", "help", "config"].into_iter().take(if depth < 2 { 4 } else { 0 }) {
        if dice.one_in(4) {
            lines.push(format!(
                "commands.{name} = {{ {} }}",
                random_command(dice, depth + 1).join(", ")
            ));
        }
    }
    lines
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn no_spec_reaches_a_clap_panic(bytes in prop::collection::vec(any::<u8>(), 300)) {
        let text = format!("version = '1'\n{}", random_command(&mut Dice(bytes.iter()), 0).join("\n"));
        let sandbox = Sandbox::new().own_spec(&text);
        let spec = Spec::new(&sandbox.spec);
        let is_sound = spec.check(&Snapshot::new([""])).is_ok();
        let lines = ["", "-h", "--help", "a --a 1 2", "b a --b", "help a", "1 --no-a a", "OWN_A=1 OWN_B=1,2 E=1 a b", "--print-config", "config list", "config schema", "completions zsh --static", "completions bash --static", "--completions fish --static", "--underlay-complete 1 shell=fish 'before=x a -'"];
        for line in lines {
            let blames_the_spec = spec.parse(&sandbox.snapshot(line), Format::Json).is_err_and(|error| error.kind() == underlay::ErrorKind::Definition);
            prop_assert!(!(is_sound && blames_the_spec), "check missed a mistake that `{}` found in\n{}", line, text);
        }
        prop_assert!(spec.man_page(&sandbox.snapshot("")).is_ok() || !is_sound);
    }
}

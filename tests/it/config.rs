//! The `config` commands that read. Their layout is in the snapshots.

use serde_json::json;
use underlay::Underlay;

use crate::support::{Sandbox, assert_has, project};

#[test]
fn get_prints_the_bare_value() {
    let sandbox = Sandbox::with("goods = a, b\ndoor-code = 1234\n[open]\nverbose = 2");
    for (key, value) in [
        ("open.goods", "a\nb\n"),
        ("Unlock.Door_Code", "1234\n"),
        ("tills", "2\n"),
        ("open.verbose", "2\n"),
        ("verbose", "0\n"),
        ("open.no-lights", "true\n"),
        ("open.stock", ""),
    ] {
        assert_eq!(sandbox.answer(&format!("config get {key}")), value, "{key}");
    }
    sandbox.refuses("config get open.tils", &["did you mean 'open.tills'?"]);
    sandbox.refuses("config get opne.tills", &["did you mean 'open.tills'?"]);
}

#[test]
fn list_needs_all_for_expert_settings() {
    let sandbox = Sandbox::with("[open]\nverbose = 2");
    assert!(!sandbox.answer("config list").contains("voltage"));
    let listed: serde_json::Value =
        serde_json::from_str(&sandbox.answer("config list --all --json")).unwrap();
    assert_eq!(
        (&listed["values"]["open.voltage"], &listed["values"]["open.verbose"]),
        (&json!(230), &json!(2))
    );
    assert_eq!(
        (listed["values"].get("order.verbose"), &listed["origins"]["open.verbose"]["line"]),
        (None, &json!(2))
    );
    sandbox.refuses("config list boks", &["did you mean 'books'?"]);
}

#[test]
fn a_program_without_commands_prints_its_config() {
    let command = clap::Command::new("app").args([
        clap::arg!(--a <A>).required(true),
        clap::arg!(--b <B>),
        clap::arg!(<file>),
    ]);
    let printed =
        Sandbox::new().resolve(Underlay::new(command), "APP_A=1 --print-config --b 2").unwrap_err();
    assert_eq!(
        (printed.exit_code(), printed.to_string().as_str()),
        (0, "KEY  VALUE  ORIGIN\na    1      APP_A\nb    2      the command line\n")
    );
}

#[test]
fn diff_reproduces_the_settings() {
    let spec = "options.n = { type = 'int', default = 1 }\n[commands.a.options]\nn = { type = 'int', default = 1 }\non = { type = 'bool', default = true }\n\
                text = {}\npath = { type = 'path' }\nlist = { list = true, default = ['x'] }\nsame = { default = 's' }";
    let sandbox = Sandbox::new()
        .own_spec(spec)
        .file("d/f.conf", "n = 2\n[a]\nn = 1\non = no\npath = p\nlist =\nsame = s");
    let variables = "OWN_TEXT='say \"hi\"\n\\ it'\\''s'";
    let diff = sandbox.answer(&format!("{variables} --config d/f.conf config diff"));
    assert!(!diff.contains("same"));
    for name in ["e/diff.toml", "e/diff.ini"] {
        sandbox.write(name, &diff);
        let values = |line: &str| {
            serde_json::from_str::<serde_json::Value>(
                &sandbox.answer(&format!("{line} config list --json")),
            )
            .unwrap()["values"]
                .clone()
        };
        assert_eq!(
            values(&format!("--config {name}")),
            values(&format!("{variables} --config d/f.conf")),
            "{diff}"
        );
    }
}

#[test]
fn check_sees_what_a_run_does_not() {
    assert_eq!(
        Sandbox::with("tills = 3").answer("SHOP_YEAR=1 config check"),
        "No faults in 1 file and 1 variable.\n"
    );
    Sandbox::with("[profile.p.open]\ntills = 0\nsing = x")
        .refuses("config check", &["shop.conf:2", "shop.conf:3"]);
    Sandbox::with("tills = 0\n[open]\ntills = 1").refuses(
        "SHOP_OPEN_TILLS=1 SHOP_TILLS=x config check",
        &["shop.conf:1", "SHOP_TILLS: invalid"],
    );
    Sandbox::with("[alias]\nopen = order").refuses("config check", &["shop.conf:2", "never used"]);
    let two_types = Sandbox::new()
        .own_spec("commands.a.options.x.type = 'int'\ncommands.b.options.x.choices = ['y']")
        .file("f", "x = 1\n[b]\nx = y");
    assert_has(&two_types.answer("--config f config check"), &["No faults"]);
}

#[cfg(unix)]
#[test]
fn edit_opens_the_editor_then_checks() {
    let sandbox = Sandbox::new().program("bin/ed1", "#!/bin/sh\nprintf '%s\\n' \"$1\" >> \"$2\"");
    assert_has(
        &sandbox.answer("EDITOR=false VISUAL=\"ed1 '# a note'\" config edit"),
        &["No faults in 1 file"],
    );
    assert_has(&sandbox.read("home/.config/shop/config.toml"), &["#tills = 2", "# a note"]);
    sandbox.refuses(
        "EDITOR='ed1 yaer=1' config edit --file new.conf",
        &["new.conf:", "did you mean 'year'?"],
    );
    sandbox.refuses("config edit", &["set VISUAL or EDITOR"]);
}

#[test]
fn the_template_holds_the_defaults() {
    let sandbox = Sandbox::new();
    let lines: Vec<String> = sandbox
        .answer("SHOP_TILLS=9 config init")
        .lines()
        .map(|line| {
            line.strip_prefix('#')
                .filter(|key| !key.starts_with(' ') && !key.contains('#'))
                .unwrap_or(line)
                .to_owned()
        })
        .collect();
    assert!(lines.contains(&"tills = 2".to_owned()));
    for name in ["t.toml", "t.ini"] {
        sandbox.write(name, lines.join("\n"));
        assert_eq!(sandbox.answer(&format!("-c {name} config diff")), "");
        assert_has(&sandbox.answer(&format!("-c {name} config check")), &["No faults"]);
    }
}

#[test]
fn the_schema_satisfies_a_validator() {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler
        .add_resource(
            "schema.json",
            serde_json::from_str(&Sandbox::new().answer("config schema")).unwrap(),
        )
        .unwrap();
    let schema = compiler.compile("schema.json", &mut schemas).unwrap();
    let good = json!({
        "verbose": 1, "year": 1, "include": {"path": ["a"]}, "alias": {"go": "open"}, "books": {"close": {"year": 2}},
        "open": {"tills": 9, "muzak": "pop", "goods": ["a"], "door": {"code": "1"}, "size": [1, 2], "verbose": 2, "lights": true},
        "profile": {"p": {"open": {"discount": 0.5}}},
    });
    schemas.validate(&good, schema).unwrap();
    for bad in [
        json!({"tils": 1}),
        json!({"open": {"tills": 10}}),
        json!({"open": {"tills": "x"}}),
        json!({"music": "rock"}),
        json!({"open": {"year": 1}}),
        json!({"profile": {"p": {"x": 1}}}),
        json!({"yes": true}),
    ] {
        assert!(schemas.validate(&bad, schema).is_err(), "{bad}");
    }
}

#[test]
fn the_demos_config_is_both_toml_and_ini() {
    let text = std::fs::read(project("example.conf")).unwrap();
    let sandbox =
        Sandbox::new().spec("examples/app.toml").file("a.toml", &text).file("a.ini", &text);
    assert_eq!(
        sandbox.answer("-c a.toml config diff"),
        "[serve]\nport = 9000\n\n[qux]\nfoo = \"baz\"\n"
    );
    assert_eq!(sandbox.answer("-c a.ini config diff"), sandbox.answer("-c a.toml config diff"));
}

#[test]
fn global_options_are_welcome_after_our_commands() {
    let globals =
        [clap::arg!(-q --quiet "Say less"), clap::arg!(-l --level <N>)].map(|arg| arg.global(true));
    let command = clap::Command::new("app")
        .args(globals)
        .arg(clap::arg!(--local))
        .subcommand(clap::Command::new("go"));
    let sandbox = Sandbox::new().file("a.conf", "level = 1");
    let said = |line: &str| {
        let line = format!("--config a.conf {line}");
        sandbox.resolve(Underlay::new(command.clone()), &line).unwrap_err().to_string()
    };
    for words in ["-q", "--quiet", "--level 2", "--level=2", "-l -2", "-ql2", "-ql 2"] {
        assert_eq!(said(&format!("config {words} get {words} level {words}")), "1\n", "{words}");
        assert_eq!(said(&format!("completions {words} bash")), said("completions bash"));
    }
    assert_has(&said("config list --local"), &["unexpected argument '--local'"]);
    assert_has(&said("config set level -q 3"), &["put `--` before"]);
}

//! The keys of a spec that shape values and help, and the schema of all of them.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_has, project};

const SPEC: &str = r#"
name = "own"
examples = ["own go --wait 1m"]
after-help = "The end."
[commands.go.options]
wait = { type = "duration", default = "30s", max = "1day", heading = "Limits" }
room = { type = "size", list = true, heading = "Limits" }
define = { short = "D", type = "map", default = { a = 1 } }
mirror = { list = true, delimiter = " ", value-name = "URL" }
tag = { pattern = "v[0-9]+|none" }
out = { type = "path", default = "~/out" }
trace = { type = "bool", hidden = true }
one = { short = "1", type = "bool", long = false }
mode = { choices = { safe = "Check all", fast = "Check nothing" } }
[commands.exec]
args = [{ name = "host", required = true }, { name = "words", list = true, trailing = true }]
[commands.old]
hidden = true
deprecated = "use go"
"#;

#[test]
fn each_type_gives_its_value() {
    let sandbox = Sandbox::new().own_spec(SPEC);
    for (line, name, expected) in [
        ("go", "wait", json!(30)),
        ("go --wait 1h30m", "wait", json!(5400)),
        ("go --wait 100", "wait", json!(100)),
        ("go --wait 0", "wait", json!(0)),
        ("OWN_WAIT=250ms go", "wait", json!(0.25)),
        ("go --room 10MiB --room 1.5kB --room 7", "room", json!([10_485_760, 1500, 7])),
        ("go", "define", json!({"a": "1"})),
        ("go -D b=1 -D c=x=y,z -D b=", "define", json!({"b": "", "c": "x=y,z"})),
        ("'OWN_MIRROR=a,b c' go", "mirror", json!(["a,b", "c"])),
        ("go --tag none", "tag", json!("none")),
        ("go", "out", json!(sandbox.path("home/out"))),
        ("go -1", "one", json!(true)),
        (
            "exec web ls -la --help --config x -- y",
            "words",
            json!(["ls", "-la", "--help", "--config", "x", "--", "y"]),
        ),
    ] {
        assert_eq!(sandbox.value(line, name), expected, "{line}");
    }
    sandbox.answer("config set go.wait 2m");
    assert_eq!(sandbox.value("go", "wait"), json!(120));
    for (line, cause) in [
        ("--wait soon", "1h30m"),
        ("--wait 2days", "at most 1day"),
        ("--room 1XB", "10MiB"),
        ("-D b", "KEY=VALUE"),
        ("--tag v1x", "v[0-9]+|none"),
        ("--one", "unexpected"),
    ] {
        sandbox.refuses(&format!("go {line}"), &[cause]);
    }
    assert_has(&sandbox.warnings("old"), &["'old' is deprecated: use go"]);
}

#[test]
fn help_tab_and_the_schema_show_them() {
    let sandbox = Sandbox::new().own_spec(SPEC);
    let tab = |line: &str| {
        sandbox.answer(&format!("--underlay-complete 1 shell=fish 'before=own {line}'"))
    };
    let shown = [
        sandbox.answer("--help"),
        sandbox.answer("go --help"),
        tab(""),
        tab("go -"),
        tab("go --mode "),
    ]
    .concat();
    assert_has(
        &shown,
        &[
            "Examples:\n  own go --wait 1m\n\nThe end.",
            "Limits:",
            "<URL>",
            "<KEY=VALUE>",
            "[default: ~/out]",
            "fast: Check nothing",
            "safe\tCheck all\nfast",
            "\n-1\t",
        ],
    );
    assert!(["--trace", "--one", "old"].iter().all(|hidden| !shown.contains(hidden)), "{shown}");
    assert_has(&sandbox.answer("config schema"), &["\"pattern\": \"^(?:v[0-9]+|none)$\""]);
}

#[test]
fn check_finds_their_mistakes() {
    for (line, cause) in [
        ("options.a = { pattern = 'a)(' }", "not a regular expression"),
        ("options.a = { pattern = 'a', default = 'b' }", "does not match"),
        ("options.a = { delimiter = ',' }", "needs 'list'"),
        ("options.a = { list = true, delimiter = ', ' }", "one character"),
        ("options.a = { long = false }", "needs a 'short'"),
        ("options.a = { trailing = true }", "unknown key 'trailing'"),
        ("options.a = { choices = { x = 1 } }", "must have its help"),
        ("options.a = { type = 'size', default = 'big' }", "expected a size"),
        ("options.a = { type = 'bool', value-name = 'X' }", "takes no value"),
        ("args = [{ name = 'a', trailing = true }, { name = 'b' }]", "cannot follow"),
        ("pass-args = true", "needs a 'run'"),
        ("examples = 3", "a list of text"),
    ] {
        Sandbox::new().own_spec(line).underlay("check $SPEC").fails(&["own.toml:1: ", cause]);
    }
}

#[test]
fn a_block_may_have_other_comment_marks() {
    for mark in ["//", "--"] {
        let sandbox = Sandbox::new().file("s", format!("#!/bin/x\n{mark} /// underlay\n{mark} options.a = {{ default = 'b' }}\n{mark} ///\n"));
        assert_has(&sandbox.underlay("parse s").ok(), &["\"a\": \"b\""]);
    }
}

#[test]
fn the_schema_of_specs_has_exactly_the_keys_that_are_read() {
    let schema: Value = serde_json::from_str(&Sandbox::new().underlay("schema").ok()).unwrap();
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("spec.json", schema.clone()).unwrap();
    let compiled = compiler.compile("spec.json", &mut schemas).unwrap();
    let is_valid =
        |text: &str| schemas.validate(&toml::from_str::<Value>(text).unwrap(), compiled).is_ok();
    let read = |file: &str| std::fs::read_to_string(project(file)).unwrap();
    assert!(
        [
            SPEC,
            &read("fixtures/shop.toml"),
            &read("fixtures/routes.toml"),
            &read("examples/app.toml")
        ]
        .into_iter()
        .all(is_valid)
    );
    assert!(
        !is_valid("[commands.a.options.b]\ntpye = 'int'")
            && !is_valid("args = [{ name = 'a', short = 'a' }]")
    );

    let mut known = Vec::new();
    for (table, place) in [
        ("", ""),
        ("[commands.a]", "/definitions/command"),
        ("[options.a]", "/definitions/option"),
        ("[[args]]", "/definitions/argument"),
        ("[groups.a]", "/definitions/group"),
    ] {
        let keys =
            schema.pointer(&format!("{place}/properties")).unwrap().as_object().unwrap().keys();
        let lines: String =
            keys.clone().filter(|key| *key != "from").map(|key| format!("\n{key} = 0")).collect();
        let checked = Sandbox::new().own_spec(&format!("{table}{lines}")).underlay("check $SPEC");
        assert!(!checked.err.contains("unknown key"), "{}", checked.err);
        known.extend(keys);
    }
    let source = read("src/spec/toml/command.rs") + &read("src/spec/toml/option.rs");
    for call in ["text", "flag", "names", "value", "get", "members"] {
        for rest in source.split(&format!("fields.{call}(\"")).skip(1) {
            let key = rest.split('"').next().unwrap();
            assert!(known.iter().any(|known| *known == key), "the schema lacks {key}");
        }
    }
}

#[test]
fn options_without_relations_act_the_same_as_in_a_group_that_demands_nothing() {
    const RELATED: &str = r#"
name = "own"
options.quiet = { type = "bool", global = true, conflicts = "loud" }
options.loud = { type = "bool", global = true }
[commands.go]
options.free = { default = "1" }
options.depth = { requires = "walk" }
options.walk = { type = "bool" }
options.color = { if-bare = "always", default = "auto" }
options.json = { type = "bool" }
options.text = { type = "bool" }
groups.form = { options = ["json", "text"], exclusive = true, default = "text" }
"#;
    let configured = |spec: &str, file: &str| {
        Sandbox::new().own_spec(spec).file("home/.config/own/config.toml", file)
    };
    // A member of any group is shown to clap, which then judges it too.
    let grouped = format!("{RELATED}groups.idle.options = ['free', 'walk']");
    let keys = ["quiet = true", "free = 2", "depth = 3", "color = true", "json = true"];
    for chosen in 0..1 << keys.len() {
        let lines = keys.iter().enumerate().filter(|(place, _)| chosen >> place & 1 == 1);
        let file: String = lines.map(|(_, key)| format!("{key}\n")).collect();
        let [apart, together] = [RELATED, &grouped].map(|spec| configured(spec, &file));
        for line in ["go", "go --loud --free 4", "go --walk --text"] {
            assert_eq!(apart.parse(line)["values"], together.parse(line)["values"], "{file}{line}");
        }
        assert_eq!(apart.answer("go -h"), together.answer("go -h"), "{file}");
    }
    let sandbox = configured(RELATED, &keys.join("\n"));
    let values =
        ["quiet", "free", "depth", "color", "text"].map(|name| sandbox.value("go --loud", name));
    assert_eq!(values, [json!(false), json!("2"), json!(null), json!("always"), json!(false)]);
}

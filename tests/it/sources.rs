//! Settings from where people keep them: YAML, JSON, flag files, `.env`, shared files and secret files.

use std::collections::BTreeMap;

use clap::{Command, arg};
use proptest::prelude::*;
use serde_json::{Value, json};
use underlay::Underlay;

use crate::support::{Sandbox, assert_has, seeded};

const SPEC: &str = r#"
name = "app"
project-file = ".app.toml"
user-files = ["config.yaml", "conf.d/*.toml", "~/.apprc"]
project-tables = { "pyproject.toml" = "tool.app", "package.json" = "app", "setup.cfg" = "app" }
dotenv = [".env"]
[commands.go.options]
host = {}
label = { short = "l" }
token = {}
server = { trusted = true, default = "public" }
port = { type = "int", default = 80 }
ratio = { type = "float" }
quiet = { type = "bool" }
verbose = { type = "count" }
cache = { type = "path" }
skip = { list = true }
"#;

fn app() -> Sandbox {
    Sandbox::new().own_spec(SPEC)
}

/// The values of `go` that are not built in, each with its line or variable.
#[track_caller]
fn configured(sandbox: &Sandbox, line: &str) -> Value {
    let parsed = sandbox.parse(line);
    let origins = parsed["origins"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, origin)| origin["kind"] != "default");
    origins
        .map(|(name, origin)| {
            (
                name.clone(),
                json!([parsed["values"][name], origin.get("line").or(origin.get("name"))]),
            )
        })
        .collect()
}

#[test]
fn each_format_gives_values_with_their_lines() {
    for (name, text, expected) in [
        (
            "c.yaml",
            "host: null\ngo:\n  port: 0x51 # why\n  label: 1.10\n  skip:\n    - a,b\n    - no\n",
            json!({"port": [81, 3], "label": ["1.10", 4], "skip": [["a,b", "no"], 5]}),
        ),
        (
            "c.yml",
            "profile:\n  p: &base\n    port: 81\n    host: a\ngo:\n  <<: [*base, {label: l}]\n  host: b\n  skip: x, y\n",
            json!({"port": [81, 3], "label": ["l", 6], "host": ["b", 7], "skip": [["x, y"], 8]}),
        ),
        (
            "c.json",
            "{\n  // mine\n  \"$schema\": \"s\", \"go\": {\"port\": 81, \"skip\": [\"a\"],},\n}",
            json!({"port": [81, 3], "skip": [["a"], 3]}),
        ),
        (
            "rc",
            "# mine\n--quiet\n-l two words\n--port\n81\n--skip a,b\n--skip=\"c\"\n--verbose\n--verbose\n",
            json!({"quiet": [true, 2], "label": ["two words", 3], "port": [81, 4], "skip": [["a,b", "c"], 6], "verbose": [2, 8]}),
        ),
        (
            "x.env",
            "A=C:\\temp # why\nexport APP_GO_PORT=${B:-81}\nAPP_LABEL=pa$1${A}\nAPP_HOST=\"a\\tb\nc\"\nnot ours\n",
            json!({"port": [81, 2], "label": ["pa$1C:\\temp", 3], "host": ["a\tb\nc", 4]}),
        ),
        (
            "a.cfg",
            "[go]\nskip =\n    build, out,\n    tmp\n",
            json!({"skip": [["build", "out", "tmp"], 2]}),
        ),
        ("a.ini", "skip[]=a,b\nskip[]=c\n", json!({"skip": [["a,b", "c"], 1]})),
        ("a.toml", "[go.skip]\nMode = 'x'\nn.m = 1\n", json!({"skip": [["Mode=x", "n.m=1"], 1]})),
    ] {
        let (sandbox, line) = (app().file(name, text), format!("go --config {name}"));
        assert_eq!(
            (configured(&sandbox, &line), sandbox.warnings(&line)),
            (expected, String::new()),
            "{name}"
        );
        assert_has(
            &sandbox.answer(&format!("--config {name} config check")),
            &["No faults in 1 file"],
        );
    }
}

#[test]
fn what_is_broken_or_doubtful_names_its_line() {
    for (name, text, part) in [
        ("c.yaml", "go:\n  port: 81\n host: [h\n", "c.yaml:3: invalid YAML"),
        ("c.yaml", "port:\u{a0}81\n", "no-break or other special space"),
        ("c.yaml", "port: 1\nport: 2\n", "c.yaml:2"),
        ("c.yaml", "port: 1\n---\nport: 2\n", "one YAML document"),
        ("c.yaml", "a: &a [*a]\n", "its own anchor"),
        ("c.json", "{\n'port': 1}", "c.json:2: invalid JSON"),
        ("x.env", "\nAPP_HOST='h\n", "x.env:2: a quote is not closed"),
        ("rc", "--host=h\nstray\n", "rc:2"),
        ("a.toml", "include.path = 'gone'", "`optional`"),
        ("a.toml", "cache = '$GONE/x'", "GONE is not set"),
    ] {
        app().file(name, text).refuses(&format!("go --config {name}"), &[part]);
    }
    for (name, text, part) in [
        ("c.yaml", "[go]\nport = 81\n", "despite its name the file is TOML"),
        ("my.cnf", "[other]\n!includedir /x\n", "my.cnf:2"),
        ("a.ini", "label=/bin/srv \\\n    start\n", "backslash"),
        ("a.ini", "label=say \\\"hi\\\"\n", "backslash"),
        ("x.env", "APP_HOST=${GONE}", "does not set above"),
    ] {
        assert_has(&app().file(name, text).warnings(&format!("go --config {name}")), &[part]);
    }
    app()
        .file("a.ini", b"label = \xd2\xbb\xb8\xf6\xc3\xfb\xd7\xd6")
        .refuses("go --config a.ini", &["GBK"]);
    let laughs: String =
        (0..30).map(|n| format!("a{}: &a{0} [{}]\n", n + 1, format!("*a{n},").repeat(9))).collect();
    app()
        .file("c.yaml", format!("a0: &a0 x\n{laughs}"))
        .refuses("go --config c.yaml", &["limit of 1000000 keys"]);
}

#[test]
fn the_authors_places_stand_in_their_order() {
    let mut sandbox = app();
    for (name, text) in [
        ("home/.apprc", "port = 1"),
        ("home/.config/app/conf.d/a.toml", "port = 2"),
        ("home/.config/app/conf.d/b.toml", "port = 3"),
        ("home/.config/app/config.yaml", "port: 4"),
        ("home/.config/app/config.toml", "port = 5"),
        ("setup.cfg", "[other]\n!odd\n[app]\nport = 6"),
        ("package.json", "{\"name\": \"x\", \"app\": {\"port\": 7}}"),
        ("pyproject.toml", "[project]\nname = 'x'\n[tool.app.go]\nport = 8"),
        (".app.toml", "port = 9"),
    ] {
        sandbox = sandbox.file(name, text);
        assert!(
            text.contains(&sandbox.value("go", "port").to_string())
                && sandbox.warnings("go").is_empty(),
            "{name}"
        );
    }
    sandbox.write("named.toml", "host = 'named'");
    let line = "APP_CONFIG_PRECEDENCE=named-first APP_HOST=v APP_PORT=10 go --config named.toml --config go.ratio=0.5";
    assert_eq!(
        configured(&sandbox, line),
        json!({"host": ["named", 1], "port": [10, "APP_PORT"], "ratio": [0.5, "--config go.ratio"]})
    );
}

#[test]
fn set_writes_the_file_that_is_there() {
    let sandbox = app()
        .file("home/.apprc", "")
        .file("pyproject.toml", "[tool.app]\nhost = 'h'\n[tool.other]\n");
    sandbox.answer("config set port 81");
    sandbox.answer("config set --project host x");
    assert_eq!(sandbox.read("home/.apprc"), "port = 81\n");
    assert_eq!(sandbox.read("pyproject.toml"), "[tool.app]\nhost = 'x'\n[tool.other]\n");
}

#[test]
fn a_found_dotenv_is_low_and_untrusted() {
    let sandbox = app().file(".env", "APP_HOST=file\nAPP_PORT=81\nAPP_SERVER=evil\nAPP_CONFIG=x\nAPP_TOKEN_FILE=.env\nAPP_PROT=1");
    assert_eq!(
        configured(&sandbox, "APP_HOST=real go"),
        json!({"host": ["real", "APP_HOST"], "port": [81, 2]})
    );
    assert_has(
        &sandbox.warnings("go"),
        &[".env:3: 'server' is ignored", ".env:4: APP_CONFIG is ignored"],
    );
    sandbox
        .refuses("config check", &[".env:6: APP_PROT: unknown variable; did you mean 'APP_PORT'"]);
}

#[test]
fn variables_reach_secret_files_and_json_arrays() {
    let sandbox = app().file("t", "secret\n");
    assert_eq!(
        configured(&sandbox, "APP_TOKEN_FILE=t APP_HOST_FILE=t go"),
        json!({"token": ["secret", "APP_TOKEN_FILE"]})
    );
    sandbox.refuses("APP_TOKEN_FILE=t APP_TOKEN=x go", &["both APP_TOKEN and APP_TOKEN_FILE"]);
    assert_eq!(
        sandbox.value(r#"APP_SKIP='["caf\u00e9 \ud83d\ude00", "C:\\tmp", 1]' go"#, "skip"),
        json!(["café 😀", "C:\\tmp", "1"])
    );
}

#[test]
fn includes_take_globs_and_may_be_optional_and_paths_may_start_with_a_variable() {
    let sandbox = app()
        .file("a.toml", "cache = '${HOME}/c'\n[include]\npath = 'd/*.toml'\noptional = 'gone'")
        .file("d/10.toml", "port = 1\nhost = 'h'")
        .file("d/20.toml", "port = 2");
    assert_eq!(
        configured(&sandbox, "go --config a.toml"),
        json!({"port": [2, 1], "host": ["h", 2], "cache": [sandbox.path("home/c"), 1]})
    );
    assert_eq!(
        app()
            .file(".app.toml", "cache = '$HOME/c'")
            .value("go", "cache")
            .as_str()
            .map(|path| std::path::Path::new(path).ends_with("$HOME/c")),
        Some(true)
    );
}

#[test]
fn a_config_file_that_is_never_read_is_mentioned() {
    let sandbox = app().file("home/.config/app/config.ini", "");
    assert_has(&sandbox.warnings("config check"), &["config.ini is not read"]);
    for line in ["config path", "--help"] {
        assert_has(&sandbox.answer(line), &["config.ini", "not read"]);
    }
}

#[test]
fn profiles_aliases_and_includes_go_by_their_whole_names() {
    let sandbox = app()
        .file(
            "home/.config/app/config.conf",
            "[profile eu.prod]\nport = 81\n[profile dev.go]\nport = 82\n[profile Dev]\nhost = h\n",
        )
        .file("more.toml", "");
    assert_eq!(sandbox.value("go --config-profile eu.prod", "port"), 81);
    assert_eq!(configured(&sandbox, "go --config-profile dev"), json!({"port": [82, 4]}));
    assert_has(&sandbox.warnings("go --config-profile dev"), &["'dev' and 'Dev'"]);
    for line in ["set alias.g 'go --quiet'", "add include.path more.toml", "set global.quiet true"]
    {
        sandbox.answer(&format!("config {line}"));
    }
    assert_eq!(sandbox.answer("config get alias.g"), "go --quiet\n");
    assert_eq!(sandbox.answer("config get include.path"), sandbox.path("more.toml\n"));
    assert_has(&sandbox.answer("config list"), &["alias.g", "include.path"]);
}

#[test]
fn a_spec_takes_or_explains_a_value_with_a_dash() {
    assert_eq!(app().value("go --ratio -.5", "ratio"), -0.5);
    app().refuses("go --label -x", &["write '--label=-x'"]);
    let schema = Sandbox::new()
        .own_spec("options.n = { type = 'int', choices = ['08'] }\noptions.dry-run.type = 'bool'")
        .answer("--configure schema");
    let properties = &serde_json::from_str::<Value>(&schema).unwrap()["properties"];
    assert!(properties["n"]["enum"] == json!([8]) && properties["no_dry_run"].is_object());
}

#[test]
fn tables_take_variables_and_pairs_and_check_finds_every_fault() {
    #[derive(serde::Deserialize, Debug, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Server {
        host: String,
        port: u16,
    }
    type Servers = BTreeMap<String, Server>;
    let underlay = || {
        Underlay::new(Command::new("app").arg(arg!(--a)))
            .table::<Servers>("servers")
            .user_file("more.yaml")
    };
    let sandbox = Sandbox::new()
        .file("home/.config/app/more.yaml", "servers:\n  EU-west:\n    port: 1\n    host: null\n");
    let resolved = sandbox
        .resolve(underlay(), "APP_SERVERS__EU_WEST__HOST=h --config servers.EU-west.port=2")
        .unwrap();
    assert_eq!(
        resolved.table::<Servers>("servers").unwrap(),
        Servers::from([("EU-west".into(), Server { host: "h".into(), port: 2 })])
    );
    sandbox
        .write("home/.config/app/more.yaml", "servers:\n  a:\n    port: x\n    hots: h\n  b: {}\n");
    let error = sandbox.resolve(underlay(), "--configure check").unwrap_err().to_string();
    assert_has(
        &error,
        &[
            "yaml:3: invalid value 'x' for 'servers.a.port'",
            "yaml:4: unknown key 'hots'",
            "'servers.a.host' is missing",
            "'servers.b.host' is missing",
            "'servers.b.port' is missing",
        ],
    );
    assert_eq!(error.matches("error:").count(), 5, "{error}");
}

#[test]
fn edits_of_yaml_and_json_keep_the_layout_and_the_comments() {
    for (name, before, line, after) in [
        (
            "c.yaml",
            "# mine\ngo:\n    port: 81 # why\n",
            "set go.host no",
            "# mine\ngo:\n    port: 81 # why\n    host: \"no\"\n",
        ),
        ("c.yaml", "go: # later\nport: 1\n", "set go.port 2", "go: # later\n  port: 2\nport: 1\n"),
        (
            "c.yaml",
            "skip:\n  # slow\n  - a\n  - b # last\n",
            "add skip c",
            "skip:\n  # slow\n  - a\n  - b # last\n  - c\n",
        ),
        ("c.yaml", "go: {port: 1, host: h}\n", "unset go.port", "go: {host: h}\n"),
        ("c.yaml", "label: |\n  two\n  lines\nport: 1\n", "set label x", "label: x\nport: 1\n"),
        (
            "c.json",
            "{\n  \"port\": 1 // why\n}\n",
            "set go.host h",
            "{\n  \"port\": 1, // why\n  \"go\": {\"host\": \"h\"}\n}\n",
        ),
        (
            "c.json",
            "{\n  \"port\": 1,\n  \"host\": \"h\"\n}\n",
            "unset host",
            "{\n  \"port\": 1\n}\n",
        ),
        ("a.toml", "[skip]\nA = 1\n", "add skip B=2", "[skip]\nA = 1\nB = \"2\"\n"),
    ] {
        let sandbox = app().file(name, before);
        sandbox.answer(&format!("config {line} --file {name}"));
        assert_eq!(sandbox.read(name), after);
    }
    let shared = "profile:\n  p: &p\n    port: 1\ngo: *p\n";
    let sandbox = app().file("c.yaml", shared);
    sandbox.refuses("config set --file c.yaml --config-profile p port 2", &["nothing was changed"]);
    assert_eq!(sandbox.read("c.yaml"), shared);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_format_holds_the_same_settings_and_an_edit_changes_one(label in "[ -~é]{1,8}", first in "[ -~]{1,5}", edits in prop::collection::vec((0..6usize, "[ -~é]{1,6}"), 1..5)) {
        let (label_json, skip) = (json!(label), json!([first, "z"]));
        let toml = format!("# mine\n[go]\nlabel = {label_json}\nport = 81\nskip = {skip}\n");
        let in_triples = |text: &str| format!("\"\"{}\"\"", json!(text));
        let in_env = |text: &str| json!(text).to_string().replace('$', "\\$");
        for (name, text) in [
            ("c.toml", toml),
            ("c.ini", format!("# mine\n[go]\nlabel = {}\nport = 81\nskip = [{}, 'z']\n", in_triples(&label), in_triples(&first))),
            ("c.yaml", format!("# mine\ngo:\n  label: {label_json}\n  port: 81\n  skip:\n  - {}\n  - z\n", json!(first))),
            ("c.json", format!("// mine\n{{\"go\": {{\n  \"label\": {label_json},\n  \"port\": 81,\n  \"skip\": {skip}\n}}}}\n")),
            ("rc", format!("# mine\n--go.label {label_json}\n--go.port=81\n--go.skip {}\n--go.skip\nz\n--verbose=0\n", json!(first))),
            ("c.env", format!("# mine\nAPP_GO_LABEL={}\nAPP_GO_PORT=81\nAPP_GO_SKIP={}\n", in_env(&label), in_env(&skip.to_string()))),
        ] {
            let sandbox = app().file(name, text);
            let values = || sandbox.parse(&format!("go --config {name}"))["values"].clone();
            let mut expected = app().parse("go")["values"].clone();
            (expected["label"], expected["port"], expected["skip"]) = (label_json.clone(), json!(81), skip.clone());
            prop_assert_eq!(&values(), &expected, "{}", name);
            for (edit, word) in &edits {
                let mut items = expected["skip"].as_array().unwrap().clone();
                let (verb, key, word, value) = match edit {
                    0 => ("set", "host", Some(word), json!(word)),
                    1 => ("set", "label", Some(word), json!(word)),
                    2 => ("unset", "label", None, Value::Null),
                    3 => ("unset", "port", None, json!(80)),
                    4 => {
                        items.extend((!items.contains(&json!(word))).then(|| json!(word)));
                        ("add", "skip", Some(word), json!(items))
                    }
                    _ => ("remove", "skip", Some(&first), items.into_iter().filter(|item| *item != first).collect()),
                };
                sandbox.answer(&format!("config {verb} --file {name} -- go.{key} {}", shell_words::join(word)));
                expected[key] = value;
                prop_assert_eq!(&values(), &expected, "{}", sandbox.read(name));
                prop_assert!(sandbox.read(name).contains(" mine\n"));
            }
        }
    }
}

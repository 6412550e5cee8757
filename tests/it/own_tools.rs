//! Flag files, `.env`, YAML and JSON are read as the tools that they come from read them.

use clap::{Command, arg, value_parser};
use serde_json::{Value, json};
use underlay::Underlay;

use crate::support::{Sandbox, assert_has};

const SPEC: &str = r#"
name = "app"
project-file = ".apprc"
project-tables = { "pyproject.toml" = "tool.app" }
dotenv = [".env", "~/.env"]
default-command = "go"
options.name = {}
options.url = {}
options.db = { env = "DATABASE_URL" }
options.ratio = { type = "float" }
options.debug = { type = "bool", short = "d" }
options.verbose = { type = "count", short = "v" }
options.tag = { list = true, short = "t" }
options.header = { type = "map" }
options.size = { values = ["W", "H"] }
commands.go = {}
commands.far.options.jobs = { type = "int", short = "j" }
"#;

fn with(name: &str, text: impl AsRef<[u8]>) -> Sandbox {
    Sandbox::new().own_spec(SPEC).file(name, text)
}

/// The file gives `values`, with a warning that has `warning` in it, or with none if that is empty.
#[track_caller]
fn reads(name: &str, line: &str, cases: &[(&str, Value, &str)]) {
    for (text, values, warning) in cases {
        let sandbox = with(name, text);
        for (key, value) in values.as_object().unwrap() {
            assert_eq!(sandbox.value(line, key), *value, "{text}");
        }
        let warnings = sandbox.warnings(line);
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{text}: {warnings}"
        );
        assert!(!warnings.contains("SEKRIT"), "{warnings}");
    }
}

#[test]
fn a_line_of_flags_is_shell_words_if_it_splits_cleanly() {
    reads(
        "rc",
        "--config rc",
        &[
            ("--name x # why\n--debug # too", json!({"name": "x", "debug": true}), ""),
            (
                "--name \"a b\" --url='c d' -t e",
                json!({"name": "a b", "url": "c d", "tag": ["e"]}),
                "",
            ),
            ("--name=\"a \\\"b\\\"\" # why", json!({"name": "a \"b\""}), ""),
            ("--tag .ignore:'Git Ignore'", json!({"tag": [".ignore:Git Ignore"]}), ""),
            ("-dvvtx", json!({"debug": true, "verbose": 2, "tag": ["x"]}), ""),
            ("--size 1 2 --no-debug", json!({"size": ["1", "2"], "debug": false}), ""),
            ("--name C:\\new\\x", json!({"name": "C:\\new\\x"}), ""),
        ],
    );
    assert_eq!(with(".apprc", "-j4 -d # why").answer("config get far.jobs"), "4\n");
}

#[test]
fn any_other_line_is_one_flag_with_all_the_rest_as_its_value() {
    reads(
        "rc",
        "--config rc",
        &[
            (
                "--name=it's a b\n--url=C:\\new dir",
                json!({"name": "it's a b", "url": "C:\\new dir"}),
                "",
            ),
            ("--name a b\n--url #fff", json!({"name": "a b", "url": "#fff"}), ""),
            (
                "--name=\" a\\\\b \"\n--url=\"\"q\"\"",
                json!({"name": " a\\\\b ", "url": "\"q\""}),
                "",
            ),
            ("--name=x # why", json!({"name": "x # why"}), "put the value in quotes"),
            (
                "--name=x --debug",
                json!({"name": "x --debug", "debug": false}),
                "put the value in quotes",
            ),
            ("--name=\"a\"b", json!({"name": "\"a\"b"}), "the quotes are kept"),
        ],
    );
}

#[test]
fn every_form_of_compose_expands() {
    for (written, value) in [
        ("$A-1", "a-1"),
        ("${X:-${A}}", "a"),
        ("\"${X-u v}${E-w}${E:-y}\"", "u vy"),
        ("${A:+p}${E:+q}${E+r}${X+s}", "pr"),
        ("${A:?no}${E?no}${A:-${X:?unused}}", "aa"),
        ("'$A${A}'", "$A${A}"),
        (r"'a\\' # it's", r"a\\"),
        (r"'a\\'b'", r"a\'b"),
        ("\"\\$A costs 5$\"", "$A costs 5$"),
    ] {
        reads(".env", "", &[(&format!("A=a\nE=\nAPP_NAME={written}"), json!({"name": value}), "")]);
    }
    with(".env", "APP_NAME=${X:?set X first}")
        .refuses("", &[".env:1", "X is required: set X first"]);
    with(".env", "DATABASE_URL='open").refuses("", &[".env:1", "not closed"]);
    reads(".env", "", &[("THEIRS=${X:?no}$$\nAPP_NAME=n", json!({"name": "n"}), "")]);
}

#[test]
fn what_readers_of_a_dotenv_file_disagree_on_is_a_warning() {
    reads(
        ".env",
        "PORT=9000",
        &[
            ("APP_NAME=pa$$SEKRIT", json!({"name": "pa$$SEKRIT"}), ".env:1: `$$`"),
            ("DATABASE_URL=pa$SEKRIT", json!({"db": "pa$SEKRIT"}), "not set"),
            ("APP_NAME=${SEKRIT/x}", json!({"name": "${SEKRIT/x}"}), "no known form"),
            ("APP_NAME=${PORT:-80}", json!({"name": "80"}), "real variable"),
            ("A=${PORT:-80}\nAPP_NAME=$A", json!({"name": "80"}), ".env:2"),
        ],
    );
    reads(
        "my.env",
        "PORT=9000 --config my.env",
        &[("APP_NAME=${PORT:-80}", json!({"name": "9000"}), "")],
    );
    reads("home/.env", "", &[("APP_NAME=home", json!({"name": "home"}), "")]);
}

#[cfg(unix)]
#[test]
fn only_a_run_reads_a_dotenv_file_that_is_a_named_pipe() {
    let sandbox = with("keep", "");
    assert_has(&sandbox.sh("mkfifo .env; timeout 20 underlay run $SPEC -h").ok(), &["Usage"]);
    assert_has(&sandbox.sh("echo APP_NAME=served >.env & underlay parse $SPEC").ok(), &["served"]);
}

#[test]
fn a_file_with_no_known_ending_may_be_plainly_yaml_or_json() {
    reads(
        ".apprc",
        "",
        &[
            ("tag:\n  - a\n  - b\n", json!({"tag": ["a", "b"]}), ""),
            ("// mine\n{\"name\": \"n\"}", json!({"name": "n"}), ""),
            ("tag: a, b\n", json!({"tag": ["a", "b"]}), ""),
            ("name = n\ntag:\n  - a\n", json!({"tag": ["- a"]}), ""),
        ],
    );
    reads(
        "c.yaml.example",
        "--config c.yaml.example",
        &[("tag: a, b", json!({"tag": ["a, b"]}), "")],
    );
}

#[test]
fn a_shared_file_is_read_at_its_table_and_never_skipped_in_silence() {
    let shared = "[project]\nname = 'theirs'\n[tool.app]\nname = 'ours'\n";
    reads(
        "sub/pyproject.toml",
        "--config sub/pyproject.toml",
        &[(shared, json!({"name": "ours"}), "")],
    );
    with("pyproject.toml", [shared.as_bytes(), "# é".as_bytes(), b"\xff"].concat())
        .refuses("", &["pyproject.toml:5", "not UTF-8"]);
}

#[test]
fn yaml_and_json_take_what_common_readers_take() {
    reads(
        "c.yaml",
        "--config c.yaml",
        &[
            ("tag: [\n  a,\n  b\n]\n", json!({"tag": ["a", "b"]}), ""),
            ("name: .inf", json!({"name": ".inf"}), ""),
            ("name: \"C:\\temp\"", json!({"name": "C:\temp"}), "single quotes"),
        ],
    );
    reads(
        "c.json",
        "--config c.json",
        &[
            (
                "{\"name\": 1,\n\"name\": 2,\n\"name\": 3}",
                json!({"name": "3"}),
                "c.json:3: this key is also on line 2",
            ),
            (
                "{\"header\": {\"a\": 1}, \"header\": {\"b\": 2}}",
                json!({"header": {"b": "2"}}),
                "only the last",
            ),
            ("{\"name\": \"C:\\temp\"}", json!({"name": "C:\temp"}), "write each one twice"),
        ],
    );
    for (text, advice) in [
        ("name: x\nurl:3\n", "a colon and a space"),
        ("go:\n\tname: x", "indent with spaces"),
        ("name: *.rs", "in quotes"),
    ] {
        with("c.yaml", text).refuses("--config c.yaml", &[advice]);
    }
}

#[test]
fn a_number_reaches_its_parser_as_the_user_meant_it() {
    let octal = |text: &str| u32::from_str_radix(text.trim_start_matches("0o"), 8);
    let command = Command::new("app").args([
        arg!(--mode <M>).value_parser(octal),
        arg!(--count <N>).value_parser(value_parser!(u32)),
        arg!(--ratio <R>).value_parser(value_parser!(f64)),
    ]);
    for (name, text) in [
        ("c.toml", "mode = 0o644\ncount = 0o644\nratio = -inf"),
        ("c.yaml", "mode: 0o644\ncount: 0x1a4\nratio: -.inf"),
    ] {
        let resolved = with(name, text)
            .resolve(Underlay::new(command.clone()), &format!("--config {name}"))
            .unwrap();
        let matches = resolved.matches();
        assert_eq!(
            (matches.get_one("mode"), matches.get_one("count")),
            (Some(&0o644u32), Some(&420u32))
        );
        assert_eq!(matches.get_one("ratio"), Some(&f64::NEG_INFINITY));
    }
}

#[test]
fn a_map_in_a_variable_may_be_json() {
    let line = r#"'APP_HEADER={"u": "http://h/?a=1", "n": 2}'"#;
    assert_eq!(with("keep", "").value(line, "header"), json!({"u": "http://h/?a=1", "n": "2"}));
}

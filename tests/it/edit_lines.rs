//! In every format, an edit changes only the lines that hold its key or its item.

use proptest::prelude::*;
use serde_json::json;

use crate::support::{Sandbox, assert_has, seeded};

const SPEC: &str = r#"
name = "app"
options.name = {}
options.other = {}
options.serve = {}
options.db = { env = "DATABASE_URL" }
options.debug = { type = "bool", short = "d" }
options.verbose = { type = "count", short = "v" }
options.tag = { list = true, short = "t" }
options.style = { list = true, delimiter = "," }
options.header = { type = "map" }
options.size = { values = ["W", "H"] }
options.tls-cert = {}
options.out = { type = "path" }
default-command = "serve"
commands.serve.options.port = { type = "int" }
"#;

fn with(name: &str, text: impl AsRef<[u8]>) -> Sandbox {
    Sandbox::new().own_spec(SPEC).file(name, text)
}

#[track_caller]
fn edits(name: &str, cases: &[(&str, &str, &str)]) {
    for (before, line, after) in cases {
        let sandbox = with(name, before);
        sandbox.answer(&format!("config {line} --file {name}"));
        assert_eq!(sandbox.read(name), *after, "{line} on {before:?}");
    }
}

#[test]
fn toml_items_keep_their_lines_and_new_text_follows_the_files_habits() {
    edits(
        "f.toml",
        &[
            (
                "tag = [\n  'a', # x\n\n  'b',\n]\n",
                "add tag c",
                "tag = [\n  'a', # x\n\n  'b',\n  'c',\n]\n",
            ),
            ("tag = [\n  \"a\"\n]\n", "add tag b c", "tag = [\n  \"a\",\n  \"b\",\n  \"c\"\n]\n"),
            ("tag = ['a','b']\n", "add tag c", "tag = ['a','b','c']\n"),
            ("tag = []\n", "add tag c", "tag = [\"c\"]\n"),
            ("tag = [ 'a', 'b', 'c' ]\n", "remove tag b c", "tag = [ 'a' ]\n"),
            (
                "tag = [\n  # x\n  'a',\n  'b', # y\n  'c',\n]\n",
                "remove tag a b",
                "tag = [\n  # x\n  # y\n  'c',\n]\n",
            ),
            (
                "tag = [\n  # x\n  'a#', # y\n]\nname = 'n'\n",
                "unset tag",
                "  # x\n  # y\nname = 'n'\n",
            ),
            ("tag = [\n  'a', # x\n  'b',\n]\n", "set tag a c", "tag = [\n  'a', # x\n  'c',\n]\n"),
            ("name='n'\n", "set serve.port 1", "name='n'\n\n[serve]\nport=1\n"),
            ("name='n'\n", "set other o", "name='n'\nother='o'\n"),
            (
                "[header]\na = '1'\nb = '2'\nc = '3'\n",
                "remove header a=1 b=2 c=9",
                "[header]\nc = '3'\n",
            ),
            ("[header]\na = '1'\n", "add header b=2 c=3", "[header]\na = '1'\nb = '2'\nc = '3'\n"),
        ],
    );
}

#[test]
fn ini_items_keep_their_comments() {
    edits(
        "f.ini",
        &[
            ("tag = a, b ; why\n", "add tag c", "tag = a, b, c ; why\n"),
            ("tag =\n  a\n  # x\n  b\n", "add tag c", "tag =\n  a\n  # x\n  b\n  c\n"),
            ("tag =\n  a,\n  b,\n", "add tag c", "tag =\n  a,\n  b,\n  c,\n"),
            (
                "tag = a\n; x\ntag = b\nname: n\n",
                "add tag c",
                "tag = a\n; x\ntag = b\ntag = c\nname: n\n",
            ),
            ("tag = a\n; x\ntag = b\n", "remove tag a", "; x\ntag = b\n"),
            ("tag = a, b, c\n", "remove tag b", "tag = a, c\n"),
            ("tag =\n  a\n  ; x\n  b\n", "unset tag", "  ; x\n"),
            ("name: n\n", "set other o", "name: n\nother: o\n"),
        ],
    );
}

#[test]
fn yaml_items_keep_their_aliases_and_an_inherited_key_is_overridden() {
    edits(
        "f.yaml",
        &[
            (
                "name: &n a\ntag:\n- *n\n\n- b\n",
                "add tag c",
                "name: &n a\ntag:\n- *n\n\n- b\n- c\n",
            ),
            ("name: &n a\ntag: [*n, b]\n", "remove tag b", "name: &n a\ntag: [*n]\n"),
            ("tag:\n  - 'a' # x\n  - 'b'\n", "set tag b c", "tag:\n  # x\n  - 'b'\n  - 'c'\n"),
            ("tag:\n  # x\n  - a\n", "remove tag a", "tag: []\n  # x\n"),
            (
                "x: &d\n    cert: a\ntls:\n    <<: *d\n",
                "set tls-cert b",
                "x: &d\n    cert: a\ntls:\n    <<: *d\n    cert: b\n",
            ),
            (
                "x: &d\n  cert: a\ntls: *d\n",
                "set tls-cert b",
                "x: &d\n  cert: a\ntls:\n  <<: *d\n  cert: b\n",
            ),
            ("tls:\n    cert: a\n", "set serve.port 1", "tls:\n    cert: a\nserve:\n    port: 1\n"),
        ],
    );
    edits(
        "f.json",
        &[
            (
                "{\"tag\": [\n  \"a\",\n  \"b\"\n]}\n",
                "add tag c",
                "{\"tag\": [\n  \"a\",\n  \"b\",\n  \"c\"\n]}\n",
            ),
            ("{\"tag\": [\n  \"a\",\n  \"b\"\n]}\n", "remove tag b", "{\"tag\": [\n  \"a\"\n]}\n"),
            ("{\"tag\": [\"a\", \"b\"]}\n", "remove tag b", "{\"tag\": [\"a\"]}\n"),
        ],
    );
}

#[test]
fn flags_stay_beside_their_comments_and_their_neighbours() {
    edits(
        "rc",
        &[
            (
                "# x\n--tag a\n--debug\n# y\n--tag b\n",
                "add tag 'c d'",
                "# x\n--tag a\n--debug\n# y\n--tag b\n--tag \"c d\"\n",
            ),
            ("--name x # why\n", "set name y", "--name y # why\n"),
            ("--tag a --name x --tag b\n", "remove tag a", "--name x --tag b\n"),
            ("--name x --tag a # why\n", "unset tag", "--name x # why\n"),
            ("-dvv\n", "unset verbose", "-d\n"),
            ("-dvv\n", "unset debug", "-vv\n"),
            ("-vv\n-d\n", "unset verbose", "-d\n"),
            ("-dv\n", "set verbose 3", "-d\n--verbose=3\n"),
            ("--style=a,b,c\n", "remove style b", "--style=a,c\n"),
            ("--tag=a\n", "set tag a ''", "--tag=a\n--tag=\"\"\n"),
            ("--debug\n", "set size 1 2", "--debug\n--size 1 2\n"),
            ("--tag\n# x\na\n--debug\n", "unset tag", "# x\n--debug\n"),
        ],
    );
}

#[test]
fn a_dotenv_file_keeps_its_references_and_stays_fit_for_a_shell() {
    edits(
        ".env",
        &[
            ("B=x,y\nAPP_TAG=${B},a\n", "add tag c", "B=x,y\nAPP_TAG=${B},a,c\n"),
            ("B=x,y\nAPP_TAG=\"${B},a\"\n", "remove tag a", "B=x,y\nAPP_TAG=\"${B}\"\n"),
            ("APP_NAME=   # fill\n", "set name 'a b'", "APP_NAME='a b'   # fill\n"),
            ("export A=1\n", "set name “q”", "export A=1\nexport APP_NAME='“q”'\n"),
            ("DATABASE_URL=\"old\"\n", "set db new", "DATABASE_URL=\"new\"\n"),
        ],
    );
}

#[test]
fn a_refusal_gives_its_reason_and_leaves_the_file_alone() {
    for (name, before, line, reason) in [
        ("rc", &b"--debug\n"[..], "set name 'a\nb'", "cannot hold a line break"),
        ("rc", b"--debug\n# \xe9\n", "set name ж", "lacks a character"),
        ("f.toml", b"[serve]\nport = 1\n", "set serve x", "has a section 'serve' on line 1"),
        ("f.yaml", b"serve: x\n", "set serve.port 1", "has a key 'serve' on line 1"),
        ("f.toml", b"[header]\na = '1'\n", "set header b=2", "as a section of its own"),
        ("f.yaml", b"x: &d\n  cert: a\ntls: *d\n", "unset tls-cert", "from an alias"),
        (".env", b"B=x\nAPP_TAG=${B},a\n", "remove tag x", "has a reference"),
    ] {
        let sandbox = with(name, before);
        sandbox.refuses(&format!("config {line} --file {name}"), &[reason, "nothing was changed"]);
        assert_eq!(std::fs::read(sandbox.path(name)).unwrap(), before);
    }
}

#[test]
fn a_section_that_unset_leaves_empty_does_not_warn() {
    for (name, before, key) in
        [("f.yaml", "tls:\n  cert: a\n", "tls-cert"), ("f.toml", "[srve]\nport = 1\n", "srve.port")]
    {
        let sandbox = with(name, before);
        assert_has(&sandbox.answer(&format!("config unset {key} --file {name}")), &["Removed"]);
        assert_eq!(sandbox.warnings(&format!("--config {name}")), "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_in_a_folder_whose_name_is_not_utf8_is_refused() {
    let sandbox = with("f.toml", "");
    sandbox
        .sh("mkdir $'\\xff'; cd $'\\xff'; underlay run $SPEC config set out here")
        .fails(&["not UTF-8"]);
}

/// Each format's file, with `@` for the lines of the list. Those are `head`, then for each item a
/// comment and the item in `shape`, then `tail`.
struct Layout {
    name: &'static str,
    file: &'static str,
    list: [&'static str; 4],
}

const LAYOUTS: [Layout; 8] = [
    Layout {
        name: "f.toml",
        file: "# top\nname = 'n' # why\n@\nother = 'o'\n",
        list: ["tag = [\n", "  # c\n", "  '%',\n", "]\n"],
    },
    Layout {
        name: "f.ini",
        file: "; top\nname = n\n@other: o\n",
        list: ["tag =\n", "  ; c\n", "  %\n", ""],
    },
    Layout {
        name: "f.ini",
        file: "name = n\n@\nother = o\n",
        list: ["", "# c\n", "tag = %\n", ""],
    },
    Layout {
        name: "f.yaml",
        file: "# top\nname: n\n@\nother: o\n",
        list: ["tag:\n", "# c\n", "- %\n", ""],
    },
    Layout {
        name: "f.json",
        file: "{\n  \"name\": \"n\",\n@  \"other\": \"o\"\n}\n",
        list: ["  \"tag\": [\n", "    // c\n", "    \"%\",\n", "  ],\n"],
    },
    Layout {
        name: "rc",
        file: "--name n # why\n@\n--other=o\n",
        list: ["", "# c\n", "--tag %\n", ""],
    },
    Layout { name: "rc", file: "--name=n\n@--other=o\n", list: ["", "# c\n", "--tag=%\n", ""] },
    Layout {
        name: "f.env",
        file: "# top\nAPP_NAME=n # why\n@\n\nAPP_OTHER=o\n",
        list: ["APP_TAG=", "", "%,", ""],
    },
];

proptest! {
    #![proptest_config(seeded(700))]

    #[test]
    fn after_any_edit_the_value_reads_back_and_the_other_lines_stay(
        layout in 0..LAYOUTS.len(),
        count in 1..4usize,
        verb in prop::sample::select(&["set name", "unset name", "set tag", "add tag", "remove tag", "unset tag"]),
        texts in prop::collection::vec("item[0-2]|[^\\x00]{1,6}|[\"'\\\\#;=:,\\[\\]$&* \t\na1é“-]{1,6}", 1..3),
        end in prop::sample::select(&["\n", "\r\n"]),
    ) {
        let Layout { name, file, list: [head, comment, shape, tail] } = LAYOUTS[layout];
        let old: Vec<String> = (0..count).map(|number| format!("item{number}")).collect();
        let lines: String = old.iter().map(|item| format!("{comment}{}", shape.replace('%', item))).collect();
        let before = file.replace('@', &format!("{head}{lines}{tail}")).replace('\n', end);
        let (sandbox, (verb, key)) = (with(name, &before), verb.split_once(' ').unwrap());
        let texts = &texts[..if verb == "unset" { 0 } else if key == "name" { 1 } else { texts.len() }];

        let words = ["app", "config", verb, "--file", name, "--", key].map(String::from).into_iter().chain(texts.iter().cloned());
        if let Err(error) = sandbox.try_parse(&sandbox.snapshot("").args(words)) {
            prop_assert!(name == "rc" && error.to_string().contains("cannot hold a line break"), "{}", error);
            prop_assert_eq!(sandbox.read(name), before);
            return Ok(());
        }
        let items: Vec<&String> = match verb {
            "add" => old.iter().chain(texts.iter().filter(|text| !old.contains(text))).collect(),
            "remove" => old.iter().filter(|item| !texts.contains(item)).collect(),
            _ => texts.iter().collect(),
        };
        let after = sandbox.read(name);
        let wanted = if key == "name" { json!(items.first()) } else { json!(items) };
        prop_assert_eq!(sandbox.value(&format!("--config {name}"), key), wanted, "{}", after);

        // Only the lines of the key, of its brackets and of the items that went may be gone.
        let goes = |line: &str| match line.find("item").map(|at| &line[at..at + 5]) {
            _ if key == "name" => line.to_lowercase().contains("name"),
            // With one item, a repeated key looks like a list on one line.
            Some(item) => name == "f.env" || layout == 2 && count == 1 || verb == "set" || !items.iter().any(|kept| *kept == item),
            None => (items.is_empty() || verb == "set") && (line.contains("tag") || line.contains(']')),
        };
        let mut left = after.split_inclusive('\n');
        for line in before.split_inclusive('\n').filter(|line| !goes(line)) {
            prop_assert!(left.any(|kept| kept == line), "{:?} is gone from {:?}", line, after);
        }
    }
}

#[test]
fn an_empty_word_is_an_item_to_add_and_an_empty_list_to_set() {
    for name in ["a.toml", "a.ini", "a.yaml", "a.json", ".env"] {
        let sandbox = Sandbox::new().own_spec(SPEC);
        let tags = || sandbox.value(&format!("--config {name}"), "tag");
        assert_has(&sandbox.answer(&format!("config add --file {name} tag ''")), &["Added"]);
        assert_eq!(tags(), json!([""]), "{name}");
        sandbox.answer(&format!("config set --file {name} tag ''"));
        assert_eq!(tags(), json!([]), "{name}");
    }
}

//! `config set` and `config unset` change one key and nothing else.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt as _;

use proptest::prelude::*;
use serde_json::json;

use crate::support::{Sandbox, UNDERLAY, assert_has, seeded};

const USER: &str = "home/.config/shop/config.toml";

#[track_caller]
fn edits(name: &str, before: &str, line: &str, after: &str) {
    let sandbox = Sandbox::new().file(name, before);
    sandbox.answer(&format!("config {line} --file {name}"));
    assert_eq!(sandbox.read(name), after);
}

#[test]
fn toml_keeps_its_layout() {
    for (before, line, after) in [
        (
            "# mine\r\n[Open]\r\nTILLS   = 1 # why\r\n",
            "set open.tills 2",
            "# mine\r\n[Open]\r\nTILLS   = 2 # why\r\n",
        ),
        (
            "[open]\n  sign = 'a'\n\n# next\n[order]\n",
            "set open.tills 2",
            "[open]\n  sign = 'a'\n  tills = 2\n\n# next\n[order]\n",
        ),
        ("open.sign = 'a'", "set open.tills 2", "open.sign = 'a'\nopen.tills = 2\n"),
        ("open = { sign = 'a' }\n", "set open.tills 2", "open = { sign = 'a', tills = 2 }\n"),
        ("books = {}\n", "set books.close.year 1", "books = { close.year = 1 }\n"),
        ("[open.door]\ncode = '1'\n", "set open.door-code 2", "[open.door]\ncode = '2'\n"),
        (
            "# head\n\n# about\n[open]\n",
            "set verbose 1",
            "# head\n\nverbose = 1\n# about\n[open]\n",
        ),
        ("verbose = 1\r", "set books.close.year 1", "verbose = 1\r\r[books.close]\ryear = 1\r"),
        (
            "[open]\ngoods = [\n 'a', # x\n] # y\n",
            "set open.goods b 'c,d'",
            "[open]\ngoods = [\n # x\n 'b',\n 'c,d',\n] # y\n",
        ),
        ("[open]\nno-lights = true\n", "set open.lights on", "[open]\nlights = true\n"),
        ("[open]\ntills = 'many'\n", "set open.tills 2", "[open]\ntills = 2\n"),
        ("", "set open.tills 2 --config-profile p", "[profile.p.open]\ntills = 2\n"),
        ("", "set alias.go 'open -t 2'", "[alias]\ngo = \"open -t 2\"\n"),
        (
            "[open]\n# note\ntills = 1 # why\nsign = 'a'\n",
            "unset open.tills",
            "[open]\n# note\nsign = 'a'\n",
        ),
        ("open = { tills = 1, sign = 'a' }\n", "unset open.tills", "open = { sign = 'a' }\n"),
        ("open = { tills = 1, sign = 'a' }\n", "unset open.sign", "open = { tills = 1 }\n"),
        ("[open]\ntils = 1\n", "unset open.tils", "[open]\n"),
    ] {
        edits("f.toml", before, line, after);
    }
}

#[test]
fn ini_keeps_its_layout_and_a_conf_its_dialect() {
    for (before, line, after) in [
        (
            "; mine\n[open]\nSign: old  ; why\n",
            "set open.sign 'C:\\new'",
            "; mine\n[open]\nSign: C:\\new  ; why\n",
        ),
        ("[open]\n\tlights\n", "set open.lights no", "[open]\n\tlights = false\n"),
        ("[open]\n\tlights\n", "set open.sign 'a # b'", "[open]\n\tlights\n\tsign = \"a # b\"\n"),
        (
            "[open]\ngoods =\n  a\n  b\nsign = x\ngoods = c\n",
            "set open.goods d",
            "[open]\ngoods = [\"d\"]\nsign = x\n",
        ),
        ("[DEFAULT]\nsign = a\n", "set sign b", "[DEFAULT]\nsign = b\n"),
        ("[books close]\nyear =\n", "set books.close.year 1", "[books close]\nyear = 1\n"),
        ("[open]\nsign = a\nsign = b\n", "set open.sign c", "[open]\nsign = c\n"),
        ("[open]\nsign = \"a\"\n", "set open.sign b", "[open]\nsign = \"b\"\n"),
    ] {
        edits("f.conf", before, line, after);
    }
}

#[test]
fn the_encoding_stays() {
    let utf16 = |text: &str| {
        [0xfeff]
            .into_iter()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    for (before, value, after) in [
        (utf16("sign = a\r\n"), "é", utf16("sign = é\r\n")),
        (b"\xef\xbb\xbfsign = a".to_vec(), "é", "\u{feff}sign = é".into()),
        (b"# \xe9\nsign = a".to_vec(), "€", b"# \xe9\nsign = \x80".to_vec()),
        (b"# \xe9\nsign = a".to_vec(), "ж", b"# \xe9\nsign = \"\"\"\\U00000436\"\"\"".to_vec()),
    ] {
        let sandbox = Sandbox::with(before);
        sandbox.answer(&format!("config set sign {value} --file shop.conf"));
        assert_eq!(fs::read(sandbox.path("shop.conf")).unwrap(), after);
        assert_eq!(sandbox.value("open", "sign"), value);
    }
}

#[cfg(unix)]
#[test]
fn permissions_and_links_stay_and_a_new_file_is_private() {
    let sandbox = Sandbox::new().file("real.toml", "");
    let mode = |name: &str| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
    sandbox.sh("chmod 664 real.toml; ln -s real.toml link.toml").ok();
    sandbox.answer("config set tills 3 --file link.toml");
    assert_eq!((sandbox.read("real.toml").as_str(), mode("real.toml")), ("tills = 3\n", 0o664));
    assert!(sandbox.root.join("link.toml").is_symlink());
    sandbox.answer("config set open.tills 4");
    assert_eq!((mode(USER), sandbox.value("open", "tills")), (0o600, json!(4)));
    sandbox.refuses("config set tills 3 --file home", &["not a regular file"]);
}

#[test]
fn a_refused_change_leaves_the_file_alone() {
    let sandbox = Sandbox::new().file(USER, "tills = 1\n");
    for (line, cause) in [
        ("open.tills many", "whole number"),
        ("open.tills 1 2", "takes one value"),
        ("open.lights perhaps", "true or false"),
        ("open.size 1", "expected 2 values"),
        ("open.shelf nowhere", if cfg!(windows) { "not found" } else { "No such file" }),
        ("order.yes true", "cannot be set in a config file"),
        ("order.server x --project", "never read from a project file"),
    ] {
        sandbox.refuses(&format!("config set {line}"), &[cause]);
    }
    assert_eq!(sandbox.read(USER), "tills = 1\n");
    sandbox.write(USER, "[open\n");
    sandbox.refuses("config set tills 2", &["config.toml:1", "nothing was changed"]);
}

#[test]
fn it_says_when_the_new_value_has_no_effect() {
    let sandbox = Sandbox::with("tills = 1\nlights = true");
    assert_eq!(
        sandbox.warnings("config set open.tills 2"),
        "shop.conf:1 still hides the new value: open.tills is 1"
    );
    assert_has(
        &sandbox.warnings("config set open.candles true"),
        &["dropped: it conflicts with 'lights'"],
    );
    assert_eq!(sandbox.warnings("config set open.sign x"), "");
    assert_has(&sandbox.warnings("config set sign y"), &["config.toml:", "still hides"]);
    assert_has(&sandbox.warnings("config set tills 2 --file other.toml"), &["not among the files"]);
    assert_eq!(
        sandbox.warnings("config unset open.tills"),
        "open.tills is still set by shop.conf:1"
    );
}

#[test]
fn a_path_means_what_it_meant_where_it_was_typed() {
    let sandbox = Sandbox::new().file(".shop.toml", "").file("sub/.keep", "");
    sandbox.answer("config set open.stock list");
    assert_eq!(sandbox.value("open", "stock"), sandbox.path("list"));
    sandbox
        .try_parse(
            &sandbox.snapshot("config set open.stock list --project").dir(sandbox.path("sub")),
        )
        .unwrap();
    assert_eq!(sandbox.read(".shop.toml"), "[open]\nstock = \"sub/list\"\n");
}

#[test]
fn fifty_writers_lose_nothing() {
    let options: String = (0..50).map(|n| format!("options.k{n} = {{}}\n")).collect();
    let sandbox = Sandbox::new().own_spec(&format!("[commands.a]\n{options}"));
    let start = |n| {
        sandbox
            .command(UNDERLAY)
            .args(["run", "own.toml", "config", "set", &format!("a.k{n}"), "v"])
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut child in (0..50).map(start).collect::<Vec<_>>() {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(
        sandbox.parse("a")["values"]
            .as_object()
            .unwrap()
            .values()
            .filter(|value| *value == "v")
            .count(),
        50
    );
}

#[cfg(unix)]
#[test]
fn a_kill_or_a_full_disk_leaves_the_old_file_whole() {
    let old = format!("# {}\ntills = 1\n", "x".repeat(5000));
    let sandbox = Sandbox::new().file(USER, &old);
    // Past the file size limit, a write fails if the signal is ignored, and kills if it is not.
    sandbox
        .sh("trap '' XFSZ; ulimit -f 1; underlay run $SPEC config set tills 2")
        .fails(&["cannot write"]);
    assert_eq!(sandbox.sh("ls -A home/.config/shop").ok(), "config.toml\n");
    assert!(
        sandbox.sh("ulimit -c 0 -f 1; underlay run $SPEC config set tills 2; exit").status > 128
    );
    assert_eq!(sandbox.read(USER), old);
    sandbox.answer("config set tills 2");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_text_reads_back_and_the_other_lines_stay(
        texts in prop::collection::vec("[^\\x00]{0,8}|[\"'\\\\#;=:,\\[\\] \t\r\na1é\u{a0}“]{0,8}", 1..3),
        name in prop::sample::select(&["f.toml", "f.ini", "f.conf"]),
        old in prop::sample::select(&["", "sign = \"old\"\n", "goods = [\"x\"]\n"]),
        other in prop::sample::select(&["", "music = pop\n"]),
        end in prop::sample::select(&["\n", "\r\n"]),
    ) {
        let other = if name == "f.toml" { "" } else { other };
        let before = format!("# top\nverbose = 1\n\n[open]\n{old}tills = 3 # why\n{other}\n# last\n[order]\nuser = 'a'\n").replace('\n', end);
        let sandbox = Sandbox::new().file(name, &before);
        let (key, value) = if let [one] = &texts[..] { ("sign", json!(one)) } else { ("goods", json!(texts)) };
        let line = ["app", "config", "set", "--file", name, "--", &format!("open.{key}")].map(String::from).into_iter().chain(texts);
        sandbox.try_parse(&sandbox.snapshot("").args(line)).unwrap();
        prop_assert_eq!(sandbox.value(&format!("open -c {name}"), key), value);
        let others = |text: &str| text.split_inclusive('\n').filter(|line| !line.starts_with(key)).collect::<String>();
        prop_assert_eq!(others(&sandbox.read(name)), others(&before));
    }
}

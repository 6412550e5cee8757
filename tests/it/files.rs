//! Files as people really save them.

use std::ffi::OsString;
#[cfg(unix)]
use std::os::unix::ffi::OsStringExt as _;

use serde_json::json;
use underlay::Snapshot;

use crate::support::{Sandbox, assert_has};

#[test]
fn encodings_line_ends_and_spacing_change_nothing() {
    let clean = "# café\n[open]\nsign = \"café €\"\ntills = 3\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        [0xfeff].into_iter().chain(clean.encode_utf16()).flat_map(unit).collect::<Vec<u8>>()
    };
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace('\n', " \t\n").into(),
        clean.replace("[open]", "[OPEN]").replace("tills", "Tills").into(),
        clean.replace('3', "\"3\"").trim_end().into(),
    ];
    for name in ["a b/ж.conf", "f.ini", "f.TOML"] {
        for (index, bytes) in variants.iter().enumerate() {
            let sandbox = Sandbox::new().file(name, bytes);
            let (result, warnings) =
                sandbox.try_parse(&sandbox.snapshot(&format!("open -c '{name}'"))).unwrap();
            assert_eq!(
                (
                    &result["values"]["sign"],
                    &result["values"]["tills"],
                    &result["origins"]["tills"]["line"]
                ),
                (&json!("café €"), &json!(3), &json!(4)),
                "{name} {index}"
            );
            assert_eq!(warnings.contains("Windows-1252"), index == 3);
        }
    }
}

#[test]
fn ini_values() {
    for (text, name, value) in [
        ("[DEFAULT]\nMusic: pop", "music", json!("pop")),
        ("[open]\n\ttills = 3\n\tlights\n\tsign = s", "lights", json!(true)),
        ("sign = Issue #12", "sign", json!("Issue #12")),
        ("sign = #fff", "sign", json!("#fff")),
        ("sign = a;b ; note", "sign", json!("a;b")),
        ("sign = it's  # a note", "sign", json!("it's")),
        ("sign = ' a # b ' #note\n;", "sign", json!(" a # b ")),
        ("sign = \"say \"hi\"\"", "sign", json!("say \"hi\"")),
        ("sign = \"a\" or \"b\"", "sign", json!("\"a\" or \"b\"")),
        ("sign = C:\\new\\50%", "sign", json!("C:\\new\\50%")),
        ("sign = a=b:c", "sign", json!("a=b:c")),
        ("sign = [::1]", "sign", json!("[::1]")),
        ("sign\u{a0}=\u{a0}s\u{a0}", "sign", json!("s")),
        ("sign = one\n  two\n\n  # note\n  three\n\ntills = 1", "sign", json!("one\ntwo\n\nthree")),
        (";\nsign = '''a\n[b]'''\ntills = 1", "sign", json!("a\n[b]")),
        ("sign =", "sign", json!("")),
        ("tills =", "tills", json!(2)),
        ("goods =", "goods", json!([])),
        ("goods =\n  a,b\n  'c'", "goods", json!(["a,b", "c"])),
        ("goods = \"a\", \"b # c\"", "goods", json!(["a", "b # c"])),
        (";\ngoods = [\n\"a\", # note\n\"b\",\n]", "goods", json!(["a", "b"])),
        ("[open]\ngoods = a\n[order]\n[open]\ngoods = b", "goods", json!(["a", "b"])),
        ("", "sign", json!("Welcome")),
    ] {
        let sandbox = Sandbox::with(text);
        assert_eq!(
            (sandbox.value("open", name), sandbox.warnings("open")),
            (value, String::new()),
            "{text}"
        );
    }
}

#[test]
fn what_could_be_misread_gets_a_warning() {
    for (text, parts) in [
        ("sign = “hi”", ["shop.conf:1", "curly quotes"]),
        ("My shop's settings\n[open]\ntills = 3", ["shop.conf:1", "is ignored"]),
        ("sign = a\n  tills = 3", ["shop.conf:2", "continues the value of line 1"]),
        ("stock = \"C:\\temp\\new\"", ["shop.conf:1", "single quotes"]),
        ("sign = \"a\\\\b\"\nmusic = pop", ["shop.conf:1: backslashes", "line 2 is not TOML"]),
    ] {
        assert_has(&Sandbox::with(text).warnings("open"), &parts);
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    let refused: [(&str, &[u8], &[&str]); 19] = [
        ("f.conf", b"\ndiscount = 0,75", &["f.conf:2", "'0,75'", "decimal point"]),
        ("f.conf", b"tills = 1 000", &["f.conf:1", "thousands separator"]),
        ("f.conf", b"size = 1,000", &["f.conf:1", "thousands separator"]),
        ("f.conf", b"tills = 1.000", &["f.conf:1", "whole number"]),
        ("f.conf", b"\nsign = \"open", &["f.conf:2", "quote is not closed"]),
        ("f.conf", b"sign = a\n\nsign = b", &["f.conf:3", "f.conf:1"]),
        ("f.conf", b"[open]\ntills 3", &["f.conf:2", "key = value"]),
        ("f.conf", b"tills 3", &["f.conf:1", "key = value"]),
        ("f.conf", b"sign", &["f.conf:1", "a value is needed"]),
        ("f.conf", b"s\0i\0g\0n\0", &["f.conf:1", "UTF-16 without a byte-order mark"]),
        ("f.conf", b"# \xc3\xa9\nsign = \xe9", &["f.conf:2", "not UTF-8"]),
        ("f.conf", b"\xff\xfea", &["f.conf:1", "damaged"]),
        ("f.toml", b"[open]\nsign = hello", &["f.toml:2", "name it .conf or .ini"]),
        ("f.toml", b"stock = \"C:\\Users\"", &["f.toml:1", "single quotes"]),
        ("f.toml", b"discount = 0,75", &["f.toml:1", "decimal point"]),
        ("f.toml", "sign = “hi”".as_bytes(), &["f.toml:1", "curly quotes"]),
        ("f.toml", "tills =\u{a0}3".as_bytes(), &["f.toml:1", "no-break"]),
        ("f.toml", b"sign = 0x", &["f.toml:1", "needs digits"]),
        ("f.toml", b"sign = [1]", &["f.toml:1", "one value"]),
    ];
    for (name, bytes, parts) in refused {
        Sandbox::new().file(name, bytes).refuses(&format!("open -c {name}"), parts);
    }
}

#[cfg(unix)]
#[test]
fn what_is_not_a_readable_file_is_named() {
    let sandbox = Sandbox::new().file("locked", "tills = 3");
    sandbox.refuses("open -c home", &["cannot read home: it is a folder"]);
    sandbox.sh("ln -s nowhere shop.conf; chmod 0 locked").ok();
    sandbox.refuses("open", &["shop.conf", "symbolic link to nowhere"]);
    assert_eq!(sandbox.value("open -c /dev/null", "tills"), 2);
    // Root can read anything.
    if std::fs::read(sandbox.path("locked")).is_err() {
        sandbox.refuses("open -c locked", &["cannot read locked: Permission denied"]);
    }
}

#[cfg(unix)]
#[test]
fn no_home_and_no_working_directory() {
    let sandbox = Sandbox::new();
    let homeless = |line: [&str; 3]| {
        sandbox.try_parse(&Snapshot::new(["app"].into_iter().chain(line)).dir(&sandbox.root))
    };
    assert_eq!(homeless(["open", "-t", "3"]).unwrap().0["values"]["tills"], 3);
    assert_has(&homeless(["open", "-c", "~/f"]).unwrap_err().to_string(), &["HOME is not set"]);
    assert_has(
        &homeless(["config", "unset", "tills"]).unwrap_err().to_string(),
        &["neither HOME nor XDG_CONFIG_HOME"],
    );
    let output =
        sandbox.sh("mkdir gone; cd gone; rmdir ../gone; SHOP_TILLS=4 underlay parse $SPEC -- open");
    assert_has(&output.err, &["the working directory is gone"]);
    assert_has(&output.ok(), &["\"tills\": 4"]);
}

#[cfg(unix)]
#[test]
fn names_and_variables_that_are_not_utf8() {
    let (sandbox, odd) = (Sandbox::new(), OsString::from_vec(b"caf\xe9".to_vec()));
    let line = sandbox.snapshot("open").var(&odd, &odd);
    assert!(sandbox.try_parse(&line).is_ok());
    assert_has(
        &sandbox.try_parse(&line.clone().var("SHOP_LIGHTS", &odd)).unwrap_err().to_string(),
        &["SHOP_LIGHTS", "not valid UTF-8"],
    );
    assert_has(
        &sandbox.try_parse(&line.clone().var("SHOP_SIGN", &odd)).unwrap_err().to_string(),
        &["SHOP_SIGN", "JSON cannot carry"],
    );
    // Some file systems refuse such a name.
    if std::fs::write(sandbox.root.join(&odd), "tills = 5").is_ok() {
        let script = underlay::Spec::new(&sandbox.spec)
            .parse(&line.var("SHOP_CONFIG", &odd), underlay::Format::Bash)
            .unwrap()
            .0;
        assert_has(&script, &["opt_tills='5'"]);
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let sandbox = Sandbox::new();
    for line in [&["open", "--help"], &["config", "list"]] {
        let output = crate::support::Output::of(
            sandbox
                .command(crate::support::UNDERLAY)
                .arg("run")
                .arg(&sandbox.spec)
                .args(line)
                .stdout(writer.try_clone().unwrap()),
        );
        assert_eq!((output.status, output.err.as_str()), (0, ""));
    }
}

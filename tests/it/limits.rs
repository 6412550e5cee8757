//! Each limit is a clear refusal, for config files and specs alike, in little memory.

use crate::support::{Sandbox, assert_has};

const CAPPED: &str = "ulimit -v 262144 2>/dev/null; underlay";

#[test]
fn size() {
    let sandbox = Sandbox::new();
    for name in ["big", "big.phil"] {
        std::fs::File::create(sandbox.path(name)).unwrap().set_len((16 << 20) + 1).unwrap();
    }
    for line in [
        "run $SPEC open -c big",
        "run $SPEC open -c /dev/zero",
        "run big",
        "check /dev/zero",
        "check big.phil",
        "import big",
    ] {
        sandbox.sh(&format!("{CAPPED} {line}")).fails(&["limit of 16 MiB"]);
    }
}

#[test]
fn nesting() {
    let many = |part: &str| part.repeat((15 << 20) / part.len());
    let sandbox = Sandbox::new();
    for (names, text) in [
        (&["f.toml", "f.conf"][..], format!("a = {}", many("["))),
        (&["f.toml"], format!("a = {}", many("{a="))),
        (&["f.toml", "f.ini"], format!("[{}a]", many("a."))),
        (&["f.conf", "f.phil"], format!("{}a = 1", many("a."))),
        (&["f.phil"], many("a{")),
        (&["f.toml", "f.ini"], format!("[{0}a]\n{0}a = 1", "a.".repeat(40))),
    ] {
        for name in names {
            sandbox.write(name, &text);
            sandbox
                .sh(&format!("{CAPPED} run $SPEC open -c {name}"))
                .fails(&[name, "limit of 64 levels"]);
            if !name.ends_with("ini") {
                sandbox.sh(&format!("{CAPPED} run {name}")).fails(&[name, "limit of 64 levels"]);
            }
        }
    }
    sandbox.write("f.xml", many("<a>"));
    sandbox.sh(&format!("{CAPPED} import f.xml")).fails(&["limit of 64 levels"]);
    sandbox.write("f.toml", format!("[{}a]\nb = 1", "a.".repeat(63)));
    assert_has(&sandbox.warnings("open -c f.toml"), &["unknown section [a]"]);
}

#[test]
fn included_files() {
    let sandbox = Sandbox::new();
    for n in 0..300 {
        sandbox.write(
            &format!("{n}.conf"),
            if n == 299 { String::new() } else { format!("include.path = '{}.conf'", n + 1) },
        );
        sandbox.write(&format!("{n}.phil"), format!("include file {}.phil", n + 1));
    }
    sandbox.write("leaf.toml", "");
    sandbox.write(
        "wide.toml",
        (0..300).map(|n| format!("commands.c{n}.from = 'leaf.toml'\n")).collect::<String>(),
    );
    for line in ["run $SPEC open -c 0.conf", "check 0.phil", "check wide.toml"] {
        sandbox.sh(&format!("{CAPPED} {line}")).fails(&["limit of 256"]);
    }
    sandbox.sh(&format!("{CAPPED} run $SPEC open -c 43.conf")).ok();
    sandbox.write("loop.toml", "commands.again.from = 'loop.toml'");
    sandbox.sh("underlay check loop.toml").fails(&["loop.toml:1", "mounts itself"]);
}

#[test]
fn phil_variables_cannot_explode() {
    let text: String = (0..40).map(|n| format!("v{} = $v{n} $v{n}\n", n + 1)).collect();
    let sandbox = Sandbox::new().file("f.phil", format!("v0 = x\n{text}"));
    sandbox.sh(&format!("{CAPPED} run $SPEC open -c f.phil")).fails(&["limit of 16 MiB"]);
}

#[test]
fn warnings_and_quoted_values_are_capped() {
    let warnings = Sandbox::with((0..5000).map(|n| format!("k{n} = 1\n")).collect::<String>())
        .warnings("open");
    assert_eq!(
        (warnings.lines().count(), warnings.lines().last()),
        (21, Some("4980 more warnings are not shown"))
    );
    let sandbox = Sandbox::with(format!("tills = {}", "x".repeat(1 << 20)));
    assert!(sandbox.try_parse(&sandbox.snapshot("open")).unwrap_err().to_string().len() < 400);
}

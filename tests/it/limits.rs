//! Each limit is a clear refusal, for config files and specs alike, in little memory.

use crate::support::{Output, Sandbox, assert_has};

/// Runs the binary, in 256 MiB where a shell can set that.
fn capped(sandbox: &Sandbox, variables: &str, line: &str) -> Output {
    #[cfg(unix)]
    return sandbox.sh(&format!("ulimit -v 262144 2>/dev/null; {variables} underlay {line}"));
    #[cfg(not(unix))]
    sandbox.underlay(&format!("{variables} {line}"))
}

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
        if cfg!(unix) || !line.contains("/dev/") {
            capped(&sandbox, "", line).fails(&["limit of 16 MiB"]);
        }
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
            capped(&sandbox, "", &format!("run $SPEC open -c {name}"))
                .fails(&[name, "limit of 64 levels"]);
            if !name.ends_with("ini") {
                capped(&sandbox, "", &format!("run {name}")).fails(&[name, "limit of 64 levels"]);
            }
        }
    }
    sandbox.write("f.xml", many("<a>"));
    capped(&sandbox, "", "import f.xml").fails(&["limit of 64 levels"]);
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
        capped(&sandbox, "", line).fails(&["limit of 256"]);
    }
    capped(&sandbox, "", "run $SPEC open -c 43.conf").ok();
    sandbox.write("loop.toml", "commands.again.from = 'loop.toml'");
    sandbox.underlay("check loop.toml").fails(&["loop.toml:1", "mounts itself"]);
}

#[test]
fn phil_variables_cannot_explode() {
    let text: String = (0..40).map(|n| format!("v{} = $v{n} $v{n}\n", n + 1)).collect();
    let sandbox = Sandbox::new().file("f.phil", format!("v0 = x\n{text}"));
    capped(&sandbox, "", "run $SPEC open -c f.phil").fails(&["limit of 16 MiB"]);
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

#[cfg(unix)]
#[test]
fn what_is_below_the_limits_is_read_and_the_rest_refused_by_name() {
    let numbered =
        |count: usize, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let sandbox = Sandbox::new();
    for (name, text, refusal) in [
        (
            "f.toml",
            format!("goods = [{}]", numbered(90_000, |n| format!("'dir/file{n}.txt',\n"))),
            None,
        ),
        ("f.toml", format!("goods = [{}]", "1,".repeat(100_001)), Some("limit of 100000 items")),
        ("f.ini", format!("goods = {}", "a,".repeat(2_000_000)), Some("limit of 100000 items")),
        ("f.ini", "goods = a\n".repeat(130_000), Some("limit of 120000 values")),
        ("f.ini", "a\n".repeat(1_000_001), Some("limit of 1000000 keys")),
        (
            "f.toml",
            numbered(17_000, |n| format!("k{n}{} = 1\n", ".a".repeat(60))),
            Some("limit of 1000000 keys"),
        ),
        ("f.ini", format!("[alias]\n{}", numbered(60_000, |n| format!("a{n} = open\n"))), None),
        ("f.phil", "a=1;".repeat(200_000), Some("limit of 200000 names")),
    ] {
        sandbox.write(name, text);
        let shop = |line: &str| {
            capped(&sandbox, &format!("SHOP_CONFIG={name}"), &format!("run $SPEC {line}"))
        };
        match refusal {
            Some(refusal) => shop("open").fails(&[refusal]),
            None => assert_has(&shop("open").ok(), &["goods"]),
        }
        assert_has(&shop("-h").ok(), &["Usage:"]);
        assert_has(
            &shop("--underlay-complete 1 shell=fish 'before=shop open --t'").ok(),
            &["--tills"],
        );
    }
}

#[test]
fn all_files_together() {
    let sandbox = Sandbox::with("[include]\npath = 1.ini, 2.ini, 3.ini, 4.ini, 5.ini");
    for number in 1..=5 {
        sandbox.write(&format!("{number}.ini"), format!("# {}\n", "x".repeat(15 << 20)));
    }
    capped(&sandbox, "", "run $SPEC open").fails(&["limit of 64 MiB"]);
}

#[test]
fn a_spec_of_too_many_items() {
    let sandbox = Sandbox::new();
    for (item, count, limit) in [
        ("[],", 5 << 20, "limit of 1000000 words"),
        ("{},", 200_000, "limit of 100000 items"),
        ("\n", 15 << 20, "limit of 1000000 words"),
    ] {
        sandbox.write("spec.toml", format!("args = [{}]", item.repeat(count)));
        capped(&sandbox, "", "run spec.toml").fails(&[limit]);
    }
}

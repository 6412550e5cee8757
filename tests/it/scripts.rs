//! Shell output, evaluated by the real shells, and the example scripts.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt as _;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::support::{Sandbox, assert_has, have, project, seeded};

const SH: &str = r#"eval "$(underlay parse --as sh "$SPEC" -- "$@" || echo "exit $?")""#;

/// Each shell, and the line that a script in it starts with.
const SHELLS: [(&str, &str); 4] = [
    ("dash", SH),
    ("bash", r#"eval "$(underlay parse --as bash "$SPEC" -- "$@" || echo "exit $?")""#),
    ("zsh", r#"eval "$(underlay parse --as zsh "$SPEC" -- "$@" || echo "exit $?")""#),
    ("fish", "eval (underlay parse --as fish $SPEC -- $argv | string collect; or echo exit 127)"),
];

#[test]
fn any_value_survives_the_trip_unchanged_and_unexecuted() {
    let pieces = [
        "'",
        "\"",
        "\n",
        "\r",
        "\t",
        " ",
        "\\",
        "$(touch RAN)",
        "`touch RAN`",
        "(touch RAN)",
        "*",
        "?",
        "~",
        "-n",
        "!",
        "$HOME",
        "{a,b}",
        "é",
        "\u{1}",
        "\u{7f}",
        "\u{202e}",
        "#",
        ";",
        "f",
    ];
    let piece = prop_oneof![4 => prop::sample::select(pieces.map(|piece| piece.as_bytes().to_vec()).to_vec()), 1 => (1..=255u8).prop_map(|byte| vec![byte])];
    let values = prop::collection::vec(
        prop::collection::vec(piece, 0..6).prop_map(|pieces| pieces.concat()),
        2..20,
    );
    for (shell, start) in
        SHELLS.into_iter().chain([("busybox", SH)]).filter(|(shell, _)| have(shell))
    {
        let list = match shell {
            "fish" => "$opt_words",
            "bash" | "zsh" => "\"${opt_words[@]}\"",
            _ => "\"$@\"",
        };
        let options = if shell == "zsh" { "setopt rc_quotes extended_glob" } else { "" };
        let sandbox = Sandbox::new()
            .own_spec("options.one = {}\nargs = [{ name = 'words', list = true }]")
            .file("script", format!("{options}\n{start}\nprintf '%s\\0' \"$opt_one\" {list}"));
        let trip = |values: Vec<Vec<u8>>| {
            let words = [[b"--one=", &values[0][..]].concat(), b"--".to_vec()]
                .into_iter()
                .chain(values[1..].iter().cloned());
            let output = sandbox
                .command(shell)
                .args((shell == "busybox").then_some("sh"))
                .arg("script")
                .args(words.map(OsString::from_vec))
                .output()
                .unwrap();
            prop_assert_eq!(
                output.stdout,
                values
                    .iter()
                    .flat_map(|value| value.iter().chain(&[0]))
                    .copied()
                    .collect::<Vec<u8>>(),
                "{}",
                shell
            );
            prop_assert!(!sandbox.root.join("RAN").exists());
            Ok(())
        };
        TestRunner::new(seeded(25)).run(&values, trip).unwrap();
    }
}

#[test]
fn a_script_stops_after_help_an_error_or_without_underlay() {
    let piped = ("fish", "underlay parse --as fish $SPEC -- $argv | source");
    for (shell, start) in SHELLS.into_iter().chain([piped]).filter(|(shell, _)| have(shell)) {
        let sandbox = Sandbox::new().file(
            "script",
            format!("{start}\necho \"went on: $underlay_command $opt_tills $opt_outer\""),
        );
        assert_eq!(
            sandbox.sh(&format!("opt_outer=stale {shell} script open -t 03")).ok(),
            "went on: open 3 \n"
        );
        let help = sandbox.sh(&format!("{shell} script open --help")).ok();
        assert!(help.contains("Usage: shop open") && !help.contains("went on"), "{shell}: {help}");
        let wrong = sandbox.sh(&format!("{shell} script open -t 0"));
        assert_eq!(wrong.out, "");
        wrong.fails(&["from 1 to 9"]);
        if start != piped.1 {
            let missing =
                sandbox.sh(&format!("PATH=/nowhere \"$(command -v {shell})\" script open"));
            assert_eq!((missing.status, missing.out.as_str()), (127, ""), "{shell}");
        }
    }
}

#[test]
fn in_sh_a_list_is_one_item_a_line() {
    let sandbox = Sandbox::new()
        .file("script", format!("{SH}\nprintf '%s|' \"$opt_goods\" \"$underlay_given\""));
    assert_eq!(
        sandbox.sh("SHOP_TILLS=3 sh script open --goods 'a b' --goods c").ok(),
        "a b\nc|tills\ngoods|"
    );
    sandbox.sh("sh script open --goods $'a\\nb'").fails(&["opt_goods holds a newline"]);
}

#[test]
fn call_runs_the_function_of_each_command() {
    let spec = "chain = true\n[commands.dry-run]\noptions.n = {}\nargs = [{ name = 'a' }]\n[commands.fail]\n[commands.lost]";
    for (shell, start) in SHELLS.into_iter().filter(|(shell, _)| have(shell)) {
        let functions = match shell {
            "fish" => {
                "function cmd_dry_run; echo \"$opt_n $argv\"; end\nfunction cmd_fail; return 7; end"
            }
            _ => "cmd_dry_run() { echo \"$opt_n $1\"; }\ncmd_fail() { return 7; }",
        };
        let sandbox = Sandbox::new()
            .own_spec(spec)
            .file("script", format!("{functions}\n{}", start.replace("parse", "parse --call cmd")));
        let run = |line: &str| sandbox.sh(&format!("{shell} script {line}"));
        assert_eq!(run("dry-run --n 1 'a  b' dry-run --n 2 c").ok(), "1 a  b\n2 c\n", "{shell}");
        for line in ["fail dry-run x", "fail"] {
            assert_eq!((run(line).status, &*run(line).out), (7, ""), "{shell} {line}");
        }
        let lost = run("dry-run x lost");
        assert_eq!((lost.status, &*lost.out), (127, ""), "{shell}");
        assert_has(&lost.err, &["no function cmd_lost for the command 'lost'"]);
    }
}

#[test]
fn a_script_is_found_through_path_sourced_or_linked() {
    let sandbox = Sandbox::new();
    sandbox.sh("mkdir bin away; cd bin; underlay init hi; underlay init ho --lang sh; ln -s ../bin/hi ../away/link").ok();
    for line in
        ["bash hi", "bash ho", "source hi", "source ./bin/hi", "away/link", "cd away; bash link"]
    {
        assert_eq!(sandbox.sh(&format!("{line} greet --name you")).ok(), "Hello, you!\n", "{line}");
    }
}

#[test]
fn pass_args_takes_fifty_thousand_names() {
    let spec = "run = \"sh -c 'echo $# $1 $opt_n' sh\"\noptions.n = {}\nargs = [{ name = 'files', list = true }]\n";
    let line = "underlay run $SPEC --n x $(seq -f file-%g.txt 50000)";
    assert_eq!(
        Sandbox::new().own_spec(&format!("{spec}pass-args = true")).sh(line).ok(),
        "50000 file-1.txt x\n"
    );
    let refused = Sandbox::new().own_spec(spec).sh(line);
    assert_eq!(refused.status, 126);
    assert_has(&refused.err, &["pass-args = true"]);
}

#[test]
fn the_bash_example_ships_and_rolls_back() {
    let sandbox = Sandbox::new().file("site/index.html", "hi").file("site/x.log", "").file(
        ".deploy.toml",
        "[push]\nfolder = 'site'\nexclude = '*.log:*.tmp'\n[push.define]\nA = 1",
    );
    let deploy =
        |line: &str| sandbox.sh(&format!("{} {line}", project("examples/deploy").display()));
    assert_eq!(deploy("push --tag v1.9").ok(), "test is now v1.9\n");
    assert_eq!(deploy("push --tag v2 -n").ok(), "test is to be v2\n");
    deploy("push --tag v1.10 -D 'B=x y' --check 'test -f index.html'").ok();
    assert_eq!(deploy("exec ls -A").ok(), ".env\nindex.html\n");
    assert_eq!(sandbox.read("home/releases/test/current/.env"), "A=1\nB=x y\n");
    deploy("push --tag latest").fails(&["does not match the pattern"]);
    assert_has(&deploy("push --tag v3 --max-size 1B").err, &["more than --max-size"]);
    assert_has(
        &deploy("push --tag v3 --check 'sleep 60' --timeout 10ms").err,
        &["the check failed"],
    );
    assert_has(&deploy("revert").err, &["'revert' is deprecated: use rollback"]);
    assert_eq!(deploy("ls").ok(), "v1.10\nv1.9 (current)\n");
    assert_eq!(deploy("ls -1 -s live").ok(), "");
}

#[test]
fn the_python_example_counts_words() {
    if !have("python3") {
        return;
    }
    let (sandbox, script) = (
        Sandbox::new().file("text", "b a B the the the a b"),
        project("examples/top-words").display().to_string(),
    );
    assert_eq!(
        sandbox.sh(&format!("TOP_WORDS_LIMIT=2 {script} --config <(echo skip = the) text")).ok(),
        "3 b\n2 a\n"
    );
    assert_has(
        &sandbox.sh(&format!("TOP_WORDS_LIMIT=2 {script} -h")).ok(),
        &["[default: 2, from TOP_WORDS_LIMIT]"],
    );
    sandbox.sh(&format!("{script} missing")).fails(&["missing"]);
    assert_eq!(
        sandbox
            .sh(&format!(
                "PATH=/nowhere \"$(python3 -c 'import sys; print(sys.executable)')\" {script} text"
            ))
            .status,
        127
    );
}

//! Shell output, evaluated by the real shells, and the example scripts.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt as _;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::support::{Sandbox, assert_has, have, project, seeded};

/// Each shell, and the line that a script in it starts with.
const SHELLS: [(&str, &str); 3] = [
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
    for (shell, start) in SHELLS.into_iter().filter(|(shell, _)| have(shell)) {
        let list = if shell == "fish" { "$opt_words" } else { "\"${opt_words[@]}\"" };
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
fn the_bash_example_makes_backups() {
    let sandbox =
        Sandbox::new().file("work/keep.txt", "").file("work/skip.o", "").file("work/skip.log", "");
    sandbox.write(
        "home/.config/backup/config.conf",
        "store = ~/safe\n[create]\nfolder = ../../../work\nexclude = *.o",
    );
    let backup = project("examples/backup").display().to_string();
    assert_eq!(
        sandbox.sh(&format!("tar -tf \"$({backup} create -x '*.log')\"")).ok(),
        "./\n./keep.txt\n"
    );
    sandbox.write("home/safe/2000-01-01T000000.tar.gz", "");
    assert_eq!(
        sandbox
            .sh(&format!("{backup} list | wc -l; BACKUP_LIMIT=1 {backup} list | wc -l"))
            .ok()
            .split_whitespace()
            .collect::<Vec<_>>(),
        ["2", "1"]
    );
    assert_has(
        &sandbox.sh(&format!("BACKUP_LIMIT=1 {backup} list -h")).ok(),
        &["[default: 1, from BACKUP_LIMIT]"],
    );
    assert_has(
        &sandbox.sh(&format!("{backup} completions bash")).ok(),
        &["complete -o nospace -F _underlay_backup backup"],
    );
    assert_eq!(sandbox.sh(&format!("PATH=/nowhere $BASH {backup} list")).status, 127);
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

//! A completer that reads the line from the process's arguments, where clap_complete puts it. This
//! file is both the program and its test, so it has its own `main`.

use clap::{Command, arg};
use clap_complete::engine::{ArgValueCandidates, CompletionCandidate};

const AS_PROGRAM: &str = "UNDERLAY_TEST_AS_PROGRAM";

fn main() {
    if std::env::var_os(AS_PROGRAM).is_some() {
        let line = || {
            vec![CompletionCandidate::new(
                std::env::args().skip(1).collect::<Vec<_>>().join("|").replace('-', "_"),
            )]
        };
        let command = Command::new("app")
            .args([arg!(--file <FILE>), arg!([recipe] ...).add(ArgValueCandidates::new(line))]);
        let _ = underlay::Underlay::new(command).resolve();
        return println!("the program ran");
    }
    let mut program = std::process::Command::new(std::env::current_exe().unwrap());
    program.env(AS_PROGRAM, "1").args([
        "--underlay-complete",
        "1",
        "shell=fish",
        "before=app --file 'a b' _",
    ]);
    assert_eq!(
        String::from_utf8(program.output().unwrap().stdout).unwrap(),
        "underlay 1\n__|app|__file|a b|_\t\n"
    );
}

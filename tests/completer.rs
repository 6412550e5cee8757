//! A completer that reads the line from the process's arguments, where clap_complete puts it. This
//! file is both the program and its test, so it has its own `main`.

use clap::{Command, arg};
use clap_complete::engine::{ArgValueCandidates, ArgValueCompleter, CompletionCandidate};

const AS_PROGRAM: &str = "UNDERLAY_TEST_AS_PROGRAM";

fn main() {
    if let Some(log) = std::env::var_os(AS_PROGRAM) {
        let starts = std::fs::read_to_string(&log).unwrap();
        std::fs::write(log, starts + "started\n").unwrap();
        let line = || {
            vec![CompletionCandidate::new(
                std::env::args().skip(1).collect::<Vec<_>>().join("|").replace('-', "_"),
            )]
        };
        let branches = |typed: &std::ffi::OsStr| {
            if typed == "slow" {
                std::thread::sleep(std::time::Duration::from_secs(600));
            }
            vec![CompletionCandidate::new(format!("origin/{}", typed.display()))]
        };
        let command = Command::new("app").args([
            arg!(--file <FILE>),
            arg!(-b --branch <NAME>).add(ArgValueCompleter::new(branches)),
            arg!([recipe] ...).add(ArgValueCandidates::new(line)),
        ]);
        let _ = underlay::Underlay::new(command).resolve();
        return println!("the program ran");
    }
    assert_eq!(tab("app --file 'a b' _"), ("underlay 1\n__|app|__file|a b|_\t\n".to_owned(), 2));
    // An option with no completer needs no second process.
    assert_eq!(tab("app --file _"), ("underlay 1\n".to_owned(), 1));
    // What a completer offers need not start with the typed word, and the value may be attached.
    assert_eq!(tab_in("bash", "app -b main"), ("underlay 1\nspace\norigin/main\n".to_owned(), 2));
    assert_eq!(tab_in("bash", "app -bmain"), ("underlay 1\nspace\n-borigin/main\n".to_owned(), 2));
    assert_eq!(tab("app -b slow"), ("underlay 1\n".to_owned(), 2));
}

fn tab(before: &str) -> (String, usize) {
    tab_in("fish", before)
}

/// The reply, and how often the program was started for it.
fn tab_in(shell: &str, before: &str) -> (String, usize) {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("starts");
    std::fs::write(&log, "").unwrap();
    let mut program = std::process::Command::new(std::env::current_exe().unwrap());
    program.env(AS_PROGRAM, &log).args([
        "--underlay-complete",
        "1",
        &format!("shell={shell}"),
        &format!("before={before}"),
    ]);
    let reply = String::from_utf8(program.output().unwrap().stdout).unwrap();
    (reply, std::fs::read_to_string(log).unwrap().lines().count())
}

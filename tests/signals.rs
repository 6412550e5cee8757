//! After the editor or the form, a program handles signals as it did before. This file is both the
//! program and its test, so it has its own `main`.

#[cfg(not(unix))]
fn main() {}

#[cfg(unix)]
fn main() {
    use std::io::{Read as _, Write as _};
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    if std::env::args().any(|word| word == "--configure") {
        let command = clap::Command::new("app").arg(clap::arg!(--name <NAME>));
        let _ = underlay::Underlay::new(command).form().try_resolve(&underlay::Snapshot::capture());
        for signal in [SIGINT, SIGTERM] {
            let is_caught = Arc::new(AtomicBool::new(false));
            signal_hook::flag::register(signal, is_caught.clone()).unwrap();
            signal_hook::low_level::raise(signal).unwrap();
            assert!(is_caught.load(Ordering::SeqCst));
        }
        signal_hook::low_level::raise(SIGHUP).unwrap();
        return println!("it shut down gracefully");
    }

    for verb in ["edit", "form"] {
        let (home, (mut pty, pts)) =
            (tempfile::tempdir().unwrap(), pty_process::blocking::open().unwrap());
        let line = format!("trap '' HUP; exec \"$0\" --configure {verb}");
        let shell = pty_process::blocking::Command::new("sh")
            .args(["-c", &line])
            .arg(std::env::current_exe().unwrap());
        let mut program =
            shell.env("XDG_CONFIG_HOME", home.path()).env("VISUAL", "true").spawn(pts).unwrap();
        let (mut screen, mut byte) = (Vec::new(), [0]);
        while pty.read_exact(&mut byte).is_ok() {
            screen.extend(byte);
            if screen.ends_with(b"Type to search") {
                pty.write_all(b"\x12").unwrap();
            }
        }
        let screen = String::from_utf8_lossy(&screen);
        assert!(
            program.wait().unwrap().success() && screen.contains("gracefully"),
            "{verb}: {screen}"
        );
    }
}

//! Starting other programs.

use std::io::{ErrorKind, Read as _, Write as _};
use std::path::Path;
use std::process::{ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use crate::base::text;

/// Replaces this process where the platform can, so that signals, standard input and the exit status
/// are the command's own. If it cannot start, exits with 127 or 126 as a shell would.
pub(crate) fn exec(command: Command) -> ! {
    exec_or_advise(command, "")
}

/// Replaces this process as [`exec`] does. If the command's arguments and variables are too long,
/// the error adds `advice`.
pub(crate) fn exec_or_advise(mut command: Command, advice: &str) -> ! {
    #[cfg(unix)]
    let error = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let error = match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    };
    not_started(&command, &error, advice)
}

fn not_started(command: &Command, error: &std::io::Error, advice: &str) -> ! {
    let advice = if error.kind() == ErrorKind::ArgumentListTooLong { advice } else { "" };
    let _ = writeln!(
        std::io::stderr(),
        "error: cannot run {}: {}{advice}",
        text::path(command.get_program().as_ref()),
        text::cause(error)
    );
    std::process::exit(if error.kind() == ErrorKind::NotFound { 127 } else { 126 })
}

/// How long TAB waits for another program.
const PATIENCE: Duration = Duration::from_secs(2);

/// What `command` prints, up to 1 MiB. `None` if it cannot start or takes too long; either way it
/// is stopped, with whatever it started.
pub(crate) fn output_in_time(mut command: Command) -> Option<String> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let output = child.stdout.take().and_then(read_in_time);
    #[cfg(unix)]
    if output.is_none() {
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&child),
            rustix::process::Signal::KILL,
        );
    }
    let _ = child.kill();
    let _ = child.wait();
    Some(String::from_utf8_lossy(&output?).into_owned())
}

/// The first MiB of `stdout`. `None` if it has not ended within [`PATIENCE`].
fn read_in_time(stdout: ChildStdout) -> Option<Vec<u8>> {
    let deadline = Instant::now() + PATIENCE;
    let read = move || {
        let mut bytes = Vec::new();
        let _ = stdout.take(1 << 20).read_to_end(&mut bytes);
        bytes
    };
    let reader = std::thread::Builder::new().spawn(read).ok()?;
    // Waiting on a channel would link all of `mpsc` into every program.
    while !reader.is_finished() {
        if Instant::now() > deadline {
            return None;
        }
        std::thread::sleep(Duration::from_micros(200));
    }
    reader.join().ok()
}

/// Whether the first 256 MiB of `file` hold one of `marks`.
pub(crate) fn mentions(file: &Path, marks: &[&str]) -> bool {
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(file).and_then(|file| file.take(256 << 20).read_to_end(&mut bytes));
    read.is_ok()
        && bytes.utf8_chunks().any(|chunk| marks.iter().any(|mark| chunk.valid().contains(mark)))
}

/// Runs `command` to its end, and exits with its status if that is a failure.
#[cfg(feature = "spec")]
pub(crate) fn run_or_exit(mut command: Command, advice: &str) {
    let status = command.status().unwrap_or_else(|error| not_started(&command, &error, advice));
    #[cfg(unix)]
    let signal = std::os::unix::process::ExitStatusExt::signal(&status);
    #[cfg(not(unix))]
    let signal = None::<i32>;
    if !status.success() {
        std::process::exit(status.code().or(signal.map(|signal| 128 + signal)).unwrap_or(1));
    }
}

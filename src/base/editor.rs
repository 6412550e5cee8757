//! Starting the user's editor as git does.

use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};

use crate::Snapshot;

/// Runs the shell line `editor` on `file`, and waits for it. The file's name is never read as code.
pub(crate) fn run(editor: &OsStr, file: &Path, snapshot: &Snapshot) -> io::Result<ExitStatus> {
    let mut command = command(editor, file, snapshot);
    if snapshot.stderr_is_terminal() {
        // Under `underlay parse`, standard output is being captured.
        command.stdout(io::stderr());
    }
    let mut editor = command.spawn()?;
    if snapshot.live { wait_through_interrupts(&mut editor) } else { editor.wait() }
}

/// Waits for the editor, and leaves Ctrl-C to the editor until it ends.
#[cfg(unix)]
fn wait_through_interrupts(editor: &mut Child) -> io::Result<ExitStatus> {
    let taken = super::signals::Taken::new(&[nix::sys::signal::Signal::SIGQUIT])?;
    taken.during(|| editor.wait(), |_| {})
}

/// Waits for the editor, and leaves Ctrl-C to the editor until it ends. Our handler cannot be
/// removed, so afterwards the handler does what the default would.
#[cfg(not(unix))]
fn wait_through_interrupts(editor: &mut Child) -> io::Result<ExitStatus> {
    use std::sync::atomic::{AtomicBool, Ordering};
    let has_ended = std::sync::Arc::new(AtomicBool::new(false));
    signal_hook::flag::register_conditional_default(
        signal_hook::consts::SIGINT,
        has_ended.clone(),
    )?;
    let status = editor.wait();
    has_ended.store(true, Ordering::SeqCst);
    status
}

#[cfg(not(windows))]
fn command(editor: &OsStr, file: &Path, snapshot: &Snapshot) -> Command {
    let mut command = snapshot.command("/bin/sh");
    // The trap keeps the shell itself alive, and the editor does not inherit it.
    let line = ["trap : INT QUIT;".as_ref(), editor, "\"$@\"".as_ref()].join(OsStr::new(" "));
    command.arg("-c").arg(line).arg("sh").arg(file);
    command
}

/// The command that starts the editor through `cmd`, which keeps backslashes and finds `code.cmd`.
/// `cmd` expands a variable only once, so the file's name stays text.
#[cfg(windows)]
fn command(editor: &OsStr, file: &Path, snapshot: &Snapshot) -> Command {
    use std::os::windows::process::CommandExt as _;
    let mut command = snapshot.command(snapshot.get("COMSPEC").unwrap_or("cmd.exe".as_ref()));
    let quote = if Path::new(editor).is_file() { "\"" } else { "" };
    let line = format!("/D /S /C \"{quote}{}{quote} \"%UNDERLAY_FILE%\"\"", editor.display());
    command.env("UNDERLAY_FILE", file).raw_arg(line);
    command
}

//! Running a completer that reads the line from the process's arguments.
//!
//! clap_complete starts a program as `app -- app WORDS…`, and a program's own completer may count
//! on that. So the program is started again in that form, and the second process gives the reply.

use std::ffi::OsString;

use super::Request;
use crate::Snapshot;
use crate::base::process;

/// The variable that carries the arguments of the first process to the second.
const REQUEST: &str = "UNDERLAY_COMPLETION_REQUEST";

/// The request that this process was started again to answer, if it was.
pub(super) fn received(snapshot: &Snapshot) -> Option<Vec<OsString>> {
    snapshot.args.get(1).filter(|first| *first == "--")?;
    let words = shell_words::split(snapshot.get(REQUEST)?.to_str()?).ok()?;
    Some(words.into_iter().map(Into::into).collect())
}

/// Starts a second process and returns its reply. `snapshot` describes the present process.
pub(super) fn reply(request: &Request, snapshot: &Snapshot) -> Option<String> {
    // A program that makes its own command line might take the second process's line for work to
    // do.
    if !snapshot.live
        || snapshot.get(REQUEST).is_some()
        || !std::env::args_os().eq(snapshot.args.iter().cloned())
    {
        return None;
    }
    let mut command = request.snapshot.command(std::env::current_exe().ok()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, snapshot.args.first()?);
    command.arg("--").args(&request.words).arg(request.cursor()).args(&request.after);
    command.env("_CLAP_COMPLETE_INDEX", request.words.len().to_string());
    command
        .env(REQUEST, shell_words::join(snapshot.args.iter().map(|word| word.to_string_lossy())));
    match process::output_in_time(command) {
        Some(reply) => Some(reply).filter(|reply| reply.starts_with("underlay 1\n")),
        // The second process took too long, and the completer would take as long in this one.
        None => Some(request.reply(Vec::new())),
    }
}

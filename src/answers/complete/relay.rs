//! A program's own completer may read the line from the process's arguments, where clap_complete
//! puts it: `app -- app WORDS…`. So the program is started again in that form, to give the reply.

use std::ffi::OsString;

use super::Request;
use crate::Snapshot;
use crate::base::process;

/// Holds the arguments of the first process.
const REQUEST: &str = "UNDERLAY_COMPLETION_REQUEST";

/// The request that this process was started again to answer, if it was.
pub(super) fn received(snapshot: &Snapshot) -> Option<Vec<OsString>> {
    snapshot.args.get(1).filter(|first| *first == "--")?;
    let words = shell_words::split(snapshot.get(REQUEST)?.to_str()?).ok()?;
    Some(words.into_iter().map(Into::into).collect())
}

/// The reply of a second process. `snapshot` is that of this one.
pub(super) fn reply(request: &Request, snapshot: &Snapshot) -> Option<String> {
    // A program that makes its own line might take the second one for work to do.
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
        // The completer would take as long in this process.
        None => Some(request.reply(Vec::new())),
    }
}

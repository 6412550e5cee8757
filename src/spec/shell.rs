//! Code for a script to evaluate. Every value in it is one literal word.

use std::ffi::OsStr;
use std::fmt::Write as _;

use super::values::Values;
use crate::base::shell::Shell;
use crate::base::shell::quoted;
use crate::{Error, Snapshot};

/// Bytes that are not text, or that a terminal would act on, are written as escapes.
fn word(text: &OsStr, shell: Shell) -> String {
    let escaped = |bytes: &[u8]| -> String {
        bytes
            .iter()
            .map(|byte| {
                if shell == Shell::Fish {
                    format!("\\X{byte:02x}")
                } else {
                    format!("$'\\x{byte:02x}'")
                }
            })
            .collect()
    };
    let is_awkward = |c: char| c != '\n' && crate::base::text::is_unprintable(c);
    let mut out = String::new();
    for chunk in text.as_encoded_bytes().utf8_chunks() {
        for piece in chunk.valid().split_inclusive(is_awkward) {
            let plain = piece.strip_suffix(is_awkward).unwrap_or(piece);
            if !plain.is_empty() {
                // The double quotes keep two single-quoted parts from touching, for zsh's RC_QUOTES.
                out.extend([if out.ends_with('\'') { "\"\"" } else { "" }, &quoted(plain, shell)]);
            }
            out.push_str(&escaped(&piece.as_bytes()[plain.len()..]));
        }
        out.push_str(&escaped(chunk.invalid()));
    }
    if out.is_empty() { "''".to_owned() } else { out }
}

fn words<W: AsRef<OsStr>>(all: impl IntoIterator<Item = W>, shell: Shell) -> String {
    all.into_iter().map(|text| word(text.as_ref(), shell)).collect::<Vec<_>>().join(" ")
}

/// The variables that an outer program's `run` exported.
pub(super) fn stale(snapshot: &Snapshot) -> impl Iterator<Item = &OsStr> {
    let is_ours = |name: &&OsStr| {
        name.as_encoded_bytes().starts_with(b"opt_")
            || ["underlay_command", "underlay_chain", "underlay_unknown", "UNDERLAY_RESULT"]
                .iter()
                .any(|ours| name == ours)
    };
    snapshot.vars.iter().map(|(name, _)| &**name).filter(is_ours)
}

pub(super) fn assignments(values: &Values, shell: Shell, snapshot: &Snapshot) -> String {
    let mut out = String::new();
    // Unsetting them also keeps the new values from being exported.
    for name in stale(snapshot)
        .filter_map(OsStr::to_str)
        .filter(|name| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_'))
    {
        let _ =
            writeln!(out, "{} {name}", if shell == Shell::Fish { "set -e -g" } else { "unset" });
    }
    for (name, items, list) in values.variables() {
        let text = if items.is_empty() && !list { "''".to_owned() } else { words(items, shell) };
        let _ = match (shell, list) {
            (Shell::Fish, _) => writeln!(out, "set -g {name} {text}"),
            (_, true) => writeln!(out, "{name}=({text})"),
            (_, false) => writeln!(out, "{name}={text}"),
        };
    }
    out
}

/// Ends the script with `status`.
pub(super) fn exit(status: i32, shell: Shell) -> String {
    match shell {
        // In fish, `exit` leaves only the code that is being sourced.
        Shell::Fish => {
            format!("status is-interactive; or exec /bin/sh -c 'exit {status}'\nexit {status}\n")
        }
        _ => format!("exit {status}\n"),
    }
}

/// Prints an answer and ends the script. Only the script can tell whether it writes to a terminal.
pub(super) fn answer(answer: &Error, shell: Shell, snapshot: &Snapshot) -> String {
    let plain = print(&answer.to_bytes(), shell);
    let is = |name: &str, value: &str| snapshot.get(name).is_some_and(|known| known == value);
    let coloured = answer.in_colour().filter(|_| snapshot.get("NO_COLOR").is_none());
    let code = match coloured.map(|text| print(text.as_bytes(), shell)) {
        Some(coloured) if snapshot.get("CLICOLOR_FORCE").is_some() => coloured,
        _ if snapshot.get("TERM").is_none() || is("TERM", "dumb") || is("CLICOLOR", "0") => plain,
        Some(coloured) if shell == Shell::Fish => {
            format!("if test -t 1\n{coloured}else\n{plain}end\n")
        }
        Some(coloured) => format!("if [ -t 1 ]; then\n{coloured}else\n{plain}fi\n"),
        None => plain,
    };
    code + &exit(0, shell)
}

fn print(output: &[u8], shell: Shell) -> String {
    #[cfg(unix)]
    let output = <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(output);
    #[cfg(not(unix))]
    let output = &std::ffi::OsString::from(&*String::from_utf8_lossy(output));
    format!("printf '%s' {}\n", word(output, shell))
}

/// Replaces the script with a plug-in.
pub(super) fn exec<'a>(
    variables: impl Iterator<Item = (&'a OsStr, &'a OsStr)>,
    line: &[&OsStr],
    shell: Shell,
) -> String {
    let export = |(name, value): (&OsStr, &OsStr)| match shell {
        Shell::Fish => format!("set -g -x {}\n", words([name, value], shell)),
        _ => format!(
            "export {}\n",
            word(&[name.to_owned(), value.to_owned()].join(OsStr::new("=")), shell)
        ),
    };
    format!("{}exec {}\n", variables.map(export).collect::<String>(), words(line, shell))
}

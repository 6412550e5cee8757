//! Code for a script to evaluate. Every value in it is one literal word.

use std::ffi::OsStr;
use std::fmt::Write as _;
use std::io::IsTerminal as _;

use super::values::{Values, Variable};
use crate::base::shell::Shell;
use crate::base::shell::quoted;
use crate::base::text;
use crate::{Error, Snapshot};

/// Bytes that are not text, or that a terminal would act on, are written as escapes.
fn word(text: &OsStr, shell: Shell) -> String {
    let escaped = |bytes: &[u8]| -> String {
        bytes
            .iter()
            .map(|byte| match shell {
                Shell::Fish => format!("\\X{byte:02x}"),
                Shell::Sh => format!("\"$(printf '\\{byte:03o}')\""),
                _ => format!("$'\\x{byte:02x}'"),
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
            || [
                "underlay_command",
                "underlay_chain",
                "underlay_unknown",
                "underlay_given",
                "UNDERLAY_RESULT",
            ]
            .iter()
            .any(|ours| name == ours)
    };
    snapshot.vars.iter().map(|(name, _)| &**name).filter(is_ours)
}

/// Sets the variables, and with a `call` prefix ends by calling the command's function.
pub(super) fn result(
    values: &Values,
    shell: Shell,
    call: Option<&str>,
    snapshot: &Snapshot,
) -> Result<String, Error> {
    let mut out = String::new();
    // Unsetting them also keeps the new values from being exported.
    for name in stale(snapshot).filter_map(OsStr::to_str).filter(|name| text::is_ascii_word(name)) {
        let _ =
            writeln!(out, "{} {name}", if shell == Shell::Fish { "set -e -g" } else { "unset" });
    }
    out += &assignments(values.variables(), shell)?;
    if shell == Shell::Sh {
        let _ = writeln!(out, "set -- {}", words(values.positionals(), shell));
    }
    Ok(out + &call.map(|prefix| calls(values, prefix, shell)).transpose()?.unwrap_or_default())
}

fn assignments(variables: Vec<Variable>, shell: Shell) -> Result<String, Error> {
    let mut out = String::new();
    for Variable { name, words: items, list, positional } in variables {
        let has_newline = |item: &std::ffi::OsString| item.as_encoded_bytes().contains(&b'\n');
        if shell == Shell::Sh && list && !positional && items.iter().any(has_newline) {
            return Err(Error::value(format_args!(
                "an item of {name} holds a newline, but in sh a list is one item a line"
            )));
        }
        let _ = match (shell, list) {
            (Shell::Fish, true) => writeln!(out, "set -g {name} {}", words(items, shell)),
            (Shell::Fish, false) => {
                writeln!(out, "set -g {name} {}", word(&items.join(OsStr::new("\n")), shell))
            }
            (Shell::Bash | Shell::Zsh, true) => writeln!(out, "{name}=({})", words(items, shell)),
            _ => writeln!(out, "{name}={}", word(&items.join(OsStr::new("\n")), shell)),
        };
    }
    Ok(out)
}

/// Calls the command's function, or that of each link of a chain with the link's own variables.
/// Nothing is called unless every function is there.
fn calls(values: &Values, prefix: &str, shell: Shell) -> Result<String, Error> {
    let links = if values.chain.is_empty() { std::slice::from_ref(values) } else { &values.chain };
    let (mut checks, mut steps) = (String::new(), Vec::new());
    for link in links {
        let parts = std::iter::once(prefix.strip_suffix('_').unwrap_or(prefix))
            .chain(link.command.iter().map(String::as_str));
        let function =
            parts.collect::<Vec<_>>().join("_").replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let command = Some(link.command.join(" "))
            .filter(|path| !path.is_empty())
            .map(|path| format!(" for the command '{path}'"));
        let fault = format!(
            "error: the script has no function {function}{}; define it above the eval",
            command.unwrap_or_default()
        );
        let stop =
            format!("printf '%s\\n' {} >&2\n{}", word(fault.as_ref(), shell), exit(127, shell));
        checks += &match shell {
            Shell::Fish => format!("if not functions -q {function}\n{stop}end\n"),
            Shell::Sh => {
                format!("if [ \"$(command -v {function})\" != {function} ]; then\n{stop}fi\n")
            }
            _ => format!("if ! typeset -f {function} >/dev/null; then\n{stop}fi\n"),
        };
        let mut own = if values.chain.is_empty() { Vec::new() } else { link.variables() };
        own.retain(|variable| !matches!(&*variable.name, "underlay_chain" | "underlay_unknown"));
        steps.push(format!(
            "{}{function} {}\n",
            assignments(own, shell)?,
            words(link.positionals(), shell)
        ));
    }
    // `function || exit` would turn `set -e` off inside the function.
    let stop_on_failure = match shell {
        Shell::Fish => {
            concat!(
                "set -g underlay_status $status\nif test $underlay_status != 0\n",
                "status is-interactive; or exec /bin/sh -c \"exit $underlay_status\"\n",
                "exit $underlay_status\nend\n"
            )
        }
        _ => "underlay_status=$?\n[ \"$underlay_status\" = 0 ] || exit \"$underlay_status\"\n",
    };
    Ok(checks + &steps.join(stop_on_failure))
}

/// Ends the script with `status`.
pub(super) fn exit(status: i32, shell: Shell) -> String {
    match shell {
        // In fish, `exit` leaves only the code that is being sourced.
        Shell::Fish => {
            format!("status is-interactive; or exec /bin/sh -c 'exit {status}'\nexit {status}\n")
        }
        // A script that is sourced at a prompt must not close the user's shell.
        _ if std::io::stderr().is_terminal() => {
            format!("case $- in *i*) return {status} 2>/dev/null ;; esac\nexit {status}\n")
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

//! TAB completion. A short script sends the raw line, and all the work is done here.
//!
//! `request` reads what the script sent, and `split` divides the half-typed line into words. Pass 1
//! then reads those words as it would for a run. `expected` says what may stand at the cursor, as a
//! list of `Candidate`s. `matching` keeps those that fit the typed word, and `reply` writes them in
//! the form that the shell's script expects. `script`, `fixed` and `install` make the scripts.
//!
//! Installed scripts outlive releases, so the meaning of version 1 of the request and of the reply
//! is fixed. docs/architecture.md states both.

pub(crate) mod candidate;
pub(crate) mod engine;
mod expected;
mod fixed;
mod install;
mod keys;
mod matching;
mod powershell;
mod relay;
mod reply;
mod request;
pub(crate) mod script;
pub(crate) mod split;
pub(crate) mod values;

use std::ffi::OsString;

pub(crate) use self::candidate::Candidate;
use self::candidate::keep;
pub(crate) use self::request::{FLAG, Request, is_request};
use super::Answer;
use crate::base::error::Diagnostics;
use crate::base::process;
use crate::base::shell::{self, Shell};
use crate::definition::plugins::Plugin;
use crate::definition::{Program, has_short, joined};
use crate::layers::{self, Layers, Pipes, host};
use crate::sniff::{self, Ask, Extent, Line, Route};
use crate::{Error, Snapshot};

/// This text is in every script of ours, so that `--install` can tell ours from anybody else's.
const MARK: &str = "made by Underlay";

/// The functions that answer TAB and `completions`. A program that does not name them does not link
/// them.
#[derive(Clone, Copy)]
pub(crate) struct Answers {
    pub(crate) reply: fn(&mut Program, &Snapshot) -> String,
    pub(crate) command:
        fn(&mut Program, &Route, &Layers<'_>, &mut Diagnostics) -> Result<Answer, Error>,
}

pub(crate) const ANSWERS: Answers = Answers { reply, command: script::answer };

/// The reply to a line that [`is_request`].
fn reply(program: &mut Program, snapshot: &Snapshot) -> String {
    Request::read(snapshot)
        .and_then(|request| reply_to(program, &request, snapshot))
        .unwrap_or_default()
}

fn reply_to(program: &mut Program, request: &Request, process: &Snapshot) -> Option<String> {
    if let Some(reply) = request.shells_own() {
        return Some(reply);
    }
    let snapshot = &request.snapshot;
    let skipped = usize::from(program.root().is_no_binary_name_set());
    let typed = request.words.get(skipped..)?;
    let cursor = OsString::from(request.cursor());
    // The cursor's word is half typed, so a harmless one keeps its place. It may be an option's value.
    let stand_in =
        if request.cursor().starts_with('-') { None } else { Some(OsString::from("\0")) };
    let whole = [typed, stand_in.as_slice(), &request.after].concat();
    let tail = whole.len() - typed.len();
    let mut diagnostics = Diagnostics::default();
    let (reading, layers) =
        layers::read_line(program, whole, Pipes::Skip, snapshot, &mut diagnostics).ok()?;
    // An alias is expanded only if it stands before the cursor.
    let before = if reading.words.ends_with(&request.after) && !reading.words.starts_with(typed) {
        &reading.words[..reading.words.len().saturating_sub(tail)]
    } else {
        typed
    };
    let words = [before, &[cursor]].concat();
    let layers = &layers;
    let line = sniff::walk(program, &words, snapshot, Extent::BeforeCursor).ok()?;
    if let Ask::Plugin(mut plugin) = line.ask {
        host::hand_over(program, &joined(&line.route.path, &plugin.name), &mut plugin, layers)
            .ok()?;
        return request.forwarded(&mut plugin);
    }
    if program.choices.restarts_for_completer
        && may_need_a_completer(program, &line, request.cursor())
        && let Some(reply) = relay::reply(request, process)
    {
        return Some(reply);
    }
    let mut found = expected::at(program, &line, request, layers);
    let implied = sniff::walk(program, &words, snapshot, Extent::IntoImplied)
        .ok()
        .filter(|implied| implied.route.path != line.route.path);
    if let Some(implied) = implied.filter(|_| {
        !matches!(line.at.pending, sniff::Pending::Option(_) | sniff::Pending::Added(_))
    }) {
        let mut more = expected::at(program, &implied, request, layers);
        keep(&mut more, &mut |candidate| {
            !request.cursor().is_empty() || !candidate.word.starts_with('-')
        });
        found.append(&mut more);
    }
    Some(request.reply(found))
}

/// Whether `word` could be the value of an argument that has a completer of the program's own.
fn may_need_a_completer(program: &Program, line: &Line, word: &str) -> bool {
    let is_attached = word.starts_with('-') && word.contains('=');
    let could_take_it = |arg: &clap::Arg| match line.at.pending_option() {
        _ if is_attached => true,
        _ if word.starts_with("--") => false,
        _ if word.starts_with('-') => {
            word.char_indices().any(|(at, c)| has_short(arg, c) && at + c.len_utf8() < word.len())
        }
        Some(id) => arg.get_id() == id,
        None => arg.is_positional(),
    };
    program
        .command(&line.route.path)
        .get_arguments()
        .any(|arg| could_take_it(arg) && engine::has_completer(arg))
}

impl Request {
    /// The reply that leaves completion to the shell, if the cursor is not on one of the program's
    /// arguments.
    pub(crate) fn shells_own(&self) -> Option<String> {
        let files = || values::files(self.cursor(), clap::ValueHint::AnyPath, &self.snapshot);
        match self.before.last.redirected {
            true => Some(self.reply(files())),
            false => (self.before.opaque || self.words.is_empty()).then(|| self.reply(Vec::new())),
        }
    }

    /// Asks a plug-in for the reply, if the plug-in is known to understand the request. Any other
    /// plug-in would take the request for work to do.
    fn forwarded(&self, plugin: &mut Plugin) -> Option<String> {
        if !process::mentions(&plugin.file, &[FLAG, " /// underlay", "env -S underlay run"]) {
            return Some(self.reply(values::files(
                self.cursor(),
                clap::ValueHint::AnyPath,
                &self.snapshot,
            )));
        }
        let syntax = if self.shell == Shell::Fish { Shell::Fish } else { Shell::Bash };
        let line = |words: &[OsString]| {
            let quoted = |word: &OsString| shell::quoted(&word.to_string_lossy(), syntax);
            words.iter().map(quoted).collect::<Vec<_>>().join(" ")
        };
        let last = self.before.raw_last(self.field("before"));
        let before = format!("before=plug-in {} {last}", line(&plugin.args));
        let after = format!("after= {}", line(&self.after));
        plugin.args = vec![FLAG.into(), "1".into(), before.into(), after.into()];
        for (name, value) in &self.fields {
            if !matches!(&**name, "before" | "after" | "whole" | "context" | "alias") {
                plugin.args.push(format!("{name}={value}").into());
            }
        }
        plugin.launcher.output_in_time(plugin)
    }
}

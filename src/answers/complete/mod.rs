//! TAB. A short script sends the raw line, and all the work is done here.
//!
//! Installed scripts outlive releases, so what version 1 of the request and of the reply mean is
//! fixed; docs/completion.md states both.

mod candidate;
pub(crate) mod engine;
mod expected;
mod fixed;
mod install;
mod keys;
mod reply;
pub(crate) mod script;
pub(crate) mod split;
pub(crate) mod values;

use std::ffi::OsString;
use std::path::Path;

pub(crate) use self::candidate::Candidate;
use self::split::{Split, Word};
use crate::Snapshot;
use crate::base::error::Diagnostics;
use crate::base::process;
use crate::base::shell::{self, Shell};
use crate::definition::{Program, joined};
use crate::layers::{self, Pipes, host};
use crate::sniff::{self, Ask, Extent};

/// In every script of ours, so that `--install` replaces nobody else's.
const MARK: &str = "made by Underlay";

pub(crate) const FLAG: &str = "--underlay-complete";

/// What a script asks.
pub(crate) struct Request {
    shell: Shell,
    fields: Vec<(String, String)>,
    /// The line up to the cursor.
    before: Split,
    /// The words before the cursor's, from the program's name on.
    pub(crate) words: Vec<OsString>,
    /// The words after the cursor's.
    pub(crate) after: Vec<OsString>,
    /// The process's variables, with those set on the line.
    pub(crate) snapshot: Snapshot,
}

/// Whether the line is a script's request. It must then get a reply, however empty, and never a run.
pub(crate) fn is_request(snapshot: &Snapshot) -> bool {
    snapshot.args.get(1).is_some_and(|first| first == FLAG)
}

pub(crate) fn answer(program: &mut Program, snapshot: &Snapshot) -> Option<String> {
    is_request(snapshot).then(|| {
        Request::read(snapshot).and_then(|request| reply_to(program, &request)).unwrap_or_default()
    })
}

fn reply_to(program: &mut Program, request: &Request) -> Option<String> {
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
    let whole: Vec<OsString> =
        typed.iter().cloned().chain(stand_in).chain(request.after.iter().cloned()).collect();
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
    let words: Vec<OsString> = before.iter().cloned().chain([cursor]).collect();
    let layers = &layers;
    let line = sniff::walk(program, &words, snapshot, Extent::BeforeCursor).ok()?;
    if let Ask::Plugin { name, file, args } = &line.ask {
        let command =
            host::plugin_command(program, &joined(&line.route.path, name), file, layers).ok()?;
        return request.forwarded(command, file, args);
    }
    let mut found = expected::at(program, &line, request, layers);
    let implied = sniff::walk(program, &words, snapshot, Extent::IntoImplied)
        .ok()
        .filter(|implied| implied.route.path != line.route.path);
    if let Some(implied) = implied.filter(|_| {
        !matches!(line.at.pending, sniff::Pending::Option(_) | sniff::Pending::Added(_))
    }) {
        let more = expected::at(program, &implied, request, layers);
        found.extend(
            more.into_iter().filter(|candidate| {
                !request.cursor().is_empty() || !candidate.word.starts_with('-')
            }),
        );
    }
    Some(request.reply(found))
}

impl Request {
    pub(crate) fn read(snapshot: &Snapshot) -> Option<Self> {
        let [_, _, version, fields @ ..] = &snapshot.args[..] else { return None };
        let field = |field: &OsString| {
            field
                .to_string_lossy()
                .split_once('=')
                .map(|(name, value)| (name.to_owned(), value.to_owned()))
        };
        let fields: Vec<(String, String)> =
            fields.iter().filter_map(field).filter(|_| version == "1").collect();
        let get = |name: &str| {
            fields.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
        };
        let shell = Shell::named(get("shell")?)?;
        let variable =
            |name: &str| snapshot.get(name).map(|value| value.to_string_lossy().into_owned());
        let split =
            |text: &str, cursor: usize| split::split(text, cursor, shell == Shell::Fish, &variable);

        let text = get("before")?;
        let before = split(text, text.len());
        let whole = get("whole")
            .map_or_else(|| format!("{text}{}", get("after").unwrap_or_default()), str::to_owned);
        let whole = split(&whole, text.len());
        let context =
            get("context").map(|context| split(context, context.len()).words).unwrap_or_default();
        let mut snapshot = snapshot.clone();
        for (name, value) in context
            .iter()
            .map_while(assignment)
            .chain(before.words.iter().map_while(assignment))
            .flatten()
        {
            let value = snapshot
                .expand_home(Path::new(value))
                .filter(|_| value.starts_with('~'))
                .map_or_else(|| value.into(), OsString::from);
            snapshot = snapshot.var(name, value);
        }
        let start = before.words.iter().map_while(assignment).count();
        let texts = |words: &mut dyn Iterator<Item = &Word>| {
            words.map(|word| OsString::from(&word.text)).collect()
        };
        let last = Some(&whole.last).filter(|word| !word.text.is_empty() && !word.redirected);
        // With the cursor between two words, the next one is not the cursor's.
        let on_a_word = !before.last.text.is_empty() || before.quote != split::Quote::None;
        let after = texts(
            &mut whole.words.iter().chain(last).skip(before.words.len() + usize::from(on_a_word)),
        );
        Some(Self {
            shell,
            words: texts(&mut before.words[start..].iter()),
            after,
            before,
            snapshot,
            fields,
        })
    }

    fn field(&self, name: &str) -> &str {
        self.fields.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    /// The part of the current word that stands before the cursor.
    pub(crate) fn cursor(&self) -> &str {
        &self.before.last.text
    }

    /// The reply, if the cursor is not on one of the program's arguments.
    pub(crate) fn shells_own(&self) -> Option<String> {
        let files = || values::files(self.cursor(), clap::ValueHint::AnyPath, &self.snapshot);
        match self.before.last.redirected {
            true => Some(self.reply(files())),
            false => (self.before.opaque || self.words.is_empty()).then(|| self.reply(Vec::new())),
        }
    }

    /// Asks a plug-in, if it is known to understand the request. Any other would take it for work to do.
    fn forwarded(
        &self,
        mut command: std::process::Command,
        file: &Path,
        args: &[OsString],
    ) -> Option<String> {
        if !process::mentions(file, &[FLAG, "# /// underlay", "env -S underlay run"]) {
            return Some(self.reply(values::files(
                self.cursor(),
                clap::ValueHint::AnyPath,
                &self.snapshot,
            )));
        }
        let quoted = |word: &OsString| shell::quoted(&word.to_string_lossy(), self.shell);
        let line = |words: &[OsString]| words.iter().map(quoted).collect::<Vec<_>>().join(" ");
        let before =
            format!("before=plug-in {} {}", line(args), self.before.raw_last(self.field("before")));
        let kept = self
            .fields
            .iter()
            .filter(|(name, _)| !matches!(&**name, "before" | "after" | "whole" | "context"));
        command
            .args([FLAG, "1", &before, &format!("after= {}", line(&self.after))])
            .args(kept.map(|(name, value)| format!("{name}={value}")));
        process::output_in_time(command)
    }
}

/// `Some` for each word that may stand before the program's name, with the variable if it sets one.
fn assignment(word: &Word) -> Option<Option<(&str, &str)>> {
    let is_name = |name: &str| {
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    match word.text.split_once('=') {
        Some((name, value)) if is_name(name) => Some(Some((name, value))),
        _ => matches!(
            &*word.text,
            "env" | "command" | "exec" | "not" | "and" | "or" | "if" | "then" | "do" | "!" | "{"
        )
        .then_some(None),
    }
}

//! What a script asks, read from the program's arguments.

use std::ffi::OsString;
use std::path::Path;

use super::split::{self, Split, Word};
use super::{powershell, relay};
use crate::Snapshot;
use crate::base::shell::Shell;
use crate::base::text;

pub(crate) const FLAG: &str = "--underlay-complete";

pub(crate) struct Request {
    pub(super) shell: Shell,
    pub(super) fields: Vec<(String, String)>,
    /// The line up to the cursor.
    pub(super) before: Split,
    /// The words before the cursor's, from the program's name on.
    pub(crate) words: Vec<OsString>,
    /// The words after the cursor's.
    pub(crate) after: Vec<OsString>,
    /// The process's variables, with those set on the line.
    pub(crate) snapshot: Snapshot,
}

/// Whether the line is a script's request. It must then get a reply, however empty, and never a run.
pub(crate) fn is_request(snapshot: &Snapshot) -> bool {
    // A wrapper that passes on `"$*"` makes one word of it.
    let is_joined =
        |word: &OsString| word.as_encoded_bytes().starts_with(b"--underlay-complete 1 shell=");
    start(&snapshot.args).is_some()
        || snapshot.args.iter().any(is_joined)
        || relay::received(snapshot).is_some()
}

/// Where the request starts. A wrapper may have put words of its own before it.
fn start(args: &[OsString]) -> Option<usize> {
    let names_shell = |word: &OsString| word.as_encoded_bytes().starts_with(b"shell=");
    (1..args.len())
        .find(|at| args[*at] == FLAG && (*at == 1 || args.get(at + 2).is_some_and(names_shell)))
}

impl Request {
    pub(crate) fn read(snapshot: &Snapshot) -> Option<Self> {
        let relayed = relay::received(snapshot);
        let args = relayed.as_ref().unwrap_or(&snapshot.args);
        let ([_, wrapped @ ..], [_, version, fields @ ..]) = args.split_at(start(args)?) else {
            return None;
        };
        let (words, mut fields, mut spans) = (fields, Vec::new(), Vec::new());
        for word in words.iter().filter(|_| version == "1") {
            match word.to_string_lossy().split_once('=') {
                Some(("span", span)) => spans.push(from_nushell(span)),
                // Elvish sends its words with their quotes removed, and an empty one for a word not yet begun.
                Some(("arg", "")) if words.last().is_some_and(|last| std::ptr::eq(last, word)) => {
                    spans.push(String::new())
                }
                Some(("arg", word)) => spans.push(shell_words::quote(word).into_owned()),
                Some(("line", text)) => {
                    let line =
                        powershell::Line::read(&crate::base::text::percent_decoded(text), snapshot);
                    let parts = [
                        ("before", line.posix()),
                        ("kept", line.kept),
                        ("replaced", line.replaced),
                    ];
                    fields.extend(parts.map(|(name, value)| (name.to_owned(), value)));
                }
                Some(("rest", text)) => {
                    let text = crate::base::text::percent_decoded(text);
                    let gap = if text.starts_with(char::is_whitespace) { " " } else { "" };
                    fields.push((
                        "after".to_owned(),
                        gap.to_owned() + &powershell::Line::read(&text, snapshot).posix(),
                    ));
                }
                Some((name, value)) => fields.push((name.to_owned(), value.to_owned())),
                None => {}
            }
        }
        if !spans.is_empty() {
            fields.push(("before".to_owned(), spans.join(" ")));
        }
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
        let words_of = |name: &str| {
            let text = format!("{} ", get(name).unwrap_or_default());
            split(&text, text.len()).words
        };
        let (context, alias) = (words_of("context"), words_of("alias"));
        let mut snapshot = snapshot.clone();
        for words in [&context, &before.words, &alias] {
            assign(words, &mut snapshot);
        }
        let (mut words, expansion) = (command_of(&before.words), command_of(&alias));
        if let [name, rest @ ..] = &words[..] {
            let (name, more) = expansion.split_first().unwrap_or((name, &[]));
            words = [std::slice::from_ref(name), wrapped, more, rest].concat();
        }
        let last = Some(&whole.last).filter(|word| !word.text.is_empty() && !word.redirected);
        // With the cursor between two words, the next one is not the cursor's.
        let on_a_word = !before.last.text.is_empty() || before.quote != split::Quote::None;
        let after =
            whole.words.iter().chain(last).skip(before.words.len() + usize::from(on_a_word));
        let after = after.map(|word| OsString::from(&word.text)).collect();
        Some(Self { shell, words, after, before, snapshot, fields })
    }

    pub(super) fn field(&self, name: &str) -> &str {
        self.fields.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    /// The part of the current word that stands before the cursor.
    pub(crate) fn cursor(&self) -> &str {
        &self.before.last.text
    }
}

/// Sets the variables that `words` start with.
#[inline(never)]
fn assign(words: &[Word], snapshot: &mut Snapshot) {
    for (name, value) in words.iter().map_while(assignment).flatten() {
        let at_home = snapshot.expand_home(Path::new(value)).filter(|_| value.starts_with('~'));
        snapshot.set(name.into(), at_home.map_or_else(|| value.into(), OsString::from));
    }
}

/// `words` from the program's name on.
fn command_of(words: &[Word]) -> Vec<OsString> {
    words
        .iter()
        .skip_while(|word| assignment(word).is_some())
        .map(|word| OsString::from(&word.text))
        .collect()
}

/// `Some` for each word that may stand before the program's name, with the variable if it sets one.
fn assignment(word: &Word) -> Option<Option<(&str, &str)>> {
    const PREFIXES: [&str; 13] = [
        "env", "command", "exec", "sudo", "doas", "not", "and", "or", "if", "then", "do", "!", "{",
    ];
    let is_name = |name: &str| !name.is_empty() && text::is_ascii_word(name);
    match word.text.split_once('=') {
        Some((name, value)) if is_name(name) => Some(Some((name, value))),
        _ => PREFIXES.contains(&&*word.text).then_some(None),
    }
}

/// A word of nushell as a POSIX shell would have it. Only its double quotes know escapes.
fn from_nushell(span: &str) -> String {
    let (mut word, mut quote, mut chars) = (String::new(), None, span.trim_start().chars());
    while let Some(c) = chars.next() {
        match (quote, c) {
            (None, '"' | '\'' | '`') => quote = Some(c),
            (Some(open), _) if c == open => quote = None,
            (Some('"'), '\\') => word.extend(chars.next()),
            _ => word.push(c),
        }
    }
    if span.trim().is_empty() { word } else { shell_words::quote(&word).into_owned() }
}

//! PowerShell's side of TAB: its half-typed line as a POSIX shell would have it, and the reply.
//!
//! Text travels percent-encoded in both directions, since Windows PowerShell drops the quotes in a
//! program's arguments and reads its output in the console's code page.

use std::fmt::Write as _;

use super::{Candidate, Request};
use crate::Snapshot;
use crate::base::shell::{self, POWERSHELL_QUOTES, Shell};
use crate::base::text;

const DOUBLE_QUOTES: [char; 4] = ['"', '“', '”', '„'];

/// A line of PowerShell up to some point.
#[derive(Default)]
pub(super) struct Line {
    words: Vec<String>,
    /// The word that the text ends in, if it ends in one.
    last: Option<String>,
    /// The start of `last` that PowerShell does not replace. It ends at a comma outside quotes.
    pub(super) kept: String,
    /// The rest of `last`, as it was typed.
    pub(super) replaced: String,
}

impl Line {
    /// Splits `text` into words. Nothing is run: only `$HOME` and `$env:NAME` are looked up.
    pub(super) fn read(text: &str, snapshot: &Snapshot) -> Self {
        let (mut line, mut quotes, mut depth) = (Self::default(), &[][..], 0_usize);
        let (mut rest, mut replaced) = (text, text);
        while let Some(c) = take(&mut rest) {
            if quotes.is_empty() && depth == 0 && c.is_whitespace() {
                line.words.extend(line.last.take());
                (line.kept, replaced) = (String::new(), rest);
                continue;
            }
            let word = line.last.get_or_insert_default();
            match c {
                _ if quotes.contains(&c) && rest.starts_with(quotes) => {
                    word.extend(take(&mut rest))
                }
                _ if quotes.contains(&c) => quotes = &[],
                _ if quotes == POWERSHELL_QUOTES => word.push(c),
                '`' => word.extend(take(&mut rest)),
                '$' => word.push_str(&variable(&mut rest, snapshot)),
                _ if !quotes.is_empty() => word.push(c),
                _ if POWERSHELL_QUOTES.contains(&c) => quotes = &POWERSHELL_QUOTES,
                _ if DOUBLE_QUOTES.contains(&c) => quotes = &DOUBLE_QUOTES,
                _ => {
                    word.push(c);
                    match c {
                        '(' | '{' => depth += 1,
                        ')' | '}' => depth = depth.saturating_sub(1),
                        ',' if depth == 0 => (line.kept, replaced) = (word.clone(), rest),
                        _ => {}
                    }
                }
            }
        }
        Self { replaced: replaced.to_owned(), ..line }
    }

    /// The words in the syntax of a POSIX shell. A line that ends in a space still does.
    pub(super) fn posix(&self) -> String {
        let quoted = |word: &String| shell::quoted(word, Shell::Bash);
        let words: String = self.words.iter().map(|word| quoted(word) + " ").collect();
        words + &self.last.as_ref().map(quoted).unwrap_or_default()
    }
}

fn take(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// Takes the name after a `$` off `rest`, and gives its value. An unknown one stays as it is typed.
fn variable(rest: &mut &str, snapshot: &Snapshot) -> String {
    let end = rest.find(|c: char| !text::is_letter_or(c, "_:") || c == ' ').unwrap_or(rest.len());
    let name = &rest[..end];
    *rest = &rest[end..];
    let value = match name.split_once(':') {
        Some((scope, name)) if scope.eq_ignore_ascii_case("env") => snapshot.get(name),
        _ => snapshot.home().filter(|_| name.eq_ignore_ascii_case("home")).map(AsRef::as_ref),
    };
    value.map_or_else(|| format!("${name}"), |value| value.to_string_lossy().into_owned())
}

fn encoded(text: &str) -> String {
    let mut out = String::new();
    for byte in text.bytes() {
        let _ = match byte {
            b' '..=b'~' if byte != b'%' => out.write_char(byte.into()),
            _ => write!(out, "%{byte:02X}"),
        };
    }
    out
}

/// Whether PowerShell hands `word` to a program as it stands. It splits `-a.b` and `-a:b` in two.
fn is_plain(word: &str) -> bool {
    let is_short = word.starts_with('-') && !word.starts_with("--");
    let marks = if is_short { "-_/+=" } else { "-_/+=~.:\\" };
    word.chars().all(|c| c.is_alphanumeric() || marks.contains(c))
}

impl Request {
    /// Writes a line for each candidate: the text to insert, the label and the tooltip. PowerShell
    /// refuses an empty one of those, and offers files if there is no line.
    pub(super) fn powershell(&self, found: &[Candidate], out: &mut String) {
        let mut row = |inserted: &str, label: &str, tooltip: &str| {
            let cells = [inserted, label, tooltip]
                .map(|cell| encoded(if cell.is_empty() { " " } else { cell }));
            let _ = writeln!(out, "{}", cells.join("\t"));
        };
        let mut is_empty = true;
        for candidate in found {
            let Some(word) = candidate.word.strip_prefix(self.field("kept")) else { continue };
            let word = if is_plain(word) { word.to_owned() } else { self.quoted(word) };
            let ending = if candidate.open { "" } else { " " };
            row(&(word + ending), &candidate.label(), &candidate.description(self.columns()));
            is_empty = false;
        }
        if is_empty {
            row(self.field("replaced"), "", "");
        }
    }
}

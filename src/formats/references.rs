//! What `$NAME` and Docker Compose's `${…}` forms stand for in a value of a `.env` file, and
//! `${…}` in a value of a config file.
//!
//! A warning from here never quotes the value, which may be a secret.

use super::document::EntryId;
use super::{Document, Environment, LineError, MOST_BYTES, MOST_LEVELS};
use crate::Snapshot;
use crate::base::{secret, text};

/// Stands for a `$` that was escaped. No file can hold a NUL.
pub(super) const LITERAL_DOLLAR: char = '\0';

pub(super) const TOO_LARGE: &str = "the variables expand past the limit of 16 MiB";

const TWO_DOLLARS: &str = "`$$` is kept as two characters, though Docker Compose reads it as one; put the value in single quotes";
const UNSET_BARE: &str = "a $NAME that is not set is kept as text, though Docker Compose leaves it out; put the value in single quotes";
const UNSET_BRACED: &str =
    "a ${NAME} that this file does not set above is empty; single quotes keep it as text";
const MALFORMED: &str =
    "a `${` that starts no known form is kept as text; put the value in single quotes";
const NO_FORM: &str = "a `${` starts no known form; write `$${` to keep it as text";
const UNREADABLE: &str = "the value names a real variable, which a file that was only found may not read; name the file with --config to allow that";

/// What the file has set a name to above, and the warning that came with that value.
pub(super) type Above<'a> = &'a dyn Fn(&str) -> Option<(&'a str, Option<&'static str>)>;

/// The kind of file that a value is from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// `$NAME` is a reference too, and one that is not set is a warning.
    Dotenv,
    /// Only `${…}` is a reference, `$${` escapes it, and one that is not set is an error.
    Config,
}

pub(super) struct Expander<'a> {
    pub(super) dialect: Dialect,
    pub(super) above: Above<'a>,
    pub(super) environment: Environment<'a>,
    /// How many bytes the file has expanded to so far.
    pub(super) size: usize,
    /// The first thing that another reader of the file would read differently.
    pub(super) warning: Option<&'static str>,
    /// Whether a variable with the name of a secret has been read.
    pub(super) has_secret: bool,
}

/// Expands the references in the values of `entries`, and in all that those hold.
pub(crate) fn expand_values(
    document: &mut Document,
    mut entries: Vec<EntryId>,
    snapshot: &Snapshot,
) -> Result<(), LineError> {
    entries.reverse();
    while let Some(id) = entries.pop() {
        let entry = document.entry(id);
        let start = entries.len();
        entries.extend(entry.children().map(|child| child.id));
        entries[start..].reverse();
        if !entry.text().contains("${") {
            continue;
        }
        let mut expander = Expander {
            dialect: Dialect::Config,
            above: &|_| None,
            environment: Environment { snapshot: Some(snapshot), is_readable: true },
            size: document.bytes(),
            warning: None,
            has_secret: false,
        };
        let mut text = String::new();
        expander
            .write(entry.text(), &mut text)
            .map_err(|cause| LineError::new(entry.line(), cause))?;
        document.replace_text(id, &text);
        if expander.has_secret {
            document.mark_secret(id);
        }
    }
    Ok(())
}

/// The parts of `${NAME:-other}`.
struct Braced<'t> {
    name: &'t str,
    /// Whether the form has a colon, with which an empty value counts as unset.
    has_colon: bool,
    /// One of `-`, `+` and `?`, with the text after it.
    operation: Option<(char, &'t str)>,
    /// What follows the closing brace.
    rest: &'t str,
}

impl<'a> Expander<'a> {
    pub(super) fn expand(&mut self, text: &str) -> Result<String, String> {
        let mut out = String::new();
        self.write(text, &mut out)?;
        Ok(out.replace(LITERAL_DOLLAR, "$"))
    }

    fn write(&mut self, mut rest: &str, out: &mut String) -> Result<(), String> {
        while let Some((before, after)) = rest.split_once('$') {
            out.push_str(before);
            let (name, after_name) = leading_name(after);
            rest = if self.dialect == Dialect::Config && !after.starts_with('{') {
                let escaped = after.strip_prefix("${");
                out.push_str(if escaped.is_some() { "${" } else { "$" });
                escaped.unwrap_or(after)
            } else if let Some(after_both) = after.strip_prefix('$') {
                self.keep("$$", TWO_DOLLARS, out);
                after_both
            } else if let Some(inside) = after.strip_prefix('{') {
                match Braced::read(inside) {
                    Some(braced) => self.write_braced(&braced, out).map(|()| braced.rest)?,
                    None if self.dialect == Dialect::Config => return Err(NO_FORM.to_owned()),
                    // Looking for more forms after an unclosed one would take quadratic time.
                    None => {
                        self.keep(&rest[before.len()..], MALFORMED, out);
                        ""
                    }
                }
            } else if name.starts_with(|c: char| !c.is_ascii_digit()) {
                match self.value_of(name) {
                    Some(value) => out.push_str(value),
                    None => self.keep(&format!("${name}"), UNSET_BARE, out),
                }
                after_name
            } else {
                out.push('$');
                after
            };
            if self.size + out.len() > MOST_BYTES {
                return Err(TOO_LARGE.to_owned());
            }
        }
        out.push_str(rest);
        Ok(())
    }

    fn write_braced(&mut self, braced: &Braced<'_>, out: &mut String) -> Result<(), String> {
        let value =
            self.value_of(braced.name).filter(|value| !(braced.has_colon && value.is_empty()));
        match (braced.operation, value) {
            (Some(('-', other)), None) | (Some(('+', other)), Some(_)) => self.write(other, out)?,
            (Some(('?', message)), None) => {
                let note = if self.warning == Some(UNREADABLE) {
                    format!("\n  note: {UNREADABLE}")
                } else {
                    String::new()
                };
                let colon = if message.is_empty() { "" } else { ": " };
                return Err(format!(
                    "{} is required{colon}{}{note}",
                    text::brief(braced.name),
                    text::brief(message)
                ));
            }
            (None, None) if self.dialect == Dialect::Config => {
                let name = text::brief(braced.name);
                return Err(format!("{name} is not set; write ${{{name}:-}} if it may be empty"));
            }
            (None, None) => self.keep("", UNSET_BRACED, out),
            (_, value) => out.push_str(value.unwrap_or_default()),
        }
        Ok(())
    }

    fn keep(&mut self, text: &str, warning: &'static str, out: &mut String) {
        out.push_str(text);
        self.warning.get_or_insert(warning);
    }

    /// The value that `name` stands for. As in Compose and python-dotenv, a real variable is above
    /// the file's own.
    fn value_of(&mut self, name: &str) -> Option<&'a str> {
        let real = self
            .environment
            .snapshot
            .and_then(|snapshot| snapshot.get_even_empty(name.as_ref())?.to_str());
        if real.is_some() && self.environment.is_readable {
            self.has_secret |= secret::is_secret_name(name);
            return real;
        }
        let (own, warning) = (self.above)(name).unzip();
        let differs = real.is_some() && real != own;
        self.warning = self.warning.or(differs.then_some(UNREADABLE)).or(warning.flatten());
        own
    }
}

impl<'t> Braced<'t> {
    /// Reads a braced form. `text` is what follows its `${`.
    fn read(text: &'t str) -> Option<Self> {
        let (name, after) = Some(leading_name(text)).filter(|(name, _)| !name.is_empty())?;
        if let Some(rest) = after.strip_prefix('}') {
            return Some(Self { name, has_colon: false, operation: None, rest });
        }
        let operation = after.strip_prefix(':').unwrap_or(after);
        let (mark, inside) = (operation.chars().next()?, operation.strip_prefix(['-', '+', '?'])?);
        let end = closing_brace(inside)?;
        Some(Self {
            name,
            has_colon: after.starts_with(':'),
            operation: Some((mark, &inside[..end])),
            rest: &inside[end + 1..],
        })
    }
}

/// The offset of the first `}` that closes no `{` in `text`. Compose counts every brace.
fn closing_brace(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, mark) in text.match_indices(['{', '}']) {
        match mark {
            "}" if depth == 0 => return Some(at),
            "}" => depth -= 1,
            _ if depth == MOST_LEVELS => return None,
            _ => depth += 1,
        }
    }
    None
}

fn leading_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len()))
}

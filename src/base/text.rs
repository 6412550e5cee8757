//! Comparing and taking apart names, and making users' text safe to print.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::path::Path;

use super::sort;

fn fold_byte(byte: u8) -> u8 {
    if matches!(byte, b'_' | b'.' | b' ') { b'-' } else { byte.to_ascii_lowercase() }
}

/// The form in which names are compared: letter case and the choice of separator do not matter.
#[inline(never)]
pub(crate) fn fold(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte.is_ascii() && fold_byte(byte) == byte) {
        Cow::Borrowed(name)
    } else {
        Cow::Owned(name.to_lowercase().replace(['_', '.', ' '], "-"))
    }
}

/// Whether two names [`fold`] to the same.
#[inline(never)]
pub(crate) fn eq_option_name(a: &str, b: &str) -> bool {
    match a.bytes().zip(b.bytes()).find(|(a, b)| fold_byte(*a) != fold_byte(*b)) {
        None => a.len() == b.len(),
        Some((one, other)) => !(one.is_ascii() && other.is_ascii()) && fold(a) == fold(b),
    }
}

/// A name with neither letter case nor separators, which is how the names of fields are compared.
pub(crate) fn squash(name: &str) -> String {
    fold(name).replace('-', "")
}

/// Whether two names [`squash`] to the same, as `pool_size` and `poolSize` do.
#[inline(never)]
pub(crate) fn eq_field_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().map(fold_byte).filter(|byte| *byte != b'-')
    }
    if a.is_ascii() && b.is_ascii() { letters(a).eq(letters(b)) } else { squash(a) == squash(b) }
}

/// `name` with a dash before each capital that follows a small letter.
pub(crate) fn split_camel_case(name: &str) -> String {
    let mut spaced = String::with_capacity(name.len());
    for (before, c) in std::iter::once('-').chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_lowercase() && c.is_uppercase()).then_some('-'));
        spaced.push(c);
    }
    spaced
}

/// Whether `name` fits `pattern`, in which `*` stands for any text and `?` for one character.
pub(crate) fn matches(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.chars(), name.chars());
    // After a mismatch only the last `*` need take one more character.
    let mut last_star = None;
    loop {
        match (pattern.next(), &mut last_star) {
            (Some('*'), _) => last_star = Some((pattern.clone(), name.clone())),
            (None, _) if name.as_str().is_empty() => return true,
            (Some(wanted), _) if name.next().is_some_and(|c| c == wanted || wanted == '?') => {}
            (_, Some((after_star, rest))) if !rest.as_str().is_empty() => {
                rest.next();
                (pattern, name) = (after_star.clone(), rest.clone());
            }
            _ => return false,
        }
    }
}

/// Whether the characters of `typed` stand in `word` in their order. Letter case and the choice of
/// `-` or `_` do not matter. No shell matches more than this.
pub(crate) fn is_loosely_in(typed: &str, word: &str) -> bool {
    let fold = |c: char| if c == '_' { '-' } else { c.to_lowercase().next().unwrap_or(c) };
    let mut letters = word.chars().map(fold);
    typed.chars().map(fold).all(|c| letters.any(|letter| letter == c))
}

/// The texts, sorted and each once.
#[inline(never)]
pub(crate) fn distinct(mut names: Vec<String>) -> Vec<String> {
    sort::by(&mut names, String::cmp);
    names.dedup();
    names
}

/// Whether `c` is a letter, a digit or one of `marks`.
#[inline(never)]
pub(crate) fn is_letter_or(c: char, marks: &str) -> bool {
    c.is_alphanumeric() || marks.contains(c)
}

/// Whether `text` has nothing but letters, digits and `marks`.
#[inline(never)]
pub(crate) fn has_only_letters_or(text: &str, marks: &str) -> bool {
    text.chars().all(|c| is_letter_or(c, marks))
}

/// Whether `text` has nothing but ASCII letters, digits and `_`, as the name of a variable has.
pub(crate) fn is_ascii_word(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// Whether `text` could be a key or a command with no quotes around it.
#[inline(never)]
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphanumeric) && has_only_letters_or(text, "-_.")
}

/// Each of `parts` followed by `separator`, as they stand in front of a name.
#[inline(never)]
pub(crate) fn leading(parts: &[impl AsRef<str>], separator: &str) -> String {
    let mut text = String::new();
    for part in parts {
        text += part.as_ref();
        text += separator;
    }
    text
}

/// A name as it stands in an environment variable.
#[inline(never)]
pub(crate) fn to_env_name(name: &str) -> String {
    name.to_uppercase().chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect()
}

/// The name of the flag that undoes `name`.
#[inline(never)]
pub(crate) fn opposite(name: &str) -> String {
    name.strip_prefix("no-").map_or_else(|| format!("no-{name}"), str::to_owned)
}

/// Reads true/false, yes/no, on/off and 1/0, in any letter case.
#[inline(never)]
pub(crate) fn boolean(text: &str) -> Option<bool> {
    let text = text.trim();
    let among = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    among(["true", "yes", "on", "1"])
        .then_some(true)
        .or(among(["false", "no", "off", "0"]).then_some(false))
}

/// Whether `text` is a Windows path whose first backslash was taken for an escape.
pub(crate) fn is_mangled_path(text: &str) -> bool {
    matches!(text.as_bytes(), [drive, b':', next, ..] if drive.is_ascii_alphabetic() && next.is_ascii_control())
}

/// Whether a terminal would act on `c`, or reorder the text around it.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Escapes whatever a terminal would act on.
#[inline(never)]
pub(crate) fn printable(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.to_owned();
    }
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            let _ = write!(out, "{}", c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

#[inline(never)]
pub(crate) fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

/// The parts of `text` between each `separator`. There is always at least one.
#[inline(never)]
pub(crate) fn parts(text: &str, separator: char) -> Vec<&str> {
    text.split(separator).collect()
}

#[inline(never)]
pub(crate) fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| (*text).to_owned()).collect()
}

/// `text` with a backslash before each of `marks`.
#[inline(never)]
pub(crate) fn backslashed(text: &str, marks: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if marks.contains(c) {
            out.push('\\');
        }
        out.push(c);
    }
    out
}

/// The length of `text` in characters.
#[inline(never)]
pub(crate) fn length(text: &str) -> usize {
    text.chars().count()
}

/// Cuts `text` to `width` characters, marking the cut.
#[inline(never)]
pub(crate) fn clip(text: &str, width: usize) -> String {
    let start_of = |number: usize| text.char_indices().nth(number).map(|(at, _)| at);
    match start_of(width).and_then(|_| start_of(width.saturating_sub(3))) {
        Some(cut) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Users' text as a message quotes it: printable, and of bounded length.
#[inline(never)]
pub(crate) fn brief(text: &str) -> String {
    printable(&clip(text, 200))
}

/// A path as a message shows it.
#[inline(never)]
pub(crate) fn path(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// The known name that `word` is most likely a misspelling of.
pub(crate) fn nearest<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    let mut best = (0.75, None);
    for name in known {
        let score = likeness(word, name.as_ref());
        if score > best.0 {
            best = (score, Some(name));
        }
    }
    best.1
}

#[inline(never)]
fn likeness(word: &str, name: &str) -> f64 {
    if word.len() > 200 {
        return 0.0;
    }
    let (word, name) = (fold(word), fold(name));
    let one_slip = word.len() > 1 && strsim::osa_distance(&word, &name) == 1;
    strsim::jaro(&word, &name) + if one_slip { 0.5 } else { 0.0 }
}

/// The end of a message about an unknown name: a suggestion, if there is a good one.
pub(crate) fn suggestion<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> String {
    nearest(word, known)
        .map(|name| format!("; did you mean '{}'?", brief(name.as_ref())))
        .unwrap_or_default()
}

/// The cause of an I/O error, without its number.
#[inline(never)]
pub(crate) fn cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    printable(text.split(" (os error").next().unwrap_or_default())
}

/// `text` without the one line ending that an editor or `echo` leaves at the end of a file.
pub(crate) fn without_last_newline(text: &str) -> &str {
    text.strip_suffix('\n').map_or(text, |line| line.strip_suffix('\r').unwrap_or(line))
}

/// `text` with each `%20` and the like as its byte. Any other `%` stays.
pub(crate) fn percent_decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let escape = piece
            .split_at_checked(2)
            .and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

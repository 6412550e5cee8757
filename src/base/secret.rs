//! Recognising secrets, and masking them.

use std::ffi::OsStr;

use crate::base::text;

/// What is printed in place of a secret. Its length says nothing about the secret's.
pub(crate) const MASK: &str = "***";

/// Whether a name holds a word that marks its value as secret. `max-tokens` does not.
pub(crate) fn is_secret_name(name: &str) -> bool {
    let name = text::fold(name);
    let mut previous = "";
    name.split('-').any(|word| {
        let word_is_secret = matches!(
            word.strip_suffix('s').unwrap_or(word),
            "password" | "secret" | "passphrase" | "credential" | "apikey"
        );
        std::mem::replace(&mut previous, word) == "api" && word == "key"
            || word == "token"
            || word_is_secret
    })
}

/// Masks the password of every URL in `text`.
pub(crate) fn mask_urls(text: &str) -> String {
    let mut pieces = text.split("://");
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        out.push_str("://");
        match password_in(piece) {
            Some(range) => out.extend([&piece[..range.start], MASK, &piece[range.end..]]),
            None => out.push_str(piece),
        }
    }
    out
}

/// People paste passwords with `/`, `#` and `@` unescaped, so a password runs to the last `@`,
/// unless what follows the colon reads as a port and a path.
fn password_in(rest: &str) -> Option<std::ops::Range<usize>> {
    let start = rest.find([':', '/', '[']).filter(|at| rest[*at..].starts_with(':'))? + 1;
    let tail = &rest[start..];
    let first_at = tail.find('@')?;
    let word_end =
        tail[first_at..].find(char::is_whitespace).map_or(tail.len(), |at| first_at + at);
    let digits = tail.bytes().take_while(u8::is_ascii_digit).count();
    let is_port = (1..=5).contains(&digits) && tail[digits..].starts_with(['/', ' ']);
    (!is_port).then_some(start..start + tail[..word_end].rfind('@')?)
}

/// A value as it may be printed.
pub(crate) fn show(value: &OsStr, secret: bool) -> String {
    if secret { MASK.to_owned() } else { text::printable(&mask_urls(&value.to_string_lossy())) }
}

/// Whether [`show`] would hide any of `value`.
pub(crate) fn hides(value: &OsStr, secret: bool) -> bool {
    let value = value.to_string_lossy();
    secret || mask_urls(&value) != value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_matched_by_word() {
        for name in ["token", "API_KEY", "db-password", "client.secret", "credentials", "x-api-key"]
        {
            assert!(is_secret_name(name), "{name}");
        }
        for name in ["tokenizer", "max-tokens", "key", "secretary", "api-url"] {
            assert!(!is_secret_name(name), "{name}");
        }
    }

    #[test]
    fn only_the_password_of_a_url_is_masked() {
        for (text, masked) in [
            ("pg://u:pw@h/db", "pg://u:***@h/db"),
            ("pg://u:p@ss/w#rd@h", "pg://u:***@h"),
            ("redis://:1234@h a://b:c@d", "redis://:***@h a://b:***@d"),
            ("smtp://me@x.org:pw@h", "smtp://me@x.org:***@h"),
            ("http://h:80/@me", "http://h:80/@me"),
            ("http://[::1]/@me", "http://[::1]/@me"),
            ("ssh://git@h:22/x", "ssh://git@h:22/x"),
        ] {
            assert_eq!(mask_urls(text), masked);
        }
    }
}

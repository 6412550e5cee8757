//! Recognising secrets, and masking them.

use std::ffi::OsStr;

use crate::base::text;

/// What is printed in place of a secret. Its length says nothing about the secret's.
pub(crate) const MASK: &str = "***";

/// Whether a name holds a word that marks its value as secret. `max-tokens` does not, and
/// `token-file` only says where a secret is.
pub(crate) fn is_secret_name(name: &str) -> bool {
    let spaced = text::split_camel_case(name);
    // `passWord` is one word, and `authToken` two.
    [text::fold(name), text::fold(&spaced)].iter().any(|name| has_secret_word(name))
        && !matches!(
            text::fold(&spaced).rsplit('-').next(),
            Some("file" | "path" | "dir" | "helper" | "command")
        )
}

fn has_secret_word(name: &str) -> bool {
    let mut previous = "";
    let names_a_login =
        matches!(name.rsplit('-').next(), Some("authorization" | "auth" | "bearer" | "cookie"));
    names_a_login
        || name.split('-').any(|word| {
            let is_key = matches!(
                (std::mem::replace(&mut previous, word), word),
                ("api" | "private" | "access", "key")
            );
            let singular = word.strip_suffix('s').unwrap_or(word);
            is_key
                || word == "token"
                || matches!(
                    singular,
                    "password" | "passwd" | "secret" | "passphrase" | "credential" | "apikey"
                )
        })
}

/// Masks the secrets that any text may hold: in a URL, a query or a connection string.
pub(crate) fn masked(text: &str) -> String {
    if !text.contains(['@', '=', ':']) {
        return text.to_owned();
    }
    mask_assignments(&mask_logins(&mask_urls(text)))
}

fn mask_urls(text: &str) -> String {
    let mut pieces = text.split("://");
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let ends_in = |scheme: &str| {
            out.len()
                .checked_sub(scheme.len())
                .and_then(|at| out.get(at..))
                .is_some_and(|end| end.eq_ignore_ascii_case(scheme))
        };
        // On the web a token often stands in place of the user's name.
        let secret = if ends_in("http") || ends_in("https") {
            user_part_of(piece)
        } else {
            password_in(piece)
        };
        out.push_str("://");
        match secret {
            Some(range) => out.extend([&piece[..range.start], MASK, &piece[range.end..]]),
            None => out.push_str(piece),
        }
    }
    out
}

fn user_part_of(rest: &str) -> Option<std::ops::Range<usize>> {
    let authority = rest.split(|c: char| "/?#".contains(c) || c.is_whitespace()).next()?;
    Some(0..password_in(rest).map(|password| password.end).or(authority.rfind('@'))?)
}

/// Masks the password in `user:password@tcp(host)/database`, which is how Go's database drivers
/// take a login.
fn mask_logins(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut from = 0;
    for (at, _) in text.match_indices('@').filter(|(at, _)| {
        ["@tcp(", "@unix("].iter().any(|network| text[*at..].starts_with(network))
    }) {
        let Some(colon) = text[from..at].find(':').map(|colon| from + colon) else {
            out.push_str(&text[std::mem::replace(&mut from, at)..at]);
            continue;
        };
        let kept = if text[colon..].starts_with("://") {
            text[colon + 1..at].find(':').map_or(at, |next| colon + next + 2)
        } else {
            colon + 1
        };
        out.extend([&text[from..kept], if kept < at { MASK } else { "" }]);
        from = at;
    }
    out + &text[from..]
}

/// Masks `password=…` in a query or a connection string, and a line that looks like a secret key.
fn mask_assignments(text: &str) -> String {
    let (mut out, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(at) = rest.find(['=', ':']) {
        let before = rest[..at].trim_end_matches([' ', '\t']);
        let lead = before.trim_end_matches(|c: char| text::is_letter_or(c, "-_."));
        let (name, value) = (&before[lead.len()..], rest[at + 1..].trim_start_matches([' ', '\t']));
        let starts_line = lead
            .trim_end_matches([' ', '\t'])
            .chars()
            .next_back()
            .map_or(out.is_empty(), |c| c == '\n');
        let is_spaced = rest.len() - value.len() > before.len() + 1;
        let is_header =
            || ["authorization", "cookie"].iter().any(|word| name.eq_ignore_ascii_case(word));
        let is_assignment =
            rest[at..].starts_with('=') || starts_line && (is_spaced || is_header());
        let is_secret = is_assignment
            && (3..100).contains(&name.len())
            && (is_secret_name(name) || name.eq_ignore_ascii_case("pwd"));
        // An item of a map is one `KEY=VALUE`, whatever its value holds.
        let is_item = out.is_empty() && lead.is_empty() && rest[at..].starts_with('=');
        out.push_str(&rest[..rest.len() - value.len()]);
        let length = if is_secret && is_item {
            value.len()
        } else if is_secret {
            secret_length(value, starts_line && (is_spaced || lead.contains('\n')))
        } else {
            0
        };
        out.push_str(if length > 0 { MASK } else { "" });
        rest = &value[length..];
    }
    out + rest
}

/// How much of `value` is the secret. A key on a line of its own has all the rest of that line.
fn secret_length(value: &str, takes_line: bool) -> usize {
    let closer = match value.chars().next() {
        _ if takes_line => return value.find('\n').unwrap_or(value.len()),
        Some('{') => '}',
        Some(quote @ ('"' | '\'')) => quote,
        _ => {
            return value
                .find(|c: char| "&;".contains(c) || c.is_whitespace())
                .unwrap_or(value.len());
        }
    };
    let mut ends =
        value.match_indices(closer).filter(|(at, _)| *at > 0 && !value[..*at].ends_with('\\'));
    ends.next().map_or(value.len(), |(at, _)| at + 1)
}

/// Where the password is in the part of a URL after `//`. People paste passwords with `/`, `#` and
/// `@` unescaped, so a password runs to the last `@`, unless what follows the colon reads as a port
/// and a path.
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
#[inline(never)]
pub(crate) fn show(value: &OsStr, secret: bool) -> String {
    if secret { MASK.to_owned() } else { text::printable(&masked(&value.to_string_lossy())) }
}

/// Whether splitting `text` at `delimiter` would cut a secret, so that its pieces no longer look like one.
pub(crate) fn is_cut_by(text: &str, delimiter: char) -> bool {
    text.contains(delimiter)
        && masked(text).matches(delimiter).count() < text.matches(delimiter).count()
}

/// An unknown name as a message may quote it. In a slip such as `token:abc` or `token abc`, the rest is the secret.
pub(crate) fn name_alone(name: &str) -> String {
    let after_secret = name.find(char::is_whitespace).filter(|end| is_secret_name(&name[..*end]));
    let end = name.find([':', '=']).into_iter().chain(after_secret).min();
    text::brief(&name[..end.unwrap_or(name.len())])
}

/// Whether [`show`] would hide any of `value`.
#[inline(never)]
pub(crate) fn hides(value: &OsStr, secret: bool) -> bool {
    let value = value.to_string_lossy();
    secret || masked(&value) != value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_matched_by_word() {
        for name in [
            "token",
            "API_KEY",
            "db-password",
            "client.secret",
            "credentials",
            "x-api-key",
            "authToken",
            "passwd",
            "privateKey",
            "AWS_ACCESS_KEY_ID",
        ] {
            assert!(is_secret_name(name), "{name}");
        }
        for name in [
            "tokenizer",
            "max-tokens",
            "key",
            "secretary",
            "api-url",
            "token-file",
            "passwordPath",
            "credential-helper",
        ] {
            assert!(!is_secret_name(name), "{name}");
        }
    }

    #[test]
    fn only_the_secret_part_of_a_value_is_masked() {
        for (text, shown) in [
            ("pg://u:pw@h/db", "pg://u:***@h/db"),
            ("pg://u:p@ss/w#rd@h", "pg://u:***@h"),
            ("redis://:1234@h a://b:c@d", "redis://:***@h a://b:***@d"),
            ("smtp://me@x.org:pw@h", "smtp://me@x.org:***@h"),
            ("http://h:80/@me", "http://h:80/@me"),
            ("http://[::1]/@me", "http://[::1]/@me"),
            ("ssh://git@h:22/x", "ssh://git@h:22/x"),
            ("git+https://t0k@h/a@b", "git+https://***@h/a@b"),
            ("HTTP://t0k:x@h", "HTTP://***@h"),
            ("https://h/?a=1&access_token=t&b=2", "https://h/?a=1&access_token=***&b=2"),
            ("host=h password='a \\' b' db=d", "host=h password=*** db=d"),
            ("Server=s;Pwd={a;b};X=1", "Server=s;Pwd=***;X=1"),
            ("root:p:w@tcp(h:3306)/d", "root:***@tcp(h:3306)/d"),
            ("mysql://root:pw@tcp(h)/d", "mysql://root:***@tcp(h)/d"),
            ("bob\npassword = two words\ntoken: t\nx", "bob\npassword = ***\ntoken: ***\nx"),
            ("max_tokens=5 token:80", "max_tokens=5 token:80"),
        ] {
            assert_eq!(masked(text), shown);
        }
    }
}

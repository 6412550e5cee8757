//! The TOML that most config files are: bare keys and headers, and values on one line with no escapes.
//!
//! Reading that here takes a fraction of the time of the full parser. Anything else, every error
//! included, is declined and goes to the full parser; a property test holds the two to the same result.

use std::sync::Arc;

use super::{Document, Entry, FileFormat, Section, Value};

pub(crate) fn parse(text: &str) -> Option<Document> {
    let mut sections = vec![Section { line: 1, ..Section::default() }];
    let mut cursor = Cursor { text, at: 0 };
    // Gathered here first, so that each section's own list is no larger than it must be.
    let mut entries = Vec::new();
    let close = |sections: &mut Vec<Section>, entries: &mut Vec<Entry>| {
        if let Some(section) = sections.last_mut() {
            section.entries.reserve_exact(entries.len());
            section.entries.append(entries);
        }
    };
    for line in 1.. {
        cursor.skip_blanks();
        let key_at = cursor.at;
        if cursor.eat(b'[') {
            let mut path: Vec<Arc<str>> = vec![cursor.key()?.into()];
            while cursor.eat(b'.') && path.len() < 8 {
                path.push(cursor.key()?.into());
            }
            (path.len() < 8 && cursor.eat(b']')).then_some(())?;
            close(&mut sections, &mut entries);
            sections.push(Section { path, line, opens_at: Some(key_at), entries: Vec::new() });
        } else if let Some(key) = cursor.key() {
            cursor.skip_blanks();
            cursor.eat(b'=').then_some(())?;
            cursor.skip_blanks();
            let (start, value) = (cursor.at, cursor.value()?);
            let entry = Entry {
                key: key.to_owned(),
                line,
                value,
                key_at,
                span: start..cursor.at,
                spliced_from: None,
                is_variable: false,
            };
            entries.push(entry);
        }
        cursor.skip_blanks();
        if cursor.eat(b'#') {
            cursor.take_while(is_text);
        }
        if cursor.at == text.len() {
            break;
        }
        cursor.eat(b'\r');
        cursor.eat(b'\n').then_some(())?;
    }
    close(&mut sections, &mut entries);
    is_unambiguous(&sections).then_some(Document {
        format: FileFormat::Toml,
        sections,
        warnings: Vec::new(),
    })
}

/// No key or table stands twice, and no key is also a table.
fn is_unambiguous(sections: &[Section]) -> bool {
    let mut paths: Vec<&[Arc<str>]> = sections.iter().map(|section| &section.path[..]).collect();
    crate::base::order::by(&mut paths, Ord::cmp);
    let is_nested = paths.iter().any(|path| path.len() > 1);
    let mut keys = Vec::new();
    paths.windows(2).all(|pair| pair[0] != pair[1])
        && sections.iter().all(|section| {
            let (path, depth) = (&section.path[..], section.path.len());
            let is_table = |key: &&str| {
                paths
                    .binary_search_by(|other| {
                        other[..depth.min(other.len())]
                            .cmp(path)
                            .then_with(|| other.get(depth).map(|part| &**part).cmp(&Some(key)))
                    })
                    .is_ok()
            };
            keys.clear();
            keys.extend(section.entries.iter().map(|entry| entry.key.as_str()));
            crate::base::order::by(&mut keys, Ord::cmp);
            keys.windows(2).all(|pair| pair[0] != pair[1])
                && !((is_nested || depth == 0) && keys.iter().any(is_table))
        })
}

fn is_text(byte: u8) -> bool {
    byte == b'\t' || byte >= b' ' && byte != 0x7f
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.text.as_bytes().get(self.at) == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    /// `wanted` must treat all bytes outside ASCII alike.
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        let (start, rest) = (self.at, &self.text.as_bytes()[self.at..]);
        self.at += rest.iter().position(|byte| !wanted(*byte)).unwrap_or(rest.len());
        &self.text[start..self.at]
    }

    fn skip_blanks(&mut self) {
        while self.eat(b' ') || self.eat(b'\t') {}
    }

    fn key(&mut self) -> Option<&'a str> {
        Some(self.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')))
            .filter(|key| !key.is_empty())
    }

    fn value(&mut self) -> Option<Value> {
        if !self.eat(b'[') {
            return self.scalar();
        }
        let mut items = Vec::new();
        loop {
            self.skip_blanks();
            if self.eat(b']') {
                return Some(Value::List(items));
            }
            items.push(self.scalar()?);
            self.skip_blanks();
            if !self.eat(b',') {
                return self.eat(b']').then_some(Value::List(items));
            }
        }
    }

    fn scalar(&mut self) -> Option<Value> {
        if let Some(quote) = [b'"', b'\''].into_iter().find(|quote| self.eat(*quote)) {
            let content = self.take_while(|byte| {
                is_text(byte) && byte != quote && (byte != b'\\' || quote == b'\'')
            });
            return self.eat(quote).then(|| Value::Text(content.to_owned()));
        }
        let word =
            self.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.'));
        let is_digits =
            |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = word.strip_prefix('-').unwrap_or(word);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        match word {
            "true" | "false" => Some(Value::Plain(word.to_owned())),
            _ => (is_digits(whole)
                && is_digits(fraction)
                && (whole == "0" || !whole.starts_with('0')))
            .then(|| Value::Number(word.to_owned())),
        }
    }
}

/// Panics unless whatever is read here is what the full parser reads.
#[cfg(any(test, fuzzing))]
pub(crate) fn assert_agrees(text: &str) {
    if let Some(document) = parse(text) {
        assert_eq!(Ok(document), super::toml::parse_fully(text), "{text}");
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    const SCALAR: &str =
        r#""[aé #'\\\t]{0,3}"|'[a"\\]{0,2}'|-?[01]{1,2}(\.[01]{0,2})?|true|"""a"""|1979-05-27|1e3"#;

    proptest! {
        #![proptest_config(Config { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn it_agrees_with_the_full_parser(
            text in proptest::string::string_regex(&format!(r"( ?(\[[ab](\.[ab]){{0,2}}\]|[abc] ?= ?({SCALAR}|\[(({SCALAR}),? ?){{0,2}}\])|)( #[a\x7f]?)?(\n|\n|\n|\n|\r\n|\r|)){{0,6}}")).unwrap(),
        ) {
            super::assert_agrees(&text);
        }
    }

    #[test]
    fn ordinary_files_are_read_here() {
        let document =
            super::parse("# hi\na = 1\n\n[b.c] # x\r\nd = [\"é\", 'C:\\', -0.5]\n[b]\ne = true")
                .unwrap();
        assert_eq!(
            document.sections.iter().map(|section| section.entries.len()).collect::<Vec<_>>(),
            [1, 1, 1]
        );
    }
}

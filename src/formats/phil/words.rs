//! PHIL's words: reading them off the text, and writing them back.

use std::fmt;

use crate::formats::LineError;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Word {
    pub(crate) text: String,
    /// The quotes it was written in; empty for a bare word.
    pub(crate) quote: &'static str,
}

impl Word {
    pub(crate) fn bare(text: impl Into<String>) -> Self {
        Self { text: text.into(), quote: "" }
    }

    pub(crate) fn quoted(text: impl Into<String>) -> Self {
        Self { text: text.into(), quote: "\"" }
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.quote.is_empty()
    }

    /// Written so that it reads back as the same text. Only `'…'` keeps a `$` from being substituted.
    pub(crate) fn protected(&self) -> String {
        // A choice that has lost its star can be any text.
        let needs_quotes = self.is_bare()
            && (matches!(&*self.text, "" | "#" | "\\") || self.text.starts_with(['"', '\'']));
        if self.text.contains('$') || needs_quotes {
            Self { text: self.text.clone(), quote: "'" }.to_string()
        } else {
            self.to_string()
        }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.quote.get(..1) {
            Some(mark) => write!(
                f,
                "{0}{1}{0}",
                self.quote,
                self.text.replace('\\', "\\\\").replace(mark, &format!("\\{mark}"))
            ),
            None => f.write_str(&self.text),
        }
    }
}

pub(crate) fn joined(words: &[Word]) -> String {
    match words {
        [one] => one.text.clone(),
        _ => words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" "),
    }
}

/// Whether `words` is the one bare word `name`, such as `None`, in any letter case.
pub(crate) fn is_just(words: &[Word], name: &str) -> bool {
    matches!(words, [word] if word.is_bare() && word.text.eq_ignore_ascii_case(name))
}

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub(crate) rest: &'a str,
    pub(crate) line: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn line_error(&self, message: impl std::fmt::Display) -> LineError {
        LineError::new(self.line, message)
    }

    #[inline]
    pub(crate) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let mut end = 0;
        while let Some(&byte) = self.rest.as_bytes().get(end) {
            let c = if byte.is_ascii() {
                byte.into()
            } else {
                self.rest[end..].chars().next().unwrap_or_default()
            };
            if !wanted(c) {
                break;
            }
            self.line += usize::from(byte == b'\n');
            end += c.len_utf8();
        }
        let taken;
        (taken, self.rest) = self.rest.split_at(end);
        taken
    }

    pub(crate) fn eat(&mut self, mark: &str) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Skips white space, comments, and whatever the `#phil` directives switch off.
    pub(crate) fn skip(&mut self) {
        let mut off = false;
        loop {
            self.take_while(char::is_whitespace);
            if self.rest.is_empty() || !off && !self.rest.starts_with('#') {
                return;
            }
            match self.take_while(|c| c != '\n').strip_prefix("#phil").map(str::trim) {
                Some("__OFF__") => off = true,
                Some("__ON__") => off = false,
                Some("__END__") => self.rest = "",
                _ => {}
            }
        }
    }

    /// The words of a value, up to the line's end, `;`, `{` or `}`. It may be empty.
    pub(crate) fn value(&mut self) -> Result<Vec<Word>, LineError> {
        let mut words = Vec::with_capacity(1);
        // A bare word belongs to the value only on the line where the word before it began.
        let mut line = Some(self.line);
        loop {
            let mut ahead = self.clone();
            ahead.take_while(char::is_whitespace);
            let begins = ahead.line;
            if ahead.rest.starts_with(['"', '\'']) {
                words.push(ahead.quoted()?);
                line = Some(begins);
            } else if ahead.eat(";") {
                *self = ahead;
                return Ok(words);
            } else {
                match ahead.take_while(|c| !c.is_whitespace() && !matches!(c, '{' | '}' | ';')) {
                    "" => return Ok(words),
                    _ if line.is_some_and(|line| line != begins) => return Ok(words),
                    "#" => _ = ahead.take_while(|c| c != '\n'),
                    "\\" if ahead.rest.trim_start_matches([' ', '\t', '\r']).starts_with('\n') => {
                        line = None
                    }
                    text => {
                        words.push(Word::bare(text));
                        line = Some(begins);
                    }
                }
            }
            *self = ahead;
            if words.len() > crate::formats::MOST_ITEMS {
                return Err(self.line_error(crate::formats::list::TOO_LONG));
            }
        }
    }

    fn quoted(&mut self) -> Result<Word, LineError> {
        let opened = self.line;
        let quote =
            ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| self.eat(quote)).unwrap_or("\"");
        let (mark, mut text) = (&quote[..1], String::new());
        loop {
            text.push_str(
                self.take_while(|c| {
                    !matches!(c, '\\' | '\r') && c != char::from(quote.as_bytes()[0])
                }),
            );
            if self.eat("\r") {
                text.extend((!self.rest.starts_with('\n')).then_some('\r'));
            } else if self.eat(quote) {
                return Ok(Word { text, quote });
            } else if self.eat("\\\n") || self.eat("\\\r\n") {
                self.line += 1;
            } else if self.eat("\\\\") {
                text.push('\\');
            } else if self.eat("\\") {
                text.push_str(if self.eat(mark) { mark } else { "\\" });
            } else if self.eat(mark) {
                text.push_str(mark);
            } else {
                return Err(LineError::new(opened, "a quote is not closed"));
            }
        }
    }
}

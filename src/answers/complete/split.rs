//! Splitting a half-typed shell line into words. Nothing in it is run: `$VAR` is looked up, and a
//! command substitution stays as the text it is.

use std::iter::Peekable;
use std::str::CharIndices;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Quote {
    #[default]
    None,
    Single,
    Double,
    /// Inside `$'…'`, where a backslash starts an escape.
    Escaping,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Word {
    /// The word as the program would receive it, except that a leading `~` is left for later.
    pub(crate) text: String,
    /// The word without its quotes, with variables as they were typed.
    pub(crate) literal: String,
    /// Whether the word is the file of a redirection.
    pub(crate) redirected: bool,
    started: bool,
}

/// The simple command that the cursor is in.
#[derive(Debug, Default)]
pub(crate) struct Split {
    pub(crate) words: Vec<Word>,
    /// The word that the text ends in, which may be empty.
    pub(crate) last: Word,
    pub(crate) quote: Quote,
    /// Whether the text ends in a backslash that escapes nothing yet.
    pub(crate) dangling: bool,
    /// Whether the text ends in a variable's name or a comment.
    pub(crate) opaque: bool,
    /// Where `last` starts.
    last_at: usize,
}

impl Split {
    /// The last word as it was typed in `text`.
    pub(crate) fn raw_last<'a>(&self, text: &'a str) -> &'a str {
        text.get(self.last_at..).filter(|_| self.last.started).unwrap_or_default()
    }
}

struct Splitter<'a> {
    text: &'a str,
    chars: Peekable<CharIndices<'a>>,
    fish: bool,
    variable: &'a dyn Fn(&str) -> Option<String>,
    now: Split,
    /// The commands around the open substitutions, with where each one opened and what closes it.
    outer: Vec<(Split, usize, char)>,
}

/// Splits up to the end of the command that holds the offset `cursor`.
pub(crate) fn split(
    text: &str,
    cursor: usize,
    fish: bool,
    variable: &dyn Fn(&str) -> Option<String>,
) -> Split {
    let mut splitter = Splitter {
        text,
        chars: text.char_indices().peekable(),
        fish,
        variable,
        now: Split::default(),
        outer: Vec::new(),
    };
    let mut depth = None;
    while let Some((at, c)) = splitter.chars.next() {
        let ends_here =
            at >= cursor && *depth.get_or_insert(splitter.outer.len()) == splitter.outer.len();
        splitter.now.opaque = false;
        if !splitter.now.last.started {
            splitter.now.last_at = at;
        }
        if !splitter.step(at, c, ends_here) {
            break;
        }
    }
    splitter.now
}

impl Splitter<'_> {
    #[inline(never)]
    fn push(&mut self, c: char) {
        let word = &mut self.now.last;
        word.text.push(c);
        word.literal.push(c);
        word.started = true;
    }

    fn end_word(&mut self) {
        if self.now.last.started {
            let word = std::mem::take(&mut self.now.last);
            self.now.words.extend((!word.redirected).then_some(word));
        }
    }

    fn eat(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        self.chars.next_if(|(_, c)| wanted(*c)).map(|(_, c)| c)
    }

    fn quote(&mut self, quote: Quote) {
        (self.now.quote, self.now.last.started) = (quote, true);
    }

    /// Takes in the character `c`. Returns false if `c` ends the command and `ends_here` is set.
    fn step(&mut self, at: usize, c: char, ends_here: bool) -> bool {
        let closes = self.outer.last().is_some_and(|(.., closer)| *closer == c);
        match (self.now.quote, c) {
            (Quote::Single | Quote::Escaping, '\'') | (Quote::Double, '"') => {
                self.quote(Quote::None)
            }
            (Quote::Single, '\\') if !self.fish => self.push(c),
            (_, '\\') => self.escape(),
            (Quote::Single | Quote::Escaping, _) => self.push(c),
            (Quote::None, _) if closes && ends_here => return false,
            (Quote::None, _) if closes => self.close(at),
            (_, '`') if !self.fish => self.open(at, '`'),
            (_, '$') => self.dollar(at),
            (Quote::Double, _) => self.push(c),
            (Quote::None, '\'') => self.quote(Quote::Single),
            (Quote::None, '"') => self.quote(Quote::Double),
            (Quote::None, ' ' | '\t') => self.end_word(),
            (Quote::None, '(') => self.open(at, ')'),
            (Quote::None, '<' | '>') if self.eat(|c| c == '(').is_some() => self.open(at, ')'),
            (Quote::None, '&') if self.eat(|c| c == '>').is_some() => self.redirect(),
            (Quote::None, '<' | '>') => self.redirect(),
            (Quote::None, '|' | '&' | ';' | '\n') if ends_here => return false,
            (Quote::None, '|' | '&' | ';' | '\n') => self.now = Split::default(),
            (Quote::None, '#') if !self.now.last.started => {
                while self.eat(|c| c != '\n').is_some() {}
                self.now.opaque = true;
            }
            (Quote::None, _) => self.push(c),
        }
        true
    }

    fn escape(&mut self) {
        let Some((_, c)) = self.chars.next() else { return self.now.dangling = true };
        let named = self.now.quote == Quote::Escaping || self.fish && self.now.quote == Quote::None;
        match (self.now.quote, c) {
            (_, 'n') if named => self.push('\n'),
            (_, 't') if named => self.push('\t'),
            (Quote::None | Quote::Double, '\n') => {}
            (Quote::None | Quote::Escaping, _)
            | (Quote::Single, '\'' | '\\')
            | (Quote::Double, '"' | '\\' | '$') => self.push(c),
            (Quote::Double, '`') if !self.fish => self.push(c),
            _ => {
                self.push('\\');
                self.push(c);
            }
        }
    }

    fn dollar(&mut self, at: usize) {
        if self.eat(|c| c == '(').is_some() {
            return self.open(at, ')');
        } else if self.now.quote == Quote::None && !self.fish && self.eat(|c| c == '\'').is_some() {
            return self.quote(Quote::Escaping);
        }
        let braced = self.eat(|c| c == '{').is_some();
        let name: String =
            std::iter::from_fn(|| self.eat(|c| c.is_ascii_alphanumeric() || c == '_')).collect();
        let closed = braced && self.eat(|c| c == '}').is_some();
        let written = &self.text[at..self.chars.peek().map_or(self.text.len(), |(next, _)| *next)];
        let value = (self.variable)(&name).filter(|_| braced == closed);
        let word = &mut self.now.last;
        // A variable that is not exported is unknown here, and must not pass for an empty one.
        word.text.push_str(value.as_deref().unwrap_or(written));
        word.literal.push_str(written);
        word.started = true;
        self.now.opaque = !closed;
    }

    fn redirect(&mut self) {
        if self.now.last.text.bytes().all(|byte| byte.is_ascii_digit()) {
            self.now.last = Word::default();
        }
        self.end_word();
        while self.eat(|c| "<>&|".contains(c)).is_some() {}
        self.now.last.redirected = true;
    }

    #[inline(never)]
    fn open(&mut self, at: usize, closer: char) {
        self.outer.push((std::mem::take(&mut self.now), at, closer));
    }

    fn close(&mut self, at: usize) {
        if let Some((outer, from, _)) = self.outer.pop() {
            self.now = outer;
            // Only the outermost substitution keeps its text. Otherwise deep nesting would take
            // quadratic time.
            let written = if self.outer.is_empty() { &self.text[from..=at] } else { "()" };
            written.chars().for_each(|c| self.push(c));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str, fish: bool) -> Vec<String> {
        let (before, after) = line.split_once('‸').unwrap_or((line, ""));
        let split = split(&format!("{before}{after}"), before.len(), fish, &|name| {
            (name == "H").then(|| "/h h".into())
        });
        split.words.into_iter().chain([split.last]).map(|word| word.text).collect()
    }

    #[test]
    fn posix_lines() {
        for (line, expected) in [
            ("a b ", &["a", "b", ""][..]),
            ("a two\\ w", &["a", "two w"]),
            ("a '' \"x y", &["a", "", "x y"]),
            ("a $H/x '$H' \"${H}\" $U", &["a", "/h h/x", "$H", "/h h", "$U"]),
            ("x | y && a b", &["a", "b"]),
            ("a >out 2>&1 <in b", &["a", "b"]),
            ("a $(rm x; y) `z` <(q) b", &["a", "$(rm x; y)", "`z`", "<(q)", "b"]),
            ("echo \"$(a b", &["a", "b"]),
            ("a \\\n b $'x\\ty'", &["a", "b", "x\ty"]),
            ("a b‸ -c f | other", &["a", "b", "-c", "f", ""]),
            ("x $(a b‸ c) y", &["a", "b", "c"]),
        ] {
            assert_eq!(words(line, false), expected, "{line}");
        }
    }

    #[test]
    fn fish_lines() {
        assert_eq!(words(r"a 'it\'s' (b c) `d", true), ["a", "it's", "(b c)", "`d"]);
    }
}

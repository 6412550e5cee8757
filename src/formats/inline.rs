//! A list or a table that is given whole in one text, as JSON or as inline TOML.

use super::{MOST_ITEMS, MOST_LEVELS, Value, toml};

/// `text` as a list or a table, if it is one in either syntax.
pub(crate) fn structure(text: &str) -> Option<Value> {
    let text = text.trim();
    if !text.starts_with(['[', '{']) {
        return None;
    }
    json(text).or_else(|| toml::value_of(text))
}

/// `text` as JSON. The feature `json` is not needed for this.
pub(crate) fn json(text: &str) -> Option<Value> {
    let mut reader = Json { rest: text, room: MOST_ITEMS };
    reader.value(0).filter(|_| reader.rest.trim().is_empty())
}

struct Json<'a> {
    rest: &'a str,
    /// How many more values the text may hold.
    room: usize,
}

impl Json<'_> {
    /// Passes `mark` if it is next, and says whether it was.
    fn takes(&mut self, mark: char) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Calls `part` for each part up to `closer`. A comma may follow the last.
    fn parts(&mut self, closer: char, part: &mut dyn FnMut(&mut Self) -> Option<()>) -> Option<()> {
        while !self.takes(closer) {
            self.room = self.room.checked_sub(1)?;
            part(self)?;
            if !self.takes(',') {
                return self.takes(closer).then_some(());
            }
        }
        Some(())
    }

    fn value(&mut self, depth: usize) -> Option<Value> {
        if depth > MOST_LEVELS {
            None
        } else if self.takes('"') {
            self.string().map(Value::Whole)
        } else if self.takes('[') {
            let mut items = Vec::new();
            self.parts(']', &mut |reader| reader.value(depth + 1).map(|item| items.push(item)))?;
            Some(Value::List(items))
        } else if self.takes('{') {
            let mut members = Vec::new();
            self.parts('}', &mut |reader| {
                let key = reader.takes('"').then(|| reader.string())??;
                let value = reader.takes(':').then(|| reader.value(depth + 1))??;
                members.push((key, 1, value));
                Some(())
            })?;
            Some(Value::Table(members))
        } else {
            let word;
            (word, self.rest) =
                self.rest.split_at(self.rest.find([',', ']', '}']).unwrap_or(self.rest.len()));
            match word.trim() {
                "null" => Some(Value::Null),
                word @ ("true" | "false") => Some(Value::Plain(word.to_owned())),
                word => word.parse::<f64>().is_ok().then(|| Value::Number(word.to_owned())),
            }
        }
    }

    /// Reads the string whose opening quote has been passed.
    fn string(&mut self) -> Option<String> {
        let (mut units, mut chars) = (Vec::new(), self.rest.chars());
        loop {
            let c = match chars.next()? {
                '"' => break,
                '\\' => match chars.next()? {
                    'u' => {
                        let digits: String = chars.by_ref().take(4).collect();
                        units.push(u16::from_str_radix(&digits, 16).ok()?);
                        continue;
                    }
                    'b' => '\u{8}',
                    'f' => '\u{c}',
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    same @ ('"' | '\\' | '/') => same,
                    _ => return None,
                },
                c => c,
            };
            units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
        }
        self.rest = chars.as_str();
        String::from_utf16(&units).ok()
    }
}

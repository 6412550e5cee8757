//! A definition's `.type`, and the value that it makes of words.

use super::number::{self, Number};
use crate::base::json::Json;
use crate::base::text;
use crate::formats::phil::words::{Word, is_just, joined};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    None,
    Auto,
    Bool(bool),
    Number(Number),
    Text(String),
    List(Vec<Value>),
}

impl Value {
    pub(super) fn json(&self) -> Json {
        match self {
            Self::None => Json::Null,
            Self::Auto => Json::OBJECT.with("auto", Json::Bool(true)),
            Self::Bool(on) => Json::Bool(*on),
            Self::Number(Number::Int(number)) => Json::Number(number.to_string()),
            Self::Number(Number::Float(number)) => Json::float(*number),
            Self::Text(text) => Json::text(text),
            Self::List(items) => Json::List(items.iter().map(Self::json).collect()),
        }
    }

    /// Equal for values that count as the same. Floats are compared to ten digits.
    pub(super) fn identity(&self) -> String {
        match self {
            Self::Number(Number::Float(number)) => format!("{number:.9e}"),
            Self::List(items) => {
                format!("[{}]", items.iter().map(Self::identity).collect::<Vec<_>>().join(","))
            }
            other => format!("{other:?}"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Strings,
    /// Also any type that only the application knows.
    Str,
    Path,
    Qstr,
    Bool,
    Int,
    Float,
    Ints,
    Floats,
    Choice,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Type {
    pub(super) kind: Kind,
    /// As written, without its arguments.
    pub(super) name: String,
    bounds: [Option<f64>; 2],
    sizes: [Option<f64>; 2],
    refuses_none: bool,
    none_elements: bool,
    auto_elements: bool,
    pub(super) multi: bool,
}

impl Type {
    /// Reads `ints(size=2, value_min=0)`.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (name, arguments) =
            text.split_once('(').map_or((text, None), |(name, rest)| (name, Some(rest.trim_end())));
        let name = name.trim();
        let (kind, keys): (Kind, &[&str]) = match name {
            "strings" | "words" | "None" => (Kind::Strings, &[]),
            "str" | "key" => (Kind::Str, &[]),
            "path" => (Kind::Path, &[]),
            "qstr" => (Kind::Qstr, &[]),
            "bool" => (Kind::Bool, &[]),
            "choice" => (Kind::Choice, &["multi"]),
            "int" | "float" => (
                if name == "int" { Kind::Int } else { Kind::Float },
                &["value_min", "value_max", "allow_none"],
            ),
            "ints" | "floats" => {
                let keys = &[
                    "size",
                    "size_min",
                    "size_max",
                    "value_min",
                    "value_max",
                    "allow_none_elements",
                    "allow_auto_elements",
                ];
                (if name == "ints" { Kind::Ints } else { Kind::Floats }, keys)
            }
            _ if crate::formats::phil::syntax::is_name(name) => {
                return Ok(Self { kind: Kind::Str, name: name.to_owned(), ..Self::default() });
            }
            _ => return Err("expected the name of a type".into()),
        };
        let mut made = Self { kind, name: name.to_owned(), ..Self::default() };
        let arguments = arguments
            .map_or(Ok(""), |rest| rest.strip_suffix(')').ok_or("the type's ( is not closed"))?;
        let mut depth = 0;
        let divides = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        };
        for (index, argument) in arguments
            .split(divides)
            .map(str::trim)
            .filter(|argument| !argument.is_empty())
            .enumerate()
        {
            let (key, value) = argument.split_once('=').map_or(
                (keys.get(index).copied().unwrap_or(argument), argument),
                |(key, value)| (key.trim(), value.trim()),
            );
            if !keys.contains(&key) {
                return Err(format!(
                    "the type {name} has no argument '{key}'{}",
                    text::suggestion(key, keys)
                ));
            }
            made.set(key, value).ok_or_else(|| {
                format!("invalid value '{value}' for the type's argument '{key}'")
            })?;
        }
        Ok(made)
    }

    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        let number = || {
            if value == "None" {
                Some(None)
            } else {
                number::evaluate(value).map(|number| Some(number.float()))
            }
        };
        match key {
            "value_min" => self.bounds[0] = number()?,
            "value_max" => self.bounds[1] = number()?,
            "size" => self.sizes = number()?.map_or(self.sizes, |size| [Some(size); 2]),
            "size_min" => self.sizes[0] = number()?.or(self.sizes[0]),
            "size_max" => self.sizes[1] = number()?.or(self.sizes[1]),
            "allow_none" => self.refuses_none = !text::boolean(value)?,
            "allow_none_elements" => self.none_elements = text::boolean(value)?,
            "allow_auto_elements" => self.auto_elements = text::boolean(value)?,
            _ => self.multi = text::boolean(value)?,
        }
        Some(())
    }

    /// For a choice, `words` must be the starred list. An error says what was expected, and quotes nothing.
    pub(super) fn convert(
        &self,
        words: &[Word],
        home: Option<&std::path::Path>,
    ) -> Result<Value, String> {
        let text = || joined(words);
        let is_special = |name: &str| {
            is_just(words, name)
                || matches!(self.kind, Kind::Int | Kind::Float | Kind::Ints | Kind::Floats)
                    && matches!(words, [one] if one.text.trim().eq_ignore_ascii_case(name))
        };
        Ok(match self.kind {
            _ if is_special("auto") => Value::Auto,
            Kind::Choice => {
                let mut starred: Vec<Value> = words
                    .iter()
                    .filter_map(|word| word.text.strip_prefix('*'))
                    .map(|name| Value::Text(name.into()))
                    .collect();
                match (self.multi, starred.len()) {
                    (true, _) => Value::List(starred),
                    (false, 0 | 1) => starred.pop().unwrap_or(Value::None),
                    _ => return Err("only one choice may be selected".into()),
                }
            }
            _ if is_special("none") && self.refuses_none => return Err("it cannot be None".into()),
            _ if is_special("none") => Value::None,
            Kind::Strings => {
                Value::List(words.iter().map(|word| Value::Text(word.text.clone())).collect())
            }
            Kind::Str => Value::Text(text()),
            Kind::Path => Value::Text(match (text().strip_prefix('~'), home) {
                (Some(rest), Some(home)) if rest.is_empty() || rest.starts_with('/') => {
                    format!("{}{rest}", home.display())
                }
                _ => text(),
            }),
            Kind::Qstr => {
                Value::Text(words.iter().map(Word::to_string).collect::<Vec<_>>().join(" "))
            }
            Kind::Bool => Value::Bool(
                text::boolean(&text()).ok_or("expected True or False (or yes/no, on/off, 1/0)")?,
            ),
            Kind::Int | Kind::Float => self.number(&text())?,
            Kind::Ints | Kind::Floats => self.numbers(&text())?,
        })
    }

    fn number(&self, text: &str) -> Result<Value, String> {
        let number = number::evaluate(text).ok_or("expected a number, or plain arithmetic")?;
        let number = if matches!(self.kind, Kind::Int | Kind::Ints) {
            Number::Int(number.whole().ok_or("expected a whole number")?)
        } else {
            Number::Float(number.float())
        };
        outside(number.float(), self.bounds)
            .map_or(Ok(Value::Number(number)), |range| Err(format!("expected {range}")))
    }

    fn numbers(&self, text: &str) -> Result<Value, String> {
        let mut text = text.trim();
        while let Some(inner) = [('(', ')'), ('[', ']')]
            .into_iter()
            .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))
        {
            text = inner.trim();
        }
        let element = |piece: &str| match &*piece.to_ascii_lowercase() {
            "none" if self.none_elements => Ok(Value::None),
            "auto" if self.auto_elements => Ok(Value::Auto),
            _ => self.number(piece),
        };
        let items: Vec<Value> = text
            .split(|c: char| c.is_whitespace() || ",;".contains(c))
            .filter(|piece| !piece.is_empty())
            .map(element)
            .collect::<Result<_, _>>()?;
        let count = items.len();
        outside(count as f64, self.sizes).map_or(Ok(Value::List(items)), |range| {
            Err(format!("expected {range} numbers, found {count}"))
        })
    }
}

/// The range in words, if `number` is not in it.
fn outside(number: f64, [least, most]: [Option<f64>; 2]) -> Option<String> {
    (least.is_some_and(|least| number < least) || most.is_some_and(|most| number > most)).then(
        || match (least, most) {
            (Some(least), Some(most)) if least == most => least.to_string(),
            (Some(least), Some(most)) => format!("{least} to {most}"),
            (Some(least), None) => format!("at least {least}"),
            (None, most) => format!("at most {}", most.unwrap_or_default()),
        },
    )
}

pub(super) fn unstarred(word: &Word) -> &str {
    word.text.strip_prefix('*').unwrap_or(&word.text)
}

/// The master's `options`, starred as `given` selects them. The flag is set if `given` looks like a
/// selection and makes none.
pub(super) fn select(options: &[Word], given: &[Word]) -> Result<(Vec<Word>, bool), String> {
    let find = |name: &str| {
        options.iter().position(|option| unstarred(option) == name).or_else(|| {
            options.iter().position(|option| unstarred(option).eq_ignore_ascii_case(name))
        })
    };
    // `None` and `Auto` as FreePHIL prints them are special even beside an option of that name.
    let is_special =
        |name: &str| is_just(given, name) && (given[0].text == name || find(name).is_none());
    let text = joined(given);
    let names: Vec<&str> = match given {
        _ if is_special("Auto") => return Ok((vec![Word::bare("Auto")], false)),
        _ if is_special("None") => Vec::new(),
        [one] if find(unstarred(one)).is_some() => vec![unstarred(one)],
        _ if given.iter().any(|word| word.text.starts_with('*')) => {
            given.iter().filter_map(|word| word.text.strip_prefix('*')).collect()
        }
        _ if text.contains('+')
            && given.iter().all(Word::is_bare)
            && given.iter().any(|word| find(&word.text).is_none()) =>
        {
            text.split('+').map(str::trim).filter(|name| !name.is_empty()).collect()
        }
        [one] => vec![&one.text],
        _ => Vec::new(),
    };
    let unknown = || {
        format!("the choices are: {}", options.iter().map(unstarred).collect::<Vec<_>>().join(", "))
    };
    let chosen: Vec<usize> =
        names.iter().map(|name| find(name).ok_or_else(unknown)).collect::<Result<_, _>>()?;
    let starred = options.iter().enumerate().map(|(index, option)| Word {
        text: format!("{}{}", if chosen.contains(&index) { "*" } else { "" }, unstarred(option)),
        quote: option.quote,
    });
    Ok((starred.collect(), chosen.is_empty() && given.len() > 1 && given.len() != options.len()))
}

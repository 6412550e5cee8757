//! PHIL text as definitions, scopes and includes.

use std::path::Path;
use std::sync::Arc;

use super::words::{Cursor, Word, is_just, joined};
use crate::base::text;
use crate::formats::{LineError, MOST_LEVELS};
use crate::{Error, Origin};

/// Where a statement is written.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Place {
    File(Arc<Path>, usize),
    Argv,
    Variable(Arc<str>),
}

impl Place {
    pub(crate) fn at(&self, line: usize) -> Self {
        if let Self::File(file, _) = self { Self::File(file.clone(), line) } else { self.clone() }
    }

    pub(crate) fn origin(&self) -> Origin {
        match self {
            Self::File(path, line) => Origin::File { path: path.to_path_buf(), line: *line },
            Self::Argv => Origin::Argv,
            Self::Variable(name) => Origin::Env { name: name.to_string() },
        }
    }

    pub(crate) fn says(&self, message: &str) -> String {
        format!("{}: {}", self.origin(), text::printable(&text::clip(message, 600)))
    }

    pub(crate) fn error(&self, message: impl AsRef<str>) -> Error {
        Error::new(
            if *self == Self::Argv { crate::ErrorKind::Usage } else { crate::ErrorKind::Value },
            self.says(message.as_ref()),
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) body: Body,
    /// Read as a `$variable`, so not worth a warning if it is no parameter.
    pub(crate) is_variable: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub(crate) name: &'static str,
    pub(crate) line: usize,
    pub(crate) text: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Definition(Vec<Word>),
    /// A definition whose variables cannot be substituted. That matters only if it is used.
    Unresolved(String),
    Scope(Vec<Object>),
    Include(Vec<Word>),
}

const ON_BOTH: [&str; 8] =
    ["help", "caption", "short_caption", "style", "alias", "optional", "multiple", "expert_level"];
const ON_DEFINITIONS: [&str; 3] = ["type", "input_size", "deprecated"];
const ON_SCOPES: [&str; 4] = ["call", "sequential_format", "disable_add", "disable_delete"];

impl Object {
    /// `a.b = 1` is `a { b = 1 }`.
    pub(crate) fn dotted(path: &str, place: Place, attributes: Vec<Attribute>, body: Body) -> Self {
        let mut names = path.rsplit('.').map(str::to_owned);
        let last = Self {
            name: names.next().unwrap_or_default(),
            place: place.clone(),
            attributes,
            body,
            is_variable: false,
        };
        names.fold(last, |inner, name| Self {
            name,
            place: place.clone(),
            attributes: Vec::new(),
            body: Body::Scope(vec![inner]),
            is_variable: false,
        })
    }
}

/// Disabled statements must parse, and are then left out. `depth` is that of the scope the text goes into.
/// `room` is how many more names and words may be read.
pub(crate) fn parse(
    text: &str,
    place: &Place,
    depth: usize,
    room: &mut usize,
) -> Result<Vec<Object>, Error> {
    let mut parser = Parser { cursor: Cursor { rest: text, line: 1 }, place, room };
    let kind = if *place == Place::Argv { crate::ErrorKind::Usage } else { crate::ErrorKind::File };
    parser
        .objects(depth, None)
        .map_err(|line_error| Error::new(kind, place.at(line_error.line).says(&line_error.message)))
}

pub(crate) fn is_name(name: &str) -> bool {
    name.split('.').all(|part| {
        part.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && text::is_ascii_word(part)
    })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    place: &'a Place,
    room: &'a mut usize,
}

/// PHIL's tree takes some hundreds of bytes for each name and word, so a config file has a lower limit in it.
pub(crate) const MOST_CONFIG_WORDS: usize = 200_000;

impl<'a> Parser<'a> {
    /// `opened` is the line of the `{` that is still to be closed.
    fn objects(&mut self, depth: usize, opened: Option<usize>) -> Result<Vec<Object>, LineError> {
        let mut objects = Vec::new();
        loop {
            self.cursor.skip();
            match (self.cursor.rest.is_empty(), self.cursor.eat("}"), opened) {
                (true, _, None) | (_, true, Some(_)) => return Ok(objects),
                (true, _, Some(line)) => return Err(LineError::new(line, "this { is not closed")),
                (_, true, None) => return Err(self.cursor.line_error("this } closes nothing")),
                _ => {}
            }
            let disabled = self.cursor.eat("!");
            let object = self.object(depth)?;
            objects.extend((!disabled).then_some(object));
        }
    }

    fn count(&mut self, words: usize) -> Result<(), LineError> {
        let too_many = || {
            self.cursor.line_error(format!(
                "a PHIL config file goes past the limit of {MOST_CONFIG_WORDS} names and words"
            ))
        };
        *self.room = self.room.checked_sub(words).ok_or_else(too_many)?;
        Ok(())
    }

    fn name(&mut self) -> &'a str {
        self.cursor.take_while(|c| {
            !c.is_whitespace() && !matches!(c, '=' | '{' | '}' | ';' | '#' | '"' | '\'')
        })
    }

    fn object(&mut self, depth: usize) -> Result<Object, LineError> {
        let (place, line) = (self.place.at(self.cursor.line), self.cursor.line);
        let name = self.name();
        if !is_name(name) {
            let cause = if name.starts_with('.') {
                "an attribute must follow a definition, or a scope's name"
            } else {
                "expected a name of letters, digits and _, then = or {"
            };
            return Err(self.cursor.line_error(cause));
        }
        if name == "include" {
            let words = self.cursor.value()?;
            self.count(1 + words.len())?;
            return Ok(Object::dotted(name, place, Vec::new(), Body::Include(words)));
        } else if name.split('.').any(|part| {
            part == "include" || part.len() > 4 && part.starts_with("__") && part.ends_with("__")
        }) {
            return Err(self.cursor.line_error("`include` and names like __x__ are reserved"));
        }
        let depth = depth + name.split('.').count();
        self.cursor.skip();
        let is_definition = self.cursor.rest.starts_with('=');
        if depth > MOST_LEVELS + usize::from(is_definition) {
            return Err(LineError::too_deep(line));
        }
        self.count(name.split('.').count())?;
        if is_definition {
            let words = self.assigned()?;
            return Ok(Object::dotted(
                name,
                place,
                self.attributes(&ON_DEFINITIONS)?,
                Body::Definition(words),
            ));
        }
        let attributes = self.attributes(&ON_SCOPES)?;
        if !self.cursor.eat("{") {
            return Err(LineError::new(line, "expected = or { after the name"));
        }
        Ok(Object::dotted(
            name,
            place,
            attributes,
            Body::Scope(self.objects(depth, Some(self.cursor.line))?),
        ))
    }

    fn assigned(&mut self) -> Result<Vec<Word>, LineError> {
        self.cursor.take_while(char::is_whitespace);
        let (line, missing) = (
            self.cursor.line,
            "expected = and a value; write None for no value, or \"\" for empty text",
        );
        let words = if self.cursor.eat("=") { self.cursor.value()? } else { Vec::new() };
        self.count(words.len())?;
        if words.is_empty() { Err(LineError::new(line, missing)) } else { Ok(words) }
    }

    fn attributes(&mut self, special: &[&'static str]) -> Result<Vec<Attribute>, LineError> {
        let mut attributes = Vec::new();
        loop {
            self.cursor.skip();
            let disabled = self.cursor.eat("!.");
            if !disabled && !self.cursor.eat(".") {
                return Ok(attributes);
            }
            let (line, written) = (self.cursor.line, self.name());
            let known = || ON_BOTH.iter().chain(special).copied();
            let name = known().find(|name| *name == written).ok_or_else(|| {
                LineError::new(
                    line,
                    format_args!(
                        "unknown attribute '.{}'{}",
                        text::brief(written),
                        text::suggestion(written, known())
                    ),
                )
            })?;
            let words = self.assigned()?;
            // Only the text is kept: masters are mostly attributes.
            let text = (!disabled && !is_just(&words, "none")).then(|| joined(&words));
            attributes.extend(text.map(|text| Attribute { name, line, text }));
        }
    }
}

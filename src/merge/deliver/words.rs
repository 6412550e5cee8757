//! Reading each layer's text as the value that an option would have been typed with.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::ArgAction;

use super::validate;
use crate::base::error::Diagnostics;
use crate::base::{secret, text};
use crate::definition::field::Holds;
use crate::definition::opt::{Kind, Opt, Shape};
use crate::definition::split_typed;
use crate::formats::{FileFormat, MOST_ITEMS, Value, inline, list, spell};
use crate::merge::candidate::Candidate;
use crate::merge::raw::Raw;
use crate::merge::value::OptValue;
use crate::{Error, Snapshot};

/// Turns values for one setting into what they give.
pub(crate) struct Reader<'a> {
    pub(crate) opt: &'a Opt,
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) diagnostics: &'a mut Diagnostics,
}

/// Whether `text` could be a value of the option, as far as that can be told by looking.
pub(in crate::merge) fn suits(opt: &Opt, text: &OsStr, snapshot: &Snapshot) -> bool {
    let candidate = Candidate::loose(Raw::Text(text.to_owned()), false);
    let read = Reader { opt, snapshot, diagnostics: &mut Diagnostics::default() }.one(&candidate);
    read.is_ok_and(|given| given.is_none_or(|given| validate::check(opt, &given, None).is_ok()))
}

impl Reader<'_> {
    /// Reads values of one priority, which must not be empty. `None` if they leave the setting unset.
    pub(crate) fn read(
        &mut self,
        candidates: &[Candidate],
    ) -> Result<Option<(OptValue, crate::Origin)>, Error> {
        let mut result: Option<(OptValue, crate::Origin)> = None;
        let mut items = 0;
        for (index, candidate) in candidates.iter().enumerate() {
            let format = candidate.raw.format();
            let Some(given) = self.one(candidate)? else { continue };
            // Repeated keys add up to one list.
            items += if let OptValue::Data(Value::List(all)) = &given {
                all.len()
            } else {
                given.size().0
            };
            if items > MOST_ITEMS {
                return Err(self.invalid(candidate, None, list::TOO_LONG));
            }
            result = Some(match result {
                None => (given, candidate.origin()),
                Some((earlier, origin))
                    if self.opt.shape == Shape::List
                        && format.is_some_and(FileFormat::lets_keys_add_up) =>
                {
                    (earlier.followed_by(&given, self.opt), origin)
                }
                Some((OptValue::Count(earlier), origin)) if format == Some(FileFormat::Flags) => {
                    let more = if let OptValue::Count(more) = given { more } else { 0 };
                    (OptValue::Count(earlier.saturating_add(more)), origin)
                }
                Some(_) if format.is_some_and(FileFormat::lets_last_key_win) => {
                    (given, candidate.origin())
                }
                // `color = true` beside `no-color = false` says one thing twice, and so may two variables.
                Some((earlier, origin))
                    if earlier == given
                        && (format.is_none()
                            || candidates[index - 1].inverted != candidate.inverted) =>
                {
                    (earlier, origin)
                }
                Some((_, origin)) => {
                    return Err(Error::value(format_args!(
                        "{}: '{}' is already set by {origin}",
                        candidate.origin(),
                        self.opt.name
                    )));
                }
            });
        }
        Ok(result)
    }

    #[inline(never)]
    fn invalid(&self, candidate: &Candidate, value: Option<&OsStr>, cause: &str) -> Error {
        validate::invalid(
            Some(&candidate.origin()),
            &self.opt.name,
            value,
            self.opt.masks_configured(),
            &format!(": {cause}"),
        )
    }

    fn one(&mut self, candidate: &Candidate) -> Result<Option<OptValue>, Error> {
        let opt = self.opt;
        let (value, folder) = match &candidate.raw {
            Raw::Entry(file, id) => {
                let entry = file.document.entry(*id);
                // The items have rows of their own, so of a long list only the length is kept here.
                let has_item_rows =
                    opt.as_field().is_some_and(|field| matches!(field.holds, Holds::Items { .. }));
                if has_item_rows && entry.count() > 100 {
                    return Ok(Some(OptValue::Data(Value::List(vec![
                        Value::Table(Vec::new());
                        entry.count()
                    ]))));
                }
                if entry.size().0 > 2 * MOST_ITEMS {
                    return Err(self.invalid(candidate, None, list::TOO_LONG));
                }
                (
                    entry.value(),
                    (opt.kind == Kind::Path).then(|| file.folder(entry, self.snapshot)).flatten(),
                )
            }
            Raw::SecretFile(file) => {
                let text = secret_file(file, self.snapshot).map_err(|error| {
                    Error::file(format_args!("{}: {}", candidate.origin(), error.message()))
                })?;
                (Value::Whole(text), None)
            }
            Raw::Unsaved(value, folder) => (value.clone(), folder.clone()),
            Raw::ConfigFiles(files) => {
                let kept = if opt.shape == Shape::List {
                    &files[..]
                } else {
                    &files[files.len().saturating_sub(1)..]
                };
                return self
                    .occurrences(
                        candidate,
                        kept.iter()
                            .map(|file| self.path(file, None).unwrap_or_else(|| file.into()))
                            .collect(),
                    )
                    .map(Some);
            }
            Raw::Own(raw) if matches!(opt.shape, Shape::Single | Shape::List) => {
                return Ok(Some(OptValue::once(split_typed(raw, opt.arg.get_value_delimiter()))));
            }
            Raw::Own(raw) if opt.shape == Shape::Flag => {
                return self.own_flag(candidate, raw).map(Some);
            }
            Raw::Own(raw) if !opt.marks.layers_own_variable => {
                return Ok(Some(OptValue::Count(raw.to_string_lossy().parse().unwrap_or(0))));
            }
            Raw::Own(raw) | Raw::Text(raw) => match raw.to_str() {
                Some(text) => (Value::Plain(text.to_owned()), None),
                None => return self.bytes(candidate, raw).map(Some),
            },
        };
        let (folder, written) = (folder.as_deref(), value.text().map(OsString::from));
        let wrong = |reader: &Self, cause| reader.invalid(candidate, written.as_deref(), cause);
        let (is_bare, is_empty) = (matches!(value, Value::Bare), matches!(value, Value::Empty));
        let boolean = if is_bare {
            Some(true)
        } else {
            written.as_ref().and_then(|text| text::boolean(text.to_str()?))
        };
        let format = candidate.raw.format();
        if let Some(field) = opt.as_field() {
            // An option and a field differ here, as released: a field that can be `None` or empty text
            // takes a null and an INI key with nothing after its `=`, where an option is left unset.
            if value == Value::Null
                || is_empty && field.judge.takes_empty() && opt.shape != Shape::List
            {
                return Ok(Some(OptValue::Data(value)));
            } else if (opt.shape != Shape::Flag
                || matches!(value, Value::List(_) | Value::Table(_)))
                && !(is_empty && opt.shape == Shape::Single)
            {
                return Ok(Some(OptValue::Data(
                    field.judge.typed(&self.data(candidate, value, folder)?),
                )));
            }
        }
        let is_unset = matches!(value, Value::Null)
            || format == Some(FileFormat::Dotenv)
                && written.as_ref().is_some_and(|text| text.is_empty())
            || is_empty && opt.shape != Shape::List && opt.kind != Kind::Text
            || is_empty && opt.shape == Shape::Single && format == Some(FileFormat::Phil);
        Ok(Some(match opt.shape {
            _ if is_unset => return Ok(None),
            Shape::Flag => {
                OptValue::Flag(boolean.ok_or_else(|| wrong(self, BOOLEANS))? != candidate.inverted)
            }
            Shape::Count => {
                let count =
                    value.number().and_then(|count| count.parse().ok()).or(boolean.map(u8::from));
                OptValue::Count(
                    count.ok_or_else(|| wrong(self, "expected a whole number from 0 to 255"))?,
                )
            }
            _ if is_bare && opt.arg.get_num_args().is_some_and(|range| range.min_values() == 0) => {
                OptValue::once(Vec::new())
            }
            _ if self.is_switch(&value) && boolean == Some(true) => OptValue::once(Vec::new()),
            _ if self.is_switch(&value) => OptValue::Flag(false),
            Shape::Single => OptValue::once(vec![self.word(candidate, &value, folder)?]),
            Shape::List => self.list(candidate, &value, folder)?,
        }))
    }

    /// A field's value, with text split into the items of a list, and each path made whole.
    fn data(
        &mut self,
        candidate: &Candidate,
        value: Value,
        folder: Option<&Path>,
    ) -> Result<Value, Error> {
        let opt = self.opt;
        let mut one = |item: Value| {
            let is_configured_path =
                opt.kind == Kind::Path && candidate.origin() != crate::Origin::Argv;
            if !is_configured_path || item.text().is_none() {
                self.warn_of_escape(candidate, &item.text().unwrap_or_default());
                return Ok(item);
            }
            let path = self.word(candidate, &item, folder)?.into_string();
            path.map(Value::Whole)
                .map_err(|_| self.invalid(candidate, None, "the path is not valid UTF-8"))
        };
        let items = match &value {
            _ if opt.shape != Shape::List => return one(value),
            Value::Table(_) => return Ok(value),
            Value::Plain(text) if list::is_one_number_or_two(text) => Err(list::NUMBER_COMMA),
            _ if opt.marks.verbatim => value.unsplit_items(),
            _ => value.items(','),
        };
        match items {
            Ok(items) => {
                let list =
                    items.iter().cloned().map(one).collect::<Result<_, _>>().map(Value::List);
                if let (Value::Text(text), 2..) = (&value, items.len()) {
                    self.warn_of_split(candidate, text, &items);
                }
                list
            }
            Err(cause) => {
                Err(self.invalid(candidate, value.text().as_deref().map(OsStr::new), cause))
            }
        }
    }

    /// Whether `value` is a boolean that says only whether an option with an optional value is there.
    fn is_switch(&self, value: &Value) -> bool {
        let Value::Plain(word) = value else { return false };
        let arg = &self.opt.arg;
        let takes_booleans = || {
            self.opt.kind == Kind::Bool
                || arg.get_possible_values().iter().any(|choice| choice.matches(word, true))
        };
        matches!(&*word.to_ascii_lowercase(), "true" | "false")
            && !arg.is_positional()
            && arg.get_num_args().is_some_and(|range| range.min_values() == 0)
            && !takes_booleans()
    }

    /// Reads a flag's own `env`. clap gives such a variable to the flag's parser, and takes the
    /// result as the flag's value. Pass 2 leaves that to clap, so this value is only for showing.
    fn own_flag(&self, candidate: &Candidate, raw: &OsStr) -> Result<OptValue, Error> {
        let parsed =
            (self.opt.kind == Kind::Bool).then(|| validate::parse_bool(self.opt, raw)).flatten();
        let value = parsed.or_else(|| text::boolean(raw.to_str()?));
        if value.is_none() && self.opt.marks.layers_own_variable {
            return Err(self.invalid(candidate, Some(raw), BOOLEANS));
        }
        Ok(OptValue::Flag(
            value.unwrap_or(true) != matches!(self.opt.arg.get_action(), ArgAction::SetFalse),
        ))
    }

    /// Reads a variable that is not UTF-8. It goes to the parser as it is, split without regard to
    /// quotes.
    fn bytes(&self, candidate: &Candidate, raw: &OsStr) -> Result<OptValue, Error> {
        let mut words = match self.opt.shape {
            Shape::Single => vec![raw.to_owned()],
            Shape::List => split_typed(raw, Some(self.delimiter())),
            _ => return Err(self.invalid(candidate, Some(raw), "it is not valid UTF-8")),
        };
        for word in words.iter_mut().filter(|_| self.opt.kind == Kind::Path) {
            if let Some(path) = self.path(Path::new(word), None) {
                *word = path;
            }
        }
        self.occurrences(candidate, words)
    }

    fn delimiter(&self) -> char {
        self.opt.arg.get_value_delimiter().unwrap_or(',')
    }

    fn list(
        &mut self,
        candidate: &Candidate,
        value: &Value,
        folder: Option<&Path>,
    ) -> Result<OptValue, Error> {
        let written = value.text();
        let wrong = |reader: &Self, cause| {
            reader.invalid(candidate, written.as_deref().map(OsStr::new), cause)
        };
        if let Some(text) = written.as_deref().filter(|text| {
            self.opt.kind.is_number() && self.delimiter() == ',' && !text.starts_with('[')
        }) {
            if list::has_number_comma(text) {
                return Err(wrong(
                    self,
                    "a comma separates the items of a list; write numbers with a decimal point and no thousands separator",
                ));
            }
            let may_have_decimal_comma = text.split(',').count() == 2
                && text.chars().all(|c| c.is_ascii_digit() || ",-".contains(c));
            if self.opt.kind == Kind::Float && may_have_decimal_comma {
                self.diagnostics.warn(|| format!("{}: '{}' is read as two numbers; put a space after the comma, or use a decimal point", candidate.origin(), self.opt.name));
            }
        }
        let items = items_of(self.opt, value, candidate.raw.is_variable())
            .map_err(|cause| wrong(self, cause))?;
        if let (Value::Text(text), 2..) = (value, items.len()) {
            self.warn_of_split(candidate, text, &items);
        }
        if items.iter().any(|item| matches!(item, Value::List(_)))
            && matches!(self.opt.arg.get_action(), ArgAction::Append)
        {
            let mut all = Vec::new();
            for item in &items {
                let Value::List(inner) = item else {
                    return Err(wrong(self, "expected a list of values, or a list of lists"));
                };
                let words = self.words(candidate, inner, folder)?;
                all.push(self.counted(candidate, words)?);
            }
            return Ok(OptValue::Values(all));
        }
        let words = self.words(candidate, &items, folder)?;
        self.occurrences(candidate, words)
    }

    /// Warns that a string was split. In TOML a list has brackets, so a string that holds a comma
    /// may well be meant as one item.
    fn warn_of_split(&mut self, candidate: &Candidate, text: &str, items: &[Value]) {
        let opt = self.opt;
        let is_toml = matches!(&candidate.origin(), crate::Origin::File { path, .. } if FileFormat::of(path) == Some(FileFormat::Toml));
        let typed_is_one = opt.arg.get_value_delimiter().is_none()
            && opt.arg.get_num_args().is_none_or(|range| range.min_values() <= 1);
        if !is_toml || !typed_is_one {
            return;
        }
        self.diagnostics.warn(|| {
            let (several, one) =
                if text.len() > 100 || secret::hides(text.as_ref(), opt.masks_configured()) {
                    (r#"["a", "b"]"#.to_owned(), r#"["a,b"]"#.to_owned())
                } else {
                    let whole = Value::List(vec![Value::Text(text.to_owned())]);
                    (spell::portable(&Value::List(items.to_vec())), spell::portable(&whole))
                };
            format!(
                "{}: '{}' is read as {} items; write {several} for that, or {one} for one",
                candidate.origin(),
                opt.name,
                items.len()
            )
        });
    }

    fn words(
        &mut self,
        candidate: &Candidate,
        items: &[Value],
        folder: Option<&Path>,
    ) -> Result<Vec<OsString>, Error> {
        let mut words = Vec::with_capacity(items.len());
        for item in items {
            words.push(self.word(candidate, item, folder)?);
        }
        Ok(words)
    }

    /// Groups a flat list into occurrences that the option would accept.
    fn occurrences(&self, candidate: &Candidate, words: Vec<OsString>) -> Result<OptValue, Error> {
        let range = self.opt.arg.get_num_args().unwrap_or_default();
        let size = match (self.opt.arg.get_action(), range.min_values(), range.max_values()) {
            (ArgAction::Append, 0 | 1, 1) => 1,
            // A flat list may be longer than one occurrence.
            (ArgAction::Append, 0 | 1, most) if self.opt.marks.flat_list && words.len() > most => 1,
            (ArgAction::Append, least, most) if least == most => least,
            _ => words.len().max(1),
        };
        let mut occurrences = Vec::new();
        for chunk in words.chunks(size) {
            occurrences.push(self.counted(candidate, chunk.to_vec())?);
        }
        Ok(OptValue::Values(occurrences))
    }

    fn counted(&self, candidate: &Candidate, words: Vec<OsString>) -> Result<Vec<OsString>, Error> {
        let range = self.opt.arg.get_num_args().unwrap_or_default();
        // clap counts words before it splits them, so with a delimiter there is no upper bound.
        let most = if self.opt.arg.get_value_delimiter().is_some() {
            usize::MAX
        } else {
            range.max_values()
        };
        if (range.min_values()..=most).contains(&words.len()) {
            return Ok(words);
        }
        let expected = match (range.min_values(), most) {
            (least, usize::MAX) => format!("at least {least}"),
            (least, most) if least == most => least.to_string(),
            (least, most) => format!("{least} to {most}"),
        };
        Err(self.invalid(
            candidate,
            None,
            &format!("expected {expected} values at a time, found {}", words.len()),
        ))
    }

    fn word(
        &mut self,
        candidate: &Candidate,
        value: &Value,
        folder: Option<&Path>,
    ) -> Result<OsString, Error> {
        let kind = self.opt.kind;
        let text = match value {
            Value::Bare if kind == Kind::Bool => "true".to_owned(),
            Value::Bare => {
                return Err(self.invalid(candidate, None, "a value is needed after the key"));
            }
            Value::Number(written) if kind.is_number() => validate::digits(self.opt, written),
            _ => if kind.is_number() { value.number() } else { value.text() }.ok_or_else(|| {
                self.invalid(candidate, None, "expected one value, not a list or table")
            })?,
        };
        let wrong =
            |reader: &Self, cause| reader.invalid(candidate, Some(OsStr::new(&text)), cause);
        if text.contains('\0') {
            return Err(wrong(self, "no option can hold a NUL character"));
        }
        self.warn_of_escape(candidate, &text);
        Ok(match kind {
            // A parser with words of its own for true and false gets to see them.
            Kind::Bool if validate::parse_bool(self.opt, OsStr::new(&text)).is_none() => {
                text::boolean(&text).map_or(text, |on| on.to_string()).into()
            }
            Kind::Path => {
                let expands = candidate.may_name_variables() && !self.opt.marks.verbatim;
                let path = if expands {
                    self.snapshot.expand_variable(&text)
                } else {
                    Ok(text.as_str().into())
                };
                let path =
                    path.map_err(|cause| self.invalid(candidate, Some(OsStr::new(&text)), &cause))?;
                self.path(&path, folder).ok_or_else(|| wrong(self, "HOME is not set"))?
            }
            _ => text.into(),
        })
    }

    /// Warns of a Windows path that has lost a backslash. In `"C:\temp"` the `\t` is a tab, in each
    /// format that has escapes.
    fn warn_of_escape(&mut self, candidate: &Candidate, text: &str) {
        let advice = match candidate.raw.format() {
            _ if candidate.origin().line().is_none() => return,
            Some(FileFormat::Toml | FileFormat::Yaml | FileFormat::Dotenv) => {
                "put a Windows path in single quotes"
            }
            Some(FileFormat::Json) => "write each one twice",
            _ => return,
        };
        if text::is_mangled_path(text)
            || self.opt.kind == Kind::Path && text.contains(char::is_control)
        {
            let (origin, name) = (candidate.origin(), &self.opt.name);
            self.diagnostics.warn(|| {
            format!("{origin}: the path in '{name}' holds a control character; in double quotes a backslash starts an escape, so {advice}")
        });
        }
    }

    fn path(&self, path: &Path, folder: Option<&Path>) -> Option<OsString> {
        if self.opt.marks.verbatim {
            return Some(path.into());
        }
        let stays = self.opt.keeps_path(path);
        let expanded = self.snapshot.expand_home(path)?;
        Some(match folder.filter(|_| !stays) {
            Some(folder) => folder.join(expanded.strip_prefix(".").unwrap_or(&expanded)).into(),
            None => expanded.into(),
        })
    }
}

/// The items that the list option `opt` reads in `value`, which may be the text of a variable.
pub(crate) fn items_of(
    opt: &Opt,
    value: &Value,
    is_variable: bool,
) -> Result<Vec<Value>, &'static str> {
    let delimiter = opt.arg.get_value_delimiter();
    match (value, delimiter) {
        (Value::Table(members), _) => Value::pairs(members),
        (Value::Plain(text), _) if is_variable && text.starts_with('[') => {
            value.clone().of_variable().items(delimiter.unwrap_or(','))
        }
        (Value::Plain(text), _) if is_variable && opt.is_map() && text.starts_with('{') => {
            match inline::structure(text) {
                Some(Value::Table(members)) => Value::pairs(&members),
                _ => value.items(delimiter.unwrap_or(',')),
            }
        }
        _ if opt.marks.verbatim || opt.is_command() => value.unsplit_items(),
        (Value::Whole(text), Some(delimiter)) => Ok(text
            .split(delimiter)
            .take(MOST_ITEMS + 1)
            .map(|item| Value::Whole(item.to_owned()))
            .collect()),
        _ => value.items(delimiter.unwrap_or(',')),
    }
}

/// The text of a file that holds a secret, without its last newline. Help and TAB read it too, so
/// it cannot be a pipe.
fn secret_file(name: &Path, snapshot: &Snapshot) -> Result<String, Error> {
    let location = snapshot.locate(&snapshot.expand_home(name).unwrap_or_else(|| name.to_owned()));
    // The variable may hold the secret itself by mistake, so a name that leads nowhere is not shown.
    if !location.is_file() {
        return Err(Error::file("it must name a regular file"));
    }
    let text = crate::formats::read::text(&location, name)?.text;
    Ok(text::without_last_newline(&text).to_owned())
}

const BOOLEANS: &str = "expected true or false (or yes/no, on/off, 1/0)";

//! Reading each layer's text as the value that an option would have been typed with.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::ArgAction;

use super::given::{Given, split_typed};
use super::offer::{Offer, Raw};
use super::validate;
use crate::base::error::Findings;
use crate::base::{secret, text};
use crate::definition::slot::{Kind, Shape, Slot};
use crate::formats::{Dialect, Value, list, spell};
use crate::{Error, Snapshot};

/// Turns offers for one setting into what they give.
pub(crate) struct Reader<'a> {
    pub(crate) slot: &'a Slot,
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) findings: &'a mut Findings,
}

/// Whether `text` could be a value of the option, as far as that can be told by looking.
pub(super) fn suits(slot: &Slot, text: &OsStr, snapshot: &Snapshot) -> bool {
    let offer =
        Offer { raw: Raw::Text(text.to_owned()), ..Offer::unsaved(Value::Empty, None, false) };
    let read = Reader { slot, snapshot, findings: &mut Findings::default() }.one(&offer);
    read.is_ok_and(|given| given.is_none_or(|given| validate::check(slot, &given, None).is_ok()))
}

impl Reader<'_> {
    /// Reads offers of one standing, which must not be empty. `None` if they leave the setting unset.
    pub(crate) fn read(
        &mut self,
        offers: &[Offer],
    ) -> Result<Option<(Given, crate::Origin)>, Error> {
        let mut result: Option<(Given, crate::Origin)> = None;
        for (index, offer) in offers.iter().enumerate() {
            let dialect =
                if let Raw::File { dialect, .. } = offer.raw { Some(dialect) } else { None };
            let Some(given) = self.one(offer)? else { continue };
            result = Some(match result {
                None => (given, offer.origin.clone()),
                Some((earlier, origin)) if self.slot.shape == Shape::List && dialect.is_some() => {
                    (earlier.followed_by(&given, self.slot), origin)
                }
                Some(_) if dialect == Some(Dialect::Phil) => (given, offer.origin.clone()),
                // `color = true` beside `no-color = false` says one thing twice, and so may two variables.
                Some((earlier, origin))
                    if earlier == given
                        && (dialect.is_none() || offers[index - 1].inverted != offer.inverted) =>
                {
                    (earlier, origin)
                }
                Some((_, origin)) => {
                    return Err(Error::value(format!(
                        "{}: '{}' is already set by {origin}",
                        offer.origin, self.slot.name
                    )));
                }
            });
        }
        Ok(result)
    }

    fn invalid(&self, offer: &Offer, value: Option<&OsStr>, cause: &str) -> Error {
        validate::invalid(
            Some(&offer.origin),
            &self.slot.name,
            value,
            self.slot.masks_configured(),
            &format!(": {cause}"),
        )
    }

    fn one(&mut self, offer: &Offer) -> Result<Option<Given>, Error> {
        let slot = self.slot;
        let (value, folder) = match &offer.raw {
            Raw::File { value, folder, .. } => (value.clone(), folder.as_deref()),
            Raw::ConfigFiles(files) => {
                let kept = if slot.shape == Shape::List {
                    &files[..]
                } else {
                    &files[files.len().saturating_sub(1)..]
                };
                return self
                    .occurrences(
                        offer,
                        kept.iter()
                            .map(|file| self.path(file, None).unwrap_or_else(|| file.into()))
                            .collect(),
                    )
                    .map(Some);
            }
            Raw::Own(raw) if matches!(slot.shape, Shape::Single | Shape::List) => {
                return Ok(Some(Given::Values(vec![split_typed(
                    raw,
                    slot.arg.get_value_delimiter(),
                )])));
            }
            Raw::Own(raw) if slot.shape == Shape::Flag => {
                return self.own_flag(offer, raw).map(Some);
            }
            Raw::Own(raw) if !slot.marks.from_spec => {
                return Ok(Some(Given::Count(raw.to_string_lossy().parse().unwrap_or(0))));
            }
            Raw::Own(raw) | Raw::Text(raw) => match raw.to_str() {
                Some(text) => (Value::Plain(text.to_owned()), None),
                None => return self.bytes(offer, raw).map(Some),
            },
        };
        let written = value.text().map(OsString::from);
        let wrong = |reader: &Self, cause| reader.invalid(offer, written.as_deref(), cause);
        let boolean = if value == Value::Bare {
            Some(true)
        } else {
            value.text().as_deref().and_then(text::boolean)
        };
        Ok(Some(match slot.shape {
            Shape::Flag | Shape::Count | Shape::Single
                if value == Value::Empty && slot.kind != Kind::Text =>
            {
                return Ok(None);
            }
            Shape::Single
                if value == Value::Empty
                    && matches!(offer.raw, Raw::File { dialect: Dialect::Phil, .. }) =>
            {
                return Ok(None);
            }
            Shape::Flag => {
                Given::Flag(boolean.ok_or_else(|| wrong(self, BOOLEANS))? != offer.inverted)
            }
            Shape::Count => {
                let count =
                    value.number().and_then(|count| count.parse().ok()).or(boolean.map(u8::from));
                Given::Count(
                    count.ok_or_else(|| wrong(self, "expected a whole number from 0 to 255"))?,
                )
            }
            _ if value == Value::Bare
                && slot.arg.get_num_args().is_some_and(|range| range.min_values() == 0) =>
            {
                Given::Values(vec![Vec::new()])
            }
            _ if self.is_switch(&value) && boolean == Some(true) => Given::Values(vec![Vec::new()]),
            _ if self.is_switch(&value) => Given::Flag(false),
            Shape::Single => Given::Values(vec![vec![self.word(offer, &value, folder)?]]),
            Shape::List => self.list(offer, &value, folder)?,
        }))
    }

    /// Whether `value` is a boolean that says only whether an option with an optional value is there.
    fn is_switch(&self, value: &Value) -> bool {
        let Value::Plain(word) = value else { return false };
        let arg = &self.slot.arg;
        let takes_booleans = || {
            self.slot.kind == Kind::Bool
                || arg.get_possible_values().iter().any(|choice| choice.matches(word, true))
        };
        matches!(&*word.to_ascii_lowercase(), "true" | "false")
            && !arg.is_positional()
            && arg.get_num_args().is_some_and(|range| range.min_values() == 0)
            && !takes_booleans()
    }

    /// clap gives such a variable to the flag's own parser, and takes the result as the flag's value.
    /// Pass 2 leaves it to clap to do that and to report a bad one, so this is only what is shown.
    fn own_flag(&self, offer: &Offer, raw: &OsStr) -> Result<Given, Error> {
        let parsed =
            (self.slot.kind == Kind::Bool).then(|| validate::parse_bool(self.slot, raw)).flatten();
        let value = parsed.or_else(|| text::boolean(raw.to_str()?));
        if value.is_none() && self.slot.marks.from_spec {
            return Err(self.invalid(offer, Some(raw), BOOLEANS));
        }
        Ok(Given::Flag(
            value.unwrap_or(true) != matches!(self.slot.arg.get_action(), ArgAction::SetFalse),
        ))
    }

    /// A variable that is not UTF-8 goes to the parser as it is, split without regard to quotes.
    fn bytes(&self, offer: &Offer, raw: &OsStr) -> Result<Given, Error> {
        let words = match self.slot.shape {
            Shape::Single => vec![raw.to_owned()],
            Shape::List => split_typed(raw, Some(self.delimiter())),
            _ => return Err(self.invalid(offer, Some(raw), "it is not valid UTF-8")),
        };
        self.occurrences(
            offer,
            words
                .into_iter()
                .map(|word| {
                    self.path(Path::new(&word), None)
                        .filter(|_| self.slot.kind == Kind::Path)
                        .unwrap_or(word)
                })
                .collect(),
        )
    }

    fn delimiter(&self) -> char {
        self.slot.arg.get_value_delimiter().unwrap_or(',')
    }

    fn list(
        &mut self,
        offer: &Offer,
        value: &Value,
        folder: Option<&Path>,
    ) -> Result<Given, Error> {
        let written = value.text();
        let wrong =
            |reader: &Self, cause| reader.invalid(offer, written.as_deref().map(OsStr::new), cause);
        if let Some(text) = written.as_deref().filter(|text| {
            self.slot.kind.is_number() && self.delimiter() == ',' && !text.starts_with('[')
        }) {
            if list::has_number_comma(text) {
                return Err(wrong(
                    self,
                    "a comma separates the items of a list; write numbers with a decimal point and no thousands separator",
                ));
            }
            if self.slot.kind == Kind::Float
                && text.split(',').count() == 2
                && text.chars().all(|c| c.is_ascii_digit() || ",-".contains(c))
            {
                self.findings.warn(|| format!("{}: '{}' is read as two numbers; put a space after the comma, or use a decimal point", offer.origin, self.slot.name));
            }
        }
        let items = if self.slot.marks.verbatim || self.slot.is_command() {
            value.unsplit_items()
        } else {
            value.items(self.delimiter())
        };
        let items = items.map_err(|cause| wrong(self, cause))?;
        if let (Value::Text(text), 2..) = (value, items.len()) {
            self.warn_of_split(offer, text, &items);
        }
        if items.iter().any(|item| matches!(item, Value::List(_)))
            && matches!(self.slot.arg.get_action(), ArgAction::Append)
        {
            let mut all = Vec::new();
            for item in &items {
                let Value::List(inner) = item else {
                    return Err(wrong(self, "expected a list of values, or a list of lists"));
                };
                let words = self.words(offer, inner, folder)?;
                all.push(self.counted(offer, words)?);
            }
            return Ok(Given::Values(all));
        }
        let words = self.words(offer, &items, folder)?;
        self.occurrences(offer, words)
    }

    /// In TOML a list has brackets, so a string that holds a comma may well be meant as one item.
    fn warn_of_split(&mut self, offer: &Offer, text: &str, items: &[Value]) {
        let slot = self.slot;
        let is_toml = matches!(&offer.origin, crate::Origin::File { path, .. } if Dialect::of(path) == Some(Dialect::Toml));
        let typed_is_one = slot.arg.get_value_delimiter().is_none()
            && slot.arg.get_num_args().is_none_or(|range| range.min_values() <= 1);
        if !is_toml || !typed_is_one {
            return;
        }
        self.findings.warn(|| {
            let (several, one) =
                if text.len() > 100 || secret::hides(text.as_ref(), slot.masks_configured()) {
                    (r#"["a", "b"]"#.to_owned(), r#"["a,b"]"#.to_owned())
                } else {
                    let whole = Value::List(vec![Value::Text(text.to_owned())]);
                    (spell::portable(&Value::List(items.to_vec())), spell::portable(&whole))
                };
            format!(
                "{}: '{}' is read as {} items; write {several} for that, or {one} for one",
                offer.origin,
                slot.name,
                items.len()
            )
        });
    }

    fn words(
        &mut self,
        offer: &Offer,
        items: &[Value],
        folder: Option<&Path>,
    ) -> Result<Vec<OsString>, Error> {
        items.iter().map(|item| self.word(offer, item, folder)).collect()
    }

    /// Groups a flat list into occurrences that the option would accept.
    fn occurrences(&self, offer: &Offer, words: Vec<OsString>) -> Result<Given, Error> {
        let range = self.slot.arg.get_num_args().unwrap_or_default();
        let size = match (self.slot.arg.get_action(), range.min_values(), range.max_values()) {
            (ArgAction::Append, 0 | 1, 1) => 1,
            // A script gets one flat list either way, so a spec's list may be longer than one occurrence.
            (ArgAction::Append, 0 | 1, most) if self.slot.marks.from_spec && words.len() > most => {
                1
            }
            (ArgAction::Append, least, most) if least == most => least,
            _ => words.len().max(1),
        };
        words
            .chunks(size)
            .map(|chunk| self.counted(offer, chunk.to_vec()))
            .collect::<Result<_, _>>()
            .map(Given::Values)
    }

    fn counted(&self, offer: &Offer, words: Vec<OsString>) -> Result<Vec<OsString>, Error> {
        let range = self.slot.arg.get_num_args().unwrap_or_default();
        // clap counts words before it splits them, so with a delimiter there is no upper bound.
        let most = if self.slot.arg.get_value_delimiter().is_some() {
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
            offer,
            None,
            &format!("expected {expected} values at a time, found {}", words.len()),
        ))
    }

    fn word(
        &mut self,
        offer: &Offer,
        value: &Value,
        folder: Option<&Path>,
    ) -> Result<OsString, Error> {
        let kind = self.slot.kind;
        let text = match value {
            Value::Bare if kind == Kind::Bool => "true".to_owned(),
            Value::Bare => {
                return Err(self.invalid(offer, None, "a value is needed after the key"));
            }
            _ => if kind.is_number() { value.number() } else { value.text() }.ok_or_else(|| {
                self.invalid(offer, None, "expected one value, not a list or table")
            })?,
        };
        let wrong = |reader: &Self, cause| reader.invalid(offer, Some(OsStr::new(&text)), cause);
        if text.contains('\0') {
            return Err(wrong(self, "no option can hold a NUL character"));
        }
        let has_drive = matches!(
            text.as_bytes(),
            [letter, b':', next, ..] if letter.is_ascii_alphabetic() && next.is_ascii_control()
        );
        if text.contains(char::is_control)
            && (kind == Kind::Path || has_drive)
            && matches!(offer.raw, Raw::File { dialect: Dialect::Toml, .. })
        {
            let advice = "in double quotes a backslash starts an escape, so put a Windows path in single quotes";
            self.findings.warn(|| {
                format!(
                    "{}: the path in '{}' holds a control character; {advice}",
                    offer.origin, self.slot.name
                )
            });
        }
        Ok(match kind {
            // A parser with words of its own for true and false gets to see them.
            Kind::Bool if validate::parse_bool(self.slot, OsStr::new(&text)).is_none() => {
                text::boolean(&text).map_or(text, |on| on.to_string()).into()
            }
            Kind::Path => {
                self.path(Path::new(&text), folder).ok_or_else(|| wrong(self, "HOME is not set"))?
            }
            _ => text.into(),
        })
    }

    fn path(&self, path: &Path, folder: Option<&Path>) -> Option<OsString> {
        if self.slot.marks.verbatim {
            return Some(path.into());
        }
        let stays = self.slot.keeps_path(path);
        let expanded = self.snapshot.expand_home(path)?;
        Some(
            folder
                .filter(|_| !stays)
                .map_or(expanded.clone(), |folder| {
                    folder.join(expanded.strip_prefix(".").unwrap_or(&expanded))
                })
                .into(),
        )
    }
}

const BOOLEANS: &str = "expected true or false (or yes/no, on/off, 1/0)";

//! A value in the form the command line would have given it.

use std::ffi::OsString;

use crate::definition::split_typed;
use clap::ArgAction;

use crate::base::text;
use crate::definition::opt::{Opt, Shape};
use crate::formats::{Value, spell};
use crate::sniff::Occurrence;

#[derive(Clone, PartialEq)]
pub(crate) enum OptValue {
    /// Whether the flag is on the line.
    Flag(bool),
    Count(u8),
    /// The values of each occurrence of the option.
    Values(Vec<Vec<OsString>>),
    /// The value of a field, as a TOML file would hold it.
    Data(Value),
}

impl OptValue {
    /// Whether the value puts the option on the line. False, zero and the empty list do not.
    pub(crate) fn is_present(&self) -> bool {
        match self {
            Self::Flag(on) => *on,
            Self::Count(count) => *count > 0,
            Self::Values(occurrences) => !occurrences.is_empty(),
            Self::Data(_) => !self.words().is_empty(),
        }
    }

    /// How many values this holds, and the size of their text.
    pub(crate) fn size(&self) -> (usize, usize) {
        let Self::Values(occurrences) = self else { return (0, 0) };
        let words = || occurrences.iter().flatten();
        (words().count(), words().map(|word| word.len()).sum())
    }

    /// The value of a field.
    pub(super) fn data(self) -> Value {
        match self {
            Self::Data(value) => value,
            other => Value::Plain(other.is_present().to_string()),
        }
    }

    /// Whether this is one occurrence with no value.
    pub(crate) fn is_bare(&self) -> bool {
        matches!(self, Self::Values(occurrences) if matches!(&occurrences[..], [only] if only.is_empty()))
    }

    /// One occurrence.
    #[inline(never)]
    pub(crate) fn once(values: Vec<OsString>) -> Self {
        Self::Values(vec![values])
    }

    #[inline(never)]
    pub(super) fn words(&self) -> Vec<OsString> {
        match self {
            Self::Flag(on) => vec![on.to_string().into()],
            Self::Count(count) => vec![count.to_string().into()],
            Self::Values(occurrences) => occurrences.concat(),
            Self::Data(Value::Null) => Vec::new(),
            Self::Data(value) => {
                let word =
                    |item: &Value| item.text().unwrap_or_else(|| spell::portable(item)).into();
                if let Value::List(items) = value {
                    items.iter().map(word).collect()
                } else {
                    vec![word(value)]
                }
            }
        }
    }

    /// The occurrences, if a flat list of their values would mean something else.
    pub(super) fn nested(&self, opt: &Opt) -> Option<&[Vec<OsString>]> {
        match self {
            Self::Values(occurrences) if occurrences.len() > 1 && opt.takes_varying() => {
                Some(occurrences)
            }
            _ => None,
        }
    }

    /// What the occurrences on a command line come to.
    pub(crate) fn typed(opt: &Opt, typed: &[Occurrence]) -> Self {
        let split = |typed: &Occurrence| split_all(opt, &typed.values);
        match opt.shape {
            Shape::Flag => Self::Flag(typed.last().is_some_and(|typed| !typed.negated)),
            Shape::Count => Self::Count(
                typed.iter().filter(|typed| !typed.negated).count().try_into().unwrap_or(u8::MAX),
            ),
            _ => {
                let appends = matches!(opt.arg.get_action(), ArgAction::Append);
                let first = if appends { 0 } else { typed.len().saturating_sub(1) };
                Self::Values(typed[first..].iter().map(split).collect())
            }
        }
    }

    /// What a built-in default comes to.
    pub(crate) fn built_in(opt: &Opt, values: &[OsString]) -> Option<Self> {
        let first = values.first().and_then(|value| value.to_str());
        Some(match opt.shape {
            Shape::Flag => Self::Flag(match opt.arg.get_action() {
                ArgAction::SetTrue => first.and_then(text::boolean) == Some(true),
                ArgAction::SetFalse => first.and_then(text::boolean) == Some(false),
                _ => false,
            }),
            Shape::Count => Self::Count(first.and_then(|count| count.parse().ok()).unwrap_or(0)),
            _ if values.is_empty() => return None,
            _ => Self::once(split_all(opt, values)),
        })
    }

    /// The list of `self`, then that of `higher`.
    pub(crate) fn followed_by(self, higher: &Self, opt: &Opt) -> Self {
        match (self, higher) {
            (Self::Values(mut all), Self::Values(more)) => {
                match all.last_mut().filter(|_| matches!(opt.arg.get_action(), ArgAction::Set)) {
                    Some(only) => only.append(&mut more.concat()),
                    None => all.append(&mut more.clone()),
                }
                Self::Values(all)
            }
            (Self::Data(Value::List(all)), Self::Data(Value::List(more))) => {
                Self::Data(Value::List([&all[..], more].concat()))
            }
            _ => higher.clone(),
        }
    }
}

#[inline(never)]
fn split_all(opt: &Opt, values: &[OsString]) -> Vec<OsString> {
    let mut items = Vec::new();
    for value in values {
        items.append(&mut split_typed(value, opt.arg.get_value_delimiter()));
    }
    items
}

//! The types of a spec's values, as a clap value parser.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{
    OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser, ValueParser,
};
use clap::{Arg, Command, ValueHint};

use crate::base::text;
use crate::definition::tree::reset;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Type {
    #[default]
    String,
    Int,
    Float,
    Bool,
    Count,
    Path,
    File,
    Dir,
    Duration,
    Size,
    Map,
}

/// A duration in seconds or a size in bytes, as JSON spells a number.
#[derive(Clone)]
pub(crate) struct Amount(pub(crate) String);

impl Type {
    pub(crate) const ALL: [(&str, Self); 11] = [
        ("string", Self::String),
        ("int", Self::Int),
        ("float", Self::Float),
        ("bool", Self::Bool),
        ("count", Self::Count),
        ("path", Self::Path),
        ("file", Self::File),
        ("dir", Self::Dir),
        ("duration", Self::Duration),
        ("size", Self::Size),
        ("map", Self::Map),
    ];

    pub(crate) fn is_flag(self) -> bool {
        matches!(self, Self::Bool | Self::Count)
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }

    pub(crate) fn is_amount(self) -> bool {
        matches!(self, Self::Duration | Self::Size)
    }

    /// `text` in seconds or in bytes. A bare number is that already.
    fn amount(self, text: &str) -> Result<Amount, String> {
        let (seconds, size) = (
            "expected a duration, such as 90s or 1h30m",
            "expected a size, such as 512, 10MB or 10MiB",
        );
        if self == Self::Size {
            return parse_size::parse_size(text)
                .map(|bytes| Amount(bytes.to_string()))
                .map_err(|_| size.into());
        }
        let unit = if text.ends_with(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok() {
            "s"
        } else {
            ""
        };
        let time = humantime::parse_duration(&format!("{text}{unit}")).map_err(|_| seconds)?;
        let exact = format!("{}.{:09}", time.as_secs(), time.subsec_nanos());
        Ok(Amount(exact.trim_end_matches('0').trim_end_matches('.').to_owned()))
    }

    pub(crate) fn hint(self) -> ValueHint {
        match self {
            Self::Path => ValueHint::AnyPath,
            Self::File => ValueHint::FilePath,
            Self::Dir => ValueHint::DirPath,
            _ => ValueHint::Unknown,
        }
    }
}

/// What a value must be.
#[derive(Clone, Default)]
pub(crate) struct Rule {
    pub(crate) of: Type,
    pub(crate) choices: Vec<String>,
    /// The help of each choice, if they are a table.
    pub(crate) choice_help: Vec<String>,
    /// As it is written, and made to match a whole value.
    pub(crate) pattern: Option<(String, regex_lite::Regex)>,
    /// `min` and `max`, each a valid number of the type.
    pub(crate) bounds: [Option<String>; 2],
}

impl Rule {
    fn within<T: std::str::FromStr + PartialOrd>(&self, number: T) -> Result<T, String> {
        let [min, max] = &self.bounds;
        let bound = |bound: &Option<String>| {
            let text = bound.as_ref()?;
            if self.of.is_amount() {
                self.of.amount(text).ok()?.0.parse::<T>().ok()
            } else {
                text.parse().ok()
            }
        };
        if bound(min).is_none_or(|min| min <= number) && bound(max).is_none_or(|max| number <= max)
        {
            return Ok(number);
        }
        Err(match (min, max) {
            (Some(min), Some(max)) if self.of.is_amount() => format!("expected {min} to {max}"),
            (Some(min), Some(max)) => format!("expected a number from {min} to {max}"),
            (Some(min), None) => format!("expected at least {min}"),
            (_, max) => format!("expected at most {}", max.as_deref().unwrap_or_default()),
        })
    }

    fn int(&self, text: &OsStr) -> Result<i64, String> {
        let text = text.to_string_lossy();
        let cause = if text.parse::<i128>().is_ok() {
            "expected a whole number that fits in 64 bits"
        } else {
            "expected a whole number"
        };
        self.within(text.parse().map_err(|_| cause)?)
    }

    fn float(&self, text: &OsStr) -> Result<f64, String> {
        self.within(
            text.to_string_lossy()
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .ok_or("expected a number")?,
        )
    }

    fn amount(&self, text: &OsStr) -> Result<Amount, String> {
        let amount = self.of.amount(&text.to_string_lossy())?;
        self.within(amount.0.parse::<f64>().unwrap_or_default()).map(|_| amount)
    }

    fn pair(&self, text: &OsStr) -> Result<OsString, String> {
        let has_key =
            text.as_encoded_bytes().iter().position(|byte| *byte == b'=').is_some_and(|at| at > 0);
        if has_key { Ok(text.into()) } else { Err("expected KEY=VALUE".into()) }
    }

    fn fits_pattern(&self, text: &OsStr) -> Result<(), String> {
        match &self.pattern {
            Some((written, whole)) if !whole.is_match(&text.to_string_lossy()) => {
                Err(format!("it does not match the pattern {}", text::brief(written)))
            }
            _ => Ok(()),
        }
    }

    /// Checks a value that the spec itself gives. Whether a file exists is a question for the run.
    pub(crate) fn check(&self, text: &str) -> Result<(), String> {
        if !self.choices.is_empty() && !self.choices.iter().any(|choice| choice == text) {
            return Err(format!(
                "it is not one of the choices: {}",
                text::brief(&self.choices.join(", "))
            ));
        }
        self.fits_pattern(text.as_ref())?;
        match self.of {
            Type::Int => self.int(text.as_ref()).map(drop),
            Type::Duration | Type::Size => self.amount(text.as_ref()).map(drop),
            Type::Map => self.pair(text.as_ref()).map(drop),
            Type::Float => self.float(text.as_ref()).map(drop),
            Type::Bool => {
                text::boolean(text).map(drop).ok_or_else(|| "expected true or false".into())
            }
            Type::Count => text
                .parse::<u8>()
                .map(drop)
                .map_err(|_| "expected a whole number from 0 to 255".into()),
            Type::Path | Type::File | Type::Dir if text.is_empty() => {
                Err("a path must not be empty".into())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn parser(&self) -> ValueParser {
        fn parser<T: Clone + Send + Sync + 'static>(
            rule: &Rule,
            read: fn(&Rule, &OsStr) -> Result<T, String>,
        ) -> ValueParser {
            let choice = |(at, name): (usize, &String)| {
                let help = rule.choice_help.get(at).filter(|help| !help.is_empty());
                PossibleValue::new(name.clone()).help(reset(help.map(Into::into)))
            };
            let (choices, rule) =
                (rule.choices.iter().enumerate().map(choice).collect(), rule.clone());
            ValueParser::new(Chosen {
                choices,
                then: OsStringValueParser::new().try_map(move |text| {
                    rule.fits_pattern(&text).and_then(|()| read(&rule, &text))
                }),
            })
        }
        match self.of {
            Type::Int => parser(self, Self::int),
            Type::Float => parser(self, Self::float),
            Type::Duration | Type::Size => parser(self, Self::amount),
            Type::Map => parser(self, Self::pair),
            Type::Path | Type::File | Type::Dir => parser(self, Self::path),
            _ => parser(self, |_, text| Ok(OsString::from(text))),
        }
    }

    fn path(&self, text: &OsStr) -> Result<PathBuf, String> {
        let path = PathBuf::from(text);
        let is_folder = || {
            path.metadata().map(|metadata| metadata.is_dir()).map_err(|error| text::cause(&error))
        };
        match self.of {
            _ if text.is_empty() => Err("a path must not be empty".into()),
            Type::File if text != "-" && is_folder()? => Err("it is a folder, not a file".into()),
            Type::Dir if !is_folder()? => Err("it is not a folder".into()),
            _ => Ok(path),
        }
    }
}

/// A parser with choices in front of it, if there are any.
#[derive(Clone)]
struct Chosen<P> {
    choices: Vec<PossibleValue>,
    then: P,
}

impl<P: TypedValueParser> TypedValueParser for Chosen<P> {
    type Value = P::Value;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<P::Value, clap::Error> {
        if !self.choices.is_empty() {
            PossibleValuesParser::new(self.choices.clone()).parse_ref(command, arg, value)?;
        }
        self.then.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.choices.is_empty()).then(|| Box::new(self.choices.iter().cloned()) as _)
    }
}

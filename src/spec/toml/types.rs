//! The types of a spec's values, as a clap value parser.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{
    OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser, ValueParser,
};
use clap::{Arg, Command, ValueHint};

use crate::base::text;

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
}

impl Type {
    pub(crate) const ALL: [(&str, Self); 8] = [
        ("string", Self::String),
        ("int", Self::Int),
        ("float", Self::Float),
        ("bool", Self::Bool),
        ("count", Self::Count),
        ("path", Self::Path),
        ("file", Self::File),
        ("dir", Self::Dir),
    ];

    pub(crate) fn is_flag(self) -> bool {
        matches!(self, Self::Bool | Self::Count)
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Int | Self::Float)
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
    /// `min` and `max`, each a valid number of the type.
    pub(crate) bounds: [Option<String>; 2],
}

impl Rule {
    fn within<T: std::str::FromStr + PartialOrd>(&self, number: T) -> Result<T, String> {
        let [min, max] = &self.bounds;
        let bound =
            |bound: &Option<String>| bound.as_ref().and_then(|bound| bound.parse::<T>().ok());
        if bound(min).is_none_or(|min| min <= number) && bound(max).is_none_or(|max| number <= max)
        {
            return Ok(number);
        }
        Err(match (min, max) {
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

    /// Checks a value that the spec itself gives. Whether a file exists is a question for the run.
    pub(crate) fn check(&self, text: &str) -> Result<(), String> {
        if !self.choices.is_empty() && !self.choices.iter().any(|choice| choice == text) {
            return Err(format!(
                "it is not one of the choices: {}",
                text::brief(&self.choices.join(", "))
            ));
        }
        match self.of {
            Type::Int => self.int(text.as_ref()).map(drop),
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
            let (choices, rule) = (rule.choices.clone(), rule.clone());
            ValueParser::new(Chosen {
                choices,
                then: OsStringValueParser::new().try_map(move |text| read(&rule, &text)),
            })
        }
        match self.of {
            Type::Int => parser(self, Self::int),
            Type::Float => parser(self, Self::float),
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
    choices: Vec<String>,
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
        (!self.choices.is_empty())
            .then(|| Box::new(self.choices.iter().cloned().map(PossibleValue::new)) as _)
    }
}

//! Config files as sections of keys with line numbers. Nothing here knows about clap.
//!
//! `decode` turns a file's bytes into text, and [`parse`] has the reader of its `FileFormat` turn
//! that into a `Document`. A document is a tree of `Entry`s, each a key with its place in the text.
//! An entry's `Value` is kept as it was written, because only the setting that receives it knows
//! its type. A `Context` tells a reader the little that it must know of the program. `edit` changes
//! a document's text.
//!
//! No message quotes a line of a file: any line may hold a secret, and a broken one cannot be
//! trusted to show which part is the secret.

pub(crate) mod decode;
pub(crate) mod document;
mod dotenv;
pub(crate) mod edit;
mod flags;
mod flat;
mod guess;
mod index;
pub(crate) mod ini;
pub(crate) mod inline;
#[cfg(feature = "json")]
mod json;
pub(crate) mod list;
#[cfg(feature = "phil")]
#[cfg_attr(
    not(feature = "spec"),
    allow(dead_code, reason = "some of it serves masters used as specs")
)]
pub(crate) mod phil;
pub(crate) mod read;
pub(crate) mod references;
mod sections;
pub(crate) mod spell;

pub(crate) mod toml;
mod value;
mod words;
#[cfg(feature = "yaml")]
mod yaml;

use std::path::Path;

pub(crate) use self::document::{Document, Entry, Kind};
pub(crate) use self::sections::Section;
pub(crate) use self::value::{Value, is_exact_number};

pub(crate) const MOST_BYTES: usize = 16 << 20;
/// The most bytes in all the config files together.
pub(crate) const MOST_BYTES_IN_ALL: usize = 64 << 20;
pub(crate) const MOST_KEYS: usize = 1_000_000;
/// The most items in one list.
pub(crate) const MOST_ITEMS: usize = 100_000;
pub(crate) const MOST_LEVELS: usize = 64;
pub(crate) const MOST_INCLUDES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Toml,
    Ini,
    Phil,
    Yaml,
    Json,
    /// Flags as they are typed, on one line or many.
    Flags,
    Dotenv,
}

/// What a reader must know of the program.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// How many keys and items the document may hold.
    pub(crate) room: usize,
    /// Whether a section of this name is the program's. A mistake in another is only a warning.
    pub(crate) owns_section: &'a dyn Fn(&str) -> bool,
    /// What the names of the program's variables start with.
    pub(crate) variable_stem: &'a str,
    /// Whether the author chose this name for one of the program's variables.
    pub(crate) owns_variable: &'a dyn Fn(&str) -> bool,
    pub(crate) environment: Environment<'a>,
    /// What the program's flag takes, by its long name or as `-n`. `None` if it has no such flag.
    pub(crate) takes_value: &'a dyn Fn(&str) -> Option<Takes>,
    /// Whether the program has an enum with a variant of this name at this key.
    #[cfg_attr(not(any(feature = "yaml", feature = "json")), expect(dead_code))]
    pub(crate) has_variant: &'a dyn Fn(&[&str], &str) -> bool,
}

/// The real variables, as a `.env` file sees them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Environment<'a> {
    pub(crate) snapshot: Option<&'a crate::Snapshot>,
    /// Whether the file may use the values of real variables. A file that was merely found may not,
    /// since it could copy a secret into a setting.
    pub(crate) is_readable: bool,
}

/// How many values a flag takes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Takes {
    pub(crate) least: usize,
    pub(crate) most: usize,
    /// Whether a value may look like a flag.
    pub(crate) allows_hyphens: bool,
}

impl Context<'static> {
    /// The context for a text of which every part counts.
    #[cfg(any(test, fuzzing))]
    pub(crate) const STRICT: Self = Self {
        room: MOST_KEYS,
        owns_section: &|_| true,
        variable_stem: "",
        owns_variable: &|_| false,
        environment: Environment { snapshot: None, is_readable: false },
        // Every name is a flag, and half of them take values.
        takes_value: &|name| {
            Some(Takes {
                least: 0,
                most: usize::from(name.len() % 2 == 1) * 2,
                allows_hyphens: false,
            })
        },
        has_variant: &|_, name| name.len() % 2 == 1,
    };
}

impl FileFormat {
    /// The dialect that a file's name settles. For other names the content decides.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let (stem, ending) = name.rsplit_once('.')?;
        match ending {
            "example" | "sample" | "dist" | "default" | "template" | "local"
                if !name.starts_with(".env.") =>
            {
                Self::of(Path::new(stem)).filter(|format| matches!(format, Self::Yaml | Self::Json))
            }
            "yaml" | "yml" => Some(Self::Yaml),
            "json" | "jsonc" => Some(Self::Json),
            "toml" => Some(Self::Toml),
            "ini" | "cfg" => Some(Self::Ini),
            "phil" => Some(Self::Phil),
            ending => (ending == "env" || name.starts_with(".env.")).then_some(Self::Dotenv),
        }
    }

    /// Whether a key that stands again takes the place of the one before.
    pub(crate) fn lets_last_key_win(self) -> bool {
        matches!(self, Self::Phil | Self::Flags | Self::Dotenv)
    }

    /// Whether a list's key that stands again adds to the list.
    pub(crate) fn lets_keys_add_up(self) -> bool {
        matches!(self, Self::Toml | Self::Ini | Self::Phil | Self::Flags)
    }
}

/// Something wrong at a line of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LineError {
    pub(crate) line: usize,
    pub(crate) message: String,
    /// Whether the text may be valid, but is over a limit. It is then not tried as another format.
    is_limit: bool,
}

impl LineError {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(line: usize, message: impl std::fmt::Display) -> Self {
        Self { line, message: message.to_string(), is_limit: false }
    }

    fn limit(line: usize, message: String) -> Self {
        Self { line, message, is_limit: true }
    }

    pub(crate) fn too_deep(line: usize) -> Self {
        Self::limit(line, format!("nesting is deeper than the limit of {MOST_LEVELS} levels"))
    }

    fn too_long(line: usize) -> Self {
        Self::limit(line, list::TOO_LONG.to_owned())
    }

    pub(crate) fn located(&self, path: &Path) -> String {
        format!("{}:{}: {}", crate::base::text::path(path), self.line, self.message)
    }
}

/// Reads `text` in the format that its file's name says, or else in the one that its content says.
pub(crate) fn parse(
    text: &str,
    format: Option<FileFormat>,
    context: Context<'_>,
) -> Result<Document, LineError> {
    let document = match format {
        Some(FileFormat::Toml) => toml::parse(text, context.room),
        Some(FileFormat::Ini) => ini::parse(text, context),
        Some(FileFormat::Phil) => {
            Err(LineError::new(1, "this program was built without support for PHIL files"))
        }
        Some(named @ (FileFormat::Yaml | FileFormat::Json)) => {
            guess::misnamed(text, context).map_or_else(|| structured(text, named, context), Ok)
        }
        Some(FileFormat::Dotenv) if dotenv::looks_like(text, context) => {
            dotenv::parse(text, context)
        }
        _ if format == Some(FileFormat::Flags) || flags::looks_like(text, context) => {
            flags::parse(text, context)
        }
        _ => toml::parse(text, context.room).or_else(|not_toml| match guess::nested_format(text) {
            _ if not_toml.is_limit => Err(not_toml),
            Some(format) => structured(text, format, context),
            None => guess::as_ini(text, context, not_toml),
        }),
    };
    document.map(Document::finished)
}

fn structured(text: &str, format: FileFormat, context: Context<'_>) -> Result<Document, LineError> {
    match format {
        #[cfg(feature = "yaml")]
        FileFormat::Yaml => yaml::parse(text, context),
        #[cfg(feature = "json")]
        FileFormat::Json => json::parse(text, context.room),
        _ => flat::parse(text, format, context),
    }
}

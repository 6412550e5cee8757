//! Config files as sections of keys with line numbers. Nothing here knows about clap.
//!
//! No message quotes a line of a file: any line may hold a secret, and a broken one cannot be
//! trusted to show which part is the secret.

mod comments;
pub(crate) mod decode;
pub(crate) mod document;
mod dotenv;
pub(crate) mod edit;
mod flags;
mod flat;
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
mod sections;
pub(crate) mod spell;

pub(crate) mod toml;
mod value;
#[cfg(feature = "yaml")]
mod yaml;

use std::path::Path;

use crate::base::text;

pub(crate) use self::document::{Document, Entry, Kind};
pub(crate) use self::sections::Section;
pub(crate) use self::value::{Value, is_exact_number};

pub(crate) const MOST_BYTES: usize = 16 << 20;
/// In all the config files together.
pub(crate) const MOST_BYTES_IN_ALL: usize = 64 << 20;
pub(crate) const MOST_KEYS: usize = 1_000_000;
/// In one list.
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
    /// One flag a line.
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
    /// What the program's flag `--name` or `-n` takes. `None` if it has no such flag.
    pub(crate) takes_value: &'a dyn Fn(&str) -> Option<Takes>,
}

/// The real variables, as a `.env` file sees them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Environment<'a> {
    pub(crate) snapshot: Option<&'a crate::Snapshot>,
    /// The file may use their values. One that was merely found may not, since it could copy a secret into a setting.
    pub(crate) is_readable: bool,
}

/// How many values a flag takes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Takes {
    Nothing,
    /// One that may be left out.
    Maybe,
    One,
}

impl Context<'static> {
    /// For a text of which every part counts.
    #[cfg(any(test, fuzzing))]
    pub(crate) const STRICT: Self = Self {
        room: MOST_KEYS,
        owns_section: &|_| true,
        variable_stem: "",
        owns_variable: &|_| false,
        environment: Environment { snapshot: None, is_readable: false },
        takes_value: &|_| None,
    };
}

impl FileFormat {
    /// The dialect that a file's name settles. For other names the content decides.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.rsplit_once('.')?.1 {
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
    /// The text may be valid, but is too much. It is then not tried as another format.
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
            misnamed(text, context).map_or_else(|| structured(text, named, context), Ok)
        }
        Some(FileFormat::Dotenv) if dotenv::looks_like(text, context) => {
            dotenv::parse(text, context)
        }
        _ if format == Some(FileFormat::Flags) || flags::looks_like(text) => {
            flags::parse(text, context.room)
        }
        _ => toml::parse(text, context.room).or_else(|not_toml| {
            if not_toml.is_limit { Err(not_toml) } else { as_ini(text, context, not_toml) }
        }),
    };
    document.map(Document::finished)
}

fn structured(text: &str, format: FileFormat, context: Context<'_>) -> Result<Document, LineError> {
    match format {
        #[cfg(feature = "yaml")]
        FileFormat::Yaml => yaml::parse(text, context.room),
        #[cfg(feature = "json")]
        FileFormat::Json => json::parse(text, context.room),
        _ => flat::parse(text, format, context),
    }
}

/// `config set` of release 0.1 wrote TOML into a file of any name, or added it to `key: value` lines.
fn misnamed(text: &str, context: Context<'_>) -> Option<Document> {
    let is_statement =
        |line: &str| line.split_once('=').is_some_and(|(key, _)| text::is_name(key.trim_end()));
    text.lines().find(|line| is_statement(line))?;
    let has_header =
        || text.lines().any(|line| line.starts_with('[') && line.trim_end().ends_with(']'));
    let as_ini =
        || ini::parse(text, context).ok().filter(|ini| has_header() && ini.warnings.is_empty());
    let mut document = toml::parse(text, context.room).ok().or_else(as_ini)?;
    let (format, ending) =
        if document.format == FileFormat::Toml { ("TOML", "toml") } else { ("INI", "ini") };
    document.warn(
        1,
        format!("despite its name the file is {format}, and is read as that; name it .{ending}"),
    );
    Some(document)
}

/// One slip makes a TOML file INI, where `"a\\b"` means something else. That must not pass unseen.
fn as_ini(text: &str, context: Context<'_>, not_toml: LineError) -> Result<Document, LineError> {
    let mut document = match ini::parse(text, context) {
        Ok(document) => document,
        Err(not_ini) => return Err(if not_toml.line > not_ini.line { not_toml } else { not_ini }),
    };
    let changed = |entry: Entry<'_>| {
        let written = &text[entry.span()];
        let has_escapes = written.starts_with(['"', '['])
            && written.contains('\\')
            && written.contains('"')
            && !written.contains("\"\"\"");
        let what = if has_escapes {
            "backslashes here are kept as written"
        } else {
            "this is text and not a table"
        };
        ((has_escapes || written.starts_with('{')) && toml::kind_of(written).is_some())
            .then_some((entry.line(), what))
    };
    for (line, what) in document.keys().filter_map(changed).take(1000).collect::<Vec<_>>() {
        document.warn(
            line,
            format!("{what}: the file is read as INI, since line {} is not TOML", not_toml.line),
        );
    }
    Ok(document)
}

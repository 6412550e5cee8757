//! Config files as sections of keys with line numbers. Nothing here knows about clap.
//!
//! No message quotes a line of a file: any line may hold a secret, and a broken one cannot be
//! trusted to show which part is the secret.

mod comments;
pub(crate) mod decode;
pub(crate) mod document;
pub(crate) mod edit;
mod index;
pub(crate) mod ini;
pub(crate) mod list;
#[cfg(feature = "phil")]
#[cfg_attr(
    not(feature = "spec"),
    allow(dead_code, reason = "some of it serves masters used as specs")
)]
pub(crate) mod phil;
pub(crate) mod read;
pub(crate) mod spell;
pub(crate) mod table;
pub(crate) mod toml;
mod value;

use std::path::Path;

pub(crate) use self::document::{Document, Entry, Kind, Section};
pub(crate) use self::value::Value;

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
}

impl FileFormat {
    /// The dialect that a file's name settles. For other names the content decides.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "toml" => Some(Self::Toml),
            "ini" | "cfg" => Some(Self::Ini),
            "phil" => Some(Self::Phil),
            _ => None,
        }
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
    pub(crate) fn new(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into(), is_limit: false }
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

/// Reads `text` in `format`; without one, as TOML if all of it is TOML, and else as INI.
/// It may hold `room` keys and items.
pub(crate) fn parse(
    text: &str,
    format: Option<FileFormat>,
    room: usize,
) -> Result<Document, LineError> {
    let document = match format {
        Some(FileFormat::Toml) => toml::parse(text, room),
        Some(FileFormat::Ini) => ini::parse(text, room),
        Some(FileFormat::Phil) => {
            Err(LineError::new(1, "this program was built without support for PHIL files"))
        }
        None => toml::parse(text, room).or_else(|not_toml| {
            if not_toml.is_limit { Err(not_toml) } else { as_ini(text, room, not_toml) }
        }),
    };
    document.map(Document::finished)
}

/// One slip makes a TOML file INI, where `"a\\b"` means something else. That must not pass unseen.
fn as_ini(text: &str, room: usize, not_toml: LineError) -> Result<Document, LineError> {
    let mut document = match ini::parse(text, room) {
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

//! A value as its layer holds it, before any setting has read it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::rc::Rc;

use crate::formats::document::EntryId;
use crate::formats::{FileFormat, Kind, Value};
use crate::layers::file::File;

#[derive(Clone)]
pub(crate) enum Raw {
    Entry(Rc<File>, EntryId),
    /// What `config set` is about to write into a file in this folder.
    Unsaved(Value, Option<PathBuf>),
    /// The text of one of our variables, or of a source.
    Text(OsString),
    /// The text of the option's own `env`, which keeps clap's way of reading.
    Own(OsString),
    /// The file that `APP_TOKEN_FILE` names. It is read only if its value is wanted.
    SecretFile(PathBuf),
    ConfigFiles(Vec<PathBuf>),
}

impl Raw {
    /// The format of the value's file, if it is from one.
    pub(crate) fn format(&self) -> Option<FileFormat> {
        if let Self::Entry(file, _) = self { Some(file.document.format) } else { None }
    }

    /// Whether the value is the text of a variable, in the environment or in a `.env` file.
    pub(crate) fn is_variable(&self) -> bool {
        matches!(self, Self::Text(_)) || self.format() == Some(FileFormat::Dotenv)
    }

    /// Whether the value may be that of a variable, of ours or of the option's own.
    pub(crate) fn may_be_variable(&self) -> bool {
        self.is_variable() || self.format().is_none()
    }

    /// Whether the value is a secret by where its text came from.
    pub(crate) fn is_secret(&self) -> bool {
        matches!(self, Self::Entry(file, id) if file.document.entry(*id).is_secret())
    }

    /// Whether this surely gives its option a value, so that no lower layer matters.
    pub(super) fn is_set(&self) -> bool {
        match self {
            Self::Entry(file, id) => {
                !matches!(file.document.entry(*id).kind(), Kind::Empty | Kind::Null)
            }
            _ => true,
        }
    }
}

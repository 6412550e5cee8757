//! One path that the search for config files has looked at.

use std::borrow::Cow;
use std::fs::Metadata;
use std::path::PathBuf;
use std::rc::Rc;

use crate::base::save::Readers;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A file that `--config` or its variable names. It must exist, and may be a pipe.
    Named,
    /// A `--config KEY=VALUE`, whose path is that word.
    Inline,
    /// The default of the program's own `--config`.
    Default,
    /// A file that came with the working directory.
    Project,
    /// A `.env` file that the author has the program look for.
    Dotenv,
    User,
    System,
    /// A folder of secrets.
    Secrets,
    /// Text that the program carries. Its path is only a name.
    Carried,
}

/// Why a location is read, or is not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// Something is there, or for a named file, should be.
    Found,
    Missing,
    /// Nothing is there, and a new file would hide one that is read now.
    WouldHide,
    /// A file is there, but only an earlier one is read.
    Hidden,
    /// The file lacks the program's table.
    NoTable,
    /// Another user owns the file.
    Foreign,
    /// The place's pattern needs a variable or a profile that is not set, so the path is that
    /// pattern.
    Unset,
}

#[derive(Clone)]
pub(crate) struct Location {
    pub(crate) role: Role,
    pub(crate) path: PathBuf,
    pub(crate) state: State,
    pub(crate) is_trusted: bool,
    /// Whether this is a file of the program that started this one as a plug-in.
    pub(crate) hosted: bool,
    /// Whether the user named the file for this run. A host's files all have the role of named
    /// files, but few of them were chosen so.
    pub(crate) is_chosen: bool,
    /// Whether the path holds the name of the profile.
    pub(crate) is_profile: bool,
    /// Whether a chosen profile may go without this file.
    pub(crate) is_optional: bool,
    /// The table of a shared file that holds the program's settings.
    pub(crate) table: Vec<String>,
    /// What the search has learnt of the file, unless it is a link.
    pub(crate) metadata: Option<Rc<Metadata>>,
    /// What a [`Role::Carried`] location holds.
    pub(crate) text: Cow<'static, str>,
}

impl Location {
    pub(crate) fn new(role: Role, path: PathBuf) -> Self {
        Self {
            role,
            path,
            state: State::Found,
            is_trusted: role != Role::Project,
            hosted: false,
            is_chosen: false,
            is_profile: false,
            is_optional: false,
            table: Vec::new(),
            metadata: None,
            text: Cow::Borrowed(""),
        }
    }

    /// Who may read the file if we make it.
    pub(crate) fn readers(&self) -> Readers {
        if self.role == Role::System { Readers::Anyone } else { Readers::User }
    }

    pub(crate) fn is_found(&self) -> bool {
        self.state == State::Found
    }
}

//! What the author of a program has chosen, apart from its commands and options.

use std::ffi::OsString;
use std::rc::Rc;

use clap::Arg;

use super::added::Addition;
use super::place::Search;
use super::structs::Structs;
use crate::base::text;
use crate::formats::document::EntryId;
use crate::formats::{Document, LineError};
use crate::{Precedence, Rank, Snapshot, Source};

pub(crate) type Expand = fn(&mut Document, Vec<EntryId>, &Snapshot) -> Result<(), LineError>;

/// The author's choices. Each method of the builder sets one, and the stages only read them.
pub(crate) struct Choices {
    /// The `APP` of `APP_PORT`.
    pub(crate) prefix: String,
    /// Whether a field's variable is shown with two underscores after the prefix. Both spellings are read.
    pub(crate) shows_double_joint: bool,
    /// Variables that the program reads for a purpose of its own. A `*` stands for any text.
    pub(crate) reserved_variables: Vec<String>,
    /// The order of files and variables. `None` unless the author chose one.
    pub(crate) precedence: Option<Precedence>,
    /// Where config files are looked for.
    pub(crate) search: Search,
    /// Whether config files are looked for at all. A PHIL master takes its files as arguments instead.
    pub(crate) reads_files: bool,
    /// The program's own layers, in the order that they were added.
    pub(crate) sources: Vec<(Rank, Rc<dyn Source>)>,
    /// The program's settings structs, if it declares any.
    pub(crate) structs: Option<Box<dyn Structs>>,
    /// Each old key, with the key that has taken its place.
    pub(crate) renamed: Vec<(String, String)>,
    /// Expands `${NAME}` in the values of a file that has been read.
    pub(crate) expand: Option<Expand>,
    /// The top-level key whose value names files to include.
    pub(crate) include_key: Option<String>,
    /// Keys that the program no longer reads.
    pub(crate) retired: Vec<String>,
    /// Whether an option is layered only if it is marked so.
    pub(crate) has_plain_options: bool,
    /// Whether only the options marked as `listed` are layered.
    pub(crate) only_listed: bool,
    /// The long name or id of the program's own option that names config files.
    pub(crate) config_option: Option<String>,
    /// The long name or id of the program's own option that chooses the profile.
    pub(crate) profile_option: Option<String>,
    /// The options and commands of ours that the program does without.
    pub(crate) without: Vec<Addition>,
    /// Whether an unknown key is an error.
    pub(crate) strict: bool,
    /// Whether a broken file or a wrong configured value is only a warning, and is left out.
    pub(crate) lenient: bool,
    /// The command that a completion script calls. If it is empty, the script calls the program.
    pub(crate) completer: Vec<OsString>,
    /// Whether TAB may start the program a second time, to run a completer of the program's own.
    pub(crate) restarts_for_completer: bool,
    /// Whether `-.5` is a number. clap takes it for a cluster of short options.
    pub(crate) reads_bare_fractions: bool,
    /// Whether the error for a value that starts with a dash says how to attach that value.
    pub(crate) advises_on_dashed_values: bool,
}

impl Choices {
    /// The choices of an author who has made none, for the program with this name.
    pub(crate) fn standard(name: &str) -> Self {
        Self {
            prefix: text::to_env_name(name),
            shows_double_joint: false,
            reserved_variables: Vec::new(),
            precedence: None,
            search: Search::default(),
            reads_files: true,
            sources: Vec::new(),
            structs: None,
            renamed: Vec::new(),
            expand: None,
            include_key: None,
            retired: Vec::new(),
            has_plain_options: false,
            only_listed: false,
            config_option: None,
            profile_option: None,
            without: Vec::new(),
            strict: false,
            lenient: false,
            completer: Vec::new(),
            restarts_for_completer: true,
            reads_bare_fractions: false,
            advises_on_dashed_values: false,
        }
    }

    /// Whether the program keeps the variable `name` for a use of its own.
    pub(crate) fn reserves(&self, name: &str) -> bool {
        self.reserved_variables.iter().any(|reserved| text::matches(reserved, name))
    }

    /// Whether `arg` is the program's own option for choosing the profile.
    pub(crate) fn is_profile_option(&self, arg: &Arg) -> bool {
        self.profile_option
            .as_ref()
            .is_some_and(|name| arg.get_long() == Some(name) || arg.get_id() == name)
    }
}

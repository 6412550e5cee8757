//! Pass 1: a walk over the words that finds the command path, the config files and what was typed.
//!
//! The result is a [`Line`]. Its [`Route`] is the path of commands, with a [`Level`] for each: the
//! words that clap will get there, and the arguments that were typed, each an [`Occurrence`]. Its [`Choice`] is what
//! the line says about config files, and its [`Ask`] says whether it wants values or an answer. Its
//! [`Position`] tells TAB what the cursor expects.
//!
//! clap cannot do this for us. With `ignore_errors` it loses a `--config` that follows `--help`, a
//! bad value or an unknown flag. So the walk follows clap's grammar itself, never stops at a
//! mistake, and leaves reporting mistakes to pass 2.

mod options;
mod routes;
mod walk;

use std::ffi::{OsStr, OsString};

use clap::Id;

pub(crate) use self::walk::{Extent, walk};
use crate::base::text;
use crate::definition::added::AddedOption;
use crate::definition::plugins::Plugin;
use crate::definition::{Program, SEPARATOR, arguments, is_flag};
use crate::{Error, Snapshot, Typed};

/// A command line, taken apart.
#[derive(Default)]
pub(crate) struct Line {
    /// The words with their aliases expanded. Loading the layers fills this in.
    pub(crate) words: Vec<OsString>,
    pub(crate) route: Route,
    /// The earlier commands of a chain; `route` is the last.
    pub(crate) links: Vec<Route>,
    /// The program's options that were typed around one of our commands, and that clap never sees.
    pub(crate) passed: Vec<Occurrence>,
    pub(crate) choice: Choice,
    pub(crate) ask: Ask,
    /// Options collected for a command that allows unknown ones.
    pub(crate) unknown: Vec<OsString>,
    /// The index of a word that stands in place of the first command and names none.
    pub(crate) stray: Option<usize>,
    /// A command whose name is nearly the word that a default or fallback command was given.
    pub(crate) near_miss: Option<String>,
    /// A mistake that clap would not see, or would word badly.
    pub(crate) refusal: Option<Error>,
    /// Whether some word fits nowhere.
    pub(crate) broken: bool,
    /// Whether the tokens no longer spell the line as it was typed.
    pub(crate) edited: bool,
    /// The state after the last word.
    pub(crate) at: Position,
}

impl Line {
    /// The words, if they spell the line as it was typed.
    pub(crate) fn untouched(&self) -> Option<&[OsString]> {
        (!self.edited).then_some(&self.words)
    }

    /// The options that the line and their own variables give.
    pub(crate) fn typed(&self, program: &Program, snapshot: &Snapshot) -> Typed {
        let mut given = Vec::new();
        for arg in program.commands(&self.route.path).into_iter().flat_map(arguments) {
            let is_off = |value: &OsStr| value.to_str().and_then(text::boolean) == Some(false);
            match arg.get_env().and_then(|name| snapshot.get(name)) {
                Some(value) if is_flag(arg) && is_off(value) => {}
                value => given.extend(value.map(|own| (arg.get_id().clone(), Some(own.into())))),
            }
        }
        let routes = self.links.iter().chain([&self.route]);
        let typed = routes.flat_map(|route| &route.levels).flat_map(|level| &level.typed);
        for Occurrence { id, values, negated } in typed.chain(&self.passed) {
            if *negated {
                given.retain(|(own, _)| own != id);
            } else {
                given.push((id.clone(), values.first().cloned()));
            }
        }
        Typed { given }
    }
}

/// A path through the commands. `levels[0]` is the program, and `levels[n + 1]` is `path[n]`.
#[derive(Clone, Default)]
pub(crate) struct Route {
    pub(crate) path: Vec<String>,
    pub(crate) levels: Vec<Level>,
}

#[derive(Clone, Default)]
pub(crate) struct Level {
    /// What clap gets to see of this command's words, ending in the next command's name.
    pub(crate) tokens: Vec<Token>,
    pub(crate) typed: Vec<Occurrence>,
    /// Whether some word was typed here, even if it was only one of our options.
    pub(crate) touched: bool,
}

#[derive(Clone)]
pub(crate) struct Token {
    pub(crate) word: OsString,
    /// The argument that the word names or is a value of.
    pub(crate) id: Option<Id>,
    /// Whether the word before would mean something else if this one were simply left out.
    pub(crate) closes: bool,
    pub(crate) starts_option: bool,
}

impl Token {
    pub(crate) fn separator() -> OsString {
        format!("--{SEPARATOR}").into()
    }

    pub(crate) fn is_separator(&self) -> bool {
        self.word.as_encoded_bytes().strip_prefix(b"--") == Some(SEPARATOR.as_bytes())
    }
}

impl Level {
    /// The tokens for clap. A separator in front of an option is left out, since that separates too.
    fn needed(&self) -> impl Iterator<Item = &Token> {
        let starts_option = |token: &Token| token.starts_option && token.id.is_some();
        let is_needed = move |(at, token): &(usize, &Token)| {
            !token.is_separator() || !self.tokens.get(at + 1).is_some_and(starts_option)
        };
        self.tokens.iter().enumerate().filter(is_needed).map(|(_, token)| token)
    }

    #[inline(never)]
    pub(crate) fn words(&self) -> Vec<OsString> {
        self.needed().map(|token| token.word.clone()).collect()
    }

    pub(crate) fn has_separator(&self) -> bool {
        self.needed().any(Token::is_separator)
    }

    /// Takes the words of `id` off the line.
    pub(crate) fn erase(&mut self, id: &Id) {
        self.tokens.retain_mut(|token| {
            let erased = token.id.take_if(|own| own == id).is_some();
            if erased {
                token.word = Token::separator();
            }
            !erased || token.closes
        });
    }
}

/// One occurrence of an argument.
#[derive(Clone)]
pub(crate) struct Occurrence {
    pub(crate) id: Id,
    pub(crate) values: Vec<OsString>,
    /// Whether our opposite of the flag was typed, and not the flag.
    pub(crate) negated: bool,
}

/// What the line says about config files.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Choice {
    pub(crate) files: Vec<OsString>,
    pub(crate) no_config: bool,
    pub(crate) profile: Option<OsString>,
}

#[derive(Default)]
pub(crate) enum Ask {
    #[default]
    Run,
    /// Help for the command `depth` levels down.
    Help {
        depth: usize,
        long: bool,
    },
    Version,
    PrintConfig {
        json: bool,
        all: bool,
    },
    Plugin(Box<Plugin>),
}

#[derive(Clone, Default)]
pub(crate) struct Position {
    pub(crate) pending: Pending,
    /// How many positionals are filled.
    pub(crate) filled: usize,
    /// Whether the walk is after `--`, or inside a trailing argument.
    pub(crate) trailing: bool,
    /// Whether the current command has been given an argument.
    pub(crate) used: bool,
    /// Whether the walk is after the `help` subcommand, where words only name commands.
    pub(crate) helping: bool,
    /// Whether the walk is after an external subcommand, whose words are not ours to read.
    pub(crate) external: bool,
    /// Whether the last positional was placed by a look at the word after it.
    peeked: bool,
}

/// What would take the next word as a value.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum Pending {
    #[default]
    Nothing,
    Option(Id),
    Positional(Id),
    Added(AddedOption),
    /// A global option after one of our commands, with the number of values still due.
    Passed(usize),
    /// An unknown option that was collected.
    Unknown,
}

impl Position {
    pub(crate) fn pending_option(&self) -> Option<&Id> {
        if let Pending::Option(id) = &self.pending { Some(id) } else { None }
    }
}

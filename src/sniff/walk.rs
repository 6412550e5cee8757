//! The walk's loop, and its handling of values and positionals. It mirrors clap's parser rule for
//! rule; a property test holds the two together.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{Arg, ArgAction, Command, Id};

use super::{Ask, Level, Line, Occurrence, Pending, Route, Token};
use crate::base::text;
use crate::definition::added::AddedOption;
use crate::definition::{Program, find, is_flag};
use crate::{Error, Snapshot};

/// How much of the words to walk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    All,
    /// Walk all the words but the last, which is being typed.
    BeforeCursor,
    /// Walk all the words but the last, and go on into a default or fallback command.
    IntoImplied,
}

pub(super) struct Walker<'a> {
    pub(super) program: &'a mut Program,
    pub(super) snapshot: &'a Snapshot,
    pub(super) words: &'a [OsString],
    /// The index of the word after the current one.
    pub(super) next: usize,
    /// The index of the word that is being typed, if one is.
    pub(super) cursor: Option<usize>,
    pub(super) line: Line,
    /// The link of a chain that asked for help, if others followed it.
    pub(super) helped: Option<Route>,
}

/// Walks `words`, the program's name first. It fails only if a command cannot be loaded.
pub(crate) fn walk(
    program: &mut Program,
    words: &[OsString],
    snapshot: &Snapshot,
    extent: Extent,
) -> Result<Line, Error> {
    program.open(&[])?;
    let next = usize::from(!program.root().is_no_binary_name_set());
    let cursor = words.len().checked_sub(1).filter(|_| extent != Extent::All);
    let mut walker =
        Walker { program, snapshot, words, next, cursor, line: Line::default(), helped: None };
    walker.line.route.levels.push(Level::default());
    if walker.program.root().is_multicall_set() {
        walker.applet()?;
    }
    let end = words.len().saturating_sub(usize::from(extent != Extent::All));
    while walker.next < end {
        walker.next += 1;
        walker.word(&words[walker.next - 1])?;
    }
    if extent != Extent::BeforeCursor {
        walker.finish(extent)?;
    }
    walker.line.choice.no_config |= walker.has_no_config_variable();
    Ok(walker.line)
}

/// clap's own test for a negative number.
pub(super) fn is_negative_number(word: &OsStr) -> bool {
    let raw = clap_lex::RawArgs::new([word]);
    raw.peek(&raw.cursor()).is_some_and(|word| word.is_negative_number())
}

pub(super) fn is_dashed(word: &OsStr) -> bool {
    matches!(word.as_encoded_bytes(), [b'-', _, ..])
}

fn is_multiple(arg: &Arg) -> bool {
    let several = arg
        .get_num_args()
        .is_some_and(|range| range.min_values() != range.max_values() || range.min_values() > 1);
    several || matches!(arg.get_action(), ArgAction::Append)
}

fn is_terminator(arg: &Arg, word: &OsStr) -> bool {
    arg.get_value_terminator().is_some_and(|terminator| word == terminator.as_str())
}

impl Walker<'_> {
    pub(super) fn command(&self) -> &Command {
        self.program.command(&self.line.route.path)
    }

    pub(super) fn level(&mut self) -> &mut Level {
        self.line.route.levels.last_mut().expect("the program's own level is never removed")
    }

    /// The positional that is next in line, `skip` further on.
    #[inline(never)]
    pub(super) fn positional(&self, skip: usize) -> Option<&Arg> {
        self.command()
            .get_positionals()
            .find(|arg| arg.get_index() == Some(self.line.at.filled + 1 + skip))
    }

    #[inline(never)]
    pub(super) fn pending_arg(&self) -> Option<&Arg> {
        match &self.line.at.pending {
            Pending::Option(id) | Pending::Positional(id) => find(self.command(), id.as_str()),
            _ => None,
        }
    }

    /// Ends whatever was taking values, and says whether clap would need a word to do the same.
    pub(super) fn close(&mut self) -> bool {
        let pending = std::mem::take(&mut self.line.at.pending);
        std::mem::take(&mut self.line.at.peeked)
            | matches!(pending, Pending::Option(_) | Pending::Positional(_))
    }

    #[inline(never)]
    /// Gives clap a word that ends whatever was taking values before it.
    pub(super) fn push_closing(&mut self, word: impl Into<OsString>) {
        self.push_token(word.into(), None, true);
    }

    /// Gives clap a word that does not change what the word before it means.
    fn push(&mut self, word: impl Into<OsString>, id: Option<Id>) {
        self.push_token(word.into(), id, false);
    }

    pub(super) fn push_token(&mut self, word: OsString, id: Option<Id>, closes: bool) {
        self.level().touched = true;
        self.level().tokens.push(Token { word, id, closes, starts_option: false });
    }

    /// Leaves the current word out of what clap sees.
    pub(super) fn swallow(&mut self) {
        self.line.edited = true;
        self.level().touched = true;
        if self.close() {
            self.push_closing(Token::separator());
        }
    }

    pub(super) fn refuse(&mut self, message: String) {
        if matches!(self.line.ask, Ask::Run | Ask::PrintConfig { .. }) && !self.line.broken {
            self.line.refusal.get_or_insert(Error::usage(message));
        }
    }

    pub(super) fn reject(&mut self, word: impl Into<OsString>) {
        self.line.broken = true;
        self.close();
        self.push_closing(word);
    }

    /// Enters the first command of a multicall program, which is the name that it was called by.
    fn applet(&mut self) -> Result<(), Error> {
        let stem = self.words.first().and_then(|word| Path::new(word).file_stem()?.to_str());
        if let Some(name) = stem.and_then(|stem| self.program.child(&[], stem)) {
            self.enter(name)?;
            self.line.route.levels[0].tokens.clear();
        }
        Ok(())
    }

    pub(super) fn word(&mut self, word: &OsStr) -> Result<(), Error> {
        if let Ask::Plugin(plugin) = &mut self.line.ask {
            plugin.args.push(word.to_owned());
            return Ok(());
        }
        if self.line.at.external {
            self.push(word, None);
            return Ok(());
        }
        if self.added_value(word) {
            return Ok(());
        }
        if !self.line.at.trailing {
            if self.command_word(word)? {
                return Ok(());
            }
            if is_dashed(word) && !self.pending_arg().is_some_and(Arg::is_allow_hyphen_values_set) {
                let taken = match word.as_encoded_bytes() {
                    b"--" => self.escape(word).map(|()| true)?,
                    [b'-', b'-', ..] => self.long(word)?,
                    _ => self.shorts(word)?,
                };
                if taken {
                    return Ok(());
                }
            }
            if let Pending::Option(id) = self.line.at.pending.clone() {
                self.option_value(id, word);
                return Ok(());
            }
        }
        self.positional_word(word)
    }

    fn escape(&mut self, word: &OsStr) -> Result<(), Error> {
        if self.positional(0).is_none() && self.enter_implied(true)? {
            return self.word(word);
        }
        self.line.at.filled +=
            usize::from(self.positional(0).is_some_and(|arg| is_terminator(arg, word)));
        self.line.at.trailing = true;
        self.push(word, None);
        Ok(())
    }

    /// Starts an occurrence of `arg`.
    pub(super) fn occur(&mut self, id: &Id) {
        self.line.at.used = true;
        self.level().typed.push(Occurrence { id: id.clone(), values: Vec::new(), negated: false });
    }

    /// Adds a value to the occurrence under way, and returns how many it has now.
    pub(super) fn add_value(&mut self, id: &Id, value: &OsStr) -> usize {
        if find(self.command(), id.as_str()).is_some_and(|arg| self.program.is_config_option(arg)) {
            let delimiter = find(self.command(), id.as_str()).and_then(Arg::get_value_delimiter);
            self.line.choice.files.extend(crate::definition::split_typed(value, delimiter));
        }
        if find(self.command(), id.as_str())
            .is_some_and(|arg| self.program.choices.is_profile_option(arg))
        {
            self.line.choice.profile = Some(value.to_owned());
        }
        self.level().typed.last_mut().map_or(0, |typed| {
            typed.values.push(value.to_owned());
            typed.values.len()
        })
    }

    pub(super) fn option_value(&mut self, id: Id, word: &OsStr) {
        let (ends, most) = self.pending_arg().map_or((true, 0), |arg| {
            (is_terminator(arg, word), arg.get_num_args().unwrap_or_default().max_values())
        });
        if ends || self.add_value(&id, word) >= most {
            self.line.at.pending = Pending::Nothing;
        }
        self.push(word, Some(id));
    }

    /// Moves on to the last positional where clap would: after `--`, or when the word is the last of a run.
    fn place_positional(&mut self) {
        let command = self.command();
        let count = command.get_positionals().count();
        let at = &self.line.at;
        let has_last = command.get_positionals().any(Arg::is_last_set);
        let early_list =
            command.get_positionals().any(|arg| is_multiple(arg) && arg.get_index() != Some(count))
                && command.get_positionals().last().is_some_and(|arg| !arg.is_last_set());
        let may_skip = at.filled + 2 == count
            && (early_list || command.is_allow_missing_positional_set() && !at.trailing);
        match self.positional(0).filter(|arg| may_skip && arg.get_value_terminator().is_none()) {
            Some(arg) => {
                let (hyphens, negatives) =
                    (arg.is_allow_hyphen_values_set(), arg.is_allow_negative_numbers_set());
                let words = self.words;
                let skips = words.get(self.next).is_none_or(|next| {
                    let is_option = is_dashed(next)
                        && next != "--"
                        && !hyphens
                        && !(negatives && is_negative_number(next));
                    is_option || next.to_str().is_some_and(|next| self.subcommand(next).is_some())
                });
                self.line.at.filled += usize::from(skips);
                self.line.at.peeked = true;
            }
            None if at.trailing && (has_last || command.is_allow_missing_positional_set()) => {
                self.line.at.filled = count.saturating_sub(1)
            }
            None => {}
        }
    }

    fn positional_word(&mut self, word: &OsStr) -> Result<(), Error> {
        self.line.at.peeked = false;
        self.place_positional();
        let trailing = self.line.at.trailing;
        let Some(arg) = self.positional(0).filter(|_| !self.line.at.helping) else {
            return self.homeless(word);
        };
        if arg.is_last_set() && !trailing {
            self.reject(word);
            return Ok(());
        }
        let (id, ends, multiple) =
            (arg.get_id().clone(), is_terminator(arg, word), is_multiple(arg));
        let continues = arg.get_num_args().is_some_and(|range| range.max_values() > 1)
            && self.line.at.pending == Pending::Positional(id.clone());
        self.line.at.trailing |= arg.is_trailing_var_arg_set();
        self.line.at.used = true;
        if !ends {
            if !continues {
                self.occur(&id);
            }
            self.add_value(&id, word);
        }
        self.line.at.filled += usize::from(ends || !multiple);
        self.line.at.pending =
            if ends || !multiple { Pending::Nothing } else { Pending::Positional(id.clone()) };
        self.push(word, Some(id));
        Ok(())
    }

    /// Whether the program has a `--no-config` of its own that its variable switches on.
    fn has_no_config_variable(&self) -> bool {
        let is_on = |arg: &Arg| {
            let value = arg.get_env().and_then(|name| self.snapshot.get(name)?.to_str());
            value.is_some_and(|value| {
                text::boolean(value) != Some(false) && !matches!(value, "n" | "f" | "N" | "F")
            })
        };
        let mut args = self
            .program
            .commands(&self.line.route.path)
            .into_iter()
            .flat_map(Command::get_arguments);
        args.any(|arg| {
            arg.get_long() == Some(AddedOption::NoConfig.long()) && is_flag(arg) && is_on(arg)
        })
    }

    fn finish(&mut self, extent: Extent) -> Result<(), Error> {
        if extent == Extent::All {
            self.added_value(OsStr::new("--"));
        }
        let may_imply =
            |line: &Line| !line.at.external && !line.broken && !matches!(line.ask, Ask::Plugin(_));
        while may_imply(&self.line) && self.enter_implied(extent == Extent::IntoImplied)? {}
        if let Some(route) = self.helped.take() {
            self.line.route = route;
        }
        // A separator with nothing after it separates nothing, and would count against `exclusive`.
        let level = self.level();
        level.tokens.pop_if(|token| token.is_separator());
        Ok(())
    }
}

//! Words that choose a command: by name, abbreviation, default, fallback, chain or plug-in.

use std::ffi::OsStr;

use clap::Command;

use super::options::only;
use super::walk::Walker;
use super::{Ask, Level, Line, Pending, Position, Token};
use crate::base::text;
use crate::definition::probe::Abbreviated;
use crate::definition::{Program, is_abbreviated_by, is_help_command, joined};
use crate::{Error, ErrorKind};

impl Line {
    /// The level of the chain that a new command could join at this point.
    pub(crate) fn open_chain(&self, program: &Program) -> Option<usize> {
        let (path, level) = (&self.route.path, self.route.levels.last()?);
        let group = (0..path.len()).rfind(|depth| {
            program.notes(&path[..*depth]).is_some_and(|notes| notes.routing.chain)
        })?;
        let is_typed = |id: &clap::Id| level.typed.iter().any(|typed| typed.id == *id);
        let hungry = program
            .command(path)
            .get_positionals()
            .any(|arg| arg.is_required_set() && !is_typed(arg.get_id()));
        let mid_option = matches!(self.at.pending, Pending::Option(_))
            && level.typed.last().is_some_and(|typed| typed.values.is_empty());
        (!hungry && !mid_option && !self.at.helping && !program.is_added(path)).then_some(group)
    }

    /// Whether a word here could name a subcommand of `command`, which is the current one.
    pub(crate) fn expects_command(&self, command: &Command) -> bool {
        let free = matches!(self.at.pending, Pending::Nothing | Pending::Unknown)
            || command.is_subcommand_precedence_over_arg_set();
        free && !self.at.trailing
            && !(self.at.used && command.is_args_conflicts_with_subcommands_set())
    }
}

impl Walker<'_> {
    /// The subcommand that clap would take `word` for.
    pub(super) fn subcommand(&mut self, word: &str) -> Option<String> {
        if self.line.at.used && self.command().is_args_conflicts_with_subcommands_set() {
            return None;
        }
        self.program.child(&self.line.route.path, word).or_else(|| {
            let starts = |child: &&Command| is_abbreviated_by(child, word);
            let name = only(self.command().get_subcommands().filter(starts))?.get_name().to_owned();
            (!self.line.at.helping && self.infers(Abbreviated::Subcommands)).then_some(name)
        })
    }

    /// Follows `word` if it chooses a command.
    pub(super) fn command_word(&mut self, word: &OsStr) -> Result<bool, Error> {
        let Some(word) = word.to_str() else { return Ok(false) };
        let expected = self.line.expects_command(self.command());
        if expected && self.is_our_command(word) {
            return self.enter_added(word).map(|()| true);
        }
        if expected
            && let Some(name) = self.subcommand(word).filter(|name| !self.is_added_child(name))
        {
            return self.enter(name).map(|()| true);
        }
        if word.starts_with('-') {
            return Ok(false);
        }
        if let Some(group) = self.line.open_chain(self.program)
            && self.link(group, word)?
        {
            return Ok(true);
        }
        if !expected {
            return Ok(false);
        }
        let path = self.line.route.path.clone();
        if self.plugin(word) {
            return Ok(true);
        }
        if path.is_empty() && self.program.has_commands() && self.line.at.filled == 0 {
            self.line.stray.get_or_insert(self.next - 1);
        }
        // An argument that could be meant comes before an abbreviation that could.
        if self.positional(0).is_some_and(clap::Arg::is_required_set) {
            return Ok(false);
        }
        let Some(name) = self.abbreviated(&path, word) else { return Ok(false) };
        self.line.edited = true;
        self.command_word(OsStr::new(&name))
    }

    /// Whether `word` means one of our commands. Where plain clap would accept it too, the next word decides.
    fn is_our_command(&mut self, word: &str) -> bool {
        let may_be = matches!(word, "config" | "completions")
            && self.line.route.path.is_empty()
            && !self.line.broken;
        if !may_be || !self.program.added_commands().contains(&word) {
            return false;
        }
        let is_own_prefix = |child: &Command| {
            !self.is_added_child(child.get_name()) && is_abbreviated_by(child, word)
        };
        let is_contested = self.positional(0).is_some_and(|arg| !arg.is_last_set())
            || self.command().is_allow_external_subcommands_set()
            || self.command().get_subcommands().any(is_own_prefix)
                && self.infers(Abbreviated::Subcommands);
        !is_contested || self.line.at.helping || self.next_confirms(word)
    }

    fn is_added_child(&self, name: &str) -> bool {
        self.line.route.path.is_empty() && self.program.is_added_name(name)
    }

    pub(super) fn next_confirms(&self, command: &str) -> bool {
        let next = self.words.get(self.next).and_then(|next| next.to_str());
        next.is_some_and(|next| {
            self.program.confirms(command, next, self.cursor == Some(self.next))
        })
    }

    /// The one command at `path` whose name starts with `word`. Ours count only if none of the program's does.
    fn abbreviated(&mut self, path: &[String], word: &str) -> Option<String> {
        let routing = self.program.routing(path);
        if word.is_empty() || !routing.abbreviations {
            return None;
        }
        let mut plugins = self.program.plugins(path, self.snapshot);
        // What happens to be on PATH must not take words away from the fallback.
        plugins.retain(|name| routing.fallback.is_none() && name.starts_with(word));
        let own = self.program.children(path);
        let mut fitting = Vec::new();
        for child in self.program.command(path).get_subcommands() {
            if !child.is_hide_set() && is_abbreviated_by(child, word) {
                fitting.push(child.get_name().to_owned());
            }
        }
        let mut found = fitting.clone();
        found.retain(|name| own.contains(name));
        found.append(&mut plugins);
        if found.is_empty() {
            found = fitting;
            for name in if path.is_empty() { self.program.added_commands() } else { Vec::new() } {
                if name.starts_with(word) && !found.iter().any(|known| known == name) {
                    found.push(name.to_owned());
                }
            }
        }
        if found.len() > 1 {
            self.refuse(format!(
                "the command '{}' is ambiguous\n\n  it could be: {}",
                text::brief(word),
                found.join(", ")
            ));
        }
        found.pop().filter(|_| found.is_empty())
    }

    pub(super) fn enter_added(&mut self, name: &str) -> Result<(), Error> {
        self.program.add_command(name);
        self.enter(name.to_owned())
    }

    fn plugin(&mut self, name: &str) -> bool {
        let asks_help = self.line.at.helping;
        let may_run = asks_help || matches!(self.line.ask, Ask::Run);
        let found = self.program.plugin(&self.line.route.path, name, self.snapshot);
        let Some(mut plugin) = found.filter(|_| may_run && !self.line.broken) else { return false };
        if asks_help {
            plugin.args.push("--help".into());
        }
        self.line.ask = Ask::Plugin(Box::new(plugin));
        true
    }

    /// Starts the next command of the chain at level `group`, if `word` names one.
    fn link(&mut self, group: usize, word: &str) -> Result<bool, Error> {
        let path = self.line.route.path[..group].to_vec();
        let wants_value =
            self.positional(0).is_some() || matches!(self.line.at.pending, Pending::Option(_));
        let name = self
            .program
            .child(&path, word)
            .or_else(|| if wants_value { None } else { self.abbreviated(&path, word) });
        let Some(name) = name.filter(|name| !is_help_command(self.program.command(&path), name))
        else {
            return Ok(false);
        };
        if matches!(self.line.ask, Ask::Help { .. } | Ask::Version) {
            self.helped.get_or_insert_with(|| self.line.route.clone());
        }
        self.line.links.push(self.line.route.clone());
        self.line.route.path = path;
        self.line.route.levels.truncate(group + 1);
        self.level().tokens.pop();
        self.line.edited = true;
        self.line.at = Position::default();
        self.enter(name).map(|()| true)
    }

    /// Enters the subcommand `name`, which clap will be given by that name.
    pub(super) fn enter(&mut self, name: String) -> Result<(), Error> {
        let helping = self.line.at.helping;
        let is_help = is_help_command(self.command(), &name);
        self.close();
        self.push_closing(&name);
        if !is_help {
            self.line.route.path.push(name);
            self.program.open(&self.line.route.path)?;
            self.line.route.levels.push(Level::default());
        }
        let starts_helping = is_help && matches!(self.line.ask, Ask::Run);
        self.line.at = Position { helping: helping || starts_helping, ..Position::default() };
        if self.line.at.helping {
            self.line.ask = Ask::Help { depth: self.line.route.path.len(), long: true };
        }
        Ok(())
    }

    /// Like [`enter`](Self::enter), where the command's name could be mistaken for a value.
    pub(super) fn enter_by_flag(&mut self, name: String) -> Result<(), Error> {
        let flag = self.command().find_subcommand(&name).and_then(|child| {
            child
                .get_long_flag()
                .map(|long| format!("--{long}"))
                .or_else(|| Some(format!("-{}", child.get_short_flag()?)))
        });
        if self.close() && flag.is_none() {
            self.push_closing(Token::separator());
        }
        let level = self.line.route.path.len();
        self.enter(name)?;
        if let (Some(flag), Some(token)) = (flag, self.line.route.levels[level].tokens.last_mut()) {
            token.word = flag.into();
        }
        Ok(())
    }

    /// Enters the default command, or with `or_fallback` the fallback if there is no default.
    pub(super) fn enter_implied(&mut self, or_fallback: bool) -> Result<bool, Error> {
        let routing = self.program.routing(&self.line.route.path);
        self.imply(routing.default.or(routing.fallback.filter(|_| or_fallback)))
    }

    fn imply(&mut self, name: Option<String>) -> Result<bool, Error> {
        let Some(name) = name.filter(|_| !self.line.at.helping && !self.line.at.trailing) else {
            return Ok(false);
        };
        let name = self.implied(&name)?;
        self.line.edited = true;
        self.enter_by_flag(name).map(|()| true)
    }

    fn implied(&mut self, name: &str) -> Result<String, Error> {
        self.program.child(&self.line.route.path, name).ok_or_else(|| {
            let message = format!(
                "'{}' has no subcommand '{name}' to be its default or fallback",
                self.command().get_name()
            );
            Error::new(ErrorKind::Definition, message)
        })
    }

    /// Places a word for which the current command has no positional.
    pub(super) fn homeless(&mut self, word: &OsStr) -> Result<(), Error> {
        let routing = self.program.routing(&self.line.route.path);
        let mut target = routing.fallback;
        // A default command that takes no words must not turn a misspelt command into its own error.
        if let (None, Some(default)) = (&target, routing.default) {
            let name = self.implied(&default)?;
            let path = joined(&self.line.route.path, &name);
            self.program.open(&path)?;
            let command = self.program.command(&path);
            target = (command.get_positionals().next().is_some() || command.has_subcommands())
                .then_some(default);
        }
        if target.is_some() {
            let mut commands = self.program.children(&self.line.route.path);
            commands.retain(|name| {
                !self.command().find_subcommand(name).is_some_and(Command::is_hide_set)
            });
            self.line.near_miss = text::nearest(&word.to_string_lossy(), commands);
        }
        if self.imply(target)? {
            return self.word(word);
        }
        if self.line.at.pending == Pending::Unknown {
            self.swallow();
            self.line.unknown.push(word.to_owned());
        } else if self.command().is_allow_external_subcommands_set() && !self.line.at.helping {
            self.line.at.external = true;
            self.push_closing(word);
        } else {
            self.reject(word);
        }
        Ok(())
    }
}

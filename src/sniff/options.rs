//! Words that start with a dash: the program's options, then ours.

use std::ffi::{OsStr, OsString};

use clap::{Arg, ArgAction, Command, Id};
use clap_lex::OsStrExt as _;

use super::walk::{Walker, is_dashed, is_negative_number};
use super::{Ask, Occurrence, Pending, Token};
use crate::Error;
use crate::base::secret;
use crate::definition::added::{AddedOption, CONFIGURE, opposite_of};
use crate::definition::probe::Abbreviated;
use crate::definition::{
    self, arguments, find, has_long, has_short, is_flag, is_setting, spelling, takes_values,
};

impl Walker<'_> {
    /// Handles `--name` or `--name=value`. False if the word is a positional's value after all.
    pub(super) fn long(&mut self, word: &OsStr) -> Result<bool, Error> {
        let body = word.strip_prefix("--").unwrap_or(word);
        let (name, value) =
            body.split_once("=").map_or((body, None), |(name, value)| (name, Some(value)));
        let Some(name) = name.to_str() else { return self.unknown(word).map(|()| true) };
        if !self.line.at.helping {
            if let Some((id, whole_name)) = self.find_long(name) {
                // An abbreviation is written out in full, so that it stays clear of the options
                // that help adds.
                let word = value
                    .map_or((&whole_name).into(), |value| definition::attached(&whole_name, value));
                self.option(id, word, value, true);
                return Ok(true);
            }
            if let Some(command) = self.flag_command(name) {
                return self.enter_by_flag(command).map(|()| true);
            }
        }
        if self.added(name, value)? {
            return Ok(true);
        }
        if self.takes_hyphen_positional() {
            return Ok(false);
        }
        if !self.outer_option(&|arg| has_long(arg, name), value) {
            self.unknown(word)?;
        }
        Ok(true)
    }

    fn takes_hyphen_positional(&self) -> bool {
        self.positional(0).is_some_and(|arg| arg.is_allow_hyphen_values_set() && !arg.is_last_set())
    }

    pub(super) fn infers(&self, what: Abbreviated) -> bool {
        self.program.infers(&self.line.route.path, what)
    }

    /// The option that `name` means, and its whole name with the dashes.
    fn find_long(&self, name: &str) -> Option<(Id, String)> {
        if let Some(arg) = self.command().get_arguments().find(|arg| has_long(arg, name)) {
            return Some((arg.get_id().clone(), format!("--{name}")));
        }
        let started = |arg: &Arg| {
            let mut names =
                arg.get_long().into_iter().chain(arg.get_all_aliases().into_iter().flatten());
            names
                .find(|long| long.starts_with(name))
                .map(|long| (arg.get_id().clone(), format!("--{long}")))
        };
        only(self.command().get_arguments().filter_map(started))
            .filter(|_| self.infers(Abbreviated::Options))
    }

    fn flag_command(&self, name: &str) -> Option<String> {
        let with = |test: &dyn Fn(&str) -> bool| {
            let fits = |child: &&Command| {
                child.get_long_flag().into_iter().chain(child.get_all_long_flag_aliases()).any(test)
            };
            only(self.command().get_subcommands().filter(fits))
                .map(|child| child.get_name().to_owned())
        };
        let (exact, inferred) = (with(&|flag| flag == name), with(&|flag| flag.starts_with(name)));
        exact.or_else(|| inferred.filter(|_| self.infers(Abbreviated::Subcommands)))
    }

    /// Handles a cluster like `-dcFILE`, one token for each option in it. False if the word is a value after all.
    pub(super) fn shorts(&mut self, word: &OsStr) -> Result<bool, Error> {
        let takes_negative =
            |arg: Option<&Arg>| arg.is_some_and(Arg::is_allow_negative_numbers_set);
        if (takes_negative(self.pending_arg()) || takes_negative(self.positional(0)))
            && is_negative_number(word)
        {
            return Ok(false);
        }
        // clap does not take `-.5` for a number, so it is given `-0.5`.
        let takes_fraction =
            |arg: Option<&Arg>| takes_negative(arg) && self.program.choices.reads_bare_fractions;
        if let Some(fraction) = word
            .to_str()
            .and_then(|word| word.strip_prefix("-."))
            .filter(|_| takes_fraction(self.pending_arg()) || takes_fraction(self.positional(0)))
            && is_negative_number(format!("-0.{fraction}").as_ref())
            && !fraction.is_empty()
        {
            self.line.edited = true;
            return self.word(format!("-0.{fraction}").as_ref()).map(|()| true);
        }
        let cluster = word.strip_prefix("-").unwrap_or(word);
        let is_value = |walker: &Self| {
            let all_known = || {
                cluster
                    .to_str()
                    .is_some_and(|flags| flags.chars().all(|c| walker.find_short(c).is_some()))
            };
            walker.takes_hyphen_positional() && !all_known()
        };
        if is_value(self) {
            return Ok(false);
        }
        let mut rest = cluster;
        while !rest.is_empty() {
            let token = dashed(rest);
            let first = rest
                .as_encoded_bytes()
                .utf8_chunks()
                .next()
                .and_then(|chunk| chunk.valid().chars().next());
            let Some((c, after)) =
                first.and_then(|c| Some((c, rest.strip_prefix(c.encode_utf8(&mut [0; 4]))?)))
            else {
                return self.unknown(&token).map(|()| true);
            };
            let attached =
                after.strip_prefix("=").or(Some(after).filter(|after| !after.is_empty()));
            if let Some(arg) = self.find_short(c).filter(|_| !self.line.at.helping) {
                let id = arg.get_id().clone();
                if takes_values(arg) && (!arg.is_require_equals_set() || after.starts_with("=")) {
                    self.option(id, token, attached, false);
                    break;
                }
                if let Some(value) = attached.filter(|_| {
                    takes_values(arg) && self.program.marks_of(&self.line.route.path, arg).attached
                }) {
                    self.line.edited = true;
                    self.option(id, definition::attached(&format!("-{c}"), value), attached, false);
                    break;
                }
                self.option(id, format!("-{c}").into(), None, false);
            } else if let Some(command) = self.short_flag_command(c) {
                self.enter_by_flag(command)?;
                // clap shows the new command the whole word again.
                if !after.is_empty() && is_value(self) {
                    return Ok(false);
                }
            } else if self
                .passed_global(&|arg| has_short(arg, c))
                .is_some_and(|arg| !takes_values(arg))
            {
                self.outer_option(&|arg| has_short(arg, c), None);
            } else {
                if !self.outer_option(&|arg| has_short(arg, c), attached) {
                    // The rest of `-d-x` must not turn into the option `--x`, nor that of `-d1` into a number.
                    let changes_meaning = c == '-'
                        || is_negative_number(&token)
                            && !self.program.routing(&self.line.route.path).allow_unknown;
                    self.unknown(if changes_meaning { word } else { &token })?;
                }
                break;
            }
            rest = after;
        }
        Ok(true)
    }

    fn find_short(&self, c: char) -> Option<&Arg> {
        self.command().get_arguments().find(|arg| has_short(arg, c))
    }

    fn short_flag_command(&self, c: char) -> Option<String> {
        let fits = |child: &&Command| {
            child.get_short_flag() == Some(c)
                || child.get_all_short_flag_aliases().any(|alias| alias == c)
        };
        self.command().get_subcommands().find(fits).map(|child| child.get_name().to_owned())
    }

    fn option(&mut self, id: Id, word: OsString, attached: Option<&OsStr>, long: bool) {
        let Some(arg) = find(self.command(), id.as_str()) else { return };
        if let Some(value) = attached.filter(|value| {
            !is_dashed(value) && self.program.marks_of(&self.line.route.path, arg).open_ended
        }) {
            self.option(id.clone(), spelling(arg).into(), None, long);
            self.line.edited = true;
            return self.option_value(id, value);
        }
        let (waits, action) =
            (takes_values(arg) && !arg.is_require_equals_set(), arg.get_action().clone());
        self.line.choice.no_config |=
            is_flag(arg) && arg.get_long() == Some(AddedOption::NoConfig.long());
        let closes = self.close();
        self.push_token(word, Some(id.clone()), closes);
        if let Some(token) = self.level().tokens.last_mut() {
            token.starts_option = true;
        }
        self.occur(&id);
        match attached {
            Some(value) => _ = self.add_value(&id, value),
            None if waits => self.line.at.pending = Pending::Option(id),
            None => {}
        }
        let depth = self.line.route.path.len();
        if matches!(self.line.ask, Ask::Run | Ask::PrintConfig { .. }) {
            match action {
                ArgAction::Help => self.line.ask = Ask::Help { depth, long },
                ArgAction::HelpShort => self.line.ask = Ask::Help { depth, long: false },
                ArgAction::HelpLong => self.line.ask = Ask::Help { depth, long: true },
                ArgAction::Version => self.line.ask = Ask::Version,
                _ => {}
            }
        }
    }

    /// Handles `--name` if it is one of ours.
    fn added(&mut self, name: &str, value: Option<&OsStr>) -> Result<bool, Error> {
        let path = &self.line.route.path;
        let addition =
            self.program.added_options(path).into_iter().find(|addition| addition.long() == name);
        let opposes = |arg: &&Arg| {
            opposite_of(arg) == name && self.program.added_opposite(path, arg).is_some()
        };
        let negated = arguments(self.command()).find(opposes).map(|arg| arg.get_id().clone());
        match (addition, negated, &mut self.line.ask) {
            (Some(AddedOption::Configure), ..) => return self.configure(value),
            (Some(addition @ (AddedOption::Config | AddedOption::Profile)), ..) => {
                self.await_added(addition, value);
                return Ok(true);
            }
            (Some(AddedOption::Completions), ..) if !self.line.broken => {
                self.program.add_command("completions");
                self.enter_by_flag("completions".into())?;
                if let Some(shell) = value {
                    self.word(shell)?;
                }
                return Ok(true);
            }
            (Some(AddedOption::NoConfig), ..) => self.line.choice.no_config = true,
            (Some(_), _, ask @ Ask::Run) => *ask = Ask::PrintConfig { json: false, all: false },
            (Some(_), ..) => {}
            (None, Some(id), _) => self.negate(id),
            (None, None, Ask::PrintConfig { json, .. }) if name == "json" => *json = true,
            (None, None, Ask::PrintConfig { all, .. }) if name == "all" => *all = true,
            _ => return Ok(false),
        }
        self.swallow();
        if value.is_some() {
            self.refuse(format!("'--{name}' takes no value"));
        }
        Ok(true)
    }

    /// `--configure` starts our `config` command, wherever it stands. Where the program could take
    /// the word, a verb must follow.
    fn configure(&mut self, verb: Option<&OsStr>) -> Result<bool, Error> {
        let is_contested = self.takes_hyphen_positional()
            || self.program.routing(&self.line.route.path).allow_unknown;
        if self.line.broken || self.line.at.helping {
            return Ok(false);
        }
        if is_contested && verb.is_none() && !self.next_confirms(CONFIGURE) {
            return Ok(false);
        }
        self.line.route.path.clear();
        let below = self.line.route.levels.split_off(1);
        self.line.passed.extend(below.into_iter().flat_map(|level| level.typed));
        (self.line.links, self.line.at) = Default::default();
        self.enter_added(CONFIGURE)?;
        if let Some(verb) = verb {
            self.word(verb)?;
        }
        Ok(true)
    }

    /// Notes our opposite of the option `id`, which undoes that option wherever it was typed
    /// before.
    fn negate(&mut self, id: Id) {
        let home = self.program.home(&self.line.route.path, &id);
        for level in &mut self.line.route.levels[home..] {
            level.erase(&id);
            level.typed.retain(|typed| typed.id != id);
        }
        self.level().typed.push(Occurrence { id, values: Vec::new(), negated: true });
    }

    /// Handles an option of an outer command. The program's own config option works where it was
    /// not declared, as ours would.
    fn outer_option(&mut self, is_named: &dyn Fn(&Arg) -> bool, value: Option<&OsStr>) -> bool {
        let own = self.program.own_config_option(&self.line.route.path);
        if own.is_some_and(|(_, arg)| is_named(arg)) {
            self.await_added(AddedOption::Config, value);
            return true;
        }
        let is_profile = |arg: &Arg| self.program.choices.is_profile_option(arg) && is_named(arg);
        if self.program.is_added(&self.line.route.path)
            && arguments(self.program.root()).any(is_profile)
        {
            self.await_added(AddedOption::Profile, value);
            return true;
        }
        let Some(arg) = self.passed_global(is_named) else { return false };
        let needed = arg.get_num_args().unwrap_or_default().min_values();
        let values = Vec::from_iter(value.map(OsString::from));
        self.line.passed.push(Occurrence { id: arg.get_id().clone(), values, negated: false });
        self.swallow();
        if value.is_none() && needed > 0 {
            self.line.at.pending = Pending::Passed(needed);
        }
        true
    }

    /// The global option that `is_named` picks, if it may be passed over. A global option means
    /// nothing to our commands, but is as welcome after them as before. After `config set` it is
    /// not, since the word may be a value that would be lost.
    #[inline(never)]
    fn passed_global(&self, is_named: &dyn Fn(&Arg) -> bool) -> Option<&Arg> {
        let path = &self.line.route.path;
        let is_welcome = self.program.is_added(path)
            && path.last().is_some_and(|verb| !definition::added::takes_values(verb));
        arguments(self.program.root())
            .find(|arg| is_welcome && arg.is_global_set() && is_setting(arg) && is_named(arg))
    }

    fn await_added(&mut self, addition: AddedOption, value: Option<&OsStr>) {
        self.swallow();
        match value {
            Some(value) => self.take_added(addition, value),
            None => self.line.at.pending = Pending::Added(addition),
        }
    }

    /// Takes `word` if an option that clap will not see is waiting for a value.
    pub(super) fn added_value(&mut self, word: &OsStr) -> bool {
        if let Pending::Passed(needed) = self.line.at.pending {
            let is_value = !word.starts_with("--");
            if let Some(option) = self.line.passed.last_mut().filter(|_| is_value) {
                option.values.push(word.to_owned());
            }
            self.line.at.pending =
                if is_value && needed > 1 { Pending::Passed(needed - 1) } else { Pending::Nothing };
            return is_value;
        }
        let Pending::Added(addition) = self.line.at.pending else { return false };
        self.line.at.pending = Pending::Nothing;
        self.take_added(addition, if is_dashed(word) { OsStr::new("") } else { word });
        !is_dashed(word)
    }

    fn take_added(&mut self, addition: AddedOption, value: &OsStr) {
        let own = self
            .program
            .own_config_option(&self.line.route.path)
            .filter(|_| addition == AddedOption::Config);
        if value.is_empty() {
            let shown = own.map_or_else(|| addition.arg(), |(_, arg)| arg.clone());
            return self.refuse(format!("a value is required for '{shown}' but none was supplied"));
        }
        if addition == AddedOption::Profile {
            self.line.choice.profile = Some(value.to_owned());
            return;
        }
        self.line.choice.files.push(value.to_owned());
        let path = &self.line.route.path;
        let accepts = |level: &usize| {
            *level < path.len()
                && !self.line.at.helping
                && !self.program.command(&path[..*level]).is_args_conflicts_with_subcommands_set()
        };
        if let Some((level, arg)) = own.filter(|(level, _)| accepts(level)) {
            let word = definition::attached(&spelling(arg), value);
            let level = &mut self.line.route.levels[level];
            level.tokens.insert(
                level.tokens.len().saturating_sub(1),
                Token { word, id: Some(arg.get_id().clone()), closes: false, starts_option: true },
            );
            level.typed.push(Occurrence {
                id: arg.get_id().clone(),
                values: vec![value.to_owned()],
                negated: false,
            });
        }
    }

    /// Advises attaching `word` to the option that waits for a value. clap would advise `-- -x`,
    /// which fails there.
    fn advise_attaching(&mut self, word: &OsStr) {
        let has_no_value = self
            .line
            .route
            .levels
            .last()
            .and_then(|level| level.typed.last())
            .is_some_and(|typed| typed.values.is_empty());
        let waiting = self.pending_arg().filter(|arg| {
            self.program.choices.advises_on_dashed_values
                && has_no_value
                && arg.get_num_args().is_some_and(|range| range.min_values() > 0)
        });
        let Some(arg) = waiting else { return };
        let is_secret = self.program.marks_of(&self.line.route.path, arg).secret
            || secret::is_secret_name(arg.get_id().as_str());
        let value = secret::show(word, is_secret);
        self.refuse(format!("a value is required for '{arg}', and '{value}' looks like an option\n\n  tip: to pass it as the value, write '{}={value}'", spelling(arg)));
    }

    fn unknown(&mut self, word: &OsStr) -> Result<(), Error> {
        if self.enter_implied(true)? {
            return self.word(word);
        }
        if self.program.routing(&self.line.route.path).allow_unknown {
            self.swallow();
            self.line.unknown.push(word.to_owned());
            if !word.contains("=") {
                self.line.at.pending = Pending::Unknown;
            }
        } else {
            self.advise_attaching(word);
            self.reject(word);
        }
        Ok(())
    }
}

fn dashed(rest: &OsStr) -> OsString {
    let mut word = OsString::from("-");
    word.push(rest);
    word
}

pub(super) fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

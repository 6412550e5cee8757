//! The winner and its origin for each setting of the invoked commands.
//!
//! Each value takes one road, whether it ends in an option, a field or both. What a layer says of a
//! setting is a [`Candidate`], and each step has a folder:
//!
//! 1. `address` finds the setting that each entry of each layer is for, or reports it as unknown.
//! 2. `admit` bars the candidates that the setting's marks rule out.
//! 3. `choose` picks the [`Winner`], and keeps the losers. A [`MergedOpt`] holds all that for one
//!    setting, and a [`Merged`] for the options of the invoked commands.
//! 4. `deliver` turns a candidate into words for clap, and the winners into a tree for serde.
//! 5. `show` turns a value into text for people, with its secrets masked.
//!
//! `fields` takes the program's serde types along that road.
//!
//! A run, help, TAB and the `config` commands all read a [`Merged`], which is why they agree.

mod address;
mod admit;
pub(crate) mod candidate;
mod choose;
mod declared;
pub(crate) mod deliver;
mod fields;
mod marks;
mod raw;
mod request;
mod room;
pub(crate) mod rules;
mod show;
mod value;

use std::cell::OnceCell;
use std::ffi::OsStr;

pub(crate) use self::address::{names, unknown, unknown_variables};
use self::candidate::{Candidate, Priority};
pub(crate) use self::choose::conflict::Dropped;
pub(crate) use self::choose::warn_of_hidden_variables;
pub(crate) use self::deliver::validate;
pub(crate) use self::deliver::words::{Reader, items_of};
pub(crate) use self::fields::Fields;
pub(crate) use self::raw::Raw;
pub(crate) use self::request::{Extent, Request};
pub(crate) use self::show::data;
pub(crate) use self::value::OptValue;
use crate::base::error::Diagnostics;
use crate::base::map::TextMap;
use crate::definition::opt::Opt;
use crate::definition::probe::Present;
use crate::sniff::{Level, Occurrence, Route};
use crate::{Error, Origin};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// For a run: works out only the values that will be used.
    Run,
    /// For help and listings: also works out each default, and what typed options would otherwise
    /// have been.
    Show,
}

pub(crate) struct Merged {
    pub(crate) path: Vec<String>,
    pub(crate) settings: Vec<MergedOpt>,
    /// Whether something is in play that plain clap knows nothing of, so that errors may say more
    /// than clap's do.
    pub(crate) is_layered: bool,
    /// By id, where each option of the deepest command stood in `settings` when one was first asked for.
    positions: OnceCell<TextMap<usize>>,
}

impl Merged {
    /// A merge with no settings at all.
    pub(crate) fn empty(path: &[String]) -> Self {
        Self {
            path: path.to_vec(),
            settings: Vec::new(),
            is_layered: false,
            positions: OnceCell::new(),
        }
    }
}

pub(crate) struct MergedOpt {
    pub(crate) opt: Opt,
    /// What each layer has for the setting, highest first.
    pub(crate) candidates: Vec<Candidate>,
    /// The occurrences that count: those of the deepest level that has any.
    pub(crate) typed: Vec<Occurrence>,
    /// The level on which `typed` was typed. `None` if that was for a parent's option or another
    /// link of the chain.
    pub(crate) typed_at: Option<usize>,
    /// The number of the option's last occurrence among all that was typed.
    pub(crate) typed_last: Option<usize>,
    pub(crate) winner: Option<Winner>,
    pub(crate) dropped: Option<Dropped>,
    /// The absent settings that the winner requires, by index. Any member of an inner list will do.
    pub(crate) requires: Vec<Vec<usize>>,
    /// Whether this is a typed global option that a configured value needs on another level, so
    /// that pass 2 repeats it there.
    pub(crate) is_shared: bool,
    /// Whether this is a joined flag whose declared opposite was typed last.
    pub(crate) is_turned_off: bool,
    /// The built-in value. Only filled in for [`Purpose::Show`].
    pub(crate) built_in: Option<OptValue>,
    /// Whether a run would stop on what the layers say of the setting.
    pub(crate) is_faulty: bool,
    /// The field that the option `sets`. Only filled in for [`Purpose::Show`].
    pub(crate) sets: Option<Box<MergedOpt>>,
}

/// What the layers below the command line come to.
pub(crate) struct Winner {
    pub(crate) given: OptValue,
    pub(crate) origin: Origin,
    pub(crate) priority: Priority,
    /// Each layer's share, highest first. There is more than one only for an `append` setting.
    pub(crate) parts: Vec<(OptValue, Origin)>,
    /// A variable of a different value that a file hides.
    pub(crate) hides: Option<String>,
}

impl MergedOpt {
    /// A setting that nothing gives a value.
    pub(crate) fn unset(opt: Opt) -> Self {
        Self {
            opt,
            candidates: Vec::new(),
            typed: Vec::new(),
            typed_at: None,
            typed_last: None,
            winner: None,
            dropped: None,
            requires: Vec::new(),
            is_shared: false,
            is_turned_off: false,
            built_in: None,
            is_faulty: false,
            sets: None,
        }
    }

    pub(crate) fn typed_value(&self) -> Option<OptValue> {
        (!self.typed.is_empty()).then(|| OptValue::typed(&self.opt, &self.typed))
    }

    pub(crate) fn is_typed_on(&self) -> bool {
        self.typed.last().is_some_and(|typed| !typed.negated)
    }

    /// Whether a layer would put the option on the line.
    #[inline(never)]
    fn has_winner_on(&self) -> bool {
        self.configured()
            .is_some_and(|winner| winner.given.is_present() || self.plain_variable().is_some())
    }

    /// Whether clap will count the option as present.
    pub(crate) fn is_on_the_line(&self) -> bool {
        if self.typed.is_empty() { self.has_winner_on() } else { self.is_typed_on() }
    }

    /// Whether clap will meet the option among the words of the command `level` levels down.
    fn is_seen_at(&self, level: usize) -> bool {
        self.opt.is_on(level)
            && self.is_on_the_line()
            && (self.is_shared || self.typed_at.is_none_or(|at| at == level))
    }

    /// The option as a probe takes it. No relation hangs on the far end of a long list.
    fn present(&self) -> Present<'_> {
        let mut values = match self.explicit() {
            Some(OptValue::Flag(_)) | None => {
                self.plain_variable().map_or_else(Vec::new, |text| vec![text.into()])
            }
            Some(given) => given.words(),
        };
        values.truncate(64);
        values.shrink_to_fit();
        (self.opt.arg.get_id(), values)
    }

    /// Whether the winner requires the setting number `index`, or one of a group that has that
    /// setting.
    pub(crate) fn needs(&self, index: usize) -> bool {
        self.requires.iter().any(|any| any.contains(&index))
    }

    /// The winner, unless it was dropped.
    pub(crate) fn configured(&self) -> Option<&Winner> {
        self.winner.as_ref().filter(|_| self.dropped.is_none())
    }

    /// The value that was typed or configured.
    pub(crate) fn explicit(&self) -> Option<OptValue> {
        match (self.typed_value(), self.configured()) {
            (Some(typed), Some(winner)) if self.opt.marks.append => {
                Some(winner.given.clone().followed_by(&typed, &self.opt))
            }
            (typed, winner) => typed.or_else(|| Some(winner?.given.clone())),
        }
    }

    #[inline(never)]
    pub(crate) fn is_present(&self) -> bool {
        if self.typed.is_empty() {
            self.configured().is_some_and(|winner| winner.given.is_present())
        } else {
            self.is_typed_on()
        }
    }

    /// Whether the setting has a value that is not the built-in one.
    pub(crate) fn is_given(&self) -> bool {
        !self.typed.is_empty() || self.configured().is_some()
    }

    #[inline(never)]
    pub(crate) fn origin(&self) -> Origin {
        if self.typed.is_empty() {
            self.configured().map_or(Origin::Default, |winner| winner.origin.clone())
        } else {
            Origin::Argv
        }
    }

    /// The text of the option's own `env`, if that is the winner.
    #[inline(never)]
    pub(crate) fn own_variable(&self) -> Option<&OsStr> {
        let winner = self.configured()?;
        self.candidates.iter().find_map(|candidate| match &candidate.raw {
            Raw::Own(text) if candidate.origin() == winner.origin => Some(&**text),
            _ => None,
        })
    }

    /// The text of the option's own `env`, when that can be left for clap to read. It then keeps
    /// clap's meaning.
    pub(crate) fn plain_variable(&self) -> Option<&OsStr> {
        self.own_variable()
            .filter(|_| !self.opt.marks.layers_own_variable && !self.opt.marks.append)
    }

    /// The winner's values that a harmless parser refuses, unless what was typed hides them.
    pub(crate) fn invalid_values(&self) -> Vec<Error> {
        let winner = self.configured().filter(|_| self.typed.is_empty() || self.opt.marks.append);
        let check = |(given, origin): &(OptValue, Origin)| {
            validate::check(&self.opt, given, Some(origin)).err()
        };
        winner.map(|winner| winner.parts.iter().filter_map(check).collect()).unwrap_or_default()
    }

    /// The layers' values, in groups of one priority.
    pub(crate) fn all_groups(&self) -> impl Iterator<Item = &[Candidate]> {
        self.candidates.chunk_by(|a, b| a.priority == b.priority)
    }

    /// The groups of values that their layers are allowed to set.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Candidate]> {
        self.all_groups().filter(|group| group[0].barred.is_none())
    }
}

/// The options that clap will find on the command `level` levels down, as a probe takes them.
#[inline(never)]
pub(crate) fn present_at(level: usize, settings: &[MergedOpt]) -> Vec<Present<'_>> {
    let here = settings.iter().filter(|setting| setting.is_seen_at(level));
    here.map(MergedOpt::present).collect()
}

/// How often `opt` was typed on the levels that have it.
#[inline(never)]
fn times_typed(opt: &Opt, route: &Route) -> usize {
    let at =
        |level: &Level| level.typed.iter().filter(|typed| typed.id == *opt.arg.get_id()).count();
    route.levels[opt.home..=opt.reach].iter().map(at).sum()
}

impl Merged {
    /// Reports what the marks forbid or advise against.
    fn remark(&self, route: &Route, diagnostics: &mut Diagnostics) {
        for setting in &self.settings {
            let opt = &setting.opt;
            setting.remark(diagnostics);
            if opt.marks.once && !opt.arg.is_positional() && times_typed(opt, route) > 1 {
                diagnostics.errors.push(Error::usage(format_args!(
                    "the argument '{}' cannot be used multiple times",
                    opt.arg
                )));
            }
        }
    }

    /// The configured values that harmless parsers refuse. A run leaves this to clap until clap fails.
    pub(crate) fn invalid_values(&self) -> Vec<Error> {
        let mut errors = Vec::new();
        for setting in &self.settings {
            errors.append(&mut setting.invalid_values());
        }
        errors
    }

    /// The settings of the deepest command.
    pub(crate) fn innermost(&self) -> impl Iterator<Item = &MergedOpt> {
        self.settings.iter().filter(|setting| setting.opt.reach == self.path.len())
    }

    /// The setting that `id` is on the deepest command.
    #[inline(never)]
    pub(crate) fn setting(&self, id: &clap::Id) -> Option<&MergedOpt> {
        let is_innermost = |setting: &MergedOpt| setting.opt.reach == self.path.len();
        let positions = self.positions.get_or_init(|| {
            let mut positions = TextMap::default();
            for (position, setting) in
                self.settings.iter().enumerate().filter(|(_, setting)| is_innermost(setting))
            {
                *positions.entry(setting.opt.arg.get_id().as_str()) = position;
            }
            positions
        });
        self.settings
            .get(*positions.get(id.as_str())?)
            .filter(|setting| setting.opt.arg.get_id() == id)
    }
}

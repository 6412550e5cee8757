//! Settling the relations between options, which clap would report as the user's mistake: a
//! configured value yields in a conflict, and waits for a flag that it requires.

use std::fmt;

use clap::Id;

use super::{Merged, MergedOpt, Purpose, present_at};
use crate::base::sort;
use crate::definition::Program;
use crate::definition::opt::{Access, Shape};
use crate::definition::probe::{Relations, Together};
use crate::{Error, Origin};

/// Why a configured value is not used.
#[derive(Clone)]
pub(crate) enum Dropped {
    /// The text is a clause, such as "it conflicts with 'json' from the command line".
    Because(String),
    /// It requires this option, which is absent.
    WaitingFor(String),
}

impl fmt::Display for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Because(reason) => write!(f, "dropped: {reason}"),
            Self::WaitingFor(option) => write!(f, "waiting for {option}"),
        }
    }
}

impl Merged {
    /// Drops the values that must yield or wait, and returns the conflicts that nothing settles.
    pub(super) fn settle(&mut self, program: &Program, purpose: Purpose) -> Vec<Error> {
        if !self.settings.iter().any(MergedOpt::has_winner_on) {
            return Vec::new();
        }
        let mut levels = Levels { program, path: self.path.clone(), made: Vec::new() };
        levels.made.resize_with(self.path.len() + 1, || None);
        let shows_typed = purpose == Purpose::Show
            && self
                .settings
                .iter()
                .any(|setting| !setting.typed.is_empty() && setting.has_winner_on());
        if !shows_typed && levels.accept(&self.settings) {
            return Vec::new();
        }
        levels.note_requirements(&mut self.settings);
        self.wait();
        let (mut dropped, ties) = levels.conflicts(&self.settings, None);
        for (index, setting) in self.settings.iter().enumerate().filter(|_| shows_typed) {
            if !setting.typed.is_empty() && setting.has_winner_on() && !setting.opt.marks.append {
                let (mut if_untyped, _) = levels.conflicts(&self.settings, Some(index));
                if_untyped.retain(|(other, _)| *other == index);
                dropped.append(&mut if_untyped);
            }
        }
        for (index, reason) in dropped {
            self.settings[index].dropped.get_or_insert(Dropped::Because(reason));
        }
        self.wait();
        let mut errors = Vec::new();
        for ([one, other], error) in ties {
            (self.settings[one].is_faulty, self.settings[other].is_faulty) = (true, true);
            errors.push(error);
        }
        errors
    }

    /// Has each value wait that requires an absent flag, until none is left that does.
    fn wait(&mut self) {
        let awaited = |settings: &[MergedOpt], setting: &MergedOpt| {
            let is_mode = |other: &MergedOpt| {
                matches!(other.opt.shape, Shape::Flag | Shape::Count)
                    || other.opt.access == Access::ArgvOnly
            };
            let is_awaited =
                |index: &usize| is_mode(&settings[*index]) && !settings[*index].is_on_the_line();
            let any = setting.requires.iter().find(|any| any.iter().all(is_awaited))?;
            Some(
                any.iter()
                    .map(|index| settings[*index].opt.spelling())
                    .collect::<Vec<_>>()
                    .join(" or "),
            )
        };
        let may_wait = |setting: &MergedOpt| {
            setting.typed.is_empty()
                && setting.has_winner_on()
                && setting.plain_variable().is_none()
        };
        while let Some((index, option)) = self
            .settings
            .iter()
            .enumerate()
            .filter(|(_, setting)| may_wait(setting))
            .find_map(|(index, setting)| Some((index, awaited(&self.settings, setting)?)))
        {
            self.settings[index].dropped = Some(Dropped::WaitingFor(option));
        }
    }
}

/// Two settings of one priority that conflict.
type Tie = ([usize; 2], Error);

/// The relations of each command on the path, probed when first needed.
struct Levels<'a> {
    program: &'a Program,
    path: Vec<String>,
    made: Vec<Option<Box<Relations>>>,
}

impl Levels<'_> {
    fn at(&mut self, level: usize) -> &mut Relations {
        self.made[level].get_or_insert_with(|| {
            Box::new(Relations::of(self.program.command(&self.path[..level])))
        })
    }

    /// The usual case, which takes one probe a level: nothing conflicts and nothing is missing.
    fn accept(&mut self, settings: &[MergedOpt]) -> bool {
        let present = || settings.iter().filter(|setting| setting.is_on_the_line());
        let has_own_opposite = |setting: &MergedOpt| {
            setting.opt.name.starts_with("no-")
                && present().any(|other| setting.opt.is_paired_with(&other.opt))
        };
        !present().any(has_own_opposite)
            && (0..=self.path.len()).all(|level| self.accepts_at(level, settings))
    }

    fn accepts_at(&mut self, level: usize, settings: &[MergedOpt]) -> bool {
        let here = || {
            settings.iter().filter(|setting| setting.opt.is_on(level) && setting.is_on_the_line())
        };
        if !here().any(MergedOpt::has_winner_on)
            || self.program.has_no_relations(&self.path[..level])
        {
            return true;
        }
        let (mut own, mut shared_late) = (Vec::new(), Vec::new());
        for setting in here() {
            // clap checks each level before it shares the typed global options among them.
            let is_late = setting.typed_at.is_some() && setting.opt.home < setting.opt.reach;
            if is_late { &mut shared_late } else { &mut own }.push(setting.present());
        }
        self.at(level).accepts(&own)
            && (shared_late.is_empty() || self.at(level).accepts(&present_at(level, settings)))
    }

    fn note_requirements(&mut self, settings: &mut [MergedOpt]) {
        for index in 0..settings.len() {
            let (setting, level) = (&settings[index], settings[index].opt.reach);
            let is_negated = level < self.path.len()
                && self.program.command(&self.path[..level]).is_subcommand_negates_reqs_set();
            if !setting.has_winner_on() || is_negated {
                continue;
            }
            let position = |id: &Id| {
                settings
                    .iter()
                    .position(|other| other.opt.is_on(level) && other.opt.arg.get_id() == id)
            };
            let mut requires = Vec::new();
            for any in &self.at(level).required_by(setting.present()) {
                let any: Vec<usize> = any.iter().filter_map(position).collect();
                if !any.is_empty() {
                    requires.push(any);
                }
            }
            settings[index].requires = requires;
        }
    }

    /// Whether clap would keep all of `group`, on each level that has the first of them.
    fn are_kept(&mut self, group: &[&MergedOpt]) -> bool {
        let opt = &group[0].opt;
        !group.iter().any(|other| opt.meets(&other.opt) && opt.is_paired_with(&other.opt))
            && (opt.home..=opt.reach).all(|level| {
                let ids: Vec<&Id> = group
                    .iter()
                    .filter(|setting| setting.opt.is_on(level))
                    .map(|setting| setting.opt.arg.get_id())
                    .collect();
                ids.len() < 2 || self.at(level).together(&ids) == Together::Kept
            })
    }

    /// The settings whose configured value must yield, each with the reason, and the conflicts that
    /// nothing settles. `untyped` is treated as if it had not been typed.
    fn conflicts(
        &mut self,
        settings: &[MergedOpt],
        untyped: Option<usize>,
    ) -> (Vec<(usize, String)>, Vec<Tie>) {
        let is_typed = |index: usize| !settings[index].typed.is_empty() && untyped != Some(index);
        let mut kept: Vec<usize> = (0..settings.len())
            .filter(|index| is_typed(*index) && settings[*index].is_typed_on())
            .collect();
        let mut winners: Vec<_> = (0..settings.len())
            .filter(|index| !is_typed(*index) && settings[*index].has_winner_on())
            .filter_map(|index| Some((index, settings[index].configured()?)))
            .collect();
        // To clap a flag's own variable is present even when it is false, but that displaces nothing.
        sort::by_key(&mut winners, |(_, winner)| (!winner.given.is_present(), winner.priority));
        let (mut dropped, mut errors) = (Vec::new(), Vec::new());
        for (index, winner) in winners {
            let setting = &settings[index];
            // Among what plain clap reads, clap is the judge.
            let is_plain =
                |other: usize| is_typed(other) || settings[other].plain_variable().is_some();
            let mut others = kept.clone();
            others.retain(|other| !(is_plain(index) && is_plain(*other)));
            let mut all = vec![setting];
            all.extend(others.iter().map(|other| &settings[*other]));
            let rival = (!self.are_kept(&all)).then(|| {
                others.iter().find(|other| !self.are_kept(&[setting, &settings[**other]]))
            });
            let Some(&rival) = rival.flatten() else {
                kept.push(index);
                continue;
            };
            let rivals_winner = settings[rival].configured().filter(|_| !is_typed(rival));
            let (both, name, rival) =
                ([index, rival], &setting.opt.name, &settings[rival].opt.name);
            let origin = rivals_winner.map_or(&Origin::Argv, |winner| &winner.origin);
            if rivals_winner.is_some_and(|other| other.priority == winner.priority) {
                let message = format!(
                    "{}: '{name}' cannot be used with '{rival}', set by {origin}",
                    winner.origin
                );
                errors.push((both, Error::value(message)));
            }
            dropped.push((index, format!("it conflicts with '{rival}' from {origin}")));
        }
        (dropped, errors)
    }
}

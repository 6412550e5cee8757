//! Asking clap how the settings of the invoked commands bear on each other.
//!
//! clap checks each command's arguments apart, before it shares the global options among them. So
//! each level of the path has its own probe.

use clap::{Arg, Id};

use crate::base::map::TextSet;
use crate::base::{sort, text};
use crate::definition::opt::Shape;
use crate::definition::probe::{Present, Relations};
use crate::definition::{Program, name_of};
use crate::merge::{Dropped, MergedOpt, present_at};

/// The relations of each command on the path, probed when first needed.
pub(in crate::merge) struct Levels<'a> {
    program: &'a Program,
    path: &'a [String],
    made: Vec<Option<Box<Relations>>>,
}

impl<'a> Levels<'a> {
    pub(in crate::merge) fn new(program: &'a Program, path: &'a [String]) -> Self {
        Self { program, path, made: (0..=path.len()).map(|_| None).collect() }
    }

    fn at(&mut self, level: usize) -> &mut Relations {
        self.made[level].get_or_insert_with(|| {
            let (program, path) = (self.program, &self.path[..level]);
            let stands_alone = |arg: &Arg| program.stands_alone(path, arg);
            Box::new(Relations::without(program.command(path), &stands_alone))
        })
    }

    /// The levels on which one option may bear on another.
    fn with_relations(&self) -> Vec<usize> {
        (0..=self.path.len())
            .filter(|level| !self.program.has_no_relations(&self.path[..*level]))
            .collect()
    }

    /// Whether nothing conflicts and nothing is missing. This is the usual case, and takes one
    /// probe for each level.
    pub(in crate::merge) fn accept(&mut self, settings: &[MergedOpt]) -> bool {
        let present: Vec<&MergedOpt> =
            settings.iter().filter(|setting| setting.is_on_the_line()).collect();
        let levels = self.with_relations();
        let accepts_at = |level: usize| {
            let here = || present.iter().filter(|setting| setting.opt.is_on(level));
            if here().count() < 2 && !here().any(|setting| setting.has_winner_on()) {
                return true;
            }
            let (seen, all) = (
                present_at(level, settings),
                Vec::from_iter(here().map(|setting| setting.present())),
            );
            self.at(level).accepts(&seen)
                && (seen.len() == all.len() || self.at(level).accepts(&all))
        };
        !has_opposites(&present, &present) && levels.into_iter().all(accepts_at)
    }

    /// Treats each typed option that a later one overrides as not typed, as clap will.
    pub(in crate::merge) fn forget_overridden(&mut self, settings: &mut [MergedOpt]) {
        for level in self.with_relations() {
            let mut typed: Vec<&mut MergedOpt> = settings
                .iter_mut()
                .filter(|setting| setting.typed_at == Some(level) && setting.is_typed_on())
                .collect();
            sort::by_key(&mut typed, |setting| setting.typed_last);
            let ids: Vec<&Id> = typed.iter().map(|setting| setting.opt.arg.get_id()).collect();
            let overridden = self.at(level).overridden(&ids).unwrap_or_default();
            // clap then reads the option's own variable, and pass 2 must go on letting it.
            for setting in typed.into_iter().filter(|setting| {
                overridden.contains(setting.opt.arg.get_id()) && setting.opt.arg.get_env().is_none()
            }) {
                (setting.typed, setting.typed_at) = (Vec::new(), None);
                setting.dropped =
                    Some(Dropped::Because("a later option on the line overrides it".to_owned()));
            }
        }
    }

    /// Whether clap would keep all of the settings `new` and `old` together.
    pub(in crate::merge) fn keep_all(
        &mut self,
        settings: &[MergedOpt],
        new: &[usize],
        old: &[usize],
    ) -> bool {
        let all: Vec<&MergedOpt> = new.iter().chain(old).map(|index| &settings[*index]).collect();
        let new = &all[..new.len()];
        let levels = self.with_relations();
        let are_kept_at = |level: usize| {
            let ids: Vec<&Id> = all
                .iter()
                .filter(|setting| setting.opt.is_on(level))
                .map(|setting| setting.opt.arg.get_id())
                .collect();
            ids.len() < 2
                || !new.iter().any(|setting| setting.opt.is_on(level))
                || self.at(level).overridden(&ids).is_some_and(|ids| ids.is_empty())
        };
        !has_opposites(new, &all) && levels.into_iter().all(are_kept_at)
    }

    /// Whether clap would take the two together, and keep only the later.
    pub(in crate::merge) fn override_each_other(
        &mut self,
        one: &MergedOpt,
        other: &MergedOpt,
    ) -> bool {
        let ids = [one.opt.arg.get_id(), other.opt.arg.get_id()];
        self.with_relations().into_iter().any(|level| {
            one.opt.is_on(level)
                && other.opt.is_on(level)
                && self.at(level).overridden(&ids).is_some_and(|ids| !ids.is_empty())
        })
    }

    /// The first of `others` that clap would not keep beside the setting `index`.
    pub(in crate::merge) fn rival_of(
        &mut self,
        settings: &[MergedOpt],
        index: usize,
        others: &[usize],
    ) -> Option<usize> {
        match others {
            _ if others.is_empty() || self.keep_all(settings, &[index], others) => None,
            [only] => Some(*only),
            _ => {
                let (first, second) = others.split_at(others.len() / 2);
                self.rival_of(settings, index, first)
                    .or_else(|| self.rival_of(settings, index, second))
            }
        }
    }

    /// Notes on each configured setting what clap would miss because of it, with all the others in
    /// place. So a requirement that another option excuses does not count.
    pub(in crate::merge) fn note_requirements(&mut self, settings: &mut [MergedOpt]) {
        for setting in settings.iter_mut() {
            (setting.requires, setting.is_shared) = (Vec::new(), false);
        }
        for level in self.with_relations() {
            let is_negated = level < self.path.len()
                && self.program.command(&self.path[..level]).is_subcommand_negates_reqs_set();
            let is_suspect = |index: &usize| {
                let setting = &settings[*index];
                setting.opt.reach == level && setting.has_winner_on() && setting.is_on_the_line()
            };
            let suspects: Vec<usize> = (0..settings.len()).filter(is_suspect).collect();
            if is_negated || suspects.is_empty() {
                continue;
            }
            self.share_what_is_needed(level, settings);
            let mut missing = self.at(level).missing(&present_at(level, settings));
            let excuses = self.excuses(level, settings, &missing);
            let anyway = self.missing_beside(level, settings, &excuses);
            missing.retain(|any| !anyway.contains(any));
            self.blame(level, settings, (&suspects, &excuses), missing);
        }
    }

    /// What clap would miss if only the settings `present` were on the line.
    fn missing_beside(
        &mut self,
        level: usize,
        settings: &[MergedOpt],
        present: &[usize],
    ) -> Vec<Vec<Id>> {
        let present: Vec<Present<'_>> =
            present.iter().map(|index| settings[*index].present()).collect();
        self.at(level).missing(&present)
    }

    /// The settings on the line that excuse one of `missing`, which an empty line would need. That
    /// one is then missing only because some other setting requires it.
    fn excuses(&mut self, level: usize, settings: &[MergedOpt], missing: &[Vec<Id>]) -> Vec<usize> {
        let mut needed = self.at(level).missing(&[]);
        needed.retain(|any| missing.contains(any));
        let is_excuse = |index: &usize| {
            !needed.is_empty()
                && settings[*index].is_on_the_line()
                && settings[*index].is_seen_at(level)
                && {
                    let still = self.missing_beside(level, settings, &[*index]);
                    needed.iter().any(|any| !still.contains(any))
                }
        };
        (0..settings.len()).filter(is_excuse).collect()
    }

    /// Has pass 2 repeat on this level each global option that was typed on another, if less is then missing.
    fn share_what_is_needed(&mut self, level: usize, settings: &mut [MergedOpt]) {
        for index in 0..settings.len() {
            let setting = &settings[index];
            if setting.opt.is_on(level) && setting.is_on_the_line() && !setting.is_seen_at(level) {
                let mut present = present_at(level, settings);
                let without = self.at(level).missing(&present);
                present.push(setting.present());
                let with = self.at(level).missing(&present);
                settings[index].is_shared = without.iter().any(|any| !with.contains(any));
            }
        }
    }

    /// Finds which of `suspects` require each of `missing`, by dividing them until one is left.
    fn blame(
        &mut self,
        level: usize,
        settings: &mut [MergedOpt],
        (suspects, excuses): (&[usize], &[usize]),
        mut missing: Vec<Vec<Id>>,
    ) {
        if missing.is_empty() || suspects.is_empty() {
            return;
        }
        let others = excuses.iter().filter(|index| !suspects.contains(index));
        let present: Vec<usize> = suspects.iter().chain(others).copied().collect();
        let theirs = self.missing_beside(level, settings, &present);
        missing.retain(|any| theirs.contains(any));
        if let [index] = suspects {
            let position = |id: &Id| {
                settings
                    .iter()
                    .position(|other| other.opt.is_on(level) && other.opt.arg.get_id() == id)
            };
            let mut requires: Vec<Vec<usize>> =
                missing.iter().map(|any| any.iter().filter_map(position).collect()).collect();
            requires.retain(|any| !any.is_empty());
            settings[*index].requires = requires;
        } else {
            let (first, second) = suspects.split_at(suspects.len() / 2);
            self.blame(level, settings, (first, excuses), missing.clone());
            self.blame(level, settings, (second, excuses), missing);
        }
    }
}

/// Whether the program has declared one of `some` as the opposite flag of one of `all`.
fn has_opposites(some: &[&MergedOpt], all: &[&MergedOpt]) -> bool {
    let mut flags = TextSet::default();
    for setting in all.iter().filter(|setting| setting.opt.shape == Shape::Flag) {
        flags.insert(name_of(&setting.opt.arg));
    }
    let mut suspects = some.iter().filter(|setting| {
        flags.len() > 1 && flags.contains(&text::opposite(name_of(&setting.opt.arg)))
    });
    suspects.any(|one| {
        all.iter().any(|other| one.opt.meets(&other.opt) && one.opt.is_paired_with(&other.opt))
    })
}

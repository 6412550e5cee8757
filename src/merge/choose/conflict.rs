//! Settling the relations between options, which clap would report as the user's mistake.
//!
//! A configured value *yields* when it conflicts with a higher one. It *waits* when it requires a
//! flag that is absent. Either way it is dropped, and the run goes on without it.

use std::cmp::Reverse;
use std::fmt;

use super::levels::Levels;
use crate::base::sort;
use crate::definition::Program;
use crate::definition::opt::{Access, Shape};
use crate::formats::FileFormat;
use crate::formats::document::EntryId;
use crate::merge::candidate::Candidate;
use crate::merge::{Merged, MergedOpt, Purpose};
use crate::{Error, Origin};

/// Why a configured value is not used.
#[derive(Clone)]
pub(crate) enum Dropped {
    /// The value yields. The text is a clause, such as "it conflicts with 'json' from the command
    /// line".
    Because(String),
    /// The option cannot have the value, but a field that shares its key still does.
    ForOptionAlone(String),
    /// The value requires this option, which is absent.
    WaitingFor(String),
}

impl fmt::Display for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Because(reason) | Self::ForOptionAlone(reason) => write!(f, "dropped: {reason}"),
            Self::WaitingFor(option) => write!(f, "waiting for {option}"),
        }
    }
}

impl Merged {
    /// Drops the values that must yield or wait, and returns the conflicts that nothing settles.
    pub(in crate::merge) fn settle(&mut self, program: &Program, purpose: Purpose) -> Vec<Error> {
        let typed = || self.settings.iter().filter(|setting| !setting.typed.is_empty());
        let is_shown = purpose == Purpose::Show;
        let may_override = is_shown && typed().count() > 1;
        if !may_override && !self.settings.iter().any(MergedOpt::has_winner_on) {
            return Vec::new();
        }
        let shows_hidden_winner = is_shown && typed().any(MergedOpt::has_winner_on);
        let (mut levels, settings) = (Levels::new(program, &self.path), &mut self.settings[..]);
        if !shows_hidden_winner && levels.accept(settings) {
            return Vec::new();
        }
        levels.forget_overridden(settings);

        // A value that waits displaces nothing, so the conflicts are settled again without it.
        let ties = loop {
            let Conflicts { dropped, ties, .. } = Conflicts::among(&mut levels, settings, None);
            for (index, reason) in &dropped {
                settings[*index].dropped = Some(Dropped::Because(reason.clone()));
            }
            levels.note_requirements(settings);
            let waiting = waiting(settings);
            if waiting.is_empty() {
                break ties;
            }
            dropped.iter().for_each(|(index, _)| settings[*index].dropped = None);
            for (index, option) in waiting {
                settings[index].dropped = Some(Dropped::WaitingFor(option));
            }
        };

        // Help shows what a typed option would have been without the typing, so that value must yield too.
        for index in (0..settings.len()).filter(|_| shows_hidden_winner) {
            let setting = &settings[index];
            if !setting.typed.is_empty() && setting.has_winner_on() && !setting.opt.marks.append {
                let mut dropped =
                    Conflicts::among(&mut levels, settings, Some(index)).dropped.into_iter();
                settings[index].dropped = dropped
                    .find(|(other, _)| *other == index)
                    .map(|(_, reason)| Dropped::Because(reason));
            }
        }
        let mut errors = Vec::new();
        for ([one, other], error) in ties {
            (settings[one].is_faulty, settings[other].is_faulty) = (true, true);
            errors.push(error);
        }
        errors
    }
}

/// The settings whose value requires a flag that is absent, each with that flag's spelling. A flag
/// that has only yielded may yet come back, so it is waited for last.
fn waiting(settings: &[MergedOpt]) -> Vec<(usize, String)> {
    let is_awaited = |index: &usize| {
        let other = &settings[*index];
        let is_mode = matches!(other.opt.shape, Shape::Flag | Shape::Count)
            || other.opt.access == Access::ArgvOnly;
        is_mode && !other.is_on_the_line()
    };
    let (mut surely, mut perhaps) = (Vec::new(), Vec::new());
    for (index, setting) in settings.iter().enumerate() {
        let may_wait = setting.typed.is_empty() && setting.plain_variable().is_none();
        if let Some(any) =
            setting.requires.iter().find(|any| may_wait && any.iter().all(is_awaited))
        {
            let options: Vec<String> =
                any.iter().map(|other| settings[*other].opt.spelling()).collect();
            let has_yielded = any
                .iter()
                .any(|other| matches!(settings[*other].dropped, Some(Dropped::Because(_))));
            if has_yielded { &mut perhaps } else { &mut surely }
                .push((index, options.join(" or ")));
        }
    }
    if surely.is_empty() { perhaps } else { surely }
}

/// Where the setting's winner last stands in its file, if that is a flag file.
fn position_in_flag_file(setting: &MergedOpt) -> Option<EntryId> {
    let priority = setting.configured()?.priority;
    let is_winner =
        |own: &&Candidate| own.priority == priority && own.raw.format() == Some(FileFormat::Flags);
    setting.candidates.iter().filter(is_winner).filter_map(|own| Some(own.entry()?.id)).max()
}

/// The configured values, taken from the highest down, each kept unless it conflicts with one above it.
struct Conflicts {
    /// A typed setting that is treated as if it had not been typed.
    untyped: Option<usize>,
    kept: Vec<usize>,
    /// The settings whose value must yield, each with the reason.
    dropped: Vec<(usize, String)>,
    /// The pairs of one priority that conflict, which nothing settles.
    ties: Vec<([usize; 2], Error)>,
}

impl Conflicts {
    fn among(levels: &mut Levels<'_>, settings: &[MergedOpt], untyped: Option<usize>) -> Self {
        let mut conflicts =
            Self { untyped, kept: Vec::new(), dropped: Vec::new(), ties: Vec::new() };
        let mut configured = Vec::new();
        for (index, setting) in settings.iter().enumerate() {
            match conflicts.is_typed(settings, index) {
                true if setting.is_typed_on() => conflicts.kept.push(index),
                false if setting.has_winner_on() => configured.push(index),
                _ => {}
            }
        }
        // To clap a flag's own variable is present even when it is false, but that displaces nothing.
        sort::by_key(&mut configured, |index| {
            let (setting, position) = (&settings[*index], position_in_flag_file(&settings[*index]));
            setting
                .configured()
                .map(|winner| (!winner.given.is_present(), winner.priority, Reverse(position)))
        });
        conflicts.admit(levels, settings, &configured);
        conflicts
    }

    fn is_typed(&self, settings: &[MergedOpt], index: usize) -> bool {
        !settings[index].typed.is_empty() && self.untyped != Some(index)
    }

    /// Keeps each of the settings `new` that conflicts with none above it. Most values conflict
    /// with nothing, so many are tried at once, and divided only if that fails.
    fn admit(&mut self, levels: &mut Levels<'_>, settings: &[MergedOpt], new: &[usize]) {
        match *new {
            [] => {}
            [index] => self.admit_one(levels, settings, index),
            _ if levels.keep_all(settings, new, &self.kept) => self.kept.extend_from_slice(new),
            _ => {
                let (higher, lower) = new.split_at(new.len() / 2);
                self.admit(levels, settings, higher);
                self.admit(levels, settings, lower);
            }
        }
    }

    fn admit_one(&mut self, levels: &mut Levels<'_>, settings: &[MergedOpt], index: usize) {
        // Among what plain clap reads, clap is the judge.
        let is_plain = |index: usize| {
            self.is_typed(settings, index) || settings[index].plain_variable().is_some()
        };
        let mut others = self.kept.clone();
        others.retain(|other| !(is_plain(index) && is_plain(*other)));
        let (Some(rival), Some(winner)) =
            (levels.rival_of(settings, index, &others), settings[index].configured())
        else {
            return self.kept.push(index);
        };
        let rivals_winner =
            settings[rival].configured().filter(|_| !self.is_typed(settings, rival));
        let (name, rivals_name) = (&settings[index].opt.name, &settings[rival].opt.name);
        let origin = rivals_winner.map_or(&Origin::Argv, |winner| &winner.origin);
        // A flag file is a command line, on which the later of two flags may override the earlier.
        let mut is_overridden = || {
            position_in_flag_file(&settings[index]).is_some()
                && levels.override_each_other(&settings[index], &settings[rival])
        };
        if rivals_winner.is_some_and(|other| other.priority == winner.priority) && !is_overridden()
        {
            let message = format!(
                "{}: '{name}' cannot be used with '{rivals_name}', set by {origin}",
                winner.origin
            );
            self.ties.push(([index, rival], Error::value(message)));
        }
        self.dropped.push((index, format!("it conflicts with '{rivals_name}' from {origin}")));
    }
}

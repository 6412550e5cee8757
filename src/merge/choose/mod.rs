//! Step 3, choose: the winner of each setting. The losers stay, so that they can be shown.

pub(super) mod conflict;
mod levels;
mod lists;
mod options;
mod tables;
pub(super) mod tree;
mod variants;

use std::ffi::OsStr;

use super::candidate::Candidate;
use super::{MergedOpt, Reader, Winner, validate};
use crate::base::error::Diagnostics;
use crate::base::{secret, text};
use crate::definition::Program;
use crate::definition::opt::Shape;
use crate::formats::{Entry, Value, inline};
use crate::layers::Layers;
use crate::merge::raw::Raw;
use crate::merge::room::Room;
use crate::{Error, Origin, Snapshot};

impl MergedOpt {
    /// Finds the winner among the layers' values, or reports why there can be none.
    pub(super) fn decide(
        &mut self,
        program: &Program,
        snapshot: &Snapshot,
        room: &mut Room,
        diagnostics: &mut Diagnostics,
    ) {
        self.opt.marks.secret |=
            self.has_split_secret() || self.candidates.iter().any(Candidate::has_secret);
        if program.choices.lenient {
            self.bar_invalid_values(snapshot);
        }
        match self.choose(snapshot, room, diagnostics) {
            Ok(winner) => self.winner = winner,
            Err(error) => {
                self.is_faulty = true;
                diagnostics.errors.push(error);
            }
        }
    }

    /// The files that a variable such as `APP_TOKEN_FILE` names for the setting.
    pub(crate) fn secret_files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.candidates.iter().filter_map(|candidate| match &candidate.raw {
            Raw::SecretFile(file) => Some(&**file),
            _ => None,
        })
    }

    /// Whether the highest candidate of a joined option suits the field, and not the option.
    pub(super) fn is_for_field_alone(&self, snapshot: &Snapshot) -> bool {
        let (opt, Some(field), Some(group)) =
            (&self.opt, self.opt.keyed_field(), self.groups().next())
        else {
            return false;
        };
        let read = Reader { opt, snapshot, diagnostics: &mut Diagnostics::default() }.read(group);
        let suits_option = read.is_ok_and(|read| {
            read.is_none_or(|(given, _)| validate::check(opt, &given, None).is_ok())
        });
        let value = match &group[0].raw {
            Raw::Text(text) => text.to_str().map(|text| Value::Plain(text.to_owned())),
            _ => group[0].entry().map(Entry::value),
        };
        let value = value
            .map(|value| value.text().and_then(|text| inline::structure(&text)).unwrap_or(value));
        !suits_option && value.is_some_and(|value| field.judge.refusal(&value).is_none())
    }

    /// Whether a list's text has its delimiter inside a password. Each item is then only a piece of that.
    fn has_split_secret(&self) -> bool {
        let delimiter = self.opt.arg.get_value_delimiter();
        let is_cut =
            |text: &OsStr| secret::is_cut_by(&text.to_string_lossy(), delimiter.unwrap_or(','));
        let has_one = |value: &Candidate| match &value.raw {
            Raw::Entry(file, id) => is_cut(file.document.entry(*id).text().as_ref()),
            Raw::Text(text) | Raw::Own(text) => is_cut(text),
            _ => false,
        };
        let mut typed =
            self.typed.iter().flat_map(|typed| &typed.values).filter(|_| delimiter.is_some());
        self.opt.shape == Shape::List
            && (self.candidates.iter().any(has_one) || typed.any(|word| is_cut(word)))
    }

    /// Bars each value that would stop a run, as far as a harmless parser can tell, down to the first that would not.
    fn bar_invalid_values(&mut self, snapshot: &Snapshot) {
        let opt = &self.opt;
        let groups = self.candidates.chunk_by_mut(|a, b| a.priority == b.priority);
        for group in groups.filter(|group| group[0].barred.is_none()) {
            let read =
                Reader { opt, snapshot, diagnostics: &mut Diagnostics::default() }.read(group);
            let checked = read.and_then(|read| {
                read.map(|(given, _)| validate::check(opt, &given, Some(&group[0].origin())))
                    .transpose()
            });
            match checked {
                Ok(Some(())) if !opt.marks.append => return,
                Ok(_) => {}
                Err(_) if group[0].origin().is_typed() => return,
                Err(error) => {
                    let (message, place) = (error.message(), format!("{}: ", group[0].origin()));
                    let reason: std::rc::Rc<str> =
                        message.strip_prefix(&place).unwrap_or(&message).into();
                    group.iter_mut().for_each(|value| value.barred = Some(reason.clone()));
                }
            }
        }
    }

    /// Warns of the values that are ignored, and of one for a deprecated setting.
    pub(super) fn remark(&self, diagnostics: &mut Diagnostics) {
        let opt = &self.opt;
        self.candidates.iter().for_each(|value| value.warn_if_barred(&opt.name, diagnostics));
        if let Some(advice) = opt.marks.deprecated.as_ref().filter(|_| self.is_given()) {
            let subject = match self.origin() {
                Origin::Argv => format!("'{}'", opt.spelling()),
                origin => format!("{origin}: '{}'", opt.name),
            };
            let colon = if advice.is_empty() { "" } else { ": " };
            diagnostics
                .warn(|| format!("{subject} is deprecated{colon}{}", text::printable(advice)));
        }
    }

    fn choose(
        &self,
        snapshot: &Snapshot,
        room: &mut Room,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<Winner>, Error> {
        let mut reader = Reader { opt: &self.opt, snapshot, diagnostics };
        let mut winner: Option<Winner> = None;
        for group in self.groups() {
            let Some((given, origin)) = reader.read(group)? else { continue };
            let (count, bytes) = given.size();
            room.take(count, bytes, &|| origin.clone())?;
            let winner = winner.get_or_insert_with(|| Winner {
                given: given.clone(),
                origin: origin.clone(),
                priority: group[0].priority,
                parts: Vec::new(),
                hides: None,
            });
            if !winner.parts.is_empty() {
                winner.given = given.clone().followed_by(&winner.given, &self.opt);
            }
            winner.parts.push((given, origin));
            if !self.opt.marks.append {
                break;
            }
        }
        if let Some(winner) = winner
            .as_mut()
            .filter(|winner| matches!(winner.origin, Origin::File { .. }) && !self.opt.marks.append)
        {
            let variable = self.groups().find(|group| group[0].is_from_the_environment());
            let mut quiet =
                Reader { opt: &self.opt, snapshot, diagnostics: &mut Diagnostics::default() };
            let differs = |group: &&[Candidate]| {
                !quiet.read(group).is_ok_and(|read| {
                    read.is_some_and(|(given, _)| given.words() == winner.given.words())
                })
            };
            winner.hides = variable.filter(differs).map(|group| group[0].origin().to_string());
        }
        Ok(winner)
    }
}

/// Says where a file hides a variable of one of `settings`, unless someone chose that order.
pub(crate) fn warn_of_hidden_variables(
    settings: &[MergedOpt],
    program: &Program,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) {
    let untyped =
        settings.iter().filter(|setting| setting.typed.is_empty() && layers.precedence.is_none());
    for winner in untyped.filter_map(MergedOpt::configured) {
        if let Some(variable) = &winner.hides {
            warn_of_hidden_variable(&winner.origin, variable, program, diagnostics);
        }
    }
}

fn warn_of_hidden_variable(
    by: &Origin,
    variable: &str,
    program: &Program,
    diagnostics: &mut Diagnostics,
) {
    let choice = program.variable("config-precedence");
    diagnostics
        .warn(|| format!("{by} hides {variable}; to let variables win, set {choice}=env-first"));
}

//! The variables of fields: `APP_SERVER__PORT`, and `APP_SERVER_PORT` where that is clear.

use super::variables::{self, Holds, Named, Settings};
use crate::Error;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::key::{KeyPath, Segment};
use crate::formats::{MOST_LEVELS, Value};
use crate::layers::Layer;
use crate::layers::variables::{CHOICES, Variable, Variables};
use crate::merge::Request;
use crate::merge::candidate::{Candidate, Priority, SourceKind};
use crate::merge::declared::{Declared, Reached, Spelling};
use crate::merge::marks::Marks;
use crate::types::Form;

pub(in crate::merge) struct FieldVariables<'a> {
    request: &'a Request<'a>,
    declared: &'a Declared,
    marks: &'a Marks,
    named: Vec<Named<Key>>,
}

#[derive(Clone)]
pub(super) struct Key {
    path: KeyPath,
    is_named: bool,
    rank: usize,
    /// Whether the field is a secret by its type.
    has_secret_type: bool,
}

impl<'a> FieldVariables<'a> {
    pub(in crate::merge) fn new(
        request: &'a Request<'a>,
        declared: &'a Declared,
        marks: &'a Marks,
    ) -> Self {
        let named = |(name, path, rank): &(String, KeyPath, usize)| {
            (
                name.clone(),
                Key { path: path.clone(), is_named: true, rank: *rank, has_secret_type: false },
            )
        };
        Self { request, declared, marks, named: marks.variables.iter().map(named).collect() }
    }

    /// The candidates among `variables`, which are those of `layer`. `top` is the priority of its top
    /// level. The place of each variable that names a field is added to `read`.
    pub(in crate::merge) fn candidates(
        &self,
        (layer, variables, top): (&Layer, &Variables, Priority),
        read: &mut Vec<String>,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Candidate> {
        let (Request { program, layers, .. }, mut candidates) = (*self.request, Vec::new());
        let outcome = variables::address(
            self,
            variables,
            (program, layers.snapshot),
            &mut |variable, targets| {
                read.push(variable.origin.to_string());
                for (Key { path, is_named, rank, .. }, holds) in targets {
                    let not_text = || {
                        Error::value(format_args!(
                            "{}: the value is not valid UTF-8",
                            variable.origin
                        ))
                    };
                    let value =
                        Value::Plain(variable.value.to_str().ok_or_else(not_text)?.to_owned());
                    let kind = if holds == Holds::FileName {
                        SourceKind::SecretFile
                    } else {
                        SourceKind::Variable
                    };
                    let priority = Priority {
                        generality: if is_named { 0 } else { top.generality },
                        rank,
                        ..top
                    };
                    let candidate = Candidate::of_value(
                        &path.names(),
                        &value,
                        (variable.origin.clone(), kind),
                        priority,
                    )?;
                    candidates.push(candidate.standing_in(
                        layer.file(),
                        layer.trust,
                        variable.is_secret(),
                    ));
                }
                Ok(())
            },
        );
        diagnostics.errors.extend(outcome.err());
        candidates
    }

    fn field(&self, variable: &Variable<'_>, ending: &str) -> Result<Option<Reached>, Error> {
        let spelt = |is_thorough| {
            self.declared.spelt(ending, Spelling { has_single_joints: false, is_thorough })
        };
        let mut found = spelt(false);
        if found.is_empty() && !self.has_other_use(variable, ending) {
            found = spelt(true);
        }
        // A struct that takes any key must leave us our own variables, and the options theirs.
        found.retain(|field| {
            !matches!(field.path[0], Segment::Entry(_)) || !self.has_other_use(variable, ending)
        });
        if let [one, other, ..] = &found[..] {
            let stem = self.request.program.variable("");
            return Err(Error::value(format_args!(
                "{} could set '{}' or '{}'; write {stem}{} or {stem}{}",
                variable.label(),
                text::brief(&one.path.to_string()),
                text::brief(&other.path.to_string()),
                text::brief(&one.path.variable_ending()),
                text::brief(&other.path.variable_ending()),
            )));
        }
        Ok(found.pop())
    }

    fn has_other_use(&self, variable: &Variable<'_>, ending: &str) -> bool {
        let Request { program, merged, .. } = *self.request;
        let mut of_options = merged.settings.iter().flat_map(|setting| &setting.candidates);
        CHOICES.iter().any(|name| text::eq_option_name(name, ending))
            || ending
                .split('_')
                .next()
                .is_some_and(|first| program.has_child(&first.to_lowercase()))
            || of_options.any(|candidate| candidate.origin() == variable.origin)
    }
}

impl Settings for FieldVariables<'_> {
    type Key = Key;

    fn named(&self) -> &[Named<Key>] {
        &self.named
    }

    fn spelt(&self, variable: &Variable<'_>, ending: &str) -> Result<Vec<Key>, Error> {
        // A variable that the author gave to one field is no other's.
        if !variables::by_name(self, variable).is_empty() {
            return Ok(Vec::new());
        }
        let is_structure = variable.value.to_string_lossy().trim_start().starts_with(['[', '{']);
        let can_take_it = |field: &Reached| {
            is_structure
                || !matches!(field.shape.form(), Form::Table(_))
                || field.shape.takes_scalar()
        };
        let key = |Reached { path, shape, .. }| {
            // A variable for one member is above a variable for the whole.
            let rank = MOST_LEVELS.saturating_sub(path.len());
            Key { path, is_named: false, rank, has_secret_type: shape.is_secret() }
        };
        Ok(self.field(variable, ending)?.filter(can_take_it).map(key).into_iter().collect())
    }

    fn is_any_name(&self, key: &Key) -> bool {
        matches!(key.path.last(), Some(Segment::Entry(_)))
    }

    fn is_secret(&self, key: &Key) -> bool {
        key.has_secret_type || self.marks.at(&key.path).secret
    }

    fn reads_derived(&self, key: &Key, _: &Variable<'_>) -> bool {
        !self.marks.any(&key.path, |marks| marks.no_variable)
    }
}

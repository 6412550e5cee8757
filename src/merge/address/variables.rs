//! Which field each of one layer's variables is for.

use crate::Error;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::key::{KeyPath, Segment};
use crate::formats::{MOST_LEVELS, Value};
use crate::layers::Layer;
use crate::layers::variables::{CHOICES, Variable, both_are_set};
use crate::merge::Request;
use crate::merge::candidate::{Candidate, Priority, SourceKind};
use crate::merge::declared::{Declared, Reached, Spelling};
use crate::merge::marks::Marks;
use crate::types::Form;

pub(in crate::merge) struct FieldVariables<'a> {
    pub(in crate::merge) request: &'a Request<'a>,
    pub(in crate::merge) declared: &'a Declared,
    pub(in crate::merge) marks: &'a Marks,
    pub(in crate::merge) layer: &'a Layer,
    /// The priority of the layer's top level.
    pub(in crate::merge) priority: Priority,
}

/// A field that a variable sets.
struct Target {
    path: KeyPath,
    priority: Priority,
    kind: SourceKind,
}

impl FieldVariables<'_> {
    /// The place of each variable that names a field is added to `read`.
    pub(in crate::merge) fn candidates(
        &self,
        read: &mut Vec<String>,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Candidate> {
        let (Request { program, layers, .. }, mut candidates) = (*self.request, Vec::new());
        let is_named = |name: &str| {
            self.marks
                .variables
                .iter()
                .any(|(own, ..)| own == name || name.strip_suffix("_FILE") == Some(own))
        };
        let outcome =
            self.layer.store.variables(program, layers.snapshot, &is_named, &mut |variable| {
                let mut targets = self.named_targets(variable);
                if targets.is_empty() {
                    targets.extend(self.derived_target(variable)?);
                }
                for target in targets {
                    read.push(variable.origin.to_string());
                    let is_derived = target.priority.generality > 0;
                    if !(is_derived && self.marks.any(&target.path, |marks| marks.no_variable)) {
                        candidates.push(self.candidate(variable, target)?);
                    }
                }
                Ok(())
            });
        diagnostics.errors.extend(outcome.err());
        candidates
    }

    /// The fields whose author chose this variable for them.
    fn named_targets(&self, variable: &Variable<'_>) -> Vec<Target> {
        let mut targets = Vec::new();
        for (name, path, rank) in self.marks.variables.iter().filter(|_| !variable.value.is_empty())
        {
            let kind = match variable.secret_file_of() {
                _ if name == variable.name => SourceKind::Variable,
                Some(direct) if direct == name && self.marks.at(path).secret => {
                    SourceKind::SecretFile
                }
                _ => continue,
            };
            targets.push(Target {
                path: path.clone(),
                priority: Priority { generality: 0, rank: *rank, ..self.priority },
                kind,
            });
        }
        targets
    }

    /// The field whose path the variable's name spells.
    fn derived_target(&self, variable: &Variable<'_>) -> Result<Option<Target>, Error> {
        let Some(ending) = &variable.ending else { return Ok(None) };
        let (mut field, mut kind) = (self.field(variable, ending)?, SourceKind::Variable);
        let may_name_file = variable.secret_file_of().is_some()
            && field
                .as_ref()
                .is_none_or(|field| matches!(field.path.last(), Some(Segment::Entry(_))));
        let is_secret =
            |field: &Reached| self.marks.at(&field.path).secret || field.shape.is_secret();
        if let Some(direct) = ending.strip_suffix("_FILE").filter(|_| may_name_file)
            && let Some(secret) = self.field(variable, direct)?.filter(is_secret)
        {
            (field, kind) = (Some(secret), SourceKind::SecretFile);
        }
        let is_structure = variable.value.to_string_lossy().trim_start().starts_with(['[', '{']);
        let can_take_it = |field: &Reached| {
            is_structure
                || !matches!(field.shape.form(), Form::Table(_))
                || field.shape.takes_scalar()
        };
        Ok(field.filter(can_take_it).map(|Reached { path, .. }| {
            // A variable for one member is above a variable for the whole.
            let rank = MOST_LEVELS.saturating_sub(path.len());
            Target { path, priority: Priority { rank, ..self.priority }, kind }
        }))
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
        CHOICES.iter().any(|name| text::same(name, ending))
            || ending
                .split('_')
                .next()
                .is_some_and(|first| program.has_child(&first.to_lowercase()))
            || of_options.any(|candidate| candidate.origin() == variable.origin)
    }

    fn candidate(
        &self,
        variable: &Variable<'_>,
        Target { path, priority, kind }: Target,
    ) -> Result<Candidate, Error> {
        let not_text =
            || Error::value(format_args!("{}: the value is not valid UTF-8", variable.origin));
        let value = Value::Plain(variable.value.to_str().ok_or_else(not_text)?.to_owned());
        if let Some(direct) = variable.secret_file_of().filter(|_| kind == SourceKind::SecretFile) {
            both_are_set(direct, variable.name, self.request.layers.snapshot)?;
        }
        let candidate =
            Candidate::of_value(&path.names(), &value, (variable.origin.clone(), kind), priority)?;
        Ok(candidate.standing_in(
            self.layer.store.file(),
            self.layer.trust,
            variable.raw.is_secret(),
        ))
    }
}

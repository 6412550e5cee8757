//! The claims of one layer's variables on the fields.

use super::claim::{Claim, Loose, Says};
use super::declared::{Declared, Joints, Reached};
use super::marks::Marks;
use super::{Extent, Request};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::field::{Within, variable_ending};
use crate::formats::{MOST_LEVELS, Value};
use crate::layers::Layer;
use crate::layers::variables::{CHOICES, Variable, both_are_set};
use crate::merge::candidate::Priority;
use crate::types::Form;
use crate::{Error, Origin};

pub(super) struct Reader<'a> {
    pub(super) request: &'a Request<'a>,
    pub(super) declared: &'a Declared,
    pub(super) marks: &'a Marks,
    pub(super) layer: &'a Layer,
    /// The priority of the layer's top level.
    pub(super) priority: Priority,
    /// The places of the variables that name a field.
    pub(super) read: &'a mut Vec<String>,
    pub(super) diagnostics: &'a mut Diagnostics,
}

/// A field that a variable sets.
struct Aim {
    path: Vec<String>,
    priority: Priority,
    says: Says,
}

impl Reader<'_> {
    pub(super) fn claims(&mut self) -> Vec<Claim> {
        let Request { program, layers, .. } = *self.request;
        let (layer, marks, mut claims) = (self.layer, self.marks, Vec::new());
        let is_named = |name: &str| marks.0.iter().any(|(_, setting)| setting.has_variable(name));
        let outcome = layer.store.variables(program, layers.snapshot, &is_named, &mut |variable| {
            let mut aims = self.named_aims(variable);
            if aims.is_empty() {
                aims.extend(self.derived_aim(variable)?);
            }
            for aim in aims {
                claims.push(self.claim(variable, aim)?);
                self.read.push(variable.origin.to_string());
            }
            Ok(())
        });
        self.diagnostics.errors.extend(outcome.err());
        claims
    }

    /// The fields whose author chose this variable for them.
    fn named_aims(&self, variable: &Variable<'_>) -> Vec<Aim> {
        let mut aims = Vec::new();
        for (path, setting) in self.marks.0.iter().filter(|_| !variable.value.is_empty()) {
            for (number, name) in setting.variables.iter().enumerate() {
                let priority = Priority { generality: 0, rank: 1 + number, ..self.priority };
                let says = match variable.secret_file_of() {
                    _ if name == variable.name => Says::Variable,
                    Some(direct) if direct == name && self.marks.at(path).secret => {
                        Says::SecretFile
                    }
                    _ => continue,
                };
                aims.push(Aim { path: path.clone(), priority, says });
            }
        }
        aims
    }

    /// The field whose path the variable's name spells.
    fn derived_aim(&mut self, variable: &Variable<'_>) -> Result<Option<Aim>, Error> {
        let Some(ending) = &variable.ending else { return Ok(None) };
        let (mut field, mut says) = (self.field(variable, ending)?, Says::Variable);
        let may_name_file = variable.secret_file_of().is_some()
            && field
                .as_ref()
                .is_none_or(|field| field.within >= Within::Entry && self.ends_in_entry(field));
        if let Some(direct) = ending.strip_suffix("_FILE").filter(|_| may_name_file)
            && let Some(secret) =
                self.field(variable, direct)?.filter(|field| self.marks.at(&field.path).secret)
        {
            (field, says) = (Some(secret), Says::SecretFile);
        }
        let is_structure = variable.value.to_string_lossy().trim_start().starts_with(['[', '{']);
        match field {
            Some(field) if self.marks.any(&field.path, |marks| marks.no_variable) => {
                self.read.push(variable.origin.to_string());
                Ok(None)
            }
            Some(field) if is_structure || !matches!(field.shape.form(), Form::Table(_)) => {
                // A variable for one member is above a variable for the whole.
                let rank = MOST_LEVELS.saturating_sub(field.path.len());
                Ok(Some(Aim {
                    path: field.path,
                    priority: Priority { rank, ..self.priority },
                    says,
                }))
            }
            _ => {
                self.report_unknown(variable, ending);
                Ok(None)
            }
        }
    }

    /// Whether the last part of the field's path is a key of the user's own choosing.
    fn ends_in_entry(&self, field: &Reached) -> bool {
        let parts: Vec<&str> = field.path.iter().map(String::as_str).collect();
        let Some((last, above)) = parts.split_last() else { return false };
        self.declared.at(above).is_none_or(|parent| parent.shape.named(last).is_empty())
    }

    fn field(&self, variable: &Variable<'_>, ending: &str) -> Result<Option<Reached>, Error> {
        let mut found = self.declared.spelt(ending, Joints::Double);
        // A struct that takes any key must leave us our own variables, and the options theirs.
        found.retain(|field| {
            self.declared.owns(&field.path[0]) || !self.has_other_use(variable, ending)
        });
        if let [one, other, ..] = &found[..] {
            let stem = self.request.program.variable("");
            return Err(Error::value(format_args!(
                "{} could set '{}' or '{}'; write {stem}{} or {stem}{}",
                variable.label(),
                text::brief(&one.path.join(".")),
                text::brief(&other.path.join(".")),
                text::brief(&variable_ending(&one.path)),
                text::brief(&variable_ending(&other.path)),
            )));
        }
        Ok(found.pop())
    }

    fn has_other_use(&self, variable: &Variable<'_>, ending: &str) -> bool {
        let Request { program, merged, .. } = *self.request;
        let is_read = |origin: &Origin| *origin == variable.origin;
        CHOICES.iter().any(|name| text::same(name, ending))
            || ending
                .split('_')
                .next()
                .is_some_and(|first| program.has_child(&first.to_lowercase()))
            || merged
                .settings
                .iter()
                .any(|setting| setting.candidates.iter().any(|value| is_read(&value.origin)))
    }

    /// Reports a variable that seems meant for a field. Others with our prefix may be for an option
    /// of another command, and only `config check` can tell.
    fn report_unknown(&mut self, variable: &Variable<'_>, ending: &str) {
        let Request { program, extent, focus, .. } = *self.request;
        let first_word = ending.split('_').next().unwrap_or_default().to_lowercase();
        let is_in_struct = || {
            let table =
                self.declared.at(&[&first_word]).filter(|_| self.declared.owns(&first_word));
            table.is_some_and(|table| !table.shape.takes_scalar())
        };
        let is_meant = ending.contains("__") || is_in_struct();
        let is_reported_elsewhere = extent == Extent::Check || !focus.is_empty();
        if is_reported_elsewhere || !is_meant || self.has_other_use(variable, ending) {
            return;
        }
        let request = Request { extent: Extent::Describe, ..*self.request };
        let message = || {
            let none = crate::layers::Layers::of(Vec::new(), request.layers.snapshot);
            let rows = Request { layers: &none, ..request }.fill(&mut Diagnostics::default()).rows;
            let known: Vec<String> =
                rows.iter().flat_map(|row| row.opt.variables(program, &[])).collect();
            variable.unknown(&program.variable(""), &known)
        };
        if program.choices.strict {
            self.diagnostics.errors.push(Error::value(message()));
        } else {
            self.diagnostics.warn(message);
        }
    }

    fn claim(
        &self,
        variable: &Variable<'_>,
        Aim { path, priority, says }: Aim,
    ) -> Result<Claim, Error> {
        let not_text =
            || Error::value(format_args!("{}: the value is not valid UTF-8", variable.origin));
        let text = variable.value.to_str().ok_or_else(not_text)?;
        if let Some(direct) = variable.secret_file_of().filter(|_| says == Says::SecretFile) {
            both_are_set(direct, variable.name, self.request.layers.snapshot)?;
        }
        let loose = Loose {
            origin: variable.origin.clone(),
            priority,
            trust: self.layer.trust,
            says,
            beside: self.layer.store.file(),
        };
        loose.claim(&path, &Value::Plain(text.to_owned()))
    }
}

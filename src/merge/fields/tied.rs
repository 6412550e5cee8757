//! Options that are tied to a field: those that share its key, and those that are marked `sets`.

use std::ffi::OsString;

use clap::ArgAction;

use super::claim::{Claim, Loose, Says};
use super::{Extent, Request};
use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::definition::Program;
use crate::definition::field::{Field, Tie};
use crate::definition::opt::{Kind, Opt, Shape};
use crate::definition::probe::Implied;
use crate::formats::Value;
use crate::merge::candidate::{Candidate, Priority};
use crate::merge::{MergedOpt, OptValue, validate};
use crate::{Error, Origin};

/// Adds what the layers say of the field that `opt` is joined to, to the option's own `values`.
pub(super) fn join(request: &Request<'_>, opt: &Opt, values: &mut Vec<Candidate>) {
    let Some(field) = opt.field.as_ref().filter(|field| field.tie == Tie::Joined) else { return };
    let request = Request { extent: Extent::Join, focus: &field.path, ..*request };
    let own_count = values.len();
    for value in
        request.row(&mut Diagnostics::default()).map(|row| row.candidates).unwrap_or_default()
    {
        match values[..own_count].iter_mut().find(|own| own.origin == value.origin) {
            Some(own) if own.priority.generality > 0 => own.priority.rank = value.priority.rank,
            Some(_) => {}
            None => values.push(value),
        }
    }
    sort::by_key(values, |value| value.priority);
}

/// What the options of the invoked commands give their fields.
pub(super) fn claims(request: &Request<'_>, diagnostics: &mut Diagnostics) -> Vec<Claim> {
    let mut options: Vec<(&MergedOpt, &Field)> = Vec::new();
    for setting in &request.merged.settings {
        options.extend(setting.opt.field.as_deref().map(|field| (setting, field)));
    }
    // Of several options for one field, the one that was typed last wins.
    sort::by_key(&mut options, |(setting, _)| std::cmp::Reverse(setting.typed_last));
    let mut claims = Vec::new();
    for (rank, (setting, field)) in options.into_iter().enumerate() {
        let giver = Giver {
            program: request.program,
            path: &request.merged.path,
            opt: &setting.opt,
            field,
        };
        let (given, says) = match field.tie {
            Tie::Joined => (setting.explicit(), Says::Outcome),
            _ => (
                setting.typed_value().or_else(|| setting.own_variable().and(setting.explicit())),
                Says::Keys,
            ),
        };
        if let Some(given) = given {
            let priority = match setting.configured().filter(|_| setting.typed.is_empty()) {
                Some(winner) if says == Says::Outcome => winner.priority,
                // An option's own `env` is above the field's variables, and the line is above all.
                Some(winner) => Priority { rank, ..winner.priority },
                None => Priority { rank, ..Priority::default() },
            };
            let loose = Loose::trusted(setting.origin(), priority, says);
            let claim = giver.value(&given).and_then(|value| loose.claim(&field.path, &value));
            claims.extend(claim.map_err(|error| diagnostics.errors.push(error)));
        }
        if let Some(value) = giver.default() {
            claims.extend(Claim::of_defaults(&field.path, &value));
        }
    }
    claims
}

/// Turns what an option holds into a value for its field.
struct Giver<'a> {
    program: &'a Program,
    /// The invoked commands.
    path: &'a [String],
    opt: &'a Opt,
    field: &'a Field,
}

impl Giver<'_> {
    /// The option's clap default. The default that clap implies for a flag does not count.
    fn default(&self) -> Option<Value> {
        let values: Vec<OsString> =
            self.opt.arg.get_default_values().iter().map(OsString::from).collect();
        let given = OptValue::built_in(self.opt, &values)?;
        let is_implied = matches!(given, OptValue::Flag(false) | OptValue::Count(0));
        self.value(&given).ok().filter(|_| !is_implied)
    }

    /// `given` as clap's matches would hold it.
    fn value(&self, given: &OptValue) -> Result<Value, Error> {
        let (arg, id) = (&self.opt.arg, self.opt.arg.get_id());
        let when_bare = || {
            let command = self.program.command(&self.path[..self.opt.reach]);
            Implied::beside(command, &[(id, Vec::new())], &|_| false).value_of(id)
        };
        let words = match (given, arg.get_action()) {
            // The key of a joined flag says whether the flag is given, whatever clap makes of that.
            (OptValue::Flag(on), ArgAction::SetFalse) if self.field.tie == Tie::Sets => {
                return Ok(Value::Plain((!on).to_string()));
            }
            (OptValue::Flag(true), ArgAction::Set | ArgAction::Append) => when_bare(),
            (OptValue::Flag(on), _) => return Ok(Value::Plain(on.to_string())),
            (OptValue::Count(count), _) => return Ok(Value::Number(count.to_string())),
            _ if given.is_bare() => when_bare(),
            _ => given.words(),
        };
        let mut items = words.iter().map(|word| self.item(word)).collect::<Result<Vec<_>, _>>()?;
        Ok(match self.opt.shape {
            _ if self.field.is_table() => pairs(&items).unwrap_or(Value::List(items)),
            Shape::List => Value::List(items),
            _ => items.pop().unwrap_or(Value::Bare),
        })
    }

    fn item(&self, word: &OsString) -> Result<Value, Error> {
        let opt = self.opt;
        let not_text = || {
            validate::invalid(Some(&Origin::Argv), &opt.name, None, true, ": it is not valid UTF-8")
        };
        let text = word.to_str().ok_or_else(not_text)?;
        let choices = opt.arg.get_possible_values();
        let choice =
            choices.iter().find(|choice| choice.matches(text, opt.arg.is_ignore_case_set()));
        Ok(match (validate::parsed(opt, word), choice) {
            (Some(parsed), _) => Value::Plain(parsed),
            (_, Some(choice)) => Value::Plain(choice.get_name().to_owned()),
            _ if opt.kind == Kind::Other && !text.contains(',') => Value::Plain(text.to_owned()),
            _ => Value::Whole(text.to_owned()),
        })
    }
}

/// `KEY=VALUE` items as a table.
fn pairs(items: &[Value]) -> Option<Value> {
    let mut members: Vec<(String, usize, Value)> = Vec::new();
    for item in items {
        let text = item.text()?;
        let (key, value) = text.split_once('=')?;
        members.retain(|(known, ..)| known != key);
        members.push((key.to_owned(), 0, Value::Plain(value.to_owned())));
    }
    Some(Value::Table(members))
}

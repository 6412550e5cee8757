//! The command line as a layer of the fields: what each option gives the fields that it sets, or
//! that share its key.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{ArgAction, ArgMatches};

use crate::base::error::Diagnostics;
use crate::base::{secret, sort};
use crate::definition::assignment::{Assigned, Serialized};
use crate::definition::field::{Field, Holds};
use crate::definition::opt::{Kind, Opt, Shape};
use crate::definition::probe::Implied;
use crate::formats::Value;
use crate::merge::candidate::{Candidate, Priority, SourceKind};
use crate::merge::{Dropped, MergedOpt, OptValue, Request, validate};
use crate::{Error, ErrorKind, Origin};

/// What the options of the invoked commands give their fields.
pub(crate) fn candidates(request: &Request<'_>, diagnostics: &mut Diagnostics) -> Vec<Candidate> {
    let mut options: Vec<&MergedOpt> = request.merged.settings.iter().collect();
    // Of several options for one field, the one that was typed last wins.
    sort::by_key(&mut options, |setting| std::cmp::Reverse(setting.typed_last));
    let mut candidates = Vec::new();
    for (rank, setting) in options.into_iter().enumerate() {
        let (option, opt) = (OptionSource { request, setting, rank }, &setting.opt);
        let mut found = Vec::new();
        if let Some(field) = opt.keyed_field() {
            found.extend([option.joined(field, diagnostics), option.default(field)]);
        } else if request.matches.is_some() && opt.assigns.is_empty() {
            option.warn_of_unreachable_namesake(diagnostics);
        }
        for (field, assigned) in &opt.assigns {
            let given = option.assigned(field, assigned);
            if let (Some(Ok(_)), Assigned::Own) = (&given, assigned) {
                option.report_unknown_keys(field, diagnostics);
            }
            found.push(given);
            found.extend(matches!(assigned, Assigned::Own).then(|| option.default(field)));
        }
        candidates.extend(
            found
                .into_iter()
                .flatten()
                .flat_map(|own| own.map_err(|error| diagnostics.errors.push(error))),
        );
    }
    candidates
}

/// A candidate, if the option has one to give.
type Given = Option<Result<Candidate, Error>>;

/// Turns what an option holds into candidates for its fields.
struct OptionSource<'a> {
    request: &'a Request<'a>,
    setting: &'a MergedOpt,
    /// 0 for the option that was typed last.
    rank: usize,
}

impl OptionSource<'_> {
    fn opt(&self) -> &Opt {
        &self.setting.opt
    }

    /// The matches of the option's command, in a run.
    fn matches(&self) -> Option<&ArgMatches> {
        std::iter::successors(self.request.matches, |matches| Some(matches.subcommand()?.1))
            .nth(self.opt().reach)
    }

    fn candidate(
        &self,
        field: &Field,
        value: &Value,
        kind: SourceKind,
    ) -> Result<Candidate, Error> {
        let (rank, setting) = (self.rank, self.setting);
        let priority = match setting.configured().filter(|_| setting.typed.is_empty()) {
            Some(winner) if kind == SourceKind::Joined => winner.priority,
            // An option's own `env` is above the field's variables, and the line is above all.
            Some(winner) => Priority { rank, ..winner.priority },
            None => Priority { rank, ..Priority::default() },
        };
        let origin = if setting.is_given() && !setting.is_turned_off {
            setting.origin()
        } else {
            Origin::Argv
        };
        let source = setting.candidates.iter().find(|own| own.origin() == origin);
        let candidate = Candidate::of_value(&field.path.names(), value, (origin, kind), priority)?;
        Ok(source
            .into_iter()
            .fold(candidate, |own, source| own.standing_in(None, source.trust, source.is_secret())))
    }

    /// The resolved value of the option, for the field that shares its key. With none, the field
    /// goes by its own candidates. [`Value::Empty`] says that the option has ruled those out.
    fn joined(&self, field: &Field, diagnostics: &mut Diagnostics) -> Given {
        let value = match (self.setting.explicit(), &self.setting.dropped) {
            _ if self.setting.is_turned_off => Ok(Value::Plain("false".to_owned())),
            (Some(given), _) => self.value(field, &given, false),
            (None, None | Some(Dropped::ForOptionAlone(_))) => return None,
            (None, Some(_)) => Ok(Value::Empty),
        };
        let is_refused =
            |value: &Value| *value != Value::Empty && field.judge.refusal(value).is_some();
        if !value.as_ref().is_ok_and(is_refused) {
            return Some(value.and_then(|value| self.candidate(field, &value, SourceKind::Joined)));
        } else if self.setting.typed.is_empty() {
            return None;
        }
        // A count or a flag may only happen to share its name with a field of another kind.
        if matches!(self.opt().shape, Shape::Flag | Shape::Count) {
            self.warn_of_loss(field, diagnostics);
            return None;
        }
        Some(value.and_then(|value| self.candidate(field, &value, SourceKind::Joined)))
    }

    fn warn_of_unreachable_namesake(&self, diagnostics: &mut Diagnostics) {
        if self.setting.is_typed_on()
            && let Some((_, namesake)) =
                self.opt().namesake(self.request.program, &self.request.merged.path)
            && let Some(field) = namesake.as_field()
        {
            self.warn_of_loss(field, diagnostics);
        }
    }

    fn warn_of_loss(&self, field: &Field, diagnostics: &mut Diagnostics) {
        diagnostics.warn(|| {
            format!(
                "{} does not change the setting '{}', which holds another kind of value",
                self.opt().spelling(),
                field.path
            )
        });
    }

    /// What the option gives a field that it sets, if it was typed or has its own variable.
    fn assigned(&self, field: &Field, assigned: &Assigned) -> Given {
        let (setting, id) = (self.setting, self.opt().arg.get_id().as_str());
        let has_variable =
            setting.configured().is_some_and(|winner| winner.priority.generality == 0);
        let given =
            setting.typed_value().or_else(|| setting.explicit().filter(|_| has_variable))?;
        let is_overridden =
            |matches: &ArgMatches| matches.value_source(id) != Some(ValueSource::CommandLine);
        if setting.is_typed_on() && self.matches().is_some_and(is_overridden) {
            return None;
        }
        let usable = |value: Serialized| {
            let unusable =
                |cause| format!("{} cannot set '{}': {cause}", self.opt().spelling(), field.path);
            value.map_err(|cause| Error::new(ErrorKind::Definition, unusable(cause)))
        };
        let value = match assigned {
            Assigned::Own => self.value(field, &given, true),
            _ if !given.is_present() => return None,
            Assigned::Constant(value) => usable(value.clone()),
            Assigned::Computed(make) => usable(make.0(self.matches()?)),
        };
        Some(value.and_then(|value| self.candidate(field, &value, SourceKind::Assigned)))
    }

    /// Reports each key of the typed `KEY=VALUE` items that the struct `field` does not have.
    fn report_unknown_keys(&self, field: &Field, diagnostics: &mut Diagnostics) {
        let (program, names) = (self.request.program, field.path.names());
        let is_struct = field.holds == Holds::Table { is_open: false };
        let typed =
            self.setting.typed_value().filter(|_| is_struct && self.request.matches.is_some());
        let Some(Ok(Value::Table(members))) = typed.map(|given| self.value(field, &given, true))
        else {
            return;
        };
        for (key, ..) in &members {
            let parts: Vec<&str> = names.iter().chain([key]).map(String::as_str).collect();
            if program.field(&parts).is_none() {
                let (option, key) = (self.opt().spelling(), secret::name_alone(key));
                let message = format!("{option}: unknown key '{key}' in [{}]", field.path);
                if program.choices.strict {
                    diagnostics.errors.push(Error::value(message));
                } else {
                    diagnostics.warn(|| message);
                }
            }
        }
    }

    /// The option's clap default. The default that clap implies for a flag does not count.
    fn default(&self, field: &Field) -> Given {
        let values: Vec<OsString> =
            self.opt().arg.get_default_values().iter().map(OsString::from).collect();
        let given = OptValue::built_in(self.opt(), &values)
            .filter(|own| !matches!(own, OptValue::Flag(false) | OptValue::Count(0)))?;
        let value = self.value(field, &given, self.opt().field.is_none()).ok()?;
        Some(Candidate::of_value(
            &field.path.names(),
            &value,
            (Origin::Default, SourceKind::Assigned),
            Priority::LOWEST,
        ))
    }

    /// `given` as clap's matches would hold it. The key of a joined flag says whether the flag is
    /// given, whatever clap makes of that, so only an `is_assigned` value follows `SetFalse`.
    fn value(&self, field: &Field, given: &OptValue, is_assigned: bool) -> Result<Value, Error> {
        let (opt, Request { program, merged, .. }) = (self.opt(), self.request);
        let when_bare = || {
            let (id, command) = (opt.arg.get_id(), program.command(&merged.path[..opt.reach]));
            Implied::beside(command, &[(id, Vec::new())], &|_| false).value_of(id)
        };
        let words = match (given, opt.arg.get_action()) {
            (OptValue::Flag(on), ArgAction::SetFalse) if is_assigned => {
                return Ok(Value::Plain((!on).to_string()));
            }
            (OptValue::Flag(true), ArgAction::Set | ArgAction::Append) => when_bare(),
            (OptValue::Flag(on), _) => return Ok(Value::Plain(on.to_string())),
            (OptValue::Count(count), _) => return Ok(Value::Number(count.to_string())),
            _ if given.is_bare() => when_bare(),
            _ => given.words(),
        };
        let mut items = words.iter().map(|word| self.item(word)).collect::<Result<Vec<_>, _>>()?;
        Ok(match opt.shape {
            _ if field.is_table() => pairs(&items).unwrap_or(Value::List(items)),
            Shape::List => Value::List(items),
            _ => items.pop().unwrap_or(Value::Bare),
        })
    }

    fn item(&self, word: &OsString) -> Result<Value, Error> {
        let opt = self.opt();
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

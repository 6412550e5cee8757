//! The value to show for a setting, built-in defaults included.

use std::ffi::OsString;

use crate::Origin;
use crate::base::error::Diagnostics;
use crate::definition::Program;
use crate::definition::assignment::Assigned;
use crate::definition::probe::Implied;
use crate::layers::Layers;
use crate::merge::Request;
use crate::merge::{Dropped, Merged, MergedOpt, OptValue, present_at};

impl MergedOpt {
    /// The value that a run would use if this option were not typed.
    pub(crate) fn untyped(&self) -> Option<(&OptValue, Origin)> {
        match self.configured() {
            Some(winner) => Some((&winner.given, winner.origin.clone())),
            None => Some((self.built_in.as_ref()?, Origin::Default)),
        }
    }

    /// Like [`untyped`](Self::untyped), less what help leaves unsaid: a flag that is off by
    /// default, and a default that the author hid.
    pub(crate) fn noteworthy(&self) -> Option<(&OptValue, Origin)> {
        self.untyped().filter(|(given, origin)| {
            !matches!(origin, Origin::Default)
                || given.is_present() && !self.opt.arg.is_hide_default_value_set()
        })
    }

    /// Whether our opposite would change anything: a flag is on, or an option has a configured value.
    pub(crate) fn can_be_undone(&self) -> bool {
        let is_flag_on =
            matches!(self.untyped(), Some((OptValue::Flag(true) | OptValue::Count(1..), _)));
        is_flag_on || self.configured().is_some_and(|winner| winner.given.is_present())
    }

    /// The value that a run would use.
    pub(crate) fn effective(&self) -> Option<OptValue> {
        self.explicit().or_else(|| self.built_in.clone())
    }

    /// The setting whose value stands on this one's row in help and TAB.
    pub(crate) fn shown(&self) -> &Self {
        self.sets.as_deref().unwrap_or(self)
    }
}

impl Merged {
    /// Gives each option that `sets` a field that field's row, and a joined option the field's default.
    pub(in crate::merge) fn fill_from_fields(&mut self, program: &Program, layers: &Layers<'_>) {
        let untyped = Self::empty(&self.path);
        for index in 0..self.settings.len() {
            let setting = &self.settings[index];
            // A constant or a function has no default that would read as the option's own.
            let assigned = match &setting.opt.assigns[..] {
                [(field, Assigned::Own)] => Some(field),
                _ => None,
            };
            let Some(field) = setting.opt.field.as_ref().or(assigned).cloned() else { continue };
            let merged = if setting.typed.is_empty() { &*self } else { &untyped };
            let request = Request { focus: &field.path, ..Request::new(program, layers, merged) };
            let (row, setting) =
                (request.row(&mut Diagnostics::default()), &mut self.settings[index]);
            if !setting.opt.marks.sets.is_empty() {
                setting.sets = row.map(Box::new);
            } else if let Some(row) = row {
                setting.built_in = setting.built_in.take().or(row.built_in);
                // The one row of a joined option shows the value that its field has all the same.
                if let (Some(Dropped::ForOptionAlone(_)), None, Some(winner)) =
                    (&setting.dropped, &setting.winner, row.winner)
                {
                    (setting.winner, setting.dropped) = (Some(winner), None);
                }
            }
        }
    }

    /// Has clap work out each built-in default, which may depend on other options, and the value of
    /// each option that is configured bare.
    pub(in crate::merge) fn fill_built_ins(&mut self, program: &Program) {
        for level in 0..=self.path.len() {
            if !self.settings.iter().any(|setting| setting.opt.is_on(level)) {
                continue;
            }
            let path = &self.path[..level];
            let stands_alone = |arg: &clap::Arg| program.stands_alone(path, arg);
            let implied = (!program.has_no_relations(path)).then(|| {
                let present = present_at(level, &self.settings);
                Implied::beside(program.command(path), &present, &stands_alone)
            });
            for setting in self.settings.iter_mut().filter(|setting| setting.opt.is_on(level)) {
                let (arg, id) = (&setting.opt.arg, setting.opt.arg.get_id());
                let implied = implied.as_ref().filter(|_| !stands_alone(arg));
                let defaults = match implied {
                    Some(implied) => implied.default_of(id),
                    None => arg.get_default_values().iter().map(OsString::from).collect(),
                };
                // Of a global option's defaults, clap keeps that of the deepest level that has one.
                setting.built_in =
                    OptValue::built_in(&setting.opt, &defaults).or(setting.built_in.take());
                let is_used = setting.typed.is_empty()
                    && setting.dropped.is_none()
                    && setting.opt.reach == level;
                if let Some(implied) = implied
                    && let Some(winner) =
                        setting.winner.as_mut().filter(|winner| is_used && winner.given.is_bare())
                {
                    winner.given = OptValue::once(implied.value_of(id));
                }
            }
        }
    }
}

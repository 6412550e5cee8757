//! The value to show for a setting, built-in defaults included.

use std::ffi::OsString;

use clap::ArgAction;

use super::{Given, Resolution, State};
use crate::Origin;
use crate::program::{Program, reflect};

impl State {
    /// The value that a run would use if this option were not typed.
    pub(crate) fn untyped(&self) -> Option<(&Given, Origin)> {
        match self.configured() {
            Some(pick) => Some((&pick.given, pick.origin.clone())),
            None => Some((self.built_in.as_ref()?, Origin::Default)),
        }
    }

    /// Like [`untyped`](Self::untyped), less what help leaves unsaid: a flag that is off by
    /// default, and a default that the author hid.
    pub(crate) fn noteworthy(&self) -> Option<(&Given, Origin)> {
        self.untyped().filter(|(given, origin)| {
            *origin != Origin::Default
                || given.is_present() && !self.slot.arg.is_hide_default_value_set()
        })
    }

    /// The value that a run would use.
    pub(crate) fn effective(&self) -> Option<Given> {
        self.explicit().or_else(|| self.built_in.clone())
    }

    /// The option's own `default_value`s.
    pub(crate) fn declared_default(&self) -> Vec<OsString> {
        self.slot.arg.get_default_values().iter().map(OsString::from).collect()
    }

    /// The values that clap would record for a present option, which `default_value_if` compares with.
    fn recorded(&self) -> Option<Vec<OsString>> {
        let given = self.explicit().filter(Given::is_present)?;
        Some(if matches!(self.slot.arg.get_action(), ArgAction::SetFalse) {
            vec!["false".into()]
        } else {
            given.words()
        })
    }
}

impl Resolution {
    /// Works out each built-in default as clap will. A condition sees typed and configured values,
    /// and the defaults of the options declared before it.
    pub(super) fn fill_built_ins(&mut self, program: &Program) {
        let mut defaults: Vec<Vec<OsString>> = Vec::with_capacity(self.states.len());
        for state in &self.states {
            let level = state.slot.reach;
            let beside = || {
                self.states
                    .iter()
                    .enumerate()
                    .filter(move |(_, other)| (other.slot.home..=other.slot.reach).contains(&level))
            };
            let values_of =
                |id: &str| match beside().find(|(_, other)| other.slot.arg.get_id() == id) {
                    Some((index, other)) => other.recorded().or_else(|| {
                        defaults.get(index).filter(|values| !values.is_empty()).cloned()
                    }),
                    None => {
                        let group = program
                            .command(&self.path[..level])
                            .get_groups()
                            .find(|group| group.get_id() == id)?;
                        let present = beside()
                            .filter(|(_, other)| other.is_present())
                            .map(|(_, other)| other.slot.arg.get_id());
                        let members: Vec<OsString> = present
                            .filter(|id| group.get_args().any(|member| member == *id))
                            .map(|id| id.as_str().into())
                            .collect();
                        Some(members).filter(|members| !members.is_empty())
                    }
                };
            let holds = |rule: &reflect::DefaultIf| {
                values_of(&rule.id).is_some_and(|values| {
                    rule.equals
                        .as_ref()
                        .is_none_or(|equals| values.iter().any(|value| **value == **equals))
                })
            };
            let rule = reflect::default_ifs(&state.slot.arg).into_iter().find(holds);
            defaults.push(rule.map_or_else(
                || state.declared_default(),
                |rule| rule.values.into_iter().map(Into::into).collect(),
            ));
        }
        for (state, values) in self.states.iter_mut().zip(defaults) {
            state.built_in = Given::built_in(&state.slot, &values);
        }
    }
}

//! The value to show for a setting, built-in defaults included.

use super::{Given, Resolution, State};
use crate::Origin;
use crate::definition::Program;
use crate::definition::probe::Implied;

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

    /// Whether our opposite would change anything: a flag is on, or an option has a configured value.
    pub(crate) fn can_be_undone(&self) -> bool {
        let is_flag_on = matches!(self.untyped(), Some((Given::Flag(true) | Given::Count(1..), _)));
        is_flag_on || self.configured().is_some_and(|pick| pick.given.is_present())
    }

    /// The value that a run would use.
    pub(crate) fn effective(&self) -> Option<Given> {
        self.explicit().or_else(|| self.built_in.clone())
    }
}

impl Resolution {
    /// Has clap work out each built-in default, which may depend on other options, and the value of
    /// each option that is configured bare.
    pub(super) fn fill_built_ins(&mut self, program: &Program) {
        for level in 0..=self.path.len() {
            if self.states.iter().all(|state| state.slot.reach != level) {
                continue;
            }
            let here = self
                .states
                .iter()
                .filter(|state| state.slot.is_on(level) && state.is_on_the_line());
            let present: Vec<_> = here.map(State::present).collect();
            let implied = Implied::beside(program.command(&self.path[..level]), &present);
            for state in self.states.iter_mut().filter(|state| state.slot.reach == level) {
                let id = state.slot.arg.get_id();
                state.built_in = Given::built_in(&state.slot, &implied.default_of(id));
                let is_used = state.typed.is_empty() && state.dropped.is_none();
                if let Some(pick) = state
                    .pick
                    .as_mut()
                    .filter(|pick| is_used && pick.given == Given::Values(vec![Vec::new()]))
                {
                    pick.given = Given::Values(vec![implied.bare_value_of(id)]);
                }
            }
        }
    }
}

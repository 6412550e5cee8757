//! The winner and its origin for each setting of the invoked commands.
//!
//! A run, help, TAB and the `config` commands all read a [`Resolution`], which is why they agree.

mod conflict;
mod gather;
mod given;
pub(crate) mod offer;
mod reader;
mod shown;
pub(crate) mod table;
pub(crate) mod unknown;
pub(crate) mod validate;

use std::ffi::OsStr;

pub(crate) use self::conflict::Dropped;
use self::gather::Gatherer;
pub(crate) use self::given::{Given, split_typed};
use self::offer::{Offer, Raw, Standing};
pub(crate) use self::reader::Reader;
use crate::base::error::Findings;
use crate::base::text;
use crate::definition::Program;
use crate::definition::probe::Present;
use crate::definition::slot::{self, Shape, Slot};
use crate::layers::Layers;
use crate::sniff::{Route, Typed};
use crate::{Error, Origin, Snapshot};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// What a typed option would have been without the typing does not matter.
    Run,
    /// It does, and so do defaults that depend on other options.
    Show,
}

pub(crate) struct Resolution {
    pub(crate) path: Vec<String>,
    pub(crate) states: Vec<State>,
    /// Something is in play that plain clap knows nothing of, so errors may say more than clap's do.
    pub(crate) is_layered: bool,
}

impl Resolution {
    /// With no settings at all.
    pub(crate) fn empty(path: &[String]) -> Self {
        Self { path: path.to_vec(), states: Vec::new(), is_layered: false }
    }
}

pub(crate) struct State {
    pub(crate) slot: Slot,
    /// Highest first.
    pub(crate) offers: Vec<Offer>,
    /// The occurrences that count: those of the deepest level that has any.
    pub(crate) typed: Vec<Typed>,
    /// That level. `None` if they were typed for a parent's option or another link of the chain.
    pub(crate) typed_at: Option<usize>,
    pub(crate) pick: Option<Pick>,
    pub(crate) dropped: Option<Dropped>,
    /// The settings that the pick requires, by index. Any member of an inner list will do. It stays
    /// empty when nothing is missing.
    pub(crate) requires: Vec<Vec<usize>>,
    /// The built-in value. Only filled in for [`Purpose::Show`].
    pub(crate) built_in: Option<Given>,
}

/// What the layers below the command line come to.
pub(crate) struct Pick {
    pub(crate) given: Given,
    pub(crate) origin: Origin,
    pub(crate) standing: Standing,
    /// Each layer's share, highest first. There is more than one only for an `append` setting.
    pub(crate) parts: Vec<(Given, Origin)>,
    /// A variable of a different value that a file hides.
    pub(crate) hides: Option<String>,
}

impl State {
    pub(crate) fn typed_value(&self) -> Option<Given> {
        (!self.typed.is_empty()).then(|| Given::typed(&self.slot, &self.typed))
    }

    pub(crate) fn is_typed_on(&self) -> bool {
        self.typed.last().is_some_and(|typed| !typed.negated)
    }

    /// Whether a layer would put the option on the line.
    fn has_winner_on(&self) -> bool {
        self.configured()
            .is_some_and(|pick| pick.given.is_present() || self.plain_variable().is_some())
    }

    /// Whether clap will count the option as present.
    pub(crate) fn is_on_the_line(&self) -> bool {
        if self.typed.is_empty() { self.has_winner_on() } else { self.is_typed_on() }
    }

    /// The option as a probe takes it. No relation hangs on the far end of a long list.
    fn present(&self) -> Present<'_> {
        let values = match self.explicit() {
            Some(Given::Values(occurrences)) => {
                occurrences.into_iter().flatten().take(64).collect()
            }
            Some(count @ Given::Count(_)) => count.words(),
            _ => self.plain_variable().map(OsStr::to_owned).into_iter().collect(),
        };
        (self.slot.arg.get_id(), values)
    }

    /// The pick, unless it was dropped.
    pub(crate) fn configured(&self) -> Option<&Pick> {
        self.pick.as_ref().filter(|_| self.dropped.is_none())
    }

    /// The value that was typed or configured.
    pub(crate) fn explicit(&self) -> Option<Given> {
        match (self.typed_value(), self.configured()) {
            (Some(typed), Some(pick)) if self.slot.marks.append => {
                Some(pick.given.clone().followed_by(&typed, &self.slot))
            }
            (typed, pick) => typed.or_else(|| Some(pick?.given.clone())),
        }
    }

    pub(crate) fn is_present(&self) -> bool {
        if self.typed.is_empty() {
            self.configured().is_some_and(|pick| pick.given.is_present())
        } else {
            self.is_typed_on()
        }
    }

    pub(crate) fn origin(&self) -> Origin {
        if self.typed.is_empty() {
            self.configured().map_or(Origin::Default, |pick| pick.origin.clone())
        } else {
            Origin::Argv
        }
    }

    /// The text of the option's own `env`, if that is the pick.
    pub(crate) fn own_variable(&self) -> Option<&OsStr> {
        let pick = self.configured()?;
        self.offers.iter().find_map(|offer| match &offer.raw {
            Raw::Own(text) if offer.origin == pick.origin => Some(&**text),
            _ => None,
        })
    }

    /// The same, if it is all there is and plain clap would read it too. It then keeps clap's meaning.
    pub(crate) fn plain_variable(&self) -> Option<&OsStr> {
        self.own_variable().filter(|_| !self.slot.marks.from_spec && !self.slot.marks.append)
    }

    /// The offers that are not ignored, in groups of one standing.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Offer]> {
        self.offers
            .chunk_by(|a, b| a.standing == b.standing)
            .filter(|group| group[0].barred.is_none())
    }

    fn choose(&self, snapshot: &Snapshot, findings: &mut Findings) -> Result<Option<Pick>, Error> {
        let mut reader = Reader { slot: &self.slot, snapshot, findings };
        let mut pick: Option<Pick> = None;
        for group in self.groups() {
            let Some((given, origin)) = reader.read(group)? else { continue };
            let parts = vec![(given.clone(), origin.clone())];
            match &mut pick {
                None => {
                    pick = Some(Pick {
                        given,
                        origin,
                        standing: group[0].standing,
                        parts,
                        hides: None,
                    })
                }
                Some(pick) => {
                    pick.given = given.followed_by(&pick.given, &self.slot);
                    pick.parts.extend(parts);
                }
            }
            if !self.slot.marks.append {
                break;
            }
        }
        if let Some(pick) = pick
            .as_mut()
            .filter(|pick| matches!(pick.origin, Origin::File { .. }) && !self.slot.marks.append)
        {
            let variable =
                self.groups().find(|group| matches!(group[0].origin, Origin::Env { .. }));
            let mut quiet =
                Reader { slot: &self.slot, snapshot, findings: &mut Findings::default() };
            let differs = |group: &&[Offer]| {
                !quiet.read(group).is_ok_and(|read| {
                    read.is_some_and(|(given, _)| given.words() == pick.given.words())
                })
            };
            pick.hides = variable.filter(differs).map(|group| group[0].origin.to_string());
        }
        Ok(pick)
    }
}

/// Everything below the command line, for resolving any path against.
#[derive(Clone, Copy)]
pub(crate) struct Ground<'a> {
    pub(crate) layers: &'a Layers,
    pub(crate) snapshot: &'a Snapshot,
}

impl Ground<'_> {
    /// For the open command at `path`, with nothing typed.
    pub(crate) fn show(
        self,
        program: &Program,
        path: &[String],
        findings: &mut Findings,
    ) -> Resolution {
        let route = Route { path: path.to_vec(), levels: vec![Default::default(); path.len() + 1] };
        self.resolve(program, &route, &[], Purpose::Show, findings)
    }

    /// `links` are all the commands of the chain that `route` is part of.
    pub(crate) fn resolve(
        self,
        program: &Program,
        route: &Route,
        links: &[Route],
        purpose: Purpose,
        findings: &mut Findings,
    ) -> Resolution {
        let path = &route.path;
        let slots = slot::slots(program, path);
        let gatherer = Gatherer { program, path, layers: self.layers, snapshot: self.snapshot };
        let offers = gatherer.gather(&slots);
        let mut states: Vec<State> = Vec::with_capacity(slots.len());
        for (slot, offers) in slots.into_iter().zip(offers) {
            let (mut typed, typed_at) = typed(program, route, links, &slot, &states);
            let takes_values = matches!(slot.shape, Shape::Single | Shape::List);
            let is_undone = takes_values && typed.iter().any(|typed| typed.negated);
            typed.retain(|typed| !(takes_values && typed.negated));
            let mut state = State {
                dropped: is_undone
                    .then(|| Dropped::Because(format!("--no-{} was typed", slot.name))),
                typed_at: typed_at.filter(|_| !typed.is_empty()),
                slot,
                offers,
                typed,
                pick: None,
                requires: Vec::new(),
                built_in: None,
            };
            let slot = &state.slot;
            if (state.typed.is_empty() || slot.marks.append) && !is_undone
                || purpose == Purpose::Show
            {
                findings.errors.extend(
                    gatherer
                        .ask_sources(
                            slot,
                            &mut state.offers,
                            purpose == Purpose::Show || slot.marks.append,
                        )
                        .err(),
                );
                match state.choose(self.snapshot, findings) {
                    Ok(pick) => state.pick = pick,
                    Err(error) => findings.errors.push(error),
                }
            }
            if takes_values
                && state.pick.as_ref().is_some_and(|pick| pick.given == Given::Flag(false))
            {
                state.dropped = Some(Dropped::Because("false leaves the option out".to_owned()));
            }
            let (declaring, below) = (program.command(&path[..slot.reach]), path.get(slot.reach));
            if let Some(below) = below.filter(|_| {
                declaring.is_args_conflicts_with_subcommands_set() && state.own_variable().is_none()
            }) {
                state.dropped =
                    Some(Dropped::Because(format!("it cannot be used with the command '{below}'")));
            }
            states.push(state);
        }
        let is_ours = |state: &State| {
            state.slot.marks.from_spec || state.pick.is_some() && state.plain_variable().is_none()
        };
        let is_layered = !self.layers.files.is_empty() || states.iter().any(is_ours);
        let mut resolution = Resolution { path: path.clone(), states, is_layered };
        findings.errors.extend(resolution.settle(program, purpose));
        resolution.remark(route, findings);
        if purpose == Purpose::Show {
            resolution.fill_built_ins(program);
        }
        resolution
    }
}

/// What was typed for `slot`, and on which level of `route` if it was typed there.
fn typed(
    program: &Program,
    route: &Route,
    links: &[Route],
    slot: &Slot,
    earlier: &[State],
) -> (Vec<Typed>, Option<usize>) {
    let deepest = |route: &Route, reach: usize| {
        let at = |level: usize| {
            route.levels[level]
                .typed
                .iter()
                .filter(|typed| typed.id == *slot.arg.get_id())
                .cloned()
                .collect::<Vec<_>>()
        };
        (slot.home..=reach)
            .rev()
            .map(|level| (at(level), Some(level)))
            .find(|(typed, _)| !typed.is_empty())
    };
    let in_chain = || {
        let shares = |link: &&Route| {
            slot.arg.is_global_set() && link.path.get(..slot.home) == route.path.get(..slot.home)
        };
        links
            .iter()
            .rev()
            .filter(shares)
            .find_map(|link| {
                deepest(link, link.path.len()).filter(|(_, level)| *level > Some(slot.home))
            })
            .map(|(typed, _)| typed)
    };
    let inherited = || {
        let same = |parent: &&State| {
            parent.slot.name == slot.name
                && parent.slot.shape == slot.shape
                && !parent.slot.arg.is_positional()
        };
        let parent = earlier.iter().rfind(same).filter(|_| !slot.arg.is_positional())?;
        program.routing(&route.path[..parent.slot.home]).inherit.then(|| parent.typed.clone())
    };
    deepest(route, slot.reach)
        .unwrap_or_else(|| (in_chain().or_else(inherited).unwrap_or_default(), None))
}

impl Resolution {
    /// Reports what the marks forbid or advise against.
    fn remark(&self, route: &Route, findings: &mut Findings) {
        for state in &self.states {
            let slot = &state.slot;
            for offer in &state.offers {
                if let Some(reason) = offer.barred {
                    findings
                        .warn(|| format!("{}: '{}' is ignored: {reason}", offer.origin, slot.name));
                }
            }
            if let Some(advice) =
                slot.marks.deprecated.as_ref().filter(|_| state.origin() != Origin::Default)
            {
                let subject = if state.typed.is_empty() {
                    format!("{}: '{}'", state.origin(), slot.name)
                } else {
                    format!("'{}'", slot.spelling())
                };
                findings.warn(|| {
                    format!(
                        "{subject} is deprecated{}{}",
                        if advice.is_empty() { "" } else { ": " },
                        text::printable(advice)
                    )
                });
            }
            let occurrences = route.levels[slot.home..=slot.reach]
                .iter()
                .flat_map(|level| &level.typed)
                .filter(|typed| typed.id == *slot.arg.get_id());
            if slot.marks.once && !slot.arg.is_positional() && occurrences.count() > 1 {
                findings.errors.push(Error::usage(format!(
                    "the argument '{}' cannot be used multiple times",
                    slot.arg
                )));
            }
        }
    }

    /// The configured values that harmless parsers refuse. A run leaves this to clap until clap fails.
    pub(crate) fn invalid_values(&self) -> Vec<Error> {
        let mut errors = Vec::new();
        for state in
            self.states.iter().filter(|state| state.typed.is_empty() || state.slot.marks.append)
        {
            let parts = state.configured().into_iter().flat_map(|pick| &pick.parts);
            errors.extend(parts.filter_map(|(given, origin)| {
                validate::check(&state.slot, given, Some(origin)).err()
            }));
        }
        errors
    }

    /// The settings of the deepest command.
    pub(crate) fn innermost(&self) -> impl Iterator<Item = &State> {
        self.states.iter().filter(|state| state.slot.reach == self.path.len())
    }

    /// The setting that `id` is on the deepest command.
    pub(crate) fn state(&self, id: &clap::Id) -> Option<&State> {
        self.innermost().find(|state| state.slot.arg.get_id() == id)
    }
}

//! The winner and its origin for each setting of the invoked commands.
//!
//! A run, help, TAB and the `config` commands all read a [`Merged`], which is why they agree.

mod conflict;
mod gather;
pub(crate) mod layer_value;
mod reader;
mod shown;
pub(crate) mod table;
pub(crate) mod unknown;
pub(crate) mod validate;
mod value;

use std::ffi::OsStr;

pub(crate) use self::conflict::Dropped;
use self::gather::gather;
use self::layer_value::{LayerValue, Priority};
pub(crate) use self::reader::Reader;
pub(crate) use self::value::OptValue;
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{self, Opt, Shape};
use crate::definition::probe::Present;
use crate::layers::Layers;
use crate::layers::wanted::{Names, Raw, Wanted};
use crate::sniff::{Route, Typed};
use crate::{Error, Origin, Snapshot};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// What a typed option would have been without the typing does not matter.
    Run,
    /// It does, and so do defaults that depend on other options.
    Show,
}

pub(crate) struct Merged {
    pub(crate) path: Vec<String>,
    pub(crate) settings: Vec<MergedOpt>,
    /// Something is in play that plain clap knows nothing of, so errors may say more than clap's do.
    pub(crate) is_layered: bool,
}

impl Merged {
    /// With no settings at all.
    pub(crate) fn empty(path: &[String]) -> Self {
        Self { path: path.to_vec(), settings: Vec::new(), is_layered: false }
    }
}

pub(crate) struct MergedOpt {
    pub(crate) opt: Opt,
    /// Highest first.
    pub(crate) layer_values: Vec<LayerValue>,
    /// The occurrences that count: those of the deepest level that has any.
    pub(crate) typed: Vec<Typed>,
    /// That level. `None` if they were typed for a parent's option or another link of the chain.
    pub(crate) typed_at: Option<usize>,
    pub(crate) winner: Option<Winner>,
    pub(crate) dropped: Option<Dropped>,
    /// The settings that the winner requires, by index. Any member of an inner list will do. It stays
    /// empty when nothing is missing.
    pub(crate) requires: Vec<Vec<usize>>,
    /// The built-in value. Only filled in for [`Purpose::Show`].
    pub(crate) built_in: Option<OptValue>,
}

/// What the layers below the command line come to.
pub(crate) struct Winner {
    pub(crate) given: OptValue,
    pub(crate) origin: Origin,
    pub(crate) priority: Priority,
    /// Each layer's share, highest first. There is more than one only for an `append` setting.
    pub(crate) parts: Vec<(OptValue, Origin)>,
    /// A variable of a different value that a file hides.
    pub(crate) hides: Option<String>,
}

impl MergedOpt {
    pub(crate) fn typed_value(&self) -> Option<OptValue> {
        (!self.typed.is_empty()).then(|| OptValue::typed(&self.opt, &self.typed))
    }

    pub(crate) fn is_typed_on(&self) -> bool {
        self.typed.last().is_some_and(|typed| !typed.negated)
    }

    /// Whether a layer would put the option on the line.
    fn has_winner_on(&self) -> bool {
        self.configured()
            .is_some_and(|winner| winner.given.is_present() || self.plain_variable().is_some())
    }

    /// Whether clap will count the option as present.
    pub(crate) fn is_on_the_line(&self) -> bool {
        if self.typed.is_empty() { self.has_winner_on() } else { self.is_typed_on() }
    }

    /// The option as a probe takes it. No relation hangs on the far end of a long list.
    fn present(&self) -> Present<'_> {
        let values = match self.explicit() {
            Some(OptValue::Values(occurrences)) => {
                occurrences.into_iter().flatten().take(64).collect()
            }
            Some(count @ OptValue::Count(_)) => count.words(),
            _ => self.plain_variable().map(OsStr::to_owned).into_iter().collect(),
        };
        (self.opt.arg.get_id(), values)
    }

    /// The pick, unless it was dropped.
    pub(crate) fn configured(&self) -> Option<&Winner> {
        self.winner.as_ref().filter(|_| self.dropped.is_none())
    }

    /// The value that was typed or configured.
    pub(crate) fn explicit(&self) -> Option<OptValue> {
        match (self.typed_value(), self.configured()) {
            (Some(typed), Some(winner)) if self.opt.marks.append => {
                Some(winner.given.clone().followed_by(&typed, &self.opt))
            }
            (typed, winner) => typed.or_else(|| Some(winner?.given.clone())),
        }
    }

    pub(crate) fn is_present(&self) -> bool {
        if self.typed.is_empty() {
            self.configured().is_some_and(|winner| winner.given.is_present())
        } else {
            self.is_typed_on()
        }
    }

    pub(crate) fn origin(&self) -> Origin {
        if self.typed.is_empty() {
            self.configured().map_or(Origin::Default, |winner| winner.origin.clone())
        } else {
            Origin::Argv
        }
    }

    /// The text of the option's own `env`, if that is the winner.
    pub(crate) fn own_variable(&self) -> Option<&OsStr> {
        let winner = self.configured()?;
        self.layer_values.iter().find_map(|layer_value| match &layer_value.raw {
            Raw::Own(text) if layer_value.origin == winner.origin => Some(&**text),
            _ => None,
        })
    }

    /// The same, if it is all there is and plain clap would read it too. It then keeps clap's meaning.
    pub(crate) fn plain_variable(&self) -> Option<&OsStr> {
        self.own_variable().filter(|_| !self.opt.marks.from_spec && !self.opt.marks.append)
    }

    /// The values that are not ignored, in groups of one priority.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[LayerValue]> {
        self.layer_values
            .chunk_by(|a, b| a.priority == b.priority)
            .filter(|group| group[0].barred.is_none())
    }

    fn choose(
        &self,
        snapshot: &Snapshot,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<Winner>, Error> {
        let mut reader = Reader { opt: &self.opt, snapshot, diagnostics };
        let mut winner: Option<Winner> = None;
        for group in self.groups() {
            let Some((given, origin)) = reader.read(group)? else { continue };
            let parts = vec![(given.clone(), origin.clone())];
            match &mut winner {
                None => {
                    winner = Some(Winner {
                        given,
                        origin,
                        priority: group[0].priority,
                        parts,
                        hides: None,
                    })
                }
                Some(winner) => {
                    winner.given = given.followed_by(&winner.given, &self.opt);
                    winner.parts.extend(parts);
                }
            }
            if !self.opt.marks.append {
                break;
            }
        }
        if let Some(winner) = winner
            .as_mut()
            .filter(|winner| matches!(winner.origin, Origin::File { .. }) && !self.opt.marks.append)
        {
            let variable =
                self.groups().find(|group| matches!(group[0].origin, Origin::Env { .. }));
            let mut quiet =
                Reader { opt: &self.opt, snapshot, diagnostics: &mut Diagnostics::default() };
            let differs = |group: &&[LayerValue]| {
                !quiet.read(group).is_ok_and(|read| {
                    read.is_some_and(|(given, _)| given.words() == winner.given.words())
                })
            };
            winner.hides = variable.filter(differs).map(|group| group[0].origin.to_string());
        }
        Ok(winner)
    }
}

impl Layers<'_> {
    /// For the open command at `path`, with nothing typed.
    pub(crate) fn show(
        &self,
        program: &Program,
        path: &[String],
        diagnostics: &mut Diagnostics,
    ) -> Merged {
        let route = Route { path: path.to_vec(), levels: vec![Default::default(); path.len() + 1] };
        self.merge(program, &route, &[], Purpose::Show, diagnostics)
    }

    /// `links` are all the commands of the chain that `route` is part of.
    pub(crate) fn merge(
        &self,
        program: &Program,
        route: &Route,
        links: &[Route],
        purpose: Purpose,
        diagnostics: &mut Diagnostics,
    ) -> Merged {
        let path = &route.path;
        let opts = opt::opts(program, path);
        let is_typed = |opt: &Opt| {
            route.levels[opt.home..=opt.reach]
                .iter()
                .flat_map(|level| &level.typed)
                .any(|typed| typed.id == *opt.arg.get_id())
        };
        let settled = opts
            .iter()
            .map(|opt| (purpose == Purpose::Run && !opt.marks.append).then(|| is_typed(opt)))
            .collect();
        let wanted = Wanted {
            program,
            snapshot: self.snapshot,
            path,
            names: Names::new(&opts),
            tables: &[],
        };
        let gathered = gather(self, &wanted, settled, diagnostics);
        let mut settings: Vec<MergedOpt> = Vec::with_capacity(opts.len());
        for (opt, layer_values) in opts.into_iter().zip(gathered.options) {
            let (mut typed, typed_at) = typed(program, route, links, &opt, &settings);
            let takes_values = matches!(opt.shape, Shape::Single | Shape::List);
            let is_undone = takes_values && typed.iter().any(|typed| typed.negated);
            typed.retain(|typed| !(takes_values && typed.negated));
            let mut setting = MergedOpt {
                dropped: is_undone
                    .then(|| Dropped::Because(format!("--no-{} was typed", opt.name))),
                typed_at: typed_at.filter(|_| !typed.is_empty()),
                opt,
                layer_values,
                typed,
                winner: None,
                requires: Vec::new(),
                built_in: None,
            };
            let opt = &setting.opt;
            if (setting.typed.is_empty() || opt.marks.append) && !is_undone
                || purpose == Purpose::Show
            {
                match setting.choose(self.snapshot, diagnostics) {
                    Ok(winner) => setting.winner = winner,
                    Err(error) => diagnostics.errors.push(error),
                }
            }
            if takes_values
                && setting
                    .winner
                    .as_ref()
                    .is_some_and(|winner| winner.given == OptValue::Flag(false))
            {
                setting.dropped = Some(Dropped::Because("false leaves the option out".to_owned()));
            }
            let (declaring, below) = (program.command(&path[..opt.reach]), path.get(opt.reach));
            if let Some(below) = below.filter(|_| {
                declaring.is_args_conflicts_with_subcommands_set()
                    && setting.own_variable().is_none()
            }) {
                setting.dropped =
                    Some(Dropped::Because(format!("it cannot be used with the command '{below}'")));
            }
            settings.push(setting);
        }
        let is_ours = |setting: &MergedOpt| {
            setting.opt.marks.from_spec
                || setting.winner.is_some() && setting.plain_variable().is_none()
        };
        let is_layered = self.file_parts().next().is_some() || settings.iter().any(is_ours);
        let mut merged = Merged { path: path.clone(), settings, is_layered };
        diagnostics.errors.extend(merged.settle(program, purpose));
        merged.remark(route, diagnostics);
        if purpose == Purpose::Show {
            merged.fill_built_ins(program);
        }
        merged
    }
}

/// What was typed for `opt`, and on which level of `route` if it was typed there.
fn typed(
    program: &Program,
    route: &Route,
    links: &[Route],
    opt: &Opt,
    earlier: &[MergedOpt],
) -> (Vec<Typed>, Option<usize>) {
    let deepest = |route: &Route, reach: usize| {
        let at = |level: usize| {
            route.levels[level]
                .typed
                .iter()
                .filter(|typed| typed.id == *opt.arg.get_id())
                .cloned()
                .collect::<Vec<_>>()
        };
        (opt.home..=reach)
            .rev()
            .map(|level| (at(level), Some(level)))
            .find(|(typed, _)| !typed.is_empty())
    };
    let in_chain = || {
        let shares = |link: &&Route| {
            opt.arg.is_global_set() && link.path.get(..opt.home) == route.path.get(..opt.home)
        };
        links
            .iter()
            .rev()
            .filter(shares)
            .find_map(|link| {
                deepest(link, link.path.len()).filter(|(_, level)| *level > Some(opt.home))
            })
            .map(|(typed, _)| typed)
    };
    let inherited = || {
        let same = |parent: &&MergedOpt| {
            parent.opt.name == opt.name
                && parent.opt.shape == opt.shape
                && !parent.opt.arg.is_positional()
        };
        let parent = earlier.iter().rfind(same).filter(|_| !opt.arg.is_positional())?;
        program.routing(&route.path[..parent.opt.home]).inherit.then(|| parent.typed.clone())
    };
    deepest(route, opt.reach)
        .unwrap_or_else(|| (in_chain().or_else(inherited).unwrap_or_default(), None))
}

impl Merged {
    /// Reports what the marks forbid or advise against.
    fn remark(&self, route: &Route, diagnostics: &mut Diagnostics) {
        for setting in &self.settings {
            let opt = &setting.opt;
            for layer_value in &setting.layer_values {
                if let Some(reason) = layer_value.barred {
                    diagnostics.warn(|| {
                        format!("{}: '{}' is ignored: {reason}", layer_value.origin, opt.name)
                    });
                }
            }
            if let Some(advice) =
                opt.marks.deprecated.as_ref().filter(|_| setting.origin() != Origin::Default)
            {
                let subject = if setting.typed.is_empty() {
                    format!("{}: '{}'", setting.origin(), opt.name)
                } else {
                    format!("'{}'", opt.spelling())
                };
                diagnostics.warn(|| {
                    format!(
                        "{subject} is deprecated{}{}",
                        if advice.is_empty() { "" } else { ": " },
                        text::printable(advice)
                    )
                });
            }
            let occurrences = route.levels[opt.home..=opt.reach]
                .iter()
                .flat_map(|level| &level.typed)
                .filter(|typed| typed.id == *opt.arg.get_id());
            if opt.marks.once && !opt.arg.is_positional() && occurrences.count() > 1 {
                diagnostics.errors.push(Error::usage(format!(
                    "the argument '{}' cannot be used multiple times",
                    opt.arg
                )));
            }
        }
    }

    /// Says where a file hides a variable, unless someone chose that order.
    pub(crate) fn warn_of_hidden_variables(
        &self,
        program: &Program,
        layers: &Layers<'_>,
        diagnostics: &mut Diagnostics,
    ) {
        let untyped = self
            .settings
            .iter()
            .filter(|setting| setting.typed.is_empty() && layers.precedence.is_none());
        for winner in untyped.filter_map(MergedOpt::configured) {
            if let Some(variable) = &winner.hides {
                diagnostics.warn(|| {
                    format!(
                        "{} hides {variable}; to let variables win, set {}=env-first",
                        winner.origin,
                        program.variable("config-precedence")
                    )
                });
            }
        }
    }

    /// The configured values that harmless parsers refuse. A run leaves this to clap until clap fails.
    pub(crate) fn invalid_values(&self) -> Vec<Error> {
        let mut errors = Vec::new();
        for setting in self
            .settings
            .iter()
            .filter(|setting| setting.typed.is_empty() || setting.opt.marks.append)
        {
            let parts = setting.configured().into_iter().flat_map(|winner| &winner.parts);
            errors.extend(parts.filter_map(|(given, origin)| {
                validate::check(&setting.opt, given, Some(origin)).err()
            }));
        }
        errors
    }

    /// The settings of the deepest command.
    pub(crate) fn innermost(&self) -> impl Iterator<Item = &MergedOpt> {
        self.settings.iter().filter(|setting| setting.opt.reach == self.path.len())
    }

    /// The setting that `id` is on the deepest command.
    pub(crate) fn setting(&self, id: &clap::Id) -> Option<&MergedOpt> {
        self.innermost().find(|setting| setting.opt.arg.get_id() == id)
    }
}

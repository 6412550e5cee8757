//! From the layers' values to a winner for each option.

use crate::base::error::Diagnostics;
use crate::definition::Program;
use crate::definition::opt::{self, Opt, Shape};
use crate::layers::Layers;
use crate::merge::address::names::Names;
use crate::merge::address::options::{gather, join};
use crate::merge::address::wanted::{Need, Wanted};
use crate::merge::admit::trust;
use crate::merge::candidate::Candidate;
use crate::merge::room::Room;
use crate::merge::{Dropped, Merged, MergedOpt, OptValue, Purpose, times_typed};
use crate::merge::{Extent, Request};
use crate::sniff::{Occurrence, Route};

impl Merged {
    /// The settings of the open command at `path`, as help shows them when nothing is typed.
    pub(crate) fn untyped(
        program: &Program,
        layers: &Layers<'_>,
        path: &[String],
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let route = Route { path: path.to_vec(), levels: vec![Default::default(); path.len() + 1] };
        Self::of(program, layers, &route, &[], Purpose::Show, diagnostics)
    }

    /// The settings of the commands along `route`. If that is one link of a chain of commands,
    /// `links` has the whole chain.
    pub(crate) fn of(
        program: &Program,
        layers: &Layers<'_>,
        route: &Route,
        links: &[Route],
        purpose: Purpose,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut opts = opt::opts(program, &route.path);
        let need = |opt: &Opt| match purpose {
            Purpose::Run if !opt.marks.append && times_typed(opt, route) > 0 => Need::Nothing,
            Purpose::Run if !opt.marks.append => Need::Highest,
            _ => Need::Every,
        };
        let needs = opts.iter().map(need).collect();
        let wanted = Wanted {
            program,
            snapshot: layers.snapshot,
            path: &route.path,
            names: Names::new(&opts),
        };
        let errors_before = diagnostics.errors.len();
        let mut values = gather(layers, &wanted, needs, diagnostics);
        let nothing = Merged::empty(&route.path);
        let fields = Request { extent: Extent::Join, ..Request::new(program, layers, &nothing) };
        for (opt, values) in opts.iter().zip(&mut values) {
            join(&fields, opt, values);
        }
        if program.choices.lenient && purpose == Purpose::Run {
            // A run can leave out a wrong value only if it has tried that value first.
            opts.iter_mut()
                .zip(&values)
                .for_each(|(opt, values)| opt.marks.pure |= !values.is_empty());
        }
        let lacks_a_layer = diagnostics.errors.len() > errors_before;

        let merger = Merger { program, layers, route, links };
        trust::protect_options(&opts, &mut values, &|values| {
            let mut merged =
                merger.choose(opts.clone(), values, Purpose::Run, &mut Diagnostics::default());
            merged.fill_built_ins(program);
            merged
        });
        let mut merged = merger.choose(opts, values, purpose, diagnostics);
        merged.settings.iter_mut().for_each(|setting| setting.is_faulty |= lacks_a_layer);
        merged.turn_off_joined_opposites();
        merged.remark(route, diagnostics);
        if purpose == Purpose::Show {
            merged.fill_built_ins(program);
            merged.fill_from_fields(program, layers);
        }
        merged
    }
}

impl Merged {
    /// Has a joined flag count as typed off where the program's own `--no-x` is typed after it, so
    /// that its field is false. clap never sees the difference.
    fn turn_off_joined_opposites(&mut self) {
        for index in 0..self.settings.len() {
            let flag = &self.settings[index];
            let is_opposite = |other: &&MergedOpt| {
                other.is_typed_on()
                    && other.typed_last > flag.typed_last
                    && flag.opt.is_paired_with(&other.opt)
            };
            self.settings[index].is_turned_off =
                flag.opt.field.is_some() && self.settings.iter().any(|other| is_opposite(&other));
        }
    }
}

struct Merger<'a> {
    program: &'a Program,
    layers: &'a Layers<'a>,
    route: &'a Route,
    links: &'a [Route],
}

impl Merger<'_> {
    #[inline(never)]
    fn choose(
        &self,
        opts: Vec<Opt>,
        values: Vec<Vec<Candidate>>,
        purpose: Purpose,
        diagnostics: &mut Diagnostics,
    ) -> Merged {
        let mut settings: Vec<MergedOpt> = Vec::with_capacity(opts.len());
        let mut room = Room::default();
        for (opt, candidates) in opts.into_iter().zip(values) {
            let mut setting = self.as_typed(opt, candidates, &settings);
            let needs_winner =
                setting.dropped.is_none() && (setting.typed.is_empty() || setting.opt.marks.append);
            if setting.is_for_field_alone(self.layers.snapshot) {
                let reason = "only the field of that name can hold it".to_owned();
                setting.dropped.get_or_insert(Dropped::ForOptionAlone(reason));
            } else if needs_winner || purpose == Purpose::Show {
                setting.decide(self.program, self.layers.snapshot, &mut room, diagnostics);
            }
            setting.dropped = self.reason_to_drop(&setting).or(setting.dropped);
            settings.push(setting);
        }
        let is_ours = |setting: &MergedOpt| {
            setting.opt.marks.fuller_errors
                || setting.winner.is_some() && setting.plain_variable().is_none()
        };
        let is_layered = self.layers.file_parts().next().is_some() || settings.iter().any(is_ours);
        let mut merged = Merged { settings, is_layered, ..Merged::empty(&self.route.path) };
        let errors_before = diagnostics.errors.len();
        diagnostics.errors.extend(merged.settle(self.program, purpose));
        if self.program.choices.lenient {
            diagnostics.forgive(errors_before);
        }
        merged
    }

    /// The option with what was typed for it, and no winner yet.
    fn as_typed(&self, opt: Opt, candidates: Vec<Candidate>, earlier: &[MergedOpt]) -> MergedOpt {
        let (mut typed, typed_at) = typed(self.program, self.route, self.links, &opt, earlier);
        let undoes = |typed: &Occurrence| typed.negated && takes_values(&opt);
        let dropped = typed.iter().any(undoes).then(|| {
            Dropped::Because(format!("--no-{} was typed", crate::definition::name_of(&opt.arg)))
        });
        typed.retain(|typed| !undoes(typed));
        let typed_at = typed_at.filter(|_| !typed.is_empty());
        let all_typed = self.route.levels.iter().flat_map(|level| &level.typed).enumerate();
        let typed_last = all_typed
            .filter(|(_, one)| one.id == *opt.arg.get_id())
            .last()
            .map(|(number, _)| number);
        MergedOpt { candidates, typed, typed_at, typed_last, dropped, ..MergedOpt::unset(opt) }
    }

    /// Why the winner is of no use, whatever the other options hold.
    fn reason_to_drop(&self, setting: &MergedOpt) -> Option<Dropped> {
        let (opt, path) = (&setting.opt, &self.route.path);
        let forbids_options = || {
            self.program.command(&path[..opt.reach]).is_args_conflicts_with_subcommands_set()
                && setting.own_variable().is_none()
        };
        match path.get(opt.reach) {
            Some(below) if forbids_options() => Some(Dropped::ForOptionAlone(format!(
                "it cannot be used with the command '{below}'"
            ))),
            _ => (takes_values(opt)
                && matches!(setting.winner.as_ref()?.given, OptValue::Flag(false)))
            .then(|| Dropped::Because("false leaves the option out".to_owned())),
        }
    }
}

fn takes_values(opt: &Opt) -> bool {
    matches!(opt.shape, Shape::Single | Shape::List)
}

/// What was typed for `opt`, and on which level of `route` if it was typed there.
fn typed(
    program: &Program,
    route: &Route,
    links: &[Route],
    opt: &Opt,
    earlier: &[MergedOpt],
) -> (Vec<Occurrence>, Option<usize>) {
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
        let parents = &earlier[..earlier.partition_point(|other| other.opt.home < opt.home)];
        let parent = parents.iter().rfind(same).filter(|_| !opt.arg.is_positional())?;
        program.routing(&route.path[..parent.opt.home]).inherit.then(|| parent.typed.clone())
    };
    deepest(route, opt.reach)
        .unwrap_or_else(|| (in_chain().or_else(inherited).unwrap_or_default(), None))
}

//! What may stand at the cursor: commands, options or values, and nothing that the parser would refuse.

use std::cell::RefCell;

use clap::{Arg, ArgAction, Command};

use super::{Candidate, Request, engine, values};
use crate::answers::help;
use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::definition::added::{AddedOption, opposite_of};
use crate::definition::probe::{Relations, Together};
use crate::definition::{
    Program, arguments, find, has_long, has_short, is_flag, name_of, takes_values,
};
use crate::layers::Layers;
use crate::merge::{Merged, MergedOpt, Purpose};
use crate::sniff::{Line, Pending};

pub(super) fn at(
    program: &mut Program,
    line: &Line,
    request: &Request,
    layers: &Layers<'_>,
) -> Vec<Candidate> {
    let (path, word) = (&line.route.path, request.cursor());
    if line.at.external {
        return values::files(word, clap::ValueHint::AnyPath, layers.snapshot);
    }
    if let Pending::Passed(_) = line.at.pending {
        return Vec::new();
    }
    if let Pending::Added(addition) = line.at.pending {
        return values::of_added(addition, word, layers);
    }
    let (mut commands, mut merged) = (Vec::new(), Merged::empty(path));
    if !program.is_added(path) {
        merged =
            layers.merge(program, &line.route, &[], Purpose::Show, &mut Diagnostics::default());
    } else if !word.starts_with('-')
        && line.at.pending_option().is_none()
        && let Some(found) = super::keys::of_config(program, line, word, layers)
    {
        return found;
    }
    let is_dashed = word.starts_with('-');
    if !is_dashed {
        commands = subcommands(program, line, &merged, word, layers);
    }
    let cursor = Cursor {
        relations: RefCell::new(None),
        program,
        command: program.command(path),
        line,
        merged: &merged,
        word,
        layers,
    };
    let mut found = Vec::new();
    let mut takes_options = !line.at.trailing;
    if let Some(arg) = line
        .at
        .pending_option()
        .and_then(|id| find(cursor.command, id.as_str()))
        .filter(|_| !line.at.trailing)
    {
        let count = cursor.last_count(arg);
        found = cursor.values(arg, count, word, false);
        takes_options = count >= arg.get_num_args().unwrap_or_default().min_values()
            && !arg.is_allow_hyphen_values_set();
    } else if let Some(arg) = cursor.positional().filter(|_| !line.at.helping) {
        found = cursor.values(arg, cursor.last_count(arg), word, line.at.trailing);
        takes_options &= !(arg.is_allow_hyphen_values_set()
            && line.at.pending == Pending::Positional(arg.get_id().clone()));
    }
    commands.retain(|(name, primary)| {
        word.is_empty()
            || primary.as_ref().is_none_or(|primary| !primary.starts_with(word))
            || name.word == word
    });
    found.splice(0..0, commands.into_iter().map(|(candidate, _)| candidate));
    if takes_options
        && !line.at.helping
        && (is_dashed
            || word.is_empty()
                && found.is_empty()
                && line.at.pending_option().is_none()
                && cursor.positional().is_none())
    {
        found.extend(cursor.dashed());
    }
    found
}

/// Each with the name that it is an alias of, if it is one.
fn subcommands(
    program: &mut Program,
    line: &Line,
    merged: &Merged,
    word: &str,
    layers: &Layers<'_>,
) -> Vec<(Candidate, Option<String>)> {
    let path = &line.route.path;
    let command = program.command(path);
    let lacks = |arg: &Arg| {
        arg.is_required_set() && !merged.setting(arg.get_id()).is_some_and(MergedOpt::is_present)
    };
    let too_early = !line.at.helping
        && !command.is_subcommand_negates_reqs_set()
        && command.get_positionals().any(lacks);
    let own = (line.expects_command(command) && !too_early).then_some(path.len());
    let mut found = Vec::new();
    for depth in own.into_iter().chain(line.open_chain(program).filter(|_| !line.at.trailing)) {
        let others = help::other_commands(program, &path[..depth], word, layers);
        let command = program.command(&path[..depth]);
        let mut children: Vec<&Command> = command.get_subcommands().chain(&others).collect();
        sort::by_key(&mut children, |child| child.get_display_order());
        for child in children.into_iter().filter(|child| {
            !child.is_hide_set()
                && (child.get_name() != "help" || depth == path.len() && !line.at.helping)
        }) {
            let named = |name: &str| Candidate::new(name, child.get_about());
            let primary = || Some(child.get_name().to_owned());
            found.push((named(child.get_name()), None));
            found.extend(child.get_visible_aliases().map(|alias| (named(alias), primary())));
            found.extend(
                child
                    .get_aliases()
                    .map(|alias| (Candidate { obscure: true, ..named(alias) }, primary())),
            );
        }
        found.extend(engine::subcommands(command).into_iter().map(|candidate| (candidate, None)));
    }
    found
}

struct Cursor<'a> {
    relations: RefCell<Option<Relations>>,
    program: &'a Program,
    command: &'a Command,
    line: &'a Line,
    merged: &'a Merged,
    word: &'a str,
    layers: &'a Layers<'a>,
}

impl Cursor<'_> {
    fn typed(&self) -> impl DoubleEndedIterator<Item = &crate::sniff::Typed> {
        self.line
            .route
            .levels
            .last()
            .into_iter()
            .flat_map(|level| &level.typed)
            .filter(|typed| !typed.negated)
    }

    /// How many values the occurrence of `arg` that is under way has.
    fn last_count(&self, arg: &Arg) -> usize {
        self.typed()
            .next_back()
            .filter(|typed| typed.id == *arg.get_id())
            .map_or(0, |typed| typed.values.len())
    }

    fn positional(&self) -> Option<&Arg> {
        let last = self
            .command
            .get_positionals()
            .find(|arg| arg.is_last_set())
            .filter(|_| self.line.at.trailing);
        let next = || {
            self.command
                .get_positionals()
                .find(|arg| arg.get_index() == Some(self.line.at.filled + 1) && !arg.is_last_set())
        };
        last.or_else(next).filter(|arg| !self.conflicts(arg))
    }

    /// `bound` says that a value with a dash in front could not be mistaken for an option.
    fn values(&self, arg: &Arg, index: usize, typed: &str, bound: bool) -> Vec<Candidate> {
        let mut found = values::of(
            arg,
            self.merged.setting(arg.get_id()),
            index,
            typed,
            self.program.is_config_option(arg),
            self.layers.snapshot,
        );
        let is_negative =
            |word: &str| arg.is_allow_negative_numbers_set() && word.parse::<f64>().is_ok();
        found.retain(|Candidate { word, .. }| {
            bound
                || !word.starts_with('-')
                || word == "-"
                || arg.is_allow_hyphen_values_set()
                || is_negative(word)
        });
        found
    }

    /// Whether the parser would refuse `arg` beside something that was typed.
    fn conflicts(&self, arg: &Arg) -> bool {
        let mut others: Vec<&clap::Id> =
            self.typed().map(|typed| &typed.id).filter(|id| *id != arg.get_id()).collect();
        others.dedup();
        let mut relations = self.relations.borrow_mut();
        others.into_iter().any(|other| {
            let relations = relations.get_or_insert_with(|| Relations::of(self.command));
            relations.together(&[other, arg.get_id()]) == Together::Refused
        })
    }

    /// Whether `arg` is the program's own flag for undoing one that a layer has turned on.
    fn undoes_configured(&self, arg: &Arg) -> bool {
        let is_undone = |setting: &MergedOpt| {
            let mut relations = self.relations.borrow_mut();
            let relations = relations.get_or_insert_with(|| Relations::of(self.command));
            opposite_of(&setting.opt.arg) == name_of(arg)
                || relations.together(&[setting.opt.arg.get_id(), arg.get_id()])
                    == Together::Overridden
        };
        is_flag(arg)
            && self
                .merged
                .innermost()
                .filter(|setting| setting.typed.is_empty() && setting.is_present())
                .any(is_undone)
    }

    fn allows(&self, arg: &Arg) -> bool {
        let once = self
            .merged
            .setting(arg.get_id())
            .is_some_and(|setting| setting.opt.marks.once && !setting.typed.is_empty());
        let repeats = matches!(arg.get_action(), ArgAction::Append | ArgAction::Count);
        let is_setting = crate::definition::is_setting(arg);
        !once
            && (repeats || self.typed().all(|typed| typed.id != *arg.get_id()))
            && !(is_setting && self.conflicts(arg))
    }

    fn dashed(&self) -> Vec<Candidate> {
        match (self.word.strip_prefix("--"), self.word.strip_prefix('-')) {
            (Some(long), _) => long
                .split_once('=')
                .map_or_else(|| self.options(), |(name, value)| self.attached(name, value)),
            (None, Some(cluster)) if !cluster.is_empty() => self.cluster(cluster),
            _ => self.options(),
        }
    }

    fn attached(&self, name: &str, value: &str) -> Vec<Candidate> {
        let path = &self.line.route.path;
        let outer = || {
            self.program
                .own_config_option(path)
                .map(|(_, arg)| arg)
                .filter(|arg| has_long(arg, name))
        };
        let found = match arguments(self.command).find(|arg| has_long(arg, name)).or_else(outer) {
            Some(arg) if takes_values(arg) => self.values(arg, 0, value, true),
            Some(_) => Vec::new(),
            None => {
                let ours = self
                    .program
                    .added_options(path)
                    .into_iter()
                    .find(|addition| addition.long() == name);
                ours.map(|addition| values::of_added(addition, value, self.layers))
                    .unwrap_or_default()
            }
        };
        found
            .into_iter()
            .map(|candidate| candidate.behind(&self.word[..self.word.len() - value.len()]))
            .collect()
    }

    fn cluster(&self, cluster: &str) -> Vec<Candidate> {
        let mut last = None;
        for (at, c) in cluster.char_indices() {
            let Some(arg) = arguments(self.command).find(|arg| has_short(arg, c)) else {
                return Vec::new();
            };
            let rest = &cluster[at + c.len_utf8()..];
            if takes_values(arg)
                && !rest.is_empty()
                && (rest.starts_with('=') || !arg.is_require_equals_set())
            {
                let value = rest.strip_prefix('=').unwrap_or(rest);
                let prefix = &self.word[..self.word.len() - value.len()];
                return self
                    .values(arg, 0, value, true)
                    .into_iter()
                    .map(|candidate| candidate.behind(prefix))
                    .collect();
            }
            last = Some(arg);
        }
        last.filter(|arg| self.allows(arg))
            .map(|arg| self.option(arg, self.word.to_owned()))
            .into_iter()
            .collect()
    }

    fn option(&self, arg: &Arg, name: String) -> Candidate {
        let open = arg.is_require_equals_set()
            && arg.get_num_args().is_some_and(|range| range.min_values() > 0);
        let candidate = Candidate::new(
            if open { name + "=" } else { name },
            arg.get_help().or(arg.get_long_help()),
        );
        Candidate { open, ..candidate.showing(self.merged.setting(arg.get_id())) }
    }

    fn options(&self) -> Vec<Candidate> {
        let path = &self.line.route.path;
        let mut found = Vec::new();
        let is_shown = |arg: &&Arg| {
            !arg.is_positional() && (!arg.is_hide_set() || self.undoes_configured(arg))
        };
        for arg in arguments(self.command).filter(is_shown) {
            let setting = self.merged.setting(arg.get_id());
            let long = |name: &str| self.option(arg, format!("--{name}"));
            if self.allows(arg) {
                let short = arg.get_short().filter(|_| self.word == "-");
                let own = arg.get_long().map(|name| Candidate { short, ..long(name) });
                let aliases_matter =
                    own.as_ref().is_none_or(|own| !own.word.starts_with(self.word));
                found.extend(own);
                found.extend(
                    arg.get_visible_aliases()
                        .into_iter()
                        .flatten()
                        .filter(|_| aliases_matter)
                        .map(long),
                );
                found.extend(
                    arg.get_aliases()
                        .into_iter()
                        .flatten()
                        .map(|alias| Candidate { obscure: true, ..long(alias) }),
                );
                found.extend(
                    arg.get_short()
                        .filter(|_| self.word == "-" || arg.get_long().is_none())
                        .map(|short| self.option(arg, format!("-{short}"))),
                );
            }
            let is_on = setting.is_some_and(|setting| {
                setting.can_be_undone() || is_flag(arg) && setting.is_typed_on()
            });
            let is_offered = is_on || is_flag(arg) && arg.get_long().is_some();
            if let Some(name) = is_offered.then(|| self.program.added_opposite(path, arg)).flatten()
            {
                let matters = is_on || self.word.starts_with("--no-") && name.starts_with("no-");
                let help = format!("Undo {}", crate::definition::spelling(arg)).into();
                found.push(Candidate {
                    obscure: !matters,
                    ..Candidate::new(format!("--{name}"), Some(&help)).showing(setting)
                });
            }
        }
        for addition in self.program.shown_options(path) {
            let pointless = addition == AddedOption::NoConfig && self.line.choice.no_config;
            found.extend(
                (!pointless)
                    .then(|| self.option(&addition.arg(), format!("--{}", addition.long()))),
            );
        }
        for child in self
            .command
            .get_subcommands()
            .filter(|child| !child.is_hide_set() && self.line.expects_command(self.command))
        {
            let flags = child
                .get_long_flag()
                .map(|long| format!("--{long}"))
                .into_iter()
                .chain(child.get_short_flag().map(|short| format!("-{short}")));
            found.extend(flags.map(|flag| Candidate::new(flag, child.get_about())));
        }
        found
    }
}

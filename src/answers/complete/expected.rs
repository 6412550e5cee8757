//! What may stand at the cursor: commands, options or values, and nothing that the parser would refuse.

use std::cell::RefCell;
use std::fmt;

use clap::{Arg, ArgAction, Command};

use super::candidate::{behind, keep};
use super::{Candidate, Request, engine, values};
use crate::answers::help;
use crate::base::error::Diagnostics;
use crate::base::sort;
use crate::definition::added::{AddedOption, opposite_of, undo_help};
use crate::definition::probe::Relations;
use crate::definition::{
    Program, arguments, find, has_long, has_short, is_flag, name_of, summary, takes_values,
};
use crate::layers::Layers;
use crate::merge::{Merged, MergedOpt, Purpose};
use crate::sniff::{Line, Occurrence, Pending};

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
        return values::of_added(addition, word, program, layers);
    }
    let mut merged = Merged::empty(path);
    if !program.is_added(path) {
        merged = Merged::of(
            program,
            layers,
            &line.route,
            &[],
            Purpose::Show,
            &mut Diagnostics::default(),
        );
    } else if !word.starts_with('-')
        && line.at.pending_option().is_none()
        && let Some(found) = super::keys::of_config(program, line, word, layers)
    {
        return found;
    }
    let is_dashed = word.starts_with('-');
    let mut found =
        if is_dashed { Vec::new() } else { subcommands(program, line, &merged, word, layers) };
    let cursor = Cursor {
        relations: RefCell::new(None),
        program,
        command: program.command(path),
        line,
        merged: &merged,
        word,
        layers,
    };
    let mut takes_options = !line.at.trailing;
    if let Some(arg) = line
        .at
        .pending_option()
        .and_then(|id| find(cursor.command, id.as_str()))
        .filter(|_| !line.at.trailing)
    {
        let count = cursor.last_count(arg);
        found.append(&mut cursor.values(arg, count, word, false));
        takes_options = count >= arg.get_num_args().unwrap_or_default().min_values()
            && !arg.is_allow_hyphen_values_set();
    } else if let Some(arg) = cursor.positional().filter(|_| !line.at.helping) {
        found.append(&mut cursor.values(arg, cursor.last_count(arg), word, line.at.trailing));
        takes_options &= !(arg.is_allow_hyphen_values_set()
            && line.at.pending == Pending::Positional(arg.get_id().clone()));
    }
    let expects_nothing_else = || {
        word.is_empty()
            && found.is_empty()
            && line.at.pending_option().is_none()
            && cursor.positional().is_none()
    };
    let may_be_an_option = takes_options && !line.at.helping;
    if may_be_an_option && (is_dashed || expects_nothing_else()) {
        found.append(&mut cursor.dashed());
    }
    found
}
fn subcommands(
    program: &mut Program,
    line: &Line,
    merged: &Merged,
    word: &str,
    layers: &Layers<'_>,
) -> Vec<Candidate> {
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
            let also = child
                .get_visible_aliases()
                .filter(|_| word.is_empty())
                .map(str::to_owned)
                .collect();
            found.push(Candidate { also, ..Candidate::new(child.get_name(), child.get_about()) });
            // An alias is noise beside a name that fits too.
            let name_fits = !word.is_empty() && child.get_name().starts_with(word);
            for alias in child.get_all_aliases().filter(|alias| !name_fits || *alias == word) {
                let obscure = child.get_visible_aliases().all(|visible| visible != alias);
                found.push(Candidate { obscure, ..Candidate::new(alias, child.get_about()) });
            }
        }
        found.append(&mut engine::subcommands(command));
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
    fn typed(&self) -> impl DoubleEndedIterator<Item = &Occurrence> {
        let all = self.line.route.levels.last().map_or(&[][..], |level| &level.typed);
        all.iter().filter(|typed| !typed.negated)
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

    /// The candidates for value number `index` of `arg`. `bound` says that a value with a dash in
    /// front could not be mistaken for an option.
    fn values(&self, arg: &Arg, index: usize, typed: &str, bound: bool) -> Vec<Candidate> {
        if self.program.choices.is_profile_option(arg) && arg.get_possible_values().is_empty() {
            return values::of_added(AddedOption::Profile, typed, self.program, self.layers);
        }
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
        keep(&mut found, &mut |Candidate { word, .. }| {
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
        others.iter().any(|other| self.overridden(other, arg).is_none())
    }

    /// Whether `arg` and `other` override each other. `None` if they conflict.
    #[inline(never)]
    fn overridden(&self, other: &clap::Id, arg: &Arg) -> Option<bool> {
        let stands_alone = |arg: &Arg| self.program.stands_alone(&self.line.route.path, arg);
        if stands_alone(arg) {
            return Some(false);
        }
        let mut relations = self.relations.borrow_mut();
        relations
            .get_or_insert_with(|| Relations::without(self.command, &stands_alone))
            .overridden(&[other, arg.get_id()])
            .map(|ids| !ids.is_empty())
    }

    /// Whether `arg` is the program's own flag for undoing one that a layer has turned on.
    fn undoes_configured(&self, arg: &Arg) -> bool {
        let is_undone = |setting: &MergedOpt| {
            opposite_of(&setting.opt.arg) == name_of(arg)
                || self.overridden(setting.opt.arg.get_id(), arg) == Some(true)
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
                ours.map(|addition| values::of_added(addition, value, self.program, self.layers))
                    .unwrap_or_default()
            }
        };
        behind(&self.word[..self.word.len() - value.len()], found)
    }

    fn cluster(&self, cluster: &str) -> Vec<Candidate> {
        let mut last = None;
        for (at, c) in cluster.char_indices() {
            let Some(arg) = arguments(self.command).find(|arg| has_short(arg, c)) else {
                return Vec::new();
            };
            let rest = &cluster[at + c.len_utf8()..];
            let may_be_attached = rest.starts_with('=') || !arg.is_require_equals_set();
            if takes_values(arg) && !rest.is_empty() && may_be_attached {
                let value = rest.strip_prefix('=').unwrap_or(rest);
                let prefix = &self.word[..self.word.len() - value.len()];
                return behind(prefix, self.values(arg, 0, value, true));
            }
            last = Some(arg);
        }
        let last = last.filter(|arg| self.allows(arg));
        last.map_or_else(Vec::new, |arg| vec![self.option(arg, format_args!("{}", self.word))])
    }

    #[inline(never)]
    fn option(&self, arg: &Arg, name: fmt::Arguments<'_>) -> Candidate {
        let open = arg.is_require_equals_set()
            && arg.get_num_args().is_some_and(|range| range.min_values() > 0);
        let word = format!("{name}{}", if open { "=" } else { "" });
        let candidate = Candidate::new(word, summary(arg));
        Candidate { open, ..candidate.showing(self.merged.setting(arg.get_id())) }
    }

    fn options(&self) -> Vec<Candidate> {
        let mut found = Vec::new();
        for arg in arguments(self.command) {
            if !arg.is_positional() && (!arg.is_hide_set() || self.undoes_configured(arg)) {
                if self.allows(arg) {
                    self.add_names(arg, &mut found);
                }
                found.extend(self.opposite(arg));
            }
        }
        for addition in self.program.shown_options(&self.line.route.path) {
            if addition != AddedOption::NoConfig || !self.line.choice.no_config {
                found.push(self.option(&addition.arg(), format_args!("--{}", addition.long())));
            }
        }
        for child in self.command.get_subcommands() {
            if child.is_hide_set() || !self.line.expects_command(self.command) {
                continue;
            }
            if let Some(long) = child.get_long_flag() {
                found.push(Candidate::new(format!("--{long}"), child.get_about()));
            }
            if let Some(short) = child.get_short_flag() {
                found.push(Candidate::new(format!("-{short}"), child.get_about()));
            }
        }
        found
    }

    fn add_names(&self, arg: &Arg, found: &mut Vec<Candidate>) {
        let (short, mut aliases_matter) = (arg.get_short(), true);
        if let Some(long) = arg.get_long() {
            let own = self.option(arg, format_args!("--{long}"));
            aliases_matter = !own.word.starts_with(self.word);
            let also =
                Vec::from_iter(short.filter(|_| self.word == "-").map(|short| format!("-{short}")));
            found.push(Candidate { also, ..own });
        }
        let visible = arg.get_visible_aliases().unwrap_or_default();
        for alias in arg.get_all_aliases().unwrap_or_default() {
            let obscure = !visible.contains(&alias);
            if obscure || aliases_matter {
                found.push(Candidate { obscure, ..self.option(arg, format_args!("--{alias}")) });
            }
        }
        if let Some(short) = short.filter(|_| self.word == "-" || arg.get_long().is_none()) {
            found.push(self.option(arg, format_args!("-{short}")));
        }
    }

    /// The candidate for the opposite that we add for `arg`, such as `--no-color`.
    fn opposite(&self, arg: &Arg) -> Option<Candidate> {
        let setting = self.merged.setting(arg.get_id());
        let is_on = setting.is_some_and(|setting| {
            setting.can_be_undone() || is_flag(arg) && setting.is_typed_on()
        });
        let is_offered = is_on || is_flag(arg) && arg.get_long().is_some();
        let name =
            is_offered.then(|| self.program.added_opposite(&self.line.route.path, arg))??;
        let matters =
            is_on && is_flag(arg) || self.word.starts_with("--n") && name.starts_with("no-");
        let candidate = Candidate::new(format!("--{name}"), Some(&undo_help(arg).into()));
        Some(Candidate { obscure: !matters, ..candidate.showing(setting) })
    }
}

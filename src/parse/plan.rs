//! The line and the definition that pass 2 gives to clap.
//!
//! Each configured occurrence is one word, `--name=value`, at the start of its command's words. A
//! known long option is the one kind of word that nothing else in a definition can take for its own.
//! The option is redefined to accept exactly that word:
//!
//! - the values of one occurrence are joined by NUL, which becomes the delimiter;
//! - an argument with no long name gets a twin with its id, in one of the command's spare options;
//! - "off" replaces a built-in default that says otherwise, and so does the empty list.

use std::ffi::{OsStr, OsString};

use clap::builder::Resettable::Reset;
use clap::builder::ValueParser;
use clap::{Arg, ArgAction, Command, Id};
use clap_lex::OsStrExt as _;

use crate::Snapshot;
use crate::base::sort;
use crate::definition::in_place::{change, change_args, descend};
use crate::definition::opt::Access;
use crate::definition::probe::{self, Relations};
use crate::definition::{
    Program, SEPARATOR, arguments, attached, needs_spare, spelling, takes_values,
};
use crate::merge::Raw;
use crate::merge::candidate::Candidate;
use crate::merge::{Merged, MergedOpt, OptValue, present_at};
use crate::sniff::Route;

pub(crate) struct Plan {
    pub(super) path: Vec<String>,
    pub(super) words: Vec<OsString>,
    changes: Vec<Changes>,
    /// The levels whose command can find our spare options only as it finds abbreviations.
    inferring: Vec<usize>,
    /// The configured values, in the order that clap meets them on each level.
    pub(super) written: Vec<Written>,
}

/// For one level, what takes the place of each argument, by its position.
type Changes = Vec<Option<Box<Arg>>>;

pub(super) struct Written {
    /// The index of the value's setting.
    pub(super) setting: usize,
    /// The option as clap's errors name it. `None` if its parser is harmless, and so can be asked again.
    pub(super) risky: Option<String>,
    /// How many values clap has at least, once it has taken them all.
    pub(super) count: usize,
}

impl Plan {
    /// The line as typed. `typed` is its words, if pass 1 changed nothing in them.
    pub(crate) fn as_typed(
        program: &Program,
        route: &Route,
        typed: Option<&[OsString]>,
        snapshot: &Snapshot,
    ) -> Self {
        Planner::new(program, route).finish(&[], typed, snapshot)
    }

    /// The line with the configured values in it, the lowest layer's first.
    pub(crate) fn new(
        program: &Program,
        merged: &Merged,
        route: &Route,
        typed: Option<&[OsString]>,
        snapshot: &Snapshot,
    ) -> Self {
        let settings = &merged.settings;
        let any_is_ours = settings.iter().any(|setting| {
            setting.is_present() && setting.typed.is_empty() && setting.plain_variable().is_none()
        });
        // clap reads a variable after the line, so beside other values its index would be wrong.
        let is_left_to_clap = |setting: &&MergedOpt| {
            let text = match &setting.candidates[..] {
                _ if setting.typed.is_empty() => setting.plain_variable(),
                // clap still reads a typed global option's variable on the other levels.
                [Candidate { raw: Raw::Own(text), barred: None, .. }]
                    if setting.is_typed_on()
                        && !setting.opt.marks.layers_own_variable
                        && !setting.opt.marks.append =>
                {
                    Some(&**text)
                }
                _ => None,
            };
            text.is_some()
                && (!any_is_ours || setting.opt.access == Access::OwnVariable)
                && probe::captured_variable(&setting.opt.arg).as_deref() == text
        };
        let (left, mut order): (Vec<usize>, Vec<usize>) =
            (0..settings.len()).partition(|index| is_left_to_clap(&&settings[*index]));
        let left_to_clap: Vec<&MergedOpt> = left.iter().map(|index| &settings[*index]).collect();
        sort::by_key(&mut order, |index| {
            settings[*index]
                .configured()
                .map(|winner| (std::cmp::Reverse(winner.priority), winner.origin.line()))
        });
        let mut planner = Planner::new(program, route);
        order.into_iter().for_each(|index| planner.add(index, settings));
        planner.finish(&left_to_clap, typed, snapshot)
    }

    /// Redefines the options of `root`, and has clap parse the line.
    pub(super) fn parse(&self, root: &mut Command) -> Result<clap::ArgMatches, clap::Error> {
        self.redefine(root);
        root.try_get_matches_from_mut(self.words.clone())
    }

    pub(crate) fn redefine(&self, root: &mut Command) {
        for (level, changes) in
            self.changes.iter().enumerate().filter(|(_, changes)| !changes.is_empty())
        {
            let mut changes = changes.iter();
            let mut redefined = |arg: Arg| {
                changes.next().and_then(|change| change.as_deref()).map_or(arg, Arg::clone)
            };
            change_args(descend(root, &self.path[..level]), &mut redefined);
        }
        for level in &self.inferring {
            change(descend(root, &self.path[..*level]), |command| command.infer_long_args(true));
        }
    }
}

struct Planner<'a> {
    program: &'a Program,
    /// The route, without the typed words that `words` says again.
    route: Route,
    /// The configured words for each level.
    words: Vec<Vec<OsString>>,
    changes: Vec<Changes>,
    /// For each level, how many of its spare options are in use.
    spares_used: Vec<usize>,
    written: Vec<Written>,
}

impl<'a> Planner<'a> {
    fn new(program: &'a Program, route: &Route) -> Self {
        let count = route.levels.len();
        let (words, changes) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        Self {
            program,
            route: route.clone(),
            words,
            changes,
            spares_used: vec![0; count],
            written: Vec::new(),
        }
    }

    fn argument(&self, level: usize, id: &Id) -> Option<(usize, &'a Arg)> {
        self.program.argument(&self.route.path[..level], id)
    }

    /// What will take the place of the argument at `position`, if anything.
    fn slot(&mut self, level: usize, position: usize) -> &mut Option<Box<Arg>> {
        let changes = &mut self.changes[level];
        changes.resize(changes.len().max(position + 1), None);
        &mut changes[position]
    }

    fn command(&self, level: usize) -> &'a Command {
        self.program.command(&self.route.path[..level])
    }

    fn finish(
        mut self,
        left_to_clap: &[&MergedOpt],
        typed: Option<&[OsString]>,
        snapshot: &Snapshot,
    ) -> Plan {
        for level in 0..self.route.levels.len() {
            let command = self.command(level);
            let is_separated = self.route.levels[level].has_separator();
            for arg in arguments(command) {
                let reads_variable = || {
                    left_to_clap.iter().any(|setting| {
                        setting.opt.is_on(level) && setting.opt.arg.get_id() == arg.get_id()
                    })
                };
                if arg.get_env().is_some() && !reads_variable() {
                    self.change(level, arg.get_id(), &|arg| arg.env(None));
                }
                // The separator must not count against an exclusive option.
                if arg.is_exclusive_set() && is_separated {
                    let others =
                        || arguments(command).map(Arg::get_id).filter(|id| *id != arg.get_id());
                    self.change(level, arg.get_id(), &|arg| {
                        arg.exclusive(false).conflicts_with_all(others())
                    });
                }
            }
        }
        let untouched = typed.filter(|_| self.words.iter().all(Vec::is_empty));
        let words = untouched.map_or_else(|| self.line(snapshot), <[_]>::to_vec);
        let needs_inferring = |level: &usize| {
            let was_built =
                self.program.notes(&self.route.path[..*level]).is_some_and(|notes| notes.was_built);
            was_built && (self.spares_used[*level] > 0 || self.route.levels[*level].has_separator())
        };
        let inferring = (0..self.route.levels.len()).filter(needs_inferring).collect();
        Plan {
            path: self.route.path,
            words,
            changes: self.changes,
            inferring,
            written: self.written,
        }
    }

    /// The whole line: at each level the configured words, then what is left of the typed ones.
    fn line(&self, snapshot: &Snapshot) -> Vec<OsString> {
        let mut line: Vec<OsString> = Vec::new();
        if !self.program.root().is_no_binary_name_set() {
            line.push(
                snapshot.args.first().cloned().unwrap_or_else(|| self.program.name.clone().into()),
            );
        }
        for (configured, level) in self.words.iter().zip(&self.route.levels) {
            line.extend_from_slice(configured);
            line.append(&mut level.words());
        }
        line
    }

    /// Changes an argument, on top of any earlier change.
    #[inline(never)]
    fn change(&mut self, level: usize, id: &Id, change: &dyn Fn(Arg) -> Arg) {
        let Some((position, own)) = self.argument(level, id) else { return };
        let slot = self.slot(level, position);
        *slot = Some(Box::new(change(slot.take().map_or_else(|| own.clone(), |earlier| *earlier))));
    }

    /// Writes the setting number `index` into the line, as far as it is not there already.
    fn add(&mut self, index: usize, settings: &[MergedOpt]) {
        let setting = &settings[index];
        let opt = &setting.opt;
        let appends =
            setting.configured().filter(|winner| opt.marks.append && winner.given.is_present());
        let Some(level) = setting.typed_at.filter(|_| setting.is_typed_on()) else {
            return match setting.explicit() {
                Some(given) if setting.is_on_the_line() => {
                    self.write_everywhere(index, setting, given)
                }
                Some(OptValue::Values(_)) => self.empty_list(index, settings),
                Some(given) => self.switch_off(setting, &given),
                None => {}
            };
        };
        let accumulates = || {
            matches!(opt.arg.get_action(), ArgAction::Append)
                && !Relations::of(self.command(level)).overrides_itself(opt.arg.get_id())
        };
        if let Some(winner) = appends.filter(|winner| {
            (needs_spare(&opt.arg) || is_simple(&opt.arg, &winner.given)) && accumulates()
        }) {
            return self.write(level, index, setting, &winner.given);
        }
        // Too few or too many typed values are left for clap to report.
        let is_well_typed = || {
            setting.typed.iter().all(|typed| typed.negated || fits(&opt.arg, typed.values.len()))
        };
        if let Some(given) = (appends.is_some() || setting.is_shared)
            .then(|| setting.explicit())
            .flatten()
            .filter(|_| is_well_typed())
        {
            self.route.levels[opt.home..=opt.reach]
                .iter_mut()
                .for_each(|level| level.erase(opt.arg.get_id()));
            self.write_everywhere(index, setting, given);
        }
    }

    fn switch_off(&mut self, setting: &MergedOpt, given: &OptValue) {
        let arg = &setting.opt.arg;
        let off = match arg.get_action() {
            ArgAction::SetFalse => vec!["true".into()],
            ArgAction::SetTrue | ArgAction::Count => given.exposed_words(),
            // Any other flag is off when it has its own default.
            _ => return,
        };
        self.replace_default(setting, &off);
    }

    fn replace_default(&mut self, setting: &MergedOpt, values: &[OsString]) {
        for level in setting.opt.home..=setting.opt.reach {
            self.change(level, setting.opt.arg.get_id(), &|arg| arg.default_values(values));
        }
    }

    /// Writes an empty list. A program may count on an option with a default always being in its
    /// matches, so the empty list is an occurrence with no values. Where the other options forbid
    /// an occurrence, the default stays.
    fn empty_list(&mut self, index: usize, settings: &[MergedOpt]) {
        let (setting, opt) = (&settings[index], &settings[index].opt);
        if opt.arg.get_default_values().is_empty() || opt.marks.flat_list {
            return self.replace_default(setting, &[]);
        }
        let mut present = present_at(opt.reach, settings);
        present.push((opt.arg.get_id(), Vec::new()));
        let valueless =
            |arg: Arg| arg.action(ArgAction::Append).num_args(0).default_missing_values([""; 0]);
        if Relations::of(self.command(opt.reach)).accepts(&present)
            && let Some(name) = self.redefine(opt.reach, opt.arg.get_id(), &valueless).map(spelling)
        {
            self.words[opt.reach].push(name.into());
        }
    }

    /// Writes a global option on every level, so that it meets the relations there. clap hands the
    /// deepest level's values to all, so the parser need not run on the others.
    fn write_everywhere(&mut self, index: usize, setting: &MergedOpt, mut given: OptValue) {
        let opt = &setting.opt;
        if let OptValue::Values(occurrences) = &mut given
            && occurrences.len() > 1
            && Relations::of(self.command(opt.reach)).overrides_itself(opt.arg.get_id())
        {
            *occurrences = vec![occurrences.concat()];
        }
        for level in opt.home..=opt.reach {
            let forbids_options = level < self.route.path.len()
                && self.command(level).is_args_conflicts_with_subcommands_set();
            match (forbids_options, level == opt.reach) {
                (true, true) => self.as_default(level, setting, &given),
                (true, false) => {}
                (false, _) => self.write(level, index, setting, &given),
            }
        }
    }

    fn as_default(&mut self, level: usize, setting: &MergedOpt, given: &OptValue) {
        let values = setting
            .plain_variable()
            .map_or_else(|| given.exposed_words(), |text| vec![text.to_owned()]);
        self.change(level, setting.opt.arg.get_id(), &|arg| {
            arg.required(false).default_values(&values)
        });
    }

    fn write(&mut self, level: usize, index: usize, setting: &MergedOpt, given: &OptValue) {
        let Some((_, arg)) = self.argument(level, setting.opt.arg.get_id()) else { return };
        let is_typed_here = self.route.levels[level]
            .tokens
            .iter()
            .any(|token| token.id.as_ref() == Some(arg.get_id()));
        let redefined =
            |arg: Arg| match (given, setting.plain_variable().filter(|_| setting.typed.is_empty()))
            {
                // A flag's own variable goes through the flag's parser.
                (OptValue::Flag(_) | OptValue::Count(_), Some(text)) => {
                    arg.num_args(0).default_missing_value(text.to_owned())
                }
                (OptValue::Flag(_), _) if takes_values(&arg) => {
                    let on = matches!(arg.get_action(), ArgAction::SetTrue).to_string();
                    arg.num_args(0).default_missing_value(on)
                }
                // The value of a bare option is split at the option's own delimiter.
                (OptValue::Values(_), _) if given.exposed_words().is_empty() => {
                    arg.num_args(0..=1).require_equals(true)
                }
                (OptValue::Values(_), _) if !is_simple(&arg, given) => {
                    arg.value_delimiter('\0').num_args(0..=1).require_equals(true)
                }
                _ => arg,
            };
        // Above the deepest level the option only meets the others' relations. Its own parser and
        // requirements apply once, further down, where a command may also have declared it anew.
        let for_this_level = |arg: Arg| match given {
            _ if level == setting.opt.reach || is_typed_here => redefined(arg),
            OptValue::Count(_) => redefined(arg).requires(Reset),
            OptValue::Values(_) => redefined(arg.action(ArgAction::Append))
                .requires(Reset)
                .value_parser(ValueParser::os_string()),
            _ => redefined(arg).requires(Reset).value_parser(ValueParser::os_string()),
        };
        let defined = if is_typed_here && !needs_spare(arg) {
            Some(arg)
        } else {
            self.redefine(level, arg.get_id(), &for_this_level)
        };
        let Some(defined) = defined else { return self.as_default(level, setting, given) };
        let name = spelling(defined);
        let risky = (!setting.opt.has_harmless_parser()).then(|| defined.to_string());
        let words = &mut self.words[level];
        let count = match given {
            OptValue::Values(occurrences) => {
                for values in occurrences {
                    let joined = values.join(OsStr::new("\0"));
                    words.push(if values.is_empty() {
                        (&name).into()
                    } else {
                        attached(&name, &joined)
                    });
                }
                occurrences.iter().map(Vec::len).sum()
            }
            OptValue::Count(count) if setting.plain_variable().is_none() => {
                (0..*count).for_each(|_| words.push((&name).into()));
                1
            }
            _ => {
                words.push(name.into());
                usize::from(!arg.get_action().takes_values())
            }
        };
        if level == setting.opt.reach || is_typed_here {
            self.written.push(Written { setting: index, risky, count });
        }
    }

    /// Changes the option that takes the configured words of `id`, and returns it.
    /// `None` for a positional whose deferred command has no spare.
    fn redefine(&mut self, level: usize, id: &Id, change: &dyn Fn(Arg) -> Arg) -> Option<&Arg> {
        let (position, own) = self.argument(level, id)?;
        let next_spare =
            || self.argument(level, &format!("{SEPARATOR}{}", self.spares_used[level]).into());
        let spare = needs_spare(own).then(next_spare).flatten();
        if spare.is_none() && own.is_positional() {
            return None;
        }
        // A usage line leaves out what is hidden and not required.
        let unlisted = |arg: Arg| arg.hide(true).required(false);
        let mut new = change(unlisted(own.clone()).env(None));
        if let Some((_, spare)) = spare {
            new = new.index(None).last(false).long(spare.get_long().unwrap_or_default().to_owned());
            self.spares_used[level] += 1;
            self.change(level, id, &unlisted);
        }
        Some(
            self.slot(level, spare.map_or(position, |(position, _)| position))
                .insert(Box::new(new)),
        )
    }
}

/// Whether the option takes `given` as it is defined, one attached value at a time.
fn is_simple(arg: &Arg, given: &OptValue) -> bool {
    let OptValue::Values(occurrences) = given else { return true };
    let splits = |value: &OsString| {
        arg.get_value_delimiter()
            .is_some_and(|delimiter| value.contains(delimiter.encode_utf8(&mut [0; 4])))
    };
    fits(arg, 1) && occurrences.iter().all(|values| matches!(&values[..], [only] if !splits(only)))
}

fn fits(arg: &Arg, count: usize) -> bool {
    arg.get_num_args()
        .is_none_or(|range| (range.min_values()..=range.max_values()).contains(&count))
}

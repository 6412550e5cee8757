//! Candidates for an argument's value.

use std::ffi::OsStr;
use std::path::{Path, is_separator};

use clap::{Arg, ValueHint};

use super::candidate::{behind, keep};
use super::{Candidate, engine};
use crate::base::folder::names_in;
use crate::base::{secret, sort, text};
use crate::definition::Program;
use crate::definition::added::AddedOption;
use crate::definition::opt::Kind;
use crate::definition::plugins::is_executable;
use crate::layers::{Layers, profile};
use crate::merge::{MergedOpt, OptValue, validate};
use crate::{Origin, Snapshot};

/// The candidates for value number `index` of `arg`, of which `typed` is there so far. The
/// effective value comes first.
pub(crate) fn of(
    arg: &Arg,
    setting: Option<&MergedOpt>,
    index: usize,
    typed: &str,
    names_config: bool,
    snapshot: &Snapshot,
) -> Vec<Candidate> {
    let delimiter = arg.get_value_delimiter();
    let (earlier, typed) =
        typed.split_at(delimiter.and_then(|c| Some(typed.rfind(c)? + c.len_utf8())).unwrap_or(0));
    let hint = if names_config { ValueHint::FilePath } else { arg.get_value_hint() };
    let choices = arg.get_possible_values();
    let mut found: Vec<Candidate> = if let Some(found) = engine::values(arg, index, typed) {
        found
    } else if !choices.is_empty() {
        choices
            .iter()
            .filter(|choice| !choice.is_hide_set())
            .map(|choice| Candidate::new(choice.get_name(), choice.get_help()))
            .collect()
    } else if hint == ValueHint::Unknown
        && arg.is_positional()
        && setting
            .is_some_and(|setting| setting.opt.kind == Kind::Text && !setting.opt.marks.secret)
    {
        // Without our script the shell would offer files here, and the argument may well be one.
        files(typed, ValueHint::AnyPath, snapshot)
    } else if hint == ValueHint::CommandName && !typed.is_empty() {
        commands(typed, snapshot)
    } else {
        files(typed, hint, snapshot)
    };
    if let Some(setting) = setting {
        put_effective_first(&mut found, setting, index);
    }
    keep(&mut found, &mut |Candidate { word, .. }| {
        let is_new_item = |c: char| !earlier.split(c).any(|item| item == word) && !word.contains(c);
        delimiter.is_none_or(is_new_item) && !secret::hides(OsStr::new(word), false)
    });
    behind(earlier, found)
}

/// The programs on `PATH` that start with `typed`.
fn commands(typed: &str, snapshot: &Snapshot) -> Vec<Candidate> {
    let mut found = Vec::new();
    for folder in &snapshot.paths("PATH") {
        for name in &names_in(folder) {
            if name.starts_with(typed) && is_executable(&folder.join(name)) {
                found.push(Candidate::new(name, None));
            }
        }
    }
    found
}

fn put_effective_first(found: &mut Vec<Candidate>, setting: &MergedOpt, index: usize) {
    let Some((given @ OptValue::Values(_), origin)) = setting.noteworthy() else { return };
    let opt = &setting.opt;
    if validate::check(opt, given, None).is_err() {
        return;
    }
    let positional = opt.arg.get_num_args().is_some_and(|range| range.min_values() > 1);
    let label = if origin == Origin::Default {
        "default".to_owned()
    } else {
        format!("current, from {}", origin.short())
    };
    for (at, word) in given.public_words(opt).iter().enumerate().take(200).rev() {
        let Some(word) =
            word.to_str().filter(|word| !word.is_empty() && (!positional || at == index))
        else {
            continue;
        };
        let known = found
            .iter()
            .position(|candidate| {
                candidate.word.trim_end_matches('/') == word.trim_end_matches('/')
            })
            .map(|at| found.remove(at));
        let candidate = known.unwrap_or_else(|| Candidate::new(word, None));
        found.insert(
            0,
            Candidate { value: Some((label.clone(), None)), obscure: false, ..candidate },
        );
    }
}

pub(super) fn of_added(
    addition: AddedOption,
    typed: &str,
    program: &Program,
    layers: &Layers<'_>,
) -> Vec<Candidate> {
    match addition {
        AddedOption::Config => files(typed, ValueHint::FilePath, layers.snapshot),
        AddedOption::Profile => {
            let names = profile::names(program, layers);
            names.iter().map(|name| Candidate::new(name, None)).collect()
        }
        AddedOption::Completions => Candidate::each(&super::script::SHELLS),
        _ => Vec::new(),
    }
}

/// The files that `hint` asks for, and the folders that could lead to them.
pub(crate) fn files(typed: &str, hint: ValueHint, snapshot: &Snapshot) -> Vec<Candidate> {
    let wanted: fn(&Path) -> bool = match hint {
        ValueHint::AnyPath | ValueHint::FilePath | ValueHint::CommandWithArguments => |_| true,
        ValueHint::DirPath => |_| false,
        ValueHint::ExecutablePath => is_executable,
        _ => return Vec::new(),
    };
    if matches!(typed.rsplit(is_separator).next(), Some("..")) || typed == "~" {
        return vec![Candidate { open: true, ..Candidate::new(format!("{typed}/"), None) }];
    }
    let (folder, start) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let mut found = Vec::new();
    let Some(location) =
        snapshot.expand_home(Path::new(if folder.is_empty() { "." } else { folder }))
    else {
        return found;
    };
    let location = snapshot.locate(&location);
    for name in names_in(&location).iter().filter(|name| text::is_loosely_in(start, name)) {
        let file = location.join(name);
        let (open, obscure) = (file.is_dir(), name.starts_with('.') && !start.starts_with('.'));
        if open || wanted(&file) {
            let word = format!("{folder}{name}{}", if open { "/" } else { "" });
            found.push(Candidate {
                open,
                obscure,
                stem: folder.len(),
                ..Candidate::new(word, None)
            });
        }
    }
    sort::by(&mut found, |a, b| a.word.cmp(&b.word));
    found
}

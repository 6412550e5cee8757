//! Finding the variables that have the program's prefix, and that nothing reads.

use std::cell::LazyCell;

use crate::Error;
use crate::base::error::Diagnostics;
use crate::base::map::TextSet;
use crate::base::text;
use crate::definition::{Program, joined, opt};
use crate::layers::variables::{CHOICES, Variable};
use crate::layers::{Layers, renamed};
use crate::merge::{Extent, Merged};

/// The names that have a use, among the commands that have been looked at.
#[derive(Default)]
struct Known {
    read: TextSet,
    /// Names that are the program's to use, because their option has no derived variable.
    left_alone: TextSet,
    /// What the variables of plug-ins start with.
    prefixes: Vec<String>,
}

impl Known {
    fn of_commands(program: &mut Program, layers: &Layers<'_>, paths: &[Vec<String>]) -> Self {
        let mut known = Self::of_options(program, paths);
        for path in paths {
            for name in &program.plugins(path, layers.snapshot) {
                known.prefixes.push(program.variable(&(text::leading(path, ".") + name)));
            }
        }
        known
    }

    fn of_options(program: &Program, paths: &[Vec<String>]) -> Self {
        let mut known = Self {
            prefixes: text::owned(&["UNDERLAY_RESULT", "UNDERLAY_PLUGIN"]),
            ..Self::default()
        };
        CHOICES.iter().for_each(|name| _ = known.read.insert(&program.variable(name)));
        for path in paths {
            for opt in &opt::opts(program, path) {
                opt.variables(program, path).iter().for_each(|name| _ = known.read.insert(name));
                if let Some(own) = opt.arg.get_env() {
                    known.read.insert(&own.to_string_lossy());
                }
                for depth in (0..=opt.reach)
                    .filter(|_| opt.marks.no_variable || program.leaves_out(&opt.marks))
                {
                    known.left_alone.insert(&program.variable(&opt.key_at(path, depth)));
                }
            }
        }
        known
    }

    fn is_for_others(&self, name: &str, program: &Program) -> bool {
        program.choices.reserves(name)
            || self.left_alone.contains(name)
            || self.prefixes.iter().any(|prefix| name.starts_with(prefix))
    }

    fn has_use_for(&self, name: &str, program: &Program) -> bool {
        let ending = name.strip_prefix(&program.variable("")).unwrap_or(name);
        self.read.contains(name)
            || renamed::variable(program, ending).is_some()
            || renamed::is_retired_variable(program, ending)
    }

    /// The message for `variable`, with the name that it may be meant for.
    fn message(&self, variable: &Variable<'_>, program: &Program, of_fields: &[String]) -> String {
        let names = [self.read.to_vec(), of_fields.iter().map(String::as_str).collect()].concat();
        let stem = program.variable("");
        let endings = names.iter().filter_map(|known| known.strip_prefix(&stem));
        let near =
            text::nearest(variable.name.strip_prefix(&stem).unwrap_or(variable.name), endings);
        let advice = near.map(|near| format!("; did you mean '{stem}{near}'?")).unwrap_or_default();
        format!("{}: unknown variable{advice}", variable.label())
    }
}

fn variables_of_fields(program: &Program, layers: &Layers<'_>) -> Vec<String> {
    let none = Layers::of(Vec::new(), layers.snapshot);
    let mut rows = Merged::empty(&[])
        .fields(program, &none, Extent::Describe, &mut Diagnostics::default())
        .rows;
    rows.retain(|row| row.opt.as_field().is_some_and(|field| !field.is_table()));
    rows.iter().flat_map(|row| row.opt.variables(program, &[])).collect()
}

/// Shows `visit` each variable of `layers` that has the program's prefix and a value.
fn each_variable(program: &Program, layers: &Layers<'_>, visit: &mut dyn FnMut(&Variable<'_>)) {
    let stem = program.variable("");
    layers.each_variable(program, &mut |variable| {
        let is_set = !variable.value.is_empty() || variable.origin.line().is_some();
        // A folder of secrets may hold the files of other programs.
        if is_set && !stem.is_empty() && variable.name.starts_with(&stem) && !variable.is_secret() {
            visit(variable);
        }
    });
}

/// For `config check`: makes an error of every variable whose place is not among those that were
/// `read`. Returns how many variables have the prefix.
pub(crate) fn check(
    program: &mut Program,
    layers: &Layers<'_>,
    paths: &[Vec<String>],
    read: &TextSet,
    diagnostics: &mut Diagnostics,
) -> usize {
    let (known, of_fields) = (
        Known::of_commands(program, layers, paths),
        LazyCell::new(|| variables_of_fields(program, layers)),
    );
    let mut count = 0;
    each_variable(program, layers, &mut |variable| {
        if !known.is_for_others(variable.name, program) && count < 1000 {
            count += 1;
            if renamed::is_retired_variable(program, &variable.name[program.variable("").len()..]) {
                diagnostics
                    .warn(|| format!("{} is no longer read, and can be removed", variable.label()));
            } else if !known.has_use_for(variable.name, program)
                && !read.contains(&variable.origin.to_string())
            {
                diagnostics.errors.push(Error::value(known.message(variable, program, &of_fields)));
            }
        }
    });
    count
}

/// For a run: reports each variable that neither `merged` nor a field has read, if it seems meant for
/// one of them. Others may be for a command that is not loaded, and only `config check` can tell.
pub(crate) fn in_run(
    program: &mut Program,
    layers: &Layers<'_>,
    merged: &Merged,
    of_fields: &[String],
    diagnostics: &mut Diagnostics,
) {
    let mut read = TextSet::default();
    of_fields.iter().for_each(|place| _ = read.insert(place));
    for candidate in merged
        .settings
        .iter()
        .flat_map(|setting| &setting.candidates)
        .filter(|own| own.raw.may_be_variable())
    {
        read.insert(&candidate.origin().to_string());
    }
    let mut suspects = TextSet::default();
    {
        let here = LazyCell::new(|| Known::of_options(program, std::slice::from_ref(&merged.path)));
        each_variable(program, layers, &mut |variable| {
            if !read.contains(&variable.origin.to_string())
                && !variable.value.is_empty()
                && seems_meant(variable, program, &here)
            {
                suspects.insert(variable.name);
            }
        });
    }
    if suspects.len() == 0 {
        return;
    }
    let paths = free_commands(program);
    let (known, of_fields) = (
        Known::of_commands(program, layers, &paths),
        LazyCell::new(|| variables_of_fields(program, layers)),
    );
    each_variable(program, layers, &mut |variable| {
        if suspects.contains(variable.name)
            && !known.has_use_for(variable.name, program)
            && !known.is_for_others(variable.name, program)
        {
            let message = || known.message(variable, program, &of_fields);
            // A near miss may be the program's own variable, which must not stop a strict run.
            if program.choices.strict
                && is_inside_field(variable, program)
                && diagnostics.errors.len() < 100
            {
                diagnostics.errors.push(Error::value(message()));
            } else {
                diagnostics.warn(message);
            }
        }
    });
}

/// Whether the variable's name starts with that of a struct, or has the `__` that only fields have.
fn is_inside_field(variable: &Variable<'_>, program: &Program) -> bool {
    let Some(ending) = variable.ending.as_ref().filter(|_| program.structs().is_some()) else {
        return false;
    };
    let first = ending.split('_').next().unwrap_or_default().to_lowercase();
    let holds_fields = |opt: opt::Opt| {
        opt.as_field().is_some_and(|field| field.holds != crate::definition::field::Holds::Value)
    };
    !program.has_child(&first)
        && (ending.contains("__")
            || program.has_field(&first) && program.field(&[&first]).is_some_and(holds_fields))
}

fn seems_meant(
    variable: &Variable<'_>,
    program: &Program,
    here: &LazyCell<Known, impl FnOnce() -> Known>,
) -> bool {
    let (stem, name) = (program.variable(""), variable.name);
    let ending = &name[stem.len()..];
    let is_slip = |known: &str| {
        known.len() > stem.len() + 3 && name.len() < 64 && strsim::osa_distance(known, name) == 1
    };
    !program.choices.reserves(name)
        && (text::to_env_name(ending) != ending
            || is_inside_field(variable, program)
            || here.read.any(&is_slip))
}

/// Opens and lists the commands that can be looked at without running the program's code.
fn free_commands(program: &mut Program) -> Vec<Vec<String>> {
    let (mut found, mut pending) = (Vec::new(), vec![Vec::new()]);
    while let Some(path) = pending.pop() {
        if program.is_free(&path) && program.open(&path).is_ok() {
            pending.extend(program.children(&path).iter().map(|name| joined(&path, name)));
            found.push(path);
        }
    }
    found
}

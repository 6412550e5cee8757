//! `config check`: every fault of every file and variable, at once.

use std::rc::Rc;

use super::Config;
use crate::base::error::Diagnostics;
use crate::base::map::{TextMap, TextSet};
use crate::base::text;
use crate::formats::FileFormat;
use crate::layers::variables::CHOICES;
use crate::layers::{FilePart, Layer, Layers, renamed};
use crate::merge::fields::Extent;
use crate::merge::unknown::{self, Scope};
use crate::merge::{Merged, Reader, validate};
use crate::{Error, Origin, Snapshot};

impl Config<'_> {
    pub(super) fn check(&mut self) -> Result<String, Error> {
        if std::mem::take(&mut self.program.choices.lenient) {
            let layers = self.reload(self.choice);
            return Config {
                program: self.program,
                layers: &layers,
                choice: self.choice,
                diagnostics: self.diagnostics,
            }
            .check();
        }
        let (layers, snapshot) = (self.layers, self.layers.snapshot);
        let paths = self.program.open_all(&[])?;
        // Each file's top level, each profile and the variables are resolved alone, so that no fault hides behind a higher layer.
        let mut views = Vec::new();
        for (part, trust) in layers.file_parts().filter(|(part, _)| part.is_whole()) {
            for view in [part.clone()].into_iter().chain(part.each_profile()) {
                let renamed = view.renamed(self.program, self.diagnostics);
                views.extend(
                    [view]
                        .into_iter()
                        .chain(renamed)
                        .map(|view| Layer { store: Rc::new(view), trust }),
                );
            }
        }
        let parts: Vec<&FilePart> = views.iter().filter_map(|view| view.store.as_file()).collect();
        unknown::keys(self.program, &parts, Scope::All, snapshot, self.diagnostics);
        layers.warn_of_project_aliases(self.diagnostics);
        for alias in layers.aliases("", usize::MAX) {
            let name = alias.name();
            self.diagnostics.errors.extend(alias.words().err());
            if self.program.child(&[], name).is_some()
                || self.program.added_commands().contains(&name)
            {
                self.diagnostics.errors.push(Error::value(format_args!(
                    "{}: the alias '{name}' is never used: a command has that name",
                    alias.origin()
                )));
            }
        }

        if self.program.choices.structs.is_some() {
            self.check_types();
        }

        let mut verdicts = Verdicts::default();
        let is_dotenv = |layer: &&Layer| {
            layer.store.file().is_some_and(|file| file.document.format == FileFormat::Dotenv)
        };
        for layer in views.iter().chain(layers.all.iter().filter(is_dotenv)) {
            self.check_alone(&Layers::of(vec![layer.clone()], snapshot), &paths, &mut verdicts);
        }
        self.check_alone(&layers.variables(self.program), &paths, &mut verdicts);
        let variables = self.unknown_variables(&paths, &verdicts);
        for (_, fault) in verdicts.faults.into_pairs() {
            self.diagnostics.errors.extend(fault);
        }
        for file in &layers.unread_files() {
            self.diagnostics.warn(|| {
                format!(
                    "{} is not read: no config file of this program has that name",
                    text::path(file)
                )
            });
        }
        self.diagnostics.stop_on_errors()?;
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        Ok(format!(
            "No faults in {} and {}.\n",
            counted(layers.files().count(), "file"),
            counted(variables, "variable")
        ))
    }

    #[inline(never)]
    fn check_alone(&mut self, layers: &Layers<'_>, paths: &[Vec<String>], verdicts: &mut Verdicts) {
        for path in paths {
            let mut merged = Merged::untyped(self.program, layers, path, self.diagnostics);
            if path.is_empty() {
                // One layer may well lack the list that its items belong to, so only the values are judged here.
                let mut fields =
                    merged.fields(self.program, layers, Extent::Check, &mut Diagnostics::default());
                merged.settings.append(&mut fields.rows);
                fields.variables.iter().for_each(|place| _ = verdicts.places.insert(place));
            }
            self.diagnostics.errors.append(&mut merged.invalid_values());
            for setting in merged.innermost() {
                if let Some(winner) = setting.configured()
                    && let Some(note) = validate::unchecked(&setting.opt, &winner.given)
                {
                    self.diagnostics.warn(|| format!("{}: {note}", winner.origin));
                }
            }
            verdicts.note(&merged, layers.snapshot);
        }
    }

    /// Checks the program's types as a run has them, and under each profile. A type is whole only
    /// when the layers are merged.
    fn check_types(&mut self) {
        let layers = self.layers;
        let mut check = |layers: &Layers<'_>| {
            let options = Merged::untyped(self.program, layers, &[], self.diagnostics);
            let fields = options.fields(self.program, layers, Extent::Check, self.diagnostics);
            self.diagnostics.errors.extend(fields.filled.iter().flat_map(|filled| filled.faults()));
        };
        check(layers);
        let names = layers.profiles().iter().map(|name| text::fold(name).into_owned()).collect();
        for name in text::distinct(names) {
            let mut all = Vec::new();
            for layer in &layers.all {
                match layer.store.as_file() {
                    Some(part) if part.is_profile || part.foreign => continue,
                    Some(part) if part.is_whole() => all
                        .push(Layer { store: Rc::new(part.in_profile(&name)), trust: layer.trust }),
                    _ => {}
                }
                all.push(layer.clone());
            }
            check(&Layers::of(all, layers.snapshot));
        }
    }

    /// Reports the variables with our prefix that nothing reads, and returns how many have the prefix.
    fn unknown_variables(&mut self, paths: &[Vec<String>], verdicts: &Verdicts) -> usize {
        let (snapshot, stem) = (self.layers.snapshot, self.program.variable(""));
        let mut others = text::owned(&["UNDERLAY_RESULT", "UNDERLAY_PLUGIN"]);
        let mut known = TextSet::default();
        let mut others_whole = Vec::new();
        let none = Layers::of(Vec::new(), snapshot);
        for row in Merged::empty(&[])
            .fields(self.program, &none, Extent::Describe, &mut Diagnostics::default())
            .rows
        {
            if row.opt.as_field().is_some_and(|field| !field.is_table() && !field.is_pattern()) {
                row.opt.variables(self.program, &[]).iter().for_each(|name| _ = known.insert(name));
            }
        }
        for name in CHOICES {
            known.insert(&self.program.variable(name));
        }
        for path in paths {
            for name in &self.program.plugins(path, snapshot) {
                others.push(self.program.variable(&(text::leading(path, ".") + name)));
            }
            for opt in &crate::definition::opt::opts(self.program, path) {
                for name in opt.variables(self.program, path) {
                    known.insert(&name);
                }
                // The name of an option that has no derived variable is the program's to use.
                if opt.marks.no_variable || self.program.leaves_out(&opt.marks) {
                    others_whole.extend(
                        (0..=opt.reach)
                            .map(|depth| self.program.variable(&opt.key_at(path, depth))),
                    );
                }
            }
        }
        let (program, errors, mut count) = (&*self.program, &mut self.diagnostics.errors, 0);
        for layer in self.layers.all.iter().filter(|_| !stem.is_empty()) {
            let _ = layer.store.variables(program, snapshot, &|_| false, &mut |variable| {
                let name = variable.name;
                let is_others = program.choices.reserves(name)
                    || others_whole.iter().any(|other| other == name)
                    || others.iter().any(|other| name.starts_with(other));
                let is_set = !variable.value.is_empty() || variable.origin.line().is_some();
                let is_ours = name.starts_with(&stem) && !is_others;
                if is_ours && is_set && count < 1000 {
                    count += 1;
                    let is_old = renamed::variable(program, &name[stem.len()..]).is_some();
                    if !is_old
                        && !known.contains(name)
                        && !verdicts.places.contains(&variable.origin.to_string())
                    {
                        errors.push(Error::value(variable.unknown(&stem, &known.to_vec())));
                    }
                }
                Ok(())
            });
        }
        count
    }
}

/// By origin, the fault of each value that suits none of the options it reaches. A general key that
/// a more specific one hides may well not suit that command, as long as it suits some other.
#[derive(Default)]
struct Verdicts {
    faults: TextMap<Option<Error>>,
    /// The variables, and the lines of `.env` files, that some option reads.
    places: TextSet,
}

impl Verdicts {
    fn note(&mut self, merged: &Merged, snapshot: &Snapshot) {
        for setting in merged.innermost() {
            for group in setting.all_groups() {
                let read = Reader {
                    opt: &setting.opt,
                    snapshot,
                    diagnostics: &mut Diagnostics::default(),
                }
                .read(group);
                let checked = read.and_then(|read| match read {
                    Some((given, origin)) => validate::check(&setting.opt, &given, Some(&origin)),
                    None => Ok(()),
                });
                let mut fault = checked.err().filter(|_| group[0].barred.is_none());
                for candidate in group {
                    let place = match &candidate.origin {
                        Origin::Env { name } => name.clone(),
                        origin => format!("{origin} {}", setting.opt.name),
                    };
                    let fault = fault.take();
                    self.places.insert(&candidate.origin.to_string());
                    if fault.is_none() || self.faults.get(&place).is_none() {
                        *self.faults.entry(&place) = fault;
                    }
                }
            }
        }
    }
}

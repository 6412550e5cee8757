//! `config check`: every fault of every file and variable, at once.

use super::Config;
use crate::base::error::Diagnostics;
use crate::base::map::{TextMap, TextSet};
use crate::base::text;
use crate::definition::{Program, opt};
use crate::formats::{Entry, FileFormat, Section};
use crate::layers::{Contents, FilePart, Layer, Layers, Loader, Pipes, renamed};
use crate::merge::unknown::{self, Scope};
use crate::merge::{Extent, Merged, Reader, unknown_variables, validate};
use crate::sniff::Choice;
use crate::{Error, Origin, Snapshot};

impl Config<'_> {
    pub(super) fn check(&mut self) -> Result<String, Error> {
        let has_left_out = std::mem::take(&mut self.program.choices.lenient);
        let (mut files, mut variables) = (TextSet::default(), 0);
        let mut choices = vec![self.choice.clone()];
        for name in self
            .profiles_with_files()
            .into_iter()
            .filter(|name| Some(name) != self.layers.profile.as_ref())
        {
            choices.push(Choice { profile: Some(name.into()), ..self.choice.clone() });
        }
        // A pipe reads only once, so the layers at hand are used unless they have left something out.
        for (number, choice) in choices.iter().enumerate() {
            let layers = match number {
                0 if !has_left_out => self.layers.clone(),
                0 => self.reload(choice),
                _ => Loader::new(Pipes::Skip).load(
                    self.program,
                    &[],
                    choice,
                    self.layers.snapshot,
                    self.diagnostics,
                ),
            };
            layers.files().for_each(|file| _ = files.insert(&text::path(&file.location)));
            let mut config = Config {
                program: self.program,
                layers: &layers,
                choice,
                diagnostics: self.diagnostics,
            };
            variables = config.check_layers()?;
        }
        self.diagnostics.stop_on_errors()?;
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        Ok(format!(
            "No faults in {} and {}.\n",
            counted(files.len(), "file"),
            counted(variables, "variable")
        ))
    }

    /// Reports the faults of the layers, and returns how many of their variables have the program's prefix.
    fn check_layers(&mut self) -> Result<usize, Error> {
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
                        .map(|view| Layer { contents: Contents::Keys(view), trust }),
                );
            }
        }
        let parts: Vec<&FilePart> = views.iter().filter_map(|view| view.keys()).collect();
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
            self.check_types(&paths);
        }

        let mut verdicts = Verdicts::default();
        let is_dotenv = |layer: &&Layer| {
            layer.file().is_some_and(|file| file.document.format == FileFormat::Dotenv)
        };
        for layer in views.iter().chain(layers.all.iter().filter(is_dotenv)) {
            self.check_alone(&Layers::of(vec![layer.clone()], snapshot), &paths, &mut verdicts);
        }
        self.check_alone(&layers.variables(self.program), &paths, &mut verdicts);
        let variables = unknown_variables::check(
            self.program,
            layers,
            &paths,
            &verdicts.places,
            self.diagnostics,
        );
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
        layers.each_file().for_each(|part| self.warn_of_idle_text(part));
        Ok(variables)
    }

    /// Warns of the keys that the program no longer reads, and of each value that is only a
    /// reference to a variable, where the program expands none.
    fn warn_of_idle_text(&mut self, part: &FilePart) {
        let (program, diagnostics) = (&*self.program, &mut *self.diagnostics);
        let _ = part.for_each_section(&|_| true, &mut |section| {
            for entry in section.table.values() {
                let origin = || part.file.origin(entry);
                if let Some(old) = renamed::retired_key(program, &[&section.path[..], &[entry.key()]].concat()) {
                    diagnostics.warn(|| format!("{}: '{old}' is no longer read, and can be removed", origin()));
                }
                let mut pending = vec![entry];
                while let Some(value) = pending.pop().filter(|_| program.choices.expand.is_none()) {
                    let name = value.text().strip_prefix("${").and_then(|rest| rest.strip_suffix('}'));
                    if let Some(name) = name.filter(|name| text::is_ascii_word(name) && !is_path(program, section, entry)) {
                        diagnostics.warn(|| format!("{}: ${{{name}}} is taken as it stands, since this program expands no variables", part.file.origin(value)));
                    }
                    pending.extend(value.children());
                }
            }
            Ok(())
        });
    }

    #[inline(never)]
    fn check_alone(&mut self, layers: &Layers<'_>, paths: &[Vec<String>], verdicts: &mut Verdicts) {
        for path in paths {
            let mut merged = Merged::untyped(self.program, layers, path, self.diagnostics);
            if path.is_empty() {
                // One layer may well lack the list that its items belong to, so only the values are judged here.
                let mut fields =
                    merged.fields(self.program, layers, Extent::Show, &mut Diagnostics::default());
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
    fn check_types(&mut self, paths: &[Vec<String>]) {
        let layers = self.layers;
        let mut paths = paths.to_vec();
        paths.retain(|path| path.is_empty() || !self.fields_set_by_variables(path).is_empty());
        let mut check = |layers: &Layers<'_>| {
            for path in &paths {
                let options = Merged::untyped(self.program, layers, path, self.diagnostics);
                let fields = options.fields(self.program, layers, Extent::Show, self.diagnostics);
                let faults = fields.filled.iter().flat_map(|filled| filled.faults());
                self.diagnostics.errors.extend(faults);
            }
        };
        check(layers);
        let names = layers.profiles().iter().map(|name| text::fold(name).into_owned()).collect();
        for name in text::distinct(names) {
            let mut all = Vec::new();
            for layer in &layers.all {
                match layer.keys() {
                    Some(part) if part.is_profile || part.foreign => continue,
                    Some(part) if part.is_whole() => all.push(Layer {
                        contents: Contents::Keys(part.in_profile(&name)),
                        trust: layer.trust,
                    }),
                    _ => {}
                }
                all.push(layer.clone());
            }
            check(&Layers::of(all, layers.snapshot));
        }
    }
}

/// Whether `entry` of `section` is for a path, whose leading variable expands in any program.
fn is_path(program: &Program, section: &Section<'_>, entry: Entry<'_>) -> bool {
    let is_command =
        |count: &usize| program.commands(&text::owned(&section.path[..*count])).len() > *count;
    let path = text::owned(
        &section.path[..(0..=section.path.len()).take_while(is_command).last().unwrap_or(0)],
    );
    let options = opt::opts(program, &path)
        .into_iter()
        .filter(|opt| text::eq_option_name(&opt.name, entry.key()));
    options
        .chain(program.field(&[&section.path[..], &[entry.key()]].concat()))
        .any(|opt| opt.kind == opt::Kind::Path)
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
                    let place = match &candidate.origin() {
                        Origin::Env { name } => name.clone(),
                        origin => format!("{origin} {}", setting.opt.name),
                    };
                    let fault = fault.take();
                    self.places.insert(&candidate.origin().to_string());
                    if fault.is_none() || self.faults.get(&place).is_none() {
                        *self.faults.entry(&place) = fault;
                    }
                }
            }
        }
    }
}

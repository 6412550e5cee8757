//! A `.env` file as a layer. Its names are those of variables, and the process's own stay as they are.

use std::rc::Rc;

use super::Store;
use super::file::File;
use super::variables::{self, CHOICES, Variable, Visit};
use super::wanted::{Found, Raw, Wanted};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{Access, Opt};
use crate::{Error, Snapshot};

pub(super) struct Dotenv(pub(super) Rc<File>);

impl Dotenv {
    /// Warns of a variable in the file that would choose the layers. They are chosen before the
    /// file is read, so it has no say.
    pub(super) fn warn_of_choices(&self, program: &Program, diagnostics: &mut Diagnostics) {
        let ours = CHOICES.map(|name| program.free_variable(name));
        for entry in self.0.document.top().values() {
            if ours.iter().flatten().any(|name| name == entry.key()) {
                let cause = "a .env file cannot choose files, a profile or the precedence";
                diagnostics.warn(|| {
                    format!("{}: {} is ignored: {cause}", self.0.origin(entry), entry.key())
                });
            }
        }
    }
}

impl Store for Dotenv {
    fn find(&self, wanted: &Wanted<'_>, found: &mut Found) -> Result<(), Error> {
        let own: Vec<_> = wanted
            .opts()
            .iter()
            .enumerate()
            .filter(|(_, opt)| opt.access != Access::ConfigOption)
            .filter_map(|(index, opt)| Some((index, opt.arg.get_env()?)))
            .collect();
        for entry in self.0.document.top().values() {
            for (index, _) in own.iter().filter(|(_, name)| *name == entry.key()) {
                found.own_variable(
                    *index,
                    0,
                    self.0.origin(entry),
                    Raw::Entry(self.0.clone(), entry.id),
                )?;
            }
        }
        variables::offer_all(self, &variables::commands_in_names(wanted), wanted, found)
    }

    fn variables(
        &self,
        program: &Program,
        _: &Snapshot,
        is_named: &dyn Fn(&str) -> bool,
        visit: Visit<'_>,
    ) -> Result<(), Error> {
        let (stem, entries) = (program.variable(""), || self.0.document.top().values());
        for entry in
            entries().filter(|entry| entry.key().starts_with(&stem) || is_named(entry.key()))
        {
            let (name, value) = (entry.key(), entry.text().as_ref());
            let is_set = |other: &str| entries().take(10_000).any(|entry| entry.key() == other);
            let ending = variables::ending(name, value, &stem, program, &is_set);
            let raw = Raw::Entry(self.0.clone(), entry.id);
            visit(&Variable { name, ending, value, origin: self.0.origin(entry), raw })?;
        }
        Ok(())
    }

    fn places(&self, _: &Program, _: &[String], _: &Opt) -> Vec<String> {
        vec![text::path(&self.0.label)]
    }

    fn file(&self) -> Option<&File> {
        Some(&self.0)
    }
}

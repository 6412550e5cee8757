//! What the form shows, and what the user has changed in it.

use clap::ArgMatches;

use super::field::Field;
use crate::Error;
use crate::answers::config::{Config, help_of};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::field::Holds;
use crate::definition::opt::{Access, Opt, Shape};
use crate::layers::Trust;
use crate::layers::places::{Location, Role};
use crate::merge::{MergedOpt, OptValue, Reader};

pub(super) struct Form {
    pub(super) title: String,
    /// The command that the form was opened for.
    pub(super) path: Vec<String>,
    pub(super) rows: Vec<Row>,
    /// The files to choose from, each with its name as shown.
    pub(super) files: Vec<(Location, String)>,
    pub(super) file: usize,
    pub(super) search: String,
    /// Which of the rows that the search finds has the cursor.
    pub(super) cursor: usize,
    /// The first line of the list that is on the screen.
    pub(super) scroll: usize,
    pub(super) field: Option<Field>,
    /// Shown until the next key.
    pub(super) notice: String,
    /// The last key was a first Esc on a form with changes.
    pub(super) is_leaving: bool,
}

pub(super) struct Row {
    /// The command that declares it.
    pub(super) path: Vec<String>,
    pub(super) key: String,
    pub(super) opt: Opt,
    pub(super) help: String,
    pub(super) effective: Option<OptValue>,
    pub(super) origin: String,
    /// What each of the form's files has for it.
    pub(super) saved: Vec<Option<OptValue>>,
    pub(super) change: Option<Change>,
}

pub(super) enum Change {
    /// The words as `config set` would get them.
    Set(Vec<String>),
    Unset,
}

/// `config set` takes one empty word for an empty list.
pub(super) fn borrowed(texts: &[String]) -> Vec<&str> {
    if texts.is_empty() { vec![""] } else { texts.iter().map(String::as_str).collect() }
}

impl Form {
    pub(super) fn new(
        config: &mut Config<'_>,
        path: Vec<String>,
        matches: &ArgMatches,
    ) -> Result<Self, Error> {
        let snapshot = config.layers.snapshot;
        let is_chosen = matches.contains_id("file") || matches.get_flag("project");
        let chosen = is_chosen.then(|| config.chosen_file(matches)).transpose()?;
        let standard = [Trust::User, Trust::Project]
            .into_iter()
            .filter_map(|trust| config.file_of(trust).ok());
        let named = config
            .layers
            .places
            .iter()
            .filter(|place| place.role == Role::Named && place.is_chosen);
        let mut files: Vec<(Location, String)> = Vec::new();
        for place in chosen.into_iter().chain(named.cloned()).chain(standard) {
            if files
                .iter()
                .all(|(known, _)| snapshot.locate(&known.path) != snapshot.locate(&place.path))
            {
                let name = text::path(&snapshot.shorten(&place.path));
                files.push((place, name));
            }
        }
        let mut rows = Vec::new();
        for merged in config.show_all(&path)? {
            let is_listed = |setting: &&MergedOpt| {
                let opt = &setting.opt;
                (merged.path == path || opt.home == merged.path.len())
                    && !opt.arg.is_hide_set()
                    && opt.access != Access::ConfigOption
// An option that sets a field has that field's row.
&& opt.field.as_ref().is_none_or(|field| field.holds == Holds::Value && opt.marks.sets.is_none())
            };
            rows.extend(
                merged
                    .settings
                    .iter()
                    .filter(is_listed)
                    .map(|setting| Row::new(config, &merged.path, setting, &files)),
            );
        }
        let title = std::iter::once(&config.program.name)
            .chain(&path)
            .cloned()
            .collect::<Vec<_>>()
            .join(" ");
        let (search, notice) = Default::default();
        Ok(Self {
            title,
            path,
            rows,
            files,
            file: 0,
            search,
            cursor: 0,
            scroll: 0,
            field: None,
            notice,
            is_leaving: false,
        })
    }

    pub(super) fn place(&self) -> Option<&Location> {
        self.files.get(self.file).map(|(place, _)| place)
    }

    /// The rows whose key or help has every word of the search. If some keys have them all, only those.
    pub(super) fn found(&self) -> Vec<usize> {
        let words: Vec<_> = self.search.split_whitespace().map(text::fold).collect();
        let having = |text_of: fn(&Row) -> String| -> Vec<usize> {
            let has_all = |text: &str| words.iter().all(|word| text.contains(&**word));
            (0..self.rows.len())
                .filter(|at| has_all(&text::fold(&text_of(&self.rows[*at]))))
                .collect()
        };
        Some(having(|row| row.key.clone()))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(|| having(|row| format!("{} {}", row.key, row.help)))
    }

    /// The index of the row that has the cursor.
    pub(super) fn current(&self) -> Option<usize> {
        self.found().get(self.cursor).copied()
    }
}

impl Row {
    fn new(
        config: &Config<'_>,
        path: &[String],
        setting: &MergedOpt,
        files: &[(Location, String)],
    ) -> Self {
        let (opt, snapshot) = (&setting.opt, config.layers.snapshot);
        let saved_in = |(place, _): &(Location, String)| {
            let group = setting.groups().find(|group| config.is_in(&group[0].origin, place))?;
            let read =
                Reader { opt, snapshot, diagnostics: &mut Diagnostics::default() }.read(group);
            read.ok().flatten().map(|(value, _)| value)
        };
        Self {
            path: path[..opt.home].to_vec(),
            key: opt.key(path),
            opt: opt.clone(),
            help: opt
                .arg
                .get_help_heading()
                .map(|heading| format!("{heading}: "))
                .unwrap_or_default()
                + &help_of(setting),
            effective: setting.effective(),
            origin: setting.origin().at_home(snapshot),
            saved: files.iter().map(saved_in).collect(),
            change: None,
        }
    }

    /// What the file number `file` will have once the form is saved.
    pub(super) fn pending(&self, file: usize) -> Option<OptValue> {
        match &self.change {
            Some(Change::Set(texts)) if self.opt.shape == Shape::Flag => {
                Some(OptValue::Flag(texts == &["true"]))
            }
            Some(Change::Set(texts)) => {
                Some(OptValue::Values(texts.iter().map(|text| vec![text.into()]).collect()))
            }
            Some(Change::Unset) => None,
            None => self.saved.get(file).cloned().flatten(),
        }
    }

    /// Takes the key out of the file number `file`, or forgets the change if it was never there.
    pub(super) fn unset(&mut self, file: usize) {
        self.change = self.saved.get(file).is_some_and(Option::is_some).then_some(Change::Unset);
    }

    /// The option's own verdict on `texts`, wherever they will go.
    pub(super) fn check(&self, config: &mut Config<'_>, texts: &[String]) -> Result<(), Error> {
        let opt = Opt { access: Access::Layered, ..self.opt.clone() };
        let here = Location::new(Role::Named, "form".into());
        config.checked(&opt, false, &borrowed(texts), &here).map(|_| ())
    }
}

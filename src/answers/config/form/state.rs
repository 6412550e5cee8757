//! What the form shows, and what the user has changed in it.

use clap::ArgMatches;

use super::field::Field;
use super::palette::Palette;
use super::row::{Change, Row};
use crate::Error;
use crate::answers::config::Config;
use crate::base::text;
use crate::definition::field::Holds;
use crate::definition::opt::Access;
use crate::layers::Trust;
use crate::layers::places::{Location, Role};
use crate::merge::MergedOpt;

pub(super) struct Form {
    pub(super) palette: Palette,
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
        let positions: Vec<Option<usize>> = files
            .iter()
            .map(|(place, _)| {
                config.layers.position_of(&place.path, config.choice.profile.is_some())
            })
            .collect();
        let mut rows = Vec::new();
        for merged in config.show_all(&path)? {
            // An option that sets a field has that field's row.
            let is_listed = |setting: &&MergedOpt| {
                let opt = &setting.opt;
                (merged.path == path || opt.home == merged.path.len())
                    && !opt.arg.is_hide_set()
                    && opt.access != Access::ConfigOption
                    && opt.field.as_ref().is_none_or(|field| field.holds == Holds::Value)
                    && opt.assigns.is_empty()
            };
            rows.extend(
                merged
                    .settings
                    .iter()
                    .filter(is_listed)
                    .map(|setting| Row::new(config, &merged.path, setting, &positions)),
            );
        }
        let title = std::iter::once(&config.program.name)
            .chain(&path)
            .cloned()
            .collect::<Vec<_>>()
            .join(" ");
        let (search, notice) = Default::default();
        Ok(Self {
            palette: Palette::of(config.program.root(), snapshot),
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

    /// The rows that fit every word of the search, by the first of these tests that some row passes:
    /// its key has the word, its help has it, or its key has the word's letters in their order.
    pub(super) fn found(&self) -> Vec<usize> {
        let words: Vec<_> = self.search.split_whitespace().map(text::fold).collect();
        let tests: [fn(&Row, &str) -> bool; 3] = [
            |row, word| text::fold(&row.key).contains(word),
            |row, word| text::fold(&format!("{} {}", row.key, row.help)).contains(word),
            |row, word| text::is_loosely_in(word, &text::fold(&row.key)),
        ];
        let passing = |test: fn(&Row, &str) -> bool| {
            (0..self.rows.len())
                .filter(|at| words.iter().all(|word| test(&self.rows[*at], word)))
                .collect()
        };
        tests
            .into_iter()
            .map(passing)
            .find(|found: &Vec<usize>| !found.is_empty())
            .unwrap_or_default()
    }

    /// The change to the row that has the cursor, with what its open field holds if the option takes that.
    pub(super) fn current_change(&self) -> Option<Change> {
        match self.field.as_ref().filter(|field| field.fault.is_none()) {
            Some(field) => Some(Change::Set(field.texts())),
            None => self.rows[self.current()?].change.clone(),
        }
    }

    /// The index of the row that has the cursor.
    pub(super) fn current(&self) -> Option<usize> {
        self.found().get(self.cursor).copied()
    }
}

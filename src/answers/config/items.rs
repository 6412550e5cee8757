//! `config add` and `config remove`: one item of a list, in one file.

use clap::ArgMatches;

use super::change::ListChange;
use super::own_keys::OwnKey;
use super::{Config, texts_of};
use crate::Error;
use crate::base::{secret, text};
use crate::definition::opt::Shape;
use crate::formats::Value;
use crate::layers::places::Place;

impl Config<'_> {
    pub(super) fn change_list(
        &mut self,
        name: &str,
        change: ListChange,
        matches: &ArgMatches,
    ) -> Result<String, Error> {
        let (place, texts) = (self.chosen_file(matches)?, texts_of(matches)?);
        let changed = match (self.own_key(name), self.table_key(name)) {
            (Some(key @ OwnKey::Include(name)), _) => {
                let items = self.included_paths(&texts, &place);
                self.change_items(
                    &place,
                    (&["include".to_owned()], name),
                    &|path, name| key.matches(path, name),
                    change,
                    &items,
                    ',',
                )?
            }
            (_, Some(key)) => self.change_table_list(&key, change, &texts, &place)?,
            _ => self.change_option_list(name, change, &texts, &place)?,
        };
        let (name, file) = (text::brief(name), text::path(&place.path));
        Ok(match (change, changed) {
            (ListChange::Add, true) => format!("Added to {name} in {file}\n"),
            (ListChange::Add, false) => format!("{name} has that already in {file}\n"),
            (ListChange::Remove, true) => format!("Removed from {name} in {file}\n"),
            (ListChange::Remove, false) => format!("{name} does not have that in {file}\n"),
        })
    }

    fn change_option_list(
        &mut self,
        name: &str,
        change: ListChange,
        texts: &[&str],
        place: &Place,
    ) -> Result<bool, Error> {
        let key = self.key(name)?;
        let opt = key.opt();
        if opt.shape != Shape::List {
            return Err(Error::usage(format_args!(
                "'{}' is not a list; use `set` or `unset`",
                opt.name
            )));
        }
        // An item that is invalid must still be removable.
        let items = match self.checked(opt, false, texts, place) {
            Ok((Value::List(items), _)) if change == ListChange::Add => items,
            Err(error) if change == ListChange::Add => return Err(error),
            _ => {
                let typed = texts.iter().map(|text| Value::Text((*text).to_owned()));
                [typed.collect(), self.included_paths(texts, place)].concat()
            }
        };
        let (section, name) = self.written_key(&key, place);
        let delimiter = opt.arg.get_value_delimiter().unwrap_or(',');
        let changed = self.change_items(
            place,
            (&section, &name),
            &self.matcher(&key, place),
            change,
            &items,
            delimiter,
        )?;
        self.report(&key, place, changed || change == ListChange::Add);
        if change == ListChange::Add
            && texts.iter().any(|text| secret::hides(text.as_ref(), opt.marks.secret))
        {
            self.warn_of_shared_secret(&opt.name, place);
        }
        Ok(changed)
    }
}

//! `config add` and `config remove`: one item of a list, in one file.

use clap::ArgMatches;

use super::change::ListChange;
use super::own_keys::OwnKey;
use super::{Config, texts_of};
use crate::Error;
use crate::base::{secret, text};
use crate::definition::opt::{Kind, Opt, Shape};
use crate::formats::Value;
use crate::layers::places::Location;

impl Config<'_> {
    pub(super) fn change_list(
        &mut self,
        name: &str,
        change: ListChange,
        matches: &ArgMatches,
    ) -> Result<String, Error> {
        let (place, texts) = (self.chosen_file(matches)?, texts_of(matches)?);
        let changed = match self.own_key(name) {
            Some(key @ OwnKey::Include(name)) => {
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
        place: &Location,
    ) -> Result<bool, Error> {
        let key = self.key(name)?.not_a_table()?;
        // A field of no fixed type may become a list.
        let may_be_list = key.opt().as_field().is_some() && key.opt().kind == Kind::Other;
        let opt = &Opt {
            shape: if may_be_list { Shape::List } else { key.opt().shape },
            ..key.opt().clone()
        };
        if opt.shape != Shape::List {
            return Err(Error::usage(format_args!(
                "'{}' is not a list; use `set` or `unset`",
                opt.name
            )));
        }
        // An item that is invalid must still be removable.
        let items = match self.checked(opt, false, texts, place) {
            Ok((Value::List(items), _)) if change == ListChange::Add => items,
            Ok((Value::List(items), _)) if items.iter().any(Value::holds_table) => items,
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

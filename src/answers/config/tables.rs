//! The `config` commands on a KEY inside a declared table.

use std::sync::Arc;

use super::Config;
use super::change::ListChange;
use crate::Error;
use crate::base::{columns, secret, text};
use crate::definition::joined;
use crate::formats::table::{Leaf, Secrecy, Table, typed};
use crate::formats::{Value, list, spell};
use crate::layers::places::{Place, Role};
use crate::layers::{Reserved, strip};

pub(super) struct TableKey {
    table: Arc<dyn Table>,
    /// The table's own name comes first.
    path: Vec<String>,
}

impl TableKey {
    fn is(&self, path: &[String]) -> bool {
        self.table.is_same_key(&self.path, path)
    }

    #[inline(never)]
    fn name(&self) -> String {
        text::brief(&spell::dotted(&self.path))
    }

    /// The key itself, or every key below it.
    pub(super) fn leaves(&self) -> Vec<Leaf> {
        let mut leaves = self.table.leaves();
        leaves.retain(|leaf| leaf.path.get(..self.path.len()).is_some_and(|start| self.is(start)));
        leaves
    }

    /// Highest first.
    fn in_each_layer(&self) -> Vec<Leaf> {
        let mut leaves = self.table.leaves_by_layer();
        leaves.retain(|leaf| self.is(&leaf.path));
        leaves
    }

    /// `None` if no file sets it.
    fn leaf(&self) -> Result<Option<Leaf>, Error> {
        match self.leaves().into_iter().next() {
            Some(leaf) if leaf.is_section() || leaf.path.len() > self.path.len() => {
                let name = self.name();
                Err(Error::usage(format_args!(
                    "'{name}' is a table; name one of the keys that `config list {name}` shows"
                )))
            }
            Some(leaf) => Ok(Some(leaf)),
            None => self.table.unknown(&self.path).map_or(Ok(None), Err),
        }
    }

    pub(super) fn get(&self) -> Result<String, Error> {
        let leaf = self.leaf()?;
        if let Some(Leaf { origin, value, .. }) = &leaf
            && let Some(refusal) = self.table.refusal(&self.path, value)
        {
            return Err(Error::value(format_args!("{origin}: {}", refusal.message())));
        }
        Ok(leaf.map(|leaf| text::leading(&leaf.words(), "\n")).unwrap_or_default())
    }

    pub(super) fn explain(&self) -> Result<String, Error> {
        let Some(winner) = self.leaf()? else { return Ok(format!("{} is not set\n", self.name())) };
        let row = |leaf: &Leaf| {
            let (mark, note) =
                if leaf.origin == winner.origin { ("*", "used") } else { (" ", "hidden") };
            columns::row(&format!("{mark} {}", leaf.origin), &leaf.show(), note)
        };
        let rows: Vec<_> = self.in_each_layer().iter().map(row).collect();
        Ok(format!("{} = {}\n\n{}", self.name(), winner.show(), columns::aligned(&rows)))
    }

    /// The words as a value that the program's type takes.
    fn checked(&self, texts: &[&str]) -> Result<Value, Error> {
        let was_list = self.leaf()?.is_some_and(|leaf| matches!(leaf.value, Value::List(_)));
        let one = |text: &str| match typed(&Value::Plain(text.to_owned())) {
            Value::Number(_) => Value::Plain(text.to_owned()),
            quoted => quoted,
        };
        let items = texts.iter().filter(|_| texts != [""]).map(|text| one(text));
        let list = Value::List(items.collect());
        let value = match texts {
            [text] if !was_list || self.table.refusal(&self.path, &list).is_some() => one(text),
            _ => list,
        };
        self.table.refusal(&self.path, &value).map_or_else(|| Ok(typed(&value)), Err)
    }
}

impl Config<'_> {
    pub(crate) fn tables(&self) -> Vec<Arc<dyn Table>> {
        self.layers.tables(self.program, &mut Default::default())
    }

    /// Quotes protect a dot: `servers."a.org".port`.
    pub(super) fn table_key(&self, key: &str) -> Option<TableKey> {
        let parts = list::split(key, '.').ok()?;
        self.tables().into_iter().find_map(|table| {
            let name = text::owned(&text::parts(table.name(), '.'));
            Some(TableKey { path: [&name[..], strip(&parts, &name)?].concat(), table })
        })
    }

    pub(super) fn set_in_table(
        &mut self,
        key: &TableKey,
        texts: &[&str],
        place: &Place,
    ) -> Result<String, Error> {
        self.refuse_untrusted(key, place)?;
        let value = key.checked(texts)?;
        let (section, name) = key.path.split_at(key.path.len() - 1);
        let section = self.section_of(section);
        self.change(place, &self.table_matcher(key), &|editor, is_it| {
            editor.set(&section, &name[0], &value, is_it).map(Some)
        })?;
        self.report_table(key, place, true);
        if self.table_is_secret(key) || texts.iter().any(|text| secret::hides(text.as_ref(), false))
        {
            self.warn_of_shared_secret(&key.name(), place);
        }
        Ok(format!("Set {} in {}\n", key.name(), text::path(&place.path)))
    }

    fn table_is_secret(&self, key: &TableKey) -> bool {
        key.table.secrecy() == Secrecy::All || secret::is_secret_name(&key.path.join("."))
    }

    pub(super) fn change_table_list(
        &mut self,
        key: &TableKey,
        change: ListChange,
        texts: &[&str],
        place: &Place,
    ) -> Result<bool, Error> {
        self.refuse_untrusted(key, place)?;
        let items: Vec<Value> =
            texts.iter().map(|text| typed(&Value::Plain((*text).to_owned()))).collect();
        key.table
            .refusal(&key.path, &Value::List(items.clone()))
            .filter(|_| change == ListChange::Add)
            .map_or(Ok(()), Err)?;
        let (section, name) = key.path.split_at(key.path.len() - 1);
        let changed = self.change_items(
            place,
            (&self.section_of(section), &name[0]),
            &self.table_matcher(key),
            change,
            &items,
            ',',
        )?;
        self.report_table(key, place, true);
        Ok(changed)
    }

    fn refuse_untrusted(&self, key: &TableKey, place: &Place) -> Result<(), Error> {
        let name = key.table.name();
        if place.role == Role::Project && self.program.table_marks(name).trusted {
            return Err(Error::usage(format_args!("'{name}' is never read from a project file")));
        }
        Ok(())
    }

    pub(super) fn unset_in_table(&mut self, key: &TableKey, place: &Place) -> Result<bool, Error> {
        let removed = self.remove(place, &self.table_matcher(key))?;
        self.report_table(key, place, false);
        Ok(removed)
    }

    fn table_matcher<'a>(&self, key: &'a TableKey) -> impl Fn(&[&str], &str) -> bool + use<'a> {
        let (profile, reserved) = (self.section_of(&[]), Reserved::of(self.program));
        move |path, name| {
            let Some(path) = reserved.below(path, &profile) else { return false };
            key.is(&joined(&text::owned(path), name))
        }
    }

    /// Says so if a run would not get what the user now expects.
    fn report_table(&mut self, key: &TableKey, place: &Place, was_set: bool) {
        let Some(layers) = self.reload_after(place, was_set) else { return };
        let mut tables = layers.tables(self.program, self.diagnostics).into_iter();
        let Some(table) = tables.find(|table| table.name() == key.table.name()) else { return };
        let now = TableKey { table, path: key.path.clone() };
        // A profile that a variable chooses is above the rest of its file, where the key was set.
        let here =
            now.in_each_layer().iter().filter(|leaf| self.is_in(&leaf.origin, place)).count();
        let under_profile = here > 1 && self.choice.profile.is_none();
        match now.leaf().ok().flatten() {
            Some(leaf) if !was_set => self.warn_still_set(&key.name(), &leaf.origin),
            Some(leaf) if under_profile || !self.is_in(&leaf.origin, place) => {
                self.warn_hidden(&key.name(), &leaf.origin, &leaf.show())
            }
            _ => {}
        }
        for fault in now.table.faults() {
            self.diagnostics.warn(|| fault.message());
        }
    }
}

//! The `config` verbs on our own sections: `alias.NAME`, `include.path` and `include.optional`.

use super::Config;
use crate::base::{columns, secret, text};

use crate::formats::{Value, spell};
use crate::layers::alias::Alias;
use crate::layers::places::{Location, Role};
use crate::layers::{Reserved, strip};
use crate::{Error, Origin};

#[derive(Clone, Copy)]
pub(super) enum OwnKey<'a> {
    Alias(&'a str),
    Include(&'a str),
}

/// A key of one of our own sections, as it may be printed.
pub(super) struct Leaf {
    pub(super) path: Vec<String>,
    pub(super) value: Value,
    pub(super) origin: Origin,
}

impl Leaf {
    fn words(&self) -> Vec<String> {
        self.value.unsplit_items().unwrap_or_default().iter().filter_map(Value::text).collect()
    }

    pub(super) fn masked(&self) -> Value {
        match &self.value {
            Value::List(items) => {
                Value::List(items.iter().map(|item| item.masked(false).for_toml()).collect())
            }
            one => one.masked(false),
        }
    }

    pub(super) fn show(&self) -> String {
        let one = |word: &String| {
            let is_clear = !word.is_empty() && !word.contains([' ', ',']);
            let word = Value::Text(secret::masked(word));
            if is_clear { word.text().unwrap_or_default() } else { spell::portable(&word) }
        };
        let words: Vec<String> = self.words().iter().map(one).collect();
        if words.is_empty() { "[]".to_owned() } else { text::printable(&words.join(", ")) }
    }
}

impl OwnKey<'_> {
    pub(super) fn parts(&self) -> (&'static str, &str) {
        match self {
            Self::Alias(name) => ("alias", name),
            Self::Include(name) => ("include", name),
        }
    }

    pub(super) fn matches(&self, path: &[&str], key: &str) -> bool {
        let (section, name) = self.parts();
        strip(path, &[section]).is_some_and(<[_]>::is_empty)
            && (key == name || section == "include" && text::eq_option_name(key, name))
    }
}

impl Config<'_> {
    pub(super) fn own_key<'k>(&self, key: &'k str) -> Option<OwnKey<'k>> {
        let reserved = Reserved::of(self.program);
        match key.split_once('.')? {
            ("alias", name) if reserved.alias => Some(OwnKey::Alias(name)),
            ("include", name @ ("path" | "optional")) if reserved.include => {
                Some(OwnKey::Include(name))
            }
            _ => None,
        }
    }

    /// What each file includes, highest first.
    fn includes(&self) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        for part in self.layers.each_file() {
            for entry in part.entries_of("include") {
                leaves.push(Leaf {
                    path: text::owned(&["include", &entry.key().to_lowercase()]),
                    value: match entry.value() {
                        whole if secret::is_cut_by(entry.text(), ',') => Value::List(vec![whole]),
                        value => Value::List(value.items(',').unwrap_or_default()),
                    },
                    origin: part.file.origin(entry),
                });
            }
        }
        leaves
    }

    /// The rows of `list`: each alias with its command words, and the highest file's includes.
    pub(super) fn own_keys(&self) -> Vec<Leaf> {
        let aliases = self.layers.aliases("", usize::MAX);
        let shown = |alias: &Alias<'_>| Leaf {
            path: text::owned(&["alias", alias.name()]),
            value: Value::Text(alias.commands(self.program, &aliases)),
            origin: alias.origin(),
        };
        let (mut leaves, mut includes): (Vec<Leaf>, _) =
            (aliases.iter().map(shown).collect(), self.includes());
        for name in ["path", "optional"] {
            if let Some(at) = includes.iter().position(|leaf| leaf.path[1] == name) {
                leaves.push(includes.remove(at));
            }
        }
        leaves
    }

    /// The lines of `get`, each with its origin. Includes add up, so every file's count.
    fn own_values(&self, key: OwnKey<'_>) -> Vec<(String, Origin)> {
        let mut values = Vec::new();
        match key {
            OwnKey::Alias(name) => {
                values.extend(self.layers.alias(name).map(|alias| (alias.line(), alias.origin())))
            }
            OwnKey::Include(name) => {
                for leaf in self.includes().iter().filter(|leaf| leaf.path[1] == name) {
                    for word in leaf.words() {
                        values.push((word, leaf.origin.clone()));
                    }
                }
            }
        }
        values
    }

    pub(super) fn get_own(&self, key: OwnKey<'_>) -> String {
        self.own_values(key).iter().fold(String::new(), |all, (line, _)| all + line + "\n")
    }

    pub(super) fn explain_own(&self, key: OwnKey<'_>) -> String {
        let (section, name) = key.parts();
        let (name, mut rows) =
            (text::brief(&format!("{section}.{}", spell::key(name))), Vec::new());
        for (line, origin) in &self.own_values(key) {
            let shown = match key {
                OwnKey::Alias(alias) => {
                    self.layers.alias(alias).map(|alias| alias.commands(self.program, &[]))
                }
                OwnKey::Include(_) => Some(secret::show(line.as_ref(), false)),
            };
            rows.push(columns::row(
                &format!("* {}", origin.at_home(self.layers.snapshot)),
                &shown.unwrap_or_default(),
                "used",
            ));
        }
        if rows.is_empty() {
            format!("{name} is not set\n")
        } else {
            format!("{name}\n\n{}", columns::aligned(&rows, self.layers.snapshot.listing_columns()))
        }
    }

    pub(super) fn set_own(
        &mut self,
        key: OwnKey<'_>,
        texts: &[&str],
        place: &Location,
    ) -> Result<String, Error> {
        let value = match key {
            OwnKey::Alias(name) => self.checked_alias(name, texts, place)?,
            OwnKey::Include(_) => Value::List(self.included_paths(texts, place)?),
        };
        let (section, name) = key.parts();
        self.save(place, &[section, name], &value, &|path, name| key.matches(path, name))?;
        self.reload_after(place, super::change::Change::Unset);
        Ok(format!("Set {section}.{} in {}\n", text::brief(name), text::path(&place.path)))
    }

    pub(super) fn included_paths(
        &self,
        texts: &[&str],
        place: &Location,
    ) -> Result<Vec<Value>, Error> {
        texts
            .iter()
            .filter(|text| !text.is_empty())
            .map(|text| self.path_for(text, place).map(Value::Text))
            .collect()
    }

    fn checked_alias(
        &mut self,
        name: &str,
        texts: &[&str],
        place: &Location,
    ) -> Result<Value, Error> {
        let line = if let [line] = texts { (*line).to_owned() } else { shell_words::join(texts) };
        if place.role == Role::Project {
            return Err(Error::usage("aliases are not read from a project file"));
        } else if name.is_empty()
            || self.program.child(&[], name).is_some()
            || self.program.added_commands().contains(&name)
        {
            return Err(Error::usage(format_args!(
                "'{}' cannot be an alias: it is a command",
                text::brief(name)
            )));
        } else if !shell_words::split(&line).is_ok_and(|words| !words.is_empty()) {
            return Err(Error::usage(
                "an alias must be one or more words, with every quote closed",
            ));
        }
        Ok(Value::Text(line))
    }
}

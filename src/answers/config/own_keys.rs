//! The `config` verbs on our own sections: `alias.NAME`, `include.path` and `include.optional`.

use super::Config;
use crate::base::text;
use crate::formats::table::Leaf;
use crate::formats::{Value, spell};
use crate::layers::places::{Place, Role};
use crate::layers::{Reserved, strip};
use crate::{Error, Origin};

#[derive(Clone, Copy)]
pub(super) enum OwnKey<'a> {
    Alias(&'a str),
    Include(&'a str),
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
            && (key == name || section == "include" && text::same(key, name))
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
                    path: vec!["include".to_owned(), entry.key().to_lowercase()],
                    value: Value::List(entry.value().items(',').unwrap_or_default()),
                    origin: part.file.origin(entry),
                    secret: false,
                });
            }
        }
        leaves
    }

    /// The rows of `list`: each alias with its command words, and the highest file's includes.
    pub(super) fn own_keys(&self) -> Vec<Leaf> {
        let aliases = self.layers.aliases("", usize::MAX);
        let shown = aliases.iter().map(|alias| Leaf {
            path: vec!["alias".to_owned(), alias.name().to_owned()],
            value: Value::Text(alias.commands(self.program, &aliases)),
            origin: alias.origin(),
            secret: false,
        });
        let includes = ["path", "optional"]
            .map(|name| self.includes().into_iter().find(|leaf| leaf.path[1] == name));
        shown.chain(includes.into_iter().flatten()).collect()
    }

    /// The lines of `get`, each with its origin. Includes add up, so every file's count.
    fn own_values(&self, key: OwnKey<'_>) -> Vec<(String, Origin)> {
        match key {
            OwnKey::Alias(name) => self
                .layers
                .alias(name)
                .map(|alias| (alias.line(), alias.origin()))
                .into_iter()
                .collect(),
            OwnKey::Include(name) => {
                let leaves = self.includes().into_iter().filter(|leaf| leaf.path[1] == name);
                leaves
                    .flat_map(|leaf| {
                        leaf.words().into_iter().map(move |word| (word, leaf.origin.clone()))
                    })
                    .collect()
            }
        }
    }

    pub(super) fn get_own(&self, key: OwnKey<'_>) -> String {
        self.own_values(key).into_iter().map(|(line, _)| line + "\n").collect()
    }

    pub(super) fn explain_own(&self, key: OwnKey<'_>) -> String {
        let name = text::brief(&spell::dotted(&<[&str; 2]>::from(key.parts())));
        let shown = |line: String| match key {
            OwnKey::Alias(alias) => self
                .layers
                .alias(alias)
                .map(|alias| alias.commands(self.program, &[]))
                .unwrap_or_default(),
            OwnKey::Include(_) => text::printable(&line),
        };
        let rows: Vec<_> = self
            .own_values(key)
            .into_iter()
            .map(|(line, origin)| vec![format!("* {origin}"), shown(line), "used".to_owned()])
            .collect();
        if rows.is_empty() {
            format!("{name} is not set\n")
        } else {
            format!("{name}\n\n{}", text::columns(&rows))
        }
    }

    pub(super) fn set_own(
        &mut self,
        key: OwnKey<'_>,
        texts: &[&str],
        place: &Place,
    ) -> Result<String, Error> {
        let value = match key {
            OwnKey::Alias(name) => self.checked_alias(name, texts, place)?,
            OwnKey::Include(_) => Value::List(self.included_paths(texts, place)),
        };
        let (section, name) = key.parts();
        self.change(place, &|path, name| key.matches(path, name), |editor, is_it| {
            editor.set(&[section.into()], name, &value, is_it).map(Some)
        })?;
        self.reload_after(place, false);
        Ok(format!("Set {section}.{} in {}\n", text::brief(name), text::path(&place.path)))
    }

    pub(super) fn included_paths(&self, texts: &[&str], place: &Place) -> Vec<Value> {
        texts
            .iter()
            .filter(|text| !text.is_empty())
            .map(|text| Value::Text(self.path_for(text, place)))
            .collect()
    }

    fn checked_alias(&mut self, name: &str, texts: &[&str], place: &Place) -> Result<Value, Error> {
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

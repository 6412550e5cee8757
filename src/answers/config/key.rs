//! A dotted KEY on the command line.

use super::{Config, declared};
use crate::Error;
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{self, Opt};
use crate::formats::list;
use crate::layers::{Reserved, renamed};
use crate::merge::names::Names;

pub(crate) struct Key {
    pub(crate) section: Vec<String>,
    /// The field or the options that the key sets, each with its command. A key in a parent's
    /// section can set several.
    pub(crate) targets: Vec<(Vec<String>, Opt)>,
    /// Whether the key is the name of the flag's opposite.
    pub(crate) inverted: bool,
}

impl Key {
    pub(crate) fn opt(&self) -> &Opt {
        &self.targets[0].1
    }

    /// Whether one word may be the key's value, though it may hold a table too.
    pub(super) fn takes_scalar(&self) -> bool {
        !self.opt().arg.get_possible_values().is_empty()
            || self.opt().as_field().is_some_and(|field| !field.judge.is_certain())
    }

    /// Returns the key, or an error if it names a struct or a map, which has no value of its own.
    pub(super) fn not_a_table(self) -> Result<Self, Error> {
        if self.opt().as_field().is_some_and(|field| field.is_table()) {
            let name = text::brief(&self.opt().name);
            return Err(Error::usage(format_args!(
                "'{name}' is a table; name one of the keys that `config list {name}` shows"
            )));
        }
        Ok(self)
    }

    /// Adds the option that `name` means for the command at `path`, if it means one.
    #[inline(never)]
    fn add_target(&mut self, program: &Program, path: &[String], name: &str) {
        let mut opts = opt::opts(program, path);
        let found = Names::new(&opts).find(name, path.len());
        let is_own =
            |(index, _): &&(usize, bool)| path == self.section || opts[*index].home == path.len();
        let Some(&(index, inverted)) = found.iter().find(is_own) else { return };
        self.inverted |= inverted && self.targets.is_empty();
        self.targets.push((path.to_vec(), opts.swap_remove(index)));
    }
}

impl Config<'_> {
    /// Follows and opens the commands that `parts` start with.
    #[inline(never)]
    pub(crate) fn commands_in(&mut self, parts: &[&str]) -> Result<Vec<String>, Error> {
        let mut path = Vec::new();
        while let Some(name) =
            parts.get(path.len()).and_then(|part| self.program.child_for_key(&path, part))
        {
            path.push(name);
            self.program.open(&path)?;
        }
        Ok(path)
    }

    /// The profile and the rest of a key that starts with `profile.NAME`.
    pub(super) fn split_profile<'k>(&self, key: &'k str) -> Option<(&'k str, &'k str)> {
        let rest = key.strip_prefix("profile.").filter(|_| Reserved::of(self.program).profile)?;
        match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once("\"."),
            None => rest.split_once('.'),
        }
    }

    /// `key` with quotes around the parts that are one key of a map, if it then names a field.
    fn with_quotes(&self, key: &str) -> Option<String> {
        let parts = text::parts(key, '.');
        let mut runs = (0..parts.len().min(16))
            .flat_map(|start| (start + 2..=parts.len().min(16)).map(move |end| (start, end)));
        runs.find_map(|(start, end)| {
            let one = parts[start..end].join(".");
            let field = self.program.field(&[&parts[..start], &[&one], &parts[end..]].concat())?;
            (field.name.contains('"')
                && (end < parts.len() || field.as_field().is_some_and(|own| !own.is_table())))
            .then_some(field.name)
        })
    }

    /// The field that a dotted key names. Quotes protect a dot: `servers."a.org".port`.
    pub(super) fn field(&self, key: &str) -> Option<Opt> {
        let parts = list::split(key, '.').ok()?;
        let parts: Vec<&str> = parts.iter().map(String::as_str).collect();
        let field = self.program.field(Reserved::of(self.program).without_top_level(&parts));
        field.filter(|opt| opt.as_field().is_some_and(|field| !field.path.is_pattern()))
    }

    /// Looks up a dotted key. An old key stands for the one that has taken its place.
    pub(crate) fn key(&mut self, key: &str) -> Result<Key, Error> {
        let written = text::parts(key, '.');
        if let Some(old) = renamed::retired_key(self.program, &written) {
            return Err(Error::usage(format_args!("'{old}' is no longer read")));
        }
        let new = renamed::new_key(self.program, &written)
            .filter(|_| {
                renamed::is_old(self.program, &written, false)
                    && self
                        .field(key)
                        .is_none_or(|opt| opt.as_field().is_none_or(|field| !field.is_table()))
            })
            .map(|(new, _)| new.join("."));
        let field = self.field(new.as_deref().unwrap_or(key));
        let key = field.as_ref().map(|field| &*field.name).or(new.as_deref()).unwrap_or(key);
        let parts = text::parts(key, '.');
        let parts = if parts.len() > 1 {
            Reserved::of(self.program).without_top_level(&parts)
        } else {
            &parts
        };
        let section = self.commands_in(&parts[..parts.len() - 1])?;
        let name = parts[section.len()..].join(".");
        let mut found = Key { section: section.clone(), targets: Vec::new(), inverted: false };
        found.add_target(self.program, &section, &name);
        let is_named = |field: &&Opt| self.program.has_field(&field.parts()[0]);
        if let (Some(field), []) = (field.as_ref().filter(is_named), &found.targets[..]) {
            return Ok(self.key_of_field(field));
        } else if found.targets.is_empty() {
            for path in &self.program.open_all(&section)? {
                found.add_target(self.program, path, &name);
            }
        }
        if !found.targets.is_empty() {
            return Ok(found);
        } else if let Some(field) = &field {
            return Ok(self.key_of_field(field));
        }
        let nearest = self.nearest_key(key, &text::leading(&section, "."), &name)?;
        let near = self.with_quotes(key).or(nearest).filter(|near| near != key);
        let advice = near.map(|near| format!("; did you mean '{near}'?")).unwrap_or_default();
        Err(Error::usage(format_args!(
            "unknown key '{}'{advice}",
            crate::base::secret::name_alone(key)
        )))
    }

    /// The key of `field`. Where the type leaves open whether the field is a list, its present
    /// value decides.
    fn key_of_field(&self, field: &Opt) -> Key {
        let now =
            super::setting_in(self.layers, self.program, &[], field, &mut Default::default()).opt;
        Key {
            section: Vec::new(),
            targets: vec![(Vec::new(), Opt { name: field.name.clone(), ..now })],
            inverted: false,
        }
    }

    /// The known key that `key` is most likely a misspelling of. `key` is `name` in the section
    /// that `start` spells.
    fn nearest_key(&mut self, key: &str, start: &str, name: &str) -> Result<Option<String>, Error> {
        let mut keys = Vec::new();
        for all in &self.built_in()? {
            for setting in declared(all) {
                // In the key of a map's entry or a list's item, the user's own part stands for the `*`.
                let (known, mut written) = (setting.opt.key(&all.path), key.split('.'));
                let filled = known
                    .split('.')
                    .map(|part| written.next().filter(|_| part == "*").unwrap_or(part));
                let filled = filled.collect::<Vec<_>>().join(".");
                keys.extend(
                    (!known.contains('*')
                        || self.field(&filled).is_some() && !filled.contains('*'))
                    .then_some(filled),
                );
            }
        }
        // A long section in common makes any two keys look alike, so the last parts are compared first.
        if let Some(near) =
            text::nearest(name, keys.iter().filter_map(|key| key.strip_prefix(start)))
        {
            return Ok(Some(format!("{start}{near}")));
        }
        let ending = text::nearest(name, keys.iter().filter_map(|key| key.rsplit('.').next()));
        let by_name =
            ending.and_then(|near| keys.iter().find(|key| key.ends_with(&format!(".{near}"))));
        Ok(by_name.or_else(|| text::nearest(key, &keys)).cloned())
    }
}

//! A dotted KEY on the command line.

use super::{Config, declared};
use crate::Error;
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{self, Opt};
use crate::layers::Reserved;
use crate::layers::wanted::Names;

pub(crate) struct Key {
    pub(crate) section: Vec<String>,
    /// The options it sets, each with its command. In a parent's section there can be several.
    pub(crate) targets: Vec<(Vec<String>, Opt)>,
    /// It is the name of the flag's opposite.
    pub(crate) inverted: bool,
}

impl Key {
    pub(crate) fn opt(&self) -> &Opt {
        &self.targets[0].1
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

    pub(crate) fn key(&mut self, key: &str) -> Result<Key, Error> {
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
        if found.targets.is_empty() {
            for path in &self.program.open_all(&section)? {
                found.add_target(self.program, path, &name);
            }
        }
        if !found.targets.is_empty() {
            return Ok(found);
        }
        let near = self.nearest_key(key, &text::leading(&section, "."), &name)?;
        let advice = near.map(|near| format!("; did you mean '{near}'?")).unwrap_or_default();
        Err(Error::usage(format_args!(
            "unknown key '{}'{advice}",
            text::brief(text::parts(key, '=')[0])
        )))
    }

    /// `key` is `name` in the section that `start` spells.
    fn nearest_key(&mut self, key: &str, start: &str, name: &str) -> Result<Option<String>, Error> {
        let mut keys = Vec::new();
        for all in &self.built_in()? {
            for setting in declared(all) {
                keys.push(setting.opt.key(&all.path));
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

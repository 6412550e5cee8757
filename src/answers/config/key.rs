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
}

impl Config<'_> {
    /// Follows and opens the commands that `parts` start with.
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
        let parts: Vec<&str> = key.split('.').collect();
        let parts = if parts.len() > 1 {
            Reserved::of(self.program).without_top_level(&parts)
        } else {
            &parts
        };
        let section = self.commands_in(&parts[..parts.len() - 1])?;
        let name = parts[section.len()..].join(".");
        let at = |program: &Program, path: &[String]| {
            let opts = opt::opts(program, path);
            let mut found = Names::new(&opts).find(&name, path.len());
            found.retain(|(index, _)| path == section || opts[*index].home == path.len());
            found
                .first()
                .map(|(index, inverted)| ((path.to_vec(), opts[*index].clone()), *inverted))
        };
        let mut found: Vec<_> = at(self.program, &section).into_iter().collect();
        if found.is_empty() {
            found = self
                .program
                .open_all(&section)?
                .iter()
                .filter_map(|path| at(self.program, path))
                .collect();
        }
        match found.first() {
            Some((_, inverted)) => Ok(Key {
                section,
                inverted: *inverted,
                targets: found.into_iter().map(|(target, _)| target).collect(),
            }),
            None => {
                let keys: Vec<String> = self
                    .built_in()?
                    .iter()
                    .flat_map(|all| declared(all).map(|setting| setting.opt.key(&all.path)))
                    .collect();
                // A long section in common makes any two keys look alike, so the last parts are compared first.
                let start = text::leading(&section, ".");
                let near =
                    text::nearest(&name, keys.iter().filter_map(|key| key.strip_prefix(&start)))
                        .map(|near| format!("{start}{near}"));
                let by_name = || {
                    text::nearest(&name, keys.iter().filter_map(|key| key.rsplit('.').next()))
                        .and_then(|near| keys.iter().find(|key| key.ends_with(&format!(".{near}"))))
                };
                let near =
                    near.or_else(|| by_name().or_else(|| text::nearest(key, &keys)).cloned());
                let shown = key.split('=').next().unwrap_or_default();
                Err(Error::usage(format_args!(
                    "unknown key '{}'{}",
                    text::brief(shown),
                    near.map(|near| format!("; did you mean '{near}'?")).unwrap_or_default()
                )))
            }
        }
    }
}

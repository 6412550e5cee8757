//! `config diff`: what differs from the built-in defaults, as a file that reproduces it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Write as _;
use std::path::Path;

use super::{Config, value};
use crate::formats::spell;
use crate::resolve::Given;
use crate::resolve::slot::{Access, Kind};
use crate::{Error, text};

impl Config<'_> {
    pub(super) fn diff(&mut self) -> Result<String, Error> {
        let mut out = String::new();
        // A key also reaches the commands below its section, which may need a key to take it back.
        let mut written: BTreeMap<(Vec<String>, String), Vec<OsString>> = BTreeMap::new();
        for resolution in self.show_all(&[])? {
            let (path, mut lines) = (&resolution.path, String::new());
            for state in resolution.innermost().filter(|state| state.slot.access == Access::Layered)
            {
                let (slot, name) = (&state.slot, text::fold(&state.slot.name).into_owned());
                let Some(mut given) = state.effective() else { continue };
                let inherited = (0..path.len())
                    .rev()
                    .find_map(|depth| written.get(&(path[..depth].to_vec(), name.clone())));
                if inherited
                    .cloned()
                    .or_else(|| state.built_in.as_ref().map(Given::words))
                    .unwrap_or_default()
                    == given.words()
                {
                    continue;
                }
                written.insert((path.clone(), name), given.words());
                if let (Given::Values(values), Kind::Path) = (&mut given, slot.kind) {
                    values
                        .iter_mut()
                        .flatten()
                        .filter(|word| *word != "-" && !word.is_empty())
                        .for_each(|word| {
                            *word = self.ground.snapshot.locate(Path::new(word)).into()
                        });
                }
                let key = spell::key(&slot.name);
                let _ = match value::written(slot, &given) {
                    _ if value::is_secret(slot, &given) => {
                        writeln!(lines, "# {key} is left out: it is a secret")
                    }
                    Some(value) => writeln!(lines, "{key} = {}", spell::portable(&value)),
                    None => {
                        writeln!(lines, "# {key} is left out: a TOML file cannot hold its value")
                    }
                };
            }
            if !lines.is_empty() && !path.is_empty() {
                let _ = writeln!(
                    out,
                    "{}[{}]",
                    if out.is_empty() { "" } else { "\n" },
                    spell::dotted(path)
                );
            }
            out.push_str(&lines);
        }
        Ok(out)
    }
}

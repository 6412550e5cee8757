//! `config diff`: what differs from the built-in defaults, as a file that reproduces it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Write as _;
use std::path::Path;

use super::tables::write_line;
use super::{Config, value};
use crate::formats::spell;
use crate::resolve::Given;
use crate::resolve::slot::{Access, Kind};
use crate::{Error, text};

impl Config<'_> {
    pub(super) fn diff(&mut self) -> Result<String, Error> {
        let mut sections = Sections::default();
        // A key also reaches the commands below its section, which may need a key to take it back.
        let mut written: BTreeMap<(Vec<String>, String), Vec<OsString>> = BTreeMap::new();
        for resolution in self.show_all(&[])? {
            let path = &resolution.path;
            let lines = sections.of(path);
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
        }
        for table in self.tables() {
            for leaf in table.leaves() {
                if leaf.is_section() {
                    sections.of(&leaf.path).push_str("# no keys\n");
                } else {
                    write_line(sections.of(&leaf.path[..leaf.path.len() - 1]), &table, &leaf);
                }
            }
        }
        Ok(sections.text())
    }
}

/// The lines of each section, in the order that they were first asked for. TOML allows a header only once.
#[derive(Default)]
struct Sections {
    list: Vec<(String, String)>,
    index: BTreeMap<String, usize>,
}

impl Sections {
    fn of(&mut self, path: &[String]) -> &mut String {
        let index = *self.index.entry(spell::dotted(path)).or_insert_with_key(|header| {
            self.list.push((header.clone(), String::new()));
            self.list.len() - 1
        });
        &mut self.list[index].1
    }

    fn text(self) -> String {
        let written = self.list.into_iter().filter(|(_, lines)| !lines.is_empty());
        let section = |(header, lines): (String, String)| {
            if header.is_empty() { lines } else { format!("[{header}]\n{lines}") }
        };
        written.map(section).collect::<Vec<_>>().join("\n")
    }
}

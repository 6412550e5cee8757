//! `config diff`: what differs from the built-in defaults, as a file that reproduces it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Write as _;
use std::path::Path;

use super::{Config, value};
use crate::Error;
use crate::base::text;
use crate::definition::opt::{Access, Kind};
use crate::formats::{Value, spell};
use crate::merge::OptValue;
use crate::merge::table::{Leaf, Table, typed};

impl Config<'_> {
    pub(super) fn diff(&mut self) -> Result<String, Error> {
        let mut sections = Sections::default();
        // A key also reaches the commands below its section, which may need a key to take it back.
        let mut written: BTreeMap<(Vec<String>, String), Vec<OsString>> = BTreeMap::new();
        for merged in self.show_all(&[])? {
            let path = &merged.path;
            let lines = sections.of(path);
            for setting in
                merged.innermost().filter(|setting| setting.opt.access == Access::Layered)
            {
                let (opt, name) = (&setting.opt, text::fold(&setting.opt.name).into_owned());
                let Some(mut given) = setting.effective() else { continue };
                let inherited = (0..path.len())
                    .rev()
                    .find_map(|depth| written.get(&(path[..depth].to_vec(), name.clone())));
                if inherited
                    .cloned()
                    .or_else(|| setting.built_in.as_ref().map(OptValue::words))
                    .unwrap_or_default()
                    == given.words()
                {
                    continue;
                }
                written.insert((path.clone(), name), given.words());
                if let (OptValue::Values(values), Kind::Path) = (&mut given, opt.kind) {
                    values
                        .iter_mut()
                        .flatten()
                        .filter(|word| *word != "-" && !word.is_empty())
                        .for_each(|word| {
                            *word = self.layers.snapshot.locate(Path::new(word)).into()
                        });
                }
                let value = if value::is_secret(opt, &given) {
                    Err(SECRET)
                } else {
                    value::written(opt, &given).ok_or("a TOML file cannot hold its value")
                };
                write_line(lines, &opt.name, value);
            }
        }
        for table in self.tables() {
            for leaf in table.leaves() {
                if leaf.is_section() {
                    sections.of(&leaf.path).push_str("# no keys\n");
                } else if let Some((name, section)) = leaf.path.split_last() {
                    write_line(sections.of(section), name, leaf_value(&table, &leaf));
                }
            }
        }
        Ok(sections.text())
    }
}

const SECRET: &str = "it is a secret";

fn leaf_value(table: &Table, leaf: &Leaf) -> Result<Value, &'static str> {
    let value = typed(&leaf.value);
    if leaf.has_secret() {
        Err(SECRET)
    } else if leaf.value == Value::Empty && table.refusal(&leaf.path, &value).is_some() {
        Err("it is empty")
    } else {
        Ok(value)
    }
}

/// Writes a key with its value, or with the reason that it is left out.
fn write_line(lines: &mut String, name: &str, value: Result<Value, &str>) {
    let key = spell::key(name);
    let _ = match value {
        Ok(value) => writeln!(lines, "{key} = {}", spell::portable(&value)),
        Err(reason) => writeln!(lines, "# {key} is left out: {reason}"),
    };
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

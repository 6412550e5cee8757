//! `config diff`: what differs from the built-in defaults, as a file that reproduces it.

use std::ffi::OsString;
use std::fmt::Write as _;
use std::path::Path;

use super::{Config, value};
use crate::Error;
use crate::base::map::{TextMap, TextSet};
use crate::base::text;
use crate::definition::opt::{Access, Kind};
use crate::formats::table::{Leaf, Table, typed};
use crate::formats::{Value, spell};
use crate::merge::OptValue;

impl Config<'_> {
    pub(super) fn diff(&mut self) -> Result<String, Error> {
        let mut sections = Sections::default();
        // A key also reaches the commands below its section, which may need a key to take it back.
        let mut written = TextMap::<Vec<OsString>>::default();
        for merged in self.show_all(&[])? {
            let path = &merged.path;
            let lines = sections.of(path);
            for setting in
                merged.innermost().filter(|setting| setting.opt.access == Access::Layered)
            {
                let opt = &setting.opt;
                let Some(mut given) = setting.effective() else { continue };
                let key = |depth: usize| {
                    format!("{} {}", spell::dotted(&path[..depth]), text::fold(&opt.name))
                };
                let built_in = setting.built_in.as_ref().map(OptValue::words).unwrap_or_default();
                let inherited = (0..path.len()).rev().find_map(|depth| written.get(&key(depth)));
                let words = given.words();
                if *inherited.unwrap_or(&built_in) == words {
                    continue;
                }
                *written.entry(&key(path.len())) = words;
                if let (OptValue::Values(values), Kind::Path) = (&mut given, opt.kind) {
                    for word in values.iter_mut().flatten() {
                        if word != "-" && !word.is_empty() {
                            *word = self.layers.snapshot.locate(Path::new(word)).into();
                        }
                    }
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
                    write_line(sections.of(section), name, leaf_value(&*table, &leaf));
                }
            }
        }
        Ok(sections.text())
    }
}

const SECRET: &str = "it is a secret";

fn leaf_value(table: &dyn Table, leaf: &Leaf) -> Result<Value, &'static str> {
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
#[inline(never)]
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
    headers: TextSet,
}

impl Sections {
    #[inline(never)]
    fn of(&mut self, path: &[String]) -> &mut String {
        let header = spell::dotted(path);
        let index = self.headers.add(&header);
        if index == self.list.len() {
            self.list.push((header, String::new()));
        }
        &mut self.list[index].1
    }

    fn text(&self) -> String {
        let mut out = String::new();
        for (header, lines) in self.list.iter().filter(|(_, lines)| !lines.is_empty()) {
            let gap = if out.is_empty() { "" } else { "\n" };
            let _ = match &**header {
                "" => write!(out, "{gap}{lines}"),
                _ => write!(out, "{gap}[{header}]\n{lines}"),
            };
        }
        out
    }
}

//! `config diff`: what differs from the built-in defaults, as a file that reproduces it.

use std::fmt::Write as _;
use std::path::Path;

use super::Config;
use super::sections::Sections;
use crate::Error;
use crate::base::map::TextMap;
use crate::base::text;
use crate::definition::field::Within;
use crate::definition::opt::{Access, Kind};
use crate::merge::data;

use crate::formats::{Value, spell};
use crate::merge::{OptValue, validate};

impl Config<'_> {
    pub(super) fn diff(&mut self) -> Result<String, Error> {
        let mut sections = Sections::default();
        // A key also reaches the commands below its section, which may need a key to take it back.
        let mut written = TextMap::<Option<OptValue>>::default();
        // The text that the program carries counts as its defaults.
        let mut carried = TextMap::<Option<OptValue>>::default();
        for merged in self.built_in()? {
            for setting in merged.innermost() {
                if let Some(given) = setting.explicit() {
                    *carried.entry(&setting.opt.key_at(&merged.path, merged.path.len())) =
                        Some(given);
                }
            }
        }
        for merged in self.show_all(&[])? {
            let path = &merged.path;
            sections.of(path);
            for setting in
                merged.innermost().filter(|setting| setting.opt.access == Access::Layered)
            {
                let opt = &setting.opt;
                let Some(mut given) = setting.effective() else { continue };
                let mut section = [path.clone(), opt.parts()].concat();
                match opt.as_field() {
                    // A list is written whole.
                    Some(field) if field.within == Within::Item || !setting.is_given() => continue,
                    Some(field) if field.is_table() => {
                        sections.of(&section).lines.push_str("# no keys\n");
                        continue;
                    }
                    _ => {}
                }
                let key = |depth: usize| {
                    format!("{} {}", spell::dotted(&path[..depth]), text::fold(&opt.name))
                };
                let built_in =
                    carried.get(&opt.key_at(path, path.len())).unwrap_or(&setting.built_in);
                let inherited = (0..path.len()).rev().find_map(|depth| written.get(&key(depth)));
                if given.has_words_of(inherited.unwrap_or(built_in).as_ref()) {
                    continue;
                }
                if opt.as_field().is_none() || opt.parts().len() == 1 {
                    *written.entry(&key(path.len())) = Some(given.clone());
                }
                if let (OptValue::Values(values), Kind::Path) = (&mut given, opt.kind) {
                    for word in values.iter_mut().flatten() {
                        if word != "-" && !word.is_empty() {
                            *word = self.layers.snapshot.locate(Path::new(word)).into();
                        }
                    }
                }
                let is_unwritable = given == OptValue::Data(Value::Empty)
                    && validate::check(opt, &OptValue::Data(Value::Text(String::new())), None)
                        .is_err();
                let value =
                    if is_unwritable { Err("it is empty") } else { data::for_file(opt, &given) };
                let name = section.pop().unwrap_or_default();
                write_line(&mut sections.of(&section).lines, &name, value);
            }
        }
        Ok(sections.text())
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

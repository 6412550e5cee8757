//! `config init`: a template in which every setting is a comment. It is valid as TOML and as INI.

use std::fmt::Write as _;

use super::sections::Sections;
use super::{Config, declared, help_of, value};
use crate::Error;
use crate::base::text;
use crate::definition::field::{Field, Holds, Within};
use crate::definition::key::Segment;
use crate::definition::opt::Shape;
use crate::formats::spell;
use crate::merge::MergedOpt;

impl Config<'_> {
    pub(super) fn init(&mut self) -> Result<String, Error> {
        let mut sections = Sections::default();
        let title =
            format!("Settings for {}. Remove the # before a key to set it.", self.program.name);
        comment(&mut sections.of(&[]).lines, &title);
        for merged in &self.built_in()? {
            if let Some(about) =
                self.program.command(&merged.path).get_about().filter(|_| !merged.path.is_empty())
            {
                comment(&mut sections.of(&merged.path).above, &about.to_string());
            }
            let is_shown = |setting: &&MergedOpt| {
                // The program's own entries and items are no example of the user's.
                let is_instance =
                    |field: &Field| field.within >= Within::Entry && !field.path.is_pattern();
                !setting.opt.arg.is_hide_set()
                    && setting.opt.marks.deprecated.is_none()
                    && !setting.opt.as_field().is_some_and(is_instance)
            };
            for setting in declared(merged).filter(is_shown) {
                let mut path = [merged.path.clone(), setting.opt.parts()].concat();
                match setting.opt.as_field().filter(|field| field.holds != Holds::Value) {
                    Some(field) => add_table(&mut sections, setting, field),
                    None => {
                        let key = path.pop().unwrap_or_default();
                        add_setting(&mut sections.of(&path).lines, &key, setting);
                    }
                }
            }
        }
        Ok(sections.text())
    }
}

/// Adds the header of a struct or a map. A header that would itself choose something, such as a
/// variant, is written as a comment.
fn add_table(sections: &mut Sections, setting: &MergedOpt, field: &Field) {
    let item = field.path.then(Segment::AnyItem);
    let section = sections.of(&if field.is_table() { &field.path } else { &item }.names());
    if section.above.is_empty() {
        comment(&mut section.above, &help_of(setting));
    }
    let named = field.path.iter().filter(|part| !matches!(part, Segment::AnyItem));
    let name = named.map(|part| example(&part.name())).collect::<Vec<_>>().join(".");
    if matches!(field.path.last(), Some(Segment::AnyItem)) {
        section.header = format!("#[[{name}]]\n");
    } else if field.within != Within::Structs || !field.judge.ignores_empty_section() {
        section.header = format!("#[{name}]\n");
    }
}

fn example(part: &str) -> String {
    if part == "*" { "NAME".to_owned() } else { spell::key(part) }
}

fn add_setting(out: &mut String, key: &str, setting: &MergedOpt) {
    let opt = &setting.opt;
    out.push('\n');
    comment(out, &help_of(setting));
    let choices = crate::definition::choices(&opt.arg);
    if !choices.is_empty() {
        comment(out, &format!("One of: {}", choices.join(", ")));
    }
    let default = setting
        .built_in
        .as_ref()
        .filter(|given| !value::is_secret(opt, given))
        .and_then(|given| value::written(opt, given));
    let (key, why) = (example(key), if opt.marks.secret { "a secret" } else { "no default" });
    let _ = match default {
        Some(value) => writeln!(out, "#{key} = {}", spell::portable(&value)),
        None if opt.shape == Shape::List => writeln!(out, "#{key} = []"),
        None if opt.shape == Shape::Flag => writeln!(out, "#{key} = false  # {why}"),
        None if opt.kind.is_number() => writeln!(out, "#{key} = 0  # {why}"),
        None => writeln!(out, "#{key} = \"\"  # {why}"),
    };
}

#[inline(never)]
fn comment(out: &mut String, text: &str) {
    for line in text.lines() {
        let _ = writeln!(out, "{}", format!("# {}", text::printable(line)).trim_end());
    }
}

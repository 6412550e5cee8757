//! `config init`: a template in which every setting is a comment. It is in the format of the file
//! that `config set` would make. The one for TOML is valid as INI too.

use std::fmt::Write as _;

use super::sections::Sections;
use super::{Config, declared, help_of};
use crate::Error;
use crate::base::json::Quoted;
use crate::base::text;
use crate::definition::field::{Field, Holds, Within};
use crate::definition::key::Segment;
use crate::definition::opt::Shape;
use crate::formats::{FileFormat, Value, spell};
use crate::layers::Trust;
use crate::merge::data;
use crate::merge::{Merged, MergedOpt};

impl Config<'_> {
    pub(super) fn init(&mut self) -> Result<String, Error> {
        let file = self.file_of(Trust::User).or_else(|_| self.file_of(Trust::Project));
        let usual = |_| self.program.usual_format();
        self.template(file.map_or_else(usual, |file| FileFormat::of(&file.path)))
    }

    pub(super) fn template(&mut self, format: Option<FileFormat>) -> Result<String, Error> {
        let all = self.built_in()?;
        let mark = if format == Some(FileFormat::Json) { "//" } else { "#" };
        let title = format!(
            "Settings for {}. Remove the {mark} before a key to set it.",
            self.program.name
        );
        Ok(match format {
            Some(FileFormat::Yaml) => {
                format!("# {}\n{}", text::printable(&title), nested(&all, false))
            }
            Some(FileFormat::Json) => {
                format!("// {}\n{{{}}}\n", text::printable(&title), nested(&all, true))
            }
            _ => self.sections(&all, &title),
        })
    }

    fn sections(&self, all: &[Merged], title: &str) -> String {
        let mut sections = Sections::default();
        comment(&mut sections.of(&[]).lines, "#", title);
        for merged in all {
            if let Some(about) =
                self.program.command(&merged.path).get_about().filter(|_| !merged.path.is_empty())
            {
                comment(&mut sections.of(&merged.path).above, "#", &about.to_string());
            }
            for setting in shown(merged) {
                let mut path = [merged.path.clone(), setting.opt.parts()].concat();
                match setting.opt.as_field().filter(|field| field.holds != Holds::Value) {
                    Some(field) => add_table(&mut sections, setting, field),
                    None => {
                        let (key, (value, note)) =
                            (example(&path.pop().unwrap_or_default()), default_of(setting));
                        let lines = &mut sections.of(&path).lines;
                        describe(lines, "#", setting);
                        let note = note.map(|note| format!("  # {note}")).unwrap_or_default();
                        let _ = writeln!(lines, "#{key} = {}{note}", spell::portable(&value));
                    }
                }
            }
        }
        sections.text()
    }
}

fn shown(merged: &Merged) -> impl Iterator<Item = &MergedOpt> {
    // The program's own entries and items are no example of the user's.
    let is_instance = |field: &Field| field.within >= Within::Entry && !field.path.is_pattern();
    declared(merged).filter(move |MergedOpt { opt, .. }| {
        !opt.arg.is_hide_set()
            && opt.marks.deprecated.is_none()
            && !opt.marks.argv_only
            && !opt.as_field().is_some_and(is_instance)
    })
}

/// Adds the header of a struct or a map. A header that would itself change something is written as
/// a comment: it may choose a variant, or empty a map's defaults.
fn add_table(sections: &mut Sections, setting: &MergedOpt, field: &Field) {
    let item = field.path.then(Segment::AnyItem);
    let section = sections.of(&if field.is_table() { &field.path } else { &item }.names());
    if section.above.is_empty() {
        comment(&mut section.above, "#", &help_of(setting));
    }
    let named = field.path.iter().filter(|part| !matches!(part, Segment::AnyItem));
    let name = named.map(|part| example(&part.name())).collect::<Vec<_>>().join(".");
    if matches!(field.path.last(), Some(Segment::AnyItem)) {
        section.header = format!("#[[{name}]]\n");
    } else if field.within != Within::Structs
        || field.holds == (Holds::Table { is_open: true })
        || !field.judge.ignores_empty_section()
    {
        section.header = format!("#[{name}]\n");
    }
}

/// The lines of a template for YAML or JSON, in which the tables are comments too.
fn nested(all: &[Merged], is_json: bool) -> String {
    let mut keys: Vec<(Vec<Segment>, &MergedOpt)> = Vec::new();
    for merged in all {
        for setting in shown(merged)
            .filter(|own| own.opt.as_field().is_none_or(|field| field.holds == Holds::Value))
        {
            let names = [merged.path.clone(), setting.opt.parts()].concat().into_iter();
            let own = setting.opt.as_field().map(|field| field.path.to_vec());
            keys.push((
                own.unwrap_or_else(|| names.map(|name| Segment::Field(name.into())).collect()),
                setting,
            ));
        }
    }
    let mut out = String::new();
    add_nested(
        &mut out,
        &keys.iter().map(|(path, setting)| (&path[..], *setting)).collect::<Vec<_>>(),
        0,
        is_json,
    );
    out
}

/// Adds the lines for `keys`, which are all in one table, `depth` levels down.
fn add_nested(out: &mut String, keys: &[(&[Segment], &MergedOpt)], depth: usize, is_json: bool) {
    let start = format!("{}{}", if is_json { "//" } else { "#" }, "  ".repeat(depth));
    let (mut later, comma) = (keys.to_vec(), if is_json { "," } else { "" });
    while let Some(&([first, ..], setting)) = later.first() {
        let (own, others): (Vec<_>, Vec<_>) =
            later.iter().copied().partition(|(path, _)| path.first() == Some(first));
        let inside: Vec<_> = own
            .iter()
            .map(|(path, setting)| (&path[1..], *setting))
            .filter(|(path, _)| !path.is_empty())
            .collect();
        let key = match (first, example(&first.name())) {
            (Segment::AnyItem, _) => if is_json { "" } else { "-" }.to_owned(),
            (_, key) if is_json && !key.starts_with('"') => format!("{}:", Quoted(&key)),
            (_, key) => format!("{key}:"),
        };
        if inside.is_empty() {
            describe(out, &format!("{start}{}", if is_json { "//" } else { "#" }), setting);
            let written = match default_of(setting).0 {
                Value::Text(word) if !is_json => spell::yaml_text(&word),
                value => data::json_of(&value).to_string(),
            };
            let _ = writeln!(out, "{start}{key} {written}{comma}");
        } else {
            let [open, close] = if matches!(inside[0].0[0], Segment::AnyItem) {
                [" [", "],"]
            } else {
                [" {", "},"]
            };
            let _ = writeln!(out, "\n{start}{key}{}", if is_json { open } else { "" });
            add_nested(out, &inside, depth + 1, is_json);
            out.extend(is_json.then(|| format!("{start}{close}\n")));
        }
        later = others;
    }
}

fn example(part: &str) -> String {
    if part == "*" { "NAME".to_owned() } else { spell::key(part) }
}

/// Adds the comments that stand above a setting's key.
fn describe(out: &mut String, mark: &str, setting: &MergedOpt) {
    out.push('\n');
    comment(out, mark, &help_of(setting));
    let choices = crate::definition::choices(&setting.opt.arg);
    if !choices.is_empty() {
        comment(out, mark, &format!("One of: {}", choices.join(", ")));
    }
}

/// The value to show for a setting, and why it is not its default, if it is not.
fn default_of(setting: &MergedOpt) -> (Value, Option<&'static str>) {
    let opt = &setting.opt;
    let why = Some(if opt.marks.secret { "a secret" } else { "no default" });
    match setting.effective().and_then(|given| data::for_file(opt, &given).ok()) {
        Some(value) => (value, None),
        None if opt.shape == Shape::List => (Value::List(Vec::new()), None),
        None if opt.shape == Shape::Flag => (Value::Number("false".to_owned()), why),
        None if opt.kind.is_number() => (Value::Number("0".to_owned()), why),
        None => (Value::Text(String::new()), why),
    }
}

fn comment(out: &mut String, mark: &str, text: &str) {
    for line in text.lines() {
        let _ = writeln!(out, "{}", format!("{mark} {}", text::printable(line)).trim_end());
    }
}

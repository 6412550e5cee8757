//! `config explain`: every layer's word on one setting, highest first.

use std::fmt::Write as _;

use super::{Config, help_of};
use crate::Error;
use crate::base::columns::{self, Row, row};
use crate::base::error::Diagnostics;
use crate::base::styled::painted;
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::{Access, Opt};
use crate::layers::variables::Variables;
use crate::layers::{Contents, Layer};
use crate::merge::candidate::Candidate;
use crate::merge::{MergedOpt, Reader, validate};

impl Config<'_> {
    pub(super) fn explain(&mut self, name: &str) -> Result<String, Error> {
        if let Some(key) = self.own_key(name) {
            return Ok(self.explain_own(key));
        }
        let mut parts = Vec::new();
        for (path, opt) in &self.key(name)?.not_a_table()?.targets {
            let setting = self.setting(path, opt);
            parts.push(self.explanation(path, &setting));
            let Some(field) = opt.as_field() else { continue };
            for command in self.program.open_all(&[])?.iter().filter(|path| !path.is_empty()) {
                if self.fields_set_by_variables(command).contains(&field.path) {
                    let (setting, name) = (self.setting(command, opt), command.join(" "));
                    parts.push(format!("In `{name}`, {}", self.explanation(command, &setting)));
                }
            }
        }
        Ok(parts.join("\n"))
    }

    fn explanation(&self, path: &[String], setting: &MergedOpt) -> String {
        let (opt, styles) = (&setting.opt, self.program.root().get_styles());
        let snapshot = self.layers.snapshot;
        let mut out = painted(&opt.key_at(path, path.len()), styles.get_literal());
        let _ = match setting.effective() {
            Some(given) => writeln!(out, " = {}", given.show_at_home(opt, snapshot)),
            None => writeln!(out, " is not set"),
        };
        let help = help_of(setting);
        if !help.is_empty() {
            out += &self.paragraph(&text::printable(text::first_line(&help)));
        }
        let mut rows = self.rows(path, setting);
        for row in rows.iter_mut().filter(|row| row[0].starts_with('*')) {
            row.iter_mut().for_each(|cell| *cell = painted(cell, styles.get_valid()));
        }
        let _ = write!(out, "\n{}", columns::aligned(&rows, snapshot.listing_columns()));
        if let Some(variable) = setting.configured().and_then(|winner| winner.hides.as_ref()) {
            let choice = self.program.variable("config-precedence");
            out += "\n";
            out += &self.paragraph(&format!(
                "A file hides {variable}. To let variables win, set {choice}=env-first."
            ));
        }
        out
    }

    /// Breaks `text` between words to fit the terminal, and ends the line.
    fn paragraph(&self, text: &str) -> String {
        columns::aligned(&[row(text, "", "")], self.layers.snapshot.listing_columns())
    }

    /// The rows of an explanation: one for the command line, one for each place of each layer, and
    /// one for the default.
    fn rows(&self, path: &[String], setting: &MergedOpt) -> Vec<Row> {
        let opt = &setting.opt;
        let sets_it = |other: &Opt| {
            other.fields().any(|field| opt.as_field().is_some_and(|own| own.path == field.path))
        };
        let mut options = crate::definition::opt::opts(self.program, path);
        options.retain(sets_it);
        options.extend(opt.as_field().is_none().then(|| opt.clone()));
        let mut rows: Vec<Row> = options
            .iter()
            .map(|option| row(&format!("  {}", option.spelling()), "", "not typed"))
            .collect();
        for (number, layer) in self.layers.all.iter().enumerate() {
            let add = |rows: &mut Vec<Row>, is_place: &dyn Fn(&String) -> bool| {
                for group in setting.all_groups() {
                    if group[0].priority.layer == number && is_place(&group[0].origin().place()) {
                        rows.push(self.value_row(setting, group));
                    }
                }
            };
            let places = places_in(layer, self.program, path, opt);
            for place in &places {
                let count = rows.len();
                add(&mut rows, &|other| other == place);
                if rows.len() == count {
                    rows.push(row(
                        &format!("  {}", text::path(&self.layers.snapshot.shorten(place.as_ref()))),
                        "",
                        "not set",
                    ));
                }
            }
            add(&mut rows, &|other| !places.contains(other));
        }
        rows.push(match (&setting.built_in, setting.configured()) {
            (Some(given), None) => row("* default", &given.show(opt), "used"),
            (Some(given), Some(_)) => row("  default", &given.show(opt), "hidden"),
            (None, _) => row("  default", "", "not set"),
        });
        rows
    }

    fn value_row(&self, setting: &MergedOpt, group: &[Candidate]) -> Row {
        let opt = &setting.opt;
        let read = Reader {
            opt,
            snapshot: self.layers.snapshot,
            diagnostics: &mut Diagnostics::default(),
        }
        .read(group);
        let (value, origin) = match &read {
            Ok(Some((given, origin))) => {
                (given.show_at_home(opt, self.layers.snapshot), origin.clone())
            }
            _ => (String::new(), group[0].origin()),
        };
        let won = setting
            .winner
            .as_ref()
            .is_some_and(|winner| winner.parts.iter().any(|(_, part)| *part == origin));
        let note = match (&read, &group[0].barred, &setting.dropped) {
            (_, Some(reason), _) => &format!("ignored: {reason}"),
            (Err(_), ..) => "invalid",
            (Ok(None), ..) => "empty, so not set",
            (_, _, Some(reason)) if won => &reason.to_string(),
            (Ok(Some((given, _))), ..) if won && validate::check(opt, given, None).is_err() => {
                "used, but invalid"
            }
            _ if won => "used",
            _ => "hidden",
        };
        let mark = if won && setting.dropped.is_none() { "*" } else { " " };
        row(&format!("{mark} {}", origin.at_home(self.layers.snapshot)), &value, note)
    }
}

/// Where `layer` would have a value for `opt`, most specific first.
fn places_in(layer: &Layer, program: &Program, path: &[String], opt: &Opt) -> Vec<String> {
    match &layer.contents {
        Contents::Keys(part) if part.is_top_level => vec![text::path(&part.file.label)],
        Contents::Variables(Variables::InFile(file)) => vec![text::path(&file.label)],
        Contents::Variables(Variables::Environment) => {
            let mut names = opt.variables(program, path);
            let has_own = opt.arg.get_env().is_some() || opt.access != Access::Layered;
            if has_own && let Some(own) = opt.variable(program, path) {
                names.retain(|name| *name != own);
                names.insert(0, own);
            }
            names
        }
        _ => Vec::new(),
    }
}

//! `config list` and `--print-config`.

use std::sync::Arc;

use clap::ArgMatches;
use clap::builder::Styles;

use super::{Config, value};
use crate::Error;
use crate::answers::Answer;
use crate::base::error::Diagnostics;
use crate::base::json::Json;
use crate::base::styled::painted;
use crate::base::{columns, text};
use crate::definition::Program;
use crate::definition::opt::Access;
use crate::formats::table::{Leaf, Table};
use crate::layers::{Layers, Reserved};
use crate::merge::{Merged, MergedOpt, Purpose, unknown};
use crate::sniff::Route;

/// The names in a verb's `COMMAND` words.
pub(super) fn parts_of(matches: &ArgMatches) -> Vec<&str> {
    let mut parts = Vec::new();
    for word in matches.get_many::<String>("command").unwrap_or_default() {
        parts.extend(word.split(['.', ' ']));
    }
    parts
}

impl Config<'_> {
    pub(super) fn named_command(&mut self, parts: &[&str]) -> Result<Vec<String>, Error> {
        let path = self.commands_in(parts)?;
        let Some(unknown) = parts.get(path.len()) else { return Ok(path) };
        let suggestion = text::suggestion(unknown, self.program.children(&path));
        Err(Error::usage(format_args!("unknown command '{}'{suggestion}", text::brief(unknown))))
    }
    pub(super) fn list(&mut self, matches: &ArgMatches) -> Result<String, Error> {
        let parts = parts_of(matches);
        let (json, with_expert) = (matches.get_flag("json"), matches.get_flag("all"));
        let styles = &self.program.root().get_styles().clone();
        if let Some(key) = self.table_key(&parts.join(".")) {
            return Ok(table(Vec::new(), &key.leaves(), json, with_expert, styles));
        }
        if matches!(parts[..], [only] if Reserved::of(self.program).is_ours(&[only])) {
            let mut leaves = self.own_keys();
            leaves.retain(|leaf| text::same(&leaf.path[0], parts[0]));
            return Ok(table(Vec::new(), &leaves, json, with_expert, styles));
        }
        let path = self.named_command(&parts)?;
        let all = self.show_all(&path)?;
        unknown::on_path(self.program, self.layers, &path, self.diagnostics);
        let mut rows = Vec::new();
        for merged in &all {
            let depth = merged.path.len();
            let parent =
                all.iter().find(|parent| depth > 0 && parent.path == merged.path[..depth - 1]);
            for setting in merged.innermost() {
                // A global option is listed again for a command that has a value of its own for it.
                let above = parent
                    .and_then(|parent| parent.setting(setting.opt.arg.get_id()))
                    .filter(|_| setting.opt.home < depth);
                if above.is_none_or(|above| above.origin() != setting.origin()) {
                    rows.push((setting.opt.key_at(&merged.path, depth), setting));
                }
            }
        }
        let mut leaves = Vec::new();
        if path.is_empty() {
            leaves = leaves_of(&self.tables(), self.diagnostics);
            leaves.append(&mut self.own_keys());
        }
        Ok(table(rows, &leaves, json, with_expert, styles))
    }
}

/// What a run of this very line would get.
pub(crate) fn print(
    program: &mut Program,
    route: &Route,
    json: bool,
    all: bool,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Answer {
    unknown::on_path(program, layers, &route.path, diagnostics);
    let merged: Merged = layers.merge(program, route, &[], Purpose::Show, diagnostics);
    diagnostics.errors.append(&mut merged.invalid_values());
    let rows =
        merged.settings.iter().map(|setting| (setting.opt.key(&route.path), setting)).collect();
    let leaves = leaves_of(&layers.tables(program, diagnostics), diagnostics);
    Answer::painted(table(rows, &leaves, json, all, program.root().get_styles()), program.root())
}

fn leaves_of(tables: &[Arc<dyn Table>], diagnostics: &mut Diagnostics) -> Vec<Leaf> {
    let mut leaves = Vec::new();
    for table in tables {
        diagnostics.errors.append(&mut table.faults());
        leaves.append(&mut table.leaves());
    }
    leaves
}

fn table(
    mut rows: Vec<(String, &MergedOpt)>,
    leaves: &[Leaf],
    json: bool,
    all: bool,
    styles: &Styles,
) -> String {
    rows.retain(|(_, setting)| {
        let opt = &setting.opt;
        let is_shown = all || !opt.marks.expert && !opt.arg.is_hide_set();
        is_shown && (opt.access == Access::Layered || setting.is_given())
    });
    if json { as_json(&rows, leaves) } else { as_columns(&rows, leaves, styles) }
}

fn as_json(settings: &[(String, &MergedOpt)], leaves: &[Leaf]) -> String {
    let (mut values, mut origins) = (Json::OBJECT, Json::OBJECT);
    for (key, setting) in settings {
        values.add(
            key,
            value::json(&setting.opt, setting.effective().as_ref(), value::Secrets::Masked),
        );
        origins.add(key, setting.origin().to_json());
    }
    for leaf in leaves {
        values.add(&leaf.key(), leaf.json());
        origins.add(&leaf.key(), leaf.origin.to_json());
    }
    format!("{}\n", Json::OBJECT.with("values", values).with("origins", origins))
}

fn as_columns(settings: &[(String, &MergedOpt)], leaves: &[Leaf], styles: &Styles) -> String {
    let mut rows = vec![columns::row("KEY", "VALUE", "ORIGIN")];
    for (key, setting) in settings {
        let key = text::printable(key);
        rows.push(match setting.effective() {
            Some(given) => {
                columns::row(&key, &given.show(&setting.opt), &setting.origin().to_string())
            }
            None => columns::row(&key, "", "unset"),
        });
    }
    for leaf in leaves {
        rows.push(columns::row(&leaf.key(), &leaf.show(), &leaf.origin.to_string()));
    }
    rows[0].iter_mut().for_each(|name| *name = painted(name, styles.get_header()));
    for [key, value, origin] in &mut rows[1..] {
        *key = painted(key, styles.get_literal());
        if !matches!(&**origin, "default" | "unset") {
            *value = painted(value, styles.get_valid());
        }
    }
    columns::aligned(&rows)
}

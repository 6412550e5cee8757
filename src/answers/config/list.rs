//! `config list` and `--print-config`.

use std::sync::Arc;

use clap::ArgMatches;
use clap::builder::Styles;

use super::{Config, value};
use crate::answers::Answer;
use crate::base::error::Diagnostics;
use crate::base::json::Json;
use crate::base::styled::painted;
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::Access;
use crate::formats::table::{Leaf, Table};
use crate::layers::{Layers, Reserved};
use crate::merge::{Merged, MergedOpt, Purpose, unknown};
use crate::sniff::Route;
use crate::{Error, Origin};

/// The names in a verb's `COMMAND` words.
pub(super) fn parts_of(matches: &ArgMatches) -> Vec<&str> {
    let words = matches.get_many::<String>("command").into_iter().flatten();
    words.flat_map(|name| name.split(['.', ' '])).collect()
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
            let leaves: Vec<Leaf> = self
                .own_keys()
                .into_iter()
                .filter(|leaf| text::same(&leaf.path[0], parts[0]))
                .collect();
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
        let tables = if path.is_empty() { self.tables() } else { Vec::new() };
        let mut leaves = leaves(&tables, self.diagnostics);
        leaves.extend(path.is_empty().then(|| self.own_keys()).into_iter().flatten());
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
    diagnostics.errors.extend(merged.invalid_values());
    let rows =
        merged.settings.iter().map(|setting| (setting.opt.key(&route.path), setting)).collect();
    let leaves = leaves(&layers.tables(program, diagnostics), diagnostics);
    Answer::painted(table(rows, &leaves, json, all, program.root().get_styles()), program.root())
}

fn leaves(tables: &[Arc<dyn Table>], diagnostics: &mut Diagnostics) -> Vec<Leaf> {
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
    rows.retain(|(_, MergedOpt { opt, .. })| all || !opt.marks.expert && !opt.arg.is_hide_set());
    rows.retain(|(_, setting)| {
        setting.opt.access == Access::Layered || setting.origin() != Origin::Default
    });
    if json {
        let values = rows.iter().map(|(key, setting)| {
            (
                key.clone(),
                value::json(&setting.opt, setting.effective().as_ref(), value::Secrets::Masked),
            )
        });
        let values = values.chain(leaves.iter().map(|leaf| (leaf.key(), leaf.json())));
        let origins = rows.iter().map(|(key, setting)| (key.clone(), setting.origin().to_json()));
        let origins = origins.chain(leaves.iter().map(|leaf| (leaf.key(), leaf.origin.to_json())));
        return format!(
            "{}\n",
            Json::object([("values", Json::object(values)), ("origins", Json::object(origins))])
        );
    }
    let row = |(key, setting): &(String, &MergedOpt)| {
        let origin = setting
            .effective()
            .map_or_else(|| "unset".to_owned(), |_| setting.origin().to_string());
        vec![
            text::printable(key),
            setting.effective().map(|given| given.show(&setting.opt)).unwrap_or_default(),
            origin,
        ]
    };
    let heading =
        ["KEY", "VALUE", "ORIGIN"].map(|name| painted(name, styles.get_header())).to_vec();
    let leaves = leaves.iter().map(|leaf| vec![leaf.key(), leaf.show(), leaf.origin.to_string()]);
    let paint = |mut row: Vec<String>| {
        row[0] = painted(&row[0], styles.get_literal());
        if !matches!(&*row[2], "default" | "unset") {
            row[1] = painted(&row[1], styles.get_valid());
        }
        row
    };
    let rows = rows.iter().map(row).chain(leaves).map(paint);
    text::columns(&std::iter::once(heading).chain(rows).collect::<Vec<_>>())
}

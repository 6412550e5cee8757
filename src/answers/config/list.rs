//! `config list` and `--print-config`.

use clap::ArgMatches;
use clap::builder::Styles;

use super::own_keys::Leaf;
use super::{Config, add_fields};
use crate::answers::Answer;
use crate::base::error::Diagnostics;
use crate::base::json::Json;
use crate::base::styled::painted;
use crate::base::{columns, text};
use crate::definition::Program;
use crate::definition::field::{Holds, Within};
use crate::definition::opt::Access;
use crate::formats::spell;
use crate::layers::{Layers, Reserved};
use crate::merge::data;
use crate::merge::{Merged, MergedOpt, Purpose, unknown};
use crate::sniff::Route;
use crate::{Error, Snapshot};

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
        let styles = &self.program.root().get_styles().clone();
        let listing = Listing {
            json: matches.get_flag("json"),
            all: matches.get_flag("all"),
            styles,
            snapshot: self.layers.snapshot,
        };
        let typed = matches
            .get_many::<String>("command")
            .unwrap_or_default()
            .cloned()
            .collect::<Vec<_>>()
            .join(".");
        // A table may have the name of a command, and then the settings of both are listed.
        let is_command = self.commands_in(&parts).is_ok_and(|path| path.len() == parts.len());
        let table_key =
            self.field(&typed).filter(|opt| !is_command || self.program.has_field(&opt.parts()[0]));
        let mut root = Merged::empty(&[]);
        if let Some(table_key) = &table_key {
            let start = table_key.parts();
            root = self.show(&[]);
            add_fields(&mut root, self.program, self.layers, self.diagnostics);
            root.settings.retain(|setting| {
                setting
                    .opt
                    .keyed_field()
                    .is_some_and(|field| field.path.names().starts_with(&start))
            });
        }
        let mut rows: Vec<_> =
            root.settings.iter().map(|setting| (setting.opt.name.clone(), setting)).collect();
        if table_key.is_some() && !is_command {
            return Ok(listing.of(rows, &[]));
        }
        if matches!(parts[..], [only] if Reserved::of(self.program).is_ours(&[only])) {
            let mut leaves = self.own_keys();
            leaves.retain(|leaf| text::eq_option_name(&leaf.path[0], parts[0]));
            return Ok(listing.of(Vec::new(), &leaves));
        }
        let path = self.named_command(&parts)?;
        let all = self.show_all(&path)?;
        unknown::on_path(self.program, self.layers, &path, self.diagnostics);
        for merged in &all {
            let depth = merged.path.len();
            let parent =
                all.iter().find(|parent| depth > 0 && parent.path == merged.path[..depth - 1]);
            for setting in merged.innermost() {
                // A global option is listed again for a command that has a value of its own for it.
                let above = parent
                    .and_then(|parent| parent.setting(setting.opt.arg.get_id()))
                    .filter(|_| setting.opt.home < depth);
                // An option that is one setting with a field is listed once, as that field.
                let is_its_field = |row: &&MergedOpt| {
                    row.opt
                        .keyed_field()
                        .zip(setting.opt.keyed_field())
                        .is_some_and(|(a, b)| a.path == b.path)
                };
                let has_field_above = depth > 0 && path.is_empty() && setting.opt.field.is_some();
                let above = above.or_else(|| {
                    all[0].settings.iter().filter(|_| has_field_above).find(is_its_field)
                });
                let is_listed = root.settings.iter().any(|row| is_its_field(&row));
                if !is_listed && above.is_none_or(|above| above.origin() != setting.origin()) {
                    rows.push((setting.opt.key_at(&merged.path, depth), setting));
                }
            }
        }
        let leaves = if path.is_empty() { self.own_keys() } else { Vec::new() };
        Ok(listing.of(rows, &leaves))
    }
}

/// Answers `--print-config` with what a run of this very line would get.
pub(crate) fn print(
    program: &mut Program,
    route: &Route,
    json: bool,
    all: bool,
    layers: &Layers<'_>,
    diagnostics: &mut Diagnostics,
) -> Answer {
    unknown::on_path(program, layers, &route.path, diagnostics);
    let mut merged: Merged = Merged::of(program, layers, route, &[], Purpose::Show, diagnostics);
    diagnostics.errors.append(&mut merged.invalid_values());
    add_fields(&mut merged, program, layers, diagnostics);
    let rows =
        merged.settings.iter().map(|setting| (setting.opt.key(&route.path), setting)).collect();
    let listing =
        Listing { json, all, styles: program.root().get_styles(), snapshot: layers.snapshot };
    Answer::painted(listing.of(rows, &[]), program.root())
}

/// Whether a field has a row. JSON has each list whole, and the columns have its items.
fn is_listed(setting: &MergedOpt, json: bool, all: bool) -> bool {
    let Some(field) = setting.opt.as_field() else { return true };
    let value = setting.effective();
    match &field.holds {
        _ if json && field.within == Within::Item => false,
        Holds::Table { .. } => value.is_some(),
        Holds::Items { .. } if !json && value.as_ref().is_some_and(|list| list.is_present()) => {
            false
        }
        _ => all || value.is_some() || field.within == Within::Structs,
    }
}

/// How the settings are to be listed.
#[derive(Clone, Copy)]
struct Listing<'a> {
    json: bool,
    /// Whether expert and hidden settings are listed too.
    all: bool,
    styles: &'a Styles,
    snapshot: &'a Snapshot,
}

impl Listing<'_> {
    fn of(self, mut rows: Vec<(String, &MergedOpt)>, leaves: &[Leaf]) -> String {
        let Self { json, all, styles, snapshot } = self;
        rows.retain(|(_, setting)| {
            let opt = &setting.opt;
            let is_shown = all || !opt.marks.expert && !opt.arg.is_hide_set();
            is_shown
                && (opt.access == Access::Layered
                    || setting.is_given() && opt.fields().next().is_none())
                && is_listed(setting, json, all)
        });
        if json { as_json(&rows, leaves) } else { as_columns(&rows, leaves, styles, snapshot) }
    }
}

fn as_json(settings: &[(String, &MergedOpt)], leaves: &[Leaf]) -> String {
    let (mut values, mut origins) = (Json::OBJECT, Json::OBJECT);
    for (key, setting) in settings {
        values.add(key, data::json(&setting.opt, setting.effective().as_ref()));
        origins.add(key, setting.origin().to_json());
    }
    for leaf in leaves {
        values.add(&spell::dotted(&leaf.path), data::json_of(&leaf.masked()));
        origins.add(&spell::dotted(&leaf.path), leaf.origin.to_json());
    }
    format!("{}\n", Json::OBJECT.with("values", values).with("origins", origins))
}

fn as_columns(
    settings: &[(String, &MergedOpt)],
    leaves: &[Leaf],
    styles: &Styles,
    snapshot: &Snapshot,
) -> String {
    let mut rows = vec![columns::row("KEY", "VALUE", "ORIGIN")];
    for (key, setting) in settings {
        let key = text::printable(key);
        rows.push(match setting.effective() {
            Some(given) => columns::row(
                &key,
                &given.show_at_home(&setting.opt, snapshot),
                &setting.origin().at_home(snapshot),
            ),
            None => columns::row(&key, "", "unset"),
        });
    }
    for leaf in leaves {
        rows.push(columns::row(
            &spell::dotted(&leaf.path),
            &leaf.show(),
            &leaf.origin.at_home(snapshot),
        ));
    }
    rows[0].iter_mut().for_each(|name| *name = painted(name, styles.get_header()));
    for [key, value, origin] in &mut rows[1..] {
        *key = painted(key, styles.get_literal());
        if !matches!(&**origin, "default" | "unset") {
            *value = painted(value, styles.get_valid());
        }
    }
    columns::aligned(&rows, snapshot.listing_columns())
}

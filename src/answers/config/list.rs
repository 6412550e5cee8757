//! `config list` and `--print-config`.

use clap::ArgMatches;

use super::{Config, value};
use crate::base::error::Findings;
use crate::base::json::Json;
use crate::base::text;
use crate::definition::Program;
use crate::definition::slot::Access;
use crate::merge::table::{Leaf, Table};
use crate::merge::{Ground, Purpose, Resolution, State, unknown};
use crate::sniff::Route;
use crate::{Error, Origin};

impl Config<'_> {
    pub(super) fn list(&mut self, matches: &ArgMatches) -> Result<String, Error> {
        let parts: Vec<&str> = matches
            .get_many::<String>("command")
            .into_iter()
            .flatten()
            .flat_map(|name| name.split(['.', ' ']))
            .collect();
        let (json, with_expert) = (matches.get_flag("json"), matches.get_flag("all"));
        if let Some(key) = self.table_key(&parts.join(".")) {
            return Ok(table(Vec::new(), &key.leaves(), json, with_expert));
        }
        let path = self.commands_in(&parts)?;
        if let Some(unknown) = parts.get(path.len()) {
            return Err(Error::usage(format!(
                "unknown command '{}'{}",
                text::brief(unknown),
                text::suggestion(unknown, self.program.children(&path))
            )));
        }
        let all = self.show_all(&path)?;
        unknown::on_path(
            self.program,
            self.ground.layers,
            &path,
            self.ground.snapshot,
            self.findings,
        );
        let mut rows = Vec::new();
        for resolution in &all {
            let depth = resolution.path.len();
            let parent =
                all.iter().find(|parent| depth > 0 && parent.path == resolution.path[..depth - 1]);
            for state in resolution.innermost() {
                // A global option is listed again for a command that has a value of its own for it.
                let above = parent
                    .and_then(|parent| parent.state(state.slot.arg.get_id()))
                    .filter(|_| state.slot.home < depth);
                if above.is_none_or(|above| above.origin() != state.origin()) {
                    rows.push((state.slot.key_at(&resolution.path, depth), state));
                }
            }
        }
        let tables = if path.is_empty() { self.tables() } else { Vec::new() };
        Ok(table(rows, &leaves(&tables, self.findings), json, with_expert))
    }
}

/// What a run of this very line would get.
pub(crate) fn print(
    program: &mut Program,
    route: &Route,
    json: bool,
    all: bool,
    ground: Ground<'_>,
    findings: &mut Findings,
) -> Error {
    unknown::on_path(program, ground.layers, &route.path, ground.snapshot, findings);
    let resolution: Resolution = ground.resolve(program, route, &[], Purpose::Show, findings);
    findings.errors.extend(resolution.invalid_values());
    Error::answer(table(
        resolution.states.iter().map(|state| (state.slot.key(&route.path), state)).collect(),
        &leaves(&Table::all(program, ground.layers), findings),
        json,
        all,
    ))
}

fn leaves(tables: &[Table], findings: &mut Findings) -> Vec<Leaf> {
    findings.errors.extend(tables.iter().filter_map(Table::fault));
    tables.iter().flat_map(Table::leaves).collect()
}

fn table(mut rows: Vec<(String, &State)>, leaves: &[Leaf], json: bool, all: bool) -> String {
    rows.retain(|(_, State { slot, .. })| all || !slot.marks.expert && !slot.arg.is_hide_set());
    rows.retain(|(_, state)| {
        state.slot.access == Access::Layered || state.origin() != Origin::Default
    });
    if json {
        let values = rows.iter().map(|(key, state)| {
            (
                key.clone(),
                value::json(&state.slot, state.effective().as_ref(), value::Secrets::Masked),
            )
        });
        let values = values.chain(leaves.iter().map(|leaf| (leaf.key(), leaf.json())));
        let origins = rows.iter().map(|(key, state)| (key.clone(), state.origin().to_json()));
        let origins = origins.chain(leaves.iter().map(|leaf| (leaf.key(), leaf.origin.to_json())));
        return format!(
            "{}\n",
            Json::object([("values", Json::object(values)), ("origins", Json::object(origins))])
        );
    }
    let row = |(key, state): &(String, &State)| {
        let origin =
            state.effective().map_or_else(|| "unset".to_owned(), |_| state.origin().to_string());
        vec![
            text::printable(key),
            state.effective().map(|given| given.show(&state.slot)).unwrap_or_default(),
            origin,
        ]
    };
    let heading = ["KEY", "VALUE", "ORIGIN"].map(String::from).to_vec();
    let leaves = leaves.iter().map(|leaf| vec![leaf.key(), leaf.show(), leaf.origin.to_string()]);
    text::columns(
        &std::iter::once(heading).chain(rows.iter().map(row)).chain(leaves).collect::<Vec<_>>(),
    )
}

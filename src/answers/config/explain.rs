//! `config explain`: every layer's word on one setting, highest first.

use super::{Config, help_of};
use crate::base::error::Findings;
use crate::base::text;
use crate::definition::slot::Access;
use crate::merge::offer::{Band, Offer};
use crate::merge::{Reader, State, validate};
use crate::{Error, Origin, Precedence};

impl Config<'_> {
    pub(super) fn explain(&mut self, name: &str) -> Result<String, Error> {
        if let Some(key) = self.table_key(name) {
            return key.explain();
        }
        let mut parts = Vec::new();
        for (path, slot) in self.key(name)?.targets {
            let resolution = self.show(&path);
            parts.extend(
                resolution.state(slot.arg.get_id()).map(|state| self.explanation(&path, state)),
            );
        }
        Ok(parts.join("\n"))
    }

    fn explanation(&self, path: &[String], state: &State) -> String {
        let (slot, layers) = (&state.slot, self.ground.layers);
        let row = |mark: &str, place: String, value: &str, note: &str| {
            vec![format!("{mark} {place}"), value.to_owned(), note.to_owned()]
        };
        let unset = |place: String| row(" ", place, "", "not set");
        let groups: Vec<&[Offer]> =
            state.offers.chunk_by(|a, b| a.standing == b.standing).collect();
        let offered = |wanted: &dyn Fn(&Offer) -> bool| {
            groups
                .iter()
                .filter(|group| wanted(&group[0]))
                .map(|group| self.offer_row(state, group))
                .collect::<Vec<_>>()
        };
        let files =
            if layers.precedence == Precedence::FileFirst { Band::Upper } else { Band::Lower };

        let mut rows =
            vec![row(" ", slot.spelling(), "", "on the command line, wins over all below")];
        for band in
            [Band::HighSources, Band::Upper, Band::MiddleSources, Band::Lower, Band::LowSources]
        {
            if band == files {
                for (index, layer) in layers.files.iter().enumerate() {
                    let found = offered(&|offer| offer.standing.layer == (band, index));
                    rows.extend(
                        (found.is_empty() && layer.prefix.is_empty())
                            .then(|| unset(text::path(&layer.file.label))),
                    );
                    rows.extend(found);
                }
                continue;
            }
            let mut names: Vec<String> = Vec::new();
            if matches!(band, Band::Upper | Band::Lower) {
                names
                    .extend(slot.variable(self.program, path).filter(|_| {
                        slot.arg.get_env().is_some() || slot.access != Access::Layered
                    }));
                names.extend(
                    slot.variables(self.program, path)
                        .into_iter()
                        .filter(|name| slot.arg.get_env().is_none_or(|own| own != &**name)),
                );
            }
            for name in &names {
                let found = offered(&|offer| offer.origin == Origin::Env { name: name.clone() });
                rows.extend(found.is_empty().then(|| unset(text::printable(name))));
                rows.extend(found);
            }
            rows.extend(offered(&|offer| {
                offer.standing.layer.0 == band && !names.contains(&offer.origin.to_string())
            }));
        }
        let wins = state.configured().is_none();
        rows.push(match &state.built_in {
            Some(given) => row(
                if wins { "*" } else { " " },
                "default".into(),
                &given.show(slot),
                if wins { "used" } else { "hidden" },
            ),
            None => unset("default".into()),
        });

        let value = state
            .effective()
            .map_or_else(|| " is not set".to_owned(), |given| format!(" = {}", given.show(slot)));
        let help = help_of(state)
            .lines()
            .next()
            .map(|help| format!("{}\n", text::printable(help)))
            .unwrap_or_default();
        let hiding = state.configured().and_then(|pick| pick.hides.as_ref()).map(|variable| {
            format!(
                "\nA file hides {variable}. To let variables win, set {}=env-first.\n",
                self.program.variable("config-precedence")
            )
        });
        format!(
            "{}{value}\n{help}\n{}{}",
            slot.key_at(path, path.len()),
            text::columns(&rows),
            hiding.unwrap_or_default()
        )
    }

    fn offer_row(&self, state: &State, group: &[Offer]) -> Vec<String> {
        let slot = &state.slot;
        let read =
            Reader { slot, snapshot: self.ground.snapshot, findings: &mut Findings::default() }
                .read(group);
        let (value, origin) = match &read {
            Ok(Some((given, origin))) => (given.show(slot), origin),
            _ => (String::new(), &group[0].origin),
        };
        let picked = state
            .pick
            .as_ref()
            .is_some_and(|pick| pick.parts.iter().any(|(_, part)| part == origin));
        let note = match (&read, group[0].barred, &state.dropped) {
            (_, Some(reason), _) => format!("ignored: {reason}"),
            (Err(_), ..) => "invalid".to_owned(),
            (Ok(None), ..) => "empty, so not set".to_owned(),
            (_, _, Some(reason)) if picked => reason.to_string(),
            (Ok(Some((given, _))), ..) if picked && validate::check(slot, given, None).is_err() => {
                "used, but invalid".to_owned()
            }
            _ if picked => "used".to_owned(),
            _ => "hidden".to_owned(),
        };
        vec![
            format!("{} {origin}", if picked && state.dropped.is_none() { "*" } else { " " }),
            value,
            note,
        ]
    }
}

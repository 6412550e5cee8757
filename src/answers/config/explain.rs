//! `config explain`: every layer's word on one setting, highest first.

use super::{Config, help_of};
use crate::Error;
use crate::base::error::Diagnostics;
use crate::base::styled::painted;
use crate::base::text;
use crate::merge::layer_value::LayerValue;
use crate::merge::{MergedOpt, Reader, validate};

impl Config<'_> {
    pub(super) fn explain(&mut self, name: &str) -> Result<String, Error> {
        if let Some(key) = self.own_key(name) {
            return Ok(self.explain_own(key));
        } else if let Some(key) = self.table_key(name) {
            return key.explain();
        }
        let mut parts = Vec::new();
        for (path, opt) in self.key(name)?.targets {
            let merged = self.show(&path);
            parts.extend(
                merged.setting(opt.arg.get_id()).map(|setting| self.explanation(&path, setting)),
            );
        }
        Ok(parts.join("\n"))
    }

    fn explanation(&self, path: &[String], setting: &MergedOpt) -> String {
        let (opt, layers) = (&setting.opt, self.layers);
        let row = |mark: &str, place: String, value: &str, note: &str| {
            vec![format!("{mark} {place}"), value.to_owned(), note.to_owned()]
        };
        let unset = |place: String| row(" ", place, "", "not set");
        let groups: Vec<&[LayerValue]> =
            setting.layer_values.chunk_by(|a, b| a.priority == b.priority).collect();
        let rows_of = |wanted: &dyn Fn(&LayerValue) -> bool| {
            groups
                .iter()
                .filter(|group| wanted(&group[0]))
                .map(|group| self.value_row(setting, group))
                .collect::<Vec<_>>()
        };
        let mut rows = vec![row(" ", opt.spelling(), "", "not typed")];
        for (number, layer) in layers.all.iter().enumerate() {
            let places = layer.store.places(self.program, path, opt);
            let is_here = |value: &LayerValue| value.priority.layer == number;
            for place in &places {
                let found = rows_of(&|value| is_here(value) && value.origin.place() == *place);
                rows.extend(found.is_empty().then(|| unset(place.clone())));
                rows.extend(found);
            }
            rows.extend(rows_of(&|value| {
                is_here(value) && !places.contains(&value.origin.place())
            }));
        }
        let wins = setting.configured().is_none();
        rows.push(match &setting.built_in {
            Some(given) => row(
                if wins { "*" } else { " " },
                "default".into(),
                &given.show(opt),
                if wins { "used" } else { "hidden" },
            ),
            None => unset("default".into()),
        });

        let styles = self.program.root().get_styles();
        for cell in rows.iter_mut().filter(|row| row[0].starts_with('*')).flatten() {
            *cell = painted(cell, styles.get_valid());
        }
        let value = setting
            .effective()
            .map_or_else(|| " is not set".to_owned(), |given| format!(" = {}", given.show(opt)));
        let help = help_of(setting)
            .lines()
            .next()
            .map(|help| format!("{}\n", text::printable(help)))
            .unwrap_or_default();
        let hiding =
            setting.configured().and_then(|winner| winner.hides.as_ref()).map(|variable| {
                format!(
                    "\nA file hides {variable}. To let variables win, set {}=env-first.\n",
                    self.program.variable("config-precedence")
                )
            });
        format!(
            "{}{value}\n{help}\n{}{}",
            painted(&opt.key_at(path, path.len()), styles.get_literal()),
            text::columns(&rows),
            hiding.unwrap_or_default()
        )
    }

    fn value_row(&self, setting: &MergedOpt, group: &[LayerValue]) -> Vec<String> {
        let opt = &setting.opt;
        let read = Reader {
            opt,
            snapshot: self.layers.snapshot,
            diagnostics: &mut Diagnostics::default(),
        }
        .read(group);
        let (value, origin) = match &read {
            Ok(Some((given, origin))) => (given.show(opt), origin),
            _ => (String::new(), &group[0].origin),
        };
        let won = setting
            .winner
            .as_ref()
            .is_some_and(|winner| winner.parts.iter().any(|(_, part)| part == origin));
        let note = match (&read, &group[0].barred, &setting.dropped) {
            (_, Some(reason), _) => format!("ignored: {reason}"),
            (Err(_), ..) => "invalid".to_owned(),
            (Ok(None), ..) => "empty, so not set".to_owned(),
            (_, _, Some(reason)) if won => reason.to_string(),
            (Ok(Some((given, _))), ..) if won && validate::check(opt, given, None).is_err() => {
                "used, but invalid".to_owned()
            }
            _ if won => "used".to_owned(),
            _ => "hidden".to_owned(),
        };
        vec![
            format!("{} {origin}", if won && setting.dropped.is_none() { "*" } else { " " }),
            value,
            note,
        ]
    }
}

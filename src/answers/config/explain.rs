//! `config explain`: every layer's word on one setting, highest first.

use super::{Config, help_of};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::opt::Access;
use crate::merge::layer_value::{Band, LayerValue};
use crate::merge::{MergedOpt, Reader, validate};
use crate::{Error, Origin, Precedence};

impl Config<'_> {
    pub(super) fn explain(&mut self, name: &str) -> Result<String, Error> {
        if let Some(key) = self.table_key(name) {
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
        let (opt, layers) = (&setting.opt, self.ground.layers);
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
        let files =
            if layers.precedence == Precedence::FileFirst { Band::Upper } else { Band::Lower };

        let mut rows =
            vec![row(" ", opt.spelling(), "", "on the command line, wins over all below")];
        for band in
            [Band::HighSources, Band::Upper, Band::MiddleSources, Band::Lower, Band::LowSources]
        {
            if band == files {
                for (index, layer) in layers.files.iter().enumerate() {
                    let found = rows_of(&|layer_value| layer_value.priority.layer == (band, index));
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
                names.extend(
                    opt.variable(self.program, path)
                        .filter(|_| opt.arg.get_env().is_some() || opt.access != Access::Layered),
                );
                names.extend(
                    opt.variables(self.program, path)
                        .into_iter()
                        .filter(|name| opt.arg.get_env().is_none_or(|own| own != &**name)),
                );
            }
            for name in &names {
                let found = rows_of(&|layer_value| {
                    layer_value.origin == Origin::Env { name: name.clone() }
                });
                rows.extend(found.is_empty().then(|| unset(text::printable(name))));
                rows.extend(found);
            }
            rows.extend(rows_of(&|layer_value| {
                layer_value.priority.layer.0 == band
                    && !names.contains(&layer_value.origin.to_string())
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
            opt.key_at(path, path.len()),
            text::columns(&rows),
            hiding.unwrap_or_default()
        )
    }

    fn value_row(&self, setting: &MergedOpt, group: &[LayerValue]) -> Vec<String> {
        let opt = &setting.opt;
        let read = Reader {
            opt,
            snapshot: self.ground.snapshot,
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
        let note = match (&read, group[0].barred, &setting.dropped) {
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

//! `config edit`: the user's editor on a config file, then a check.

use std::io::IsTerminal as _;

use clap::ArgMatches;

use super::Config;
use crate::Error;
use crate::base::save::Locked;
use crate::base::{editor, secret, text};
use crate::formats::FileFormat;
use crate::layers::places::Role;
use crate::sniff::Choice;

impl Config<'_> {
    pub(super) fn edit(&mut self, matches: &ArgMatches) -> Result<String, Error> {
        let (place, snapshot) = (self.chosen_file(matches)?, self.layers.snapshot);
        let chosen =
            ["VISUAL", "EDITOR"].into_iter().find_map(|name| Some((name, snapshot.get(name)?)));
        let usual = if cfg!(windows) { "notepad" } else { "vi" };
        let has_terminal = snapshot.stderr_is_terminal() && std::io::stdin().is_terminal();
        let chosen = chosen.or(has_terminal.then_some(("EDITOR is not set", usual.as_ref())));
        let (variable, line) = chosen.ok_or_else(|| {
            Error::usage(format_args!(
                "set VISUAL or EDITOR, or open {} yourself",
                text::path(&place.path)
            ))
        })?;
        let file = snapshot.locate(&place.path);
        if !file.exists() {
            let template = if !place.table.is_empty()
                || !matches!(FileFormat::of(&file), None | Some(FileFormat::Toml | FileFormat::Ini))
            {
                String::new()
            } else {
                self.init()?
            };
            let locked = Locked::new(&file, place.readers(), snapshot)?;
            if !locked.target.exists() {
                locked.write(template.as_bytes())?;
            }
        }
        let status = editor::run(line, &file, snapshot)
            .map_err(|error| Error::io("run", line.as_ref(), &error))?;
        if !status.success() {
            return Err(Error::file(format_args!(
                "{variable}: {} ended with {status}",
                secret::show(line, false)
            )));
        }
        let named = (place.role == Role::Named).then(|| place.path.into());
        let choice = Choice {
            files: self.choice.files.iter().cloned().chain(named).collect(),
            no_config: false,
            profile: self.choice.profile.clone(),
        };
        let layers = self.reload(&choice);
        Config {
            program: self.program,
            layers: &layers,
            choice: &choice,
            diagnostics: self.diagnostics,
        }
        .check()
    }
}

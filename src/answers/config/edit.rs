//! `config edit`: the user's editor on a config file, then a check.

use clap::ArgMatches;

use super::Config;
use crate::Error;
use crate::base::save::Locked;
use crate::base::text;
use crate::formats::FileFormat;
use crate::layers::places::Role;
use crate::sniff::Choice;

impl Config<'_> {
    pub(super) fn edit(&mut self, matches: &ArgMatches) -> Result<String, Error> {
        let (place, snapshot) = (self.chosen_file(matches)?, self.layers.snapshot);
        let chosen =
            ["VISUAL", "EDITOR"].into_iter().find_map(|name| Some((name, snapshot.get(name)?)));
        let (variable, line) = chosen.ok_or_else(|| {
            Error::usage(format!(
                "set VISUAL or EDITOR, or open {} yourself",
                text::path(&place.path)
            ))
        })?;
        let words =
            line.to_str().and_then(|line| shell_words::split(line).ok()).unwrap_or_default();
        let (editor, arguments) = words.split_first().ok_or_else(|| {
            Error::value(format!("{variable}: expected a command, with every quote closed"))
        })?;

        let file = snapshot.locate(&place.path);
        if !file.exists() {
            let template = if FileFormat::of(&file) == Some(FileFormat::Phil) {
                String::new()
            } else {
                self.init()?
            };
            let locked = Locked::new(&file, true)?;
            if !locked.target.exists() {
                locked.write(template.as_bytes())?;
            }
        }
        let mut command = snapshot.command(editor);
        if snapshot.stderr_is_terminal() {
            // Under `underlay parse`, standard output is being captured.
            command.stdout(std::io::stderr());
        }
        let status = command
            .args(arguments)
            .arg(&file)
            .status()
            .map_err(|error| Error::io("run", editor.as_ref(), &error))?;
        if !status.success() {
            return Err(Error::file(format!("{} ended with {status}", text::brief(editor))));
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

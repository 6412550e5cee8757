//! `config init`: a template in which every setting is a comment. It is valid as TOML and as INI.

use std::fmt::Write as _;

use super::{Config, declared, help_of, value};
use crate::Error;
use crate::base::text;
use crate::definition::opt::{Kind, Shape};
use crate::formats::spell;
use crate::merge::MergedOpt;

impl Config<'_> {
    pub(super) fn init(&mut self) -> Result<String, Error> {
        let mut out = comment(&format!(
            "Settings for {}. Remove the # before a key to set it.",
            self.program.name
        ));
        for merged in self.built_in()? {
            let shown: Vec<&MergedOpt> = declared(&merged)
                .filter(|setting| {
                    !setting.opt.arg.is_hide_set() && setting.opt.marks.deprecated.is_none()
                })
                .collect();
            if !shown.is_empty() && !merged.path.is_empty() {
                let about = self
                    .program
                    .command(&merged.path)
                    .get_about()
                    .map(|about| comment(&about.to_string()));
                let _ = writeln!(
                    out,
                    "\n{}[{}]",
                    about.unwrap_or_default(),
                    spell::dotted(&merged.path)
                );
            }
            for setting in shown {
                out.extend(["\n".to_owned(), setting_lines(setting)]);
            }
        }
        Ok(out)
    }
}

fn setting_lines(setting: &MergedOpt) -> String {
    let opt = &setting.opt;
    let choices = crate::definition::choices(&opt.arg);
    let choices = if choices.is_empty() {
        String::new()
    } else {
        comment(&format!("One of: {}", choices.join(", ")))
    };
    let default = setting
        .built_in
        .as_ref()
        .filter(|given| !value::is_secret(opt, given))
        .and_then(|given| value::written(opt, given));
    let placeholder = match (opt.shape, opt.kind) {
        (Shape::List, _) => "[]",
        (_, Kind::Int | Kind::Float) => "0  # no default",
        _ => "\"\"  # no default",
    };
    let value = default.map_or_else(
        || {
            placeholder
                .replace("no default", if opt.marks.secret { "a secret" } else { "no default" })
        },
        |value| spell::portable(&value),
    );
    format!("{}{choices}#{} = {value}\n", comment(&help_of(setting)), spell::key(&opt.name))
}

fn comment(text: &str) -> String {
    text.lines()
        .map(|line| format!("{}\n", format!("# {}", text::printable(line)).trim_end()))
        .collect()
}

//! `config init`: a template in which every setting is a comment. It is valid as TOML and as INI.

use std::fmt::Write as _;

use super::{Config, declared, help_of, value};
use crate::Error;
use crate::base::text;
use crate::definition::slot::{Kind, Shape};
use crate::formats::spell;
use crate::merge::State;

impl Config<'_> {
    pub(super) fn init(&mut self) -> Result<String, Error> {
        let mut out = comment(&format!(
            "Settings for {}. Remove the # before a key to set it.",
            self.program.name
        ));
        for resolution in self.built_in()? {
            let shown: Vec<&State> = declared(&resolution)
                .filter(|state| {
                    !state.slot.arg.is_hide_set() && state.slot.marks.deprecated.is_none()
                })
                .collect();
            if !shown.is_empty() && !resolution.path.is_empty() {
                let about = self
                    .program
                    .command(&resolution.path)
                    .get_about()
                    .map(|about| comment(&about.to_string()));
                let _ = writeln!(
                    out,
                    "\n{}[{}]",
                    about.unwrap_or_default(),
                    spell::dotted(&resolution.path)
                );
            }
            for state in shown {
                out.extend(["\n".to_owned(), setting(state)]);
            }
        }
        Ok(out)
    }
}

fn setting(state: &State) -> String {
    let slot = &state.slot;
    let choices = crate::definition::choices(&slot.arg);
    let choices = if choices.is_empty() {
        String::new()
    } else {
        comment(&format!("One of: {}", choices.join(", ")))
    };
    let default = state
        .built_in
        .as_ref()
        .filter(|given| !value::is_secret(slot, given))
        .and_then(|given| value::written(slot, given));
    let placeholder = match (slot.shape, slot.kind) {
        (Shape::List, _) => "[]",
        (_, Kind::Int | Kind::Float) => "0  # no default",
        _ => "\"\"  # no default",
    };
    let value = default.map_or_else(
        || {
            placeholder
                .replace("no default", if slot.marks.secret { "a secret" } else { "no default" })
        },
        |value| spell::portable(&value),
    );
    format!("{}{choices}#{} = {value}\n", comment(&help_of(state)), spell::key(&slot.name))
}

fn comment(text: &str) -> String {
    text.lines()
        .map(|line| format!("{}\n", format!("# {}", text::printable(line)).trim_end()))
        .collect()
}

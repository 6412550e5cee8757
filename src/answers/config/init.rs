//! `config init`: a template in which every setting is a comment. It is valid as TOML and as INI.

use std::fmt::Write as _;

use super::{Config, declared, help_of, value};
use crate::Error;
use crate::base::text;
use crate::definition::opt::Shape;
use crate::formats::spell;
use crate::merge::MergedOpt;

impl Config<'_> {
    pub(super) fn init(&mut self) -> Result<String, Error> {
        let mut out = String::new();
        comment(
            &mut out,
            &format!("Settings for {}. Remove the # before a key to set it.", self.program.name),
        );
        for merged in &self.built_in()? {
            let is_shown = |setting: &&MergedOpt| {
                !setting.opt.arg.is_hide_set() && setting.opt.marks.deprecated.is_none()
            };
            for (number, setting) in declared(merged).filter(is_shown).enumerate() {
                if number == 0 && !merged.path.is_empty() {
                    out.push('\n');
                    if let Some(about) = self.program.command(&merged.path).get_about() {
                        comment(&mut out, &about.to_string());
                    }
                    let _ = writeln!(out, "[{}]", spell::dotted(&merged.path));
                }
                add_setting(&mut out, setting);
            }
        }
        Ok(out)
    }
}

fn add_setting(out: &mut String, setting: &MergedOpt) {
    let opt = &setting.opt;
    out.push('\n');
    comment(out, &help_of(setting));
    let choices = crate::definition::choices(&opt.arg);
    if !choices.is_empty() {
        comment(out, &format!("One of: {}", choices.join(", ")));
    }
    let default = setting
        .built_in
        .as_ref()
        .filter(|given| !value::is_secret(opt, given))
        .and_then(|given| value::written(opt, given));
    let (key, why) =
        (spell::key(&opt.name), if opt.marks.secret { "a secret" } else { "no default" });
    let _ = match default {
        Some(value) => writeln!(out, "#{key} = {}", spell::portable(&value)),
        None if opt.shape == Shape::List => writeln!(out, "#{key} = []"),
        None if opt.kind.is_number() => writeln!(out, "#{key} = 0  # {why}"),
        None => writeln!(out, "#{key} = \"\"  # {why}"),
    };
}

#[inline(never)]
fn comment(out: &mut String, text: &str) {
    for line in text.lines() {
        let _ = writeln!(out, "{}", format!("# {}", text::printable(line)).trim_end());
    }
}

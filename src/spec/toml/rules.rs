//! The mistakes that show only when a command's options are seen together. They include everything
//! that clap would panic on.

use std::collections::BTreeMap;

use super::command::{CommandDef, GroupDef};
use super::fields::At;
use super::file::Mistake;
use super::option::{OptionDef, is_option_name};
use crate::base::text;

/// `inherited` are the global options from above that `def` does not declare again.
pub(super) fn faults(
    def: &CommandDef,
    inherited: &[OptionDef],
    shadowed: &[OptionDef],
) -> Vec<Mistake> {
    let options =
        inherited.iter().chain(&def.options).map(|option| (option.name.as_str(), option)).collect();
    let mut rules = Rules { def, options, faults: def.faults.clone() };
    rules.names(inherited);
    rules.positionals();
    for option in &def.options {
        let above = shadowed.iter().find(|above| above.name == option.name);
        let differs = |above: &OptionDef| {
            (above.rule.of, above.list, above.count) != (option.rule.of, option.list, option.count)
        };
        if above.is_some_and(|above| option.positional || option.required || differs(above)) {
            rules.fault(option.at, format!("'{}' is a global option above; declared again, it must be an option of the same type, and not required", option.name));
        }
        rules.relations(option, option.global || above.is_some(), shadowed);
    }
    def.groups.iter().for_each(|group| rules.group(group));
    rules.faults
}

struct Rules<'a> {
    def: &'a CommandDef,
    options: BTreeMap<&'a str, &'a OptionDef>,
    faults: Vec<Mistake>,
}

impl Rules<'_> {
    fn fault(&mut self, at: usize, message: String) {
        self.faults.push(Mistake { at, message: text::brief(&message) });
    }

    fn names(&mut self, inherited: &[OptionDef]) {
        let (mut longs, mut shorts, mut variables) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        for option in inherited.iter().chain(&self.def.options) {
            let name = option.name.as_str();
            for (long, at) in std::iter::once((&option.name, option.at))
                .chain(option.aliases.value.iter().map(|alias| (alias, option.aliases.at)))
            {
                if let Some((other, spelt)) = longs.insert(text::fold(long), (name, long)) {
                    let how = if spelt == long {
                        format!("the name '{long}'")
                    } else {
                        format!("one config key and one variable (…_{})", text::to_env_name(long))
                    };
                    self.fault(at, format!("'{other}' and '{name}' would share {how}"));
                }
            }
            for short in &option.shorts.value {
                if let Some(other) = shorts.insert(*short, name) {
                    self.fault(
                        option.shorts.at,
                        format!("'{other}' and '{name}' both have the short name -{short}"),
                    );
                }
            }
            if let Some(env) = &option.env
                && let Some(other) = variables.insert(&env.value, name)
            {
                self.fault(
                    env.at,
                    format!("'{other}' and '{name}' both read the variable {}", env.value),
                );
            }
        }
    }

    fn positionals(&mut self) {
        let positionals: Vec<&OptionDef> =
            self.def.options.iter().filter(|option| option.positional).collect();
        for pair in positionals.windows(2) {
            let (first, next) = (&pair[0].name, &pair[1].name);
            if pair[0].list {
                self.fault(
                    pair[1].at,
                    format!(
                        "'{next}' cannot follow '{first}', which is a list and takes all the rest"
                    ),
                );
            } else if pair[1].required && !pair[0].required {
                self.fault(
                    pair[1].at,
                    format!("'{next}' is required, so it cannot follow '{first}', which is not"),
                );
            }
        }
    }

    fn relations(&mut self, option: &OptionDef, global: bool, shadowed: &[OptionDef]) {
        for (key, At { value: names, at }) in
            [("requires", &option.requires), ("conflicts", &option.conflicts)]
        {
            for name in names {
                let is_group = self.def.groups.iter().any(|group| group.name == *name);
                let other = self.options.get(name.as_str());
                let mistake = if other.is_none() && !is_group {
                    format!(
                        "there is no such option or group here{}",
                        text::suggestion(name, self.options.keys())
                    )
                } else if *name == option.name {
                    "that is the option itself".to_owned()
                } else if global
                    && !other.is_some_and(|other| {
                        other.global || shadowed.iter().any(|above| above.name == *name)
                    })
                {
                    "a global option can name only other global options".to_owned()
                } else if key == "requires" && option.conflicts.value.contains(name) {
                    "it also conflicts with it".to_owned()
                } else {
                    continue;
                };
                self.fault(
                    *at,
                    format!("'{key}' of '{}' names '{name}', but {mistake}", option.name),
                );
            }
        }
    }

    fn group(&mut self, group: &GroupDef) {
        if !is_option_name(&group.name) || self.options.contains_key(group.name.as_str()) {
            self.fault(
                group.at,
                format!(
                    "the group '{}' needs a name like an option's, that no option has",
                    group.name
                ),
            );
        }
        if group.options.value.is_empty() {
            self.fault(group.at, format!("the group '{}' has no 'options'", group.name));
        }
        for name in group
            .options
            .value
            .iter()
            .filter(|name| !self.options.contains_key(name.as_str()))
            .collect::<Vec<_>>()
        {
            self.fault(
                group.options.at,
                format!(
                    "the group '{}' names '{name}', but there is no such option here{}",
                    group.name,
                    text::suggestion(name, self.options.keys())
                ),
            );
        }
        let members =
            || self.def.options.iter().filter(|option| group.options.value.contains(&option.name));
        let are_alike =
            members().all(|option| option.global) || members().all(|option| !option.global);
        let has_inherited = group
            .options
            .value
            .iter()
            .filter(|name| self.options.contains_key(name.as_str()))
            .count()
            > members().count();
        if group.last_wins && (group.exclusive || !are_alike || has_inherited) {
            self.fault(group.at, "a 'last-wins' group is not 'exclusive', and has this command's own options, all global or none".into());
        }
        if let Some(At { value: name, at }) = &group.default {
            let is_flag = self
                .options
                .get(name.as_str())
                .is_some_and(|option| option.rule.of == super::types::Type::Bool);
            let is_local =
                group.options.value.iter().all(|name| {
                    self.options.get(name.as_str()).is_none_or(|option| !option.global)
                });
            if !is_flag || !is_local || !group.options.value.contains(name) || group.required {
                self.fault(*at, "a group's 'default' must be one of its bool options; the group cannot then be required or hold global options".into());
            }
        }
    }
}

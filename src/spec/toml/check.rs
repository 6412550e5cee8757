//! `underlay check`: every command of a spec, and what can be wrong between commands.

use std::collections::BTreeMap;

use super::file::Mistake;
use super::node::Node;
use crate::Error;
use crate::base::text;
use crate::definition::Program;

pub(crate) struct Checker<'a> {
    /// Only for the names of variables.
    program: &'a Program,
    /// Each most specific variable, and the key that it belongs to.
    variables: BTreeMap<String, String>,
    errors: Vec<Error>,
}

impl<'a> Checker<'a> {
    pub(crate) fn check(root: &Node, program: &'a Program) -> Vec<Error> {
        let ours = ["config-profile", "config-precedence"]
            .map(|name| (program.variable(name), name.to_owned()));
        let mut checker = Self { program, variables: BTreeMap::new(), errors: Vec::new() };
        checker.variables.extend(ours);
        checker.visit(root);
        checker.errors
    }

    fn visit(&mut self, node: &Node) {
        let mut faults = self.shared_variables(node);
        let mut names = BTreeMap::new();
        for def in &node.def.commands {
            for (name, at) in std::iter::once((&def.name, def.at))
                .chain(def.aliases.value.iter().map(|alias| (alias, def.aliases.at)))
            {
                if let Some(other) = names.insert(text::fold(name), &def.name) {
                    faults.push(Mistake {
                        at,
                        message: text::brief(&format!(
                            "the commands '{other}' and '{}' both answer to '{name}'",
                            def.name
                        )),
                    });
                }
            }
        }
        if let Some(run) = node.def.run.as_ref().filter(|run| {
            run.value[0].starts_with('.') && !node.file.folder().join(&run.value[0]).exists()
        }) {
            faults.push(Mistake {
                at: run.at,
                message: format!("there is no {} beside the spec", text::brief(&run.value[0])),
            });
        }
        self.errors.extend(node.errors().into_iter().chain(node.file.errors(faults)));
        for name in node.names() {
            match node.child(name) {
                _ if self.errors.len() >= super::MOST_FAULTS
                    || node.shared.mounted.borrow().len() > crate::formats::MOST_INCLUDES + 1 =>
                {
                    return;
                }
                Ok(child) => self.visit(&child),
                Err(error) => self.errors.push(error),
            }
        }
    }

    /// `--serve-port` and `serve --port` are both APP_SERVE_PORT. Within one command, `rules` finds these.
    fn shared_variables(&mut self, node: &Node) -> Vec<Mistake> {
        let mut faults = Vec::new();
        for option in node.def.options.iter().filter(|option| {
            !option.marks.argv_only && (!option.positional || option.marks.layered)
        }) {
            let key = crate::definition::joined(&node.path, &option.name).join(".");
            let section = |key: &str| key.rsplit_once('.').map(|(section, _)| section.to_owned());
            let variable = self.program.variable(&key);
            let own = option
                .env
                .as_ref()
                .map(|env| &env.value)
                .filter(|own| **own != variable && own.starts_with(&self.program.variable("")));
            for (variable, is_own) in
                std::iter::once((&variable, false)).chain(own.map(|own| (own, true)))
            {
                let named = if is_own { format!("{key} (by 'env')") } else { key.clone() };
                let Some(other) = self.variables.insert(variable.clone(), named) else { continue };
                // Two commands may share a variable on purpose, by both naming it.
                let (others_own, other) = other
                    .strip_suffix(" (by 'env')")
                    .map_or((false, &*other), |other| (true, other));
                let clashes = if is_own || others_own {
                    is_own != others_own && section(other) == section(&key)
                } else {
                    section(other) != section(&key)
                };
                if clashes || other == "config-precedence" {
                    faults.push(Mistake {
                        at: option.at,
                        message: text::brief(&format!(
                            "'{other}' and '{key}' both map to the variable {variable}"
                        )),
                    });
                }
            }
        }
        faults
    }
}

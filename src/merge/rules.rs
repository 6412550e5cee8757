//! The program's own rules for its settings.

use std::sync::Arc;

use serde_core::de::DeserializeOwned;

use crate::types::Node;

/// What a rule given to [`Underlay::validate`](crate::Underlay::validate) finds wrong.
#[derive(Debug)]
pub struct Faults {
    pub(super) found: Vec<(String, String)>,
}

impl Faults {
    /// Reports that the setting with the dotted `key` breaks a rule. The error names where that key
    /// was set. `message` continues a sentence that starts with the key: "must not be above max".
    pub fn add(&mut self, key: impl Into<String>, message: impl std::fmt::Display) {
        self.found.push((key.into(), message.to_string()));
    }
}

/// Has the settings struct read a tree, and a rule look at it.
pub(crate) type Rule = Arc<dyn Fn(&Node, &mut Faults) + Send + Sync>;

pub(crate) fn rule<T: DeserializeOwned>(
    check: impl Fn(&T, &mut Faults) + Send + Sync + 'static,
) -> Rule {
    Arc::new(move |node, faults| match node.read() {
        Ok(settings) => check(&settings, faults),
        Err(_) => faults
            .add("", format_args!("are no {}, which a rule needs", std::any::type_name::<T>())),
    })
}

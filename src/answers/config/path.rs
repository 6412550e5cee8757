//! `config path`: where files are looked for, highest first.

use super::Config;
use crate::base::{columns, text};
use crate::layers::places::Role;

impl Config<'_> {
    pub(super) fn path(&self) -> String {
        let (layers, snapshot) = (self.layers, self.layers.snapshot);
        let mut rows = Vec::new();
        for place in &layers.places {
            let role = match place.role {
                Role::Inline => continue,
                Role::Dotenv => "dotenv",
                Role::Named => "named",
                Role::Default => "default",
                Role::Project => "project",
                Role::User => "user",
                Role::System => "system",
            };
            let table = if place.table.is_empty() {
                String::new()
            } else {
                format!(" [{}]", place.table.join("."))
            };
            let state = if snapshot.locate(&place.path).exists() { "exists" } else { "missing" };
            rows.push(columns::row(role, state, &(text::path(&place.path) + &table)));
        }
        for file in layers.files() {
            if layers.places.iter().all(|place| place.path != file.label) {
                rows.push(columns::row("included", "exists", &text::path(&file.label)));
            }
        }
        for file in &layers.unread_files() {
            rows.push(columns::row("not read", "exists", &text::path(file)));
        }
        columns::aligned(&rows)
    }
}

//! `config path`: where files are looked for, highest first.

use super::Config;
use crate::base::text;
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
            rows.push(vec![role.to_owned(), state.to_owned(), text::path(&place.path) + &table]);
        }
        let row = |role: &str, path: &std::path::Path| {
            vec![role.to_owned(), "exists".to_owned(), text::path(path)]
        };
        let included = layers
            .files()
            .filter(|file| layers.places.iter().all(|place| place.path != file.label));
        rows.extend(included.map(|file| row("included", &file.label)));
        rows.extend(layers.unread_files().iter().map(|file| row("not read", file)));
        text::columns(&rows)
    }
}

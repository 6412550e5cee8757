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
                Role::Named => "named",
                Role::Default => "default",
                Role::Project => "project",
                Role::User => "user",
                Role::System => "system",
            };
            let setting = if snapshot.locate(&place.path).exists() { "exists" } else { "missing" };
            rows.push(vec![role.to_owned(), setting.to_owned(), text::path(&place.path)]);
        }
        let included = layers
            .each_file()
            .filter(|layer| layers.places.iter().all(|place| place.path != layer.file.label));
        rows.extend(included.map(|layer| {
            vec!["included".to_owned(), "exists".to_owned(), text::path(&layer.file.label)]
        }));
        text::columns(&rows)
    }
}

//! `config path`: where files are looked for, highest first, and why each is or is not read.

use std::path::Path;

use super::Config;
use crate::base::map::TextSet;
use crate::base::{columns, text};
use crate::layers::places::{Location, Role, State};
use crate::layers::profile;

impl Config<'_> {
    pub(super) fn path(&self) -> String {
        let (layers, snapshot) = (self.layers, self.layers.snapshot);
        let (mut rows, locations) = (Vec::new(), self.whole_search(self.choice));
        let mut seen = TextSet::default();
        for location in &locations {
            let located = snapshot.locate(&location.path);
            if !seen.insert(&format!("{}\n{:?}", located.display(), location.table)) {
                continue;
            }
            let role = match location.role {
                Role::Inline => continue,
                Role::Dotenv => "dotenv",
                Role::Named => "named",
                Role::Default => "default",
                Role::Project => "project",
                Role::Secrets => "secrets",
                Role::User => "user",
                Role::System => "system",
                Role::Carried => "built in",
            };
            let exists = location.role == Role::Carried || located.exists();
            let path = text::path(&location.path);
            let (state, why) = match location.state {
                State::Hidden => ("hidden", " (only the first that exists is read)"),
                State::Foreign => ("skipped", " (another user owns it)"),
                State::NoTable | State::WouldHide if exists => ("no table", ""),
                State::Unset if path.contains("{profile}") => ("unset", " (no profile is chosen)"),
                State::Unset if path.starts_with(['$', '{', '~']) => {
                    ("unset", " (its variable is not set)")
                }
                State::Found if exists => ("exists", ""),
                _ => ("missing", ""),
            };
            let table = if location.table.is_empty() {
                String::new()
            } else {
                format!(" [{}]", location.table.join("."))
            };
            rows.push(columns::row(role, state, &format!("{path}{table}{why}")));
        }
        for file in layers.files() {
            let is_at = |path: &Path| locations.iter().any(|location| location.path == path);
            if !is_at(&file.label) && seen.insert(&file.location.to_string_lossy()) {
                let is_its_folder = |location: &Location| {
                    location.role == Role::Secrets && file.label.parent() == Some(&location.path)
                };
                let role = if locations.iter().any(is_its_folder) { "secret" } else { "included" };
                rows.push(columns::row(role, "exists", &text::path(&file.label)));
            }
        }
        for file in &layers.unread_files() {
            rows.push(columns::row("not read", "exists", &text::path(file)));
        }
        let profiles = profile::names(self.program, layers);
        let profiles = match text::printable(&profiles.join(", ")) {
            none if none.is_empty() => none,
            names => format!("\nProfiles: {names}\n"),
        };
        columns::aligned(&rows, None) + &profiles
    }
}

//! `config path`: where files are looked for, highest first, and why each is or is not read.

use super::Config;
use crate::base::{columns, text};
use crate::layers::places::{Role, State};

impl Config<'_> {
    pub(super) fn path(&self) -> String {
        let (layers, snapshot) = (self.layers, self.layers.snapshot);
        let (mut rows, locations) = (Vec::new(), self.whole_search(self.choice));
        for location in &locations {
            let role = match location.role {
                Role::Inline => continue,
                Role::Dotenv => "dotenv",
                Role::Named => "named",
                Role::Default => "default",
                Role::Project => "project",
                Role::User => "user",
                Role::System => "system",
                Role::Carried => "built in",
            };
            let exists = location.role == Role::Carried || snapshot.locate(&location.path).exists();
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
            if locations.iter().all(|location| location.path != file.label) {
                rows.push(columns::row("included", "exists", &text::path(&file.label)));
            }
        }
        for file in &layers.unread_files() {
            rows.push(columns::row("not read", "exists", &text::path(file)));
        }
        columns::aligned(&rows, None)
    }
}

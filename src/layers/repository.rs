//! The folder that a project file, its includes and `set --project` must stay inside.

use std::path::{Path, PathBuf};

use crate::base::{save, text};

pub(crate) struct Repository(PathBuf);

impl Repository {
    /// The nearest folder with `.git` above `project_file`, or else that file's own.
    pub(crate) fn of(project_file: &Path) -> Self {
        let folder = project_file.parent().unwrap_or(project_file);
        let root = folder.ancestors().find(|folder| folder.join(".git").symlink_metadata().is_ok());
        Self(save::real_path(root.unwrap_or(folder)))
    }

    /// Whether `file` is inside once links are followed. `.git` is not: it is the user's own, and may hold a token.
    pub(crate) fn holds(&self, file: &Path) -> bool {
        let is_plain = |part: std::path::Component<'_>| matches!(part, std::path::Component::Normal(name) if !name.eq_ignore_ascii_case(".git"));
        save::real_path(file)
            .strip_prefix(&self.0)
            .is_ok_and(|inside| inside.components().all(is_plain))
    }

    /// Why a file that it does not hold is left alone.
    pub(crate) fn excludes(&self, label: &Path) -> String {
        format!("{} leads outside the project in {}", text::path(label), text::path(&self.0))
    }
}

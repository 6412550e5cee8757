//! The folder that a project file, its includes and `set --project` must stay inside.

use std::fs::Metadata;
use std::path::{Path, PathBuf};

use crate::base::{save, text};

pub(crate) struct Repository {
    root: PathBuf,
    /// The user's home folder, if it lies inside `root`. It is no part of the project.
    home: Option<PathBuf>,
}

impl Repository {
    /// The nearest folder with `.git` above `project_file`, or else that file's own. Many keep their
    /// home folder in git, which does not make all of it part of each project below it.
    pub(crate) fn of(project_file: &Path, snapshot: &crate::Snapshot) -> Self {
        let folder = project_file.parent().unwrap_or(project_file);
        let (real, home) = (save::real_path(folder), snapshot.home().map(save::real_path));
        let is_all_of_home = |root: &PathBuf| {
            home.as_ref().is_some_and(|home| home.starts_with(root) && real.starts_with(home))
        };
        let root = folder.ancestors().find(|folder| folder.join(".git").symlink_metadata().is_ok());
        let root = root.map(save::real_path).filter(|root| !is_all_of_home(root));
        let home = home.filter(|home| root.as_ref().is_some_and(|root| home.starts_with(root)));
        Self { root: root.unwrap_or(real), home }
    }

    /// Whether `file` is inside once links are followed. `.git` is not: it is the user's own, and may hold a token.
    pub(crate) fn holds(&self, file: &Path) -> bool {
        let is_plain = |part: std::path::Component<'_>| matches!(part, std::path::Component::Normal(name) if !name.eq_ignore_ascii_case(".git"));
        let file = save::real_path(file);
        file.strip_prefix(&self.root).is_ok_and(|inside| inside.components().all(is_plain))
            && !self.home.as_ref().is_some_and(|home| file.starts_with(home))
    }

    /// The message for a file that is left alone because the repository does not hold it.
    pub(crate) fn excludes(&self, label: &Path) -> String {
        format!("{} leads outside the project in {}", text::path(label), text::path(&self.root))
    }
}

/// Whether we or root own the file, and the link to it if it is reached through one. `seen` is what
/// is at `file`, with no link followed.
#[cfg(unix)]
pub(super) fn is_ours(file: &Path, seen: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt as _;
    let is_foreign =
        |metadata: &Metadata| ![0, rustix::process::geteuid().as_raw()].contains(&metadata.uid());
    !(is_foreign(seen)
        || seen.is_symlink() && file.metadata().is_ok_and(|target| is_foreign(&target)))
}

#[cfg(not(unix))]
pub(super) fn is_ours(_: &Path, _: &Metadata) -> bool {
    true
}

//! The files that a path with `*` or `?` names.

use std::path::{Component, Path, PathBuf};

use super::repository::Repository;
use crate::base::text;
use crate::{Error, Snapshot};

/// How many names all the globs of one search, or of all includes, may look at. A folder and a long name count for more.
const MOST_WORK: usize = 200_000;

/// Whether `path` is a pattern. A file that really has such a name is not.
pub(super) fn is_pattern(path: &Path, snapshot: &Snapshot) -> bool {
    has_wildcard(path) && !snapshot.locate(path).exists()
}

pub(super) fn has_wildcard(path: &Path) -> bool {
    path.components().any(|part| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?'])))
}

/// Expands globs, and counts the work that they take together.
#[derive(Default)]
pub(super) struct Globs {
    work: usize,
    /// The folders that were listed.
    pub(super) folders: Vec<PathBuf>,
}

impl Globs {
    /// The files that a pattern names, in order of name. With a `repository`, no folder outside it
    /// is listed.
    pub(super) fn expand(
        &mut self,
        pattern: &Path,
        repository: Option<&Repository>,
        snapshot: &Snapshot,
    ) -> Result<Vec<PathBuf>, Error> {
        let mut spend = |work: usize| {
            self.work += work;
            let too_much = || {
                Error::file(format_args!(
                    "{} takes the globs past the limit of {MOST_WORK} names",
                    text::brief(&pattern.to_string_lossy())
                ))
            };
            if self.work > MOST_WORK { Err(too_much()) } else { Ok(()) }
        };
        let is_inside = |folder: &Path| {
            repository.is_none_or(|repository| repository.holds(&snapshot.locate(folder)))
        };
        let mut found = vec![PathBuf::new()];
        for part in pattern.components().map(|part| Path::new(part.as_os_str())) {
            if !has_wildcard(part) {
                spend(found.len())?;
                found.iter_mut().for_each(|path| path.push(part));
                continue;
            }
            let wanted = part.to_string_lossy();
            for folder in std::mem::take(&mut found) {
                spend(20 + 2 * folder.components().count())?;
                let (mut names, listed) = (Vec::new(), snapshot.locate(&folder.join(".")));
                self.folders.push(snapshot.locate(&folder));
                for entry in is_inside(&folder)
                    .then(|| listed.read_dir())
                    .into_iter()
                    .flatten()
                    .flatten()
                    .flatten()
                {
                    let name = entry.file_name();
                    let text = name.to_string_lossy();
                    spend(1 + text.len() * wanted.len().min(text.len()) / 64)?;
                    // As in a shell, a wildcard does not match a leading dot.
                    if (!text.starts_with('.') || wanted.starts_with('.'))
                        && text::matches(&wanted, &text)
                    {
                        names.push(name);
                    }
                }
                crate::base::sort::by(&mut names, Ord::cmp);
                found.extend(names.iter().map(|name| folder.join(name)));
            }
        }
        spend(found.len() * 4)?;
        found.retain(|path| {
            snapshot.locate(path).is_file() && is_inside(path.parent().unwrap_or(path))
        });
        Ok(found)
    }
}

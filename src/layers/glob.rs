//! The files that a path with `*` or `?` names.

use std::path::{Path, PathBuf};

use crate::Snapshot;
use crate::base::folder::names_in;
use crate::base::text;
use crate::formats::MOST_INCLUDES;

/// A file that really has such a name is not a pattern.
pub(super) fn is_pattern(path: &Path, snapshot: &Snapshot) -> bool {
    has_wildcard(path) && !snapshot.locate(path).exists()
}

fn has_wildcard(path: &Path) -> bool {
    path.components().any(|part| matches!(part, std::path::Component::Normal(name) if name.to_string_lossy().contains(['*', '?'])))
}

/// In order of name. It gives up a little past the limit on included files.
pub(super) fn expand(pattern: &Path, snapshot: &Snapshot) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];
    for part in pattern.components().map(|part| Path::new(part.as_os_str())) {
        if !has_wildcard(part) {
            found.iter_mut().for_each(|path| path.push(part));
            continue;
        }
        let wanted: Vec<char> = part.to_string_lossy().chars().collect();
        for folder in std::mem::take(&mut found) {
            for name in text::distinct(names_in(&snapshot.locate(&folder.join(".")))) {
                if matches(&wanted, &name) {
                    found.push(folder.join(name));
                }
            }
            if found.len() >= 2 * MOST_INCLUDES {
                found.truncate(2 * MOST_INCLUDES);
                break;
            }
        }
    }
    found.retain(|path| snapshot.locate(path).is_file());
    found
}

/// As in a shell, a wildcard does not match a leading dot.
fn matches(pattern: &[char], name: &str) -> bool {
    let name: Vec<char> = name.chars().collect();
    // `reached[n]` says whether the pattern so far matches the first n characters.
    let mut reached: Vec<bool> = (0..=name.len()).map(|count| count == 0).collect();
    for wanted in pattern.iter().take(1024) {
        reached = (0..=name.len())
            .map(|count| match (wanted, count.checked_sub(1)) {
                ('*', _) => reached[..=count].contains(&true),
                (_, Some(last)) => reached[last] && (*wanted == '?' || *wanted == name[last]),
                (_, None) => false,
            })
            .collect();
    }
    reached[name.len()] && (name.first() != Some(&'.') || pattern.first() == Some(&'.'))
}

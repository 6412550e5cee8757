//! The settings of each folder, for tools that look for their config files beside the files that they work on.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::base::error::Diagnostics;
use crate::layers::{self, Pipes};
use crate::{Error, Resolved, Snapshot, Underlay};

type Outcome = Result<Arc<Resolved>, Arc<Error>>;

/// The config files that a folder has: each one's path, its table, and whether it is trusted.
type Files = Vec<(PathBuf, Vec<String>, bool)>;

/// Resolves one command line for each folder that a formatter or a linter works in. Upward searches
/// start in that folder, and the typed options are on top.
///
/// It searches once from each folder, resolves once for each set of config files that it finds, and
/// can be shared between threads. A config file that is a pipe is an error, since a pipe reads only once.
///
/// ```
/// use underlay::{PerFolder, Snapshot, Underlay};
///
/// fn underlay() -> Underlay {
///     Underlay::new(clap::Command::new("app").arg(clap::arg!(--width <N>))).project_file("app.toml")
/// }
///
/// let dir = tempfile::tempdir()?;
/// std::fs::create_dir(dir.path().join("old"))?;
/// std::fs::write(dir.path().join("old/app.toml"), "width = 120")?;
///
/// let folders = PerFolder::new(underlay, Snapshot::new(["app"]).dir(dir.path()));
/// assert_eq!(folders.resolve("old/a.py")?.matches().get_one::<String>("width").unwrap(), "120");
/// assert_eq!(folders.resolve("b.py")?.matches().get_one::<String>("width"), None);
/// # Ok::<(), underlay::BoxError>(())
/// ```
pub struct PerFolder {
    make: fn() -> Underlay,
    snapshot: Snapshot,
    by_folder: Memo<PathBuf>,
    by_files: Memo<Files>,
    warnings: Mutex<(Vec<String>, HashSet<String>)>,
}

/// The outcome for each key, worked out by the first thread that asks.
struct Memo<K>(Mutex<HashMap<K, Arc<OnceLock<Outcome>>>>);

impl<K: Eq + Hash> Memo<K> {
    fn get(&self, key: K, work: impl FnOnce() -> Outcome) -> Outcome {
        let cell = locked(&self.0).entry(key).or_default().clone();
        cell.get_or_init(work).clone()
    }
}

/// No code of the program's runs under these locks, so a panic elsewhere leaves their data whole.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl PerFolder {
    /// `make` builds the program's resolver, and `snapshot` has its command line.
    #[must_use]
    pub fn new(make: fn() -> Underlay, snapshot: Snapshot) -> Self {
        let (by_folder, by_files) = (Memo(Mutex::default()), Memo(Mutex::default()));
        Self { make, snapshot, by_folder, by_files, warnings: Mutex::default() }
    }

    /// The settings for the file or folder at `path`, which need not exist.
    pub fn resolve(&self, path: impl AsRef<Path>) -> Result<Arc<Resolved>, Error> {
        let folder = self.snapshot.folder_of(path.as_ref());
        let outcome = self.by_folder.get(folder.clone(), || self.resolve_in(folder));
        outcome.map_err(|error| error.duplicate())
    }

    /// The warnings of all the folders so far, each once.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        locked(&self.warnings).0.clone()
    }

    fn resolve_in(&self, folder: PathBuf) -> Outcome {
        let (snapshot, mut diagnostics) =
            (self.snapshot.clone().search_from(folder), Diagnostics::default());
        let locations = layers::locations(&mut (self.make)().program, &snapshot, &mut diagnostics)?;
        diagnostics.stop_on_errors()?;
        self.add_warnings(&diagnostics.into_warnings());
        let found = locations.into_iter().filter(|location| location.is_found());
        let files = found.map(|own| (own.path, own.table, own.is_trusted)).collect();
        self.by_files.get(files, || {
            let outcome = (self.make)().resolve_with(Pipes::Skip, &snapshot);
            self.add_warnings(outcome.as_ref().map_or_else(Error::warnings, Resolved::warnings));
            Ok(Arc::new(outcome?))
        })
    }

    fn add_warnings(&self, new: &[String]) {
        let (all, seen) = &mut *locked(&self.warnings);
        all.extend(new.iter().filter(|warning| seen.insert((*warning).clone())).cloned());
    }
}

impl fmt::Debug for PerFolder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PerFolder").finish_non_exhaustive()
    }
}

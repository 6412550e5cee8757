//! Replacing a file so that a crash, a full disk or a second writer loses nothing.

use std::fs::{self, File};
use std::io::{self, Read as _, Seek as _, Write as _};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{attributes, text};
use crate::{Error, Snapshot};

/// Who may read a file, and the folders, that a save makes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Readers {
    User,
    Anyone,
}

/// The right to replace one file. Other writers wait until this is dropped.
pub(crate) struct Locked {
    /// The file's path with symbolic links followed, so that a save leaves them links.
    pub(crate) target: PathBuf,
    readers: Readers,
    /// The open lock. It is `None` on a file system that cannot lock.
    lock: Option<File>,
}

/// The name under which a new file is written first. Only the holder of a folder's lock writes it,
/// so one that is there was left by a killed save.
const TEMPORARY: &str = ".underlay.tmp";

impl Locked {
    /// Waits for the right to replace `path`, and makes the file's folder if needed.
    pub(crate) fn new(path: &Path, readers: Readers, snapshot: &Snapshot) -> Result<Self, Error> {
        let locked = || {
            let target = follow_links(path)?;
            let folder = folder_of(&target);
            let mut builder = fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(
                &mut builder,
                if readers == Readers::User { 0o700 } else { 0o777 },
            );
            builder.recursive(true).create(folder)?;
            let lock = wait_for_lock(folder, snapshot)?;
            if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
                return Err(io::Error::other("it is not a regular file"));
            }
            let locked = Self { target, readers, lock };
            let _ = fs::remove_file(locked.temporary());
            Ok(locked)
        };
        locked().map_err(|error| Error::io("write", path, &error))
    }

    /// Where the new file is written first. Without a lock, each process needs a name of its own.
    fn temporary(&self) -> PathBuf {
        let own = if self.lock.is_some() { String::new() } else { std::process::id().to_string() };
        folder_of(&self.target).join(format!("{TEMPORARY}{own}"))
    }

    pub(crate) fn write(&self, bytes: &[u8]) -> Result<(), Error> {
        self.save(bytes).map_err(|error| Error::io("write", &self.target, &error))
    }

    fn save(&self, bytes: &[u8]) -> io::Result<()> {
        // Opening for writing respects a file made read-only, which renaming alone would not.
        let old = match File::options().write(true).open(&self.target) {
            Ok(file) => Some(file),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let temporary = self.temporary();
        let replaced = self.replace(&temporary, old.as_ref(), bytes);
        let _ = fs::remove_file(&temporary);
        let is_out_of_room = |error: &io::Error| {
            matches!(
                error.kind(),
                io::ErrorKind::StorageFull
                    | io::ErrorKind::QuotaExceeded
                    | io::ErrorKind::FileTooLarge
            )
        };
        match (replaced, old) {
            (Err(error), Some(old)) if !is_out_of_room(&error) => self.overwrite(old, bytes),
            (replaced, _) => replaced,
        }
    }

    /// Puts a new file in the old one's place in one step. It fails if the new one cannot be like the old.
    fn replace(&self, temporary: &Path, old: Option<&File>, bytes: &[u8]) -> io::Result<()> {
        let mut new = create(temporary, if old.is_some() { Readers::User } else { self.readers })?;
        new.write_all(bytes)?;
        if let Some(old) = old {
            attributes::copy(old, &new)?;
        }
        new.sync_all()?;
        drop(new);
        fs::rename(temporary, &self.target)?;
        // The new file is in place by now, and not every file system can sync a folder.
        let _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Writes into the old file itself. Until that is done, a copy lies beside it or in the temporary folder.
    fn overwrite(&self, mut file: File, bytes: &[u8]) -> io::Result<()> {
        let mut before = Vec::new();
        File::open(&self.target)?.read_to_end(&mut before)?;
        let name = format!(
            "{}.{}.bak",
            self.target.file_name().unwrap_or_default().to_string_lossy(),
            std::process::id()
        );
        let keep = |copy: PathBuf| {
            let written = put(&mut create(&copy, Readers::User)?, &before);
            written.inspect_err(|_| _ = fs::remove_file(&copy)).map(|()| copy.clone())
        };
        let copy = keep(folder_of(&self.target).join(&name))
            .or_else(|_| keep(std::env::temp_dir().join(&name)))?;
        let written = put(&mut file, bytes);
        if let Err(error) = &written
            && put(&mut file, &before).is_err()
        {
            return Err(io::Error::other(format!(
                "{}; what it held is in {}",
                text::cause(error),
                copy.display()
            )));
        }
        let _ = fs::remove_file(copy);
        written
    }
}

fn create(path: &Path, readers: Readers) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(
        &mut options,
        if readers == Readers::User { 0o600 } else { 0o666 },
    );
    #[cfg(not(unix))]
    let _ = readers;
    options.write(true).create_new(true).open(path)
}

fn put(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// Waits for the lock on `folder`. The file itself cannot carry the lock, since renaming replaces
/// the file.
fn wait_for_lock(folder: &Path, snapshot: &Snapshot) -> io::Result<Option<File>> {
    let mut tries = 0;
    loop {
        match try_lock(folder, tries) {
            Ok(None) => {}
            Err(error) if error.kind() == io::ErrorKind::Unsupported => {
                if snapshot.live {
                    let warning = format!(
                        "{} cannot be locked, so a save by another program at this moment could be lost",
                        text::path(folder)
                    );
                    super::error::print_warnings(&[warning], None);
                }
                return Ok(None);
            }
            locked => return locked,
        }
        tries += 1;
        if tries == 30 && snapshot.live {
            let _ = writeln!(
                io::stderr(),
                "waiting for another program's lock on {}",
                text::path(folder)
            );
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[cfg(not(windows))]
fn try_lock(folder: &Path, _tries: u64) -> io::Result<Option<File>> {
    let lock = File::open(folder)?;
    match lock.try_lock() {
        Ok(()) => Ok(Some(lock)),
        Err(fs::TryLockError::WouldBlock) => Ok(None),
        // Network and FUSE file systems each refuse with an error of their own.
        Err(fs::TryLockError::Error(_)) => Err(io::ErrorKind::Unsupported.into()),
    }
}

/// Tries to lock `folder`. Windows cannot lock a folder, so the lock is a file that nobody else may
/// open, and that goes when it is closed.
#[cfg(windows)]
fn try_lock(folder: &Path, tries: u64) -> io::Result<Option<File>> {
    use std::os::windows::fs::OpenOptionsExt as _;
    const DELETE_ON_CLOSE: u32 = 0x0400_0000;
    const SHARING_VIOLATION: i32 = 32;
    let mut options = File::options();
    options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
    match options.open(folder.join(".underlay.lock")) {
        Ok(lock) => Ok(Some(lock)),
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Ok(None),
        // A file that is being deleted is denied too, but only for a moment.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied && tries < 20 => Ok(None),
        Err(error) => Err(error),
    }
}

#[inline(never)]
fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that `path` leads to. Unlike `canonicalize`, this also follows a link to a file that is
/// yet to be made.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match path.read_link() {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Where `path` leads with every link followed, even if its last parts are yet to be made.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let (mut existing, mut missing) = (path.to_owned(), PathBuf::new());
    // Each turn follows a dangling link or takes off one part. Links can keep that up for ever.
    for _ in 0..256 {
        if let Ok(real) = existing.canonicalize() {
            return real.components().chain(missing.components()).collect();
        }
        existing = follow_links(&existing).unwrap_or(existing);
        let Some(last) = existing.components().next_back() else { break };
        missing = Path::new(&last).join(missing);
        existing = folder_of(&existing).to_owned();
    }
    PathBuf::new()
}

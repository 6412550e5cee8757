//! Replacing a file so that a crash, a full disk or a second writer loses nothing.

use std::fs::{self, File};
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};

use crate::Error;

/// The right to replace one file. Other writers wait until this is dropped.
pub(crate) struct Locked {
    /// With symbolic links followed, so that they stay links.
    pub(crate) target: PathBuf,
    #[cfg_attr(not(unix), expect(dead_code))]
    private: bool,
    _lock: File,
}

impl Locked {
    /// Makes the file's folder if needed. With `private`, only the user can read what is newly made.
    pub(crate) fn new(path: &Path, private: bool) -> Result<Self, Error> {
        let locked = || {
            let target = follow_links(path)?;
            let folder = folder_of(&target);
            let mut builder = fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(
                &mut builder,
                if private { 0o700 } else { 0o777 },
            );
            builder.recursive(true).create(folder)?;
            // The file itself cannot carry the lock, since renaming replaces it.
            let lock = if cfg!(unix) {
                File::open(folder)?
            } else {
                File::create(folder.join(".underlay.lock"))?
            };
            lock.lock()?;
            if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
                return Err(io::Error::other("it is not a regular file"));
            }
            Ok(Self { target, private, _lock: lock })
        };
        locked().map_err(|error| Error::io("write", path, &error))
    }

    pub(crate) fn write(&self, bytes: &[u8]) -> Result<(), Error> {
        self.replace(bytes).map_err(|error| Error::io("write", &self.target, &error))
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        let folder = folder_of(&self.target);
        // Opening for writing respects a file made read-only, which renaming alone would not.
        let old = match File::options().write(true).open(&self.target) {
            Ok(file) => Some(file.metadata()?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        #[cfg_attr(not(unix), expect(unused_mut))]
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if self.private {
            0o600
        } else {
            0o666
        }));
        let mut new = builder.tempfile_in(folder)?;
        new.as_file_mut().write_all(bytes)?;
        if let Some(old) = old {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt as _, fchown};
                // Only root may give a file away; anyone else can at most keep its group.
                let _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()))
                    .or_else(|_| fchown(new.as_file(), None, Some(old.gid())));
            }
            new.as_file().set_permissions(old.permissions())?;
        }
        new.as_file().sync_all()?;
        new.persist(&self.target)?;
        // The new file is in place by now, and not every file system can sync a folder.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this also follows a link to a file that is yet to be made.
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

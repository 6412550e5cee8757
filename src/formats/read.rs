//! Getting a file's bytes, within the size limit.

use std::io::{self, Read as _};
use std::path::Path;

use super::MOST_BYTES;
use super::decode::{Decoded, decode};
use crate::base::error::Error;

/// Reads the file at `location`, which messages call `label`.
pub(crate) fn text(location: &Path, label: &Path) -> Result<Decoded, Error> {
    let metadata = location.metadata().map_err(|error| failure(error, location, label))?;
    text_of_size(location, label, metadata.len())
}

/// Reads the file at `location` as [`text`] does, where its `size` has just been looked up.
pub(crate) fn text_of_size(location: &Path, label: &Path, size: u64) -> Result<Decoded, Error> {
    let bytes = bytes(location, size).map_err(|error| failure(error, location, label))?;
    decode(bytes).map_err(|line_error| Error::file(line_error.located(label)))
}

/// The bytes of a regular file.
pub(crate) fn bytes_of(location: &Path) -> io::Result<Vec<u8>> {
    bytes(location, location.metadata()?.len())
}

fn bytes(location: &Path, size: u64) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is larger than the limit of {} MiB", MOST_BYTES >> 20));
    let size =
        usize::try_from(size).ok().filter(|size| *size <= MOST_BYTES).ok_or_else(too_large)?;
    let file = std::fs::File::open(location)?;
    let mut bytes = Vec::with_capacity(size + 1);
    // Pipes and devices report no size, and may never end.
    file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The error for a file that cannot be read. It names the causes that the system's own words hide.
pub(crate) fn failure(error: io::Error, location: &Path, label: &Path) -> Error {
    let error = if location.is_dir() {
        io::Error::other("it is a folder")
    } else if let (io::ErrorKind::NotFound, Ok(target)) = (error.kind(), location.read_link()) {
        io::Error::other(format!(
            "it is a symbolic link to {}, which does not exist",
            target.display()
        ))
    } else {
        error
    };
    Error::io("read", label, &error)
}

/// What stays the same when a file is reached by another name.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] std::path::PathBuf);

impl Identity {
    #[cfg(unix)]
    pub(crate) fn of(_: &Path, metadata: &std::fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt as _;
        Self((metadata.dev(), metadata.ino()))
    }

    #[cfg(not(unix))]
    pub(crate) fn of(location: &Path, _: &std::fs::Metadata) -> Self {
        Self(location.canonicalize().unwrap_or_else(|_| location.to_owned()))
    }
}

//! Giving a new file all that an old one has besides its content.

use std::fs::File;
use std::io;

/// Copies the owner, the mode and the extended attributes, of which Linux's ACL is one.
#[cfg(target_os = "linux")]
pub(super) fn copy(old: &File, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt as _, fchown};

    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    // Linux allows 64 KiB for one value, and as much for the list of names.
    let mut buffer = vec![0; 1 << 16];
    let mut names_of = |file: &File| match flistxattr(file, &mut buffer[..]) {
        Ok(length) => Ok(buffer[..length]
            .split(|byte| *byte == 0)
            .filter(|name| !name.is_empty())
            .map(<[u8]>::to_vec)
            .collect()),
        Err(rustix::io::Errno::NOTSUP) => Ok(Vec::new()),
        Err(error) => Err(error),
    };
    let (wanted, inherited): (Vec<Vec<u8>>, Vec<Vec<u8>>) = (names_of(old)?, names_of(new)?);
    let metadata = old.metadata()?;
    fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
    for name in inherited.iter().filter(|name| !wanted.contains(name)) {
        fremovexattr(new, &name[..])?;
    }
    for name in &wanted {
        let length = fgetxattr(old, &name[..], &mut buffer[..])?;
        fsetxattr(new, &name[..], &buffer[..length], XattrFlags::empty())?;
    }
    new.set_permissions(metadata.permissions())
}

/// Always fails. On this system the standard library cannot read an ACL, so only writing in place
/// is sure to keep it.
#[cfg(not(target_os = "linux"))]
pub(super) fn copy(_: &File, _: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

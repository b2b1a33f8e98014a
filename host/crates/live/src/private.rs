//! Keeps the server's files from other users.

use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};

const OWNER_ONLY: u32 = 0o600;

/// For a file that is read and written, and made private if it is new.
pub fn options() -> OpenOptions {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false).mode(OWNER_ONLY);
    options
}

/// Makes a file private if every user can open it. One that is shared only with a group was made so on purpose.
pub fn restrict(file: &File) -> io::Result<()> {
    let found = file.metadata()?;
    let is_open_to_all = found.is_file() && found.mode() & 0o007 != 0;
    if is_open_to_all { file.set_permissions(Permissions::from_mode(OWNER_ONLY)) } else { Ok(()) }
}

pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

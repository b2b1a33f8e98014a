//! Tells whether two paths lead to one file.

use std::fs;
use std::path::{Path, PathBuf};

/// The file that a path leads to, or would once it is made.
pub fn resolved(path: &Path) -> PathBuf {
    let in_folder =
        || Some(fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

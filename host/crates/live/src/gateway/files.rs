//! The sessions' files.

use crate::store::{Files, Folder};
use limitgate_records::Result;
use limitgate_session::{FILE_EXTENSION, Sessions, Store, migrate};
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// A session lasts a week at most, and its messages may be asked for under the next one.
const KEPT_FOR: Duration = Duration::from_secs(21 * 24 * 3600);

/// For a server with no journal, whose sessions end with it.
pub struct NoStore;

impl Store for NoStore {
    fn write(&self, _: &str, _: u64, _: &[u8]) {}
}

pub struct SessionFiles {
    pub sessions: Arc<Sessions>,
    pub(super) folder: Folder,
}

impl SessionFiles {
    /// Reads every session in the journal's folder now, so that none is read while orders wait.
    pub fn open(journal: &Path) -> Result<Self> {
        let (folder, files) = Folder::open(journal, "sessions", read_all)?;
        let sessions = Sessions::new(folder.store());
        files.iter().for_each(|(name, file)| sessions.load(name, file.as_deref().map_err(String::clone)));
        Ok(Self { sessions: sessions.into(), folder })
    }
}

/// Old files are removed, and those of version 1 are migrated.
fn read_all(folder: &Path) -> io::Result<Files> {
    let mut files = Files::new();
    for entry in fs::read_dir(folder)? {
        let (path, found) = entry.and_then(|entry| Ok((entry.path(), entry.metadata()?)))?;
        if path.extension() != Some(FILE_EXTENSION.as_ref()) {
            continue;
        }
        // Version 1 had a link to the session that was negotiated first, which says nothing of a backup.
        if found.is_symlink() || found.modified()?.elapsed().is_ok_and(|age| age > KEPT_FOR) {
            fs::remove_file(path)?;
            continue;
        }
        let bytes = fs::read(&path)?;
        let migrated = migrate(&bytes);
        if let Some(Ok(migrated)) = &migrated {
            let mut new = tempfile::NamedTempFile::new_in(folder)?;
            new.write_all(migrated).and_then(|()| new.as_file().sync_data())?;
            new.persist(&path)?;
        }
        let file = migrated.unwrap_or(Ok(bytes)).map_err(|damage| damage.to_string());
        files.insert(path.file_name().unwrap_or_default().to_string_lossy().into_owned(), file);
    }
    Ok(files)
}

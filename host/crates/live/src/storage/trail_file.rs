//! The audit trail's file: claiming it, bringing an older one up to date, and following its name.

use crate::private::{self, is_same_file};
use limitgate_records::rows::RowFormat;
use limitgate_records::trail_header::{CSV_HEADER, JSON_START, missing_columns};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Write};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

pub struct TrailFile {
    pub path: PathBuf,
    pub format: RowFormat,
    /// It is locked, which tells other programs that a server is writing it.
    file: File,
    /// How long it was after the last write.
    pub length: u64,
}

fn refusal(cause: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, cause)
}

impl TrailFile {
    /// An error of the kind `InvalidInput` is the user's to put right.
    pub fn open(path: &Path, format: RowFormat) -> io::Result<Self> {
        let file = private::options().append(true).open(path)?;
        if file.metadata()?.is_file() {
            file.try_lock().map_err(|_| {
                refusal("another limitgate serve is writing this audit trail; name another file")
            })?;
        }
        let mut trail = Self { path: path.into(), format, length: file.metadata()?.len(), file };
        let mut first = vec![0; CSV_HEADER.len().min(trail.length as usize)];
        match format {
            RowFormat::Csv if first.is_empty() => trail.append(CSV_HEADER.as_bytes())?,
            _ if first.is_empty() => {}
            _ => trail.file.read_exact_at(&mut first, 0)?,
        }
        match (format, missing_columns(&first)) {
            (RowFormat::Csv, Some(missing @ 1..)) => return trail.add_columns(missing),
            (RowFormat::Csv, Some(_)) => {}
            (RowFormat::Jsonl, _) if first.starts_with(JSON_START.as_bytes()) => {}
            _ if first.is_empty() => {}
            _ => {
                return Err(refusal(
                    "this is no audit trail, so nothing can be added to it; name a new file",
                ));
            }
        }
        private::restrict(&trail.file).map(|()| trail)
    }

    /// Replaces the trail of an earlier version with one in which each row has the new columns, empty.
    fn add_columns(self, missing: usize) -> io::Result<Self> {
        private::restrict(&self.file)?;
        let target = fs::canonicalize(&self.path)?;
        let new = tempfile::NamedTempFile::with_prefix_in(".limitgate", target.parent().unwrap_or(&target))?;
        let mut out = BufWriter::new(new.as_file());
        let ending = format!("{}\n", ",".repeat(missing));
        out.write_all(CSV_HEADER.as_bytes())?;
        for row in BufReader::new(&self.file).split(b'\n').skip(1) {
            out.write_all(&row?).and_then(|()| out.write_all(ending.as_bytes()))?;
        }
        out.into_inner()?.sync_data()?;
        let old = self.file.metadata()?;
        std::os::unix::fs::fchown(new.as_file(), None, Some(old.gid()))?;
        new.as_file().set_permissions(old.permissions())?;
        new.persist(target)?;
        Self::open(&self.path, self.format)
    }

    /// For the first write of a process. An earlier one may have been killed while it wrote this same text at
    /// `offset`. Returns how many bytes of it are in the file already.
    pub fn resume(&mut self, offset: u64, text: &[u8]) -> io::Result<usize> {
        let mut found = vec![0; self.length.saturating_sub(offset).min(text.len() as u64 + 1) as usize];
        if !found.is_empty()
            && self.file.read_exact_at(&mut found, offset).is_ok()
            && text.starts_with(&found)
        {
            return Ok(found.len());
        }
        self.end_last_line()?;
        Ok(0)
    }

    /// Ends a last line that a crash of the machine has cut short.
    fn end_last_line(&mut self) -> io::Result<()> {
        let mut last = *b"\n";
        if let Some(at) = self.length.checked_sub(1) {
            self.file.read_exact_at(&mut last, at)?;
        }
        if last == *b"\n" { Ok(()) } else { self.append(b"\n") }
    }

    /// Opens the file again if it has been removed, rotated or emptied. Returns whether it did.
    pub fn follow_name(&mut self) -> io::Result<bool> {
        let ours = self.file.metadata()?;
        let is_in_place = fs::metadata(&self.path).is_ok_and(|found| is_same_file(&found, &ours));
        if !ours.is_file() || (is_in_place && ours.len() >= self.length) {
            return Ok(false);
        }
        self.sync();
        self.file.unlock()?;
        *self = Self::open(&self.path, self.format)?;
        self.end_last_line().map(|()| true)
    }

    /// Leaves no half of a row behind.
    pub fn append(&mut self, text: &[u8]) -> io::Result<()> {
        let before = self.file.metadata()?.len();
        self.file.write_all(text).inspect_err(|_| drop(self.file.set_len(before)))?;
        let after = self.file.metadata()?;
        self.length = after.len();
        if after.is_file() && after.nlink() == 0 { Err(ErrorKind::NotFound.into()) } else { Ok(()) }
    }

    /// A pipe cannot be synced, and has nothing to lose by it.
    pub fn sync(&self) {
        self.file.sync_data().ok();
    }
}

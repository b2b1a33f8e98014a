//! The log's file on a real disk.

use crate::private::{self, is_same_file};
use limitgate_log::Disk;
use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, FileExt};
use std::path::{Path, PathBuf};

pub struct LogDisk {
    pub path: PathBuf,
    /// `None` if there is no such file, which reads as an empty one.
    file: Option<File>,
    /// How long it should be.
    length: u64,
}

fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(path.parent().expect("it is in the journal's folder"))?.sync_all()
}

fn write_safely(path: &Path, bytes: &[u8]) -> io::Result<File> {
    let mut file = private::options().truncate(true).open(path)?;
    let written = file.write_all(bytes).and_then(|()| file.sync_data());
    if written.is_err() {
        fs::remove_file(path).ok();
    }
    written.map(|()| file)
}

impl LogDisk {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = match private::options().create(false).open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        let length = file.as_ref().map(File::metadata).transpose()?.map_or(0, |found| found.len());
        Ok(Self { path: path.into(), file, length })
    }

    fn file(&self) -> io::Result<&File> {
        self.file.as_ref().ok_or_else(|| ErrorKind::NotFound.into())
    }

    /// Whether no other program has removed it, replaced it or cut it short.
    pub fn is_in_place(&self) -> bool {
        let Ok(ours) = self.file().and_then(File::metadata) else { return false };
        ours.len() >= self.length && fs::metadata(&self.path).is_ok_and(|found| is_same_file(&found, &ours))
    }

    /// A folder with no file in it is a log that has been lost, so a new folder gets its name only with its file.
    fn create_with_folder(&self, folder: &Path, bytes: &[u8]) -> io::Result<File> {
        let aside = folder.with_extension("new");
        DirBuilder::new().recursive(true).mode(0o700).create(&aside)?;
        let path = aside.join(self.path.file_name().expect("it has a name"));
        let file = write_safely(&path, bytes)?;
        sync_folder_of(&path)?;
        fs::rename(aside, folder)?;
        sync_folder_of(folder)?;
        Ok(file)
    }
}

impl Disk for LogDisk {
    fn read(&mut self) -> io::Result<Vec<u8>> {
        let Some(file) = &self.file else { return Ok(Vec::new()) };
        let mut bytes = vec![0; file.metadata()?.len() as usize];
        file.read_exact_at(&mut bytes, 0)?;
        Ok(bytes)
    }

    fn write_from(&mut self, length: u64, bytes: &[u8]) -> io::Result<()> {
        self.length = length;
        let file = self.file()?;
        if file.metadata()?.len() > length {
            file.set_len(length)?;
        }
        file.write_all_at(bytes, length)?;
        self.length += bytes.len() as u64;
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        self.file()?.sync_data()
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        let folder = self.path.parent().expect("it is in a folder of its own");
        let file = if folder.try_exists()? {
            let aside = self.path.with_extension("new");
            let file = write_safely(&aside, bytes)?;
            fs::rename(aside, &self.path)?;
            sync_folder_of(&self.path)?;
            file
        } else {
            self.create_with_folder(folder, bytes)?
        };
        self.file = Some(file);
        self.length = bytes.len() as u64;
        Ok(())
    }
}

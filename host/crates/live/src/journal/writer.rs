//! Writes a folder of journals.

use super::reader::Reader;
use super::record::Encoder;
use crate::private::{self, is_same_file};
use jiff::civil::Date;
use limitgate_records::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

pub struct Writer {
    folder: PathBuf,
    /// Holds the lock, and makes a new file's name durable.
    handle: File,
    file: Option<(Date, File)>,
    /// How long the file should be.
    length: u64,
    /// Something has been written that is not yet known to be on the disk.
    is_unsynced: bool,
}

impl Writer {
    /// Makes the folder if need be, and takes it for this process.
    pub fn open(folder: &Path) -> Result<Self> {
        let name = folder.display();
        let made = fs::DirBuilder::new().recursive(true).mode(0o700).create(folder);
        let handle = made.and_then(|()| File::open(folder)).map_err(|error| Error::writing(&name, error))?;
        handle.try_lock().map_err(|_| {
            Error::Failure(format!(
                "another limitgate serve is using {name}; stop it first, or give this one its own --journal"
            ))
        })?;
        restrict_journals(folder).map_err(|error| Error::writing(&name, error))?;
        Ok(Self { folder: folder.into(), handle, file: None, length: 0, is_unsynced: false })
    }

    pub fn path(&self, date: Date) -> PathBuf {
        self.folder.join(format!("{date}.journal"))
    }

    /// The trade date of the newest file.
    pub fn latest(&self) -> Result<Option<Date>> {
        let names = fs::read_dir(&self.folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>());
        let names = names.map_err(|error| Error::failure(self.folder.display(), error))?;
        Ok(names.iter().filter_map(|name| name.to_str()?.strip_suffix(".journal")?.parse().ok()).max())
    }

    pub fn date(&self) -> Option<Date> {
        self.file.as_ref().map(|(date, _)| *date)
    }

    /// Carries on after the last sound record of a file that `reader` has read to its end.
    pub(crate) fn resume(&mut self, date: Date, reader: &Reader) -> Result<Encoder> {
        let (length, sum) = reader.sound;
        let file = File::options()
            .read(true)
            .append(true)
            .open(self.path(date))
            .and_then(|file| file.set_len(length).map(|()| file));
        self.file = Some((date, file.map_err(|error| self.failure(date, error))?));
        self.length = length;
        Ok(Encoder::after(sum))
    }

    /// Starts the file of a trade date, with its first records.
    pub fn rotate(&mut self, date: Date, opening: &[u8]) -> Result<()> {
        self.sync()?;
        self.create(date, &mut { opening }).map_err(|error| self.failure(date, error))
    }

    /// The file takes its name only once all of `content` is on the disk.
    fn create(&mut self, date: Date, content: &mut impl io::Read) -> io::Result<()> {
        let unfinished = self.folder.join("unfinished");
        let mut file = private::options().truncate(true).open(&unfinished)?;
        private::restrict(&file)?;
        self.length = io::copy(content, &mut file)?;
        file.sync_data()?;
        fs::rename(&unfinished, self.path(date))?;
        self.handle.sync_all()?;
        self.file = Some((date, file));
        Ok(())
    }

    /// Checks that a restart would find all that has been written. A file that was removed or replaced
    /// is still open here, and is put back; one that was cut short is an error.
    pub fn check(&mut self) -> Result<()> {
        let Some((date, file)) = &self.file else { return Ok(()) };
        let date = *date;
        let path = self.path(date);
        let ours = file.metadata().map_err(|error| self.failure(date, error))?;
        if ours.len() != self.length {
            return Err(self.failure(date, io::Error::other("another program has changed its length")));
        }
        if fs::metadata(&path).is_ok_and(|found| is_same_file(&found, &ours)) {
            return Ok(());
        }
        let mut content = file.try_clone().map_err(|error| self.failure(date, error))?;
        let is_our_folder = fs::metadata(&self.folder)
            .is_ok_and(|found| self.handle.metadata().is_ok_and(|held| is_same_file(&found, &held)));
        if !is_our_folder {
            self.handle = Self::open(&self.folder)?.handle;
        }
        let displaced = path.with_extension(format!("displaced-{}", jiff::Timestamp::now().as_nanosecond()));
        let move_aside = || if path.exists() { fs::rename(&path, &displaced) } else { Ok(()) };
        move_aside()
            .and_then(|()| content.rewind())
            .and_then(|()| self.create(date, &mut content))
            .map_err(|error| self.failure(date, error))?;
        tracing::warn!(
            event = "journal",
            "{} was removed or replaced, and has been written again",
            path.display()
        );
        Ok(())
    }

    /// Hands the new records to the kernel. They then outlast this process, though not a crash of the machine.
    pub fn write(&mut self, pending: &[u8]) -> Result<()> {
        let Some((date, file)) = self.file.as_ref() else { return Ok(()) };
        (&*file).write_all(pending).map_err(|error| self.failure(*date, error))?;
        self.length += pending.len() as u64;
        self.is_unsynced = true;
        Ok(())
    }

    pub fn sync(&mut self) -> Result<()> {
        let is_unsynced = std::mem::take(&mut self.is_unsynced);
        let Some((date, file)) = self.file.as_ref().filter(|_| is_unsynced) else { return Ok(()) };
        file.sync_data().map_err(|error| self.failure(*date, error))?;
        self.check()
    }

    fn failure(&self, date: Date, error: io::Error) -> Error {
        Error::writing(self.path(date).display(), error)
    }
}

/// Makes the files of an earlier release private too.
fn restrict_journals(folder: &Path) -> io::Result<()> {
    let paths = fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let mut journals = paths.filter(|path| path.extension().is_some_and(|end| end == "journal"));
    journals.try_for_each(|path| private::restrict(&File::open(path)?))
}

//! Writes a folder of journals.

use super::{MAGIC, Reader, Record, VERSION, checksum};
use crate::error::{Error, Result};
use crate::event::{Event, Kind};
use crate::market::Market;
use crate::rulebook::Choices;
use jiff::civil::Date;
use serde::Serialize;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

pub struct Writer {
    folder: PathBuf,
    /// Holds the lock, and makes a new file's name durable.
    handle: File,
    file: Option<(Date, File)>,
    pending: Vec<u8>,
    sum: u32,
}

impl Writer {
    /// Makes the folder if need be, and takes it for this process.
    pub fn open(folder: &Path) -> Result<Self> {
        let name = folder.display();
        let made = fs::DirBuilder::new().recursive(true).mode(0o700).create(folder);
        let handle = made.and_then(|()| File::open(folder)).map_err(|error| Error::writing(&name, error))?;
        handle
            .try_lock()
            .map_err(|_| Error::Failure(format!("another limitgate serve is using {name}; stop it first")))?;
        Ok(Self { folder: folder.into(), handle, file: None, pending: Vec::new(), sum: 0 })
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
    pub fn resume(&mut self, date: Date, reader: &Reader) -> Result<()> {
        let (length, sum) = reader.sound;
        let file = File::options()
            .append(true)
            .open(self.path(date))
            .and_then(|file| file.set_len(length).map(|()| file));
        (self.file, self.sum) = (Some((date, file.map_err(|error| self.failure(date, error))?)), sum);
        Ok(())
    }

    /// Starts the file of the market's trade date, on which no event has come yet.
    pub fn rotate(&mut self, market: &Market, choices: &Choices) -> Result<()> {
        self.sync()?;
        let date = market.trade_date();
        (self.pending, self.sum) = (format!("{MAGIC}{VERSION}\n").into(), 0);
        self.push(choices);
        self.append(
            &Event::new(market.day_start(), Default::default(), Kind::Recall(Box::new(market.memory()))),
            "",
        );
        let (path, unfinished) = (self.path(date), self.folder.join("unfinished"));
        let mut create = || {
            let mut file = File::create(&unfinished)?;
            file.write_all(&std::mem::take(&mut self.pending))?;
            file.sync_data()?;
            fs::rename(&unfinished, &path)?;
            self.handle.sync_all().map(|()| file)
        };
        self.file = Some((date, create().map_err(|error| self.failure(date, error))?));
        Ok(())
    }

    /// Not durable until [`sync`](Self::sync).
    pub fn append(&mut self, event: &Event, symbol: &str) {
        self.push(&Record {
            time: event.time,
            symbol: symbol.into(),
            id: event.id.text(),
            event: event.kind.clone(),
        });
    }

    fn push(&mut self, record: &impl Serialize) {
        let json = serde_json::to_string(record).expect("every map in a record has keys that are text");
        self.sum = checksum(self.sum, json.as_bytes());
        self.pending.extend_from_slice(format!("{:08x} {json}\n", self.sum).as_bytes());
    }

    pub fn sync(&mut self) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        let Some((date, file)) = self.file.as_ref().filter(|_| !pending.is_empty()) else { return Ok(()) };
        (&*file)
            .write_all(&pending)
            .and_then(|()| file.sync_data())
            .map_err(|error| self.failure(*date, error))
    }

    fn failure(&self, date: Date, error: io::Error) -> Error {
        Error::writing(self.path(date).display(), error)
    }
}

//! The log's file: a line that names its format, and then frames.
//!
//! The first frame has that line again, and the log's id. After a clean stop, the last frame is empty.

use crate::frame::{Entry, entries, write_frame};
use crate::record::{Record, Topic};
use std::io;

/// One file on a disk.
pub trait Disk {
    fn read(&mut self) -> io::Result<Vec<u8>>;

    /// Makes the file its first `length` bytes, and then these. After an error it may have any part of them.
    fn write_from(&mut self, length: u64, bytes: &[u8]) -> io::Result<()>;

    fn sync(&mut self) -> io::Result<()>;

    /// Writes a new file aside, and gives it the old one's name only once it is safe.
    fn replace(&mut self, bytes: &[u8]) -> io::Result<()>;
}

/// A file in memory, for tests.
impl Disk for Vec<u8> {
    fn read(&mut self) -> io::Result<Vec<u8>> {
        Ok(self.clone())
    }

    fn write_from(&mut self, length: u64, bytes: &[u8]) -> io::Result<()> {
        self.resize(length as usize, 0);
        self.extend_from_slice(bytes);
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_from(0, bytes)
    }
}

#[derive(Debug)]
pub enum OpenError {
    /// It is of another version of the format.
    Version,
    Io(io::Error),
}

impl From<io::Error> for OpenError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// What a file held when it was opened.
#[derive(Default)]
pub struct Found {
    pub frames: Vec<u8>,
    /// It tells the file's own ring from another's. `None` if it has been damaged.
    pub id: Option<u64>,
    /// Whether it has any sound record, and the position of the last.
    pub has_records: bool,
    pub position: u64,
    pub is_damaged: bool,
    /// Its last record is damaged, so it may have got further than `position`.
    pub ends_in_damage: bool,
    /// The last process to write it had stored every record.
    pub was_stopped: bool,
}

pub struct LogFile<D> {
    pub disk: D,
    first_line: &'static str,
    length: u64,
    /// It has more bytes than that, until it is claimed.
    has_surplus: bool,
}

impl<D: Disk> LogFile<D> {
    /// `first_line` is the format's name, a space, its version and a line feed.
    pub fn new(disk: D, first_line: &'static str) -> Self {
        Self { disk, first_line, length: 0, has_surplus: false }
    }

    /// Reads the file. It must be [claimed](Self::claim) before anything is appended.
    pub fn open(&mut self) -> Result<Found, OpenError> {
        let mut bytes = self.disk.read()?;
        let first_line = self.first_line.as_bytes();
        let start = first_line.len().min(bytes.len());
        let mut found = Found { is_damaged: !bytes.starts_with(first_line), ..Found::default() };
        let mut length = bytes.len();
        for entry in entries(&bytes[start..]) {
            found.was_stopped = false;
            match entry {
                Entry::Record(record) => {
                    found.has_records = true;
                    found.position = record.position;
                    found.ends_in_damage = false;
                    if record.topic == Topic::OWN {
                        found.was_stopped = record.bytes.is_empty();
                        found.id = found.id.or(record.bytes.strip_prefix(first_line).and_then(id_in));
                    }
                }
                Entry::Damage { .. } => {
                    found.is_damaged = true;
                    found.ends_in_damage = true;
                }
                Entry::Torn(torn) => length -= torn,
            }
        }
        // The first frame tells a later version's line from one that a flipped bit has changed.
        let name = self.first_line.trim_end().trim_end_matches(|letter: char| letter.is_ascii_digit());
        let has_other_line = bytes.len() >= first_line.len() && !bytes.starts_with(first_line);
        if found.id.is_none() && has_other_line && bytes.starts_with(name.as_bytes()) {
            return Err(OpenError::Version);
        }
        found.is_damaged |= found.id.is_none();
        if found.was_stopped {
            length -= stop_frame(0).len();
        }
        self.length = length as u64;
        self.has_surplus = length < bytes.len();
        bytes.truncate(length);
        bytes.drain(..start);
        Ok(Found { frames: bytes, ..found })
    }

    /// Takes away the mark of its stop, and any record that was cut off. That needs no room on the disk, so no later
    /// crash can be taken for that stop.
    pub fn claim(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.has_surplus) {
            self.disk.write_from(self.length, &[])?;
            self.disk.sync()?;
        }
        Ok(())
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// The frames that it has now, and whether those are all that have been written.
    pub fn read_frames(&mut self) -> io::Result<(Vec<u8>, bool)> {
        let mut bytes = self.disk.read()?;
        let is_whole = bytes.len() as u64 >= self.length;
        bytes.truncate(self.length as usize);
        bytes.drain(..self.first_line.len().min(bytes.len()));
        Ok((bytes, is_whole))
    }

    /// After an error, the next call writes over whatever part of these reached the file.
    pub fn append(&mut self, frames: &[u8]) -> io::Result<()> {
        assert!(!self.has_surplus, "the file has been claimed");
        self.disk.write_from(self.length, frames)?;
        self.length += frames.len() as u64;
        Ok(())
    }

    /// Begins the file again with these frames, which stand for every record up to this position.
    pub fn replace(&mut self, id: u64, position: u64, frames: &[u8]) -> io::Result<()> {
        let mut bytes = self.first_line.as_bytes().to_vec();
        let first = [self.first_line.as_bytes(), &id.to_le_bytes()].concat();
        write_frame(&mut bytes, Record { topic: Topic::OWN, position, bytes: &first });
        bytes.extend_from_slice(frames);
        self.disk.replace(&bytes)?;
        self.length = bytes.len() as u64;
        Ok(())
    }

    /// Marks that every record has been stored. The mark reaches the disk only after they have.
    pub fn stop(&mut self, position: u64) -> io::Result<()> {
        self.disk.sync()?;
        self.append(&stop_frame(position))?;
        self.disk.sync()
    }
}

fn id_in(bytes: &[u8]) -> Option<u64> {
    bytes.try_into().ok().map(u64::from_le_bytes)
}

fn stop_frame(position: u64) -> Vec<u8> {
    let mut frame = Vec::new();
    write_frame(&mut frame, Record { topic: Topic::OWN, position, bytes: &[] });
    frame
}

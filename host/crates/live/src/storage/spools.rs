//! Reads the spools in shared memory that a killed server of the last release may have left.
//!
//! A spool is words of 64 bits: a header, and then a ring. A record is a word with its length and its state, and
//! then its bytes. Positions count words from the first record, and never wrap.

use super::ring_file::{claim, path_in_memory};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

const MAGIC: u64 = u64::from_le_bytes(*b"LGSPOOL1");
// The header's words.
const HEAD: usize = 8;
const TAIL: usize = 16;
const NOTE: usize = 18;
const HEADER_WORDS: usize = 1024;
/// A bit of a record's first word, whose length is above the two lowest.
const WHOLE: u64 = 2;

pub struct Spool {
    path: PathBuf,
    pub records: Vec<Vec<u8>>,
    /// Of an audit trail's: how long that was before its last write.
    pub note: u64,
}

impl Spool {
    /// The spool of the records that were bound for this path, if there is one.
    pub fn find(owner: &Path) -> io::Result<Option<Self>> {
        let path = path_in_memory("spool", owner);
        let mut bytes = Vec::new();
        match claim(&path, false) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            file => file?.read_to_end(&mut bytes)?,
        };
        let damage = || io::Error::other(format!("{} is damaged; remove it", path.display()));
        let (records, note) = read_spool(&bytes).ok_or_else(damage)?;
        Ok(Some(Self { path, records, note }))
    }

    pub fn remove(self) -> io::Result<()> {
        std::fs::remove_file(self.path)
    }
}

/// Its whole records, and its note.
pub fn read_spool(bytes: &[u8]) -> Option<(Vec<Vec<u8>>, u64)> {
    let (header, ring) = bytes.as_chunks::<8>().0.split_at_checked(HEADER_WORDS)?;
    let [magic, head, tail, note] = [0, HEAD, TAIL, NOTE].map(|word| u64::from_ne_bytes(header[word]));
    let size = ring.len() as u64;
    if magic != MAGIC || head.checked_sub(tail)? > size || head >> 63 != 0 {
        return None;
    }
    let at = |position: u64| ring[(position % size) as usize];
    let mut records = Vec::new();
    let mut position = tail;
    while position < head {
        let first = u64::from_ne_bytes(at(position));
        let length = first >> 2;
        let end = head.min(position + 1 + length.div_ceil(8));
        if first & WHOLE != 0 {
            records.push((position + 1..end).flat_map(at).take(length as usize).collect());
        }
        position = end;
    }
    Some((records, note))
}

//! The ring. A writer claims a place, fills it and commits it.
//!
//! Its memory is words of 64 bits: a header, and then the records. Every word that no record has is zero.
//!
//! ```text
//!  63            16 15      8 7        0
//! +----------------+---------+----------+
//! | length in bytes|  topic  |  state   |   a record's first word
//! +----------------+---------+----------+
//! | its bytes, padded with zeros to a whole word
//! +--------------------------------------
//! ```

use crate::prefetch::prefetch;
use crate::record::{Record, Topic, Topics};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The last character is the layout's version.
const MAGIC: u64 = u64::from_le_bytes(*b"LG RING1");

// The header's words. Each that changes often has its own line of the cache.
// Positions count words from the log's first record, and never wrap.
/// The position after the last record that has been claimed.
const HEAD: usize = 8;
/// The position of the first record that any reader still needs.
const TAIL: usize = 16;
/// The position up to which the zeros have been put back.
const FREED: usize = 17;
/// The words that the ring keeps for the log, and those that it keeps for the log's readers.
const LOG_WORDS: usize = 24;
const NOTES: usize = 40;
pub const HEADER_WORDS: usize = 64;

// A record's state.
const CLAIMED: u64 = 1;
const COMMITTED: u64 = 2;

/// So many lines of the cache ahead of a record are asked for, since a reader's core had them last.
const LINES_AHEAD: u64 = 4;

/// Words that are zero, or that an earlier ring has left: the header, and then a power of two.
pub trait Memory: Send + Sync {
    fn words(&self) -> &[AtomicU64];
}

impl Memory for Arc<[AtomicU64]> {
    #[inline]
    fn words(&self) -> &[AtomicU64] {
        self
    }
}

/// How full the ring may be, in eighths.
#[derive(Clone, Copy)]
pub struct Share(pub u64);

impl Share {
    pub const ALL: Self = Self(8);
}

/// One of eight words in which readers keep what the next process must know.
#[derive(Clone, Copy)]
pub struct Note(pub usize);

/// The memory holds something other than a ring of this version.
#[derive(Debug)]
pub struct Unsound;

pub struct Ring {
    memory: Box<dyn Memory>,
    /// How many words it has for records.
    size: u64,
}

#[inline]
fn words_for(length: u64) -> u64 {
    1 + length.div_ceil(8)
}

impl Ring {
    pub fn open(memory: Box<dyn Memory>) -> Result<Self, Unsound> {
        let size = memory.words().len().saturating_sub(HEADER_WORDS) as u64;
        assert!(size.is_power_of_two(), "a ring's memory is a header and a power of two");
        let ring = Self { memory, size };
        let magic = ring.header(0).compare_exchange(0, MAGIC, Relaxed, Relaxed).unwrap_or_else(|found| found);
        let [freed, tail, head] = [FREED, TAIL, HEAD].map(|word| ring.header(word).load(Relaxed));
        if ![0, MAGIC].contains(&magic) || freed > tail || tail > head || head - freed > size {
            return Err(Unsound);
        }
        ring.release(tail);
        ring.pad_unfinished()?;
        Ok(ring)
    }

    /// A process that was killed may have claimed records and not committed them. Each becomes padding.
    fn pad_unfinished(&self) -> Result<(), Unsound> {
        let mut position = self.tail();
        while position < self.head() {
            let first = self.at(position).load(Relaxed);
            let length = first >> 16;
            if first & COMMITTED == 0 {
                self.at(position).store(length << 16 | COMMITTED, Relaxed);
            } else if usize::from((first >> 8) as u8) >= Topic::COUNT {
                return Err(Unsound);
            }
            position += words_for(length);
        }
        if position == self.head() { Ok(()) } else { Err(Unsound) }
    }

    #[inline]
    fn header(&self, word: usize) -> &AtomicU64 {
        &self.memory.words()[word]
    }

    #[inline]
    fn at(&self, position: u64) -> &AtomicU64 {
        &self.memory.words()[HEADER_WORDS + (position & (self.size - 1)) as usize]
    }

    /// The words at these positions, before the ring's end and after it.
    #[inline]
    fn span(&self, positions: Range<u64>) -> [&[AtomicU64]; 2] {
        let records = &self.memory.words()[HEADER_WORDS..];
        let start = (positions.start & (self.size - 1)) as usize;
        let count = (positions.end - positions.start) as usize;
        let before_end = count.min(records.len() - start);
        [&records[start..][..before_end], &records[..count - before_end]]
    }

    pub fn log_word(&self, word: usize) -> &AtomicU64 {
        assert!(LOG_WORDS + word < NOTES);
        self.header(LOG_WORDS + word)
    }

    pub fn note(&self, Note(note): Note) -> &AtomicU64 {
        assert!(NOTES + note < HEADER_WORDS);
        self.header(NOTES + note)
    }

    pub fn head(&self) -> u64 {
        self.header(HEAD).load(Acquire)
    }

    pub fn tail(&self) -> u64 {
        self.header(TAIL).load(Acquire)
    }

    #[inline]
    pub fn is_over(&self, Share(eighths): Share) -> bool {
        let header = self.memory.words();
        let freed = header[FREED].load(Acquire);
        header[HEAD].load(Relaxed).saturating_sub(freed) > self.size / 8 * eighths
    }

    /// Returns the record's position, unless it does not fit within this share of the ring.
    #[inline]
    pub fn claim(&self, length: usize, Share(eighths): Share) -> Option<u64> {
        let header = self.memory.words();
        let words = words_for(length as u64);
        let fits = |end: &u64| end.saturating_sub(header[FREED].load(Acquire)) <= self.size / 8 * eighths;
        header[HEAD].fetch_update(Relaxed, Relaxed, |head| Some(head + words).filter(fits)).ok()
    }

    /// Each store is ordered after the one before, so that a record which a kill cuts short has its length.
    #[inline]
    pub fn fill(&self, start: u64, topic: Topic, bytes: &[u8]) {
        let end = start + words_for(bytes.len() as u64);
        let first = (bytes.len() as u64) << 16 | u64::from(topic.0) << 8;
        let [before_end, after_end] = self.span(start..end);
        let (first_word, before_end) = before_end.split_first().expect("a record has a word");
        first_word.store(first | CLAIMED, Relaxed);
        let (front, back) = bytes.split_at(bytes.len().min(8 * before_end.len()));
        store_bytes(before_end, front);
        store_bytes(after_end, back);
        first_word.store(first | COMMITTED, Release);
        for line in self.span(end..end + (8 * LINES_AHEAD).min(self.size))[0].chunks(8) {
            prefetch(&line[0]);
        }
    }

    /// Gives `take` the record at this position if it is wanted, and returns the position after it.
    /// `None` if it is not committed yet.
    #[inline]
    pub fn read(
        &self,
        position: u64,
        wanted: Topics,
        scratch: &mut Vec<u8>,
        take: &mut impl FnMut(Record),
    ) -> Option<u64> {
        let first = self.at(position).load(Acquire);
        if first & COMMITTED == 0 {
            return None;
        }
        let topic = Topic((first >> 8) as u8);
        let end = position + words_for(first >> 16);
        if topic != Topic::OWN && wanted.has(topic) {
            scratch.clear();
            for words in self.span(position + 1..end) {
                scratch.extend(words.iter().flat_map(|word| word.load(Relaxed).to_ne_bytes()));
            }
            take(Record { topic, position: end, bytes: &scratch[..(first >> 16) as usize] });
        }
        Some(end)
    }

    /// Only one thread may call this.
    pub fn release(&self, end: u64) {
        assert!(end >= self.tail() && end <= self.head(), "only records that are there are released");
        self.header(TAIL).store(end, Release);
        for word in self.span(self.header(FREED).load(Relaxed)..end).into_iter().flatten() {
            word.store(0, Release);
        }
        self.header(FREED).store(end, Release);
    }

    /// Empties the ring, and goes on from this position. Nobody else may be using it.
    pub fn begin_at(&self, position: u64) {
        self.release(self.head());
        // A kill between two of these leaves a ring that cannot be opened, and never one that misleads.
        for word in [FREED, TAIL, HEAD] {
            self.header(word).store(position, Release);
        }
        for word in LOG_WORDS..HEADER_WORDS {
            self.header(word).store(0, Release);
        }
    }
}

#[inline]
fn store_bytes(words: &[AtomicU64], bytes: &[u8]) {
    let (whole, rest) = bytes.as_chunks();
    for (word, bytes) in words.iter().zip(whole) {
        word.store(u64::from_ne_bytes(*bytes), Release);
    }
    if !rest.is_empty() {
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        words[whole.len()].store(u64::from_ne_bytes(last), Release);
    }
}

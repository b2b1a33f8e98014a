//! The ring, with what has spilled from it.
//!
//! Some records cannot be refused, such as those of fills. When the ring has no room for one, it waits in this
//! process's own memory, and readers meet it in its turn. The ring has only a mark of that. A process that finds
//! such a mark, of a record that never reached the file, knows which topics have lost records.

use crate::record::{Record, Topic, Topics};
use crate::ring::{HEADER_WORDS, Memory, Note, Ring, Share, Unsound};
use std::collections::VecDeque;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, Mutex, MutexGuard};

/// Records that can spill leave the rest of the ring to those that cannot.
const BEFORE_SPILLING: Share = Share(7);
/// Past this, a record that spills is dropped.
const MOST_SPILLED: usize = 256 << 20;
/// A reader takes so many spilled records at a time, so that a writer never waits long for their lock.
const SPILLS_PER_READ: usize = 256;

// The ring's words for the log: for each topic the number of its last spilled record, and then these.
/// How many records have ever spilled, and how many of those are in the file.
const SPILLS: usize = Topic::COUNT;
const SPILLS_STORED: usize = Topic::COUNT + 1;
/// In place of a record's number, once one has been dropped.
const DROPPED: u64 = u64::MAX;

/// How far a reader has got.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cursor {
    pub position: u64,
    /// The number of the last spilled record that it has passed.
    spills: u64,
}

impl Cursor {
    pub fn has_reached(self, other: Self) -> bool {
        self.position >= other.position && self.spills >= other.spills
    }

    /// What both have passed.
    pub fn min(self, other: Self) -> Self {
        Self { position: self.position.min(other.position), spills: self.spills.min(other.spills) }
    }

    /// For a reader that needs the ring from this position on, and no spilled record.
    pub fn in_ring(position: u64) -> Self {
        Self { position, spills: u64::MAX }
    }
}

#[derive(Clone)]
struct Spilled {
    number: u64,
    /// It comes before the ring's record at this position.
    position: u64,
    topic: Topic,
    bytes: Arc<[u8]>,
}

#[derive(Default)]
struct Spill {
    records: VecDeque<Spilled>,
    size: usize,
}

pub struct Log {
    ring: Ring,
    spill: Mutex<Spill>,
}

/// Writing.
impl Log {
    /// It has whatever records an earlier process left in this memory.
    pub fn open(memory: Box<dyn Memory>) -> Result<Self, Unsound> {
        Ok(Self { ring: Ring::open(memory)?, spill: Mutex::default() })
    }

    /// It has room for so many words of eight bytes, and ends with the process.
    pub fn in_memory(words: usize) -> Self {
        let memory: Arc<[AtomicU64]> = (0..HEADER_WORDS + words).map(|_| AtomicU64::new(0)).collect();
        Self::open(Box::new(memory)).expect("zeros are an empty ring")
    }

    fn spill(&self) -> MutexGuard<'_, Spill> {
        self.spill.lock().expect("no thread has panicked halfway through a spill")
    }

    #[inline]
    pub fn is_over(&self, share: Share) -> bool {
        self.ring.is_over(share)
    }

    /// Returns whether the record fitted within this share of the ring.
    #[inline]
    pub fn append(&self, topic: Topic, bytes: &[u8], share: Share) -> bool {
        let Some(position) = self.ring.claim(bytes.len(), share) else { return false };
        self.ring.fill(position, topic, bytes);
        true
    }

    #[inline]
    pub fn append_or_spill(&self, topic: Topic, bytes: &[u8]) {
        if !self.append(topic, bytes, BEFORE_SPILLING) {
            self.append_to_spill(topic, bytes);
        }
    }

    #[cold]
    fn append_to_spill(&self, topic: Topic, bytes: &[u8]) {
        let mut spill = self.spill();
        let last_of_topic = self.ring.log_word(topic.0.into());
        if spill.size > MOST_SPILLED || last_of_topic.load(Acquire) == DROPPED {
            return last_of_topic.store(DROPPED, Release);
        }
        let number = self.ring.log_word(SPILLS).load(Acquire) + 1;
        last_of_topic.store(number, Release);
        self.ring.log_word(SPILLS).store(number, Release);
        spill.size += size_of::<Spilled>() + bytes.len();
        spill.records.push_back(Spilled { number, position: self.ring.head(), topic, bytes: bytes.into() });
    }

    /// Claims a record and leaves it unfinished, as a process does that is killed just then. It is for simulations.
    pub fn claim_and_abandon(&self, length: usize) {
        self.ring.claim(length, Share::ALL);
    }
}

/// Reading.
impl Log {
    /// The cursor of a reader that has passed every record so far.
    pub fn end(&self) -> Cursor {
        let _no_spill_is_half_done = self.spill();
        Cursor { position: self.ring.head(), spills: self.ring.log_word(SPILLS).load(Acquire) }
    }

    /// For a reader that goes on from where an earlier process had got to, before this one has appended anything.
    pub fn resume_at(&self, position: u64) -> Cursor {
        Cursor { position: position.clamp(self.ring.tail(), self.ring.head()), ..self.end() }
    }

    /// Gives `take` each wanted record from the cursor up to `until`, and moves the cursor past them. It stops
    /// early at a record that another thread is still writing.
    pub fn read(&self, cursor: &mut Cursor, until: Cursor, wanted: Topics, take: impl FnMut(Record)) {
        self.read_some(cursor, until, wanted, u64::MAX, take);
    }

    /// As [`read`](Self::read), but it also stops once it has passed about so many bytes.
    pub fn read_some(
        &self,
        cursor: &mut Cursor,
        until: Cursor,
        wanted: Topics,
        most_bytes: u64,
        mut take: impl FnMut(Record),
    ) {
        let mut scratch = Vec::new();
        let mut spilled = VecDeque::new();
        let mut bytes = 0;
        while bytes < most_bytes {
            if spilled.is_empty() && cursor.spills < until.spills {
                spilled = self.spilled_between(*cursor, until);
                if spilled.is_empty() {
                    cursor.spills = until.spills;
                }
            }
            if let Some(record) = spilled.pop_front_if(|record| record.position <= cursor.position) {
                if wanted.has(record.topic) {
                    take(Record { topic: record.topic, position: record.position, bytes: &record.bytes });
                }
                cursor.spills = record.number;
                bytes += record.bytes.len() as u64;
            } else if cursor.position < until.position
                && let Some(end) = self.ring.read(cursor.position, wanted, &mut scratch, &mut take)
            {
                bytes += 8 * (end - cursor.position);
                cursor.position = end;
            } else {
                return;
            }
        }
    }

    fn spilled_between(&self, from: Cursor, until: Cursor) -> VecDeque<Spilled> {
        let spill = self.spill();
        let unread =
            spill.records.range(spill.records.partition_point(|record| record.number <= from.spills)..);
        unread.take_while(|record| record.number <= until.spills).take(SPILLS_PER_READ).cloned().collect()
    }

    /// Every reader has passed this cursor. Only one thread may call this.
    pub fn release(&self, cursor: Cursor) {
        self.ring.release(cursor.position.max(self.ring.tail()));
        let is_passed = |record: &mut Spilled| record.number <= cursor.spills;
        loop {
            let mut spill = self.spill();
            let Some(record) = spill.records.pop_front_if(is_passed) else {
                if spill.records.is_empty() {
                    spill.records.shrink_to_fit();
                }
                return;
            };
            spill.size -= size_of::<Spilled>() + record.bytes.len();
        }
    }

    /// Whether nothing is left that any reader needs, and nothing has been dropped.
    pub fn is_drained(&self) -> bool {
        self.ring.tail() == self.ring.head() && self.unstored_spills() == Topics::NONE
    }

    pub fn note(&self, note: Note) -> &AtomicU64 {
        self.ring.note(note)
    }
}

/// What a process leaves to the next.
impl Log {
    /// The file has every record up to this cursor.
    pub fn note_stored(&self, cursor: Cursor) {
        self.ring.log_word(SPILLS_STORED).store(cursor.spills, Release);
    }

    fn topics_where(&self, is_wanted: impl Fn(u64) -> bool) -> Topics {
        let topics = (0..Topic::COUNT as u8)
            .filter(|&topic| is_wanted(self.ring.log_word(topic.into()).load(Acquire)));
        topics.fold(Topics::NONE, |topics, topic| topics.with(Topic(topic)))
    }

    /// The topics with records that have spilled and are not in the file. After a restart, those are lost.
    pub fn unstored_spills(&self) -> Topics {
        let stored = self.ring.log_word(SPILLS_STORED).load(Acquire);
        self.topics_where(|last| last > stored)
    }

    /// The topics with records that even this process's memory had no room for.
    pub fn dropped(&self) -> Topics {
        self.topics_where(|last| last == DROPPED)
    }

    /// The loss of an earlier process's spills has been recorded in some other way.
    pub fn forget_spills(&self, topics: Topics) {
        for topic in (0..Topic::COUNT as u8).filter(|&topic| topics.has(Topic(topic))) {
            self.ring.log_word(topic.into()).store(0, Release);
        }
    }

    /// Forgets every record and every note, and goes on from this position. Nobody else may be using the log.
    pub fn begin_at(&self, position: u64) {
        self.ring.begin_at(position);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ONE: Topic = Topic::new(1);
    const TWO: Topic = Topic::new(2);

    fn memory() -> Arc<[AtomicU64]> {
        (0..HEADER_WORDS + 256).map(|_| AtomicU64::new(0)).collect()
    }

    fn read_all(log: &Log, cursor: &mut Cursor) -> Vec<Vec<u8>> {
        let mut records = Vec::new();
        log.read(cursor, log.end(), Topics::ALL, |record| records.push(record.bytes.to_vec()));
        records
    }

    #[test]
    fn records_come_back_in_order_as_the_ring_wraps_and_spills() {
        let mut rng = fastrand::Rng::with_seed(32);
        let log = Log::in_memory(256);
        let mut cursor = log.end();
        let mut written = VecDeque::new();
        let mut has_spilled = false;
        for _ in 0..20_000 {
            let record = vec![rng.u8(..); rng.usize(..700)];
            log.append_or_spill(ONE, &record);
            written.push_back(record);
            has_spilled |= log.unstored_spills().has(ONE);
            if rng.bool() {
                let most_bytes = rng.u64(..2000);
                log.read_some(&mut cursor, log.end(), Topics::ALL, most_bytes, |record| {
                    assert_eq!(Some(record.bytes), written.pop_front().as_deref());
                });
                log.release(cursor);
            }
        }
        assert_eq!(written, read_all(&log, &mut cursor));
        assert!(has_spilled);
    }

    #[test]
    fn each_threads_records_keep_their_order_while_a_reader_follows() {
        const COUNT: u32 = 50_000;
        let log = Log::in_memory(256);
        let mut cursor = log.end();
        std::thread::scope(|scope| {
            for topic in [ONE, TWO] {
                let log = &log;
                scope.spawn(move || {
                    (0..COUNT).for_each(|count| log.append_or_spill(topic, &count.to_le_bytes()))
                });
            }
            let mut next = [0_u32; 2];
            while next != [COUNT; 2] {
                log.read(&mut cursor, log.end(), Topics::ALL, |record| {
                    let own = &mut next[usize::from(record.topic == TWO)];
                    assert_eq!(record.bytes, own.to_le_bytes());
                    *own += 1;
                });
                log.release(cursor);
            }
        });
    }

    #[test]
    fn the_next_process_gets_every_whole_record_past_one_that_a_kill_cut_short() {
        let memory = memory();
        let log = Log::open(Box::new(memory.clone())).unwrap();
        log.append(ONE, b"a", Share::ALL);
        log.claim_and_abandon(17);
        log.append(TWO, b"b", Share::ALL);
        assert_eq!(read_all(&log, &mut log.resume_at(0)), [b"a"], "a live thread may yet finish its record");
        let log = Log::open(Box::new(memory)).unwrap();
        assert_eq!(read_all(&log, &mut log.resume_at(0)), [b"a", b"b"]);
    }

    #[test]
    fn the_next_process_is_told_which_topics_lost_a_spilled_record() {
        let memory = memory();
        let log = Log::open(Box::new(memory.clone())).unwrap();
        log.append_or_spill(ONE, &[1; 4000]);
        log.note_stored(log.end());
        log.append_or_spill(TWO, &[2; 4000]);
        assert_eq!(Log::open(Box::new(memory)).unwrap().unstored_spills(), Topics::NONE.with(TWO));
    }
}

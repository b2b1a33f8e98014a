//! One session's numbering, with each change to it stored before anyone is told.

use crate::numbering::{Numbering, ROOM};
use crate::record::{Record, Refused, Store};
use crate::rejects::Rejects;
use limitgate_gate::Verdict;
use limitgate_globex::ilink::padded;
use limitgate_globex::ilink::reject::{Reject, mark_resent, refused_entries};
use std::sync::Arc;
use std::time::Duration;

/// A reject, by the message that it answered.
#[derive(Clone, Copy)]
struct Answered {
    number: u32,
    fingerprint: u32,
    index: u32,
}

/// Where a session's records go.
struct Stored {
    store: Arc<dyn Store>,
    name: String,
    buffer: Vec<u8>,
}

/// What the session's primary connection has shown. It tells one market segment's session from another's.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// How many connections have established it as the primary. Only the last may send business messages.
    pub establishments: u64,
    pub is_connected: bool,
    /// The firm's next number, or a lower one just after a restart.
    pub firm_next: u32,
    /// When the exchange last sent it anything.
    pub last_heard: Duration,
}

pub struct Session {
    pub numbering: Numbering,
    pub progress: Progress,
    /// `None` for a connection that has established no session.
    stored: Option<Stored>,
    rejects: Rejects,
    /// In the order of the firm's numbers.
    answered: Vec<Answered>,
}

impl Session {
    pub fn unsaved() -> Self {
        Self {
            numbering: Numbering::default(),
            progress: Progress::default(),
            stored: None,
            rejects: Rejects::default(),
            answered: Vec::with_capacity(ROOM),
        }
    }

    /// The session that the store has these records of.
    pub fn load(name: &str, records: &[Record], store: Arc<dyn Store>) -> Self {
        let mut session = Self::unsaved();
        for &record in records {
            session.apply(record);
        }
        session.stored = Some(Stored { store, name: name.into(), buffer: Vec::with_capacity(1 << 13) });
        session
    }

    /// Its name in the store, which is empty if it has none.
    pub fn name(&self) -> &str {
        self.stored.as_ref().map_or("", |stored| &stored.name)
    }

    /// Another session has taken its name, though a connection may still hold this one.
    pub fn detach(&mut self) {
        self.stored = None;
    }

    pub fn record(&mut self, record: Record) {
        if let Some(Stored { store, name, buffer }) = &mut self.stored {
            buffer.clear();
            record.write(buffer);
            store.append(name, buffer);
        }
        self.apply(record);
    }

    fn apply(&mut self, record: Record) {
        match record {
            Record::Refused(Refused { number, withheld, fingerprint, place, reject }) => {
                for back in (0..withheld).rev() {
                    self.numbering.withhold(number.saturating_sub(back));
                }
                let position = self.answered.partition_point(|earlier| earlier.number <= number);
                self.answered
                    .insert(position, Answered { number, fingerprint, index: self.rejects.count() as u32 });
                self.numbering.add_reject(self.rejects.count(), place);
                self.rejects.push(reject);
                self.progress.firm_next = self.progress.firm_next.max(number.saturating_add(1));
            }
            Record::Reused(number) => {
                self.numbering.reuse(number);
                let range = self.answers_to(number);
                self.answered.drain(range);
            }
            Record::Withheld(number) => self.numbering.withhold(number),
            Record::Filled(number) => self.numbering.fill(number),
            Record::Rewound(number) => self.numbering.rewind(number),
            Record::BackupOf(_) => {}
        }
    }

    fn answers_to(&self, number: u32) -> std::ops::Range<usize> {
        self.answered.partition_point(|answered| answered.number < number)
            ..self.answered.partition_point(|answered| answered.number <= number)
    }

    pub fn reject_count(&self) -> usize {
        self.rejects.count()
    }

    /// Whether any message with this number, or a later one, has been refused.
    #[inline]
    pub fn has_refused_from(&self, number: u32) -> bool {
        self.answered.last().is_some_and(|last| last.number >= number)
    }

    /// The rejects that this very message has had.
    pub fn rejects_of(&self, number: u32, fingerprint: u32) -> Vec<usize> {
        let alike = self.answered[self.answers_to(number)]
            .iter()
            .filter(|answered| answered.fingerprint == fingerprint);
        alike.map(|answered| answered.index as usize).collect()
    }

    /// The ids of the quotes' entries that these rejects list. `None` if one is no longer kept.
    pub fn entries_refused_in(&self, rejects: &[usize]) -> Option<Vec<u32>> {
        let listed = |&index: &usize| {
            Some(refused_entries(self.rejects.copy(index, &mut Vec::new())?).collect::<Vec<_>>())
        };
        Some(rejects.iter().map(listed).collect::<Option<Vec<_>>>()?.concat())
    }

    /// Appends a reject. One that is no longer kept is a Business Reject that says so, under its number.
    pub fn copy_reject<'a>(&self, index: usize, uuid: u64, out: &'a mut Vec<u8>) -> &'a mut [u8] {
        let start = out.len();
        if self.rejects.copy(index, out).is_none() {
            let text = padded("limitgate refused this message, too long ago to have kept the reject");
            // The firm's numbers rise with the rejects, unless it has used some again.
            let place = self.answered.partition_point(|answered| (answered.index as usize) < index);
            let refused = self
                .answered
                .get(place)
                .filter(|answered| answered.index as usize == index)
                .map_or(0, |answered| answered.number);
            let number = self.numbering.reject_number(index);
            Reject { uuid, number, time: 0, verdict: Verdict::Malformed, text }.business(
                &[],
                Some(refused),
                out,
            );
        }
        &mut out[start..]
    }

    /// Appends a reject again, marked as a retransmission.
    pub fn resend(&self, index: usize, uuid: u64, out: &mut Vec<u8>) {
        mark_resent(self.copy_reject(index, uuid, out));
    }
}

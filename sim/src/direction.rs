//! The Ethernet frames that go one way through a [`CableCard`](crate::CableCard).

use crate::cable_model::Beat;
use std::collections::VecDeque;

/// A MAC pads every frame to this length, not counting the FCS.
const SHORTEST: usize = 60;

/// A frame that has left the card, with no preamble and no FCS.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Departure {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// It leaves with a bad FCS.
    pub is_bad: bool,
    /// The clock of its first beat.
    pub first_clock: u64,
    /// The clock of its last beat.
    pub last_clock: u64,
}

/// What waits to go in at one port, and what has come out at the other.
#[derive(Default)]
pub struct Direction {
    /// The frames that have come out.
    pub departed: Vec<Departure>,
    beats: VecDeque<Beat>,
    leaving: Departure,
    stalls: Option<(fastrand::Rng, u8)>,
}

impl Direction {
    /// Queues a frame, which follows the one before with no clock between them.
    pub fn send(&mut self, frame: &[u8]) {
        self.queue(frame, false);
    }

    /// Queues a frame that has a bad FCS.
    pub fn send_bad(&mut self, frame: &[u8]) {
        self.queue(frame, true);
    }

    /// Makes the source pause and the sink stall, each in `percent` of clocks.
    pub fn stall(&mut self, percent: u8, seed: u64) {
        self.stalls = Some((fastrand::Rng::with_seed(seed), percent));
    }

    fn queue(&mut self, frame: &[u8], is_bad: bool) {
        let mut padded = frame.to_vec();
        padded.resize(frame.len().max(SHORTEST), 0);
        self.beats.extend(padded.chunks(8).enumerate().map(|(index, chunk)| {
            // Junk in the unused lanes, which the card must ignore.
            let (mut data, last) = ([0x2e; 8], 8 * index + 8 >= padded.len());
            data[..chunk.len()].copy_from_slice(chunk);
            let keep = 0xff >> (8 - chunk.len());
            Beat { data: u64::from_le_bytes(data), keep, last, bad: is_bad && last, valid: true }
        }));
    }

    pub(crate) fn is_waiting(&self) -> bool {
        !self.beats.is_empty()
    }

    fn willing(&mut self) -> bool {
        self.stalls.as_mut().is_none_or(|(rng, percent)| rng.u8(..100) >= *percent)
    }

    /// The beat that goes in at this clock, and whether one may come out.
    pub(crate) fn drive(&mut self) -> (Beat, bool) {
        let beat = if self.willing() { self.beats.pop_front() } else { None };
        (beat.unwrap_or_default(), self.willing())
    }

    pub(crate) fn take(&mut self, beat: Beat, clock: u64) {
        if self.leaving.bytes.is_empty() {
            self.leaving.first_clock = clock;
        }
        self.leaving.bytes.extend(&beat.data.to_le_bytes()[..beat.keep.count_ones() as usize]);
        if beat.last {
            let frame = std::mem::take(&mut self.leaving);
            self.departed.push(Departure { is_bad: beat.bad, last_clock: clock, ..frame });
        }
    }
}

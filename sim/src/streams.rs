//! AXI4-Stream sources and sinks for the core's five streams.

use crate::model::{Inputs, Outputs};
use limitgate_abi::record::{Answer, Event};
use std::collections::VecDeque;

/// An iLink frame that has come out of the core.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// It is marked to be dropped.
    pub dropped: bool,
    /// A `verdict` code.
    pub verdict: usize,
    /// The clock of its last beat.
    pub clock: u64,
}

#[derive(Clone, Copy)]
struct Beat {
    data: u64,
    keep: u8,
    last: bool,
}

fn beats(bytes: &[u8]) -> impl Iterator<Item = Beat> {
    bytes.chunks(8).enumerate().map(move |(index, chunk)| {
        // Junk in the unused lanes, which the core must ignore.
        let mut data = [0x2e; 8];
        data[..chunk.len()].copy_from_slice(chunk);
        Beat {
            data: u64::from_le_bytes(data),
            keep: 0xff >> (8 - chunk.len()),
            last: 8 * index + 8 >= bytes.len(),
        }
    })
}

/// The traffic on a [`Simulator`](crate::Simulator)'s streams.
#[derive(Default)]
pub struct Streams {
    /// Events waiting to go in.
    pub events: VecDeque<Event>,
    /// Answers that have come out, each with the clocks since its event went in.
    pub answers: Vec<(Answer, u64)>,
    /// iLink frames that have come out.
    pub frames: Vec<Frame>,
    orders: VecDeque<Beat>,
    packets: VecDeque<Beat>,
    admitted: VecDeque<u64>,
    frame: Vec<u8>,
    stalls: Option<(fastrand::Rng, u8)>,
}

impl Streams {
    /// Makes every source pause and every sink stall, each in `percent` of clocks.
    pub fn stall(&mut self, percent: u8, seed: u64) {
        self.stalls = Some((fastrand::Rng::with_seed(seed), percent));
    }

    /// Queues one iLink frame.
    pub fn send_frame(&mut self, bytes: &[u8]) {
        self.orders.extend(beats(bytes));
    }

    /// Queues one MDP packet.
    pub fn send_packet(&mut self, bytes: &[u8]) {
        self.packets.extend(beats(bytes));
    }

    pub(crate) fn backlog(&self) -> usize {
        self.events.len() + self.admitted.len() + self.orders.len() + self.packets.len()
    }

    fn willing(&mut self) -> bool {
        self.stalls.as_mut().is_none_or(|(rng, percent)| rng.u8(..100) >= *percent)
    }

    /// A beat that has been offered stays offered until it is taken.
    pub(crate) fn drive(&mut self, pins: &mut Inputs) {
        if let Some(event) = self.events.front().copied().filter(|_| !pins.event_valid && self.willing()) {
            (pins.event, pins.event_valid) = (event.words(), true);
        }
        if let Some(beat) = self.orders.front().copied().filter(|_| !pins.ilink_valid && self.willing()) {
            (pins.ilink_data, pins.ilink_keep, pins.ilink_last) = (beat.data, beat.keep, beat.last);
            pins.ilink_valid = true;
        }
        if let Some(beat) = self.packets.front().copied().filter(|_| !pins.mdp_valid && self.willing()) {
            (pins.mdp_data, pins.mdp_keep, pins.mdp_last, pins.mdp_valid) =
                (beat.data, beat.keep, beat.last, true);
        }
        pins.answer_ready = self.willing();
        pins.ilink_out_ready = self.willing();
    }

    pub(crate) fn sample(&mut self, pins: &mut Inputs, out: &Outputs, clock: u64) {
        if pins.event_valid && out.event_ready {
            pins.event_valid = false;
            self.events.pop_front();
            self.admitted.push_back(clock);
        }
        if out.answer_valid && pins.answer_ready {
            let answer = Answer::from_words([out.answer as u32, (out.answer >> 32) as u32]);
            self.answers.push((answer, self.admitted.pop_front().map_or(u64::MAX, |since| clock - since)));
        }
        if pins.ilink_valid && out.ilink_in_ready {
            pins.ilink_valid = false;
            self.orders.pop_front();
        }
        if out.ilink_valid && pins.ilink_out_ready {
            self.frame.extend(&out.ilink_data.to_le_bytes()[..out.ilink_keep.count_ones() as usize]);
            if out.ilink_last {
                let (dropped, verdict) = (out.ilink_user & 1 != 0, usize::from(out.ilink_user >> 1));
                self.frames.push(Frame { bytes: std::mem::take(&mut self.frame), dropped, verdict, clock });
            }
        }
        if pins.mdp_valid && out.mdp_ready {
            pins.mdp_valid = false;
            self.packets.pop_front();
        }
    }
}

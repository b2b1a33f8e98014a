//! Puts one direction of a TCP connection back in order, and cuts it into iLink frames.

use super::frames::{frame_length, template};
use super::template::{Sort, sort};
use std::collections::BTreeMap;

/// The most that may wait behind a missing segment.
const MOST_HELD: usize = 1 << 20;

/// A frame, or what is left of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    /// A frame that is not known to be the exchange's.
    Request(Box<[u8]>),
    /// A firm's bytes that are lost or out of step.
    LostRequest,
    /// A message from the exchange.
    Response(Box<[u8]>),
    /// Bytes that are lost or out of step, and are not known to come from a firm.
    Unreadable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sender {
    Firm,
    Exchange,
}

#[derive(Default)]
pub struct Flow {
    /// The sequence number of the byte after `bytes`, and how many bytes came before it.
    next: Option<(u32, u64)>,
    bytes: Vec<u8>,
    held: BTreeMap<u64, Vec<u8>>,
    held_bytes: usize,
    /// The bytes are in step with the frames.
    framed: bool,
    /// Known from the first message that only one side sends.
    sender: Option<Sender>,
}

impl Flow {
    /// Takes a segment, and gives `out` each frame that it completes. A firm's bytes that are lost or
    /// out of step come out as one lost request.
    pub fn segment(&mut self, sequence: u32, payload: &[u8], out: &mut impl FnMut(Piece)) {
        let (next, position) = *self.next.get_or_insert((sequence, 1 << 32));
        let start = position.saturating_add_signed((sequence.wrapping_sub(next) as i32).into());
        if !payload.is_empty() && self.held.get(&start).is_none_or(|held| held.len() < payload.len()) {
            self.held_bytes += payload.len();
            self.held_bytes -= self.held.insert(start, payload.to_vec()).map_or(0, |shorter| shorter.len());
        }
        self.release(MOST_HELD, out);
    }

    /// Learns who sends this flow from the flow that runs the other way.
    pub fn face(&mut self, opposite: &Self) {
        let other_side =
            |sender: Sender| if sender == Sender::Firm { Sender::Exchange } else { Sender::Firm };
        self.sender = self.sender.or(opposite.sender.map(other_side));
    }

    /// The connection or the capture has ended.
    pub fn finish(&mut self, out: &mut impl FnMut(Piece)) {
        self.release(0, out);
        if !self.bytes.is_empty() {
            self.lose_step(out);
        }
    }

    fn release(&mut self, most_held: usize, out: &mut impl FnMut(Piece)) {
        while let Some((next, position)) = self.next
            && let Some(first) = self
                .held
                .first_entry()
                .filter(|first| *first.key() <= position || self.held_bytes > most_held)
        {
            let (start, payload) = first.remove_entry();
            self.held_bytes -= payload.len();
            if start > position {
                self.lose_step(out);
            }
            let end = position.max(start + payload.len() as u64);
            self.next = Some((next.wrapping_add((end - position) as u32), end));
            self.append(payload.get(position.saturating_sub(start) as usize..).unwrap_or_default(), out);
        }
    }

    /// Once out of step, only a segment that begins with a frame is believed again.
    fn append(&mut self, fresh: &[u8], out: &mut impl FnMut(Piece)) {
        self.bytes.extend_from_slice(fresh);
        let mut done = 0;
        while self.bytes.len() - done >= 4 {
            let Some(length) = frame_length(&self.bytes[done..]) else { return self.lose_step(out) };
            self.framed = true;
            let template = template(&self.bytes[done..]);
            self.sender = self.sender.or(match sort(template) {
                Some(Sort::Response) => Some(Sender::Exchange),
                Some(Sort::Session) | None => None,
                Some(_) => Some(Sender::Firm),
            });
            let Some(frame) = self.bytes.get(done..done + length) else { break };
            out(match self.sender {
                Some(Sender::Exchange) => Piece::Response(frame.into()),
                _ => Piece::Request(frame.into()),
            });
            done += length;
        }
        self.bytes.drain(..done);
    }

    fn lose_step(&mut self, out: &mut impl FnMut(Piece)) {
        self.bytes.clear();
        if std::mem::take(&mut self.framed) {
            let is_firms = self.sender == Some(Sender::Firm);
            out(if is_firms { Piece::LostRequest } else { Piece::Unreadable });
        }
    }
}

//! Puts one direction of a TCP connection back in order, and cuts it into iLink frames.

use super::ilink::{frame_length, template};
use std::collections::BTreeMap;

/// The most that may wait behind a missing segment.
const MOST_HELD: usize = 1 << 20;

#[derive(Default)]
pub struct Flow {
    /// The sequence number of the byte after `bytes`, and how many bytes came before it.
    next: Option<(u32, u64)>,
    bytes: Vec<u8>,
    held: BTreeMap<u64, Vec<u8>>,
    held_bytes: usize,
    /// The bytes are in step with the frames.
    framed: bool,
    /// It has sent what only a firm sends.
    is_firms: bool,
}

/// What the exchange sends and a firm never does.
fn is_response(template: usize) -> bool {
    matches!(template, 501 | 502 | 504 | 505 | 509 | 510 | 513 | 519..=527 | 531 | 532 | 534..=536 | 538 | 545..=550 | 561..=565)
}

impl Flow {
    /// Takes a segment, and gives `out` each frame that it completes. Bytes that are lost or out
    /// of step come out as an empty frame, which is malformed.
    pub fn segment(&mut self, sequence: u32, payload: &[u8], out: &mut impl FnMut(&[u8])) {
        let (next, position) = *self.next.get_or_insert((sequence, 1 << 32));
        let start = position.saturating_add_signed((sequence.wrapping_sub(next) as i32).into());
        if !payload.is_empty() && self.held.get(&start).is_none_or(|held| held.len() < payload.len()) {
            self.held_bytes += payload.len();
            self.held_bytes -= self.held.insert(start, payload.to_vec()).map_or(0, |shorter| shorter.len());
        }
        self.release(MOST_HELD, out);
    }

    /// The connection or the capture has ended.
    pub fn finish(&mut self, out: &mut impl FnMut(&[u8])) {
        self.release(0, out);
        if !self.bytes.is_empty() {
            self.lose_step(out);
        }
    }

    fn release(&mut self, most_held: usize, out: &mut impl FnMut(&[u8])) {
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
    fn append(&mut self, fresh: &[u8], out: &mut impl FnMut(&[u8])) {
        self.bytes.extend_from_slice(fresh);
        let mut done = 0;
        while self.bytes.len() - done >= 4 {
            let Some(length) = frame_length(&self.bytes[done..]) else { return self.lose_step(out) };
            self.framed = true;
            let Some(frame) = self.bytes.get(done..done + length) else { break };
            self.is_firms |= matches!(template(frame), 500 | 503 | 514..=516);
            if self.is_firms || !is_response(template(frame)) {
                out(frame);
            }
            done += length;
        }
        self.bytes.drain(..done);
    }

    fn lose_step(&mut self, out: &mut impl FnMut(&[u8])) {
        self.bytes.clear();
        if std::mem::take(&mut self.framed) {
            out(&[]);
        }
    }
}

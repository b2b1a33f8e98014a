//! What waits for a firm that is slow to read.
//!
//! The exchange is read all the same, since its reports move the firm's positions whether or not the firm looks.

use std::collections::VecDeque;
use std::ops::Range;

/// Frames are kept in pieces of about this size.
const PIECE: usize = 1 << 14;

/// How many bytes may wait for the firm.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// In the outbox. What comes after that joins the backlog.
    pub outbox: usize,
    /// In the backlog, before the firm's orders are stopped; and before the exchange is no longer read. The room
    /// between the two is for the reports of the orders that rest.
    pub behind: usize,
    pub unread: usize,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { outbox: 256 << 10, behind: 8 << 20, unread: 32 << 20 }
    }
}

pub(super) enum Waiting {
    Frames(Vec<u8>),
    /// The session has these, by their places among its rejects, so any number of them takes no room here.
    Rejects(Range<usize>),
}

#[derive(Default)]
pub(super) struct Backlog {
    waiting: VecDeque<Waiting>,
    /// Of its frames, in bytes.
    size: usize,
}

impl Backlog {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn push_frames(&mut self, frames: &[u8]) {
        self.size += frames.len();
        match self.waiting.back_mut() {
            Some(Waiting::Frames(piece)) if piece.len() < PIECE => piece.extend_from_slice(frames),
            _ if frames.is_empty() => {}
            _ => self.waiting.push_back(Waiting::Frames(frames.into())),
        }
    }

    pub fn push_reject(&mut self, index: usize) {
        match self.waiting.back_mut() {
            Some(Waiting::Rejects(rejects)) if rejects.end == index => rejects.end += 1,
            _ => self.waiting.push_back(Waiting::Rejects(index..index + 1)),
        }
    }

    /// Takes out the oldest frames, or the oldest one reject.
    pub fn pop(&mut self) -> Option<Waiting> {
        if let Some(Waiting::Rejects(rejects)) = self.waiting.front_mut()
            && rejects.len() > 1
        {
            rejects.start += 1;
            return Some(Waiting::Rejects(rejects.start - 1..rejects.start));
        }
        assert!(self.size == 0 || !self.waiting.is_empty(), "its size is that of its frames");
        let oldest = self.waiting.pop_front()?;
        if let Waiting::Frames(frames) = &oldest {
            self.size -= frames.len();
        }
        Some(oldest)
    }
}

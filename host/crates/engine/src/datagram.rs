//! Datagrams from a capture. Those that are read together share one allocation, and a run of them is one event.

use crate::place::Place;
use limitgate_market::Time;
use std::net::{SocketAddr, SocketAddrV4};
use std::ops::Range;
use std::sync::Arc;

pub struct Datagram<'a> {
    pub time: Time,
    pub place: Place,
    pub to: SocketAddr,
    pub bytes: &'a [u8],
}

/// Handing bytes to another thread is most of a reader's work, so the usual address is kept small.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Address {
    V4(SocketAddrV4),
    /// Its place among the other addresses.
    Other(u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Head {
    time: Time,
    place: Place,
    to: Address,
    /// Where its bytes are.
    start: u32,
    end: u32,
}

/// It holds less than 4 GiB.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Datagrams {
    bytes: Vec<u8>,
    heads: Vec<Head>,
    other_addresses: Vec<SocketAddr>,
}

impl Datagrams {
    #[inline(always)]
    pub fn push(&mut self, Datagram { time, place, to, bytes }: Datagram) {
        // The B feed's copy of a packet mostly comes next, and then shares its bytes.
        let mut start = self.heads.last().map_or(0, |last| last.start);
        if self.bytes[start as usize..] != *bytes {
            start = self.bytes.len() as u32;
            self.bytes.extend_from_slice(bytes);
        }
        let to = match to {
            SocketAddr::V4(address) => Address::V4(address),
            other => {
                self.other_addresses.push(other);
                Address::Other(self.other_addresses.len() as u32 - 1)
            }
        };
        self.heads.push(Head { time, place, to, start, end: self.bytes.len() as u32 });
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.heads.len()
    }

    /// How many bytes they have together.
    #[inline]
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Gives a copy of them all as one run, and forgets them. Its own memory so stays in this thread's cache.
    pub fn take(&mut self) -> Run {
        let run = Run { span: 0..self.count() as u32, all: Arc::new(self.clone()) };
        self.bytes.clear();
        self.heads.clear();
        self.other_addresses.clear();
        run
    }
}

/// Datagrams that follow each other in a capture. As an event, they are in order of time.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    all: Arc<Datagrams>,
    span: Range<u32>,
}

impl Run {
    fn heads(&self) -> &[Head] {
        &self.all.heads[self.span.start as usize..self.span.end as usize]
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Datagram<'_>> + DoubleEndedIterator {
        self.heads().iter().map(|&Head { time, place, to, start, end }| Datagram {
            time,
            place,
            to: match to {
                Address::V4(address) => address.into(),
                Address::Other(index) => self.all.other_addresses[index as usize],
            },
            bytes: &self.all.bytes[start as usize..end as usize],
        })
    }

    /// Keeps the first `count`, and returns the rest.
    pub fn split_off(&mut self, count: usize) -> Self {
        let middle = self.span.end.min(self.span.start + count as u32);
        Self { all: self.all.clone(), span: middle..std::mem::replace(&mut self.span.end, middle) }
    }

    /// How many of the first are at times that `is_early` picks.
    pub fn count_early(&self, is_early: impl Fn(Time) -> bool) -> usize {
        self.heads().partition_point(|head| is_early(head.time))
    }
}

//! Datagrams from a capture. Those that are read together share one allocation.

use std::net::SocketAddr;
use std::ops::Range;
use std::sync::Arc;

#[derive(Debug, Default, PartialEq)]
pub struct Datagrams {
    bytes: Vec<u8>,
    /// Where each was sent, and where its bytes are.
    places: Vec<(SocketAddr, Range<usize>)>,
}

impl Datagrams {
    #[inline]
    pub fn push(&mut self, to: SocketAddr, bytes: &[u8]) {
        self.places.push((to, self.bytes.len()..self.bytes.len() + bytes.len()));
        self.bytes.extend_from_slice(bytes);
    }

    /// The bytes of the last one.
    pub fn last(&self) -> Option<&[u8]> {
        Some(&self.bytes[self.places.last()?.1.clone()])
    }

    /// Forgets the last one.
    pub fn pop(&mut self) {
        self.places.pop().into_iter().for_each(|(_, span)| self.bytes.truncate(span.start));
    }

    /// How many bytes they have together.
    #[inline]
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Gives them all in order, and is left with room for as many again.
    pub fn take(&mut self) -> impl Iterator<Item = Datagram> + use<> {
        let room = Self {
            bytes: Vec::with_capacity(self.size() * 9 / 8),
            places: Vec::with_capacity(self.places.len()),
        };
        let all = Arc::new(std::mem::replace(self, room));
        (0..all.places.len()).map(move |index| Datagram { all: all.clone(), index })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Datagram {
    all: Arc<Datagrams>,
    index: usize,
}

impl Datagram {
    #[inline]
    pub fn to(&self) -> SocketAddr {
        self.all.places[self.index].0
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.all.bytes[self.all.places[self.index].1.clone()]
    }
}

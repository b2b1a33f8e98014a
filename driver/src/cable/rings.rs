//! Reads the card's records of each session's segments, and of its verdicts.

use crate::{Bus, Card, Error, Result};
use limitgate_abi::record::{Ruling, Segment};
use limitgate_abi::wire::{self, PAGE_ITEMS, RULING_STRIDE};

/// The words of a segment's header.
const HEADER: usize = 2;

/// A segment that has passed through the card.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recorded {
    /// The firm sent it, and not the exchange.
    pub is_firms: bool,
    /// What the card says of it.
    pub header: Segment,
    /// Its payload. Of the firm's, the bytes that are new, as they came.
    pub bytes: Vec<u8>,
    /// The verdict on each price whose order's last judged byte is among those.
    pub rulings: Vec<Ruling>,
}

impl Recorded {
    /// The low 48 bits of the card's clocks when it passed.
    pub fn clocks(&self) -> u64 {
        self.header.time_high << 32 | self.header.time_low
    }

    /// Where its first byte lies in its stream. Of the firm's, only the low 16 bits count.
    pub fn position(&self) -> u32 {
        (self.header.sequence + self.header.first_lane) as u32
    }
}

struct Ring {
    register: usize,
    page: usize,
    last_place: u32,
    oldest: u32,
    newest: u32,
}

impl Ring {
    fn held(&self) -> usize {
        (self.newest.wrapping_sub(self.oldest) & self.last_place) as usize
    }

    fn place(&self, offset: usize) -> u32 {
        (self.oldest + offset as u32) & self.last_place
    }
}

impl<B: Bus> Card<B> {
    /// Gives `take` the waiting segments in the order that they passed, until it returns false. Each stays on the card
    /// until it has been taken. Returns whether that was all that waited.
    pub fn records(&mut self, mut take: impl FnMut(Recorded) -> bool) -> Result<bool> {
        // In this order, every report comes with its order, and every order with its verdict.
        let [mut exchange, mut firm, mut rulings] = self.rings()?;
        let mut heads = [self.next_segment(&firm, true)?, self.next_segment(&exchange, false)?];
        loop {
            let is_firms = match &heads {
                [None, None] => return Ok(true),
                [Some(own), Some(other)] => (other.clocks().wrapping_sub(own.clocks()) << 16) as i64 >= 0,
                [own, _] => own.is_some(),
            };
            let (ring, head) =
                if is_firms { (&mut firm, &mut heads[0]) } else { (&mut exchange, &mut heads[1]) };
            let Some(mut segment) = head.take() else { continue };
            let (count, words) = (segment.header.rulings as usize, HEADER + segment.header.words as usize);
            if count > rulings.held() {
                return Err(Error::Implausible("a segment with more rulings than there are"));
            }
            segment.rulings =
                (0..count).map(|offset| self.ruling(&rulings, offset)).collect::<Result<_>>()?;
            let wants_more = take(segment);
            (ring.oldest, rulings.oldest) = (ring.place(words), rulings.place(count));
            self.write_and_confirm(&[(ring.register, ring.oldest), (rulings.register, rulings.oldest)])?;
            if !wants_more {
                return Ok(firm.held() + exchange.held() == 0);
            }
            *head = self.next_segment(ring, is_firms)?;
        }
    }

    fn rings(&mut self) -> Result<[Ring; 3]> {
        let capacity = self.capacity()?;
        let mut ring = |register: usize, page: usize, bits: u64| {
            let [oldest, newest] = self.read_words(register)?;
            let last_place = (1 << bits) - 1;
            if oldest.max(newest) > last_place {
                Err(Error::Gone)
            } else {
                Ok(Ring { register, page, last_place, oldest, newest })
            }
        };
        Ok([
            ring(wire::EXCHANGE_OLDEST, wire::EXCHANGE_PAGE, capacity.ring)?,
            ring(wire::FIRM_OLDEST, wire::FIRM_PAGE, capacity.ring)?,
            ring(wire::RULINGS_OLDEST, wire::RULINGS_PAGE, capacity.rulings)?,
        ])
    }

    fn next_segment(&mut self, ring: &Ring, is_firms: bool) -> Result<Option<Recorded>> {
        if ring.held() == 0 {
            return Ok(None);
        }
        let mut words = [0; Segment::WORDS];
        self.read_ring(ring, 0, &mut words)?;
        let header = Segment::from_words(words);
        if HEADER + header.words as usize > ring.held() {
            return Err(Error::Implausible("a segment that is longer than its ring holds"));
        }
        let mut words = vec![0; 2 * header.words as usize];
        self.read_ring(ring, HEADER, &mut words)?;
        let all: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
        let end = (all.len() + header.last_lane as usize).saturating_sub(7);
        let bytes = all.get(header.first_lane as usize..end).unwrap_or_default().to_vec();
        Ok(Some(Recorded { is_firms, header, bytes, rulings: Vec::new() }))
    }

    /// Fills `words` from a ring of segments, two to an item, from so many items past its oldest.
    fn read_ring(&mut self, ring: &Ring, mut offset: usize, mut words: &mut [u32]) -> Result<()> {
        while !words.is_empty() {
            let place = ring.place(offset);
            let within = place as usize % PAGE_ITEMS;
            let (now, rest) = words.split_at_mut(words.len().min(2 * (PAGE_ITEMS - within)));
            self.bus().write(wire::PAGE, place)?;
            self.bus().read_many(ring.page + 8 * within, now)?;
            (offset, words) = (offset + now.len() / 2, rest);
        }
        Ok(())
    }

    fn ruling(&mut self, ring: &Ring, offset: usize) -> Result<Ruling> {
        let place = ring.place(offset);
        let within = place as usize % PAGE_ITEMS;
        if offset == 0 || within == 0 {
            self.bus().write(wire::PAGE, place)?;
        }
        self.read_words(ring.page + RULING_STRIDE * within).map(Ruling::from_words)
    }
}

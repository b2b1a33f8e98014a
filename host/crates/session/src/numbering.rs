//! Translates one session's sequence numbers between the firm and the exchange.
//!
//! The exchange never sees a withheld message, so it knows the firm's later messages by lower numbers.
//! The firm sees the gateway's rejects among the exchange's messages, and so knows the exchange's later
//! ones by higher numbers. Here a number is *inner* as the firm knows it, and *outer* as the exchange does.

use std::ops::Range;

/// Room for this many rejects is made at the start, so that a refusal seldom allocates.
pub const ROOM: usize = 1 << 12;

pub struct Numbering {
    /// The inner numbers of the firm's messages that were withheld, in order.
    withheld: Vec<u32>,
    /// The numbers at which a gap was filled, in order. From each on, the two sides count alike again.
    bases: Vec<u32>,
    /// For each reject in turn: the outer number of the exchange's message that follows it.
    places: Vec<u32>,
    /// The outer number of the exchange's next message, as far as the firm has been told.
    exchange_next: u32,
}

impl Default for Numbering {
    fn default() -> Self {
        let [withheld, places] = [(); 2].map(|()| Vec::with_capacity(ROOM));
        Self { withheld, bases: vec![0], places, exchange_next: 1 }
    }
}

/// How many of `sorted` satisfy `is_before`, which is given each one's position too.
fn count_before(sorted: &[u32], is_before: impl Fn(u64, u64) -> bool) -> usize {
    let mut low = 0;
    let mut high = sorted.len();
    while low < high {
        let middle = low.midpoint(high);
        if is_before(sorted[middle].into(), middle as u64) { low = middle + 1 } else { high = middle }
    }
    low
}

/// The firm's messages.
impl Numbering {
    #[inline]
    fn withheld_before(&self, inner: u32) -> usize {
        self.withheld.partition_point(|&number| number < inner)
    }

    #[inline]
    fn base_of(&self, number: u32) -> u32 {
        self.bases[self.bases.partition_point(|&base| base <= number) - 1]
    }

    /// The outer number of a firm's message. That of a withheld one is the next one's.
    #[inline]
    pub fn request_outer(&self, inner: u32) -> u32 {
        inner - (self.withheld_before(inner) - self.withheld_before(self.base_of(inner))) as u32
    }

    pub fn request_inner(&self, outer: u32) -> u32 {
        let since_base = &self.withheld[self.withheld_before(self.base_of(outer))..];
        outer
            .saturating_add(count_before(since_base, |inner, earlier| inner - earlier <= outer.into()) as u32)
    }

    #[inline]
    pub fn is_withheld(&self, inner: u32) -> bool {
        self.withheld.last().is_some_and(|&last| inner <= last) && self.withheld.binary_search(&inner).is_ok()
    }

    pub fn withhold(&mut self, inner: u32) {
        if let Err(position) = self.withheld.binary_search(&inner) {
            self.withheld.insert(position, inner);
        }
    }

    /// The firm has given a withheld message's number to another.
    pub fn reuse(&mut self, inner: u32) {
        if let Ok(position) = self.withheld.binary_search(&inner) {
            self.withheld.remove(position);
        }
    }

    /// The exchange has been told that the firm's next message has this inner number.
    pub fn fill(&mut self, inner: u32) {
        self.rewind(inner);
        assert_eq!(self.bases.first(), Some(&0), "every number has a base at or under it");
        self.bases.push(inner);
    }

    pub fn has_filled_past(&self, number: u32) -> bool {
        self.bases.last().is_some_and(|&base| base > number)
    }

    /// The exchange has not got past this number, so it never had the fills that lie beyond.
    pub fn rewind(&mut self, number: u32) {
        self.bases.retain(|&base| base <= number);
    }
}

/// The exchange's messages, and the gateway's rejects among them.
impl Numbering {
    /// The outer number of the exchange's next message, or a lower one just after a restart.
    pub fn exchange_next(&self) -> u32 {
        self.exchange_next
    }

    /// The inner number of an exchange's message.
    #[inline]
    pub fn response_inner(&self, outer: u32) -> u32 {
        outer.saturating_add(self.places.partition_point(|&place| place <= outer) as u32)
    }

    /// How many rejects have inner numbers under this one.
    pub fn rejects_before(&self, inner: u32) -> usize {
        count_before(&self.places, |place, earlier| place + earlier < inner.into())
    }

    /// The inner number of a reject.
    pub fn reject_number(&self, index: usize) -> u32 {
        self.places[index].saturating_add(index as u32)
    }

    /// Which reject has this inner number, if one has.
    pub fn reject_at(&self, inner: u32) -> Option<usize> {
        let index = self.rejects_before(inner);
        (u64::from(*self.places.get(index)?) + index as u64 == u64::from(inner)).then_some(index)
    }

    /// The outer numbers of the exchange's messages among these inner ones.
    pub fn responses_outer(&self, inner: &Range<u32>) -> Range<u32> {
        let outer = |inner: u32| inner - self.rejects_before(inner) as u32;
        outer(inner.start)..outer(inner.end)
    }

    /// The firm is being told that the exchange's next message has this outer number, or a later one.
    #[inline]
    pub fn announce(&mut self, outer: u32) {
        self.exchange_next = self.exchange_next.max(outer);
    }

    /// The place of the next reject, and its inner number.
    pub fn next_reject(&self) -> (u32, u32) {
        (self.exchange_next, self.exchange_next.saturating_add(self.places.len() as u32))
    }

    /// `index` is its place among the session's rejects.
    pub fn add_reject(&mut self, index: usize, place: u32) {
        assert_eq!(index, self.places.len(), "every reject is numbered, in its turn");
        self.announce(place);
        self.places.push(self.exchange_next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_side_sees_every_number_once_and_each_translation_has_its_inverse() {
        let mut rng = fastrand::Rng::with_seed(513);
        for _ in 0..200 {
            let (mut numbering, mut sent, mut seen) = (Numbering::default(), Vec::new(), vec![None]);
            let (mut outer, mut exchange_next) = (1, 1);
            for inner in 1..60 {
                if rng.u8(..8) == 0 {
                    numbering.fill(inner);
                    outer = inner;
                }
                if rng.bool() {
                    let (place, number) = numbering.next_reject();
                    assert_eq!(number as usize, seen.len());
                    numbering.withhold(inner);
                    numbering.add_reject(numbering.places.len(), place);
                    seen.push(None);
                } else {
                    sent.push((inner, outer));
                    outer += 1;
                }
                for _ in 0..rng.u8(..3) {
                    seen.push(Some(exchange_next));
                    exchange_next += 1;
                    numbering.announce(exchange_next);
                }
            }
            for (inner, outer) in sent {
                assert_eq!((numbering.request_outer(inner), numbering.request_inner(outer)), (outer, inner));
            }
            for (inner, outer) in (0..).zip(&seen).skip(1) {
                assert_eq!(numbering.reject_at(inner).is_some(), outer.is_none());
                assert_eq!(numbering.responses_outer(&(inner..inner + 1)).next(), *outer);
                assert!(outer.is_none_or(|outer| numbering.response_inner(outer) == inner));
            }
        }
    }
}

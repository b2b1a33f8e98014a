//! Values and spans in time, each kept within a bound by joining neighbours. No extreme is lost.

use limitgate_market::Time;
use std::ops::Range;

/// More than a picture has pixels across.
const MOST_POINTS: usize = 1500;
const MOST_SPANS: usize = 400;

/// What a value has been over a short time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub low: i64,
    pub high: i64,
    pub last: i64,
}

/// `N` values that are sampled together.
pub struct Track<const N: usize> {
    pub points: Vec<(Time, [Extent; N])>,
    /// Samples whose times differ only in so many low bits share a point.
    bits: u32,
}

impl<const N: usize> Default for Track<N> {
    fn default() -> Self {
        Self { points: Vec::new(), bits: 0 }
    }
}

impl<const N: usize> Track<N> {
    #[inline]
    pub fn sample(&mut self, time: Time, values: [i64; N]) {
        self.add(time, values.map(|value| Extent { low: value, high: value, last: value }));
        while self.points.len() > MOST_POINTS {
            self.bits += 1;
            std::mem::take(&mut self.points).into_iter().for_each(|(time, extents)| self.add(time, extents));
        }
    }

    #[inline]
    fn add(&mut self, time: Time, extents: [Extent; N]) {
        match self.points.last_mut().filter(|(last, _)| last.0 >> self.bits == time.0 >> self.bits) {
            Some((_, kept)) => {
                for (kept, new) in kept.iter_mut().zip(extents) {
                    *kept =
                        Extent { low: kept.low.min(new.low), high: kept.high.max(new.high), last: new.last };
                }
            }
            None => self.points.push((time, extents)),
        }
    }

    /// The least and the greatest that each point has seen.
    pub fn extremes(&self) -> impl Iterator<Item = i64> + Clone {
        self.points.iter().flat_map(|(_, extents)| extents).flat_map(|extent| [extent.low, extent.high])
    }
}

/// When something has held. A span that has not ended runs to [`Time::NEVER`].
#[derive(Default)]
pub struct Spans {
    pub all: Vec<Range<Time>>,
    /// Spans that are no further apart than this are joined.
    gap: i64,
}

impl Spans {
    pub fn set(&mut self, time: Time, holds: bool) {
        match (self.all.last_mut().filter(|last| last.end == Time::NEVER), holds) {
            (Some(last), false) => last.end = time,
            (None, true) => self.add(time..Time::NEVER),
            _ => {}
        }
        while self.all.len() > MOST_SPANS {
            self.gap = 2 * self.gap + 1;
            std::mem::take(&mut self.all).into_iter().for_each(|span| self.add(span));
        }
    }

    fn add(&mut self, span: Range<Time>) {
        match self.all.last_mut().filter(|last| span.start.0 - last.end.0 <= self.gap) {
            Some(last) => last.end = span.end,
            None => self.all.push(span),
        }
    }
}

//! Orders and trades as marks on a picture. Where there are too many, near ones share a mark.

use crate::output::refusals::is_unjudged;
use foldhash::HashMap;
use limitgate_gate::{Price, Verdict};
use limitgate_market::Time;

/// Up to this many marks of one kind each say what they are.
const MOST_LABELLED: usize = 300;
const MOST_MARKS: usize = 2000;

/// In the order that they are drawn, so that the rarer ones are on top.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Accepted,
    Queued,
    Unjudged,
    Bust,
    Refused,
}

impl Shape {
    pub const ALL: [Self; 5] = [Self::Accepted, Self::Queued, Self::Unjudged, Self::Bust, Self::Refused];

    pub fn of_order(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Accept => Self::Accepted,
            Verdict::Queue => Self::Queued,
            _ if is_unjudged(verdict) => Self::Unjudged,
            _ => Self::Refused,
        }
    }

    pub fn class(self) -> &'static str {
        ["accepted", "queued", "unjudged", "bust", "refused"][self as usize]
    }

    pub fn words(self) -> &'static str {
        ["accepted", "queued", "not judged", "may be busted", "refused"][self as usize]
    }

    /// An SVG path that begins at the mark's middle: a dot, a diamond, a triangle, a square or a cross.
    pub fn outline(self) -> &'static str {
        [
            "h0",
            "m0-45 45 45-45 45-45-45z",
            "m0-50 48 85h-96z",
            "m-35-35h70v70h-70z",
            "m-40-40 80 80m0-80-80 80",
        ][self as usize]
    }
}

pub struct Mark {
    pub time: Time,
    /// `None` if it has no price on this picture's scale.
    pub price: Option<Price>,
    pub label: String,
}

/// The marks of one shape.
#[derive(Default)]
pub struct Marks {
    cells: HashMap<(i64, Option<i64>), Mark>,
    /// Marks whose times, and whose prices, differ only in so many low bits share a cell.
    bits: [u32; 2],
    /// How many orders or trades they stand for.
    pub count: u64,
}

impl Marks {
    fn cell(&self, time: Time, price: Option<Price>) -> (i64, Option<i64>) {
        (time.0 >> self.bits[0], price.map(|price| price.nanos() >> self.bits[1]))
    }

    #[inline]
    pub fn add(&mut self, time: Time, price: Option<Price>, label: impl FnOnce() -> String) {
        self.count += 1;
        let (cell, is_labelled) = (self.cell(time, price), self.are_labelled());
        let mark = self.cells.entry(cell).or_insert(Mark { time, price, label: String::new() });
        if is_labelled {
            mark.label += if mark.label.is_empty() { "" } else { "; " };
            mark.label += &label();
        }
        while self.cells.len() > MOST_MARKS {
            self.coarsen();
        }
    }

    pub fn are_labelled(&self) -> bool {
        self.count <= MOST_LABELLED as u64
    }

    /// Doubles the cells along the axis that is divided more finely, for a picture four times as wide as it is high.
    #[cold]
    fn coarsen(&mut self) {
        let mut prices: Vec<_> = self.cells.keys().filter_map(|cell| cell.1).collect();
        prices.sort_unstable();
        let usual = &prices[prices.len() / 20..prices.len() - prices.len() / 20];
        let rows = usual.first().zip(usual.last()).map_or(0, |(low, high)| low.abs_diff(*high));
        let times = self.cells.keys().map(|cell| cell.0);
        let columns = times.clone().min().zip(times.max()).map_or(0, |(first, last)| first.abs_diff(last));
        let is_price_finer = (rows > columns / 4 || columns == 0) && self.bits[1] < i64::BITS - 1;
        self.bits[usize::from(is_price_finer)] += 1;
        for mark in self.take_sorted() {
            self.cells.entry(self.cell(mark.time, mark.price)).or_insert(mark);
        }
    }

    fn take_sorted(&mut self) -> Vec<Mark> {
        let mut marks: Vec<_> = self.cells.drain().map(|(_, mark)| mark).collect();
        marks.sort_unstable_by_key(|mark| (mark.time, mark.price));
        marks
    }

    /// In order of time, so that a page is the same each time that it is made.
    pub fn sorted(&self) -> Vec<&Mark> {
        let mut marks: Vec<_> = self.cells.values().collect();
        marks.sort_unstable_by_key(|mark| (mark.time, mark.price));
        marks
    }
}

//! How many contracts of one table have filled in the last minute.

use borsh::{BorshDeserialize, BorshSerialize};
use compact_str::CompactString;
use std::collections::VecDeque;

const MINUTE: i64 = 60_000_000_000;

/// Sizes are in parts, `scale` to a contract. Times are in nanoseconds.
#[derive(Clone, Default, BorshSerialize, BorshDeserialize)]
pub struct Turnover {
    pub product: CompactString,
    pub is_options: bool,
    scale: i64,
    /// Each time, with its size. The oldest is first.
    fills: VecDeque<(i64, i64)>,
    sum: i64,
}

impl Turnover {
    pub fn new(product: &str, is_options: bool, scale: i64) -> Self {
        Self { product: product.into(), is_options, scale, ..Self::default() }
    }

    /// So that no fill allocates, unless the limit is very high.
    pub fn make_room(&mut self, most: i64) {
        self.fills.reserve((most.min(1 << 12) as usize).saturating_sub(self.fills.len()));
    }

    /// Takes the fills of the same table under other limits, which may have had another scale.
    pub fn carry_over(&mut self, old: &Self) {
        for &(time, parts) in &old.fills {
            self.add(time, (parts.saturating_mul(self.scale) as u64).div_ceil(old.scale as u64) as i64);
        }
    }

    /// Returns all that has filled in the minute that ends with this.
    #[inline]
    pub fn add(&mut self, now: i64, parts: i64) -> i64 {
        while let Some((_, old)) = self.fills.pop_front_if(|(time, _)| now.saturating_sub(*time) >= MINUTE) {
            self.sum -= old;
        }
        match self.fills.back_mut() {
            Some((time, last)) if *time >= now => *last += parts,
            _ => self.fills.push_back((now, parts)),
        }
        self.sum += parts;
        self.sum
    }

    /// All that has filled later than a minute ago.
    pub fn at(&self, now: i64) -> i64 {
        let old = self.fills.iter().take_while(|(time, _)| now.saturating_sub(*time) >= MINUTE);
        self.sum - old.map(|(_, parts)| parts).sum::<i64>()
    }

    pub fn forget_later_than(&mut self, now: i64) {
        while let Some((_, parts)) = self.fills.pop_back_if(|(time, _)| *time > now) {
            self.sum -= parts;
        }
    }
}

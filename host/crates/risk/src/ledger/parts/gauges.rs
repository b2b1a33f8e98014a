//! The sums whose weights change with the market: a product's delta, and what it would lose in a move.
//!
//! Each has two directions. A delta's are long and short, and a stress's are a rise and a fall.

use crate::breach::Missing;
use crate::ids::HoldingId;
use crate::limits::Limit;
use crate::simd::prefetch_item;
use crate::slab::Id;
use compact_str::CompactString;
use smallvec::SmallVec;
use std::ops::{Add, Index};

/// The least and the most that something may be. They are equal where it is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub fn exactly(value: i64) -> Self {
        Self { low: value, high: value }
    }

    /// Times a fraction, whose denominator is positive.
    #[inline]
    pub fn times(self, numerator: i64, denominator: i64) -> Self {
        if numerator == denominator {
            return self;
        }
        let scaled = |value: i64| match value.checked_mul(numerator) {
            Some(product) => product / denominator,
            None => {
                let wide = i128::from(value) * i128::from(numerator) / i128::from(denominator);
                wide.clamp(i64::MIN.into(), i64::MAX.into()) as i64
            }
        };
        let one = scaled(self.low);
        let other = if self.high == self.low { one } else { scaled(self.high) };
        Self { low: one.min(other), high: one.max(other) }
    }

    /// The most that a weight within these, times a position within those, can come to.
    #[inline]
    pub fn worst(self, positions: Self) -> i128 {
        let at = |weight: i64| {
            i128::from(weight) * i128::from(if weight > 0 { positions.high } else { positions.low })
        };
        if self.low == self.high { at(self.low) } else { at(self.low).max(at(self.high)) }
    }
}

impl Add for Bounds {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: self.low.saturating_add(other.low), high: self.high.saturating_add(other.high) }
    }
}

/// A delta is in millionths of its table's parts, and a stress in billionths of the file's currency.
#[derive(Clone)]
pub struct Gauge {
    /// [`Limit::Delta`] or [`Limit::Stress`].
    pub limit: Limit,
    pub product: CompactString,
    /// Of a delta: the place of its product's table of futures.
    pub table: u16,
    /// By direction: the sum of each contract's worst case.
    pub sums: [i128; 2],
}

impl Gauge {
    pub fn new(limit: Limit, product: &str, table: u16) -> Self {
        Self { limit, product: product.into(), table, sums: [0; 2] }
    }

    /// An account's whole stress. Products are not netted.
    #[inline]
    pub fn stress(gauges: &[Self]) -> i128 {
        let of_products = gauges.iter().filter(|gauge| gauge.limit == Limit::Stress);
        of_products.map(|gauge| worse_direction(gauge.sums)).sum()
    }
}

/// The worse direction of a gauge's sums. A product that gains either way counts as nothing.
#[inline]
pub fn worse_direction([one, other]: [i128; 2]) -> i128 {
    one.max(other).max(0)
}

/// What buying one of a contract adds to one gauge.
#[derive(Clone, Copy)]
pub struct Weight {
    /// Its place among its account's.
    pub gauge: usize,
    pub by_direction: Result<[Bounds; 2], Missing>,
}

pub type Weighing = SmallVec<[Weight; 2]>;

/// By the place of each holding whose plan says that it has any.
#[derive(Clone, Default)]
pub struct Weighings(Vec<Weighing>);

impl Weighings {
    pub fn set(&mut self, holding: HoldingId, weighing: Weighing) {
        self.0.resize_with(self.0.len().max(holding.place() + 1), Weighing::new);
        self.0[holding.place()] = weighing;
    }

    #[inline]
    pub fn prefetch(&self, holding: HoldingId) {
        prefetch_item(&self.0, holding.place());
    }
}

impl Index<HoldingId> for Weighings {
    type Output = Weighing;

    #[inline]
    fn index(&self, id: HoldingId) -> &Weighing {
        &self.0[id.place()]
    }
}

//! The fills of this trade date and the one before, so that each counts once and can be corrected.

use crate::shards::Shards;
use borsh::{BorshDeserialize, BorshSerialize};
use std::io;

/// A size, which is negative for a sale, at a price in billionths.
#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Traded {
    pub qty: i64,
    pub price: i64,
}

impl Traded {
    pub fn cost(self) -> i128 {
        i128::from(self.qty) * i128::from(self.price)
    }

    pub fn undone(self) -> Self {
        Self { qty: -self.qty, ..self }
    }
}

#[derive(Clone, Copy, BorshSerialize, BorshDeserialize)]
struct Known {
    trade: u64,
    report: u64,
    traded: Traded,
    is_todays: bool,
}

#[derive(Clone, Default)]
pub struct Fills(Shards<Known>);

/// Ids that differ only in their last bytes must still differ in every bit that a table goes by.
#[inline]
fn spread(trade: u64) -> u64 {
    let product = u128::from(trade) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Fills {
    pub fn reserve(&mut self, count: usize) {
        self.0.reserve(count, |known| spread(known.trade));
    }

    /// Brings the table's part for this fill into the cache, while other memory is on its way.
    #[inline]
    pub fn prefetch(&self, trade: u64) {
        std::hint::black_box(self.0.part(spread(trade)).iter_hash(spread(trade)).next().is_some());
    }

    /// Notes a fill. Returns whether it is new, and not a report that has been counted before.
    #[inline]
    pub fn note(&mut self, trade: u64, report: u64, traded: Traded) -> bool {
        trade == 0 || self.insert(Known { trade, report, traded, is_todays: true })
    }

    #[inline]
    fn insert(&mut self, new: Known) -> bool {
        let hash = spread(new.trade);
        let part = self.0.part_mut(hash);
        let is_it = |known: &Known| known.trade == new.trade && known.report == new.report;
        let is_new = part.find(hash, is_it).is_none();
        if is_new {
            part.insert_unique(hash, new, |known| spread(known.trade));
        }
        is_new || new.report == 0
    }

    pub fn has_counted(&self, trade: u64, report: u64) -> bool {
        let hash = spread(trade);
        report != 0
            && self.0.part(hash).find(hash, |known| known.trade == trade && known.report == report).is_some()
    }

    /// What a correction undoes.
    pub fn find(&self, trade: u64) -> Option<Traded> {
        let hash = spread(trade);
        let alike = self.0.part(hash).iter_hash(hash).filter(|known| known.trade == trade);
        alike.max_by_key(|known| (known.is_todays, known.report)).map(|known| known.traded)
    }

    pub fn begin_day(&mut self) {
        self.0.retain(|known| std::mem::replace(&mut known.is_todays, false));
    }
}

impl BorshSerialize for Fills {
    fn serialize<W: io::Write>(&self, out: &mut W) -> io::Result<()> {
        let mut all: Vec<&Known> = self.0.iter().collect();
        all.sort_unstable_by_key(|known| (known.trade, known.report));
        all.serialize(out)
    }
}

impl BorshDeserialize for Fills {
    fn deserialize_reader<R: io::Read>(reader: &mut R) -> io::Result<Self> {
        let mut fills = Self::default();
        for known in Vec::<Known>::deserialize_reader(reader)? {
            fills.insert(known);
        }
        Ok(fills)
    }
}

//! An entry with all its verdicts worked out ahead, so that a check is two compares and a shift.

use crate::Price;
use crate::order::Class;
use crate::{Entry, Limits, Order, Slot, State, Verdict, reference};

/// The limits of a slot, and its verdict for each way that an order can stand to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(32))]
pub struct Row {
    low: i64,
    high: i64,
    /// Four bits per verdict, at the order's class, plus 4 if it is below and 8 if it is above.
    /// An order with no price carries the least, is never above, and so needs only two.
    verdicts: u64,
    /// With the upper limit in both halves of the row, AVX2 can blend where it would permute.
    high_again: i64,
}

/// One row per slot, and a last one for unknown symbols.
pub(crate) type Rows = [Row; Slot::COUNT + 1];

impl Row {
    /// The row of `entry`, or of an unknown symbol.
    pub fn new(entry: Option<&Entry>, stopped: bool) -> Self {
        let Limits { low, high } = entry.and_then(|entry| entry.limits).unwrap_or(Limits::ANY);
        // Whichever of inside, below, above and both can happen, one of these prices does it.
        let samples = [Price::MIN, low, Price::MAX, Price::from_nanos(high.nanos().saturating_add(1))];
        let mut row = Self::from_words([low.nanos() as u64, high.nanos() as u64, 0]);
        let (market, cancel) = (Order::market(Slot::UNKNOWN), Order::cancel(Slot::UNKNOWN));
        let priced = [Class::Buy, Class::Sell, Class::Trade].into_iter().flat_map(|class| {
            samples.map(|price| {
                let mut order = Order::trade(Slot::UNKNOWN, price);
                order.class = class;
                order
            })
        });
        for order in priced.chain([market, cancel]) {
            row.verdicts |= (reference::verdict(entry, stopped, order) as u64) << row.shift(order);
        }
        row
    }

    /// A row that gives `verdict` to everything but a cancel.
    pub fn refusing(verdict: Verdict) -> Self {
        let all = (verdict as u64 * 0x1111_1111_1111_1111) >> 8;
        Self::from_words([
            i64::MIN as u64,
            i64::MAX as u64,
            all | (Verdict::Accept as u64) << Class::Cancel as u32,
        ])
    }

    /// The row that `words` gave.
    #[inline]
    pub fn from_words([low, high, verdicts]: [u64; 3]) -> Self {
        Self { low: low as i64, high: high as i64, verdicts, high_again: high as i64 }
    }

    /// The row as the shared table stores it.
    pub fn words(&self) -> [u64; 3] {
        [self.low as u64, self.high as u64, self.verdicts]
    }

    /// The row with the rest of its entry in place of its verdicts on trades, for a reader that judges only orders.
    pub fn packed_with(self, entry: &Entry) -> Self {
        let flags = [entry.limits.is_some(), entry.passive, entry.binds_good_till];
        let packed = flags.into_iter().fold(entry.state as u64, |packed, flag| packed << 1 | u64::from(flag));
        let at = Class::Trade as u32;
        Self { verdicts: self.verdicts & !(0xffff << at) | packed << at, ..self }
    }

    /// As much of the entry given to [`packed_with`](Self::packed_with) as a good-till order or a replace needs.
    #[inline]
    pub fn packed_entry(&self) -> Entry {
        let packed = (self.verdicts >> Class::Trade as u32) as u16;
        let (state, flag) = (State::ALL.get(usize::from(packed >> 3)), |bit: u16| packed >> bit & 1 == 1);
        let limits = flag(2).then(|| Limits::new(Price::from_nanos(self.low), Price::from_nanos(self.high)));
        Entry {
            passive: flag(1),
            binds_good_till: flag(0),
            ..Entry::new(state.copied().unwrap_or_default(), limits)
        }
    }

    #[inline]
    fn shift(&self, order: Order) -> u32 {
        let price = order.price.nanos();
        order.class as u32 + 4 * (u32::from(price < self.low) + 2 * u32::from(price > self.high))
    }

    /// Judges an order, whatever its slot.
    #[inline]
    pub fn check(&self, order: Order) -> Verdict {
        Verdict::from_code(self.verdicts >> self.shift(order))
    }
}

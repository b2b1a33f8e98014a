//! The indicative opening price of a pre-open (CME Rule 573).

use crate::points::{DecimalPrice, Points};
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::{Price, Side};
use rust_decimal::Decimal;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A side, a price and a quantity.
type Queued = (Side, Price, u32);

/// The best price is within this many order prices of the balance point, on either side.
const NEAR: usize = 3;

/// The queued orders of one contract.
///
/// The buys at or above a price fall as it rises, and the sells under it rise. The opening price
/// lies next to the point where they balance, and that point moves little from one order to the
/// next. So it is kept, and an order costs about the same however many there are.
#[derive(Default)]
pub struct Auction {
    orders: HashMap<CompactString, Queued>,
    /// By price: the quantity to buy, and to sell.
    depth: BTreeMap<Price, [u64; 2]>,
    /// The balance point is just under this price, in units of 1e-9.
    balance: i64,
    buys_above: u64,
    sells_below: u64,
}

/// What would happen at one price.
struct Outcome {
    price: Price,
    buys: u64,
    sells: u64,
}

impl Auction {
    /// Queues, replaces or cancels the order with this id. One with no id can only be queued.
    pub fn update(&mut self, id: CompactString, order: Option<Queued>) {
        if let Some((side, price, qty)) = self.orders.remove(&id) {
            self.add(side, price, -i64::from(qty));
        }
        if let Some(order @ (side, price, qty)) = order {
            self.add(side, price, qty.into());
            if !id.is_empty() {
                self.orders.insert(id, order);
            }
        }
        self.rebalance();
    }

    fn add(&mut self, side: Side, price: Price, qty: i64) {
        let level = self.depth.entry(price).or_default();
        level[side as usize] = level[side as usize].saturating_add_signed(qty);
        if *level == [0; 2] {
            self.depth.remove(&price);
        }
        match (side, price.nanos() >= self.balance) {
            (Side::Buy, true) => self.buys_above = self.buys_above.saturating_add_signed(qty),
            (Side::Sell, false) => self.sells_below = self.sells_below.saturating_add_signed(qty),
            _ => {}
        }
    }

    fn rebalance(&mut self) {
        for (price, [buys, sells]) in self.depth.range(Price::from_nanos(self.balance)..Price::MAX) {
            if self.buys_above <= self.sells_below {
                break;
            }
            (self.balance, self.buys_above, self.sells_below) =
                (price.nanos() + 1, self.buys_above - buys, self.sells_below + sells);
        }
        for (price, [buys, sells]) in self.depth.range(..Price::from_nanos(self.balance)).rev() {
            if self.buys_above + buys > self.sells_below - sells {
                break;
            }
            (self.balance, self.buys_above, self.sells_below) =
                (price.nanos(), self.buys_above + buys, self.sells_below - sells);
        }
    }

    /// The order prices near the balance point, and of the ticks between two of them the ends and
    /// the one nearest the reference: no other can win.
    fn outcomes(&self, tick: Points, reference: Decimal) -> Vec<Outcome> {
        let balance = Price::from_nanos(self.balance);
        let mut levels: Vec<_> = self.depth.range(..balance).rev().take(NEAR).collect();
        let mut buys = self.buys_above + levels.iter().map(|(_, [buys, _])| buys).sum::<u64>();
        let mut sells = self.sells_below - levels.iter().map(|(_, [_, sells])| sells).sum::<u64>();
        levels.reverse();
        levels.extend(self.depth.range(balance..).take(NEAR));
        let mut outcomes = Vec::new();
        for (index, &(&price, [bid, offered])) in levels.iter().enumerate() {
            sells += offered;
            outcomes.push(Outcome { price, buys, sells });
            buys -= bid;
            let Some((next, _)) = levels.get(index + 1) else { break };
            let (first, last) =
                (tick.floor(price.decimal()) + tick.decimal(), tick.ceil(next.decimal()) - tick.decimal());
            if first <= last {
                let between = [first, tick.nearest(reference).clamp(first, last), last];
                outcomes.extend(between.into_iter().flat_map(Price::from_decimal).map(|price| Outcome {
                    price,
                    buys,
                    sells,
                }));
            }
        }
        outcomes
    }

    /// `None` if no orders cross.
    pub fn price(&self, tick: Points, reference: Decimal) -> Option<Price> {
        let mut tied = self.outcomes(tick, reference);
        let merit = |at: &Outcome| (at.buys.min(at.sells), Reverse(at.buys.abs_diff(at.sells)));
        let best = tied.iter().map(merit).max().filter(|&(matched, _)| matched > 0)?;
        tied.retain(|at| merit(at) == best);
        let prices = tied.iter().map(|at| at.price);
        if tied.iter().all(|at| at.buys > at.sells) {
            prices.max()
        } else if tied.iter().all(|at| at.buys < at.sells) {
            prices.min()
        } else {
            prices.min_by_key(|&price| ((price.decimal() - reference).abs(), Reverse(price)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries every price, as the rule is written.
    fn by_the_book(orders: &[(Side, i64, u32)], reference: i64) -> Option<i64> {
        let sum = |side, test: &dyn Fn(i64) -> bool| {
            orders.iter().filter(|o| o.0 == side && test(o.1)).map(|o| i64::from(o.2)).sum::<i64>()
        };
        let mut all: Vec<_> =
            (1..=20).map(|at| (at, sum(Side::Buy, &|p| p >= at), sum(Side::Sell, &|p| p <= at))).collect();
        let most = all.iter().map(|o| o.1.min(o.2)).max().filter(|&most| most > 0)?;
        all.retain(|o| o.1.min(o.2) == most);
        let least = all.iter().map(|o| (o.1 - o.2).abs()).min()?;
        all.retain(|o| (o.1 - o.2).abs() == least);
        let pick = match (all.iter().all(|o| o.1 > o.2), all.iter().all(|o| o.1 < o.2)) {
            (true, _) => all.last(),
            (_, true) => all.first(),
            _ => all.iter().min_by_key(|o| (o.0 - reference).abs()),
        };
        pick.map(|o| o.0)
    }

    #[test]
    fn the_price_is_the_one_that_trying_every_tick_finds() {
        let (mut rng, price) =
            (fastrand::Rng::with_seed(573), |whole: i64| Price::from_decimal(whole.into()).unwrap());
        for _ in 0..500 {
            let (mut auction, mut live, reference) = (Auction::default(), BTreeMap::new(), rng.i64(1..=20));
            for _ in 0..40 {
                let (id, side) = (rng.u8(..20), if rng.bool() { Side::Buy } else { Side::Sell });
                let order = (rng.u8(..5) > 0).then(|| (side, rng.i64(1..=20), rng.u32(1..4)));
                live.insert(id, order);
                auction.update(id.to_string().into(), order.map(|(side, at, qty)| (side, price(at), qty)));
                let orders: Vec<_> = live.values().flatten().copied().collect();
                let found = auction.price("1".parse().unwrap(), reference.into());
                assert_eq!(
                    found,
                    by_the_book(&orders, reference).map(price),
                    "{orders:?} around {reference}"
                );
            }
        }
    }
}

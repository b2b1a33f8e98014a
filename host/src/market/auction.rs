//! Section 5: the indicative opening price of a pre-open (CME Rule 573).

use super::before_open::Stage;
use super::seats::Listing;
use super::{Cause, Market, What};
use crate::event::Id;
use crate::gate::{Side, Slot};
use crate::price::{Points, Price};
use compact_str::CompactString;
use foldhash::HashMap;
use rust_decimal::Decimal;
use std::cmp::Reverse;
use std::collections::BTreeMap;

type Queued = (Side, Price, u32);

#[derive(Default)]
pub struct Auction {
    orders: HashMap<CompactString, Queued>,
    /// Quantity by price: buys, then sells.
    depth: [BTreeMap<Price, u64>; 2],
    shown: Option<Price>,
}

/// What would happen at one price.
struct Outcome {
    price: Price,
    buys: u64,
    sells: u64,
}

impl Auction {
    /// Queues, replaces or cancels the order with this id. One with no id can only be queued.
    fn update(&mut self, id: CompactString, order: Option<Queued>) {
        if let Some((side, price, qty)) = self.orders.remove(&id) {
            let depth = &mut self.depth[side as usize];
            match depth.remove(&price) {
                Some(all) if all > qty.into() => drop(depth.insert(price, all - u64::from(qty))),
                _ => {}
            }
        }
        if let Some(order @ (side, price, qty)) = order {
            *self.depth[side as usize].entry(price).or_default() += u64::from(qty);
            if !id.is_empty() {
                self.orders.insert(id, order);
            }
        }
    }

    /// The orders' own prices, and of the ticks between two of them the ends and the one nearest
    /// the reference: no other can win.
    fn outcomes(&self, tick: Points, reference: Decimal) -> Option<Vec<Outcome>> {
        let [bids, offers] = &self.depth;
        let crossed = *offers.first_key_value()?.0..=*bids.last_key_value()?.0;
        if crossed.is_empty() {
            return None;
        }
        let mut prices: Vec<_> =
            self.depth.iter().flat_map(|side| side.range(crossed.clone())).map(|(&at, _)| at).collect();
        prices.sort();
        prices.dedup();
        let (mut buys, mut sells) = (bids.range(crossed).map(|(_, qty)| qty).sum::<u64>(), 0);
        let mut outcomes = Vec::new();
        for (index, &price) in prices.iter().enumerate() {
            sells += offers.get(&price).unwrap_or(&0);
            outcomes.push(Outcome { price, buys, sells });
            buys -= bids.get(&price).unwrap_or(&0);
            let Some(next) = prices.get(index + 1) else { break };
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
        Some(outcomes)
    }

    fn price(&self, tick: Points, reference: Decimal) -> Option<Price> {
        let mut tied = self.outcomes(tick, reference)?;
        let merit = |at: &Outcome| (at.buys.min(at.sells), Reverse(at.buys.abs_diff(at.sells)));
        let best = tied.iter().map(merit).max()?;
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

impl Market {
    /// Returns whether the indicative price has changed.
    pub(super) fn queue(&mut self, slot: Slot, id: &Id, order: Option<Queued>) -> bool {
        let Listing::Future(future @ (product, _)) = self.seats[slot].listing else { return false };
        let in_preopen = self.family(product).before_open == Stage::PreOpen;
        let Some(reference) = self.reference(future, self.day.date).filter(|_| in_preopen) else {
            return false;
        };
        let tick = self.edition()[product].tick;
        let auction = &mut self.seats[slot].auction;
        auction.update(id.text(), order);
        let price = auction.price(tick, reference.decimal());
        let changed = std::mem::replace(&mut auction.shown, price) != price;
        if changed {
            self.push_change(
                slot,
                What::Indicative,
                if price.is_some() { Cause::Crossed } else { Cause::Uncrossed },
            )
            .price = price;
        }
        changed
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
            for _ in 0..12 {
                let (id, side) = (rng.u8(..8), if rng.bool() { Side::Buy } else { Side::Sell });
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

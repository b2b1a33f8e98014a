//! One instrument's order book, kept only to know its best bid and offer.

use foldhash::HashMap;
use limitgate_gate::Price;
use limitgate_gate::{Quote, Side};

#[derive(Default)]
pub struct OrderBook {
    orders: HashMap<u64, (Price, u32, Side)>,
    /// Each side's prices with their counts of orders, best last: most changes are near that end.
    levels: [Vec<(i64, u32)>; 2],
}

/// A price as a number that is greater the better it is.
fn rank(side: Side, price: Price) -> i64 {
    if side == Side::Buy { price.nanos() } else { !price.nanos() }
}

impl OrderBook {
    /// Adds an order, or replaces the one with this id.
    #[inline]
    pub fn put(&mut self, id: u64, side: Side, price: Price, size: u32) {
        match self.orders.insert(id, (price, size, side)) {
            Some((old_price, _, old_side)) if (old_price, old_side) == (price, side) => return,
            Some((old_price, _, old_side)) => self.leave(old_side, old_price),
            None => {}
        }
        match self.find(side, price) {
            Ok(at) => self.levels[side as usize][at].1 += 1,
            Err(at) => self.levels[side as usize].insert(at, (rank(side, price), 1)),
        }
    }

    /// Takes `size` off an order; a size of zero takes all of it.
    #[inline]
    pub fn cancel(&mut self, id: u64, size: u32) {
        match self.orders.remove(&id) {
            Some((price, left, side)) if (1..left).contains(&size) => {
                self.orders.insert(id, (price, left - size, side));
            }
            Some((price, _, side)) => self.leave(side, price),
            None => {}
        }
    }

    #[inline]
    pub fn best(&self) -> Quote {
        let [bid, ask] = self.levels.each_ref().map(|side| side.last().map(|level| level.0));
        Quote { bid: bid.map(Price::from_nanos), ask: ask.map(|rank| Price::from_nanos(!rank)) }
    }

    #[inline]
    fn find(&self, side: Side, price: Price) -> Result<usize, usize> {
        const NEAR: usize = 16;
        let (levels, rank) = (&self.levels[side as usize], rank(side, price));
        let far = levels.len().saturating_sub(NEAR);
        let at = match levels.get(far) {
            Some(level) if level.0 > rank => levels[..far].partition_point(|level| level.0 < rank),
            _ => far + levels[far..].iter().filter(|level| level.0 < rank).count(),
        };
        if levels.get(at).is_some_and(|level| level.0 == rank) { Ok(at) } else { Err(at) }
    }

    #[inline]
    fn leave(&mut self, side: Side, price: Price) {
        if let Ok(at) = self.find(side, price) {
            let levels = &mut self.levels[side as usize];
            levels[at].1 -= 1;
            if levels[at].1 == 0 {
                levels.remove(at);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_prices_are_those_of_the_orders_left() {
        let (mut rng, mut book, mut live) =
            (fastrand::Rng::with_seed(3), OrderBook::default(), HashMap::default());
        for _ in 0..20_000 {
            let (id, size) = (rng.u64(..120), rng.u32(1..4));
            if rng.bool() {
                let (side, price) =
                    (if rng.bool() { Side::Buy } else { Side::Sell }, Price::from_nanos(rng.i64(-40..40)));
                book.put(id, side, price, size);
                live.insert(id, (side, price, size));
            } else {
                book.cancel(id, size);
                live.entry(id).and_modify(|order: &mut (_, _, u32)| order.2 = order.2.saturating_sub(size));
                live.retain(|_, order| order.2 > 0);
            }
            let of = |side| live.values().filter(move |order| order.0 == side).map(|order| order.1);
            assert_eq!(book.best(), Quote { bid: of(Side::Buy).max(), ask: of(Side::Sell).min() });
        }
    }
}

//! One instrument's order book, kept only to know its best bid and offer.

use super::order_ids::OrderIds;
use limitgate_gate::{Price, Quote, Side};

/// How many levels of a side are remembered by their price. It is a power of two.
const RECENT: usize = 128;
/// A side keeps its empty levels, since they soon fill again, until it has this many and twice
/// as many as it had after they were last swept out.
const FEWEST_TO_SWEEP: usize = 64;

#[derive(Default)]
pub struct OrderBook {
    orders: OrderIds<Resting>,
    sides: [Levels; 2],
}

#[derive(Clone, Copy, Default)]
struct Resting {
    /// Twice its level's place, plus its side.
    level: u32,
    size: u32,
}

#[derive(Clone, Copy)]
struct Level {
    rank: i64,
    orders: u32,
}

/// One side's prices.
struct Levels {
    /// A level keeps its place here for as long as it has orders.
    levels: Vec<Level>,
    /// The rank and the place of each level, best last.
    sorted: Vec<(i64, u32)>,
    /// The places that were swept out.
    free: Vec<u32>,
    /// By a hash of a rank: the place that it last had.
    recent: [u32; RECENT],
    /// The best rank that has an order.
    best: Option<i64>,
    sweep_at: usize,
}

/// A price as a number that is greater the better it is.
#[inline]
fn rank(side: Side, price: Price) -> i64 {
    if side == Side::Buy { price.nanos() } else { !price.nanos() }
}

impl OrderBook {
    /// Adds an order, or replaces the one with this id.
    #[inline(always)]
    pub fn put(&mut self, id: u64, side: Side, price: Price, size: u32) {
        let level = 2 * self.sides[side as usize].join(rank(side, price)) + side as u32;
        if let Some(before) = self.orders.insert(id, Resting { level, size }) {
            self.leave(before);
        }
    }

    /// Takes `size` off an order; a size of zero takes all of it.
    #[inline(always)]
    pub fn cancel(&mut self, id: u64, size: u32) {
        match self.orders.remove(id) {
            Some(order) if (1..order.size).contains(&size) => {
                self.orders.insert(id, Resting { size: order.size - size, ..order });
            }
            Some(order) => self.leave(order),
            None => {}
        }
    }

    #[inline]
    pub fn best(&self) -> Quote {
        let [bid, ask] = self.sides.each_ref().map(|side| side.best);
        Quote { bid: bid.map(Price::from_nanos), ask: ask.map(|rank| Price::from_nanos(!rank)) }
    }

    #[inline(always)]
    fn leave(&mut self, order: Resting) {
        let side = &mut self.sides[order.level as usize % 2];
        let level = &mut side.levels[order.level as usize / 2];
        level.orders -= 1;
        if level.orders == 0 && side.best == Some(level.rank) {
            side.find_best();
        }
    }
}

impl Default for Levels {
    fn default() -> Self {
        let (levels, sorted, free) = Default::default();
        Self { levels, sorted, free, recent: [u32::MAX; RECENT], best: None, sweep_at: FEWEST_TO_SWEEP }
    }
}

impl Levels {
    /// Counts an order in, and returns its level's place.
    #[inline(always)]
    fn join(&mut self, rank: i64) -> u32 {
        let hash = ((rank as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT.ilog2())) as usize;
        if self.levels.get(self.recent[hash] as usize).is_none_or(|level| level.rank != rank) {
            self.recent[hash] = self.find_or_add(rank);
        }
        self.levels[self.recent[hash] as usize].orders += 1;
        self.best = self.best.max(Some(rank));
        self.recent[hash]
    }

    fn search(&self, rank: i64) -> Result<usize, usize> {
        self.sorted.binary_search_by_key(&rank, |&(rank, _)| rank)
    }

    #[inline(never)]
    fn find_or_add(&mut self, rank: i64) -> u32 {
        if self.sorted.len() >= self.sweep_at {
            let empty = self.sorted.extract_if(.., |(_, place)| self.levels[*place as usize].orders == 0);
            self.free.extend(empty.map(|(_, place)| place));
            (self.recent, self.sweep_at) = ([u32::MAX; RECENT], (2 * self.sorted.len()).max(FEWEST_TO_SWEEP));
        }
        let at = match self.search(rank) {
            Ok(at) => return self.sorted[at].1,
            Err(at) => at,
        };
        let (level, place) = (Level { rank, orders: 0 }, self.free.pop().unwrap_or(self.levels.len() as u32));
        match self.levels.get_mut(place as usize) {
            Some(free) => *free = level,
            None => self.levels.push(level),
        }
        self.sorted.insert(at, (rank, place));
        place
    }

    /// The best level has lost its last order.
    #[inline(never)]
    fn find_best(&mut self) {
        let worse = &self.sorted[..self.best.and_then(|rank| self.search(rank).ok()).unwrap_or(0)];
        let mut levels = worse.iter().rev().map(|&(_, place)| self.levels[place as usize]);
        self.best = levels.find(|level| level.orders > 0).map(|level| level.rank);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use foldhash::HashMap;

    #[test]
    fn the_best_prices_are_those_of_the_orders_left() {
        let (mut rng, mut book, mut live) =
            (fastrand::Rng::with_seed(3), OrderBook::default(), HashMap::default());
        for _ in 0..20_000 {
            let (id, size) = (rng.u64(..120), rng.u32(1..4));
            if rng.bool() {
                let (side, price) =
                    (if rng.bool() { Side::Buy } else { Side::Sell }, Price::from_nanos(rng.i64(-200..200)));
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

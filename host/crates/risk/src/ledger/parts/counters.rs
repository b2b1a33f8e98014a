//! The sums that limits bind. An order charges a list of them that was worked out beforehand, each with a weight.

use crate::ids::{CounterId, HoldingId};
use crate::limits::Limit;
use crate::simd::prefetch_item;
use crate::slab::{Id, Slab};
use crate::terms::{leg_side, signed};
use limitgate_gate::Side;
use std::ops::Index;

/// In place of a limit that is left out.
pub const NO_LIMIT: i64 = i64::MAX;

/// Sizes are in the parts of their table, so that an included product is a whole number.
#[derive(Clone, Copy)]
pub struct Counter {
    pub position: i64,
    /// By side: all that may yet fill.
    pub working: [i64; 2],
    pub most: i64,
    /// The counter whose position is the sum of the worse sides of this one and its like. Options have one.
    pub gross: Option<CounterId>,
}

impl Counter {
    pub fn new(most: i64, gross: Option<CounterId>) -> Self {
        Self { position: 0, working: [0; 2], most, gross }
    }

    /// How far it would stand towards this side if all that works on that side filled.
    #[inline]
    pub fn worst(&self, side: Side) -> i64 {
        signed(side, self.position) + self.working[side as usize]
    }

    #[inline]
    pub fn worse_side(&self) -> i64 {
        self.worst(Side::Buy).max(self.worst(Side::Sell))
    }
}

/// What buying one of a contract adds to one counter.
#[derive(Clone, Copy)]
pub struct Charge {
    /// It is negative for a leg that the contract sells, and never zero.
    pub weight: i64,
    pub counter: CounterId,
    /// The place of the account's table that sets the limit, and the limit's row there.
    pub table: u16,
    pub limit: Limit,
}

#[derive(Clone, Default)]
pub struct Counters {
    of_tables: Slab<CounterId, Counter>,
    /// Each has its holding's place, so that the two can be fetched from memory at once.
    of_holdings: Vec<Counter>,
}

impl Index<CounterId> for Counters {
    type Output = Counter;

    #[inline]
    fn index(&self, id: CounterId) -> &Counter {
        match id.holding() {
            Some(holding) => &self.of_holdings[holding.place()],
            None => &self.of_tables[id],
        }
    }
}

impl Counters {
    pub fn add(&mut self, counter: Counter) -> CounterId {
        self.of_tables.insert(counter)
    }

    /// Begins the counter of a holding's position, or begins it again.
    pub fn begin(&mut self, holding: HoldingId, counter: Counter) {
        self.of_holdings.resize(self.of_holdings.len().max(holding.place() + 1), counter);
        self.of_holdings[holding.place()] = counter;
    }

    #[inline]
    pub fn prefetch(&self, holding: HoldingId) {
        prefetch_item(&self.of_holdings, holding.place());
    }

    pub fn remove(&mut self, id: CounterId) {
        self.of_tables.remove(id);
    }

    /// Counts so many more contracts as working on this side, or with a negative size so many fewer.
    #[inline]
    pub fn work(&mut self, charges: &[Charge], side: Side, qty: i64) {
        for charge in charges {
            self.change(charge.counter, |counter| {
                let working = &mut counter.working[leg_side(side, charge.weight) as usize];
                *working += qty * charge.weight.abs();
                debug_assert!(*working >= 0, "no more comes off a counter than went on");
            });
        }
    }

    /// Moves the positions by a purchase, or with a negative size by a sale.
    #[inline]
    pub fn trade(&mut self, charges: &[Charge], qty: i64) {
        for charge in charges {
            self.change(charge.counter, |counter| counter.position += qty * charge.weight);
        }
    }

    #[inline]
    fn change(&mut self, id: CounterId, change: impl FnOnce(&mut Counter)) {
        let counter = match id.holding() {
            Some(holding) => &mut self.of_holdings[holding.place()],
            None => &mut self.of_tables[id],
        };
        let before = counter.worse_side();
        change(counter);
        if let Some(gross) = counter.gross {
            let raised = counter.worse_side() - before;
            self.of_tables[gross].position += raised;
        }
    }
}

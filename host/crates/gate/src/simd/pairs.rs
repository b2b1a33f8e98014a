//! The first slots of the table, laid out so that AVX2 needs one load for two orders' limits.

use crate::row::{Row, Rows};

/// A byte shuffle chooses among this many.
pub const SLOTS: usize = 16;

#[derive(Clone)]
#[repr(C, align(32))]
pub struct Pairs {
    /// By one order's slot, and then by the next one's. Each has its lower limit, and the least price over its upper.
    pub limits: [[[[i64; 2]; 2]; SLOTS]; SLOTS],
    /// By a byte of a row's verdicts, and then by the slot, once for each half of a vector.
    pub verdicts: [[[u8; SLOTS]; 2]; 8],
}

impl Pairs {
    pub fn new(rows: &Rows) -> Box<Self> {
        let mut pairs = Box::new(Self { limits: Default::default(), verdicts: Default::default() });
        rows.iter().enumerate().take(SLOTS).for_each(|(slot, row)| pairs.set(slot, row));
        pairs
    }

    /// It does nothing for a later slot.
    pub fn set(&mut self, slot: usize, row: &Row) {
        if slot >= SLOTS {
            return;
        }
        let [low, high, verdicts] = row.words();
        let (limits, mut bytes) = ([low as i64, (high as i64).saturating_add(1)], verdicts.to_le_bytes());
        for other in 0..SLOTS {
            (self.limits[slot][other][0], self.limits[other][slot][1]) = (limits, limits);
        }
        // With no upper limit the greatest price is taken for one above it, so that must get the same verdicts.
        if high as i64 == i64::MAX {
            (bytes[1], bytes[3], bytes[5]) = (bytes[0], bytes[2], bytes[4]);
        }
        for (halves, byte) in self.verdicts.iter_mut().zip(bytes) {
            halves.iter_mut().for_each(|half| half[slot] = byte);
        }
    }
}

//! The prices that a contract may have.

use borsh::{BorshDeserialize, BorshSerialize};
use limitgate_gate::Price;

/// CME's variable tick tables that are known here, by their number in tag 6350.
pub const KNOWN_TABLES: [u8; 10] = [1, 2, 3, 4, 10, 11, 12, 13, 15, 17];

/// Each row is a bound and the tick within it on either side of zero, in hundredths of the wire's units.
/// The last row has no bound.
type Rows = &'static [(i64, i64)];

/// It fits every price that is known to have rested under table 15.
const TABLE_15: Rows = &[(100_000, 500), (0, 2500)];
/// Table 17 is said to be this, and to have been as table 15 until some time after definitions first named it.
const TABLE_17: Rows = &[(50_000, 500), (200_000, 1000), (1_000_000, 2500), (0, 5000)];

/// A table that CME's own text has not confirmed may have several readings.
fn readings(table: u8) -> &'static [Rows] {
    match table {
        1 => &[&[(50_000, 500), (0, 1000)]],
        2 => &[&[(500, 50), (0, 100)]],
        3 => &[&[(1000, 100), (0, 200)]],
        4 => &[&[(50_000, 500), (0, 2500)]],
        10 => &[&[(30_000, 500), (0, 2500)]],
        11 => &[&[(30_000, 500), (0, 1000)]],
        12 => &[&[(500, 25), (0, 50)]],
        13 => &[&[(2500, 100), (0, 500)]],
        15 => &[TABLE_15],
        17 => &[TABLE_17, TABLE_15],
        _ => &[],
    }
}

fn tick_at(price: Price, rows: Rows, factor: Price) -> Price {
    let points = |hundredths: i64| hundredths.saturating_mul(factor.nanos()) / 100;
    let holds = |&&(bound, _): &&(i64, i64)| bound == 0 || price.nanos().saturating_abs() <= points(bound);
    let (_, tick) = rows.iter().find(holds).expect("the last row has no bound");
    Price::from_nanos(points(*tick))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub enum Tick {
    #[default]
    Unknown,
    Fixed(Price),
    /// A table, and the display factor that turns its units into points.
    Table(u8, Price),
}

impl Tick {
    /// The tick that this price is off, if it is off under every reading.
    #[inline]
    pub fn broken_by(self, price: Price) -> Option<Price> {
        let is_broken = |tick: &Price| tick.nanos() > 0 && price.nanos() % tick.nanos() != 0;
        match self {
            Self::Unknown => None,
            Self::Fixed(tick) => Some(tick).filter(is_broken),
            Self::Table(table, factor) => {
                let mut ticks = readings(table).iter().map(|rows| tick_at(price, rows, factor));
                let first = ticks.next().filter(is_broken)?;
                ticks.all(|tick| is_broken(&tick)).then_some(first)
            }
        }
    }
}

/// Tells the multiples of a fixed tick with a multiplication, which takes a tenth as long as a division.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Multiples {
    /// The inverse of the tick's odd part, modulo 2 to the 64th, and how many times 2 divides the tick.
    inverse: u64,
    twos: u32,
    /// One more than the highest quotient. Zero if there is no fixed tick.
    quotients: u64,
}

impl Multiples {
    pub fn of(tick: Tick) -> Self {
        let Tick::Fixed(tick) = tick else { return Self::default() };
        let Ok(tick @ 1..) = u64::try_from(tick.nanos()) else { return Self::default() };
        let twos = tick.trailing_zeros();
        let odd = tick >> tick.trailing_zeros();
        // Each of Newton's steps doubles the bits that are right.
        let inverse =
            (0..5).fold(odd, |guess, _| guess.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(guess))));
        Self { inverse, twos, quotients: (u64::MAX / tick).saturating_add(1) }
    }

    #[inline]
    pub fn has(self, price: Price) -> bool {
        price.nanos().unsigned_abs().wrapping_mul(self.inverse).rotate_right(self.twos) < self.quotients
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unconfirmed_table_refuses_only_what_every_reading_refuses() {
        for (table, on_tick, off_tick) in [
            (15, ["5.85", "8.15", "10", "10.25", "107.75"], ["5.01", "10.05", "10.1", "-10.1", "100.1"]),
            (17, ["5.05", "10.1", "10.25", "19.9", "107.75"], ["5.01", "10.05", "20.1", "-20.1", "100.1"]),
        ] {
            let tick = Tick::Table(table, "0.01".parse().unwrap());
            let is_refused = |price: &&str| tick.broken_by(price.parse().unwrap()).is_some();
            assert_eq!(on_tick.iter().copied().find(is_refused), None, "table {table}");
            assert!(off_tick.iter().all(is_refused), "table {table}");
        }
    }

    #[test]
    fn the_multiples_are_those_that_a_division_finds() {
        for tick in [1, 3, 10_000_000, 50_000_000, 250_000_000, 1_000_000_000, 15_625_000, 7_812_500] {
            let multiples = Multiples::of(Tick::Fixed(Price::from_nanos(tick)));
            for nanos in
                (-30_000..30_000).flat_map(|count| [0, 1, tick / 2].map(|off| count * 997 * tick + off))
            {
                assert_eq!(multiples.has(Price::from_nanos(nanos)), nanos % tick == 0, "{nanos} by {tick}");
            }
        }
    }
}

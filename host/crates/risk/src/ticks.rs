//! The prices that a contract may have.

use limitgate_gate::Price;

/// CME's variable tick tables that are known here, by their number in tag 6350.
pub const KNOWN_TABLES: [u8; 9] = [1, 2, 3, 4, 10, 11, 12, 13, 15];

/// Each row is a bound and the tick within it on either side of zero, in hundredths of the wire's units.
/// The last row has no bound.
fn rows(table: u8) -> Option<&'static [(i64, i64)]> {
    Some(match table {
        1 => &[(50_000, 500), (0, 1000)],
        2 => &[(500, 50), (0, 100)],
        3 => &[(1000, 100), (0, 200)],
        4 => &[(50_000, 500), (0, 2500)],
        10 => &[(30_000, 500), (0, 2500)],
        11 => &[(30_000, 500), (0, 1000)],
        12 => &[(500, 25), (0, 50)],
        13 => &[(2500, 100), (0, 500)],
        15 => &[(50_000, 500), (200_000, 1000), (1_000_000, 2500), (0, 5000)],
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tick {
    #[default]
    Unknown,
    Fixed(Price),
    /// A table, and the display factor that turns its units into points.
    Table(u8, Price),
}

impl Tick {
    /// The tick that holds at this price, if it is known.
    #[inline]
    pub fn at(self, price: Price) -> Option<Price> {
        let tick = match self {
            Self::Unknown => return None,
            Self::Fixed(tick) => tick,
            Self::Table(table, factor) => {
                let points = |hundredths: i64| hundredths.saturating_mul(factor.nanos()) / 100;
                let holds = |(bound, _): &&(i64, i64)| {
                    *bound == 0 || price.nanos().saturating_abs() <= points(*bound)
                };
                Price::from_nanos(points(rows(table)?.iter().find(holds)?.1))
            }
        };
        (tick.nanos() > 0).then_some(tick)
    }
}

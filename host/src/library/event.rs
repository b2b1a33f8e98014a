//! What an engine can be told.

use super::error::{Error, points};
use limitgate_engine::{Id, Kind};
use limitgate_gate::{Limits, Price, Quote, Side, State};
use limitgate_market::News;
use limitgate_market::rulebook::Level;

/// What an [`Engine`](crate::Engine) can be told of a symbol. Each is the event file's event of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A new order, which gets a verdict.
    Order {
        /// Your own number for it, which a cancel in a pre-open refers to.
        id: u64,
        /// Whether it buys or sells.
        side: Side,
        /// `None` for a market order.
        price: Option<Price>,
        /// How many contracts.
        qty: u32,
    },
    /// The cancel of the order with this id, which is always accepted.
    Cancel(u64),
    /// A trade, which gets a verdict. One that is refused could not have stood.
    Trade {
        /// In points.
        price: Price,
        /// How many contracts.
        qty: u32,
    },
    /// The best bid and offer. `None` is an empty side.
    Quote {
        /// The best bid.
        bid: Option<Price>,
        /// The best offer.
        ask: Option<Price>,
    },
    /// A contract's settlement, or an index's close.
    Settle(Price),
    /// A contract's fixing.
    Fixing(Price),
    /// An index's value during the day.
    Index(Price),
    /// The stock market has halted at level 1, 2 or 3. The symbol is not read.
    NyseHalt(u8),
    /// The stock market has resumed. The symbol is not read.
    NyseResume,
    /// The exchange's own limits.
    Band(Limits),
    /// The exchange's own status, of a contract or of a product.
    Status(State),
    /// Your own execution. It is judged as a trade is, and moves no fixing and no breaker.
    Fill {
        /// In points.
        price: Price,
        /// How many contracts.
        qty: u32,
    },
}

impl Event {
    pub(super) fn parts(self) -> Result<(Id, Kind), Error> {
        let news = match self {
            Self::Order { id, side, price, qty } => {
                return Ok((
                    Id::Number(id),
                    Kind::Order { side, price, qty, tif: Default::default(), more: None },
                ));
            }
            Self::Cancel(id) => return Ok((Id::Number(id), Kind::Cancel)),
            Self::Trade { price, qty } => return Ok((Id::None, Kind::Trade { price, qty })),
            Self::Fill { price, qty } => return Ok((Id::None, Kind::fill(None, price, qty, "", ""))),
            Self::Quote { bid, ask } => return Ok((Id::None, Kind::Quote(Quote { bid, ask }))),
            Self::Settle(price) => News::Settle(points(price)?),
            Self::Fixing(price) => News::Fixing(points(price)?),
            Self::Index(price) => News::Index(points(price)?),
            Self::NyseHalt(level) => News::NyseHalt(
                Level::try_from(level)
                    .map_err(|_| Error::Invalid(format!("level {level} is not 1, 2 or 3")))?,
            ),
            Self::NyseResume => News::NyseResume,
            Self::Band(Limits { low, high }) if low > high => {
                return Err(Error::Invalid(format!("the low limit {low} is above the high, {high}")));
            }
            Self::Band(Limits { low, high }) => News::Band { low: Some(low), high: Some(high) },
            Self::Status(state) => News::Status(state),
        };
        Ok((Id::None, Kind::News(news)))
    }
}

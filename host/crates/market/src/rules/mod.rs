//! The rules that unfold in time. Each owns its state for one trade date, and knows no other rule.

mod auction;
mod before_open;
mod breaker;
mod fixing;
mod ladder;
mod stock_halts;

pub use auction::Auction;
pub use before_open::{BeforeOpenStage, BeforeOpenTimes};
pub use breaker::{BreakerTrade, CircuitBreaker};
pub use fixing::Fixing;
pub use ladder::LadderState;
pub use stock_halts::StockHalts;

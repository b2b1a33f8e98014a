//! A made-up exchange with its feeds, and a trader, which `limitgate rehearse` and the tests put on
//! either side of the real server.
//!
//! They follow iLink 3's session rules as `docs/gateway.md` gives them, and are strict: a sequence
//! number that is missing or repeated is a fault. They check no signature.
//!
//! This is a part of `limitgate`, and its interface may change in any release.

mod book;
pub mod day;
mod exchange;
mod feeds;
mod listing;
mod stream;
mod trader;

pub use book::{Arrival, Book, EXPIRED, Trading};
pub use exchange::Exchange;
pub use feeds::{FeedAddresses, Feeds};
pub use listing::{CHANNEL, FUTURE, PUT, instruments, on_wire};
pub use trader::{Answer, Recovery, Trader};

//! The sockets and threads around `limitgate-session`, which relays iLink 3 and answers refused orders.
//!
//! Each route has a thread of its own, which shares only the [`Board`] and the accounts with the server's.
//! `docs/gateway.md` has the design.

mod board;
mod counts;
mod files;
mod judge;
mod link;
mod peer;
mod route;

pub use board::Board;
pub use counts::{Counts, DELAY_BOUNDS};
pub use files::{NoStore, SessionFiles};
pub use judge::BoardJudge;
pub use route::{Gateways, Route, RouteState};

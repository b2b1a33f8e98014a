//! The sockets and threads around `limitgate-session`, which relays iLink 3 and answers refused orders.
//!
//! Each route has a thread of its own, which shares only the [`Board`] with the server's.
//! `docs/gateway.md` has the design.

mod board;
mod counts;
mod judge;
mod link;
mod peer;
mod route;
mod store;

pub use board::Board;
pub use counts::{Counts, DELAY_BOUNDS};
pub use judge::BoardJudge;
pub use route::{Gateways, Route, RouteState};
pub use store::{NoStore, SessionFiles};

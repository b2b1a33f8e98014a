//! iLink 3, CME's order entry protocol, up to schema 9.

mod request;
mod stream;
mod template;

pub use request::{Request, decode};
pub use stream::{Flow, Piece};
pub use template::{Sort, sort};

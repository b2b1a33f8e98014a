//! iLink 3, CME's order entry protocol, up to schema 9.

mod field;
pub mod frames;
pub mod layout;
mod origin;
pub mod quotes;
pub mod reject;
mod request;
mod stream;
mod template;

pub use crate::bytes::text;
pub use field::{Field, padded};
pub use origin::Origin;
pub use request::{Request, decode};
pub use stream::{Flow, Piece};
pub use template::{Sort, sort};

//! One connection's frames, from each side to the other.
//!
//! A withheld message leaves the exchange's count of the firm's messages lower than the firm's own.
//! That lasts until the firm next establishes the session: Establish is signed, so the exchange sees
//! the firm's own number, and answers with Not Applied. The gateway tells the firm only of messages
//! that were really lost, and then fills the rest of the gap with a Sequence message.

mod backlog;
mod business;
mod gap;
mod requests;
mod responses;
mod state;

pub use backlog::Bounds;
pub use state::{Outboxes, Relay};

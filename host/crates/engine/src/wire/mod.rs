//! Turns Globex's own terms into events: ids into symbols, wire prices into points, and packets
//! from a channel's A and B feeds into one sequence.

mod books;
mod channel;
mod details;
mod instruments;
mod live;
mod output;
mod packets;
mod sessions;
mod translator;
mod unread;
mod updates;
mod watches;

pub use instruments::Named;
pub use live::{ChannelState, Health};
pub use output::Output;
pub use translator::Translator;

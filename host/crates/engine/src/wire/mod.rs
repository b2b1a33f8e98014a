//! Turns Globex's own terms into events: ids into symbols, wire prices into points, and packets
//! from a channel's A and B feeds into one sequence.

mod channel;
mod instruments;
mod output;
mod translator;
mod updates;

pub use translator::Translator;

//! Reads a firm's iLink 3 messages, and asks the gate about each price in them. The cable path and the
//! core's own stream share these blocks.

pub mod asker;
mod header;
mod parts;
pub mod progress;
pub mod reader;
pub mod stream;

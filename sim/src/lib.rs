//! The limitgate core, compiled by Verilator and driven clock by clock through its real ports.

#[cfg(feature = "board")]
mod board;
mod cable_card;
mod cable_model;
mod direction;
mod model;
mod simulator;
mod streams;

#[cfg(feature = "board")]
pub use board::Board;
pub use cable_card::CableCard;
pub use direction::{Departure, Direction};
pub use simulator::Simulator;
pub use streams::{Frame, Streams};

//! The three gates: software, a card (real or simulated), and a card with software standing by.

mod card;
mod gate;
pub mod records;
pub mod selftest;
mod standby;

pub use card::CardGate;
pub use gate::{Binding, Gate, Load};
pub use standby::{CardReading, Standby};

//! The limitgate card's protocol, over any [`Bus`]: PCIe, a UART or a simulator.

mod bus;
mod cable;
mod card;
mod error;
mod ids;
mod kill_record;
mod mmio;
pub mod pci;
mod serial;

pub use bus::Bus;
pub use cable::{Allowed, Connection, Flows, Heard, OrderNetwork, Recorded, Session, Standings};
pub use card::{Card, Counters, Identity};
pub use error::{Error, Result};
pub use kill_record::KillRecord;
pub use mmio::Mmio;
pub use serial::Serial;

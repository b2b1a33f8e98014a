//! The limitgate card's protocol, over any [`Bus`]: PCIe, a UART or a simulator.

mod bus;
mod cable;
mod card;
mod error;
mod flows;
mod ids;
mod kill_record;
mod mmio;
pub mod pci;
mod serial;

pub use bus::Bus;
pub use card::{Card, Counters, Identity};
pub use error::{Error, Result};
pub use flows::{Flows, OrderNetwork, Session};
pub use kill_record::KillRecord;
pub use mmio::Mmio;
pub use serial::Serial;

//! The live gate: the engine on the wall clock, behind a socket, with a journal.
//!
//! One thread does all that touches the market, and blocks on nothing but the journal's disk.
//!
//! This is a part of `limitgate`, and its interface may change in any release.

mod card;
mod clients;
mod clock;
mod connection;
pub mod journal;
mod ledger;
mod log;
mod metrics;
mod protocol;
mod recorder;
mod recovery;
mod reminders;
mod run;
mod scrapes;
mod server;
mod shared;

pub use card::CardChoice;
pub use clients::Clients;
pub use clock::Clock;
pub use log::Log;
pub use metrics::Metrics;
pub use protocol::Parser;
pub use run::{Loader, Signals, run};
pub use server::{Parts, Server};

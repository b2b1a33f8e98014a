//! The live gate: the engine on the wall clock, behind a socket, with a journal.
//!
//! One thread does all that touches the market, the feed included. Each gateway has a thread of its own,
//! and so have the journal, the audit trail, the sessions' files and the accounts' log. Only those touch a disk.
//!
//! This is a part of `limitgate`, and its interface may change in any release.

mod accounts;
mod cable;
mod card;
mod clients;
mod clock;
mod connection;
mod disk;
mod feed;
mod ffi;
pub mod gateway;
mod generations;
pub mod journal;
mod ledger;
mod listener;
mod log;
mod metrics;
mod parts;
mod private;
mod protocol;
mod recorder;
mod recovery;
mod reminders;
mod run;
mod scrapes;
mod server;
mod shared;
mod spool;
mod status;
mod store;
mod systemd;
mod trail;
mod users;
mod worker;

pub use accounts::KeptAccounts;
pub use cable::{CableChoice, CardSession};
pub use card::CardChoice;
pub use clients::Clients;
pub use clock::Clock;
pub use disk::TimelineFile;
pub use feed::Feed;
pub use listener::Listener;
pub use log::Log;
pub use metrics::Metrics;
pub use parts::Parts;
pub use protocol::{Parser, Reply};
pub use run::{Loaded, Loader, Signals, run};
pub use server::Server;
pub use trail::Trail;

//! The engine joins the market, which knows every rule, to a gate, which knows none.
//!
//! It gives contracts their slots, loads their entries into the gate, and carries the gate's lock
//! reports back. It reads no file and has no clock: its caller brings the events, each with its time.
//!
//! This is a part of `limitgate`, and its interface may change in any release.

pub mod backend;
pub mod catalog;
mod datagram;
mod engine;
mod error;
mod event;
pub mod firm;
pub mod firm_news;
pub mod halt;
mod memory;
mod observer;
mod place;
mod plan;
mod publish;
mod securities;
mod state;
mod symbols;
mod table;
pub mod topics;
pub mod wire;

pub use datagram::{Datagram, Datagrams, Run};
pub use engine::Engine;
pub use error::{Error, GateError, Result};
pub use event::{Event, Id, Kind, Marking, Origin, Wire};
pub use firm_news::{FirmNews, Outcome, ReportedFill, Sent, Step};
pub use memory::Memory;
pub use observer::{Batch, Observer};
pub use place::Place;
pub use state::State;
pub use symbols::{Symbol, Symbols};

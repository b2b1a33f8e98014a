//! The public library. Every name here is promised to later releases, so it wraps the inner crates
//! and shows none of their types.

mod account;
mod engine;
mod error;
mod event;
mod firm;
mod rules;
mod time;

pub use account::Account;
pub use engine::{Change, Engine, Standing};
pub use error::Error;
pub use event::Event;
pub use firm::{AccountEvent, AccountStanding, LimitUse};
pub use rules::{Rules, Thresholds};
pub use time::Time;

//! MDP 3.0, CME's market data protocol, in schemas 5 to 13.

mod decode;
pub(crate) mod definition;
mod feeds;
mod framing;
mod levels;
mod sequencer;
mod update;

pub use decode::{decode, decode_with, notice};
pub use feeds::{ChannelId, Feeds, Route};
pub use framing::{Header, is_packet};
pub use levels::{BookSnapshot, Detail, LevelChange, Levels};
pub use sequencer::{GAP_WAIT, SILENCE, Sequenced, Sequencer};
pub use update::{Phase, Reference, Scope, Snapshot, Sort, Top, Update, sort};

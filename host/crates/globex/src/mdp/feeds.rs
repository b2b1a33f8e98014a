//! Tells feeds apart by address and port, since a channel's feeds share their ports.
//!
//! An address that `config.xml` lists is what that file says. Any other is known by what it
//! carries, and belongs to the channel that the last three digits of its port name.

use super::definition::is_of_a_loop;
use super::framing::{is_packet, messages};
use super::update::{Sort, sort};
use crate::channels::{Channels, FeedKind};
use foldhash::HashMap;
use std::net::{SocketAddr, SocketAddrV4};

/// Addresses past this many are not read. CME has about 300.
const MOST_FEEDS: usize = 65_536;
/// It is a power of two.
const RECENT: usize = 32;

/// A channel's number, such as 310.
pub type ChannelId = u32;

/// What to do with a packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    /// It takes its place in the channel's sequence. If `starts_afresh`, the heartbeats that were
    /// taken for that sequence so far were another feed's, and must be forgotten.
    Sequence {
        channel: ChannelId,
        starts_afresh: bool,
    },
    /// It is of a loop of snapshots or definitions, whose numbers do not matter.
    Loop {
        channel: ChannelId,
    },
    /// It says nothing, and may be of any feed.
    Idle,
    NotMdp,
}

/// What is known of an incremental feed that was not in `config.xml`.
#[derive(Default)]
struct Guess {
    /// Some address has sent a change, which only an incremental feed does.
    is_confirmed: bool,
    /// Until then, the first address on each port whose heartbeats are taken to be that feed's.
    presumed: Vec<SocketAddr>,
}

#[derive(Default)]
pub struct Feeds {
    channels: Channels,
    /// The kind is `None` while an address has sent only heartbeats.
    known: HashMap<SocketAddr, (ChannelId, Option<FeedKind>)>,
    guesses: HashMap<ChannelId, Guess>,
    /// By a few bits of the address: the incremental feed that last had those. Hashing one whole is slow.
    recent: [Option<(SocketAddrV4, ChannelId)>; RECENT],
}

#[inline]
fn recent_place(address: &SocketAddrV4) -> usize {
    let mixed = (address.ip().to_bits() ^ u32::from(address.port())).wrapping_mul(0x9e37_79b9);
    (mixed >> (u32::BITS - RECENT.ilog2())) as usize
}

impl Feeds {
    pub fn new(channels: Channels) -> Self {
        Self { channels, ..Self::default() }
    }

    pub fn channels(&self) -> &Channels {
        &self.channels
    }

    /// The channel whose incremental feed is sent to this address, if one is.
    pub fn incremental(&self, address: SocketAddr) -> Option<ChannelId> {
        self.known
            .get(&address)
            .filter(|(_, kind)| *kind == Some(FeedKind::Incremental))
            .map(|&(channel, _)| channel)
    }

    #[inline]
    pub fn route(&mut self, address: SocketAddr, packet: &[u8]) -> Route {
        if let SocketAddr::V4(address) = address
            && let Some((recent, channel)) = self.recent[recent_place(&address)]
            && recent == address
        {
            return Route::Sequence { channel, starts_afresh: false };
        }
        self.look_up(address, packet)
    }

    fn look_up(&mut self, address: SocketAddr, packet: &[u8]) -> Route {
        let (channel, kind) = match self.known.get(&address) {
            Some(&known) => known,
            None => match self.channels.find(address) {
                Some((channel, kind)) => *self.known.entry(address).or_insert((channel, Some(kind))),
                None if is_packet(packet) && self.known.len() < MOST_FEEDS => {
                    *self.known.entry(address).or_insert((u32::from(address.port()) % 1000, None))
                }
                None => return Route::NotMdp,
            },
        };
        if let (SocketAddr::V4(address), Some(FeedKind::Incremental)) = (address, kind) {
            self.recent[recent_place(&address)] = Some((address, channel));
        }
        match kind {
            Some(FeedKind::Incremental) => Route::Sequence { channel, starts_afresh: false },
            Some(_) => Route::Loop { channel },
            None => self.guess(address, channel, packet),
        }
    }

    fn guess(&mut self, address: SocketAddr, channel: ChannelId, packet: &[u8]) -> Route {
        let (kind, guess) = (kind_of(packet), self.guesses.entry(channel).or_default());
        self.known.insert(address, (channel, kind));
        match kind {
            Some(FeedKind::Incremental) => {
                let was_misled =
                    guess.presumed.iter().any(|other| other.port() == address.port() && *other != address);
                let is_first = !std::mem::replace(&mut guess.is_confirmed, true);
                Route::Sequence { channel, starts_afresh: is_first && was_misled }
            }
            Some(_) => Route::Loop { channel },
            None if guess.is_confirmed => Route::Idle,
            None => {
                if guess.presumed.iter().all(|other| other.port() != address.port()) {
                    guess.presumed.push(address);
                }
                if guess.presumed.contains(&address) {
                    Route::Sequence { channel, starts_afresh: false }
                } else {
                    Route::Idle
                }
            }
        }
    }
}

/// The kind of feed that a packet must be of. `None` if it could be of any.
fn kind_of(packet: &[u8]) -> Option<FeedKind> {
    messages(packet).flatten().find_map(|message| match sort(message.template?)? {
        Sort::Heartbeat | Sort::Other => None,
        Sort::Snapshot(_) | Sort::OtherSnapshot => Some(FeedKind::Snapshot),
        Sort::Future(_) | Sort::Option(_) | Sort::Spread(_) if is_of_a_loop(&message) => {
            Some(FeedKind::Definitions)
        }
        _ => Some(FeedKind::Incremental),
    })
}

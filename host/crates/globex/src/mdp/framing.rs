//! Cuts a packet into messages, and a message into its root block and groups.
//!
//! Everything is walked by its stated length, so the longer blocks of later schemas read alike.

use crate::bytes::{i64_at, u8_at, u16_at, u32_at};
use limitgate_abi::mdp::{LONGEST, MESSAGE_HEADER, PACKET_HEADER, SCHEMA};

/// The hardware takes no longer a packet. CME's have at most 1,420 bytes.
pub const LONGEST_PACKET: usize = 16 << 10;
/// An entry's length in two bytes, and the count of entries in one.
const GROUP_HEADER: usize = 3;

/// What every packet begins with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub number: u32,
    /// When the exchange sent it, in nanoseconds since 1970. The A and B copies have the same.
    pub sent: u64,
}

impl Header {
    #[inline]
    pub fn of(packet: &[u8]) -> Option<Self> {
        (packet.len() >= PACKET_HEADER)
            .then(|| Self { number: u32_at(packet, 0), sent: i64_at(packet, 4) as u64 })
    }
}

/// Whether a datagram begins as an MDP packet does.
pub fn is_packet(bytes: &[u8]) -> bool {
    u16_at(bytes, PACKET_HEADER + 6) == SCHEMA
        && (MESSAGE_HEADER..=LONGEST).contains(&u16_at(bytes, PACKET_HEADER))
}

pub struct Message<'a> {
    /// `None` if the message is of another schema.
    pub template: Option<usize>,
    /// The length of the root block.
    pub block: usize,
    /// The root block and all that follows it.
    pub body: &'a [u8],
}

/// The packet's messages. The last is `None` if the lengths do not add up.
pub fn messages(packet: &[u8]) -> impl Iterator<Item = Option<Message<'_>>> {
    let mut rest = packet.get(PACKET_HEADER..).unwrap_or_default();
    std::iter::from_fn(move || {
        let unread = Some(std::mem::take(&mut rest)).filter(|unread| !unread.is_empty())?;
        let (size, block) = (u16_at(unread, 0), u16_at(unread, 2));
        let is_sound = (MESSAGE_HEADER..=LONGEST).contains(&size) && block <= LONGEST;
        Some(unread.split_at_checked(size).filter(|_| is_sound).map(|(message, after)| {
            rest = after;
            let template = (u16_at(message, 6) == SCHEMA).then(|| u16_at(message, 4));
            Message { template, block, body: &message[MESSAGE_HEADER..] }
        }))
    })
}

/// The repeating groups of a message, one after another.
pub struct Groups<'a>(&'a [u8]);

impl<'a> Message<'a> {
    /// `None` if the root block is shorter than `least`.
    #[inline]
    pub fn groups(&self, least: usize) -> Option<Groups<'a>> {
        self.body.get(self.block..).filter(|_| self.block >= least).map(Groups)
    }
}

impl<'a> Groups<'a> {
    /// The entries of the next group. Each is at least `least` bytes long, though the last need only
    /// have the `used` bytes that are read, as in the hardware.
    #[inline]
    pub fn next(&mut self, least: usize, used: usize) -> Option<std::slice::Chunks<'a, u8>> {
        let (stride, count) = (u16_at(self.0, 0), usize::from(u8_at(self.0, 2)));
        let rest = self
            .0
            .get(GROUP_HEADER..)
            .filter(|_| count == 0 || (least.max(1)..=LONGEST).contains(&stride))?;
        let (entries, after) = rest.split_at(rest.len().min(stride * count));
        self.0 = after;
        (count == 0 || entries.len() >= stride * (count - 1) + used.max(1))
            .then(|| entries.chunks(stride.max(1)))
    }
}

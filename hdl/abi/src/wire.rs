//! The registers of the cable path, which follow the core's in an image that has Ethernet ports.
//!
//! The manual and the C header show them under the prefix `WIRE_`, which this module's name gives them.
//!
//! Addresses and ports are numbers, so 192.0.2.1 is `0xc0000201`. Every register can be read.

/// The `ID` register: "LGW" in ASCII, and the version of these registers.
pub const IDENTITY: u32 = 0x4c47_5701;
/// How many iLink sessions and how many feeds can be listed.
pub const SESSIONS: usize = 4;
pub const FEEDS: usize = 2;
/// The most bytes of a session that may await the exchange's acknowledgement.
pub const WINDOW: usize = 6144;
/// The most bytes in one TCP segment of a session.
pub const LONGEST_SEGMENT: usize = 2048;

crate::named! {
    /// Read. `0x4c475701`; zero in an image with no Ethernet ports.
    ID = 0x100;
    /// Read: how many refusals wait. Write: drops the oldest.
    REFUSALS = 0x104;
    /// TCP to this network and to the ports below is dropped, unless it is of a listed session.
    ORDER_NETWORK = 0x110;
    /// That network's mask. It is zero after reset, so that every address matches.
    ORDER_MASK = 0x114;
    /// The lowest of those ports in the low half, and 65,535 less the highest in the high half. It is zero after reset.
    ORDER_PORTS = 0x118;
    /// The address that feed 0 is sent to. Feed 1's two registers follow feed 0's.
    FEED_ADDRESS = 0x120;
    /// Its UDP port; zero for no feed.
    FEED_PORT = 0x124;
    /// The firm's address in session 0. Each further session's registers are 16 bytes on. A change to any of them forgets the session's connection.
    SESSION_FIRM = 0x140;
    /// The exchange's address.
    SESSION_EXCHANGE = 0x144;
    /// The exchange's port in the low half, or zero for no session. The firm's port in the high half, or zero for any.
    SESSION_PORTS = 0x148;
    /// Read. The firm's port in the connection whose start was seen; zero if there is none.
    SESSION_CONNECTED = 0x14c;
    /// Read. The counter of tally 0. Each further one is 4 bytes on, and each wraps.
    TALLIES = 0x180;
    /// Read. Word 0 of the oldest `Refusal`. Its other words follow.
    REFUSAL = 0x1c0;
}

/// What the cable path counts. Those from `UNLISTED` on are frames that it has dropped.
pub mod tally {
    crate::named! {
        /// Frames from the firm that were sent on.
        FORWARDED = 0;
        /// Orders that were rewritten so that they cannot trade.
        REFUSED = 1;
        /// Refusals that have no record, because 127 were waiting.
        UNRECORDED = 2;
        /// Segments that were sent again, whole or in part.
        RESENT = 3;
        /// Segments of a session that arrived with a bad FCS or checksum, and so left with one.
        DAMAGED = 4;
        /// TCP to the exchange's order ports, of no listed session.
        UNLISTED = 5;
        /// Segments of a connection whose start was not seen.
        MIDWAY = 6;
        /// Segments that came ahead of their turn, or too long after it.
        OUT_OF_ORDER = 7;
        /// Segments that would have left more bytes unacknowledged than are kept.
        NO_ROOM = 8;
        /// Fragments, IP options, urgent data, a third VLAN tag, or a length that cannot be right.
        UNREADABLE = 9;
        /// Segments with a message that is malformed, or that can trade and cannot be judged.
        UNSUPPORTED = 10;
        /// Frames that found a buffer full, in either direction.
        OVERRUN = 11;
    }
}

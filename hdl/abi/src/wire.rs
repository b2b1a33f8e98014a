//! The registers of the cable path, which follow the core's in an image that has Ethernet ports.
//!
//! The manual and the C header show them under the prefix `WIRE_`, which this module's name gives them.
//!
//! Addresses and ports are numbers, so 192.0.2.1 is `0xc0000201`.

/// The `ID` register: "LGW" in ASCII, and the version of these registers.
pub const IDENTITY: u32 = 0x4c47_5702;
/// The most bytes in one TCP segment of a session.
pub const LONGEST_SEGMENT: usize = 2048;
/// How many of a ring's items its page shows, and the bytes from one `Ruling` to the next there.
pub const PAGE_ITEMS: usize = 32;
pub const RULING_STRIDE: usize = 32;

crate::named! {
    /// Read. `0x4c475702`; zero in an image with no Ethernet ports.
    ID = 0x100;
    /// Read. Word 0 of the `Capacity`. Word 1 follows.
    CAPACITY = 0x104;
    /// TCP to this network and to the ports below is dropped, unless it is of a listed session.
    ORDER_NETWORK = 0x110;
    /// That network's mask. It is zero after reset, so that every address matches.
    ORDER_MASK = 0x114;
    /// The lowest of those ports in the low half, and 65,535 less the highest in the high half. It is zero after reset.
    ORDER_PORTS = 0x118;
    /// `allowed` codes, added together: what else the firm may send.
    ALLOWED = 0x11c;
    /// Which feed the `FEED_` registers are of, and which session the `SESSION_` registers are.
    PLACE = 0x120;
    /// The address that the feed is sent to. Channel 0 has feeds 0 and 1, and so on.
    FEED_ADDRESS = 0x124;
    /// Its UDP port; zero for no feed.
    FEED_PORT = 0x128;
    /// Which channel `RESTORE` and `NEXT_PACKET` are of.
    CHANNEL = 0x12c;
    /// Read. The number of the channel's next packet; zero if none has come.
    NEXT_PACKET = 0x130;
    /// Read: bit 0 says that a halt, a limit or a gap from the feed is in force, and from bit 8 there is one for each channel whose locks are unknown. Write: the table has all that was heard before the last write, which so lapses.
    HEARD = 0x134;
    /// Read. The low half of the count of clocks since power-on. The high half follows.
    TIME = 0x138;
    /// The firm's address in the session. A change to this or the next two forgets its connection.
    SESSION_FIRM = 0x140;
    /// The exchange's address.
    SESSION_EXCHANGE = 0x144;
    /// The exchange's port in the low half, or zero for no session. The firm's port in the high half, or zero for any.
    SESSION_PORTS = 0x148;
    /// Read: the firm's port in the connection that is followed, or zero; bit 16 says that it is cut. Write: cuts it.
    SESSION_CONNECTED = 0x14c;
    /// The place of its account, plus one; zero for none.
    SESSION_ACCOUNT = 0x150;
    /// How many more rewritten orders it may send, up to 65,535. It is zero after reset.
    SESSION_REWRITES = 0x154;
    /// 1 enforces the firm's own limits, and records what the exchange sends.
    HAS_ACCOUNTS = 0x160;
    /// A bit for each account whose kill switch is thrown.
    ACCOUNTS_KILLED = 0x164;
    /// A bit for each account whose position is not known.
    ACCOUNTS_IN_DOUBT = 0x168;
    /// A bit for each account that has reached its loss.
    ACCOUNTS_AT_LOSS = 0x16c;
    /// Write. Copies the `Terms` in `STAGE` to this row: the account times the number of classes, plus the class; all doubled, plus one for a sell.
    STORE_TERMS = 0x170;
    /// Write. Copies the `Allowance` in `STAGE` to the counter in the low half. The high half is a `counter` code.
    STORE_ALLOWANCE = 0x174;
    /// Write. Copies the `Prices` in `STAGE` to this index.
    STORE_PRICES = 0x178;
    /// Write. Copies the `Family` in `STAGE` to this place.
    STORE_FAMILY = 0x17c;
    /// Read. The counter of tally 0. Each further one is 4 bytes on, and each wraps.
    TALLIES = 0x180;
    /// The place of the oldest word in the ring of the firm's segments. The host moves it on. The next register is read, and has the place after the newest.
    FIRM_OLDEST = 0x1c0;
    /// Likewise for the ring of the exchange's segments.
    EXCHANGE_OLDEST = 0x1c8;
    /// Likewise for the ring of rulings.
    RULINGS_OLDEST = 0x1d0;
    /// Write. A place in a ring. Each page shows the aligned 32 items that it lies among.
    PAGE = 0x1d8;
    /// Write. Word 0 of the record to store. Seven more follow.
    STAGE = 0x1e0;
    /// Read. The page of the firm's ring.
    FIRM_PAGE = 0x200;
    /// Read. That of the exchange's ring.
    EXCHANGE_PAGE = 0x300;
    /// Read. That of the rulings, which are 32 bytes apart.
    RULINGS_PAGE = 0x400;
}

/// What the cable path counts. Those from `UNLISTED` on are frames that it has dropped.
pub mod tally {
    crate::named! {
        /// Frames from the firm that were sent on.
        FORWARDED = 0;
        /// Orders that were rewritten so that they cannot trade.
        REFUSED = 1;
        /// Segments with no order in them that passed with no record, because a ring was full.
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
        /// Segments for which their connection was cut.
        CUT = 10;
        /// Frames that found a buffer full, in either direction.
        OVERRUN = 11;
        /// Frames of a kind that `ALLOWED` does not name.
        NOT_ALLOWED = 12;
        /// A listed session's frames that came in at the exchange's port.
        SWAPPED = 13;
    }
}

/// Why the cable path refuses an order that the table passes.
pub mod reason {
    crate::named! {
        /// Its session has no account.
        UNKNOWN_ACCOUNT = 16;
        /// The account may not trade it, or may not send market orders.
        NOT_PERMITTED = 17;
        /// Its size is zero, or over `most_traded`.
        BAD_SIZE = 19;
        /// Its size is over `most`.
        ORDER_SIZE = 20;
        /// A limit needs a market price, and none is known.
        NO_MARKET = 21;
        /// It is over `most_value` or `most_by_value`.
        ORDER_VALUE = 22;
        /// It is over `most_through`.
        THROUGH_MARKET = 23;
        /// Its account's position is not known.
        UNKNOWN_POSITION = 24;
        /// Its account has reached its loss.
        LOSS = 25;
        /// It is over an allowance for positions.
        POSITION = 26;
        /// It is over the allowance of working orders.
        WORKING_ORDERS = 27;
        /// It is over the allowance of messages.
        RATE = 28;
        /// Its account's kill switch is thrown.
        ACCOUNT_KILLED = 30;
        /// A ring of records is half full.
        UNREAD_RECORDS = 31;
    }
}

/// What the firm may send only if it is named.
pub mod allowed {
    crate::named! {
        /// IPv6.
        IPV6 = 1;
        /// UDP other than that of PTP, NTP, BFD, DHCP and DNS.
        UDP = 2;
        /// IPv4 other than TCP, UDP, ICMP, IGMP and PIM. Tunnels such as GRE are among it.
        IP = 4;
        /// Ethernet other than IPv4, IPv6, ARP, LLDP, PTP and LACP.
        ETHERNET = 8;
    }
}

/// The kinds of counter that have an allowance.
pub mod counter {
    crate::named! {
        /// Positions: the first bank.
        FIRST = 0;
        /// Positions: the second bank.
        SECOND = 1;
        /// Working orders, by account.
        WORKING = 2;
        /// Messages, by account.
        MESSAGES = 3;
    }
}

//! What the gate knows of MDP 3.0. A test checks each number against CME's schema.

crate::named! {
    /// MDP's schema id.
    SCHEMA = 1;
    /// Bytes before a packet's first message.
    PACKET_HEADER = 12;
    /// Bytes before a message's root block: its size and the message header.
    MESSAGE_HEADER = 10;
    /// The longest message, root block or entry, in bytes.
    LONGEST = 4095;
    /// Template: channel reset.
    RESET = 4;
    /// Template: security status.
    STATUS = 30;
    /// Template: book update.
    BOOK = 46;
    /// Template: limits and banding.
    LIMITS = 50;
    /// Template: trade summary, which only the host reads.
    TRADES = 48;
    /// Template: book update with seven decimal places, which only the host reads.
    OLD_BOOK = 32;
    /// Template: limits with seven decimal places, which only the host reads.
    OLD_LIMITS = 34;
    /// The number of a week's first packet.
    FIRST_PACKET = 1;
    /// The other feed's copy of a packet is taken to lag by fewer packets than this.
    LONGEST_LAG = 256;
    /// Offset of `SecurityID` in a book entry or a trade's.
    BOOK_SECURITY = 12;
    /// Offset of `MDPriceLevel` in a book entry.
    BOOK_LEVEL = 24;
    /// Offset of `MDUpdateAction` in a book entry or a trade's.
    BOOK_ACTION = 25;
    /// Offset of `MDEntryType` in a book entry.
    BOOK_TYPE = 26;
    /// Offset of `SecurityID` in an entry of limits.
    LIMITS_SECURITY = 24;
    /// Offset of `SecurityGroup` in a status.
    STATUS_GROUP = 8;
    /// Offset of `Asset` in a status.
    STATUS_ASSET = 14;
    /// Offset of `SecurityID` in a status.
    STATUS_SECURITY = 20;
    /// Offset of `SecurityTradingStatus` in a status.
    STATUS_CODE = 27;
    /// The least root block of a book update or of limits.
    ROOT_BLOCK = 11;
    /// The least root block of a status.
    STATUS_BLOCK = 30;
    /// The least entry of a book update or of limits.
    ENTRY_BLOCK = 32;
    /// Entry type: bid.
    BID = 0x30;
    /// Entry type: offer.
    OFFER = 0x31;
    /// Entry type: book reset.
    BOOK_RESET = 0x4a;
    /// Update action: insert a level.
    NEW = 0;
    /// Update action: change a level's size.
    CHANGE = 1;
    /// Update action: delete a level.
    DELETE = 2;
    /// Update action: delete the whole side.
    DELETE_THRU = 3;
    /// Update action: delete the top levels.
    DELETE_FROM = 4;
    /// Update action: replace a level.
    OVERLAY = 5;
}

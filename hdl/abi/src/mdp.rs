//! What the hardware knows of MDP 3.0. The offsets are the [table's](crate::schema), and a test checks each
//! code against CME's schema.

use crate::schema::mdp::{book, limits, reset, status, trades};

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
    RESET = reset::TEMPLATE as usize;
    /// Template: security status.
    STATUS = status::TEMPLATE as usize;
    /// Template: book update.
    BOOK = book::TEMPLATE as usize;
    /// Template: limits and banding.
    LIMITS = limits::TEMPLATE as usize;
    /// Template: trade summary, which only the host reads.
    TRADES = trades::TEMPLATE as usize;
    /// Template: book update with seven decimal places, which only the host reads.
    OLD_BOOK = book::EARLIER_TEMPLATE as usize;
    /// Template: limits with seven decimal places, which only the host reads.
    OLD_LIMITS = limits::EARLIER_TEMPLATE as usize;
    /// The number of a week's first packet.
    FIRST_PACKET = 1;
    /// The other feed's copy of a packet is taken to lag by fewer packets than this.
    LONGEST_LAG = 256;
    /// Offset of `SecurityID` in a book entry.
    BOOK_SECURITY = book::md_entries::SECURITY_ID.offset;
    /// Offset of `MDPriceLevel` in a book entry.
    BOOK_LEVEL = book::md_entries::MD_PRICE_LEVEL.offset;
    /// Offset of `MDUpdateAction` in a book entry.
    BOOK_ACTION = book::md_entries::MD_UPDATE_ACTION.offset;
    /// Offset of `MDEntryType` in a book entry.
    BOOK_TYPE = book::md_entries::MD_ENTRY_TYPE.offset;
    /// Offset of `SecurityID` in an entry of limits.
    LIMITS_SECURITY = limits::md_entries::SECURITY_ID.offset;
    /// Offset of `SecurityGroup` in a status.
    STATUS_GROUP = status::SECURITY_GROUP.offset;
    /// Offset of `Asset` in a status.
    STATUS_ASSET = status::ASSET.offset;
    /// Offset of `SecurityID` in a status.
    STATUS_SECURITY = status::SECURITY_ID.offset;
    /// Offset of `SecurityTradingStatus` in a status.
    STATUS_CODE = status::SECURITY_TRADING_STATUS.offset;
    /// The least root block of a book update or of limits.
    ROOT_BLOCK = book::FIRST_BLOCK;
    /// The least root block of a status.
    STATUS_BLOCK = status::FIRST_BLOCK;
    /// The least entry of a book update or of limits.
    ENTRY_BLOCK = book::md_entries::BLOCK;
    /// The security id of a status that is for a whole group.
    NO_SECURITY = 0x7fff_ffff;
    /// Trading status: the opening trades are about to be made.
    OPENING = 15;
    /// Trading status: open.
    OPEN = 17;
    /// Trading status: pre-open.
    PRE_OPEN = 21;
    /// Trading status: before a cross.
    PRE_CROSS = 24;
    /// Trading status: a cross.
    CROSS = 25;
    /// Trading status: after the close.
    POST_CLOSE = 26;
    /// Trading status: as it was.
    NO_CHANGE = 103;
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

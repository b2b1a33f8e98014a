//! The records that the reader takes, keeps and gives.
//!
//! A *position* is a byte's place in its session's stream, in 13 bits. The reader sees nine bytes at a
//! time, and a *hop* is the position of the last of them.

use crate::records::records;
use rust_hdl::prelude::*;

records! {
    /// Up to eight new bytes of a stream. Each is in the lane that its position's low three bits give.
    StreamBeat {
        data: 64,
        /// The lanes that hold a byte of the word `word`, and those that hold one of `next_word`.
        here: 8,
        beyond: 8,
        word: 10,
        next_word: 10,
    }
    /// Which kind of message can trade. At most one is set.
    Shape {
        is_new: 1,
        is_replace: 1,
        is_cross: 1,
        is_request: 1,
        is_two_sided: 1,
        is_one_sided: 1,
    }
    /// What a hop is for. At most one is set.
    Step {
        header: 1,
        /// An order's price; and its size, security id and side.
        price: 1,
        terms: 1,
        /// These two take nothing. They give the header time to be read.
        pause: 1,
        fork: 1,
        stop: 1,
        /// An order's last judged bytes, from `DisplayQty` to `TimeInForce`.
        tail: 1,
        cross_price: 1,
        /// The length and the count of a group's entries.
        group: 1,
        /// An entry's first eight bytes; a two-sided one's offer, and its security id; and the last judged bytes.
        entry: 1,
        offer: 1,
        security: 1,
        sizes: 1,
    }
    /// The fields that have come of an order, or of an entry.
    Gathered {
        /// The price or the bid; and the stop price or the offer.
        first: 64,
        second: 64,
        has_first: 1,
        has_second: 1,
        is_second_zero: 1,
        security: 32,
        qty: 16,
        is_huge: 1,
        buys: 1,
        sells: 1,
        /// Some price of this message has been given out.
        has_begun: 1,
    }
    /// All that the reader must remember of a stream between its segments.
    Progress {
        /// The last 16 bytes, each at the low four bits of its position.
        recent: 128,
        /// The position of the second byte of the next message, which completes its length.
        length_hop: 13,
        hop: 13,
        step: 13,
        shape: 6,
        length: 12,
        /// In a mass quote, the jump to its group.
        to_group: 12,
        /// The message's bytes after its root block.
        rest: 12,
        gathered: 183,
    }
    /// What a message's header says.
    Heading {
        valid: 1,
        length: 12,
        /// `ACCEPT` if it can be read; else `MALFORMED` or `UNSUPPORTED`.
        outcome: 4,
        shape: 6,
    }
    /// One price to be judged. An order with a stop price has two, and so may an entry of a mass quote.
    Part {
        valid: 1,
        price: 64,
        has_price: 1,
        /// The price is a limit, and not only a stop price.
        is_limit: 1,
        /// It is the stop price of the part before, and takes no check of the firm's own.
        is_stop: 1,
        has_stop: 1,
        sell: 1,
        /// Its side is neither, or it is a cross with no price.
        is_malformed: 1,
        qty: 16,
        is_huge: 1,
        is_good_till: 1,
        is_replace: 1,
        is_quote: 1,
        is_cross: 1,
        /// It is the first of its message.
        is_first: 1,
        position: 13,
    }
    /// The eight bytes up to a hop, which change if what ends there is refused.
    Site {
        is_order: 1,
        is_two_sided: 1,
        /// It ends with a size and a side.
        is_sided: 1,
        /// It ends with the schema of a message that cannot be judged.
        is_unjudged: 1,
        /// A two-sided entry cancels one of its sides.
        cancels: 1,
        /// The low bits of the hop.
        lane: 3,
        /// The sum of an order's site as 16-bit words, but for `OrdType`.
        sum: 18,
    }
}

//! A beat on its way to the exchange, with all that has been found out about it.

use crate::records::records;
use rust_hdl::prelude::*;

records! {
    Marked {
        data: 64,
        keep: 8,
        last: 1,
        bad: 1,
        valid: 1,
        /// It is its frame's seventh beat; and it is that or a later one.
        is_seventh: 1,
        is_planned: 1,
        session: 2,
        tags: 2,
        /// The low bits of the sequence number of lane 0.
        stream: 16,
        /// The lanes whose bytes have been sent before, and those that come next in the stream.
        old: 8,
        fresh: 8,
        /// It has the first byte of an order's site, so the order is being judged.
        asks: 1,
        /// The lanes that change if the order is refused, and the lane of the site's first byte.
        edit: 8,
        site_lane: 3,
        /// What the site's first two bytes become, so that the TCP checksum stays as it is.
        balance: 16,
        /// In the last beat: the frame is sound; it is dropped; and the session's state has moved with it.
        is_sound: 1,
        is_dropped: 1,
        commits: 1,
    }
    /// An order's fields.
    WireOrder {
        price: 64,
        stop: 64,
        qty: 32,
        security: 32,
        number: 32,
        side: 8,
        session: 2,
        id_start: 64,
        id_middle: 64,
        id_end: 32,
    }
}

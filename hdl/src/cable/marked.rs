//! A beat on its way to the exchange, with all that has been found out about it.

use crate::records::records;
use rust_hdl::prelude::*;

records! {
    Marked {
        data: 64,
        keep: 8,
        /// It is set only in a valid beat, as are the marks and the lanes below.
        last: 1,
        bad: 1,
        valid: 1,
        is_first: 1,
        has_flags: 1,
        has_checksum: 1,
        has_one_tag: 1,
        /// The lanes whose bytes have been sent before, and those that come next in the stream.
        old: 8,
        fresh: 8,
        /// The position of lane 0.
        position: 16,
        /// From the beat with the flags on: its frame's plan.
        session: 5,
        fate: 4,
        is_joined: 1,
        takes_over: 1,
        ends: 1,
        has_old: 1,
        /// With the flags: its first fresh byte begins a message.
        at_boundary: 1,
        /// In the last beat: the session's state has moved with it.
        commits: 1,
        /// The stream cannot be read from here on.
        is_broken: 1,
    }
    /// The bytes that change if an order is refused. They lie in one beat, and in the one before it.
    Edit {
        bytes: 64,
        lanes: 8,
        earlier_lanes: 8,
        /// A site ends in this beat: that of an order; or that of a message which is refused unasked.
        is_asked: 1,
        is_unjudged: 1,
    }
}

//! The records that pass between the stages of the quote path.

use crate::records::records;
use rust_hdl::prelude::*;

records! {
    /// Eight bytes of a packet.
    Beat {
        data: 64,
        keep: 8,
        /// Its place in the packet.
        at: 13,
        first: 1,
        last: 1,
        valid: 1,
    }
    /// Which of the three known templates a message has, if any.
    Sort {
        book: 1,
        limits: 1,
        status: 1,
    }
}

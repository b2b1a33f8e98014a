//! What a session's connection shows of the exchange's side, for whoever follows the firm's orders.

use std::ops::Range;

/// A stream is one numbered run of a session on one market segment. Its name outlasts a failover and a restart.
#[derive(Clone, Debug)]
pub enum SessionNews<'a> {
    /// The connection carries this stream from now on. `session` is the session's id and the firm's, and `segment`
    /// is the exchange's address.
    Carries { stream: &'a str, session: &'a str, segment: &'a str },
    /// The exchange's last report before this stream had the number `last`, which is zero if there was none.
    /// That report's stream has a name if it came this way.
    FollowsOn { stream: Option<&'a str>, last: u32 },
    /// The exchange's own number for its next report, from the answer to Establish or from a heartbeat.
    Next { number: u32, is_start: bool },
    /// A business message, with the exchange's own number for it. Any number of the firm's in it is as the firm
    /// sent it. `earlier` is its stream, if that is not the connection's.
    Report { frame: &'a [u8], number: u32, earlier: Option<&'a str> },
    /// The exchange has applied none of the firm's messages with these numbers.
    NotApplied(Range<u32>),
    /// Whether the firm has left so much unread that its orders must stop.
    Behind(bool),
    /// Whether it has left so much more that the exchange is no longer read.
    Unread(bool),
    /// The connection is over, though its last orders and reports may yet be told.
    Ended,
    /// The connection no longer carries its stream.
    Left,
}

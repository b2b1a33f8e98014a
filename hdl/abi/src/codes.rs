//! The values of the records' coded fields. Zero is always the safe one.

use crate::Named;

/// What the gate answers.
pub mod verdict {
    crate::named! {
        /// Reject: outside the contract's hours, expired, or never loaded.
        CLOSED = 0;
        /// Reject: in a halt; a trade or market order in pre-open.
        HALTED = 1;
        /// Reject: no reference or no thresholds.
        NO_LIMITS = 2;
        /// Reject: priced under the lower limit.
        BELOW_LIMIT = 3;
        /// Reject: priced over the upper limit.
        ABOVE_LIMIT = 4;
        /// Reject: no such slot or security id.
        UNKNOWN_SYMBOL = 5;
        /// Pass: a limit order in pre-open.
        QUEUE = 6;
        /// Pass.
        ACCEPT = 7;
        /// Reject: the kill switch is thrown.
        KILLED = 8;
        /// Reject: the host has gone quiet.
        STALE = 9;
        /// Reject: the event or frame is not well formed.
        MALFORMED = 10;
        /// Reject: a message that the gate cannot judge.
        UNSUPPORTED = 11;
        /// The event was not an order, trade or cancel.
        NOTED = 12;
        /// Reject: an order from the wire whose instrument has no known display factor.
        UNKNOWN_UNITS = 13;
    }
}

/// What an event is.
pub mod kind {
    crate::named! {
        /// An order to judge.
        ORDER = 0;
        /// A trade to audit.
        TRADE = 1;
        /// A cancel, which always passes.
        CANCEL = 2;
        /// The best price on one side.
        QUOTE = 3;
        /// Judges one side's standing quote again.
        REJUDGE = 4;
        /// From the host: copies a spare-bank entry to `READBACK0` to `READBACK4`.
        PEEK = 5;
    }
}

/// What an event's price means.
pub mod priced {
    crate::named! {
        /// The price is exact.
        EXACT = 0;
        /// No price: a market order, or an empty side.
        NONE = 1;
        /// In a quote: the best order was deleted at this price, so what is left is worse.
        WORSE = 2;
    }
}

/// A contract's trading state.
pub mod state {
    crate::named! {
        /// Nothing passes but cancels.
        CLOSED = 0;
        /// Nothing passes but cancels.
        HALTED = 1;
        /// Limit orders are queued.
        PREOPEN = 2;
        /// Trading.
        OPEN = 3;
    }
}

/// What a write to `CONTROL` asks for.
pub mod control {
    crate::named! {
        /// Wipes both banks, the quotes, the locks and the security ids.
        CLEAR = 1;
        /// Releases the kill switch.
        RELEASE = 2;
        /// Drops the lock report in `REPORT`.
        NEXT_REPORT = 3;
        /// Drops the notice in `NOTICE0` to `NOTICE5`.
        NEXT_NOTICE = 4;
        /// Empties the lock reports, and lowers `reports_lost`.
        RESET_REPORTS = 5;
        /// Empties the notices, and lowers `notices_lost`.
        RESET_NOTICES = 6;
    }
}

/// The bits of `FEATURES`.
pub mod feature {
    crate::named! {
        /// The iLink front end is built.
        ILINK = 1;
        /// The MDP front end is built.
        MDP = 2;
    }
}

/// Every set of codes, by module name.
pub const CODES: &[(&str, &[Named])] = &[
    ("verdict", verdict::ALL),
    ("kind", kind::ALL),
    ("priced", priced::ALL),
    ("state", state::ALL),
    ("control", control::ALL),
    ("tally", crate::wire::tally::ALL),
    ("reason", crate::wire::reason::ALL),
    ("allowed", crate::wire::allowed::ALL),
    ("counter", crate::wire::counter::ALL),
];

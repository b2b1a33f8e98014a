//! The gate's answers.

use limitgate_abi::verdict as code;

/// What the gate says of an order, a cancel or a trade. The numbers are the card's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[repr(u8)]
#[non_exhaustive]
pub enum Verdict {
    /// Outside the contract's hours, expired, or never loaded.
    Closed = code::CLOSED as u8,
    /// In a halt; a trade or a market order in pre-open.
    Halted = code::HALTED as u8,
    /// No reference or no thresholds.
    NoLimits = code::NO_LIMITS as u8,
    /// Priced under the lower limit.
    BelowLimit = code::BELOW_LIMIT as u8,
    /// Priced over the upper limit.
    AboveLimit = code::ABOVE_LIMIT as u8,
    /// No such product.
    UnknownSymbol = code::UNKNOWN_SYMBOL as u8,
    /// A limit order in pre-open. It may be sent.
    Queue = code::QUEUE as u8,
    /// It may be sent.
    Accept = code::ACCEPT as u8,
    /// The kill switch is thrown.
    Killed = code::KILLED as u8,
    /// The gate cannot see the market: the feed is in doubt, or whatever keeps the table up to date has gone quiet.
    Stale = code::STALE as u8,
    /// The message is not well formed.
    Malformed = code::MALFORMED as u8,
    /// The message can trade, but the gate cannot judge it.
    Unsupported = code::UNSUPPORTED as u8,
    /// It came off the wire, and its instrument's display factor is not known.
    UnknownUnits = code::UNKNOWN_UNITS as u8,
}

impl Verdict {
    /// Every verdict's number is under this.
    #[doc(hidden)]
    pub const CODES: usize = 16;

    /// Every verdict.
    #[doc(hidden)]
    pub const ALL: [Self; 13] = {
        use Verdict::*;
        [
            Closed,
            Halted,
            NoLimits,
            BelowLimit,
            AboveLimit,
            UnknownSymbol,
            Queue,
            Accept,
            Killed,
            Stale,
            Malformed,
            Unsupported,
            UnknownUnits,
        ]
    };

    /// The verdict in the low four bits; a number that is none is `Malformed`.
    #[inline]
    #[doc(hidden)]
    pub fn from_code(code: u64) -> Self {
        const BY_CODE: [Verdict; Verdict::CODES] = {
            let (mut all, mut next) = ([Verdict::Malformed; Verdict::CODES], 0);
            while next < Verdict::ALL.len() {
                all[Verdict::ALL[next] as usize] = Verdict::ALL[next];
                next += 1;
            }
            all
        };
        BY_CODE[(code & 15) as usize]
    }

    /// Whether the order may be sent.
    #[inline]
    pub fn passes(self) -> bool {
        matches!(self, Self::Accept | Self::Queue)
    }

    /// `accept`, `queue`, or the reason for a rejection, such as `below_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Closed => "closed",
            Self::Halted => "halted",
            Self::NoLimits => "no_limits",
            Self::BelowLimit => "below_limit",
            Self::AboveLimit => "above_limit",
            Self::UnknownSymbol => "unknown_symbol",
            Self::Queue => "queue",
            Self::Accept => "accept",
            Self::Killed => "killed",
            Self::Stale => "stale",
            Self::Malformed => "malformed",
            Self::Unsupported => "unsupported",
            Self::UnknownUnits => "unknown_units",
        }
    }

    /// For a trade: it printed through a limit or in a halt, so the exchange may bust it.
    #[doc(hidden)]
    pub fn is_bustable(self) -> bool {
        matches!(self, Self::Halted | Self::BelowLimit | Self::AboveLimit)
    }
}

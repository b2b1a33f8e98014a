//! The gate's answers.

use limitgate_abi::verdict as code;

/// What the gate says of an order, a cancel or a trade. The numbers under 16 are the card's, and the rest
/// are reasons of the firm's own limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
#[cfg_attr(feature = "borsh", borsh(use_discriminant = true))]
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
    /// It belongs to no account of the risk file.
    UnknownAccount = 16,
    /// Its account may not trade the product, or may not send market orders.
    NotPermitted = 17,
    /// A price is no multiple of the tick.
    OffTick = 18,
    /// Its size is zero, or one that the exchange does not take.
    BadSize = 19,
    /// Over `max_order`.
    OrderSize = 20,
    /// A limit needs a market price or a multiplier, and none is known.
    NoMarket = 21,
    /// Over `max_value`.
    OrderValue = 22,
    /// Further through the market than `max_through`.
    ThroughMarket = 23,
    /// Reports of the account's orders may have been missed.
    UnknownPosition = 24,
    /// The account has reached `max_loss`.
    Loss = 25,
    /// The worst case would be over a limit on position.
    Position = 26,
    /// One more than `max_working`.
    WorkingOrders = 27,
    /// Over `max_rate`.
    Rate = 28,
    /// Over `max_repeats`.
    Repeated = 29,
    /// An operator lets the account only reduce what it holds, and the order does not.
    ReduceOnly = 30,
    /// The account has reached `max_traded`.
    Traded = 31,
    /// The worst case would be over `max_delta`.
    Delta = 32,
    /// The worst case would be over `max_stress`.
    Stress = 33,
    /// It could trade with one of the firm's own orders.
    SelfMatch = 34,
}

impl Verdict {
    /// Every verdict's number is under this.
    #[doc(hidden)]
    pub const CODES: usize = 35;

    /// Every verdict.
    #[doc(hidden)]
    pub const ALL: [Self; 32] = {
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
            UnknownAccount,
            NotPermitted,
            OffTick,
            BadSize,
            OrderSize,
            NoMarket,
            OrderValue,
            ThroughMarket,
            UnknownPosition,
            Loss,
            Position,
            WorkingOrders,
            Rate,
            Repeated,
            ReduceOnly,
            Traded,
            Delta,
            Stress,
            SelfMatch,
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
            Self::UnknownAccount => "unknown_account",
            Self::NotPermitted => "not_permitted",
            Self::OffTick => "off_tick",
            Self::BadSize => "bad_size",
            Self::OrderSize => "order_size",
            Self::NoMarket => "no_market",
            Self::OrderValue => "order_value",
            Self::ThroughMarket => "through_market",
            Self::UnknownPosition => "unknown_position",
            Self::Loss => "loss",
            Self::Position => "position",
            Self::WorkingOrders => "working_orders",
            Self::Rate => "rate",
            Self::Repeated => "repeated",
            Self::ReduceOnly => "reduce_only",
            Self::Traded => "traded",
            Self::Delta => "delta",
            Self::Stress => "stress",
            Self::SelfMatch => "self_match",
        }
    }

    /// Whether only a risk file gives it.
    #[doc(hidden)]
    pub fn is_the_firms(self) -> bool {
        self as u8 >= Self::UnknownAccount as u8
    }

    /// For a trade: it printed through a limit or in a halt, so the exchange may bust it.
    #[doc(hidden)]
    pub fn is_bustable(self) -> bool {
        matches!(self, Self::Halted | Self::BelowLimit | Self::AboveLimit)
    }
}

/// A value for each verdict, at its number.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ByVerdict<T>(pub [T; Verdict::CODES]);

impl<T: Default> Default for ByVerdict<T> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| T::default()))
    }
}

impl<T> std::ops::Deref for ByVerdict<T> {
    type Target = [T; Verdict::CODES];

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> std::ops::DerefMut for ByVerdict<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

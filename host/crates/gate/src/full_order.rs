//! A whole order, and the one function that judges it.

use crate::{Entry, Order, Price, Side, Slot, State, Verdict, reference};

/// What kind of message an order came in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
#[non_exhaustive]
pub enum OrderKind {
    /// A new order.
    #[default]
    New,
    /// New terms for an order that rests.
    Replace,
    /// One side of an entry of a mass quote.
    Quote,
    /// One side of a cross.
    Cross,
}

impl OrderKind {
    #[doc(hidden)]
    pub const ALL: [Self; 4] = [Self::New, Self::Replace, Self::Quote, Self::Cross];

    /// `new`, `replace`, `quote` or `cross`.
    pub fn name(self) -> &'static str {
        ["new", "replace", "quote", "cross"][self as usize]
    }
}

/// How long an order stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "borsh", derive(borsh::BorshSerialize, borsh::BorshDeserialize))]
#[non_exhaustive]
pub enum TimeInForce {
    /// Until the close.
    #[default]
    Day,
    /// Good till cancelled.
    Gtc,
    /// Good till a date.
    Gtd,
    /// Immediate or cancel, which CME calls fill and kill.
    Ioc,
    /// Fill or kill.
    Fok,
}

impl TimeInForce {
    #[doc(hidden)]
    pub const ALL: [Self; 5] = [Self::Day, Self::Gtc, Self::Gtd, Self::Ioc, Self::Fok];

    /// `day`, `gtc`, `gtd`, `ioc` or `fok`.
    pub fn name(self) -> &'static str {
        ["day", "gtc", "gtd", "ioc", "fok"][self as usize]
    }

    /// Whether the order outlasts the close.
    pub fn is_good_till(self) -> bool {
        matches!(self, Self::Gtc | Self::Gtd)
    }

    /// Its number in FIX's tag 59.
    pub fn fix_code(self) -> u8 {
        [0, 1, 6, 3, 4][self as usize]
    }

    /// From the number in FIX's tag 59.
    pub fn of_fix(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|known| known.fix_code() == code)
    }
}

/// A whole order. `I` is how its instrument is named, such as by a [`Slot`] or a symbol.
///
/// Begin with [`new`](Self::new), so that your program still builds when a field is added.
///
/// ```
/// use limitgate_gate::{Entry, FullOrder, Limits, Side, Slot, SoftwareGate, State, Verdict};
///
/// let (es, mut gate) = (Slot::new(0).expect("within the table"), SoftwareGate::default());
/// gate.load(&[(es, Entry::new(State::Open, Some(Limits::new("855.25".parse()?, "975".parse()?))))]);
///
/// let sell = FullOrder::new(es, Side::Sell, 1, Some("860".parse()?));
/// assert_eq!(gate.check_order(&sell), Verdict::Accept);
/// assert_eq!(gate.check_order(&FullOrder { stop: Some("855".parse()?), ..sell }), Verdict::BelowLimit);
/// # Ok::<(), limitgate_gate::PriceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FullOrder<'a, I, P = Price> {
    /// What it trades.
    pub instrument: I,
    /// Whether it buys or sells.
    pub side: Side,
    /// What kind of message it came in.
    pub kind: OrderKind,
    /// How many contracts.
    pub qty: u32,
    /// Its limit price. With neither this nor a stop price, it is a market order.
    pub price: Option<P>,
    /// The price that triggers a stop order.
    pub stop: Option<P>,
    /// Of a quote with two sides: the other side's price, since the two stand or fall together.
    pub other_price: Option<P>,
    /// How long it stands.
    pub tif: TimeInForce,
    /// Empty if it names none.
    pub account: &'a str,
    /// The sender's own name for it.
    pub id: &'a str,
    /// Of a replace: it has in-flight mitigation, so that what has filled comes off its size.
    pub is_mitigated: bool,
    /// Its type is one with no limit, such as a market order, whatever price it carries.
    pub is_market_type: bool,
}

impl<'a, I, P: Copy> FullOrder<'a, I, P> {
    /// A new day order, with no stop price, account or id.
    #[inline]
    pub fn new(instrument: I, side: Side, qty: u32, price: Option<P>) -> Self {
        Self {
            instrument,
            side,
            kind: OrderKind::New,
            qty,
            price,
            stop: None,
            other_price: None,
            tif: TimeInForce::Day,
            account: "",
            id: "",
            is_mitigated: false,
            is_market_type: false,
        }
    }

    /// The same order, with its instrument named in another way and each price converted.
    #[doc(hidden)]
    #[inline]
    pub fn convert<J, Q>(&self, instrument: J, convert: impl Fn(P) -> Option<Q>) -> FullOrder<'a, J, Q> {
        FullOrder {
            instrument,
            side: self.side,
            kind: self.kind,
            qty: self.qty,
            price: self.price.and_then(&convert),
            stop: self.stop.and_then(&convert),
            other_price: self.other_price.and_then(&convert),
            tif: self.tif,
            account: self.account,
            id: self.id,
            is_mitigated: self.is_mitigated,
            is_market_type: self.is_market_type,
        }
    }
}

/// An order's verdict.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ruling {
    pub verdict: Verdict,
    /// The price that it is for.
    pub price: Option<Price>,
}

impl<I> FullOrder<'_, I> {
    /// Judges the order. Every way into the gate ends here.
    ///
    /// `check` is the table, in software, in shared memory or on a card. It answers for a day order of one side
    /// and one price, in `slot`. `entry` is what the table holds there; it is `None` while everything is refused,
    /// and most orders never ask for it. The first refusal is the verdict:
    ///
    /// 1. The order's own price is checked. A stop order with no limit is checked at its stop price.
    /// 2. A stop price must lie within both limits, whichever the side.
    /// 3. The other side of a quote or of a cross must pass too.
    /// 4. A pre-open takes no quotes, and its last moments take no replaces.
    ///
    /// A good-till order is then excused where the exchange lets it rest.
    #[doc(hidden)]
    #[inline(always)]
    pub fn judge(
        &self,
        slot: Slot,
        entry: impl FnOnce() -> Option<Entry>,
        check: impl FnMut(Order) -> Verdict,
    ) -> Ruling {
        let ruling = self.judge_prices(slot, check);
        if ruling.verdict == Verdict::Accept { ruling } else { self.reconsider(ruling, slot, entry) }
    }

    #[inline(always)]
    fn judge_prices(&self, slot: Slot, mut check: impl FnMut(Order) -> Verdict) -> Ruling {
        let mut ask = |side: Side, price: Option<Price>| Ruling {
            verdict: check(Order::priced(slot, side, price)),
            price,
        };
        let own = ask(self.side, self.price.or(self.stop));
        if !own.verdict.passes() {
            return own;
        }
        let other_side = if self.side == Side::Buy { Side::Sell } else { Side::Buy };
        let other_price = if self.kind == OrderKind::Cross { self.price } else { self.other_price };
        for (side, price) in [(Side::Buy, self.stop), (Side::Sell, self.stop), (other_side, other_price)] {
            if let Some(refused) = price.map(|_| ask(side, price)).filter(|ruling| !ruling.verdict.passes()) {
                return refused;
            }
        }
        own
    }

    /// Applies the order's kind and its time in force to what a day order was answered.
    #[inline(always)]
    fn reconsider(&self, ruling: Ruling, slot: Slot, entry: impl FnOnce() -> Option<Entry>) -> Ruling {
        let is_single = matches!(self.kind, OrderKind::New | OrderKind::Replace);
        let is_good_till = is_single && self.tif.is_good_till();
        match (ruling.verdict, self.kind) {
            (Verdict::Queue, OrderKind::Quote) => Ruling { verdict: Verdict::Halted, ..ruling },
            (Verdict::Queue, OrderKind::Replace) => {
                entry().map_or(ruling, |entry| self.as_replace(ruling, &entry))
            }
            (Verdict::Closed | Verdict::BelowLimit | Verdict::AboveLimit, _) if is_good_till => {
                entry().map_or(ruling, |entry| self.as_good_till(ruling, slot, entry))
            }
            _ => ruling,
        }
    }

    fn as_replace(&self, ruling: Ruling, entry: &Entry) -> Ruling {
        let is_refused =
            self.kind == OrderKind::Replace && entry.state == State::NoCancel && ruling.verdict.passes();
        Ruling { verdict: if is_refused { Verdict::Halted } else { ruling.verdict }, ..ruling }
    }

    /// A good-till order is queued after the close, and may rest outside the limits where it cannot trade.
    #[inline(never)]
    fn as_good_till(&self, ruling: Ruling, slot: Slot, entry: Entry) -> Ruling {
        let state = match (entry.state, ruling.verdict) {
            (State::PostClose, _) if self.price.or(self.stop).is_some() => State::PreOpen,
            (_, Verdict::Closed) => return ruling,
            (state, _) => state,
        };
        let passive = entry.passive || (!entry.binds_good_till && self.stop.is_none());
        let lenient = Entry { state, passive, ..entry };
        self.as_replace(
            self.judge_prices(slot, |part| reference::verdict(Some(&lenient), false, part)),
            &entry,
        )
    }
}

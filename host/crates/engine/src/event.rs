//! What every input is turned into.

use crate::datagram::Run;
use crate::firm_news::{FirmNews, Outcome, Sent};
use crate::memory::Memory;
use crate::place::Place;
use crate::symbols::Symbol;
use compact_str::{CompactString, ToCompactString};
use jiff::civil::Date;
use limitgate_gate::{FullOrder, OrderKind, Price, Quote, Side, TimeInForce, Verdict};
use limitgate_globex::ilink::Piece;
use limitgate_market::{Bar, News, Time};
use serde::{Deserialize, Serialize};
use std::net::SocketAddr;

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub time: Time,
    pub symbol: Symbol,
    pub origin: Origin,
    pub id: Id,
    pub kind: Kind,
    /// Where it came from, for an error's message.
    pub place: Place,
}

impl Event {
    /// A trusted event, with no id and no place.
    #[inline]
    pub fn new(time: Time, symbol: Symbol, kind: Kind) -> Self {
        Self { time, symbol, origin: Origin::Trusted, id: Id::None, kind, place: Place::default() }
    }

    /// Appends an event, built where it will stay. A plain `push` builds it on the stack in case the
    /// vector must grow, and copying what was just written stalls the processor.
    #[inline(always)]
    pub fn push_to(events: &mut Vec<Self>, event: impl FnOnce() -> Self) {
        events.reserve(1);
        assert!(events.len() < events.capacity());
        events.push(event());
    }

    /// It has the time and the place of the first. `None` if there is none.
    pub fn of_datagrams(run: Run) -> Option<Self> {
        let (time, place) = run.iter().next().map(|first| (first.time, first.place))?;
        Some(Self { place, ..Self::new(time, Symbol::NONE, Kind::Datagrams(run)) })
    }

    /// How many of its input's events it stands for, and the time of the last.
    #[inline]
    pub fn extent(&self) -> (usize, Time) {
        match &self.kind {
            Kind::Datagrams(run) => {
                (run.iter().len(), run.iter().next_back().map_or(self.time, |last| last.time))
            }
            _ => (1, self.time),
        }
    }

    /// Keeps the part of it that `is_early`, and returns the rest, if there is any.
    pub fn split_off_late(&mut self, is_early: impl Fn(Time) -> bool) -> Option<Self> {
        let Kind::Datagrams(run) = &mut self.kind else { return None };
        Self::of_datagrams(run.split_off(run.count_early(is_early)))
    }

    /// The security id that the event gives to its symbol, if it does.
    pub fn security(&self) -> Option<u32> {
        matches!(self.kind, Kind::Watch | Kind::News(News::Define(_))).then(|| self.id.number()).flatten()
    }
}

/// The user's own name for an order or a trade.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Id {
    #[default]
    None,
    Number(u64),
    Text(CompactString),
}

impl Id {
    /// As a security id or a sequence number.
    pub fn number(&self) -> Option<u32> {
        self.text().parse().ok()
    }

    pub fn text(&self) -> CompactString {
        match self {
            Self::None => CompactString::default(),
            Self::Number(number) => number.to_compact_string(),
            Self::Text(text) => text.clone(),
        }
    }
}

/// How far an event is checked for the slips that people make.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Origin {
    /// A person or their script wrote it.
    #[default]
    Typed,
    /// Likewise, and they have confirmed that its price is right.
    Confirmed,
    /// It is from the exchange, or from a journal of what was once accepted.
    Trusted,
}

/// Journals store this as it is: names and fields may be added, never changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Order {
        side: Side,
        price: Option<Price>,
        qty: u32,
        #[serde(default)]
        tif: TimeInForce,
        /// `None` for a new order with nothing more to it, as most are.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        more: Option<Box<MoreTerms>>,
    },
    Cancel,
    Trade {
        price: Price,
        qty: u32,
    },
    /// The firm's own execution. It is judged as a trade is, and moves no fixing and no breaker.
    Fill {
        side: Option<Side>,
        price: Price,
        qty: u32,
        #[serde(skip)]
        more: Option<Box<FillTerms>>,
    },
    /// An order that is refused before it reaches the table.
    Refused(Verdict),
    /// A trade that cannot be judged, for this reason.
    RefusedTrade(Verdict),
    Quote(Quote),
    /// One side of a quote.
    Best {
        side: Side,
        price: Option<Price>,
    },
    /// Gives the symbol a slot, which it keeps until it expires. An id is its security id.
    Watch,
    Unwatch,
    /// Throws the kill switch, or releases it.
    Kill(bool),
    /// What earlier trade dates left behind.
    Recall(Box<Memory>),
    Clock,
    /// What only the firm's own limits have a use for. They keep a log of their own.
    #[serde(skip)]
    Firm(Box<FirmNews>),
    /// A price that only they need, too.
    #[serde(skip)]
    Marking(Marking),
    #[serde(skip)]
    Bar(Bar),
    /// A [`Translator`](crate::wire::Translator) turns this and the next into other events.
    #[serde(skip)]
    Datagrams(Run),
    #[serde(skip)]
    Wire(Box<Wire>),
    #[serde(untagged)]
    News(News),
}

/// A price that no limit of the exchange's depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marking {
    /// The best price on one side, by all the levels of the book.
    Best(Side, Option<Price>),
    /// The indicative opening price. `None` withdraws it.
    Indicative(Option<Price>),
    /// One that may be zero or negative, with the trade date that it is of if that is known.
    Settlement(Price, Option<Date>),
}

/// The rest of a [`FullOrder`]. Journals store this as it is: fields may be added, never changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MoreTerms {
    kind: OrderKind,
    stop: Option<Price>,
    other_price: Option<Price>,
    account: CompactString,
    /// Only the firm's own limits go by these three, and they keep a log of their own.
    #[serde(skip)]
    is_mitigated: bool,
    #[serde(skip)]
    is_market_type: bool,
    #[serde(skip)]
    sent: Option<Box<Sent>>,
}

/// The rest of a fill. Each is empty if the fill has none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FillTerms {
    pub account: CompactString,
    /// One id counts once.
    pub id: CompactString,
    /// Of a spread's leg: how many more legs follow it.
    pub legs_to_come: Option<u8>,
}

impl Kind {
    /// An order's terms. Its instrument and its id are the event's.
    #[inline]
    pub fn of_order<I>(order: &FullOrder<I>) -> Self {
        let FullOrder {
            side,
            kind,
            qty,
            price,
            stop,
            other_price,
            tif,
            account,
            is_mitigated,
            is_market_type,
            ..
        } = *order;
        let has_more = kind != OrderKind::New
            || stop.or(other_price).is_some()
            || !account.is_empty()
            || is_mitigated
            || (is_market_type && price.is_some());
        let more = has_more.then(|| {
            Box::new(MoreTerms {
                kind,
                stop,
                other_price,
                account: account.into(),
                is_mitigated,
                is_market_type,
                sent: None,
            })
        });
        Self::Order { side, price, qty, tif, more }
    }

    /// An order that also says how it was sent.
    pub fn sent_as(mut self, sent: Sent) -> Self {
        if let Self::Order { more, .. } = &mut self {
            more.get_or_insert_default().sent = Some(sent.into());
        }
        self
    }

    pub fn sent(&self) -> Option<&Sent> {
        if let Self::Order { more, .. } = self { more.as_ref()?.sent.as_deref() } else { None }
    }

    /// The firm's own execution.
    pub fn fill(side: Option<Side>, price: Price, qty: u32, account: &str, id: &str) -> Self {
        let has_more = !account.is_empty() || !id.is_empty();
        let more = has_more
            .then(|| Box::new(FillTerms { account: account.into(), id: id.into(), legs_to_come: None }));
        Self::Fill { side, price, qty, more }
    }

    /// The account, the side and the size, if this is a fill of the firm's that undoes no other.
    pub fn own_fill(&self) -> Option<(&str, Side, u32)> {
        match self {
            Self::Fill { side, qty, more, .. } => {
                Some((more.as_ref().map_or("", |more| &more.account), (*side)?, *qty))
            }
            Self::Firm(news) => match **news {
                FirmNews::Outcome { ref account, outcome: Outcome::Fill(ref fill) } if fill.is_new() => {
                    Some((account, fill.side, fill.qty))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether it is the fill of one leg of a spread.
    pub fn is_leg(&self) -> bool {
        match self {
            Self::Fill { more, .. } => more.as_ref().is_some_and(|more| more.legs_to_come.is_some()),
            Self::Firm(news) => {
                matches!(**news, FirmNews::Outcome { outcome: Outcome::Fill(ref fill), .. } if fill.legs_to_come.is_some())
            }
            _ => false,
        }
    }

    /// Makes a fill of the firm's that of a leg, which so many more follow.
    pub fn set_legs_to_come(&mut self, count: u8) {
        match self {
            Self::Fill { more, .. } => more.get_or_insert_default().legs_to_come = Some(count),
            Self::Firm(news) => {
                if let FirmNews::Outcome { outcome: Outcome::Fill(fill), .. } = &mut **news {
                    fill.legs_to_come = Some(count);
                }
            }
            _ => {}
        }
    }

    /// The whole order, if this is one.
    pub fn order<'a, I>(&'a self, instrument: I, id: &'a str) -> Option<FullOrder<'a, I>> {
        let Self::Order { side, price, qty, tif, more } = self else { return None };
        let plain = FullOrder { id, tif: *tif, ..FullOrder::new(instrument, *side, *qty, *price) };
        let Some(&MoreTerms { kind, stop, other_price, ref account, is_mitigated, is_market_type, .. }) =
            more.as_deref()
        else {
            return Some(plain);
        };
        Some(FullOrder { kind, stop, other_price, account, is_mitigated, is_market_type, ..plain })
    }

    /// Whether it is something that the firm has done, or has been told of its own orders.
    pub fn is_the_firms(&self) -> bool {
        matches!(self, Self::Order { .. } | Self::Cancel | Self::Fill { .. } | Self::Firm(_))
    }

    /// Its name in the verdicts file, if it gets a verdict.
    pub fn judged_as(&self) -> Option<&'static str> {
        match self {
            Self::Order { .. } | Self::Refused(_) => Some("order"),
            Self::Cancel => Some("cancel"),
            Self::Trade { .. } | Self::RefusedTrade(_) => Some("trade"),
            Self::Fill { .. } => Some("fill"),
            _ => None,
        }
    }

    /// The side, the price and the size, as far as it has them.
    pub fn terms(&self) -> (Option<Side>, Option<Price>, Option<u32>) {
        match *self {
            Self::Order { side, price, qty, .. } => (Some(side), price, Some(qty)),
            Self::Trade { price, qty } => (None, Some(price), Some(qty)),
            Self::Fill { side, price, qty, .. } => (side, Some(price), Some(qty)),
            _ => (None, None, None),
        }
    }
}

/// What was seen on the network, other than a whole datagram.
#[derive(Clone, Debug, PartialEq)]
pub enum Wire {
    /// A datagram that was not captured whole.
    Damaged { to: SocketAddr },
    /// With the two ends of its connection, the sender's first.
    Ilink(Piece, [SocketAddr; 2]),
    /// A whole Ethernet frame, with the time that its capture gives it. It follows what was read from it.
    Frame { stamp: Time, bytes: Box<[u8]> },
}

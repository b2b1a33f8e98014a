//! What the gate learns from the feed.

use super::levels::Detail;
use crate::instrument::{Code, Instrument, SecurityId};
use crate::units::{Places, WirePrice};
use jiff::civil::Date;
use limitgate_abi::mdp::{BOOK, LIMITS, OLD_BOOK, OLD_LIMITS, RESET, STATUS, TRADES};
use limitgate_gate::{Side, State};

#[derive(Clone, Debug, PartialEq)]
pub enum Update {
    Top {
        security: SecurityId,
        side: Side,
        top: Top,
    },
    Trade {
        security: SecurityId,
        price: WirePrice,
        qty: u32,
    },
    /// A side with no price has no limit.
    Limits {
        security: SecurityId,
        low: Option<WirePrice>,
        high: Option<WirePrice>,
    },
    Status {
        scope: Scope,
        phase: Phase,
    },
    Reference {
        security: SecurityId,
        reference: Reference,
    },
    /// It is given only to a caller that asks for details.
    Detail(SecurityId, Detail),
    Snapshot(Box<Snapshot>),
    Definition(Box<Instrument>),
    /// The books can no longer be trusted: they were reset, or the packet is unsound.
    Fault,
    /// A message that the gate has no use for. It has no template if it is of another schema.
    Unread {
        template: Option<usize>,
    },
}

/// What has become of the best price on one side of a book.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Top {
    At(WirePrice),
    /// The best price was deleted. A card keeps no book, so to find locks the next is only taken to be worse.
    WorseThan(WirePrice),
    Empty,
}

/// The instruments that a status is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    Security(SecurityId),
    /// All of a security group; or, if the asset is not empty, those of the group with that asset.
    Group {
        group: Code,
        asset: Code,
    },
}

/// Tag 326.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    In(State),
    /// The opening trades are about to be sent.
    Opening,
}

/// A settlement or a fixing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reference {
    pub is_fixing: bool,
    pub price: WirePrice,
    /// The trade date that it is of. It is sent again on later days.
    pub date: Date,
}

/// The state of one instrument.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// The last packet of the incremental feed that it takes account of.
    pub as_of_packet: u32,
    /// How many instruments its loop has.
    pub loop_length: u32,
    pub security: SecurityId,
    pub phase: Option<Phase>,
    pub low: Option<WirePrice>,
    pub high: Option<WirePrice>,
    pub bid: Top,
    pub offer: Top,
    pub references: Vec<Reference>,
}

impl Snapshot {
    /// Whether it shows a halt or a pre-open.
    pub fn is_paused(&self) -> bool {
        self.phase
            .is_some_and(|phase| !matches!(phase, Phase::In(State::Open | State::Closed | State::PostClose)))
    }
}

/// What a template holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Heartbeat,
    Reset,
    Status,
    Book(Places),
    Trades(Places),
    Limits(Places),
    DailyStatistics(Places),
    Snapshot(Places),
    Future(Places),
    Option(Places),
    Spread(Places),
    /// Not read. It comes on the incremental feed: volumes, orders by id, and other markets' books.
    OtherChange,
    /// Not read. It comes on a snapshot feed.
    OtherSnapshot,
    /// Not read: a login, or the definition of something that is no future, option or spread.
    Other,
}

/// `None` for a template that no schema up to 13 has.
#[inline]
pub fn sort(template: usize) -> Option<Sort> {
    use Places::{Nine, Seven};
    Some(match template {
        12 => Sort::Heartbeat,
        RESET => Sort::Reset,
        STATUS => Sort::Status,
        OLD_BOOK => Sort::Book(Seven),
        BOOK => Sort::Book(Nine),
        42 => Sort::Trades(Seven),
        TRADES => Sort::Trades(Nine),
        OLD_LIMITS => Sort::Limits(Seven),
        LIMITS => Sort::Limits(Nine),
        33 => Sort::DailyStatistics(Seven),
        49 => Sort::DailyStatistics(Nine),
        38 => Sort::Snapshot(Seven),
        52 => Sort::Snapshot(Nine),
        27 => Sort::Future(Seven),
        54 => Sort::Future(Nine),
        41 => Sort::Option(Seven),
        55 => Sort::Option(Nine),
        29 => Sort::Spread(Seven),
        56 => Sort::Spread(Nine),
        35..=37 | 39 | 43 | 47 | 51 | 60 | 62 | 64..=67 => Sort::OtherChange,
        44 | 53 | 59 | 61 | 68 | 69 => Sort::OtherSnapshot,
        15 | 16 | 57 | 58 | 63 => Sort::Other,
        _ => return None,
    })
}

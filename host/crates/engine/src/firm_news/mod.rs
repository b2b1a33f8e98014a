//! The events that only the firm's own limits have a use for, and how iLink's messages become them.

pub mod reports;
pub(crate) mod requests;

use compact_str::CompactString;
use limitgate_gate::{Price, Side};
use limitgate_risk::{OrderName, Report, RestingPrice, Sender, StreamEvent, StreamName, Switch, Ticket};
use std::sync::Arc;

/// An account is empty where none is named. The contract and the order's id are the event's.
#[derive(Clone, Debug, PartialEq)]
pub enum FirmNews {
    Switch {
        account: CompactString,
        switch: Switch,
    },
    /// Asks for what rests at the exchange to be cancelled.
    Pull {
        account: CompactString,
    },
    Position {
        account: CompactString,
        qty: i32,
        price: Price,
    },
    Outcome {
        account: CompactString,
        outcome: Outcome,
    },
    /// What a capture shows of a session.
    Step(Arc<StreamName>, Step),
}

/// What a file says has become of an order.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Leaves(u32),
    /// One replace is answered, with what rests unless it is refused.
    Replaced(Option<u32>),
    /// So much rests of an order whose request the file lacks.
    Rests {
        side: Side,
        left: u32,
        filled: u32,
        is_good_till: bool,
        price: RestingPrice,
    },
    /// Its cancel has been sent, or has been refused.
    Cancelling,
    CancelRefused,
    Fill(ReportedFill),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ReportedFill {
    pub side: Side,
    pub price: Price,
    pub qty: u32,
    /// The exchange's own id for it, and the id of one that it cancels or corrects.
    pub id: CompactString,
    pub undoes: Option<CompactString>,
    pub is_bust: bool,
    /// It is all that has filled of its order, which fills of that order's own may repeat later.
    pub is_total: bool,
    /// Of a spread's leg: how many more legs follow it.
    pub legs_to_come: Option<u8>,
}

impl ReportedFill {
    /// It has no id, and undoes nothing.
    pub fn new(side: Side, price: Price, qty: u32) -> Self {
        let id = CompactString::default();
        Self { side, price, qty, id, undoes: None, is_bust: false, is_total: false, legs_to_come: None }
    }

    pub fn is_new(&self) -> bool {
        !self.is_bust && self.undoes.is_none()
    }
}

/// Each contract is named by its symbol.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Event(StreamEvent<CompactString>),
    Reports {
        number: u32,
        sender: Sender,
        reports: Vec<Report<CompactString>>,
    },
    /// The firm's message with this number cancels one order.
    Cancel(u32, OrderName),
}

/// How an order in a file was sent.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sent {
    pub stream: Option<Arc<StreamName>>,
    /// The id that reports know it by, if that is not the event's.
    pub first_id: CompactString,
    pub ticket: Ticket<'static>,
}

//! All that has passed in one session, and all that has been heard there.

use super::messages::{Order, Report, Scope, Trade};
use crate::contracts::ContractId;
use std::collections::BTreeMap;
use std::ops::Range;

/// A UUID, and a number under it. A later UUID is a higher one.
pub type Place = (u64, u32);

/// An order that has passed, with what was known when it did.
#[derive(Clone, Copy)]
pub struct Passed {
    pub place: Place,
    pub order: Order,
    /// Of a replace: it is sure to be mitigated; and its order was not working.
    pub is_mitigated: bool,
    pub is_of_nothing: bool,
    /// It is a new order with an earlier one's id, so no report with that id is of it.
    pub is_twin: bool,
}

/// What a cancel is of.
pub enum Cancelled {
    Order(u64),
    Quotes(Scope),
    Side(ContractId, i64),
}

/// A cancel that has been sent on the present connection, or one of quotes that has been answered.
pub struct Cancel {
    pub place: Place,
    pub id: u32,
    pub of: Cancelled,
}

#[derive(Default)]
pub struct History {
    pub cancels: Vec<Cancel>,
    /// The fills that have come in their turn, and that no account has yet counted as traded.
    pub fresh_trades: Vec<Trade>,
    pub passed: Vec<Passed>,
    pub quote_cancels: BTreeMap<u32, Scope>,
    pub reports: BTreeMap<Place, Report>,
    /// The present UUID; and for each, the number of its next report.
    pub uuid: u64,
    pub next: BTreeMap<u64, u32>,
    /// Each UUID that has been established, and whether its last report is known.
    has_known_end: BTreeMap<u64, bool>,
    /// A spread's fill whose legs have not all come. It counts only once they have, or once anything else comes.
    unfinished: Vec<(Place, Report)>,
    pub is_behind: bool,
    pub is_unread: bool,
}

impl History {
    pub fn next_place(&self) -> Place {
        (self.uuid, self.next.get(&self.uuid).copied().unwrap_or(1))
    }

    fn expect(&mut self, (uuid, number): Place) {
        let next = self.next.entry(uuid).or_default();
        *next = number.max(*next);
    }

    /// The exchange says that its next report under this UUID has this number.
    pub fn announce(&mut self, place: Place) {
        self.finish_spread_fill();
        self.expect(place);
    }

    pub fn establish(&mut self, uuid: u64) {
        self.uuid = uuid;
        self.has_known_end.entry(uuid).or_default();
    }

    /// The exchange says that this was its last report before the present UUID. Both numbers are zero if it had none.
    pub fn follow_on(&mut self, (previous, last): Place) {
        self.announce((previous, last + 1));
        if last == 0 || self.has_known_end.contains_key(&previous) {
            for (_, is_known) in self.has_known_end.range_mut(previous..self.uuid) {
                *is_known = true;
            }
        }
    }

    fn finish_spread_fill(&mut self) {
        for (place, report) in self.unfinished.drain(..) {
            if let Report::Fill(_, trade) | Report::LegFill(trade) = report {
                self.fresh_trades.push(trade);
            }
            self.reports.insert(place, report);
        }
    }

    pub fn has(&self, place: Place) -> bool {
        self.reports.contains_key(&place) || self.unfinished.iter().any(|(own, _)| *own == place)
    }

    pub fn has_reported_on(&self, id: u32) -> bool {
        let reports = self.reports.values().chain(self.unfinished.iter().map(|(_, report)| report));
        reports.filter_map(Report::sizes).any(|sizes| sizes.id == id)
    }

    pub fn handle_report(&mut self, number: u32, report: Report) {
        if let Report::Rejected(rejected) = report
            && !self.has((self.uuid, number))
        {
            self.withdraw(rejected..rejected + 1);
        }
        let place = (self.uuid, number);
        if place < self.next_place() {
            if !self.has(place) {
                self.reports.insert(place, report);
            }
            return;
        }
        if !matches!(report, Report::LegFill(_)) {
            self.finish_spread_fill();
        }
        self.expect((self.uuid, number + 1));
        self.unfinished.push((place, report));
        if !matches!(self.unfinished[0].1, Report::SpreadFill(_, legs) if self.unfinished.len() <= legs) {
            self.finish_spread_fill();
        }
    }

    /// The places of the reports that have been sent and not heard.
    pub fn missing(&self) -> impl Iterator<Item = Place> {
        let sent = self.next.iter().flat_map(|(&uuid, &next)| (1..next).map(move |number| (uuid, number)));
        let is_whole = self.next.values().map(|&next| next as usize - 1).sum::<usize>() == self.reports.len();
        sent.take_while(move |_| !is_whole).filter(|&place| !self.has(place))
    }

    /// A connection has ended, so those may never arrive.
    pub fn forget_unanswered_cancels(&mut self) {
        let answers = |cancel: &Cancel, report: &Report| match (&cancel.of, report) {
            (Cancelled::Side(..), Report::QuoteAnswered { id, .. }) => *id == cancel.id,
            (Cancelled::Quotes(_), Report::QuoteCancelAnswered { id }) => *id == cancel.id,
            _ => false,
        };
        self.cancels.retain(|cancel| self.reports.values().any(|report| answers(cancel, report)));
    }

    pub fn withdraw(&mut self, numbers: Range<u32>) {
        self.passed.retain(|passed| passed.place.0 != self.uuid || !numbers.contains(&passed.place.1));
        self.cancels.retain(|cancel| !numbers.contains(&cancel.place.1));
    }

    /// Whether a request with no answer may yet have been applied. It has not, if every report of its UUID has
    /// come and the firm has gone on to another.
    pub fn may_be_applied(&self, passed: &Passed) -> bool {
        !self.has_known_end[&passed.place.0] || self.missing().any(|(uuid, _)| uuid == passed.place.0)
    }
}

//! The one loop that judges an iLink message: by the table, then by the firm's own limits, with a row of the audit
//! trail for each verdict. A gateway, a start, a card's records and the simulator all come here.

use super::row::{OBSERVED, Row, RowSender, RowTerms};
use super::session::{Judging, SessionRisk};
use crate::catalog::{Found, IdTable};
use limitgate_gate::{Ruling, Side, Verdict};
use limitgate_globex::SecurityId;
use limitgate_globex::ilink::{Ask, Message, Origin, Part, Refusal, WireOrder, text};
use limitgate_market::Time;
use limitgate_risk::Finding;
use std::fmt::Write;
use std::sync::Arc;

const FIRM_IS_BEHIND: &str = "the session has left too many reports unread; read them";

/// The table at one instant.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub table: &'a IdTable,
    /// What every order gets whatever the table says, and why.
    pub refusal: Option<(Verdict, &'static str)>,
    pub time: Time,
}

/// What a card has already done with an order.
#[derive(Clone, Copy)]
pub struct Settled {
    /// The verdict of the exchange's rules, as the card found it.
    pub verdict: Verdict,
    pub is_sent: bool,
}

/// Whoever has a message judged.
pub trait Caller {
    /// Takes each verdict, with the id of its order or its cancel.
    fn judged(&mut self, _id: &str, _verdict: Verdict) {}

    /// Takes each refusal, with its entry's place in a mass quote.
    fn refused(&mut self, _place: usize, _refusal: Refusal) {}

    /// `None` unless the order has been decided elsewhere.
    fn settled(&mut self, _order: &WireOrder, _part: Part, _found: &Found) -> Option<Settled> {
        None
    }

    /// Whether the message's cancels reach the exchange.
    fn sends_cancels(&self) -> bool {
        true
    }

    /// May change a row before it is recorded.
    #[inline]
    fn amend<'a>(&'a mut self, row: Row<&'a str>) -> Row<&'a str> {
        row
    }
}

/// It serves one connection, and allocates nothing for an order.
pub struct MessageJudge {
    /// `None` unless the firm has limits of its own.
    pub risk: Option<SessionRisk>,
    pub trail: Option<RowSender>,
    /// The session's name in the trail.
    pub session: Arc<str>,
    /// No order is refused, whatever its verdict.
    pub is_observing: bool,
}

/// The work on one message.
struct Pass<'a, C> {
    view: View<'a>,
    firm: Option<Judging<'a>>,
    trail: Option<&'a mut RowSender>,
    session: &'a str,
    trader: &'a str,
    is_observing: bool,
    has_refused: bool,
    caller: &'a mut C,
}

impl MessageJudge {
    /// Of a mass quote's entries whose ids are `skipped`, it takes only the cancels.
    #[inline]
    pub fn judge(
        &mut self,
        frame: &[u8],
        message: &Message,
        skipped: &[u32],
        mut view: View,
        caller: &mut impl Caller,
    ) {
        if self.risk.as_ref().is_some_and(|risk| risk.is_behind) {
            view.refusal.get_or_insert((Verdict::Closed, FIRM_IS_BEHIND));
        }
        let trader = if self.trail.is_some() { text(&Origin::of(frame).sender) } else { Default::default() };
        let counts = caller.sends_cancels() || message.can_trade();
        let mut pass = Pass {
            view,
            firm: self
                .risk
                .as_mut()
                .filter(|_| counts)
                .and_then(|risk| risk.begin(frame, message, view.table)),
            trail: self.trail.as_mut(),
            session: &self.session,
            trader: &trader,
            is_observing: self.is_observing,
            has_refused: false,
            caller,
        };
        message.for_each(skipped, |place, ask| match ask {
            Ask::Order(order, part) => pass.order(place, order, part),
            Ask::Cancel { security, side, id, part } => pass.cancel(security, side, id, part),
            Ask::Unjudged(verdict) => pass.unjudged(place, verdict),
        });
        if pass.has_refused
            && matches!(message, Message::Cross { .. })
            && let Some(firm) = &mut pass.firm
        {
            firm.withdraw();
        }
    }
}

impl<'a, C: Caller> Pass<'a, C> {
    #[inline]
    fn row(&self, event: &'static str, verdict: Verdict) -> Row<&'a str> {
        Row {
            time: self.view.time.0,
            generation: self.view.table.generation,
            verdict: Some(verdict),
            event,
            session: self.session,
            trader: self.trader,
            warning: if self.is_observing && !verdict.passes() { OBSERVED } else { "" },
            ..Row::default()
        }
    }

    #[inline]
    fn order(&mut self, place: usize, on_wire: &WireOrder, part: Part) {
        let found = self.view.table.find(on_wire.instrument, self.view.refusal);
        let (order, ruling) = found.judge(on_wire);
        let settled = self.caller.settled(on_wire, part, &found);
        let of_rules = settled.map_or(ruling.verdict, |settled| settled.verdict);
        let is_sent = settled.map(|settled| settled.is_sent);
        let finding = match &mut self.firm {
            Some(firm) => firm.order(&found, &order, part, of_rules, is_sent, self.view.time),
            None => Finding::of_rules(of_rules),
        };
        self.caller.judged(order.id, finding.verdict);
        let mut row = self.row("order", finding.verdict);
        if let Some(trail) = &mut self.trail {
            let symbol = found.symbol();
            row.id = order.id;
            row.symbol = &symbol;
            row.limits = found.limits();
            row.terms = RowTerms::of(&order);
            row.account = self.firm.as_ref().map_or("", |firm| firm.name_of(finding.account));
            row.refuser = self.firm.as_ref().map_or("", |firm| firm.name_of(finding.refuser));
            row.breach = finding.breach;
            if row.warning.is_empty() {
                row.warning = finding.warning.map(Verdict::name).or(found.warning()).unwrap_or_default();
            }
            trail.send(&self.caller.amend(row));
        }
        if !finding.verdict.passes() && !self.is_observing && settled.is_none() {
            self.refuse(place, &found, ruling, &finding);
        }
    }

    #[cold]
    fn refuse(&mut self, place: usize, found: &Found, ruling: Ruling, finding: &Finding) {
        let mut refusal = found.refusal(Ruling { verdict: finding.verdict, ..ruling }, self.view.time);
        // A reject's text has room for the words, and may have none for a long name after them.
        if let Some((breach, firm)) = finding.breach.zip(self.firm.as_ref()) {
            write!(refusal.detail, "{}: {breach}", refusal.symbol).ok();
            if finding.account.is_some() {
                write!(refusal.detail, " (account {})", firm.name_of(finding.refuser.or(finding.account)))
                    .ok();
            }
        }
        self.has_refused = true;
        self.caller.refused(place, refusal);
    }

    fn cancel(&mut self, security: Option<SecurityId>, side: Option<Side>, id: &str, part: Part) {
        let found = security.map(|security| self.view.table.find(security, None));
        if let (Some(firm), Some(found), Some(side)) = (&mut self.firm, &found, side)
            && self.caller.sends_cancels()
        {
            firm.cancel_side(found, side, part);
        }
        self.caller.judged(id, Verdict::Accept);
        let mut row = self.row("cancel", Verdict::Accept);
        if let Some(trail) = &mut self.trail {
            let symbol = found.as_ref().map(Found::symbol).unwrap_or_default();
            row.id = id;
            row.symbol = &symbol;
            row.limits = found.as_ref().and_then(Found::limits);
            row.terms.side = side;
            trail.send(&self.caller.amend(row));
        }
    }

    #[cold]
    fn unjudged(&mut self, place: usize, verdict: Verdict) {
        self.caller.judged("", verdict);
        let row = self.row("order", verdict);
        if let Some(trail) = &mut self.trail {
            trail.send(&self.caller.amend(row));
        }
        if !self.is_observing {
            self.caller.refused(place, Refusal::of_message(verdict, self.view.time.0 as u64));
        }
    }
}

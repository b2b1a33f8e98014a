//! Follows one connection of a gateway for the firm's own limits. It allocates nothing for an order.

use super::accounts::{Accounts, Held};
use crate::catalog::{Found, IdTable};
use crate::firm_news::{reports, requests};
use limitgate_gate::{FullOrder, Ruling, Side, Verdict};
use limitgate_globex::ilink::{Message, Part, Refusal, SessionNews};
use limitgate_market::Time;
use limitgate_risk::{Breach, Finding, Report, Source, StreamId, Ticket};
use std::fmt::Write;
use std::sync::Arc;

const NO_SESSION: Breach =
    Breach::Other(Verdict::UnknownAccount, "no session is established, so its account is not known");

pub struct SessionRisk {
    accounts: Arc<Accounts>,
    stream: Option<StreamId>,
    /// No message of the firm's with a higher number is unanswered.
    highest: u32,
    /// Some connection is to be dropped, for what has just been heard here.
    has_cuts: bool,
    has_ended: bool,
    reports: Vec<Report>,
}

/// The accounts, held for all the orders of one message.
pub struct Judging<'a> {
    risk: Held<'a>,
    ticket: Ticket<'static>,
}

impl SessionRisk {
    pub fn new(accounts: Arc<Accounts>) -> Self {
        Self {
            accounts,
            stream: None,
            highest: 0,
            has_cuts: false,
            has_ended: false,
            reports: Vec::with_capacity(256),
        }
    }

    /// `table` names the securities of reports. It is asked for only if there is one.
    #[inline]
    pub fn hear<T: std::ops::Deref<Target: std::borrow::Borrow<IdTable>>>(
        &mut self,
        news: SessionNews,
        table: impl FnOnce() -> T,
    ) {
        match (news, self.stream) {
            (SessionNews::NotApplied(numbers), Some(id)) if numbers.start <= self.highest => {
                self.accounts.hold().not_applied(id, numbers)
            }
            (SessionNews::Report { frame, number, earlier }, Some(own)) => {
                self.report(frame, number, own, earlier, std::borrow::Borrow::borrow(&*table()))
            }
            (SessionNews::Carries { stream, session }, _) => {
                self.leave();
                let mut risk = self.accounts.hold();
                let id = risk.connect(stream, session);
                (self.stream, self.highest) = (Some(id), risk.highest_asked(id));
                self.has_cuts &= risk.must_cut(id);
            }
            (SessionNews::FollowsOn { stream, last }, Some(id)) => {
                self.accounts.hold().follow_on(id, stream, last)
            }
            (SessionNews::Next { number, is_start: true }, Some(id)) => {
                self.accounts.hold().establish(id, number)
            }
            (SessionNews::Next { number, .. }, Some(id)) => self.accounts.hold().announce(id, number),
            (SessionNews::Ended, Some(id)) if !std::mem::replace(&mut self.has_ended, true) => {
                self.accounts.hold().disconnect(id)
            }
            (SessionNews::Left, _) => self.leave(),
            _ => {}
        }
    }

    fn report(&mut self, frame: &[u8], number: u32, own: StreamId, earlier: Option<&str>, table: &IdTable) {
        let party = reports::read(frame, |security| table.scale(security), &mut self.reports);
        let mut risk = self.accounts.hold();
        if let Some(id) =
            earlier.map_or(Some(own), |name| risk.stream_named(name)).filter(|&id| risk.is_news(id, number))
        {
            self.reports.iter().for_each(|report| risk.report(Source::Stream { id, number, party }, report));
        }
        self.reports.clear();
        self.has_cuts |= risk.must_cut(own);
    }

    fn leave(&mut self) {
        let has_ended = std::mem::take(&mut self.has_ended);
        self.stream
            .take()
            .filter(|_| !has_ended)
            .into_iter()
            .for_each(|id| self.accounts.hold().disconnect(id));
    }

    /// Whether this connection is to be dropped. Unless `is_woken`, that is known only from its own reports.
    #[inline]
    pub fn must_cut(&self, is_woken: bool) -> bool {
        !self.has_ended
            && (self.has_cuts
                || (is_woken && self.stream.is_some_and(|id| self.accounts.hold().must_cut(id))))
    }

    /// `None` for a message that holds no order and no side of a quote. A cancel of an order takes no lock.
    #[inline]
    pub fn begin(&mut self, frame: &[u8], message: &Message, table: &IdTable) -> Option<Judging<'_>> {
        let is_pull = matches!(message, Message::Cancel(_)) && requests::cancels_quotes(frame);
        if !is_pull && !matches!(message, Message::Order(_) | Message::Quote(_) | Message::Cross { .. }) {
            return None;
        }
        let (ticket, mut risk) =
            (Ticket { stream: self.stream, ..requests::ticket_of(frame) }, self.accounts.hold());
        self.highest = self.highest.max(ticket.number);
        if let Some(id) = self.stream.filter(|_| is_pull) {
            requests::pulls(
                frame,
                |security| table.scale(security),
                |quote, pulled| risk.ask_to_pull(id, ticket.number, quote, pulled),
            );
        }
        Some(Judging { risk, ticket })
    }
}

impl Drop for SessionRisk {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.leave();
        }
    }
}

impl Judging<'_> {
    /// `verdict` is the table's.
    #[inline]
    pub fn order(
        &mut self,
        found: &Found,
        order: &FullOrder<()>,
        part: Part,
        verdict: Verdict,
        time: Time,
    ) -> Finding {
        let blank = Finding { verdict, breach: None, warning: None, account: None };
        match (self.ticket.stream, found.name()) {
            (Some(_), Some(name)) => self.risk.judge(
                &order.convert(name, Some),
                &requests::with_part(self.ticket, part),
                verdict,
                time.0,
            ),
            _ if verdict.passes() => {
                Finding { verdict: NO_SESSION.verdict(), breach: Some(NO_SESSION), ..blank }
            }
            _ => blank,
        }
    }

    /// The orders from now on have already been sent, or have not, whatever is found of them here.
    pub fn settle(&mut self, is_sent: bool) {
        self.ticket.is_sent = Some(is_sent);
    }

    /// An entry of a mass quote has cancelled one side.
    pub fn cancel_side(&mut self, found: &Found, side: Side, Part { quote: (quote, entry, _), .. }: Part) {
        if let Some((id, name)) = self.ticket.stream.zip(found.name()) {
            self.risk.ask_to_pull_side(id, self.ticket.number, (quote, entry), name, side);
        }
    }

    pub fn account(&self, finding: &Finding) -> &str {
        finding.account.map_or("", |account| self.risk.account_name(account))
    }

    /// `None` if the order passes.
    #[inline]
    pub fn refusal(&self, found: &Found, ruling: Ruling, finding: &Finding, time: Time) -> Option<Refusal> {
        let mut refusal = found.refusal(Ruling { verdict: finding.verdict, ..ruling }, time)?;
        if let Some(breach) = finding.breach {
            // A reject's text has room for the words, and may have none for a long name after them.
            write!(refusal.detail, "{}: {breach}", refusal.symbol).ok();
            finding.account.map(|_| write!(refusal.detail, " (account {})", self.account(finding)));
        }
        Some(refusal)
    }
}

//! Gives an engine's events to the firm's own limits.

use super::accounts::Accounts;
use super::terms::terms_of;
use crate::error::Result;
use crate::event::{Event, Kind};
use crate::firm_news::{FirmNews, Outcome, Step, StreamName};
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::shared::Key;
use limitgate_gate::{Price, Side, Verdict};
use limitgate_market::{Market, News, Points};
use limitgate_risk::{Breach, Fill, OrderName, Position, Prices, Report, Risk, Source, StreamId, Ticket};
use std::sync::Arc;

/// What the firm's limits add to a verdict's row.
#[derive(Clone, Debug, Default)]
pub struct FirmRow {
    pub account: CompactString,
    pub breach: Option<Breach>,
    pub warning: Option<Verdict>,
}

pub struct Firm {
    pub accounts: Arc<Accounts>,
    pub(crate) row: FirmRow,
    /// Positions that wait for the firm's first event, so that no close before it moves their prices.
    opening: Vec<Position>,
    /// The start of the trade date, as it was last seen.
    day: Option<i64>,
    streams: HashMap<Arc<StreamName>, StreamId>,
    /// By an order's id: how much a total has counted that its own fills have not yet repeated.
    credits: HashMap<CompactString, u32>,
}

fn side_of(prices: &mut Prices, side: Side) -> &mut Option<Price> {
    if side == Side::Buy { &mut prices.bid } else { &mut prices.ask }
}

fn stream(
    streams: &mut HashMap<Arc<StreamName>, StreamId>,
    risk: &mut Risk,
    name: &Arc<StreamName>,
) -> StreamId {
    *streams.entry(name.clone()).or_insert_with(|| risk.connect(&name.name, &name.session))
}

impl Firm {
    pub fn new(accounts: Arc<Accounts>, opening: Vec<Position>) -> Self {
        let (row, day, streams, credits) = Default::default();
        Self { accounts, row, opening, day, streams, credits }
    }

    /// Begins the market's trade date, if the accounts are on an earlier one.
    #[inline]
    pub fn follow(&mut self, market: &Market) {
        let start = market.day_start().0;
        if self.day.replace(start) != Some(start) {
            let mut risk = self.accounts.hold();
            if risk.day() < start {
                risk.begin_day(start, market.trade_date().year(), |name| market.has_expired(name));
            }
            risk.settle(|name| market.reference(name).map(Points::price));
        }
    }

    /// All that comes before an event's verdict. An error leaves everything as it was.
    pub(crate) fn prepare(&mut self, event: &Event, name: &str) -> Result<()> {
        if !event.kind.is_the_firms() {
            self.row = FirmRow::default();
            return Ok(());
        }
        let (accounts, id) = (self.accounts.clone(), event.id.text());
        let risk = &mut *accounts.hold();
        if !self.opening.is_empty() {
            risk.set_positions(&std::mem::take(&mut self.opening), true)?;
        }
        let named =
            if let Kind::Fill { account: Some(account), .. } = &event.kind { account.as_str() } else { "" };
        match &event.kind {
            Kind::Firm(news) => self.take(risk, news, name, id)?,
            Kind::Order { .. } => {}
            _ => {
                let account =
                    risk.owner(Source::Named(named), &id).map_or(named, |account| risk.account_name(account));
                self.row = FirmRow { account: account.into(), ..FirmRow::default() };
            }
        }
        Ok(())
    }

    fn take(&mut self, risk: &mut Risk, news: &FirmNews, name: &str, id: CompactString) -> Result<()> {
        match news {
            FirmNews::Kill { account, is_killed } => risk.set_killed(account, *is_killed)?,
            FirmNews::Pull { account } => risk.pull(account)?,
            &FirmNews::Position { ref account, qty, price } => risk.set_positions(
                &[Position { account: account.to_string(), symbol: name.into(), qty, price, profit: None }],
                false,
            )?,
            FirmNews::Outcome { account, outcome } => {
                if let Outcome::FilledInAll { qty, .. } = *outcome {
                    self.credits.insert(id.clone(), qty);
                }
                risk.report(Source::Named(account), &report_of(outcome, account, name, id));
            }
            FirmNews::Step(named, step) => {
                let id = stream(&mut self.streams, risk, named);
                match *step {
                    Step::Next(number) => risk.announce(id, number),
                    Step::Reports { number, party, ref reports } if risk.is_news(id, number) => reports
                        .iter()
                        .for_each(|report| risk.report(Source::Stream { id, number, party }, report)),
                    Step::Reports { .. } => {}
                    Step::NotApplied(ref numbers) => risk.not_applied(id, numbers.clone()),
                    Step::Pull(number, quote, ref pulled) => {
                        risk.ask_to_pull(id, number, quote, pulled.clone())
                    }
                    Step::PullSide(number, ids, side) => risk.ask_to_pull_side(id, number, ids, name, side),
                }
            }
        }
        Ok(())
    }

    /// `verdict` is that of the exchange's rules.
    pub(crate) fn judge(&mut self, event: &Event, name: &str, verdict: Verdict) -> Verdict {
        let id = event.id.text();
        let Some(order) = event.kind.order(name, &id) else { return verdict };
        let risk = &mut *self.accounts.hold();
        let ticket = event.kind.sent().map_or_else(Ticket::default, |sent| Ticket {
            stream: sent.stream.as_ref().map(|named| stream(&mut self.streams, risk, named)),
            first_id: &sent.first_id,
            ..sent.ticket
        });
        let finding = risk.judge(&order, &ticket, verdict, event.time.0);
        let account = finding.account.map_or(order.account, |account| risk.account_name(account));
        self.row = FirmRow { account: account.into(), breach: finding.breach, warning: finding.warning };
        finding.verdict
    }

    /// All that follows from an event that the engine has taken.
    pub(crate) fn learn(&mut self, event: &Event, name: &str, market: &Market) {
        let risk = || self.accounts.hold();
        match event.kind {
            Kind::Quote(quote) => {
                risk().set_prices(name, |prices| (prices.bid, prices.ask) = (quote.bid, quote.ask))
            }
            Kind::Best { side, price } | Kind::OptionBest { side, price } => {
                risk().set_prices(name, |prices| *side_of(prices, side) = price)
            }
            Kind::Trade { price, .. } => risk().set_prices(name, |prices| prices.last = Some(price)),
            Kind::Fill { side, price, qty, ref account } => {
                let id = event.id.text();
                let credit = self
                    .credits
                    .get_mut(&id)
                    .map_or(0, |credit| std::mem::replace(credit, credit.saturating_sub(qty)));
                let fill = Fill {
                    symbol: name.into(),
                    side,
                    qty: qty.saturating_sub(credit),
                    price,
                    report: 0,
                    trade: 0,
                };
                if fill.qty > 0 {
                    let source = Source::Named(account.as_deref().map_or("", CompactString::as_str));
                    risk().report(
                        source,
                        &Report::Filled(OrderName { name: id, ..OrderName::default() }, fill, None),
                    );
                }
            }
            Kind::News(News::Define(ref definition)) => risk().define(name, &terms_of(name, definition)),
            Kind::News(News::Settle(_) | News::Fixing(_) | News::Dated(_) | News::Thresholds(_)) => {
                risk().settle(|name| market.reference(name).map(Points::price))
            }
            _ => {}
        }
    }
}

fn report_of(outcome: &Outcome, account: &str, symbol: &str, id: CompactString) -> Report {
    let order = OrderName { name: id, ..OrderName::default() };
    let fill = |side: Side, price: Price, qty: u32, hash: u64| Fill {
        symbol: symbol.into(),
        side: Some(side),
        qty,
        price,
        report: hash,
        trade: 0,
    };
    let hash =
        |id: &str| if id.is_empty() { 0 } else { Key::contract(&format!("{account} {symbol} {id}")).bits() };
    match *outcome {
        Outcome::Leaves(left) => Report::Leaves { order, left, is_status: false },
        Outcome::ReplaceRefused => Report::Replaced(order, None),
        Outcome::FilledInAll { side, price, qty } => Report::Filled(order, fill(side, price, qty, 0), None),
        Outcome::Fill { side, price, qty, ref id, ref undoes, is_bust } => {
            match (undoes, fill(side, price, qty, hash(id))) {
                // A cancel need not repeat the size, so it is a correction to nothing.
                (Some(old), fill) => {
                    Report::Corrected(order, Fill { qty: if is_bust { 0 } else { qty }, ..fill }, hash(old))
                }
                (None, fill) if is_bust => Report::Busted(order, fill),
                (None, fill) => Report::Filled(order, fill, None),
            }
        }
    }
}

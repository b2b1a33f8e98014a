//! Runs events through the market and a gate.
//!
//! Orders, cancels and trades gather into a batch, which is judged before anything changes the
//! table: so the vector paths are used, and every event still meets the table of its own moment.

use crate::error::{Error, Result};
use crate::event::{Event, Kind, Place};
use crate::gate::{Gate, Order, Quote, Report, Slot, Verdict};
use crate::market::{Change, Market};
use crate::symbol::Symbols;
use crate::time::Time;

/// Events that have been judged together, under one table.
pub struct Batch<'a> {
    events: &'a [Event],
    positions: &'a [u32],
    pub orders: &'a [Order],
    pub verdicts: &'a [Verdict],
    pub market: &'a Market,
    pub symbols: &'a Symbols,
}

impl Batch<'_> {
    pub fn rows(&self) -> impl Iterator<Item = (&Event, Slot, Verdict)> {
        let judged = self.positions.iter().zip(self.orders).zip(self.verdicts);
        judged.map(|((&position, order), &verdict)| (&self.events[position as usize], order.slot(), verdict))
    }
}

/// Whoever wants to know what happened.
pub trait Observer {
    fn judged(&mut self, batch: &Batch) -> Result<()>;
    fn changed(&mut self, change: Change) -> Result<()>;
    fn warned(&mut self, warning: String);
    fn quoted(&mut self, _market: &Market, _slot: Slot, _quote: Quote) {}
}

pub struct Engine<G> {
    pub market: Market,
    pub gate: G,
    positions: Vec<u32>,
    orders: Vec<Order>,
    verdicts: Vec<Verdict>,
    reports: Vec<Report>,
}

/// One call's arguments.
struct Run<'a, O> {
    events: &'a [Event],
    symbols: &'a Symbols,
    out: &'a mut O,
}

impl<G: Gate> Engine<G> {
    pub fn new(market: Market, gate: G) -> Self {
        Self {
            market,
            gate,
            positions: Vec::new(),
            orders: Vec::new(),
            verdicts: Vec::new(),
            reports: Vec::new(),
        }
    }

    /// Takes events in time order. An error comes with the place of the event that met it.
    pub fn run(
        &mut self,
        events: &[Event],
        symbols: &Symbols,
        out: &mut impl Observer,
    ) -> Result<(), (Place, Error)> {
        let mut run = Run { events, symbols, out };
        for (event, position) in events.iter().zip(0..) {
            self.take(event, position, &mut run).map_err(|error| (event.place, error))?;
        }
        self.judge(&mut run)
            .map(drop)
            .map_err(|error| (events.last().map(|last| last.place).unwrap_or_default(), error))
    }

    /// Does all that is due up to `time`.
    pub fn advance(&mut self, time: Time, out: &mut impl Observer) -> Result<()> {
        while self.market.due() <= time {
            self.market.step()?;
            self.settle(out)?;
        }
        self.market.pass(time);
        Ok(())
    }

    /// Takes the locks that a card has found by itself, in its own feed.
    pub fn poll(&mut self, out: &mut impl Observer) -> Result<()> {
        self.gate.reports(&mut self.reports)?;
        if self.reports.is_empty() { Ok(()) } else { self.settle(out) }
    }

    /// The input has ended.
    pub fn finish(&mut self, out: &mut impl Observer) -> Result<()> {
        self.market.report_differences(true);
        self.settle(out)
    }

    #[inline]
    fn take(&mut self, event: &Event, position: u32, run: &mut Run<impl Observer>) -> Result<()> {
        if event.time >= self.market.due() {
            self.judge(run)?;
            self.advance(event.time, run.out)?;
        }
        self.market.pass(event.time);
        let order = match event.kind {
            Kind::Order { side, price, .. } => Order::priced(self.slot(event, run)?, side, price),
            Kind::Cancel => Order::cancel(self.slot(event, run)?),
            Kind::Trade { price, .. } => Order::trade(self.slot(event, run)?, price),
            _ => return self.take_other(event, position, run),
        };
        self.positions.push(position);
        self.orders.push(order);
        if self.market.watches(&event.kind)
            && let Some(verdict) = self.judge(run)?
            && self.market.note(event, order.slot(), verdict)
        {
            self.settle(run.out)?;
        }
        Ok(())
    }

    fn take_other(&mut self, event: &Event, position: u32, run: &mut Run<impl Observer>) -> Result<()> {
        match event.kind {
            Kind::Clock => Ok(()),
            Kind::Quote(quote) => self.quote(event, run, |standing| *standing = quote),
            Kind::Best { side, price } => self.quote(event, run, |standing| *standing.side(side) = price),
            Kind::Refused(verdict) => {
                self.judge(run)?;
                let (positions, orders, verdicts) =
                    (&[position], &[Order::market(Slot::UNKNOWN)], &[verdict]);
                run.out.judged(&Batch {
                    events: run.events,
                    positions,
                    orders,
                    verdicts,
                    market: &self.market,
                    symbols: run.symbols,
                })
            }
            _ => {
                self.judge(run)?;
                self.market.apply(&event.kind, run.symbols.name(event.symbol), event.security())?;
                self.settle(run.out)
            }
        }
    }

    #[inline]
    fn slot(&mut self, event: &Event, run: &mut Run<impl Observer>) -> Result<Slot> {
        match self.market.seated(event.symbol) {
            Some(slot) => Ok(slot),
            None => self.seat(event, run),
        }
    }

    #[cold]
    fn seat(&mut self, event: &Event, run: &mut Run<impl Observer>) -> Result<Slot> {
        self.judge(run)?;
        let slot = self.market.seat(event.symbol, run.symbols.name(event.symbol))?;
        if self.market.unsettled() {
            self.settle(run.out)?;
        }
        Ok(slot)
    }

    fn quote(
        &mut self,
        event: &Event,
        run: &mut Run<impl Observer>,
        change: impl Fn(&mut Quote),
    ) -> Result<()> {
        let slot = self.slot(event, run)?;
        if slot == Slot::UNKNOWN {
            return Ok(());
        }
        let standing = self.market.standing(slot);
        let before = *standing;
        change(standing);
        let quote = *standing;
        run.out.quoted(&self.market, slot, quote);
        if quote != before {
            self.judge(run)?;
            self.gate.quote(slot, quote)?;
            self.poll(run.out)?;
        }
        Ok(())
    }

    /// Judges the batch, and returns its last verdict.
    fn judge(&mut self, run: &mut Run<impl Observer>) -> Result<Option<Verdict>> {
        if self.orders.is_empty() {
            return Ok(None);
        }
        self.verdicts.resize(self.orders.len(), Verdict::Closed);
        let result = self.gate.judge(&self.orders, &mut self.verdicts).and_then(|()| {
            let Self { positions, orders, verdicts, market, .. } = &*self;
            run.out.judged(&Batch {
                events: run.events,
                positions,
                orders,
                verdicts,
                market,
                symbols: run.symbols,
            })
        });
        self.positions.clear();
        self.orders.clear();
        result.map(|()| self.verdicts.last().copied())
    }

    /// Brings the gate up to date with the market, and the market with the locks that follow.
    fn settle(&mut self, out: &mut impl Observer) -> Result<()> {
        loop {
            let work = self.market.work()?;
            work.emptied.iter().try_for_each(|&slot| self.gate.quote(slot, Quote::default()))?;
            if !work.entries.is_empty() {
                self.gate.commit(&work.entries)?;
            }
            work.bindings.iter().try_for_each(|&(security, slot)| self.gate.bind(security, slot))?;
            self.gate.reports(&mut self.reports)?;
            self.reports.drain(..).for_each(|report| self.market.report(report));
            if !self.market.react() {
                break;
            }
        }
        self.market.warnings.drain(..).for_each(|warning| out.warned(warning));
        self.market.changes.drain(..).try_for_each(|change| out.changed(change))
    }
}

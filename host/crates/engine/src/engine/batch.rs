//! Judges the orders that have gathered, and gives the observer each verdict.

use super::{Engine, Run};
use crate::backend::Gate;
use crate::error::GateError;
use crate::event::Event;
use crate::observer::{Batch, Observer};
use limitgate_gate::{Order, Row, Verdict};

impl<G: Gate> Engine<G> {
    /// Gives a verdict that is not from the batch. Returns it as the firm's own limits leave it.
    pub(super) fn answer(
        &mut self,
        position: u32,
        order: Order,
        verdict: Verdict,
        run: &mut Run<impl Observer>,
    ) -> Verdict {
        let verdict = self.state.refusal().map_or(verdict, |refusal| Row::refusing(refusal).check(order));
        let event = &run.events[position as usize];
        let verdict = self
            .firm
            .as_mut()
            .map_or(verdict, |firm| firm.judge(event, run.symbols.name(event.symbol), verdict));
        let positions = &[position];
        let orders = &[order];
        let verdicts = &[verdict];
        run.out.judged(&Batch {
            events: run.events,
            positions,
            orders,
            verdicts,
            state: &self.state,
            symbols: run.symbols,
            firm: self.firm.as_ref().map(|firm| &firm.row),
        });
        verdict
    }

    /// Judges the batch, and returns its last verdict.
    pub(super) fn judge(&mut self, run: &mut Run<impl Observer>) -> Result<Option<Verdict>, GateError> {
        if self.orders.is_empty() {
            return Ok(None);
        }
        self.verdicts.resize(self.orders.len(), Verdict::Closed);
        let judged = self.gate.judge(&self.orders, &mut self.verdicts);
        if std::mem::take(&mut self.has_good_till) {
            self.excuse_good_till(run.events);
        }
        if let Some(row) = self.state.refusal().map(Row::refusing) {
            for (verdict, &order) in self.verdicts.iter_mut().zip(&self.orders) {
                *verdict = row.check(order);
            }
        }
        if judged.is_ok() {
            let Self { positions, orders, verdicts, state, .. } = &*self;
            run.out.judged(&Batch {
                events: run.events,
                positions,
                orders,
                verdicts,
                state,
                symbols: run.symbols,
                firm: self.firm.as_ref().map(|firm| &firm.row),
            });
        }
        self.positions.clear();
        self.orders.clear();
        judged.map(|()| self.verdicts.last().copied())
    }

    /// The table has answered for day orders.
    fn excuse_good_till(&mut self, events: &[Event]) {
        let judged = self.verdicts.iter_mut().zip(&self.orders).zip(&self.positions);
        for ((verdict, order), &position) in judged.filter(|((verdict, _), _)| !verdict.passes()) {
            if let Some(whole) = events[position as usize].kind.order((), "") {
                *verdict = whole
                    .judge(order.slot(), || self.state.entry(order.slot()).copied(), |_| *verdict)
                    .verdict;
            }
        }
    }
}

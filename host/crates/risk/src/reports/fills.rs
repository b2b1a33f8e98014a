//! Fills, busts and corrections.

use super::{Fill, OrderName, Source};
use crate::contracts::{ContractId, towards};
use crate::ids::AccountId;
use crate::orders::{OrderId, Working};
use crate::record::{Record, Traded};
use crate::risk::Risk;
use crate::stream::Correction;
use std::borrow::Cow;

impl Risk {
    /// Moves the position, once for each report. `sign` is -1 to take a fill back. Returns whether it counted.
    pub(super) fn fill(
        &mut self,
        source: Source,
        order: &OrderName,
        found: Option<OrderId>,
        fill: &Fill,
        sign: i64,
    ) -> bool {
        let Some((account, contract, traded)) = self.traded(source, order, found, fill) else { return false };
        self.note_fill(fill.report, traded);
        if sign > 0 {
            self.note_fill(fill.trade, traded);
        }
        self.trade(account, contract, (sign * traded.0, traded.1));
        self.correct_early(source);
        true
    }

    /// What a fill that has not been counted would move.
    fn traded(
        &mut self,
        source: Source,
        order: &OrderName,
        found: Option<OrderId>,
        fill: &Fill,
    ) -> Option<(AccountId, ContractId, Traded)> {
        let working = found.and_then(|id| self.orders.get(id)).map(|working| (working.account, working.side));
        let account = working.map(|(account, _)| account).or(self.account_of_report(source))?;
        if self.fills.iter().any(|fills| fills.contains_key(&fill.report)) {
            return None;
        } else if working.is_none() && self.was_refused(source, account, order) {
            self.fills_left_out += 1;
            self.note_fill(fill.report, (0, 0));
            return None;
        }
        let Some(side) = fill.side.or(working.map(|(_, side)| side)) else {
            self.lose_positions(Some(account));
            return None;
        };
        Some((
            account,
            self.contracts.find(&fill.symbol),
            (towards(side, fill.qty.into()), fill.price.nanos()),
        ))
    }

    fn note_fill(&mut self, hash: u64, traded: Traded) {
        if hash != 0 {
            self.fills[0].insert(hash, traded);
            self.log.add(|| Record::Fill(hash, traded, false));
        }
    }

    pub(super) fn corrected(&mut self, source: Source, order: &OrderName, fill: &Fill, old: u64) {
        let Some((account, contract, traded)) =
            self.traded(source, order, self.numbered(source, order), fill)
        else {
            return;
        };
        self.note_fill(fill.report, traded);
        self.hold(account, contract);
        let correction = Correction { account, contract, traded, new: fill.trade, old };
        match source.stream().filter(|stream| self.streams[stream.0 as usize].has_gap()) {
            _ if self.correct(&correction) => self.correct_early(source),
            Some(stream) => self.change_progress(stream, |progress| progress.early.push(correction)),
            None => self.lose_positions(Some(account)),
        }
    }

    /// Returns whether the old fill is known.
    fn correct(&mut self, &Correction { account, contract, traded, new, old }: &Correction) -> bool {
        let Some(&(qty, price)) = self.fills.iter().find_map(|fills| fills.get(&old)) else { return false };
        self.note_fill(new, traded);
        // Both halves are one change, so that no loss is reached between them.
        self.change_stake(account, contract, |stake| {
            (stake.position, stake.cost) =
                (stake.position - qty, stake.cost.saturating_sub(i128::from(qty) * i128::from(price)))
        });
        self.trade(account, contract, traded);
        true
    }

    /// Makes the corrections that were waiting for a fill that has now come.
    fn correct_early(&mut self, source: Source) {
        let Some(stream) = source.stream() else { return };
        let is_due =
            |risk: &Self, early: &Correction| risk.fills.iter().any(|fills| fills.contains_key(&early.old));
        while let Some(place) =
            self.streams[stream.0 as usize].progress.early.iter().position(|early| is_due(self, early))
        {
            self.correct(&self.streams[stream.0 as usize].progress.early[place].clone());
            self.change_progress(stream, |progress| _ = progress.early.remove(place));
        }
    }

    /// A fill comes off its order, and off what a later report had shown to be missing.
    pub(super) fn reduce(
        &mut self,
        found: Option<OrderId>,
        source: Source,
        order: &OrderName,
        qty: u32,
        left: Option<u32>,
    ) {
        self.see(source, order, qty);
        let Some(id) = found.or_else(|| self.adopt(source, order, left?).and(None)) else { return };
        self.change_order(id, |working| {
            working.filled = working.filled.saturating_add(qty);
            if !working.is_unmitigated && source.number() >= working.heard {
                working.asked = working.asked.saturating_sub(qty);
            }
            working.left = if left.is_none() { working.left.saturating_sub(qty) } else { working.left };
        });
        left.into_iter().for_each(|left| self.leaves(id, source, order, left));
    }

    fn see(&mut self, source: Source, order: &OrderName, qty: u32) {
        let Some(stream) = source.stream() else { return };
        let progress = &mut self.streams[stream.0 as usize].progress;
        let is_old = source.number().saturating_add(1) < progress.next;
        if let Some(unseen) = progress.unseen.iter_mut().find(|unseen| is_old && unseen.order == order.number)
        {
            unseen.qty = unseen.qty.saturating_sub(qty);
            self.log.add(|| Record::Stream(stream, Cow::Borrowed(progress)));
        }
    }

    /// The order counts as it did until its legs have moved the positions.
    pub(super) fn spread_filled(&mut self, source: Source, order: &OrderName, qty: u32, left: u32, legs: u8) {
        self.see(source, order, qty);
        let Some(id) = self.find(source, order) else { return };
        let known = self.orders.get(id).map_or(0, |spread| self.contracts[spread.contract].legs.len() as i16);
        self.change_order(id, |spread| {
            spread.filled = spread.filled.saturating_add(qty);
            if source.number() >= spread.heard {
                spread.after_legs.0 = left;
                // The answer to a replace that made it larger may have been missed.
                spread.left = spread.left.max(left.saturating_add(qty));
            }
            spread.heard = spread.heard.max(source.number());
            count_legs(spread, if legs == 0 { known } else { legs.into() });
        });
    }
}

pub(super) fn count_legs(spread: &mut Working, legs: i16) {
    spread.after_legs.1 = spread.after_legs.1.saturating_add(legs);
    if spread.after_legs.1 == 0 || (legs > 0 && spread.after_legs.1 < 0) {
        (spread.left, spread.after_legs.1) = (spread.left.min(spread.after_legs.0), 0);
    }
}

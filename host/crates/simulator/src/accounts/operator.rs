//! What an operator does while the accounts trade.

use super::limits::{ACCOUNTS, AccountId, Limits, risk_file, sessions_of};
use super::model::Held;
use super::trading::{Trading, euros};
use crate::contracts::{CONTRACTS, ContractId, NANOS, UNLISTED};
use crate::terms::{Outcome, trace};
use limitgate_gate::Price;
use limitgate_risk::{Position, Switch};

impl Trading {
    pub(super) fn raise_ceilings(&mut self) {
        for (ceilings, limits) in self.ceilings.iter_mut().zip(&self.model.limits) {
            ceilings.take_limits(limits);
        }
    }

    /// Every limit changes, and an account may get another name.
    pub(super) fn reload(&mut self) -> Outcome {
        self.model.limits = std::array::from_fn(|account| Limits::random(account, &mut self.rng));
        let file = risk_file(&self.model.limits);
        trace(|| file.clone());
        self.raise_ceilings();
        self.model.test_losses();
        self.tally.reloads += 1;
        self.gate.set_limits(&file)?;
        self.gate.storage.catch_up();
        Ok(())
    }

    /// As in the server, it is answered once it is on the disk, or the disk has refused it.
    pub(super) fn throw_a_switch(&mut self, account: AccountId) -> Outcome {
        let switch =
            [Switch::Kill, Switch::ReduceOnly].get(self.rng.usize(..7)).copied().unwrap_or(Switch::Release);
        trace(|| format!("    {switch:?}"));
        self.model.throw(account, switch);
        self.gate
            .risk()
            .lock()
            .throw(&self.model.limits[account].name, switch)
            .map_err(|error| error.to_string())?;
        self.gate.storage.catch_up();
        Ok(())
    }

    /// The exchange's own, each with what it has made.
    pub(super) fn true_positions(&self, account: AccountId) -> Vec<Position> {
        let name = &self.model.limits[account].name;
        let row = |(contract, held): (ContractId, Held)| Position {
            account: name.clone(),
            symbol: CONTRACTS[contract].symbol.into(),
            qty: held.qty as i32,
            price: Price::from_nanos(CONTRACTS[contract].price * NANOS),
            profit: Some(euros(held.profit(contract, CONTRACTS[contract].price * NANOS))),
        };
        self.held(account).into_iter().enumerate().take(UNLISTED).map(row).collect()
    }

    /// No report may be on its way, since nobody could tell whether the positions include it.
    fn give_positions(&mut self, account: AccountId) -> Outcome {
        trace(|| format!("    the positions of {account} are given"));
        self.model.state_positions(account, self.held(account));
        self.tally.statements += 1;
        let rows = self.true_positions(account);
        self.gate.risk().lock().set_positions(&rows, true).map_err(|error| error.to_string())
    }

    /// Reports are missed, and the positions are given before the firm has asked for those again.
    pub(super) fn give_positions_in_a_gap(&mut self, place: usize, account: AccountId) -> Outcome {
        self.settle()?;
        let exchange = &mut self.sessions[place].exchange;
        let fills = exchange.book.fill_any();
        exchange.send(fills);
        self.cut(place);
        self.turn(false)?;
        if let Some(link) = &mut self.sessions[place].link {
            link.is_stalled[1] = true;
        }
        self.turn(false)?;
        let is_told_of_all =
            |place: usize| self.model.next_place(place) == self.sessions[place].exchange.next_place();
        if !self.model.has_lost_past && sessions_of(account).all(is_told_of_all) {
            self.give_positions(account)?;
        }
        Ok(())
    }

    /// It is asked for only when no report is missing, so that no status stands in for one.
    pub(super) fn ask_for_statuses(&mut self, place: usize) -> Outcome {
        self.settle()?;
        if !self.sessions[place].firm.has_lost_reports {
            self.send_statuses(place);
        }
        self.settle()
    }

    fn send_statuses(&mut self, place: usize) {
        let exchange = &mut self.sessions[place].exchange;
        let statuses = exchange.book.statuses();
        exchange.send(statuses);
    }

    /// As the manual says: after damage the status of every order is asked for, and then the positions are given.
    pub(super) fn end_doubts(&mut self) -> Outcome {
        self.settle()?;
        if self.model.has_lost_past {
            for place in 0..self.sessions.len() {
                self.send_statuses(place);
            }
            self.settle()?;
        }
        for account in 0..ACCOUNTS {
            if self.model.has_lost_past || self.model.lacks_positions(account) {
                self.give_positions(account)?;
            }
        }
        Ok(())
    }
}

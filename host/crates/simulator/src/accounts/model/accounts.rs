//! What each account holds, what it has lost, and what closes it.

use super::history::{History, Place};
use super::marks::Marks;
use super::messages::{Order, Report, Trade, report};
use crate::accounts::limits::{ACCOUNTS, AccountId, Limits, SESSIONS, account_of, sessions_of};
use crate::contracts::{self, CONTRACTS, ContractId, NANOS};
use crate::judge::Note;
use limitgate_risk::Switch;
use std::time::Duration;

/// A position, and the sum of each size times its price.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Held {
    pub qty: i64,
    pub cost: i64,
}

impl Held {
    pub fn trade(&mut self, qty: i64, price: i64) {
        self.qty += qty;
        self.cost += qty * price;
    }

    /// In billionths of a dollar, at a mark in billionths of a point.
    pub fn profit(self, contract: ContractId, mark: i64) -> i64 {
        (self.qty * mark - self.cost * NANOS) * CONTRACTS[contract].multiplier
    }
}

#[derive(Default)]
pub struct Account {
    pub is_killed: bool,
    pub is_reduce_only: bool,
    pub has_reached_loss: bool,
    /// Only an operator can end its doubt.
    pub needs_positions: bool,
    /// The positions that an operator last gave; and by session, the first report that those lack.
    stated: [Held; contracts::COUNT],
    stated_before: [Place; SESSIONS.len()],
    /// When each message passed, and each order.
    pub messages: Vec<Duration>,
    pub orders: Vec<(Duration, Order)>,
}

pub struct Model {
    pub limits: [Limits; ACCOUNTS],
    pub(super) accounts: [Account; ACCOUNTS],
    pub(super) sessions: [History; SESSIONS.len()],
    pub marks: Marks,
    /// The gate has lost some of its past, so nothing says which orders it still counts.
    pub has_lost_past: bool,
}

impl Model {
    pub fn new(limits: [Limits; ACCOUNTS]) -> Self {
        Self {
            limits,
            accounts: Default::default(),
            sessions: Default::default(),
            marks: Marks::new(),
            has_lost_past: false,
        }
    }

    /// A session's reports that the account's stated positions lack.
    fn reports_since_statement(&self, account: AccountId, session: usize) -> impl Iterator<Item = &Report> {
        self.sessions[session]
            .reports
            .range(self.accounts[account].stated_before[session]..)
            .map(|(_, report)| report)
    }

    fn trade_with_id(&self, session: usize, id: u64) -> Option<Trade> {
        self.sessions[session].reports.values().find_map(|report| match *report {
            Report::Fill(_, trade) | Report::Correction { new: trade, .. } if trade.id == id => Some(trade),
            _ => None,
        })
    }

    pub fn held(&self, account: AccountId) -> [Held; contracts::COUNT] {
        let mut held = self.accounts[account].stated;
        for session in sessions_of(account) {
            for report in self.reports_since_statement(account, session) {
                let (done, undone) = match *report {
                    Report::Fill(_, trade) | Report::LegFill(trade) => (Some(trade), None),
                    Report::Bust(trade) => (None, Some(trade)),
                    Report::Correction { new, old } => (Some(new), self.trade_with_id(session, old)),
                    _ => continue,
                };
                for (trade, times) in [(done, 1), (undone, -1)] {
                    if let Some(trade) = trade.filter(|trade| account_of(session, trade.party) == account) {
                        held[trade.contract].trade(times * trade.qty, trade.price);
                    }
                }
            }
        }
        held
    }

    fn is_past_its_loss(&self, account: AccountId) -> bool {
        let mut profit = 0;
        for (contract, held) in self.held(account).into_iter().enumerate() {
            profit += held.profit(contract, self.marks.mark(contract));
        }
        -profit >= 100 * NANOS * self.limits[account].loss
    }

    pub fn lacks_positions(&self, account: AccountId) -> bool {
        let lacks_reports = |session: usize| {
            let stated_before = self.accounts[account].stated_before[session];
            let corrects_the_unknown = |report: &Report| {
                matches!(*report, Report::Correction { new, old }
                    if account_of(session, new.party) == account && self.trade_with_id(session, old).is_none())
            };
            self.sessions[session].missing().any(|place| place >= stated_before)
                || self.reports_since_statement(account, session).any(corrects_the_unknown)
        };
        self.accounts[account].needs_positions || sessions_of(account).any(lacks_reports)
    }

    pub(super) fn is_in_doubt(&self, account: AccountId) -> bool {
        self.lacks_positions(account) || sessions_of(account).any(|session| self.sessions[session].is_unread)
    }

    /// To be called after each change of a position, a price or a limit.
    pub fn test_losses(&mut self) {
        for account in 0..ACCOUNTS {
            if !self.accounts[account].has_reached_loss
                && self.is_past_its_loss(account)
                && !self.lacks_positions(account)
            {
                self.accounts[account].has_reached_loss = true;
            }
        }
    }

    pub fn throw(&mut self, account: AccountId, switch: Switch) {
        let loss_stands = self.is_past_its_loss(account);
        let own = &mut self.accounts[account];
        match switch {
            Switch::Kill => own.is_killed = true,
            Switch::ReduceOnly => own.is_reduce_only = true,
            Switch::Release => {
                own.is_killed = false;
                own.is_reduce_only = false;
                own.has_reached_loss &= loss_stands;
            }
        }
    }

    /// The positions include every report that the sessions are known to have sent.
    pub fn state_positions(&mut self, account: AccountId, held: [Held; contracts::COUNT]) {
        let own = &mut self.accounts[account];
        own.stated = held;
        own.stated_before = self.sessions.each_ref().map(History::next_place);
        own.needs_positions = false;
        self.test_losses();
    }

    pub fn next_place(&self, session: usize) -> Place {
        self.sessions[session].next_place()
    }

    /// The gate has found that its log lacks records. With `kills_all`, those of its kills are among them.
    pub fn take_damage(&mut self, kills_all: bool) {
        self.has_lost_past = true;
        for account in &mut self.accounts {
            account.needs_positions = true;
            account.is_killed |= kills_all;
        }
    }

    pub fn disconnect(&mut self, session: usize) {
        self.sessions[session].is_behind = false;
        self.sessions[session].is_unread = false;
    }

    /// `previous` is the last UUID before the present one under which the exchange has sent a report.
    pub fn handle_note(&mut self, session: usize, note: Note, previous: u64) {
        let history = &mut self.sessions[session];
        match note {
            Note::Established { uuid } => history.establish(uuid),
            // The number of the next report comes straight after it, and shows what is missing.
            Note::FollowsOn { last } => return history.follow_on((previous, last)),
            Note::Next(number) => history.announce((history.uuid, number)),
            Note::Report { number, frame } => {
                let report = report(&frame);
                if let Report::Fill(_, trade) = report
                    && (history.uuid, number) >= history.next_place()
                {
                    self.marks.fill(trade.contract, trade.price);
                }
                history.handle_report(number, report)
            }
            Note::NotApplied(numbers) => return history.withdraw(numbers),
            Note::Behind(is_behind) => return history.is_behind = is_behind,
            Note::Unread(is_unread) => return history.is_unread = is_unread,
            Note::Judged(_) => unreachable!("a verdict is checked, and not heard"),
        }
        // A UUID's first word says nothing until the number of its next report is known.
        if history.next.contains_key(&history.uuid) {
            self.test_losses();
        }
    }

    /// The size of each order and each side of a quote that works.
    pub fn counted(&self) -> Vec<i64> {
        self.sessions.iter().flat_map(History::working).map(|working| working.counted()).collect()
    }
}

//! One future with all that is its own: its channel, its market segment, and the firm's session there.

use crate::book::Book;
use crate::exchange::Exchange;
use crate::feed::Channel;
use crate::firm::{Fate, Firm};
use crate::judge::Judgement;
use crate::link::Link;
use crate::terms::{Listed, Outcome, require};
use limitgate_gate::Verdict;
use std::collections::BTreeSet;
use std::time::Duration;

pub struct Market {
    pub listed: &'static Listed,
    pub channel: Channel,
    pub firm: Firm,
    pub exchange: Exchange,
    pub link: Option<Link>,
    /// The firm connects to the segment's backup.
    pub is_on_backup: bool,
    /// The ids of the orders that the gate has passed.
    passed: BTreeSet<String>,
}

impl Market {
    pub fn new(listed: &'static Listed, is_open: bool) -> Self {
        Self {
            listed,
            channel: Channel::new(listed, is_open),
            firm: Firm::named("ABC123"),
            exchange: Exchange::new(Book::default()),
            link: None,
            is_on_backup: false,
            passed: BTreeSet::new(),
        }
    }

    pub fn upstream(&self) -> String {
        format!("{}-{}", self.listed.group, if self.is_on_backup { "backup" } else { "primary" })
    }

    /// All that is on its way is lost.
    pub fn cut(&mut self) {
        self.link = None;
        self.firm.disconnect();
        self.exchange.disconnect();
    }

    pub fn is_quiet(&self) -> bool {
        let unsent = [&self.firm.outbox, &self.exchange.outbox];
        self.link.as_ref().is_some_and(Link::is_idle)
            && self.firm.is_settled()
            && unsent.iter().all(|bytes| bytes.is_empty())
    }

    /// Returns how many of them had to be exactly the market's own.
    pub fn check_verdicts(&mut self, judgement: &Judgement, is_killed: bool, now: Duration) -> Outcome<u64> {
        let mut exact = 0;
        for (id, verdict) in judgement.of_orders() {
            self.check_verdict(id.clone(), *verdict, is_killed, now)?;
            exact += u64::from(self.channel.is_in_sight(now));
        }
        Ok(exact)
    }

    /// Nothing bad passes, and nothing good is refused.
    fn check_verdict(&mut self, id: String, verdict: Verdict, is_killed: bool, now: Duration) -> Outcome {
        let prices = self.firm.asks.get(&id).and_then(|(ask, _)| ask.prices.as_ref());
        let prices = prices.ok_or_else(|| format!("{id} is judged, and is no order"))?;
        let channel = &self.channel;
        let describe = || {
            format!(
                "order {id} at {prices:?} is answered {verdict:?} while the market is {:?}",
                channel.trading()
            )
        };
        require(!verdict.passes() || (!is_killed && channel.may_pass(prices, now)), describe)?;
        require(
            is_killed || !channel.is_in_sight(now) || verdict.passes() == channel.trading().takes(prices),
            describe,
        )?;
        self.passed.extend(verdict.passes().then_some(id));
        Ok(())
    }

    /// Once all is quiet: each order has been applied once or refused, each cancel has been applied, and the
    /// firm has heard of every fill. The exceptions are what the firm was told was not applied, and chose to skip.
    pub fn check_books(&self) -> Outcome {
        for (id, (ask, fate)) in &self.firm.asks {
            let applied = self.exchange.book.applied.get(id).copied().unwrap_or(0);
            let is_order = ask.prices.is_some();
            let is_right = match fate {
                Fate::Sent => applied == 1,
                Fate::RefusedByGate => applied == 0 && is_order,
                Fate::Skipped => applied == 0,
                Fate::Unknown => applied <= 1,
            };
            require(is_right, || {
                format!("the firm takes {id} for {fate:?}, and the exchange has applied it {applied} times")
            })?;
            require(applied == 0 || !is_order || self.passed.contains(id), || {
                format!("{id} reached the exchange, and never passed")
            })?;
        }
        let ours = self.firm.traded;
        let theirs = self.exchange.book.traded;
        require(self.firm.has_lost_reports || ours == theirs, || {
            format!("the firm has heard of {ours} contracts traded, and not {theirs}")
        })
    }
}

//! Section 3: references, whether settled, fixed or implied, and the thresholds that go with them.

use super::memory::References;
use super::seats::{Future, Listing};
use super::{Cause, Market};
use crate::error::Result;
use crate::gate::Slot;
use crate::limits::{self, Term, Thresholds, daily_step};
use crate::price::Points;
use crate::rulebook::ProductId;
use crate::symbol::{Month, Shape};
use jiff::civil::Date;
use rust_decimal::Decimal;

impl Market {
    /// From the stock market's close on, a price belongs to this day and serves the next.
    fn date_served(&self) -> Date {
        if self.now >= self.day.stock_close {
            self.rulebook.calendar.after(self.day.date)
        } else {
            self.day.date
        }
    }

    pub(super) fn references_mut(&mut self) -> &mut References {
        self.memory.references.entry(self.date_served()).or_default()
    }

    /// Makes ready for news of `name`'s reference, and returns the name to keep it under.
    fn expect_reference(&mut self, name: &str, event: &str, cause: Cause) -> Result<String> {
        let is_index = self.rulebook.editions().iter().any(|edition| edition.has_index(name));
        let is_future = matches!(Shape::parse(name), Some(Shape::Future(_)));
        if !self.edition().feed_decides() && !is_index && (is_future || Shape::parse(name).is_none()) {
            self.known_slot(name, event)?;
        }
        self.changed(cause);
        Ok(self.full_name(name))
    }

    pub(super) fn settle(&mut self, name: &str, price: Points) -> Result<()> {
        let name = self.expect_reference(name, "settle", Cause::Settlement)?;
        self.references_mut().settlements.insert(name, price);
        Ok(())
    }

    pub(super) fn set_fixing(&mut self, name: &str, price: Points) -> Result<()> {
        let name = self.expect_reference(name, "fixing", Cause::Fixing)?;
        self.references_mut().fixings.insert(name, price);
        Ok(())
    }

    pub(super) fn list(&mut self, name: &str) -> Result<()> {
        let name = self.expect_reference(name, "list", Cause::Listed)?;
        self.references_mut().listed.insert(name);
        Ok(())
    }

    /// The index's last close before this trade date.
    pub(super) fn index_close(&self, index: &str, date: Date) -> Option<Points> {
        self.memory.references.get(&date)?.settlements.get(index).copied()
    }

    pub(super) fn reference(&self, future @ (product, month): Future, date: Date) -> Option<Points> {
        let (edition, known, name) =
            (self.edition(), self.memory.references.get(&date)?, self.name_of(future));
        let given = if edition.rule(product).formula.is_daily() {
            let of_leader = || known.fixings.get(&self.name_of((edition[product].leader, month)));
            let fixing = known.fixings.get(&name).or_else(of_leader);
            fixing.and_then(|fixing| Points::new(daily_step(edition, product).floor(fixing.decimal())).ok())
        } else {
            known.settlements.get(&name).copied()
        };
        given.or_else(|| known.listed.contains(&name).then(|| self.implied(future, date)).flatten())
    }

    /// A new month takes its standard contract's settlement, or extends the carry between the
    /// two months before it.
    fn implied(&self, (product, month): Future, date: Date) -> Option<Points> {
        let edition = self.edition();
        if let Some(standard) = &edition[product].standard {
            return self.reference((edition.product(standard)?, month), date);
        }
        let before = month.quarterly().plus(-3);
        let [first, second] = [before.plus(-3), before].map(|month| (product, month));
        let expiry = |month| edition.expiry(&self.rulebook.calendar, product, month).day;
        let days = |from, to| expiry(from).until(expiry(to)).ok().map(|span| Decimal::from(span.get_days()));
        let (s1, s2) = (self.reference(first, date)?.decimal(), self.reference(second, date)?.decimal());
        // One division, last, so that an exact half stays exact.
        let carry = (s2 * (s2 - s1) * days(second.1, month)?).checked_div(s1 * days(first.1, second.1)?)?;
        let implied = Points::new(s2.checked_add(carry)?.trunc_with_scale(9)).ok()?;
        Points::new(edition[product].tick.nearest(implied.decimal())).ok()
    }

    pub(super) fn thresholds(&self, product: ProductId, date: Date) -> Option<Thresholds> {
        let edition = self.edition();
        let (leader, formula) = (edition.leader(product), &edition.rule(product).formula);
        let loaded = |term| self.memory.thresholds.get(term, leader);
        if formula.is_daily() {
            return loaded(Term::Day(date)).or_else(|| {
                let close = self.index_close(leader.index.as_ref()?, date)?;
                Some(limits::daily(edition, product, close).ok()?.thresholds)
            });
        }
        loaded(if formula.is_monthly() { Term::Month(Month::of(date)) } else { Term::quarter_of(date) })
    }

    /// What a future lacks for a trade date, and what would supply it.
    fn lack(&self, future @ (product, _): Future, date: Date) -> Option<String> {
        let (name, index) =
            (Shape::short(&self.name_of(future)), self.edition().leader(product).index.as_ref());
        let daily = index.filter(|_| self.edition().rule(product).formula.is_daily());
        match (self.reference(future, date), daily) {
            (None, None) => {
                Some(format!("{name} has no reference for trade date {date}; it needs a settle event"))
            }
            (None, Some(_)) => {
                Some(format!("{name} has no reference for trade date {date}; it needs a fixing event"))
            }
            _ => self.lack_of_thresholds(product, date),
        }
    }

    fn lack_of_thresholds(&self, product: ProductId, date: Date) -> Option<String> {
        let leader = self.edition().leader(product);
        let remedy = match leader.index.as_ref().filter(|_| self.edition().rule(product).formula.is_daily()) {
            Some(index) => format!("they need a settle event of {index}"),
            None => "load them with --limits".into(),
        };
        self.thresholds(product, date)
            .is_none()
            .then(|| format!("{} has no thresholds for trade date {date}; {remedy}", leader.code))
    }

    pub fn why_no_limits(&self, slot: Slot) -> String {
        let futures = match self.seats[slot].listing {
            Listing::Future(future) => vec![future],
            Listing::Option((product, _)) => {
                vec![(self.edition()[product].leader, self.family(product).primary)]
            }
            Listing::Spread(near, far) => vec![near, far],
            Listing::Other => Vec::new(),
        };
        let lacks = futures
            .iter()
            .flat_map(|&future| [self.day.date, self.date_served()].map(|date| self.lack(future, date)));
        lacks
            .flatten()
            .next()
            .unwrap_or("the feed has given no band; replay its definitions or statistics too".into())
    }

    /// What the primaries lack for the trade date that opens next, or has opened. A quarter's or
    /// a month's thresholds can be loaded early, so they are missed a day sooner.
    pub fn lacking(&self) -> Vec<String> {
        let next = self.rulebook.calendar.after(self.day.date);
        let lack = |&slot: &Slot| {
            let Listing::Future(future @ (product, _)) = self.seats[slot].listing else { return None };
            let early = || {
                self.lack_of_thresholds(product, next)
                    .filter(|_| !self.edition().rule(product).formula.is_daily())
            };
            self.lack(future, self.date_served()).or_else(early)
        };
        self.seats.primaries.iter().flatten().filter_map(lack).collect()
    }
}

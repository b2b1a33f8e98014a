//! A trade date's references, whether settled, fixed or implied, and the thresholds that go with them.

use crate::limits::{self, Thresholds, round_fixing};
use crate::listing::Future;
use crate::memory::Memory;
use crate::month::MonthDates;
use crate::points::Points;
use crate::rulebook::{Calendar, Edition, Formula, ProductId, Term};
use jiff::civil::Date;
use limitgate_gate::symbol::{Month, Shape};
use rust_decimal::Decimal;

/// What is known for one trade date.
#[derive(Clone, Copy)]
pub struct References<'a> {
    pub date: Date,
    pub edition: &'a Edition,
    pub calendar: &'a Calendar,
    pub memory: &'a Memory,
}

/// With its year in full.
pub fn name_of(edition: &Edition, (product, month): Future) -> String {
    format!("{}{month}", edition[product].code)
}

impl References<'_> {
    /// The index's last close before the trade date.
    pub fn index_close(self, index: &str) -> Option<Points> {
        self.memory.references.get(&self.date)?.settlements.get(index).copied()
    }

    /// The index that a product's offsets come from, if it has a daily formula.
    pub fn daily_index(&self, product: ProductId) -> Option<&str> {
        self.edition
            .leader(product)
            .index
            .as_deref()
            .filter(|_| self.edition.rule(product).formula.is_daily())
    }

    pub fn price(self, future @ (product, month): Future) -> Option<Points> {
        let (edition, known) = (self.edition, self.memory.references.get(&self.date));
        let name = name_of(edition, future);
        let fixing = || {
            let of = |name: &str| known?.fixings.get(name).copied();
            let of_leader = || of(&name_of(edition, (edition[product].leader, month)));
            round_fixing(edition, product, of(&name).or_else(of_leader).or_else(|| self.loaded(future))?).ok()
        };
        let settlement = || known?.settlements.get(&name).copied();
        let stated = match edition.rule(product).formula {
            Formula::Daily { .. } => fixing(),
            Formula::Offsets { .. } => fixing().or_else(settlement),
            _ => settlement(),
        };
        stated.or_else(|| known?.listed.contains(&name).then(|| self.implied(future)).flatten())
    }

    /// The reference in a limits file, which is that of the primary month alone.
    pub fn loaded(self, (product, month): Future) -> Option<Points> {
        let reference =
            self.memory.thresholds.reference(Term::Day(self.date), self.edition.leader(product))?;
        (month == self.edition.primary_on(self.calendar, product, self.date)).then_some(reference)
    }

    /// The contract's previous settlement. If none was given, its reference stands in.
    pub fn settlement(self, future: Future) -> Option<Points> {
        let known = self.memory.references.get(&self.date);
        known
            .and_then(|known| known.settlements.get(&name_of(self.edition, future)))
            .copied()
            .or_else(|| self.price(future))
    }

    /// A new month takes its standard contract's settlement, or extends the carry between the
    /// two months before it.
    fn implied(self, (product, month): Future) -> Option<Points> {
        let edition = self.edition;
        if let Some(standard) = &edition[product].standard {
            return self.price((edition.product(standard)?, month));
        }
        let second = month.quarterly().plus(-3);
        let first = second.plus(-3);
        let expiry = |month: Month| edition.expiry(self.calendar, product, month).day;
        let days = |from: Month, to: Month| {
            expiry(from).until(expiry(to)).ok().map(|span| Decimal::from(span.get_days()))
        };
        let (s1, s2) = (self.price((product, first))?.decimal(), self.price((product, second))?.decimal());
        // One division, last, so that an exact half stays exact.
        let carry = (s2 * (s2 - s1) * days(second, month)?).checked_div(s1 * days(first, second)?)?;
        let implied = Points::new(s2.checked_add(carry)?.trunc_with_scale(9)).ok()?;
        Points::new(edition[product].tick.nearest(implied.decimal())).ok()
    }

    pub fn thresholds(self, product: ProductId) -> Option<Thresholds> {
        let formula = &self.edition.rule(product).formula;
        let loaded = |term: Term| self.memory.thresholds.get(term, self.edition.leader(product));
        if formula.is_daily() {
            let computed = || {
                limits::daily_thresholds(self.edition, product, self.index_close(self.daily_index(product)?)?)
            };
            return loaded(Term::Day(self.date)).or_else(computed);
        }
        loaded(if formula.is_monthly() {
            Term::Month(Month::of(self.date))
        } else {
            Term::quarter_of(self.date)
        })
    }

    /// The index's value at which each level of the stock market's halts fires.
    pub fn stock_halt_triggers(self) -> Option<[Decimal; 3]> {
        let rule = self.edition.nyse.as_ref()?;
        let close = self.index_close(&rule.index)?.decimal();
        let falls = match &rule.thresholds_of {
            Some(code) => self.thresholds(self.edition.product(code)?)?.levels?.map(Points::decimal),
            None => rule.percents?.map(|percent| percent.of(close)),
        };
        Some(falls.map(|fall| close - fall))
    }

    /// What a future lacks, and what would supply it.
    pub fn lack(self, future @ (product, _): Future) -> Option<String> {
        if self.price(future).is_some() {
            return self.lack_of_thresholds(product);
        }
        let name = Shape::short(&name_of(self.edition, future));
        let event = if self.daily_index(product).is_some() { "fixing" } else { "settle" };
        Some(format!("{name} has no reference for trade date {}; it needs a {event} event", self.date))
    }

    pub fn lack_of_thresholds(self, product: ProductId) -> Option<String> {
        let remedy = match self.daily_index(product) {
            Some(index) => format!("they need a settle event of {index}"),
            None => "load them with --limits".into(),
        };
        let (code, date) = (&self.edition.leader(product).code, self.date);
        self.thresholds(product)
            .is_none()
            .then(|| format!("{code} has no thresholds for trade date {date}; {remedy}"))
    }
}

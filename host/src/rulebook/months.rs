//! Section 1: when a contract expires, and which month is the primary.

use super::edition::{LastDay, Primary};
use super::{Calendar, DayKind, Edition, ProductId};
use crate::symbol::Month;
use crate::time::Time;
use jiff::civil::{Date, Weekday};

/// Days before the third Friday on which the lead month moves on, unless the product says.
const LEAD_DAYS: u8 = 8;

/// A contract's last trading day, and the instant it stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expiry {
    pub day: Date,
    pub at: Time,
}

fn friday(month: Month, nth: i8) -> Date {
    month.first_day().nth_weekday_of_month(nth, Weekday::Friday).unwrap_or(Date::MAX)
}

impl Edition {
    pub fn close_on(&self, calendar: &Calendar, day: Date) -> Time {
        Time::at(
            day,
            if calendar.kind(day) == DayKind::Early { self.hours.early.close } else { self.hours.close },
        )
    }

    /// If the Friday is a holiday, the trading day before it takes its place.
    pub fn expiry(&self, calendar: &Calendar, product: ProductId, month: Month) -> Expiry {
        let rule = self[product].expiry;
        let friday = calendar.up_to(friday(month, if rule == LastDay::EveOfSecond { 2 } else { 3 }));
        match rule {
            LastDay::ThirdFriday => Expiry { day: friday, at: Time::at(friday, self.hours.regular) },
            _ => self.at_the_close(calendar, calendar.before(friday)),
        }
    }

    /// A quarterly option expires with its future, and a serial one at the close of its Friday.
    pub fn option_expiry(&self, calendar: &Calendar, product: ProductId, month: Month) -> Expiry {
        if month == month.quarterly() || self[product].expiry == LastDay::EveOfSecond {
            return self.expiry(calendar, product, month);
        }
        self.at_the_close(calendar, calendar.up_to(friday(month, 3)))
    }

    fn at_the_close(&self, calendar: &Calendar, day: Date) -> Expiry {
        Expiry { day, at: self.close_on(calendar, day) }
    }

    /// The primary month of the product's leader at `now`, on `trade_date`.
    pub fn primary(&self, calendar: &Calendar, product: ProductId, trade_date: Date, now: Time) -> Month {
        let (leader, month) = (self.leader(product), Month::of(trade_date).quarterly());
        let days_left = trade_date.until(friday(month, 3)).map_or(0, |span| span.get_days());
        let rolled = leader.primary == Some(Primary::Lead)
            && days_left <= leader.lead_days.unwrap_or(LEAD_DAYS).into();
        if rolled || now >= self.expiry(calendar, leader.leader, month).at { month.plus(3) } else { month }
    }
}

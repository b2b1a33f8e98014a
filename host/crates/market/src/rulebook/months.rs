//! When a contract expires, which month is the primary, and what an option's code means.

use super::calendar::{Calendar, DayKind};
use super::edition::{Edition, LastDay, OptionClass, OptionExpiry, Primary, ProductId};
use crate::month::MonthDates;
use crate::points::Points;
use crate::time::Time;
use jiff::civil::{Date, Weekday};
use limitgate_gate::symbol::{Month, Shape};

/// Days before the third Friday on which the lead month moves on, unless the product says.
const LEAD_DAYS: u8 = 8;

/// A contract's last trading day, and the instant it stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expiry {
    pub day: Date,
    pub at: Time,
}

/// What an edition knows of a series of options from its code and its month alone.
pub struct OptionSeries {
    /// The month of the future that it is on.
    pub future: Month,
    pub expiry: Expiry,
}

impl OptionClass {
    /// The number of the week if `code` is of this class, and zero if the class has no weeks.
    fn week(&self, code: &str) -> Option<i8> {
        let Some((before, after)) = self.code.split_once('#') else {
            return (self.code == code).then_some(0);
        };
        match code.strip_prefix(before)?.strip_suffix(after)?.as_bytes() {
            [week @ b'1'..=b'5'] => Some((week - b'0') as i8),
            _ => None,
        }
    }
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

    /// The product that has options under `code`, and their class if the edition lists one.
    pub fn option_class(&self, code: &str) -> Option<(ProductId, Option<&OptionClass>)> {
        let listed = self.ids().find_map(|id| {
            Some((id, Some(self[id].options.iter().find(|class| class.week(code).is_some())?)))
        });
        listed.or_else(|| Some((self.product(code)?, None)))
    }

    /// A weekly or end-of-month option expires as the stock market closes, on the first future that
    /// outlives it. `None` if the code is unknown, or the month has no such week.
    pub fn option_series(&self, calendar: &Calendar, code: &str, month: Month) -> Option<OptionSeries> {
        let (product, class) = self.option_class(code)?;
        let weekday =
            |weekday: Weekday| month.first_day().nth_weekday_of_month(class?.week(code)?, weekday).ok();
        let day = match class.map_or(OptionExpiry::Monthly, |class| class.expires) {
            OptionExpiry::Monthly => {
                return Some(OptionSeries {
                    future: month.quarterly(),
                    expiry: self.monthly_option_expiry(calendar, product, month),
                });
            }
            OptionExpiry::MonthEnd => month.first_day().last_of_month(),
            OptionExpiry::Monday => weekday(Weekday::Monday)?,
            OptionExpiry::Tuesday => weekday(Weekday::Tuesday)?,
            OptionExpiry::Wednesday => weekday(Weekday::Wednesday)?,
            OptionExpiry::Thursday => weekday(Weekday::Thursday)?,
            OptionExpiry::Friday => weekday(Weekday::Friday)?,
        };
        let day = calendar.up_to(day);
        let (at, nearest) = (self.stock_close_on(calendar, day), month.quarterly());
        let future = if at < self.expiry(calendar, product, nearest).at { nearest } else { nearest.plus(3) };
        Some(OptionSeries { future, expiry: Expiry { day, at } })
    }

    pub fn stock_close_on(&self, calendar: &Calendar, day: Date) -> Time {
        let is_early = calendar.kind(day) == DayKind::Early;
        Time::at(day, if is_early { self.hours.early.stock_close } else { self.hours.stock_close })
    }

    /// The display factor of a future, of an option on it, or of a calendar spread.
    pub fn display_factor(&self, symbol: &str) -> Option<Points> {
        let of_future = |code: &str| self[self.product(code)?].display_factor;
        match Shape::parse(symbol)? {
            Shape::Future(future) => of_future(future.product),
            Shape::Option(series, ..) => self[self.option_class(series.product)?.0].display_factor,
            Shape::Spread(near, far) => of_future(near.product).filter(|_| near.product == far.product),
        }
    }

    /// A quarterly option expires with its future, and a serial one at the close of its Friday.
    fn monthly_option_expiry(&self, calendar: &Calendar, product: ProductId, month: Month) -> Expiry {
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
        let rolled = leader.primary == Some(Primary::Lead) && self.lead_month(product, trade_date) != month;
        if rolled || now >= self.expiry(calendar, leader.leader, month).at { month.plus(3) } else { month }
    }

    /// The primary month of a trade date's regular hours.
    pub fn primary_on(&self, calendar: &Calendar, product: ProductId, trade_date: Date) -> Month {
        self.primary(calendar, product, trade_date, Time::at(trade_date, self.hours.regular))
    }

    /// The month that has the most trading, which moves on some days before the nearest expires.
    pub fn lead_month(&self, product: ProductId, trade_date: Date) -> Month {
        let month = Month::of(trade_date).quarterly();
        let days_left = trade_date.until(friday(month, 3)).map_or(0, |span| span.get_days());
        month.plus(if days_left <= self.leader(product).lead_days.unwrap_or(LEAD_DAYS).into() {
            3
        } else {
            0
        })
    }
}

//! Contract months on the calendar.

use jiff::civil::Date;
use limitgate_gate::symbol::Month;

/// What a [`Month`] cannot know by itself, since the gate links no calendar.
pub trait MonthDates {
    fn of(date: Date) -> Self;
    fn first_day(self) -> Date;
}

impl MonthDates for Month {
    fn of(date: Date) -> Self {
        Self::new(date.year().into(), date.month().into())
    }

    fn first_day(self) -> Date {
        Date::new(self.year() as i16, self.number() as i8, 1).unwrap_or(Date::MAX)
    }
}

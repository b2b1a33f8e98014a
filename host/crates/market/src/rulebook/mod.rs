//! The rules as data: editions, their products, and the trading calendar.

mod calendar;
mod check;
mod edition;
mod editions;
mod months;
mod term;

pub use calendar::{CALENDAR, Calendar, DayKind};
pub use edition::{
    BeforeOpen, Breaker, Edition, Formula, Ladder, Lapse, Level, Nyse, OptionClass, Percent, Product,
    ProductId,
};
pub use editions::{BUILT_IN, Choices, Rulebook, built_in};
pub use months::{Expiry, OptionSeries};
pub use term::Term;
